import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from qsm_imbalance import Tree, score
from qsm_imbalance._errors import InputError
from qsm_imbalance._topology import Topology
from tests.core import literal
from tests.core.trees import random_tree

FORK = {"xyz": [(0, 0, 2), (0, 0, 0), (3, 0, 6), (0, 1, 2)], "parent": [1, -1, 0, 0]}


def test_nodes_keep_their_order_and_edges_are_cylinders():
    tree = Tree(**FORK, radius=[2, np.nan, 1, 1])
    assert tree.root == 1
    assert_array_equal(tree.xyz, FORK["xyz"])
    assert_array_equal(tree.length, [2, 0, 5, 1])
    assert_allclose(tree.weight / np.pi, [8, 0, 5, 1])
    assert_allclose(Tree(**FORK, weight=tree.weight).radius, [2, 0, 1, 1])


def test_the_second_of_two_coordinates_points_up():
    assert_array_equal(Tree([(1, 2), (3, 4)], [-1, 0], radius=1).xyz, [(1, 0, 2), (3, 0, 4)])


def test_density_turns_volume_into_mass():
    tree = Tree(**FORK, weight=[1, 0, 2, 3])
    even, uneven = tree.with_density(600), tree.with_density([1, 0, 10, 100])
    assert (score(even)["volume"], score(even)["mass"], score(even)["weighting"]) == (6, 3600, "mass")
    assert score(even)["A_w"] == pytest.approx(score(tree)["A_w"])
    assert score(uneven)["A_w"] == score(Tree(**FORK, weight=[1, 0, 20, 300]))["A_w"]
    assert_array_equal(uneven.with_density(2).weight, [2, 0, 4, 6])


@pytest.mark.parametrize("copy", [lambda tree: tree, lambda tree: pickle.loads(pickle.dumps(tree))])
def test_a_tree_is_read_only(copy):
    tree = copy(Tree(**FORK, radius=1, attributes={"branch": [1, 1, 1, 2]}))
    for array in (tree.xyz, tree.parent, tree.weight, tree.radius, tree.length, tree.attributes["branch"]):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(AttributeError, match="read-only"):
        tree.xyz = None


def test_the_callers_arrays_stay_their_own():
    xyz, radius = np.array(FORK["xyz"], dtype=float), np.ones(4)
    tree = Tree(xyz, FORK["parent"], radius=radius)
    xyz[0] = 9
    assert_array_equal(tree.xyz, FORK["xyz"])
    assert_array_equal(radius, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"xyz": [(0, 0, 0)], "parent": [-1]}, "at least 2 nodes"),
        ({"xyz": np.zeros((4, 4))}, r"shape \(n, 3\)"),
        ({"xyz": [(0, 0), (1,)]}, "array of numbers"),
        ({"xyz": [(0, 0), (0, 1), (np.nan, 2), (1, 1)]}, "Node 2 has a missing"),
        ({"xyz": np.ones((4, 3))}, "no length"),
        ({"parent": [1, -1, 0]}, "each of the 4 nodes"),
        ({"parent": [1, -1, 0, 4]}, "Node 3 has parent 4"),
        ({"parent": [1, -1, 0, 0.5]}, "Node 3 has parent 0.5"),
        ({"parent": [1, -1, 0, -1]}, "nodes 1, 3 all have it"),
        ({"parent": [1, 2, 0, 0]}, "none has it"),
        ({"parent": [1, -1, 3, 2]}, "Nodes 2, 3 form a cycle"),
        ({"parent": [1, -1, 0, 3]}, "3 form a cycle"),
        ({"radius": [1, 1, -2, 1]}, "Node 2 has radius -2"),
        ({"radius": [1, 1, 1]}, "each of the 4 nodes"),
        ({"radius": None}, "needs 'weight' or 'radius'"),
        ({"radius": 0}, "no weight"),
        ({"weight": [1, 1, 1, np.inf]}, "Node 3 has weight inf"),
        ({"weight": 1, "link": [0, 0, 1, 0]}, "Node 2 is a link"),
        ({"density": -1}, "density -1"),
        ({"attributes": {"branch": [1]}}, "Attribute 'branch'"),
    ],
)
def test_bad_arrays_are_refused_with_the_place(change, message):
    with pytest.raises(InputError, match=message):
        Tree(**(FORK | {"radius": 1} | change))


@pytest.mark.parametrize("seed", range(5))
def test_sums_up_and_down_the_tree(seed):
    tree = random_tree(seed, 30)
    topology, values = Topology(tree.parent), np.arange(30.0)
    inside = np.eye(30, dtype=bool)
    for node in range(30):
        inside[node, literal.edges_beyond(tree, node)] = True
    assert_array_equal(topology.subtree_sum(values), inside @ values)
    assert_array_equal(topology.path_sum(values), values @ inside)
    position, size = topology.preorder()
    assert_array_equal((position >= position[:, None]) & (position < (position + size)[:, None]), inside)
