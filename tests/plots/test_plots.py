"""The ground, stems and crowns of plots, and what is no plot."""

from functools import cache

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance.inputs._labeling import label
from qsm_imbalance.inputs._open import open_object
from qsm_imbalance.inputs._options import ReadOptions
from qsm_imbalance.plots._options import Outline
from qsm_imbalance.samples._scanner import scan_tree
from qsm_imbalance.samples._stand import grow_stand
from tests.support import real_data


@cache
def stand():
    return grow_stand(11, 4, height=6, slope=0.3)


@cache
def truth():
    return stand().survey(11, spacing=0.018, apart=14)


@cache
def labeled():
    return qi.split_trees(qi.Scan(truth().xyz))


def overlaps(found, true):
    """Each true tree's intersection over union with the found tree that has most of it."""
    best = [
        (true == tree, found == np.bincount(found[true == tree]).argmax()) for tree in np.unique(true)[1:]
    ]
    return np.array([(one & other).sum() / (one | other).sum() for one, other in best])


def trees(scan, **options):
    return {entry.model.label: entry.model.scan for entry in open_object(scan, ReadOptions(**options))}


def as_plot(scan):
    scan = label(scan, ReadOptions(), "trees")
    return scan if scan.info.of_trees else None


def test_the_ground_of_a_slope_is_found():
    is_ground, true = labeled()["classification"] == 2, truth()["true_ground"] > 0
    assert is_ground[true].mean() > 0.99
    assert is_ground[truth()["true_tree"] > 0].mean() < 0.005
    height = truth()["z"] - stand().terrain.under(truth().xyz[:, :2])[:, 2]
    assert np.percentile(np.abs(labeled()["height_above_ground"] - height), 95) < 0.04


def test_each_tree_is_found_among_shrubs_and_logs():
    assert labeled()["treeID"].max() == 4
    assert overlaps(labeled()["treeID"], truth()["true_tree"]).mean() > 0.97


def test_ids_do_not_depend_on_north_on_the_origin_or_on_the_order_of_points():
    cos, sin = np.cos(0.7), np.sin(0.7)
    moved = truth().xyz[::-1] @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]] + [5e5, 6e6, 300]
    assert (qi.split_trees(qi.Scan(moved))["treeID"][::-1] == labeled()["treeID"]).mean() > 0.9999


def test_trees_without_ground_keep_their_feet():
    cut_out = truth().subset(truth()["true_tree"] > 0)
    found = as_plot(qi.Scan(cut_out.xyz))
    assert not (found["classification"] == 2).any()
    assert (found["treeID"] > 0).mean() > 0.995


def test_false_echoes_below_the_ground_do_not_sink_it():
    xyz = truth().xyz
    echoes = xyz[truth()["true_ground"] > 0][::3000] - [0, 0, 2.5]
    found = qi.classify_ground(qi.Scan(np.vstack([xyz, echoes])))["classification"][: len(xyz)]
    assert (found == labeled()["classification"]).mean() > 0.995


def test_a_scans_own_ground_and_ids_are_kept():
    classes = np.where((truth()["true_ground"] > 0) & (np.arange(len(truth())) % 9 == 0), 2, 5)
    assert np.array_equal(
        qi.classify_ground(truth().with_field("classification", classes))["classification"], classes
    )
    own = qi.Scan(truth().xyz, {"treeID": truth()["true_tree"].astype(int) * 10})
    assert np.array_equal(qi.split_trees(own)["treeID"], own["treeID"])
    assert np.array_equal(qi.label_scan(own, foliage="keep")["treeID"], own["treeID"])


def test_a_plot_is_recognized_unless_an_option_says_otherwise():
    scan = qi.Scan(truth().xyz)
    found = trees(scan)
    assert list(found) == ["1", "2", "3", "4"]
    assert "taken for a plot" in found["1"].info.notes[-1]
    assert list(trees(scan, plot="no")) == [None]
    one = qi.Scan(truth().xyz[truth()["true_tree"] == 1])
    assert (list(trees(one)), list(trees(one, plot="yes"))) == ([None], ["1"])


def test_plants_below_the_least_height_are_no_trees():
    tops = sorted(labeled()["height_above_ground"][labeled()["treeID"] == tree].max() for tree in range(1, 5))
    lower = np.diff(tops).argmax() + 1
    kept = qi.split_trees(qi.Scan(truth().xyz), min_height=np.mean(tops[lower - 1 : lower + 1]))
    assert kept["treeID"].max() == 4 - lower


def test_only_crowns_at_the_edge_are_flagged():
    def flags(scan):
        return sorted(tree.info.measures["scan_cut_crown"] for tree in trees(scan).values())

    assert flags(labeled()) == [0, 0, 0, 0]
    across = [1, 1] / np.sqrt(2)
    last = (stand().bases[:, :2] @ across).max()
    assert flags(labeled().subset(truth().xyz[:, :2] @ across < last + 0.5)) == [0, 0, 0, 1]


def test_trees_within_an_outline_keep_their_ids():
    x, y, _ = stand().bases[2]
    ((name, tree),) = trees(labeled(), within=f"{x},{y},0.5").items()
    assert np.array_equal(tree.xyz, trees(labeled())[name].xyz)
    assert np.median(truth()["true_tree"][tree.rows]) == 3
    with pytest.raises(qi.InputError, match="none of its 4 stems stands within 90,90,1"):
        trees(labeled(), within="90,90,1")


@pytest.mark.parametrize(
    ("outline", "expected"),
    [("0,0,2", [1, 0, 0]), ("4,4,0,0", [1, 1, 0]), ("0,0 6,0 6,2 2,2 2,6 0,6", [1, 0, 1])],
)
def test_outlines(outline, expected):
    assert Outline.of(outline).holds(np.array([[1.0, 1], [3, 3], [5, 1]])).tolist() == expected


@pytest.mark.parametrize("outline", ["1,2", "0,0,-1", "north", "1,2,3,4,5", "0,0,nan"])
def test_a_wrong_outline_is_refused(outline):
    with pytest.raises(qi.UsageError, match="is no outline"):
        ReadOptions(within=outline)


def without_trees(kind):
    random = np.random.default_rng(0)
    ground = stand().terrain.under(random.uniform(-10, 10, (20_000, 2)))
    if kind == "bare ground":
        return ground
    if kind == "from the air":
        x, y = (crowns := ground[:12_000].T)[:2]
        top = 8 + 3 * np.sin(1.5 * x) * np.sin(1.5 * y) - random.exponential(0.7, len(x))
        return np.vstack([ground[12_000:], (crowns + top * np.array([[0], [0], [1]])).T])
    walls = random.uniform(-3, 3, (40_000, 3))
    walls[np.arange(len(walls)), random.integers(3, size=len(walls))] = random.choice([-3, 3], len(walls))
    walls = walls + random.normal([0, 0, 2], 0.003, walls.shape)
    return np.vstack([ground, walls[walls[:, 2] > stand().terrain.under(walls[:, :2])[:, 2]]])


@pytest.mark.parametrize("kind", ["bare ground", "from the air", "building"])
def test_a_cloud_without_stems_is_named(kind):
    with pytest.raises(qi.InputError, match=f"no tree was found: .*{kind}"):
        qi.read(without_trees(kind))


@pytest.mark.parametrize("wavelength", [1.5, 2])
def test_a_winding_stem_is_followed_to_the_ground(wavelength):
    z = np.linspace(0, 5, 101)
    axis = np.column_stack([0.2 * np.sin(2 * np.pi * z / wavelength), 0 * z, z])
    stem = scan_tree(qi.Tree(axis, np.arange(-1, 100), radius=0.1 - 0.01 * z), 0)
    ground = np.random.default_rng(0).uniform([-3, -3, 0], [3, 3, 0.01], (20_000, 3))
    ids = qi.split_trees(qi.Scan(np.vstack([stem, ground])))["treeID"][: len(stem)]
    assert (ids[stem[:, 2] > 0.15] == 1).mean() > 0.99


def test_thin_shoots_that_stand_in_a_circle_are_no_stem():
    random = np.random.default_rng(0)
    turn = random.integers(5, size=5000) * 2 * np.pi / 5
    shoots = np.column_stack([0.25 * np.cos(turn), 0.25 * np.sin(turn), random.uniform(0, 3.3, 5000)])
    ground = random.uniform([-3, -3, 0], [3, 3, 0.01], (20_000, 3))
    with pytest.raises(qi.InputError, match="no tree was found"):
        qi.split_trees(qi.Scan(np.vstack([random.normal(shoots, 0.004), ground])))


def test_a_crown_whose_stem_is_not_found_gets_a_warning():
    bush = np.random.default_rng(0).normal([8, 8, 0], [0.3, 0.3, 0], (30_000, 3))
    bush[:, 2] = np.linspace(2, 9, len(bush))
    found = qi.split_trees(qi.Scan(np.vstack([truth().xyz, bush])))
    assert "a tree may be missing" in found.info.warnings_text
    assert not labeled().info.warnings


def test_stems_from_one_stool_are_one_tree():
    one = truth().xyz[truth()["true_tree"] == 1] - stand().bases[0]
    stool = [one + np.outer(0.15 + 0.3 * one[:, 2], [np.cos(turn), np.sin(turn), 0]) for turn in (0, 2, 4)]
    assert as_plot(qi.Scan(np.vstack(stool))) is None


@pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")
def test_real_trees_are_no_plots_and_the_real_pines_are_sixteen():
    for path in real_data("scans").iterdir():
        assert path.name == "lidr_MixedConifer.laz" or as_plot(qi.read_scan(path)) is None, path.name
    assert abs(as_plot(qi.read_scan(real_data("plots/treels_pine_plot.laz")))["treeID"].max() - 16) <= 1
