import laspy
import numpy as np
import pytest

from qsm_imbalance import skeletonize
from qsm_imbalance._errors import InputError
from qsm_imbalance.core._indices import score
from qsm_imbalance.core._nearest import nearest_edges
from qsm_imbalance.skeleton._centerline import lie_on_lines
from tests.support import real_data


def load(name):
    path = real_data("scans") / name
    return (
        laspy.read(path).xyz
        if path.suffix in (".las", ".laz")
        else np.loadtxt(path, skiprows=int("voxr" in name))
    )


@pytest.mark.parametrize(
    ("name", "pytlidar_millimeters", "leafy"),
    [
        ("rtwig_cloud.txt", 4.0, False),
        ("archi_tree_1.las", 42, False),
        ("voxr_t0.asc", 11, False),
        ("treels_pine.laz", 25, True),
        ("arbor_tree_qsm.laz", 36, True),
    ],
)
def test_the_fit_is_no_worse_than_pytlidars(name, pytlidar_millimeters, leafy):
    points = load(name)
    tree = skeletonize(points, foliage="keep")
    assert 1000 * tree.info.fit_mean_distance <= pytlidar_millimeters
    if "ground points removed" in tree.info.repairs:  # PyTLidar's figure is for a model of the ground too
        tree = skeletonize(points, foliage="keep", remove_ground=False)
    assert 1000 * nearest_edges(tree, points)[2].mean() <= pytlidar_millimeters
    assert any("foliage" in note for note in tree.info.notes) == leafy
    assert not lie_on_lines(points)


def test_volume_and_lean_agree_with_other_tools():
    row = score(skeletonize(load("rtwig_cloud.txt")))
    assert 0.019 < row["volume"] < 0.025
    assert 0.10 < row["root_A"] < 0.125


@pytest.mark.parametrize(
    "name", ["adtree_tree7.xyz", "adtree_tree33.xyz", "itsme_pc_tree.las", "pytlidar_tree_2.las"]
)
def test_a_hard_scan_gives_a_tree_of_its_height_and_a_doubt(name):
    points = load(name)
    tree = skeletonize(points, foliage="keep")
    low, high = np.percentile(points[:, 2], [0.02, 99.9])
    assert tree.xyz[tree.root, 2] == pytest.approx(low, abs=0.15)
    assert score(tree)["height"] == pytest.approx(high - low, rel=0.1)
    assert tree.info.warnings + tree.info.notes


def test_an_airborne_plot_is_refused_and_so_is_each_of_its_trees():
    plot = laspy.read(real_data("scans") / "lidr_MixedConifer.laz")
    with pytest.raises(InputError, match="whole plot"):
        skeletonize(plot)
    xyz, ids = plot.xyz, np.asarray(plot["treeID"])
    for tree_id in np.unique(ids[ids < 1e300]):
        assert not lie_on_lines(xyz[ids == tree_id])
        with pytest.raises(InputError, match="too sparse"):
            skeletonize(xyz[ids == tree_id])
