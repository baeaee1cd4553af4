import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from qsm_imbalance import edge_imbalance, score
from qsm_imbalance._errors import UsageError
from qsm_imbalance._types import INDICES
from qsm_imbalance.core._tables import branch_table, limb_table, node_table
from qsm_imbalance.samples._grower import grow_tree
from tests.core import literal
from tests.core.trees import any_trees, paper_tree, random_tree, seeded


@seeded
@given(any_trees, st.sampled_from(INDICES))
def test_shares_sum_to_the_index(tree, index):
    table = branch_table(tree, index)
    assert table["share"].sum() == pytest.approx(score(tree)[index], abs=1e-14)
    assert table["share"].is_monotonic_decreasing
    assert table["length"].sum() == pytest.approx(tree.length.sum())
    assert table["volume"].sum() == pytest.approx(tree.volume.sum())


def test_without_labels_the_heaviest_child_continues_a_branch():
    table = branch_table(paper_tree()).set_index("source_id").sort_index()
    assert table.index.tolist() == [1, 4, 5]
    assert table["branch_order"].tolist() == [1, 0, 1]
    assert table["base_height"].tolist() == [2, 0, 1]
    assert table["parent_branch"].isna().tolist() == [False, True, False]
    assert_allclose(table["length"], [2**0.5, 1 + 5**0.5 + 2**0.5, 1 + 2**0.5])


@pytest.mark.parametrize("supplied", [("branch",), ("branch_order",), ("branch", "branch_order")])
def test_a_files_labels_are_kept_and_the_missing_ones_derived(supplied):
    grown = grow_tree(2, height=4)
    nodes = node_table(grown._replace(attributes={name: grown.attributes[name] for name in supplied}))
    assert nodes["branch"].tolist() == grown.attributes["branch"].tolist()
    assert nodes["branch_order"].tolist() == grown.attributes["branch_order"].tolist()


@pytest.mark.parametrize("seed", range(4))
def test_a_subtree_is_counted_once_even_if_a_files_branch_is_in_pieces(seed):
    labels = np.random.default_rng(seed).integers(0, 5, 25)
    tree = random_tree(seed, 25)._replace(attributes={"branch": labels, "branch_order": labels})
    values = edge_imbalance(tree)
    for row in branch_table(tree).itertuples():
        own = np.flatnonzero((labels == row.branch) & (tree.parent >= 0))
        edges = list({*own, *(edge for node in own for edge in literal.edges_beyond(tree, node))})
        assert row.subtree_share == pytest.approx(values[edges] @ tree.weight[edges] / tree.weight.sum())
        assert row.subtree_imbalance == pytest.approx(np.average(values[edges], weights=tree.weight[edges]))


def test_limbs_and_the_stem_make_up_the_whole_index():
    tree = grow_tree(1, "crooked", height=4)
    limbs, branches = limb_table(tree, "mu_l", count=999), branch_table(tree, "mu_l")
    stem = branches.loc[branches["branch_order"] == 0, "share"].sum()
    assert limbs["subtree_share"].sum() + stem == pytest.approx(score(tree)["mu_l"])
    assert limbs["subtree_share"].is_monotonic_decreasing
    assert limb_table(tree, "mu_l")["branch"].tolist() == limbs["branch"].tolist()[:3]


@pytest.mark.parametrize("options", [{"count": 0}, {"count": -1}, {"count": 1.5}, {"index": "A"}])
def test_wrong_options_are_refused(options):
    with pytest.raises(UsageError):
        limb_table(paper_tree(), **options)


def test_the_node_table_joins_back_and_is_the_users_to_edit():
    tree = paper_tree()._replace(attributes={"source_id": list("abcdefg"), "SurfCov": np.arange(7) / 7})
    table = node_table(tree)
    assert "".join(table["source_id"]) == "abcdefg"
    assert_allclose(table["SurfCov"], np.arange(7) / 7)
    assert np.average(table["edge_A"], weights=table["weight"]) == pytest.approx(0.3752615, abs=1e-7)
    table.loc[0, "x"] = 99
    assert tree.xyz[0, 0] == 1


def test_limbs_are_found_where_a_file_skips_an_order():
    labels = {"branch": [1, 3, 2, 1, 1, 2, 1], "branch_order": [0, 2, 3, 0, 0, 3, 0]}
    assert limb_table(paper_tree()._replace(attributes=labels))["branch"].tolist() == [2, 3]
