import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from qsm_imbalance import InputError, Tree, UsageError, balance, branch_table, harmonize, score
from qsm_imbalance._types import ROOT_VALUES
from qsm_imbalance.samples._grower import grow_tree
from tests.core.trees import (
    DISTURBANCES,
    UTM,
    any_trees,
    forking_tree,
    indices,
    moved,
    paper_tree,
    rotated,
    seeded,
    seeds,
    shuffled,
    with_stem_wave,
)

GENERATED = {"sample": grow_tree(7, "leaning", height=5), "forking": forking_tree(7, step=0.1)}
generated = pytest.mark.parametrize("tree", GENERATED.values(), ids=GENERATED)


def harmonized(tree, scale=0.1):
    return indices(harmonize(tree, scale))


@generated
@pytest.mark.parametrize("disturbance", DISTURBANCES)
def test_the_noise_of_modelling_hardly_shows(tree, disturbance):
    assert_allclose(harmonized(DISTURBANCES[disturbance](tree, 0)), harmonized(tree), rtol=0.05)


@generated
def test_a_wave_in_the_stem_survives(tree):
    assert harmonized(with_stem_wave(tree))[0] > 1.2 * harmonized(tree)[0]


@generated
def test_place_direction_size_and_node_order_change_nothing(tree):
    expected = harmonized(tree)
    assert_allclose(harmonized(moved(tree, tree.xyz + UTM)), expected, rtol=0, atol=1e-8)
    assert_allclose(harmonized(shuffled(rotated(tree, 1), 1)), expected, rtol=0, atol=1e-11)
    for factor in (1e-3, 37):
        assert_allclose(
            harmonized(moved(tree, tree.xyz * factor), 0.1 * factor), expected, rtol=0, atol=1e-11
        )


@seeded
@given(any_trees, seeds, st.sampled_from([0.02, 0.05, 0.1]))
def test_any_tree_keeps_its_root_and_weight_however_it_is_turned(tree, seed, share):
    scale = share * tree.length.max()
    result = harmonize(tree, scale)
    assert_array_equal(result.xyz[result.root], tree.xyz[tree.root])
    assert result.weight.sum() == pytest.approx(tree.weight.sum(), rel=1e-12)
    assert_allclose(harmonized(rotated(tree, seed), scale), indices(result), rtol=0, atol=1e-9)


def test_a_straight_stem_is_cut_back_and_tapered():
    result = harmonize(Tree([(0, 0), (0, 4)], [-1, 0], radius=0.1), 0.1)
    assert indices(result).max() == 0
    assert result.xyz[:, 2].max() == pytest.approx(3.9)
    assert result.weight[result.xyz[:, 2] > 2.05].sum() / result.weight.sum() == pytest.approx(
        (1.9 / 3.9) ** 2.5
    )


def test_a_wave_ten_scales_long_is_halved():
    z = np.linspace(0, 10, 1001)
    tree = Tree(np.column_stack([0.01 * np.sin(2 * np.pi * z), z]), np.arange(-1, 1000), radius=1)
    assert np.ptp(harmonize(tree, 0.1).xyz[300:700, 0]) == pytest.approx(0.01, rel=0.02)


def test_twigs_below_the_scale_go_and_the_rest_keep_their_labels():
    xz = [(0, 0), (0, 1), (0, 3), (0.09, 1), (-0.5, 1)]
    labels = {"source_id": list("-abcd"), "branch": [1, 1, 1, 2, 3], "branch_order": [0, 0, 0, 1, 1]}
    table = branch_table(harmonize(Tree(xz, [-1, 0, 1, 1, 1], radius=1, attributes=labels), 0.1))
    assert sorted(zip(table["branch"], table["source_id"], strict=True)) == [(1, "a"), (3, "d")]


def test_a_link_is_moved_to_the_nearest_point_of_the_axis():
    def tree(joint):
        xz = [(0, 0), (0, 1), (0, 3), (0, 1.7), (0.1, 1.7), (1, 2.5)]
        return Tree(xz, [-1, 0, 3, 1, joint, 4], radius=1, link=[0, 0, 0, 0, 1, 0])

    for joint in (1, 2):
        assert_allclose(harmonized(tree(joint)), harmonized(tree(3)), rtol=0, atol=1e-12)


def test_size_and_external_imbalance_are_reported_as_read():
    tree = paper_tree().with_density([1, 2, 3, 4, 5, 6, 7])
    result = harmonize(tree, 0.1)
    before, after = score(tree), score(result)
    for column in (*ROOT_VALUES, "lean_azimuth_deg", "volume", "mass", "length", "height", "base_x"):
        assert after[column] == before[column]
    assert (before["harmonize_scale"], after["harmonize_scale"]) == (None, 0.1)
    assert result.weight.sum() == pytest.approx(before["mass"])
    assert result.volume.sum() == pytest.approx(before["volume"])
    assert score(balance(result))["root_A"] != before["root_A"]


def test_what_would_contradict_the_model_as_read_is_refused():
    result = harmonize(paper_tree(), 0.1)
    with pytest.raises(UsageError, match="already harmonized"):
        harmonize(result, 0.05)
    with pytest.raises(UsageError, match="density before"):
        result.with_density(500)
    with pytest.raises(UsageError, match="growth_axis"):
        score(result, growth_axis="x")


@pytest.mark.parametrize(
    ("scale", "error", "message"),
    [
        *((scale, UsageError, "positive") for scale in (0, -0.1, np.nan, np.inf, None, "fine")),
        (100, InputError, "reaches 4.24 from its root"),
        (1e-9, UsageError, "A scale of 1e-09 .* GB"),
    ],
)
def test_an_unusable_scale_is_refused(scale, error, message):
    with pytest.raises(error, match=message):
        harmonize(paper_tree(), scale)


def test_a_scale_that_smooths_the_tree_away_is_refused():
    hairpin = Tree([(0, 0), (0, 1), (0.01, 0)], [-1, 0, 1], radius=1)
    with pytest.raises(InputError, match="leaves nothing"):
        harmonize(hairpin, 0.9)
