import numpy as np
import pytest

from benchmarks.scans_trees import walk_tree
from qsm_imbalance import Scan
from qsm_imbalance._errors import InputError, UsageError
from qsm_imbalance.core._indices import score
from qsm_imbalance.core._operations import subdivide
from qsm_imbalance.core._pipe_model import pipe_model
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.skeleton._centerline import lie_on_lines, link_points
from tests.skeleton.shapes import scanned, tube

TREES = {"smooth": grow_tree(8, "crooked", orders=2), "angular": walk_tree(8, "spreading")}
POLE = np.column_stack([np.zeros((11, 2)), np.linspace(0, 1, 11)])


def linked_points(xyz, radius=None, **options):
    return link_points(Scan(xyz), radius, **options)


@pytest.mark.parametrize("tree", TREES.values(), ids=TREES)
@pytest.mark.parametrize(("spacing", "jitter"), [(1, 0), (0.05, 0), (0.05, 0.002), (0.02, 0.004)])
def test_shuffled_points_give_back_the_tree(tree, spacing, jitter):
    random = np.random.default_rng(0)
    points = random.permutation(random.normal(subdivide(tree, spacing).xyz, jitter)) + np.array([5e5, 6e6, 0])
    assert lie_on_lines(points)
    row = score(linked_points(points))
    assert row["A_l"] == pytest.approx(score(pipe_model(tree))["A_l"], rel=0.1)
    assert (row["route"], row["weighting"], row["volume"]) == ("skeleton points", "pipe model", None)
    assert ("smoothed" in row["repairs"]) == (jitter > 0)


def test_clean_points_are_the_nodes_in_their_order():
    tree = TREES["smooth"]
    linked = linked_points(tree.xyz)
    assert np.array_equal(linked.xyz, tree.xyz)
    assert (linked.parent == tree.parent).mean() > 0.99


def test_forks_that_are_not_among_the_points_are_added():
    tree = subdivide(TREES["smooth"], 0.08)
    linked = linked_points((tree.xyz + tree.xyz[np.maximum(tree.parent, 0)]) / 2)
    assert linked.info.repairs["forks added"] > 30
    assert score(linked)["A_l"] == pytest.approx(score(pipe_model(tree))["A_l"], rel=0.05)


def test_radii_give_the_volume():
    tree = subdivide(TREES["smooth"], 0.05)
    radius = np.where(tree.parent < 0, tree.radius.max(), tree.radius)
    assert score(linked_points(tree.xyz, radius))["volume"] == pytest.approx(tree.volume.sum(), rel=0.02)
    assert linked_points(POLE, 1 - POLE[:, 2]).volume.sum() == pytest.approx(np.pi / 3)


def test_the_root_is_the_lowest_point_unless_given():
    assert linked_points(POLE).root == 0
    assert linked_points(POLE, root=(0.1, 0, 2)).root == 10


def test_repairs_are_counted():
    far = np.vstack([np.linspace([0, 0, z], [0, 0, z + 1], 40) for z in (0, 5, 9)])
    linked = linked_points(np.vstack([far, far[:2], [[np.nan, 0, 0]]]))
    assert linked.length.sum() == pytest.approx(10)
    assert linked.info.repairs == {
        "points without coordinates removed": 1,
        "duplicate points removed": 2,
        "gaps bridged": 2,
    }


@pytest.mark.parametrize("count", [2, 3, 4, 7, 30, 200])
def test_any_few_points_give_a_tree(count):
    assert len(linked_points(np.random.default_rng(count).random((count, 3)))) >= count


def test_scans_are_not_skeletons():
    points = scanned()[1]
    for cloud in (points, points[::20], points[:3], tube(0.05, 20, 30_000), tube(0.08, 20, 30_000, np.pi)):
        assert not lie_on_lines(cloud)


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="at least 2 different points"):
        linked_points(np.ones((5, 3)))
    with pytest.raises(InputError, match="each of the 11 points"):
        linked_points(POLE, [1, 2])
    with pytest.raises(InputError, match="Point 0 has radius -1"):
        linked_points(POLE, -np.ones(11))
    with pytest.raises(UsageError, match="three numbers"):
        linked_points(POLE, root=3)


def test_clumps_that_form_no_lines_get_a_warning():
    random, clean = np.random.default_rng(0), subdivide(TREES["smooth"], 0.1).xyz
    clumps = random.normal(np.repeat(random.normal(clean, 0.05), 4, axis=0), 0.002)
    assert "do not form clear lines" in linked_points(clumps).info.warnings_text
    assert linked_points(clean).info.warnings == ()
