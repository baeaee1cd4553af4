import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

from qsm_imbalance import Tree
from qsm_imbalance.core._balance import balance
from qsm_imbalance.samples._grower import grow_tree
from tests.core.trees import UTM, any_trees, indices, large_tree, moved, random_trees, rotated, seeded


def sister_products(tree):
    """Dot products of sister edges: with the lengths, they fix the angles."""
    sisters = np.argsort(tree.parent, kind="stable")[1:]
    edges = tree.xyz[sisters] - tree.xyz[tree.parent[sisters]]
    return np.concatenate(
        [
            (edges[gap:] * edges[:-gap]).sum(axis=1)[
                tree.parent[sisters[gap:]] == tree.parent[sisters[:-gap]]
            ]
            for gap in (1, 2, 3)
        ]
    )


def assert_balances(tree):
    balanced = balance(tree)
    assert indices(balanced).max() <= 1e-8
    assert_array_equal(balanced.xyz[tree.root], tree.xyz[tree.root])
    assert_array_equal(balanced.parent, tree.parent)
    assert_allclose(balanced.weight, tree.weight, rtol=1e-14)
    length = np.linalg.norm(balanced.xyz - balanced.xyz[tree.parent], axis=1) * (tree.parent >= 0)
    assert_allclose(length, tree.length, rtol=1e-9, atol=1e-8)
    assert_allclose(sister_products(balanced), sister_products(tree), rtol=1e-9, atol=1e-8)


@seeded
@given(any_trees)
def test_any_small_tree(tree):
    assert_balances(tree)


@pytest.mark.parametrize("aside", [0, 1e-17, 1e-15, 1e-13, 1e-9])
@pytest.mark.parametrize("seed", [None, 1, 2])
def test_a_centroid_that_lies_backwards(aside, seed):
    tree = Tree([(0, 0), (0, 1), (aside, -3), (1, -4), (-1, -4)], [-1, 0, 1, 2, 2], radius=1)
    assert_balances(tree if seed is None else rotated(tree, seed))


@pytest.mark.parametrize("shape", ["bushy", "chain"])
def test_half_a_million_edges(shape):
    xyz, parent, radius = large_tree(500_000, shape)
    assert_balances(Tree(xyz, parent, radius=radius))


def test_short_cylinders_at_map_coordinates():
    tree = grow_tree(1, "crooked", height=2, step=0.01)
    assert_balances(moved(tree, tree.xyz + UTM))


@seeded
@given(random_trees)
def test_a_balanced_tree_stays_as_it_is(tree):
    balanced = balance(tree)
    assert_allclose(balance(balanced).xyz, balanced.xyz, rtol=0, atol=1e-9)


def test_the_smallest_turn_is_taken():
    tree = Tree([(0, 0, 0), (0, 0, 1), (2, 1, 1), (2, -1, 1)], [-1, 0, 1, 1], radius=1)
    assert_allclose(balance(tree).xyz, [(0, 0, 0), (0, 0, 1), (0, 1, 3), (0, -1, 3)], atol=1e-14)
