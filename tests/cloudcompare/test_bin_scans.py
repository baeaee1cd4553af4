import struct

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._info import Info
from qsm_imbalance.clouds import _cloud
from qsm_imbalance.writers._paint_labels import LEAF_COLOR, write_scan
from tests.cloudcompare.reading import UTM, opened, ply_columns, pole

EAST = np.array([3, 0, 0])


def model(at, name):
    """That of the pole."""
    z = np.linspace(0, 3, 7)
    xyz = np.column_stack([0.03 * z**2, 0 * z, z]) + at
    return qi.Tree(xyz, np.arange(7) - 1, radius=np.full(7, 0.08), info=Info(tree_id=name))


@pytest.fixture
def plot(monkeypatch):
    """Two poles with leaves above 2.5 m, ground and a stray point, shuffled over several chunks."""
    monkeypatch.setattr(_cloud, "CHUNK", 300)
    xyz = np.vstack([pole(UTM, 500), pole(UTM + EAST, 500), pole(UTM - EAST, 51)])
    ids, classes = np.repeat([4, 9, 0], [500, 500, 51]), np.repeat([5, 2, 1], [1000, 50, 1])
    scan = qi.Scan(xyz, {"höhe": xyz[:, 2] - UTM[2], "gps_time": 3e8 + np.arange(len(xyz)) / 8})
    scan = scan.with_field("treeID", ids).with_field("classification", classes)
    scan = scan.with_field("wood", (ids > 0) & (scan["höhe"] < 2.5))
    return scan.subset(np.random.default_rng(2).permutation(len(xyz)))


def test_a_painted_scan_has_the_values_and_map_coordinates_of_the_ply(tmp_path):
    xyz = np.vstack([pole(UTM), UTM + EAST])
    for name in ("Bök.bin", "a.ply"):
        qi.paint_scan(model(UTM, "Bök"), xyz, tmp_path / name, statistic="M")
    found, ply = opened(tmp_path / "Bök.bin"), ply_columns(tmp_path / "a.ply")
    assert found.mesh_names == ["Bök"]
    assert list(found.clouds[0]) == list(ply)
    for name, expected in ply.items():
        np.testing.assert_allclose(found.clouds[0][name], expected, rtol=0, atol=5e-5 * (name == "xyz"))


def test_each_tree_of_a_painted_plot_has_its_own_wood_and_leaves(tmp_path, plot):
    trees = [model(UTM, "oak_4"), model(UTM + EAST, "oak_9")]
    qi.paint_scan(trees, plot, tmp_path / "a.bin", tree_field="treeID", shift=(-512e3, -5712e3, -7))
    assert struct.pack("<4d", -512e3, -5712e3, -7, 1) in (tmp_path / "a.bin").read_bytes()
    found = opened(tmp_path / "a.bin")
    assert found.mesh_names == ["oak_4", "oak_9"]
    *own, ground, other = (cloud for cloud in found.clouds if "wood" in cloud)
    for cloud, (tree, wood) in zip(own, [(4, 1), (4, 0), (9, 1), (9, 0)], strict=True):
        expected = plot.xyz[(plot["treeID"] == tree) & (plot["wood"] == wood)]
        np.testing.assert_allclose(cloud["xyz"], expected, rtol=0, atol=5e-5)
        assert np.isfinite(cloud["A"]).all() if wood else (cloud["rgb"] == LEAF_COLOR).all()
    assert (len(ground["xyz"]), len(other["xyz"])) == (50, 1)


def test_a_labeled_plot_has_a_cloud_for_each_tree_and_loses_no_point(tmp_path, plot):
    write_scan(plot, tmp_path / "a.bin")
    assert "höhe".encode() in (tmp_path / "a.bin").read_bytes()
    parts = [
        plot["treeID"] == 4,
        plot["treeID"] == 9,
        plot["classification"] == 2,
        plot["classification"] == 1,
    ]
    for cloud, part in zip(opened(tmp_path / "a.bin").clouds, parts, strict=True):
        np.testing.assert_allclose(cloud["xyz"], plot.xyz[part], rtol=0, atol=5e-5)
        for name in ("treeID", "wood", "classification"):
            np.testing.assert_array_equal(cloud[name], plot[name][part])


def test_the_mesh_lies_in_a_scan_of_centimeters_with_y_up(tmp_path):
    x, y, z = pole().T
    xyz = 100 * np.column_stack([x, z, -y])
    qi.paint_scan(model(0, "oak"), xyz, tmp_path / "a.bin", units="cm", up="y")
    found = opened(tmp_path / "a.bin")
    np.testing.assert_allclose(found.clouds[0]["xyz"], xyz, atol=1e-4)
    for bound in (np.min, np.max):
        np.testing.assert_allclose(bound(found.meshes[0]["xyz"], axis=0), bound(xyz, axis=0), atol=2)


def test_points_without_a_position_are_left_out_with_a_warning(tmp_path):
    xyz = np.vstack([np.full(3, np.nan), pole(UTM, 100)])
    with pytest.warns(qi.QsmWarning, match="leaves out 1 point"):
        qi.paint_scan(model(UTM, "oak"), xyz, tmp_path / "a.bin")
    np.testing.assert_allclose(opened(tmp_path / "a.bin").clouds[0]["xyz"], xyz[1:], rtol=0, atol=5e-5)
