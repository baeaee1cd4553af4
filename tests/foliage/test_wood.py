"""Telling wood from foliage, on generators that the classifier was not trained on."""

from dataclasses import replace

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._info import Info, Origin
from qsm_imbalance.inputs._fitting import wood_of
from qsm_imbalance.inputs._options import SkeletonizeOptions
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._species import grow_species
from qsm_imbalance.samples._survey import Roughness, survey_tree

AUTO = SkeletonizeOptions()
CALM = Roughness(wind=0, registration=0, beam=0)  # else even the true wood of so small a tree fits too thick


@pytest.fixture(scope="module")
def tree():
    return grow_tree(7, "crooked", height=4, orders=2)


@pytest.fixture(scope="module")
def in_leaf(tree):
    return survey_tree(tree, 1, spacing=0.014, foliage=0.6, rough=CALM)


@pytest.fixture(scope="module")
def bare(tree):
    return survey_tree(tree, 1, spacing=0.012)


@pytest.fixture(scope="module")
def labeled(in_leaf):
    return qi.classify_wood(in_leaf)


def agreement(one, other):
    return ((one > 0) == (other > 0)).mean()


def test_every_point_gets_a_label_and_most_the_right_one(in_leaf, labeled):
    assert labeled.added == ("wood",)
    assert np.array_equal(labeled.xyz, in_leaf.xyz)
    assert agreement(labeled["wood"], in_leaf["true_wood"]) > 0.95


def test_needles_are_foliage_too(tree):
    scan = survey_tree(tree, 2, spacing=0.012, foliage=0.6, leaves="needles")
    assert agreement(qi.classify_wood(scan)["wood"], scan["true_wood"]) > 0.9


def test_labels_depend_on_neither_place_nor_heading_nor_unit(in_leaf, labeled):
    turn = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])
    moved = qi.classify_wood(qi.Scan(in_leaf.xyz @ turn * 100 + [5e7, 6e8, 1e4]))
    assert agreement(moved["wood"], labeled["wood"]) > 0.999


def test_a_tree_in_leaf_is_cleaned_and_says_so(tree, in_leaf, labeled):
    fitted = qi.skeletonize(in_leaf)
    row, truth = qi.score(fitted), qi.score(tree)
    assert row["A_w"] == pytest.approx(truth["A_w"], rel=0.08)
    assert row["volume"] == pytest.approx(truth["volume"], rel=0.08)
    assert row["A_l"] == pytest.approx(truth["A_l"], rel=0.2)
    assert row["scan_foliage"] == pytest.approx(1 - in_leaf["true_wood"].mean(), abs=0.05)
    assert fitted.info.repairs["foliage points removed"] == (labeled["wood"] == 0).sum()

    seen = row["scan_seen_diameter"]
    assert seen < 0.02
    assert qi.prune(fitted, seen).length.sum() == pytest.approx(qi.prune(tree, seen).length.sum(), rel=0.25)


def test_a_bare_tree_keeps_every_point_unless_removal_is_forced(bare):
    wood = wood_of(bare, AUTO)
    assert (len(wood), wood.info.measures, wood.info.repairs) == (len(bare), {"scan_foliage": 0}, {})
    few = np.random.default_rng(0).normal(bare.xyz[bare["z"].argmax()], 0.03, (len(bare) // 120, 3))
    scan = qi.Scan(np.vstack([bare.xyz, few]))
    assert len(wood_of(scan, AUTO)) == len(scan)
    assert len(wood_of(scan, SkeletonizeOptions(foliage="remove"))) < len(scan) - len(few) / 2


def test_twigs_that_wind_and_a_wide_beam_have_smeared_are_no_foliage(tree):
    scan = survey_tree(tree, 1, stations=6, spacing=0.025, rough=Roughness(beam=0.004, wind=0.02, mixed=0.3))
    assert qi.classify_wood(scan)["wood"].mean() > 0.99


def test_what_is_removed_grows_evenly_with_the_leaves(in_leaf):
    is_wood = in_leaf["true_wood"] > 0
    wood, leaves = in_leaf.xyz[is_wood], in_leaf.xyz[~is_wood]
    leaves = leaves[np.argsort(-leaves[:, 2])]
    step = len(wood) // 50
    removed = [(qi.classify_wood(np.vstack([wood, leaves[: k * step]]))["wood"] == 0).sum() for k in range(9)]
    assert np.abs(np.diff(removed)).max() < 3 * step
    assert removed[-1] == pytest.approx(8 * step, rel=0.3)


def test_a_crown_of_few_points_is_foliage_all_the_same():
    scan = survey_tree(grow_species(1, "conifer", 12), 1, spacing=0.04, foliage=0.7, leaves="sprays")
    scan = scan.subset(
        np.random.default_rng(0).random(len(scan)) < 0.02 ** np.clip(scan["z"] / 5 - 0.4, 0, 1)
    )
    is_high_leaf = (scan["true_wood"] == 0) & (scan["z"] > 7)
    assert qi.classify_wood(scan)["wood"][is_high_leaf].mean() < 0.1


def test_a_point_less_changes_hardly_any_label(in_leaf, labeled):
    fewer = qi.classify_wood(in_leaf.xyz[1:])
    assert agreement(fewer["wood"], labeled["wood"][1:]) > 0.999


def test_our_own_labels_leave_enough_wood_to_fit(in_leaf):
    leaves = in_leaf.xyz[in_leaf["true_wood"] == 0][::3]
    assert 600 <= qi.label_scan(leaves, plot="no")["wood"].sum() < len(leaves) / 4


def test_keep_ignores_leaves_and_labels(labeled):
    assert len(wood_of(labeled, SkeletonizeOptions(foliage="keep"))) == len(labeled)
    with pytest.raises(qi.UsageError, match="Labels are not used"):
        SkeletonizeOptions(foliage="keep", wood_field="mine")


def test_the_ground_is_neither_wood_nor_foliage(bare):
    ground = np.random.default_rng(0).uniform([-1, -1, -0.005], [1, 1, 0.005], (8000, 3))
    scan = qi.Scan(np.vstack([ground, bare.xyz]))
    wood = qi.classify_wood(scan)["wood"]
    assert wood[:8000].mean() < 0.01
    assert wood[8000:].mean() > 0.98
    assert wood_of(scan, AUTO).info.measures["scan_foliage"] == 0


def test_each_tree_of_a_plot_is_judged_alone(in_leaf, labeled, bare):
    counts = [len(in_leaf), len(bare), 50, 50]
    xyz = np.vstack([in_leaf.xyz, bare.xyz + 1, bare.xyz[:50], bare.xyz[:50] * [1, 1, 0] + [3, 3, 0]])
    fields = {"treeID": np.repeat([2, 1, -1, 1], counts), "classification": np.repeat([1, 1, 1, 2], counts)}
    wood = qi.classify_wood(qi.Scan(xyz, fields))["wood"]
    assert np.array_equal(wood, np.concatenate([labeled["wood"], np.repeat([1, 0, 0], counts[1:])]))


@pytest.mark.parametrize(
    "xyz",
    [
        np.zeros((0, 3)),
        np.zeros((1000, 3)),
        np.linspace(0, [0, 0, 9], 5000),
        np.mgrid[:40, :1, :40].reshape(3, -1).T,
        np.random.default_rng(0).random((400, 3)),
        np.mgrid[:40, :40, :1].reshape(3, -1).T,
        np.random.default_rng(0).normal(size=(3000, 3)) + np.repeat([0, 1e9], [2990, 10])[:, None],
    ],
    ids=["empty", "one place", "line", "wall", "tiny", "floor", "far strays"],
)
def test_odd_clouds_are_labeled_without_complaint(xyz):
    scan = qi.Scan(np.vstack([xyz, [np.nan, 0, 0]]))
    wood = qi.label_scan(scan, plot="no", foliage="remove")["wood"]
    assert (len(wood), wood[-1]) == (len(scan), 0)


@pytest.mark.parametrize(("name", "low", "high"), [("wood", 0, 1), ("mine", 0.2, 0.9), ("wood", np.nan, 1)])
def test_own_labels_win(in_leaf, name, low, high):
    mine = in_leaf["z"] < 3
    scan = in_leaf.with_field("wood", ~mine).with_field(name, np.where(mine, high, low))
    wood = wood_of(scan, SkeletonizeOptions(wood_field=None if name == "wood" else name))
    assert np.array_equal(wood.rows, np.flatnonzero(mine))
    assert wood.info.measures["scan_foliage"] == pytest.approx((~mine).mean())
    assert not wood.info.warnings


def test_wood_that_was_selected_by_its_label_is_not_judged_again(in_leaf):
    def selected(where):
        return replace(in_leaf, info=Info(origin=Origin(None, {"where": where})))

    assert len(wood_of(selected({"is_leaf": "0"}), AUTO)) == len(in_leaf)
    assert len(wood_of(selected({"treeID": "3"}), AUTO)) < len(in_leaf) / 2


@pytest.mark.parametrize(("factor", "message"), [(2, "must be 1 for wood.*has 2"), (0, "only 0 of its")])
def test_labels_that_mean_something_else_are_refused(in_leaf, factor, message):
    with pytest.raises(qi.InputError, match=message):
        wood_of(in_leaf.with_field("wood", in_leaf["true_wood"] * factor), AUTO)


def test_swapped_labels_are_noticed(in_leaf):
    wood = wood_of(in_leaf.with_field("wood", 1 - in_leaf["true_wood"]), AUTO)
    assert "The foot is labeled as foliage" in wood.info.warnings_text
