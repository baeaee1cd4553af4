"""Whether wood that the other survey lacks is really not there, or merely was not seen."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from .._types import Floats, Ints, Mask
from .._vectors import sums
from ..core._branches import main_children
from ..core._nearest import CylinderIndex
from ._bending import Carried
from ._wood import PIECE, Wood

SHARED, ABSENT, UNOBSERVED = range(3)

# Lengths are shares of the tree's size.
_TOUCHING = 0.003  # a point this near to the wood, beside the noise, is on it
_BESIDE = 0.015  # points this near that no other wood explains may be this wood, moved
_VEILED = 0.025  # foliage this near may hide wood, or be taken for it
_SHORTEST = 0.018  # of the empty length that proves wood absent
_STUB = 0.015  # what is left of a limb that is cut at its fork
_STANDS = 0.03  # wood certainly stands if this length beyond it is shown
_STRAYS = 0.2  # of the usual number of points on so much bark; fewer do not show it
_CONTRADICTION = 2.0  # a length with points outweighs this much without
_OUTWEIGHS = 4.0  # empty wood is absent if it bears this many times more absent wood than shown
_IN_VIEW = 0.7  # the share of the limbs around that the other survey must show
_COARSER = 1.2  # a model whose thinnest wood is this much thicker has left out the twigs
_NO_TWIG = 0.4  # of the greatest radius; no model leaves out such wood
_NEIGHBORS = 24


def states(carried: Carried, own: Wood, other: Wood, neighbors: Sequence[Wood]) -> Ints:
    """For each piece, `SHARED`, `ABSENT` from the other survey, or `UNOBSERVED` by it.

    Wood is absent if it ends the branch, its place is empty, like wood around it was seen, and the empty
    stretch is longer than those that the other survey has on wood that certainly stands.
    """
    wood, tree = carried.wood, carried.wood.tree
    is_shown, nearest = _shown(carried, other)
    if neighbors:  # a plot's split may give a limb to another tree
        is_shown |= _touched(wood, neighbors, 3 * carried.noise + _TOUCHING * wood.size)
    is_empty = wood.is_seen & ~is_shown & (nearest > _BESIDE * wood.size) & _could_show(wood, own, other)
    for neighbor in neighbors:
        is_empty &= ~_is_veiled(wood, neighbor)

    stands = tree._topology.subtree_sum(tree.length * is_shown) > _STANDS * wood.size
    proof = tree.length * is_empty * _share_shown(wood, wood.seen, stands & wood.is_seen, is_shown)
    # The slight gain on doubtful wood carries a break back to the last place where wood was shown.
    gain = proof + tree.length * np.where(is_shown, -_CONTRADICTION, 0.01)
    part = _best_subtrees(wood, gain)

    gap = tree._topology.nearest_marked(is_shown | ~stands)
    gaps = sums(gap, proof * stands * (part < 0), len(tree))
    longest_gap = np.percentile(gaps[gaps > 0], 95) if gaps.any() else 0
    proofs = sums(part[part >= 0], proof[part >= 0], len(tree))
    is_absent = np.append(proofs > max(_SHORTEST * wood.size, 2 * longest_gap), False)[part]
    is_absent &= _in_view(wood, part, is_absent, is_shown)
    # A fit may hang a branch that still stands on one that is gone. Only that branch is spared.
    is_absent &= ~(stands & (tree._topology.subtree_sum(gain) < 0))
    gone = tree._topology.subtree_sum(tree.volume * is_absent)
    kept = tree._topology.subtree_sum(tree.volume * (is_shown & ~is_absent))
    is_absent |= is_empty & (gone > _OUTWEIGHS * kept)
    is_shared = is_shown | (stands & wood.is_seen)
    return np.where(is_absent, ABSENT, np.where(is_shared, SHARED, UNOBSERVED))


def stem_is_shown(wood: Wood, others: Sequence[Wood]) -> bool:
    """Whether the other survey has this tree's thick wood, though not as a tree of its own."""
    is_shown = _touched(wood, others, _TOUCHING * wood.size) if others else ~wood.is_seen
    return bool(np.average(is_shown[wood.seen], weights=wood.tree.volume[wood.seen]) > 0.5)


def _shown(carried: Carried, other: Wood) -> tuple[Mask, Floats]:
    """The pieces that the other survey shows; and for each piece, the least distance of its own marks."""
    wood, marks, is_paired = carried.wood, _marks(other), carried.partner >= 0
    bark, density = wood.tree.radius * wood.tree.length, 0.0
    if is_paired.any():  # the bark that closes over a limb's place must not pass for the limb
        distance = _nearest_pieces(wood, np.flatnonzero(is_paired), marks)[1]
        is_taken = distance < 3 * carried.noise + other.spacing / 2
        marks, density = marks[~is_taken], is_taken.sum() / bark[is_paired].sum()
    piece, distance = _nearest_pieces(wood, wood.seen, marks)
    count = sums(piece, distance < 3 * carried.noise + _TOUCHING * wood.size, len(bark))
    nearest = np.full(len(bark), np.inf)
    np.minimum.at(nearest, piece, distance)
    return is_paired | (count > _STRAYS * density * bark), nearest


def _touched(wood: Wood, others: Sequence[Wood], within: float) -> Mask:
    piece, distance = _nearest_pieces(wood, wood.seen, np.concatenate([_marks(each) for each in others]))
    return sums(piece, distance < within, len(wood.tree)) > 0


def _marks(wood: Wood) -> Floats:
    """Where a survey shows wood: its model, and its points, which also show what the fit has missed."""
    sample = wood.tree.info.sample
    points = [] if sample is None else [sample.of_kind("wood"), sample.of_kind("left out")]
    return np.concatenate([wood.middle[wood.seen], *points])


def _nearest_pieces(wood: Wood, among: Ints, marks: Floats) -> tuple[Ints, Floats]:
    tree = wood.tree
    index = CylinderIndex(tree.xyz[among], tree.xyz[tree.parent[among]], tree.radius[among])
    found, _, distance = index.nearest(marks, solid=True, within=2 * _BESIDE * wood.size)
    return among[found], np.where(found < 0, np.inf, distance)


def _could_show(wood: Wood, own: Wood, other: Wood) -> Mask:
    """Where neither foliage nor the other model's lack of twigs explains an empty place."""
    could = ~_is_veiled(wood, other)
    if len(other.tree.info.leaves) < len(own.tree.info.leaves) / 4:  # what it lacks may be only leaves
        could &= (own.tree.radius > own.spacing) | ~_is_veiled(own, own)
    own_thinnest, thinnest = (np.percentile(each.tree.radius[each.seen], 2) for each in (own, other))
    if other.tree.info.sample is None and thinnest > _COARSER * own_thinnest:
        could &= wood.tree.radius > min(_COARSER * thinnest, _NO_TWIG * wood.tree.radius.max())
    return could


def _is_veiled(wood: Wood, by: Wood) -> Mask:
    distance = KDTree(by.tree.info.leaves).query(wood.middle, distance_upper_bound=_VEILED * wood.size)[0]
    return np.asarray(np.isfinite(distance))


def _share_shown(wood: Wood, asking: Ints, witnesses: Mask, is_shown: Mask) -> Floats:
    """For the pieces that ask, how many of the witnesses nearest to them the other survey shows."""
    share = np.zeros(len(wood.tree))
    if count := min(_NEIGHBORS, int(witnesses.sum())):
        near = KDTree(wood.middle[witnesses]).query(wood.middle[asking], range(1, count + 1))[1]
        share[asking] = is_shown[witnesses][near].mean(axis=1)
    return share


def _best_subtrees(wood: Wood, gain: Floats) -> Ints:
    """The subtrees with the greatest sum of `gain`: for each piece the first piece of its own, or −1."""
    topology, parent = wood.tree._topology, wood.tree.parent.tolist()
    whole = (topology.subtree_sum(gain) - PIECE * wood.size / 2).tolist()
    in_parts, is_cut = [0.0] * len(parent), np.zeros(len(parent), dtype=bool)
    for piece in topology.order[:0:-1].tolist():
        is_cut[piece] = whole[piece] > in_parts[piece]
        in_parts[parent[piece]] += max(whole[piece], in_parts[piece])
    cuts_above = topology.path_sum(is_cut.astype(np.float64))
    return np.where(cuts_above > 0, topology.nearest_marked(is_cut & (cuts_above == 1)), -1)


def _in_view(wood: Wood, part: Ints, is_absent: Mask, is_shown: Mask) -> Mask:
    """A shadow, or the scan's edge, takes all limbs in a region, wherever they enter it.

    A storm or a saw takes one from among the others, or several at their forks.
    """
    asking = is_absent & wood.is_seen
    is_witness = wood.is_limb & (is_shown | (part >= 0) & ~_is_at_a_fork(wood, is_shown)[part])
    share = _share_shown(wood, np.flatnonzero(asking), is_witness, is_shown)
    for limb in np.unique(part[asking & wood.is_limb]):
        own = np.flatnonzero(asking & (part == limb))
        share[own] = _share_shown(wood, own, is_witness & (part != limb), is_shown)[own]
    volume = wood.tree.volume[asking]
    seen, total = (sums(part[asking], each, len(part) + 1) for each in (share[asking] * volume, volume))
    return np.asarray(seen > _IN_VIEW * total)[part]


def _is_at_a_fork(wood: Wood, is_shown: Mask) -> Mask:
    """The pieces that begin within a stub's length of a fork at which shown wood goes on."""
    tree, topology = wood.tree, wood.tree._topology
    leaves_the_way = ~main_children(tree, topology.subtree_sum(tree.volume * is_shown))
    fork = tree.parent[topology.nearest_marked(leaves_the_way)]
    stub = topology.path_sum(tree.length, restart=leaves_the_way) - tree.length
    return np.asarray(stub < tree.radius[fork] + _STUB * wood.size)
