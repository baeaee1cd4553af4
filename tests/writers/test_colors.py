import subprocess
import sys

import numpy as np
import pytest
from matplotlib import colormaps

from qsm_imbalance._errors import UsageError
from qsm_imbalance.writers._scene import ColorOptions, to_rgb

DARK, BRIGHT = [68, 1, 84], [253, 231, 36]


@pytest.mark.parametrize(
    ("statistic", "limit"), [("A", np.pi / 2), ("alpha", np.pi / 2), ("M", 1), ("mu", 1)]
)
def test_the_default_scale_ends_at_a_right_angle(statistic, limit):
    fractions = np.linspace(0, 1, 37)
    colors = to_rgb(fractions * limit, ColorOptions(statistic=statistic))
    np.testing.assert_array_equal(colors, colormaps["viridis"](fractions, bytes=True)[:, :3])


def test_values_beyond_the_range_take_its_ends_and_nan_is_gray():
    colors = to_rgb([-np.inf, 0.1, 0.7, np.inf, np.nan], ColorOptions(range=(0.2, 0.6)))
    assert colors.tolist() == [DARK, DARK, BRIGHT, BRIGHT, [160, 160, 160]]


def test_another_ramp():
    assert to_rgb([0], ColorOptions(ramp="viridis_r")).tolist() == [BRIGHT]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ramp": "plasmo"}, "Did you mean 'plasma'"),
        ({"statistic": "alfa"}, "Did you mean 'alpha'"),
        *(({"range": bad}, "two numbers") for bad in [(1, 0), (1, 1), (0, np.inf), (0,), 1, "01"]),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(UsageError, match=message):
        ColorOptions.of(**options)


def test_the_options_load_nothing_heavy():
    script = (
        "import sys; from qsm_imbalance.writers._mesh import MeshOptions; MeshOptions();"
        "print({'matplotlib', 'trimesh', 'numba', 'pandas', 'open3d', 'PIL'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
