import laspy
import numpy as np
import pytest

from benchmarks.scans_trees import sprinkle, walk_tree
from qsm_imbalance import skeletonize
from qsm_imbalance._errors import InputError, UsageError
from qsm_imbalance.core._indices import score
from qsm_imbalance.core._nearest import nearest_edges
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree
from tests.skeleton.shapes import ground, scanned, tube
from tests.support import need_module


def assert_close_to(model, tree):
    found, true = score(model), score(tree)
    for name, tolerance in {"volume": 0.05, "A_w": 0.05, "A_l": 0.1, "root_A": 0.03}.items():
        assert found[name] == pytest.approx(true[name], rel=tolerance), name


@pytest.mark.parametrize(
    ("grow", "form", "scan"),
    [
        (grow_tree, "upright", scan_tree),
        (grow_tree, "crooked", scan_tree),
        (walk_tree, "forking", scan_tree),
        (walk_tree, "spreading", sprinkle),
        (walk_tree, "whorled", sprinkle),
    ],
)
def test_a_simulated_scan_gives_back_its_tree(grow, form, scan):
    tree = grow(31, form)
    model = skeletonize(scan(tree, 31))
    assert_close_to(model, tree)
    assert (model.info.route, model.info.warnings, model.info.notes) == ("scan", (), ())


@pytest.mark.parametrize(("radius", "height", "arc"), [(0.1, 3, np.pi), (0.3, 2, 4), (0.3, 1, 2 * np.pi)])
def test_a_stem_is_centered_even_if_stout_or_seen_from_one_side(radius, height, arc):
    model = skeletonize(tube(radius, height, 25_000, arc))
    assert np.hypot(*model.xyz[:, :2].T).max() < 0.002
    assert model.volume.sum() == pytest.approx(np.pi * radius**2 * height, rel=0.02)


def test_every_run_gives_the_same_tree():
    _, points, model = scanned()
    again = skeletonize(points)
    assert np.array_equal(again.xyz, model.xyz) and np.array_equal(again.radius, model.radius)


def test_a_las_object_at_map_coordinates():
    tree, points, _ = scanned()
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets = [0.0001] * 3, [512_000, 5_712_000, 250]
    data = laspy.LasData(header)
    data.x, data.y, data.z = (points + header.offsets).T
    model = skeletonize(data)
    assert_close_to(model, tree)
    assert model.xyz[model.root] == pytest.approx(header.offsets, abs=0.03, rel=0)


def test_open3d_clouds():
    open3d, points = need_module("open3d"), tube(0.1, 3, 3000)
    legacy = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points))
    for cloud in (legacy, open3d.t.geometry.PointCloud(points)):
        assert np.array_equal(skeletonize(cloud).xyz, skeletonize(points).xyz)


def test_the_fit_is_reported():
    _, points, model = scanned()
    assert model.info.fit_mean_distance == pytest.approx(nearest_edges(model, points)[2].mean())
    assert model.info.fit_mean_distance < 0.002
    assert model.info.fit_explained > 0.99


@pytest.mark.parametrize("litter", [ground(0.6, 2000), ground(4, 40_000, slope=0.3)], ids=["patch", "slope"])
def test_ground_is_removed_and_the_stem_still_reaches_it(litter):
    tree, points, _ = scanned()
    model = skeletonize(np.vstack([points, litter]))
    assert_close_to(model, tree)
    assert np.linalg.norm(model.xyz[model.root]) < 0.04
    assert model.info.repairs["ground points removed"] == pytest.approx(len(litter), rel=0.15)
    assert model.info.fit_explained > 0.98


def test_a_hidden_foot_is_run_on_to_the_ground_but_a_cut_stem_is_not():
    points = scanned()[1][scanned()[1][:, 2] > 0.3]
    hidden, cut = skeletonize(np.vstack([points, ground(2, 10_000, slope=0.2)])), skeletonize(points)
    assert np.linalg.norm(hidden.xyz[hidden.root]) < 0.04
    assert cut.xyz[cut.root, 2] > 0.2


def test_outliers_and_missing_coordinates_are_removed_and_counted():
    tree, points, _ = scanned()
    haze = np.random.default_rng(0).uniform(-10, 10, (300, 3))
    dirty = np.vstack([points, haze, [[1e5, 0, 0], [0, 0, -50], [np.nan, 0, 0]]])
    model = skeletonize(dirty)
    assert_close_to(model, tree)
    assert model.info.repairs["outliers removed"] == pytest.approx(302, abs=10)
    assert model.info.repairs["points without coordinates removed"] == 1


def test_cleaning_can_be_turned_off():
    points = np.vstack([tube(0.1, 3, 5000), ground(0.8, 2000), [[2, 2, 2]]])
    for option, repair in (
        ("remove_ground", "ground points removed"),
        ("remove_outliers", "outliers removed"),
    ):
        assert repair in skeletonize(points).info.repairs
        assert repair not in skeletonize(points, **{option: False}).info.repairs


def test_a_hidden_stretch_of_stem_is_bridged_with_wood():
    tree, points, whole = scanned()
    model = skeletonize(points[np.abs(points[:, 2] - 1.3) > 0.25])
    assert_close_to(model, tree)
    assert model.info.repairs["gaps bridged"] > whole.info.repairs.get("gaps bridged", 0)


def test_leaves_bring_a_note_but_little_volume():
    tree, points, _ = scanned()
    random = np.random.default_rng(0)
    twigs = tree.xyz[(tree.radius < 0.008) & (tree.parent > 0)]
    model = skeletonize(np.vstack([points, random.normal(random.choice(twigs, 30_000), 0.1)]), foliage="keep")
    assert "foliage" in model.info.notes[0]
    assert model.volume.sum() == pytest.approx(tree.volume.sum(), rel=0.25)


def test_a_sparse_scan_brings_a_note():
    assert "sparse" in skeletonize(scanned()[1][::12]).info.notes[-1]


def test_the_voxel_sets_the_detail():
    _, points, model = scanned()
    assert len(skeletonize(points, voxel=0.05)) < 0.6 * len(model)
    assert skeletonize(points, voxel=1e-9).volume.sum() == pytest.approx(model.volume.sum(), rel=0.02)
    with pytest.raises(UsageError, match="voxel size"):
        skeletonize(points, voxel=0)


def test_two_trees_bring_a_warning_and_more_are_refused():
    points = scanned()[1][::4]
    stand = [points + np.array([x, y, 0]) for x in (0, 4) for y in (0, 4)]
    assert "two trees" in skeletonize(np.vstack(stand[:2])).info.warnings_text
    with pytest.raises(InputError, match=r"4 stems stand apart.*tree_field=.*where="):
        skeletonize(np.vstack(stand))


@pytest.mark.parametrize(
    ("points", "reason"),
    [
        (np.zeros((0, 3)), "too sparse.*0 points"),
        (np.ones((999, 3)), "too sparse.*1 point after thinning"),
        (np.random.default_rng(0).random((2000, 3)), "too sparse.*neighbors"),
        (np.random.default_rng(0).random((9000, 3)) * [1, 1, 0], "0 points above the ground"),
        (np.random.default_rng(0).random((9000, 3)) * [90, 90, 25], "whole plot"),
        (np.zeros((999, 4)), r"shape \(n, 3\)"),
        ("oak.laz", r"read\(\)"),
    ],
)
def test_what_is_not_a_tree_is_refused_with_the_reason(points, reason):
    with pytest.raises(InputError, match=reason):
        skeletonize(points, foliage="keep")
