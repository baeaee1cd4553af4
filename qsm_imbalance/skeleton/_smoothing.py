"""Where the points do not pin the wood down, it takes the smoothest course that its thickness allows."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import splu

from .._graphs import heaviest_paths
from .._types import Floats
from ..tree import Tree

_REACH = 10  # in radii


def eased(tree: Tree, sure: Floats, clutter: float) -> Floats:
    """The nodes, with the bends of unsure wood evened out. Thick wood drags thin wood along.

    A way through clutter hops from twig to twig, and its zigzag would count as imbalance.
    """
    if not clutter:
        return tree.xyz
    reach = _REACH * clutter * tree.radius * (1 - sure)
    order, starts = heaviest_paths(tree.parent, tree.volume)
    after = order[~starts]
    after = after[tree.parent[tree.parent[after]] >= 0]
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
