"""Every unit of length and every upward axis, on a tree whose coordinates are known."""

import numpy as np
import pytest

import qsm_imbalance as qi

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")

METERS = {"m": 1, "dm": 0.1, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
# The three edges do not lie in one plane, so a mirror image can be told from a rotation.
XYZ = np.array([[0, 0, 0], [0, 0, 4], [1, 0, 5], [1, 2, 6]])


def node_table(path, xyz, parents, radius):
    rows = np.column_stack([np.arange(len(xyz)) + 1, parents, xyz, np.full(len(xyz), radius)])
    np.savetxt(path, rows, "%.15g", ",", header="id,parent,x,y,z,radius", comments="")
    return path


@pytest.mark.parametrize("unit", METERS)
def test_lengths_come_out_in_meters(tmp_path, unit):
    path = node_table(tmp_path / "a.csv", XYZ / METERS[unit], [0, 1, 2, 3], 0.1 / METERS[unit])
    tree = qi.read(path, units=unit)
    np.testing.assert_allclose(tree.xyz, XYZ, atol=1e-12)
    np.testing.assert_allclose(tree.radius[1:], 0.1)


def test_the_detached_volume_comes_out_in_cubic_meters(tmp_path):
    xyz = np.vstack([XYZ, [[2, 2, 6], [2, 2, 7]]])
    path = node_table(tmp_path / "a.csv", 100 * xyz, [0, 1, 2, 3, 99, 5], 10)
    tree = qi.read(path, units="cm", detached="drop")
    assert qi.score(tree)["detached_volume"] == pytest.approx(np.pi * 0.1**2)


@pytest.mark.parametrize("up", ["x", "y", "z", "-x", "-y", "-z"])
def test_the_upward_axis_becomes_z_without_mirroring(tmp_path, up):
    given = np.roll(XYZ, "xyz".index(up[-1]) + 1, axis=1) * (-1 if "-" in up else 1)
    tree = qi.read(node_table(tmp_path / "a.csv", given, [0, 1, 2, 3], 0.1), up=up)
    np.testing.assert_allclose(tree.xyz[:, 2], XYZ[:, 2], atol=1e-12)
    assert np.linalg.det(tree.xyz[1:]) == pytest.approx(np.linalg.det(given[1:]))
