"""The voxel size that is given when reading reaches the skeletonizer."""

import numpy as np
import pytest

import qsm_imbalance as qi
from tests.skeleton.shapes import tube

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")


@pytest.fixture
def scan(tmp_path):
    np.savetxt(tmp_path / "stem.xyz", tube(0.1, 3, 5000))
    return tmp_path / "stem.xyz"


@pytest.fixture
def coarse(scan):
    points = np.loadtxt(scan)
    model = qi.skeletonize(points, voxel=0.05)
    assert len(model) != len(qi.skeletonize(points))
    return model


def test_read_thins_the_scan(scan, coarse):
    np.testing.assert_allclose(qi.read(scan, voxel=0.05).xyz, coarse.xyz, atol=1e-9)


def test_the_flag_thins_the_scan(cli, scan, coarse):
    assert cli("skeletonize", scan, "--voxel", 0.05, "-o", "model.csv").status == 0
    np.testing.assert_allclose(qi.read("model.csv").xyz, coarse.xyz, atol=1e-9)


def test_the_voxel_is_in_meters_whatever_the_scans_unit(scan, coarse):
    np.savetxt(scan, 100 * np.loadtxt(scan))
    np.testing.assert_allclose(qi.read(scan, units="cm", voxel=0.05).xyz, coarse.xyz, atol=1e-6)
