"""Where the points do not pin the wood down, it takes the smoothest course that its thickness allows."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import splu

from .._types import Floats, Mask
from .._vectors import least_of_each
from ..tree import Tree

_REACH = 10  # in radii; the length over which the bends of unsure wood in full clutter are evened out


def eased(tree: Tree, sure: Floats, joins: Mask, clutter: float) -> Floats:
    """The nodes, with the bends of unsure wood evened out. Thick wood drags thin wood along.

    A path through clutter hops from twig to twig, and its zigzag would count as imbalance.
    """
    if not clutter:
        return tree.xyz
    reach = _REACH * clutter * tree.radius * (1 - sure)
    # The path goes on along its strand, unless a branch carries far more.
    after = least_of_each(tree.parent, -tree._topology.subtree_sum(tree.volume) * np.where(joins, 0.2, 1))
    after = after[(after != tree.root) & (tree.parent[after] != tree.root)]
    node = tree.parent[after]
    length = np.maximum(tree.length, np.median(tree.length) / 4)
    mass = tree.radius**2 * length * (1 + 100 * sure**2)
    stencil = np.stack([1 / length[node], -1 / length[node] - 1 / length[after], 1 / length[after]])
    stencil *= tree.radius[after] * reach[node] ** 2 / np.sqrt((length[node] + length[after]) / 2)
    places = np.tile(np.arange(len(node)), 3), np.concatenate([tree.parent[node], node, after])
    bends = csr_array((stencil.ravel(), places), shape=(len(node), len(tree)))
    mass[tree.root] = 1e3 * mass.sum()
    stiffness = bends.T @ bends
    return tree.xyz - splu((diags_array(mass) + stiffness).tocsc()).solve(stiffness @ tree.xyz)
