"""The properties that Kersting, Kühn and Fischer prove for the eight indices."""

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from qsm_imbalance import Tree, edge_imbalance
from qsm_imbalance.core._balance import balance
from qsm_imbalance.core._indices import node_imbalance, subtree_centroids
from qsm_imbalance.core._operations import subdivide
from tests.core import literal
from tests.core.trees import (
    any_trees,
    grafted,
    indices,
    lattice_trees,
    moved,
    random_trees,
    rotated,
    seeded,
    seeds,
    twelve_values,
)


def totals(tree):
    """What each of the eight indices is a mean over."""
    return np.repeat([tree.weight.sum(), tree.length.sum()], 4)


def assert_same(actual, expected):
    assert_allclose(actual, expected, rtol=0, atol=1e-10)


@seeded
@given(random_trees, st.tuples(*[st.floats(-100, 100)] * 3))
def test_shifting(tree, shift):
    assert_same(twelve_values(moved(tree, tree.xyz + shift)), twelve_values(tree))


@seeded
@given(any_trees, seeds)
def test_any_rotation_keeps_the_indices(tree, seed):
    assert_same(indices(rotated(tree, seed)), indices(tree))


@seeded
@given(random_trees, st.floats(0, 7), st.sampled_from([1, -1]))
def test_turning_and_mirroring_horizontally_keep_the_root_values_too(tree, angle, mirror):
    xyz = Rotation.from_euler("z", angle).apply(tree.xyz * (mirror, 1, 1))
    assert_same(twelve_values(moved(tree, xyz)), twelve_values(tree))


@seeded
@given(random_trees, st.floats(-8, 8))
def test_resizing(tree, power):
    resized = Tree(tree.xyz * 10**power, tree.parent, radius=tree.radius * 10**power)
    assert_same(twelve_values(resized), twelve_values(tree))


@seeded
@given(any_trees, st.integers(0, 99), st.floats(0.001, 0.999))
def test_subdividing_one_edge_anywhere(tree, pick, share):
    edges = np.flatnonzero(tree.length)
    node = edges[pick % len(edges)]
    above = tree.parent[node]
    parent, weight = np.append(tree.parent, above), np.append(tree.weight, tree.weight[node] * share)
    parent[node], weight[node] = len(tree), tree.weight[node] * (1 - share)
    point = tree.xyz[above] + share * (tree.xyz[node] - tree.xyz[above])
    assert_same(indices(Tree(np.vstack([tree.xyz, point]), parent, weight)), indices(tree))


@seeded
@given(any_trees, st.floats(0.05, 3))
def test_subdividing_every_edge(tree, max_length):
    assert_same(indices(subdivide(tree, max_length)), indices(tree))


@seeded
@given(any_trees, any_trees)
def test_proportionality(first, second):
    joined = grafted(first, first.root, second)
    expected = (indices(first) * totals(first) + indices(second) * totals(second)) / totals(joined)
    assert_same(indices(joined), expected)


@seeded
@given(random_trees, random_trees, st.integers(0, 99))
def test_local_proportionality(stock, scion, pick):
    # A balanced subtree, turned and stretched onto the same centroid, leaves all below it as it was.
    def load(tree):
        return subtree_centroids(tree)[0][tree.root] - tree.xyz[tree.root]

    other = balance(scion)
    turn = Rotation.align_vectors(load(scion), load(other))[0]
    stretch = np.linalg.norm(load(scion)) / np.linalg.norm(load(other))
    other = moved(other, turn.apply(other.xyz * stretch))
    before, after = (grafted(stock, pick % len(stock), subtree) for subtree in (scion, other))
    change = indices(before) * totals(before) - indices(after) * totals(after)
    local_change = indices(scion) * totals(scion) - indices(other) * totals(other)
    assert_same(change / totals(before), local_change / totals(before))


@seeded
@given(random_trees, st.integers(0, 99))
def test_sensitivity_to_linearity(tree, pick):
    edges = np.flatnonzero(tree.length)
    node = edges[pick % len(edges)]
    xyz = tree.xyz.copy()
    xyz[[node, *literal.edges_beyond(tree, node)]] += 1e11 * (xyz[node] - xyz[tree.parent[node]])
    assert indices(Tree(xyz, tree.parent, radius=tree.radius)).max() < 1e-4


@seeded
@given(random_trees, st.floats(-6, 0), seeds)
def test_sensitivity_to_node_imbalance(tree, power, seed):
    straight = balance(tree)
    tips = [v for v in range(len(tree)) if v not in tree.parent and tree.parent[v] != tree.root]
    assume(tips)
    xyz = straight.xyz.copy()
    xyz[tips[0]] += 10**power * np.random.default_rng(seed).normal(size=3)
    assert indices(moved(straight, xyz)).min() > 10 * indices(straight).max()


@seeded
@given(lattice_trees())
def test_zero_exactly_when_every_node_is_balanced(tree):
    assume(tree.length[1:].all() and tree.weight[1:].all())
    for column, statistic in enumerate(("A", "alpha", "M", "mu")):
        balanced = node_imbalance(tree, statistic).max() < 1e-12
        assert (indices(tree)[[column, column + 4]] < 1e-12).tolist() == [balanced, balanced]


@seeded
@given(any_trees)
def test_ranges_and_the_order_of_the_statistics(tree):
    assert (indices(tree) >= 0).all()
    assert (indices(tree) < np.tile([np.pi, np.pi / 2, 2, 1], 2)).all()
    for values in (edge_imbalance, node_imbalance):
        a, alpha, m, mu = (values(tree, statistic) for statistic in ("A", "alpha", "M", "mu"))
        for low, high in ((0, mu), (mu, alpha), (alpha, a), (a, np.pi), (mu, m), (m, 2), (mu, 1)):
            assert np.all(low <= high + 1e-14)
