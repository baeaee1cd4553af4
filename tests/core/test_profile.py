import numpy as np
import pytest
from numpy.testing import assert_allclose

from qsm_imbalance import Tree
from qsm_imbalance._errors import UsageError
from qsm_imbalance._types import STATISTICS
from qsm_imbalance.core._indices import node_imbalance
from qsm_imbalance.core._operations import subdivide
from qsm_imbalance.core._profile import profile
from tests.core.trees import paper_tree, random_tree


def test_the_papers_profile():
    table = profile(paper_tree(), "mu", max_length=1)
    assert len(table) == 11
    rows = table[["z", "path_from_root", "path_to_tip", "mu"]].round(2).to_numpy().tolist()
    for printed in ([1, 1, 2.41, 0.76], [2, 2.41, 1, 0.71], [1.5, 1.71, 1.71, 0.26], [2, 3.24, 1.41, 0.89]):
        assert printed in rows


@pytest.mark.parametrize("statistic", STATISTICS)
def test_rows_are_the_nodes_of_the_subdivided_tree(statistic):
    tree = random_tree(2)
    fine = subdivide(tree, 0.4)
    table = profile(tree, statistic, max_length=0.4).sort_values("z")
    nodes = [node for node in np.argsort(fine.xyz[:, 2]) if node != fine.root]
    assert_allclose(table["z"], fine.xyz[nodes, 2], atol=1e-12)
    assert_allclose(table["height"], table["z"] - tree.xyz[tree.root, 2], atol=1e-12)
    assert_allclose(table[statistic], node_imbalance(fine, statistic)[nodes], atol=1e-10)


@pytest.mark.parametrize("axis", ["height", "path_from_root", "path_to_tip"])
def test_the_moving_average_is_a_mean_by_length(axis):
    tree = random_tree(5)
    table = profile(tree, max_length=0.5, window=0.2)
    length = tree.length[table["node"]] / table.groupby("node")["node"].transform("size").to_numpy()
    position = table[axis].to_numpy()
    weights = (np.abs(position[:, None] - position) <= 0.1 * np.ptp(position)) * length
    assert_allclose(table[f"A_by_{axis}"], weights @ table["A"].to_numpy() / weights.sum(axis=1), atol=1e-12)


def test_the_default_sections_follow_the_trees_size():
    tree = random_tree(1)
    assert len(profile(Tree(tree.xyz * 1024, tree.parent, tree.weight))) == len(profile(tree)) > 100


@pytest.mark.parametrize("max_length", [1e-9, 5e-324])
def test_wrong_units_are_refused_with_the_memory_they_need(max_length):
    with pytest.raises(UsageError, match=r"need about \S+ GB.*units"):
        profile(paper_tree(), max_length=max_length)


@pytest.mark.parametrize("window", [0, 1.5, np.nan])
def test_the_window_is_a_fraction(window):
    with pytest.raises(UsageError, match="fraction"):
        profile(paper_tree(), window=window)
