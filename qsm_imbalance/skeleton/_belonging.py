"""Which of the strands are this tree's, and which a neighbor's or a shrub's."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from .._graphs import adjacency, nearest_others, pieces, spanning
from .._types import Floats, Ints, Mask
from .._vectors import angle, least_of_each, norm, sums, unit
from ._fitting import cylinders
from ._mending import seniority
from ._strands import Strands

# Lengths, as shares of the tree's size.
_TOUCHING = 0.015
_SHORT_GAP = 0.06  # which a small piece may cross in any direction
_LONGEST_GAP = 0.25
_LARGE = 0.15  # the extent of a piece that needs a limb to carry it
_STOOL = 0.12
_CONE = 0.7  # radians


def clusters(strands: Strands, step: float, size: float) -> Ints:
    """Each strand's cluster: the strands that touch it, those that touch them, and so on."""
    rank, reach = seniority(strands)[strands.strand], max(2.5 * step, _TOUCHING * size)
    host = cylinders(strands, strands.radius, rank).nearest(strands.xyz, below=rank, solid=True, within=reach)
    node = np.flatnonzero(host[0] >= 0)
    on_bark = np.column_stack([node, strands.edges[host[0][node]]])
    close = KDTree(strands.xyz).query_pairs(reach, output_type="ndarray")
    return pieces(strands.strand[np.concatenate([on_bark, close])], len(strands))


def own_strands(strands: Strands, round_: Mask, step: float, size: float) -> Mask:
    """The strands that grow from the base, which is node 0, if need be across gaps.

    A small piece goes with its nearest neighbors. A large or remote one must point back to wood that could
    carry it, and one that stands on the ground must be a stem of the same stool.
    """
    cluster = clusters(strands, step, size)
    count, piece = cluster.max() + 1, cluster[strands.strand]
    if count == 1:
        return np.ones(len(strands), dtype=bool)
    girth = np.median(strands.around(strands.radius, 4), axis=0)
    low, high = np.full((count, 3), np.inf), np.full((count, 3), -np.inf)
    np.minimum.at(low, piece, strands.xyz)
    np.maximum.at(high, piece, strands.xyz)
    extent = norm(high - low)
    up = strands.tangent(12)[0]
    bottom = least_of_each(piece, strands.xyz @ up)
    offset = strands.xyz[bottom] - strands.xyz[0]
    standing = offset @ up < 0.04 * size
    tubes = sums(piece, strands.edge_length * round_ * (girth > girth[0] / 5), count)

    own = standing & (norm(offset) < _STOOL * size) & (tubes > _LARGE * size)
    own[piece[0]] = True
    gaps = _short_gaps(strands.xyz, piece, max(_SHORT_GAP * size, 6 * step))
    leads = own | standing | (extent > _LARGE * size)
    untested = np.ones(len(piece), dtype=bool)
    while True:
        leader = dijkstra(gaps, False, np.flatnonzero(leads), True, min_only=True)[2]
        kept = (leader >= 0) & own[np.maximum(leader, 0)]
        hosts = np.flatnonzero(kept[piece] & untested)
        untested[hosts] = False
        waiting = (leads | (leader < 0)) & ~kept & ~standing
        reach = np.where(waiting, np.minimum(_LONGEST_GAP * size, 4 * step + 2 * extent), 0)
        carried = _carried(strands, girth, cluster, reach, hosts)
        if not len(carried):
            carried = np.flatnonzero(waiting & (extent < _LARGE * size) & _enclosed(strands.xyz, piece, kept))
        if not len(carried):
            return np.asarray(kept[cluster])
        own[carried] = leads[carried] = True


def _enclosed(xyz: Floats, piece: Ints, kept: Mask) -> Mask:
    """The pieces that lie mostly over or under the kept wood's crown."""
    turn = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    reach = xyz[:, :2] @ np.stack([np.cos(turn), np.sin(turn)])
    inside = (reach <= reach[kept[piece]].max(axis=0)).all(axis=1)
    return sums(piece, inside - 0.5, len(kept)) > 0


def _short_gaps(xyz: Floats, piece: Ints, longest: float) -> "csr_array[np.float64]":
    """The graph of the shortest links between the pieces."""
    asking = np.flatnonzero(piece != np.bincount(piece).argmax())
    here, there, gap = map(np.concatenate, zip(*nearest_others(xyz, piece, asking), strict=True))
    pairs, gap = np.column_stack([piece[here], piece[there]])[gap < longest], gap[gap < longest]
    best = spanning(pairs, piece.max() + 1, gap)
    return adjacency(pairs[best], piece.max() + 1, gap[best] ** 2)


def _carried(strands: Strands, girth: Floats, cluster: Ints, reach: Floats, hosts: Ints) -> Ints:
    """The clusters whose thickest or lowest end points, within their reach, at a host thick enough."""
    piece, thick = cluster.repeat(2), girth[strands.ends]
    length = strands.total(strands.edge_length).repeat(2)
    longest = length[least_of_each(piece, -length)][piece]
    thick = thick * np.minimum(3 * length / longest, 1)  # a stub's radius says little
    member, nodes = cluster[strands.strand], np.bincount(cluster[strands.strand])
    usual = sums(member, girth, len(nodes)) / nodes
    is_heel = thick > np.minimum(0.7 * thick[least_of_each(piece, -thick)], 1.2 * usual)[piece]
    is_heel[least_of_each(piece, strands.xyz[strands.ends, 2])] = True
    # Among the many ends of a whole crown, some point at the tree by chance. Only its trunk's counts.
    share = sums(member, strands.support, len(nodes)) / strands.support.sum()
    is_crown = ((share > 0.08) & (share < 0.45) & (np.bincount(cluster) > 15))[piece]
    trunk = least_of_each(cluster, -strands.total(strands.support * strands.radius))
    butt = 2 * trunk + (girth[strands.last] > girth[strands.first])[trunk]
    is_heel = np.where(is_crown, np.arange(len(piece)) == butt[piece], is_heel)
    heels = np.flatnonzero(is_heel & (reach[piece] > 0))
    middle = sums(member, strands.xyz, len(nodes)) / nodes[:, None]
    overall = unit(strands.xyz[strands.ends] - middle[piece])
    outward, carried = np.stack([strands.outward(3), strands.outward(15), overall], axis=1), []
    for heel in heels.tolist():
        way = strands.xyz[hosts] - strands.xyz[strands.ends[heel]]
        able = (norm(way) < reach[piece[heel]]) & (
            girth[hosts] > (0.8 if is_crown[heel] else 0.5) * thick[heel]
        )
        if (angle(unit(way[able, None]), outward[heel]) < (_CONE / 2 if is_crown[heel] else _CONE)).any():
            carried.append(piece[heel])
    return np.array(carried, dtype=np.int64)
