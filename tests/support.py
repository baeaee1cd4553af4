"""What tests need from outside the project. A missing need skips the test, but fails it under .ci/run."""

import importlib
import os
import shutil
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parent.parent


def _missing(reason):
    if os.environ.get("QSM_IMBALANCE_NO_SKIPS"):
        pytest.fail(reason)
    pytest.skip(reason)


def real_data(relative=""):
    """A path in the reference data, which are other people's files and lie beside the checkout."""
    folder = PROJECT.parent / "shared" / "data"
    if not folder.is_dir():
        _missing("needs the reference data in ../shared/data")
    return folder / relative


def need_program(name):
    return shutil.which(name) or _missing(f"needs the program {name}")


def need_module(name):
    try:
        return importlib.import_module(name)
    except (ImportError, OSError) as error:
        return _missing(f"needs the Python package {name}: {error}")
