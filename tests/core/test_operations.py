import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from qsm_imbalance import Tree, edge_imbalance, score
from qsm_imbalance._errors import UsageError
from qsm_imbalance.core._operations import subdivide, subtree, topology
from tests.core import literal
from tests.core.trees import paper_tree, random_tree


def test_a_subtree_keeps_its_edges_and_their_values():
    tree = random_tree(4, 30)._replace(
        attributes={"source_id": np.arange(30) + 100}, density=np.arange(1, 31)
    )
    for node in np.unique(tree.parent)[1:]:
        part = subtree(tree, node)
        rows = part.attributes["source_id"] - 100
        assert rows.tolist() == sorted([node, *literal.edges_beyond(tree, node)])
        assert rows[part.root] == node
        assert_allclose(edge_imbalance(part), edge_imbalance(tree)[rows] * (rows != node), atol=1e-12)


@pytest.mark.parametrize(
    ("node", "message"), [(7, "no node 7"), (-1, "no node"), (4.5, "no node"), (0, "tip")]
)
def test_a_subtree_needs_an_inner_node(node, message):
    with pytest.raises(UsageError, match=message):
        subtree(paper_tree(), node)


def test_subdividing_keeps_the_nodes_and_the_wood():
    tree = paper_tree().with_density([1, 2, 3, 4, 5, 6, 7])
    fine = subdivide(tree, 1)
    assert len(fine) - 1 == 11
    assert fine.length.max() <= 1
    assert_array_equal(fine.xyz[:7], tree.xyz)
    assert_allclose(fine.volume, np.pi * fine.radius**2 * fine.length)
    for column in ("volume", "mass", "length"):
        assert score(fine)[column] == pytest.approx(score(tree)[column])


@pytest.mark.parametrize("max_length", [0, -1, np.nan, np.inf, "short"])
def test_a_section_length_must_be_positive(max_length):
    with pytest.raises(UsageError, match="positive"):
        subdivide(paper_tree(), max_length)


def test_topology_joins_runs_of_wood():
    tree = paper_tree()
    bare = topology(subdivide(tree, 0.3))
    assert_array_equal(bare.xyz, tree.xyz[[0, 1, 2, 3, 4, 6]])
    assert_array_equal(bare.parent, [5, 5, 4, -1, 3, 4])
    assert bare.attributes["path_length"][2] == pytest.approx(1 + 2**0.5)
    assert bare.weight[2] == pytest.approx(tree.weight[2] + tree.weight[5])


def test_topology_keeps_a_link_only_where_the_whole_run_is_one():
    xz = [(0, 0), (0, 1), (1, 1), (2, 2), (0, 1.5), (0, 2), (-1, 2)]
    tree = Tree(xz, [-1, 0, 1, 2, 1, 4, 4], radius=1, link=[0, 0, 1, 0, 1, 0, 0])
    assert topology(tree).link.tolist() == [False, False, False, True, False, False]
