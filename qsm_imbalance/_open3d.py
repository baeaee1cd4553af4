"""Open3D is optional and large, so it is loaded on demand and its absence is explained."""

import importlib
from types import ModuleType

from ._errors import UsageError

_DEBIAN_LIBRARIES = "libusb-1.0-0 libudev1 libgl1 libegl1 libx11-6 libidn2-0 libgomp1"


def load_open3d(feature: str) -> ModuleType:
    """The `open3d` module. `feature` begins the error's sentence, as in "Reading a PCD file"."""
    try:
        return importlib.import_module("open3d")
    except (ImportError, OSError) as error:
        if isinstance(error, ModuleNotFoundError):
            missing = "which is not installed" if error.name == "open3d" else f"which lacks '{error.name}'"
            advice = f'{missing}. In the project\'s folder, run: pip install ".[open3d]"'
        elif ".so" in str(error):
            advice = (
                f"which is installed but lacks a system library ({error}). "
                f"On Debian or Ubuntu, run: sudo apt-get install {_DEBIAN_LIBRARIES}"
            )
        else:
            advice = (
                f"which is installed but does not load ({error}). Run: pip install --force-reinstall open3d"
            )
        raise UsageError(f"{feature} needs Open3D, {advice}") from None
