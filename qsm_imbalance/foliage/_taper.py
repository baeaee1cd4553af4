"""How thick hidden wood is: as thick, for what it carries, as the wood that was seen."""

import numpy as np

from .._jit import compiled
from .._types import Floats, Ints
from ..core._pipe_model import carried_length
from ..tree import Tree

# A radius goes with these powers of the way to the farthest tip, and of the length of all that it carries.
_BY_REACH, _BY_LOAD = 0.5, 0.22
_DOUBT = 1.5


def with_taper(seen: Tree, xyz: Floats, parent: Ints) -> Floats:
    """The radii of a tree whose first nodes are those of `seen`."""
    whole, count = Tree(xyz, parent, radius=1), len(seen)
    reach = _reach(whole)
    expected = reach**_BY_REACH * carried_length(whole) ** _BY_LOAD
    hidden = np.ones(len(whole))
    hidden[:count] = np.minimum(_DOUBT * (1 - _reach(seen) / np.maximum(reach[:count], 1e-300)), 1)
    ratio = seen.radius / np.maximum(expected[:count], 1e-300)
    expected *= np.quantile(ratio, 0.5, weights=seen.volume, method="inverted_cdf")
    radius = np.pad(seen.radius, (0, len(whole) - count))
    radius += hidden * np.maximum(expected - radius, 0)
    return _within_parents(
        parent, whole._topology.order, radius, np.pad(seen.radius, (0, len(whole) - count))
    )


def _reach(tree: Tree) -> Floats:
    """From the middle of each edge to its farthest tip, along the wood."""
    return _farthest(tree.parent, tree._topology.order, tree.length) + tree.length / 2


@compiled
def _farthest(parent: Ints, order: Ints, length: Floats) -> Floats:
    farthest = np.zeros(len(parent))
    for node in order[:0:-1]:
        farthest[parent[node]] = max(farthest[parent[node]], farthest[node] + length[node])
    return farthest


@compiled
def _within_parents(parent: Ints, order: Ints, radius: Floats, least: Floats) -> Floats:
    for node in order[1:]:
        if parent[node] != order[0]:
            radius[node] = max(min(radius[node], radius[parent[node]]), least[node])
    return radius
