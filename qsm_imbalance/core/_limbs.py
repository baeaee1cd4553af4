"""The limb that a position names. The report highlights it, and a correction moves or drops it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._types import INFERRED, Floats, Ints, Mask
from .._vectors import dot, least_of_each, norm, unit
from ..tree import Tree
from ._branches import main_children
from ._operations import renumbered

_LONG_GAP, _KINK = 0.15, np.radians(30)  # meters; a hidden stretch of a limb runs straight on
_CLEAR_OF_THE_FORK = 0.4  # meters along a limb; nearer to its parent, a position could name either


def limb_starts(tree: Tree) -> Ints:
    """For each edge, the first edge of its limb; for those of the stem, the root.

    At a fork, the child that carries the most wood goes on, and each other one starts a limb. So does a gap
    that a fit bridged with a kink, since what lies beyond may be a neighbor's.
    """
    starts = ~main_children(tree, tree._topology.subtree_sum(tree.volume))
    is_gap = (tree.attributes.get(INFERRED, 0) > 0) & (tree.length > _LONG_GAP)
    heading = unit(tree._edges)
    turns = (dot(heading, heading[tree.parent]) < np.cos(_KINK)) & (tree.parent != tree.root)
    turns |= np.bincount(tree.parent + 1, turns & ~starts, len(tree) + 1)[1:] > 0
    return tree._topology.nearest_marked(starts | is_gap & turns & ~is_gap[tree.parent])


def limb_handles(tree: Tree) -> Floats:
    """For each edge, a position that names its limb in other fits too: on seen wood, near its start.

    A limb that is all inferred is named by its end, where the foliage is that it was made for.
    """
    start = limb_starts(tree)
    along = tree._topology.path_sum(tree.length, restart=start == np.arange(len(tree))) - tree.length / 2
    wanted = np.minimum(
        _CLEAR_OF_THE_FORK + tree.radius[tree.parent[start]], np.bincount(start, tree.length)[start] / 2
    )
    is_unseen = tree.link | (tree.length == 0) | (tree.attributes.get(INFERRED, 0) > 0)
    limb = np.unique(start, return_inverse=True)[1]
    edge = least_of_each(limb, np.where(is_unseen, 2 * tree.length.sum() - along, np.abs(along - wanted)))[
        limb
    ]
    return np.asarray(tree.xyz[edge] - tree._edges[edge] / 2)


def edge_at(tree: Tree, position: Floats) -> tuple[int, float]:
    """The edge whose axis or bark is nearest, and how far the position lies outside its wood."""
    back = -tree._edges
    fraction = np.clip(dot(position - tree.xyz, back) / np.maximum(tree.length**2, 1e-18), 0, 1)
    to_axis = norm(tree.xyz + fraction[:, None] * back - position)
    to_axis[tree.root] = np.inf
    to_bark = to_axis - tree.radius * tree.info.has_volume
    edge = int(np.minimum(to_axis, np.abs(to_bark)).argmin())
    return edge, max(float(to_bark.min()), 0.0)


def carried_by(tree: Tree, edge: int) -> Mask:
    """The edge and all beyond it."""
    return np.asarray(tree._topology.nearest_marked(np.arange(len(tree)) == edge) == edge)


def without_limbs(tree: Tree, starts: Iterable[int]) -> Tree:
    kept = np.ones(len(tree), dtype=bool)
    for start in starts:
        kept &= ~carried_by(tree, start)
    if kept.all():
        return tree
    # A link that led only to a dropped limb goes with it.
    kept &= tree._topology.subtree_sum((kept & ~tree.link).astype(np.float64)) > 0
    info = replace(tree.info, as_read={})
    return tree._replace(np.flatnonzero(kept), parent=renumbered(tree.parent, kept), info=info)
