"""How thick hidden wood is: as thick, for what it carries, as the wood that was seen."""

import numpy as np
from scipy.spatial import KDTree

from .._jit import compiled
from .._types import Floats, Ints
from .._vectors import sums
from ..skeleton._radii import eased
from ..tree import Tree

# In real models, a radius goes with about these powers of the way to the farthest tip and the space carried.
_BY_REACH, _BY_LOAD = 0.5, 0.28
_LIMB = 0.9  # a limb's radius against a stem's, for the same reach and load
# A fit thins out toward its ends. Its radius counts for nothing where this share of the reach is inferred.
_STEM_DOUBTED, _LIMB_DOUBTED = 1 / 3, 2 / 3
_TOO_THIN = (0.6, 0.95)  # of the expected radius: wood that comes nearer to it was likely measured
_STOUTEST = 1.5  # against the expected radius; beyond it, a stub was fitted too thick
_STIFFNESS = 3.0  # against that of unsure wood in full clutter
_FOOT = (0.4, 0.8)  # of the fit's whole reach: toward the foot it holds, however much is hidden


def tapered(seen: Tree, xyz: Floats, parent: Ints, cells: Floats) -> Tree:
    """The tree that carries `cells`. Its first nodes are `seen`'s, which get no thinner."""
    whole, added = Tree(xyz, parent, radius=1), (0, len(xyz) - len(seen))
    topology, fitted, reach = whole._topology, np.pad(seen.radius, added), _reach(whole)
    nearest = np.asarray(KDTree(xyz).query(cells)[1])
    load = topology.subtree_sum(sums(nearest, np.ones(len(cells)), len(xyz))) + 1
    is_stem = topology.subtree_sum(1.0 * (np.arange(len(xyz)) == xyz[:, 2].argmax())) > 0
    seen_reach = np.pad(_reach(seen), added)
    hidden = 1 - seen_reach / reach
    doubt = np.minimum(hidden / np.where(is_stem, _STEM_DOUBTED, _LIMB_DOUBTED), 1)
    doubt *= np.interp(seen_reach / seen_reach.max(), _FOOT, (1, 0))

    expected = reach**_BY_REACH * load**_BY_LOAD * np.where(is_stem, 1, _LIMB)
    trust = np.pad(seen.volume, added) * (1.05 - doubt)
    expected *= np.quantile(fitted / expected, 0.5, weights=trust, method="inverted_cdf")
    radius = fitted + doubt * np.interp(fitted / expected, _TOO_THIN, (1, 0)) * (expected - fitted)
    # New wood takes after the wood that it grows from.
    host = topology.nearest_marked(np.arange(len(xyz)) < len(seen))[len(seen) :]
    radius[len(seen) :] *= np.where(host == whole.root, 1, np.minimum(radius / expected, _STOUTEST)[host])
    tree = Tree(xyz, parent, radius=_within_parents(parent, topology.order, radius, fitted))
    # A stem that was fitted as a twig has a twig's kinks.
    sure = np.where(is_stem & (fitted > 0), fitted / np.maximum(tree.radius, 1e-12), 1) ** 2
    return Tree(eased(tree, sure, ~is_stem, _STIFFNESS), parent, radius=tree.radius)


def _reach(tree: Tree) -> Floats:
    """From the middle of each edge to its farthest tip, along the wood."""
    return np.maximum(_farthest(tree.parent, tree._topology.order, tree.length) + tree.length / 2, 1e-12)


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
