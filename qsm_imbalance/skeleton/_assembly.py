"""From loose strands to one rooted tree: each strand grows from where its axis, run backward, meets another."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._topology import Topology
from .._types import Floats, Ints, Mask
from ._arborescence import cheapest_arborescence, shortest_paths
from ._fitting import cylinders
from ._mending import seniority
from ._strands import Strands, angle, between, dot, least_of_each, norm, unit


@dataclass(frozen=True)
class Skeleton:
    """A rooted tree whose nodes lie on the strands: `along` the way from the node `edge` to the next."""

    edge: Ints
    along: Floats
    parent: Ints
    joins: Mask
    """The nodes whose parent lies on another strand."""
    gaps: int
    scraps: int

    def at_nodes(self, values: Floats) -> Floats:
        return between(values, self.edge, self.along)


@dataclass(frozen=True)
class _Forks:
    """Places where an end of one strand could grow from an edge of another."""

    end: Ints
    edge: Ints
    along: Floats
    gap: Floats
    turn: Floats
    """The angle from the edge, as it is stored, to the branch."""
    cost: Floats
    cost_reversed: Floats


def assemble(strands: Strands, round_: Mask, clean: Floats, step: float, *, drop_scraps: bool) -> Skeleton:
    """One tree, rooted at node 0 of the strands."""
    forks = _candidates(strands, step)
    child, host = forks.end // 2, strands.strand[forks.edge]
    lean = _outward_evidence(strands, step)
    forward = forks.cost + np.maximum(np.where(forks.end % 2, 1, -1) * lean[child], 0)
    # A strand may also be the two arms of a fork, and so hang by its middle from the end of another.
    backward = forks.cost_reversed + 4 + np.maximum(np.where(forks.end % 2, -1, 1) * lean[child], 0)
    parents, children = np.concatenate([host, child]), np.concatenate([child, host])
    flipped = lean < 0
    for _ in range(2):  # branches point the way their parent does, which is known only once it is attached
        flipped[0] = False
        turn = np.where(flipped[host], np.pi - forks.turn, forks.turn)
        cost = np.concatenate([forward + 2 * np.maximum(turn - 1.2, 0), backward])
        chosen = cheapest_arborescence(parents, children, cost, 0)
        by_end = chosen[chosen < len(child)]
        flipped[child[by_end]] = forks.end[by_end] % 2
    arcs, chosen = chosen, chosen % len(child)

    # Amid leaves the cheapest forks make long detours, which wood does not: there, allow shortcuts.
    cluttered = np.where(round_, 0, 1 - clean)
    doubt = np.minimum(cluttered[strands.ends[forks.end]], np.maximum(cluttered[forks.edge], 0.5))
    bridged = np.zeros(len(strands))
    bridged[children[arcs]] = np.clip(forks.gap[chosen] / 2 - 1, 0, 1)
    doubt = np.maximum(doubt, BR * bridged[child])
    spare = np.setdiff1d(np.flatnonzero((doubt > 0.1) & (child != host)), chosen)
    toll = np.concatenate([np.zeros(len(chosen)), TOLL * step * (1 + forks.cost[spare]) / doubt[spare] ** 2])
    return _grafted(strands, forks, np.concatenate([chosen, spare]), toll, round_, step, drop_scraps)


TOLL = 1
BR = 0.5
ANG = 2


def _outward_evidence(strands: Strands, step: float) -> Floats:
    """Positive where a strand, as stored, runs away from the base and gets thinner."""
    remoteness = norm(strands.xyz - strands.xyz[0])
    away = (remoteness[strands.last] - remoteness[strands.first]) / (
        strands.total(strands.edge_length) + step
    )
    girth = np.log(strands.around(strands.radius, 3).mean(axis=0) + step / 8)
    evidence: Floats = 2 * away + 4 * (girth[strands.first] - girth[strands.last])
    return evidence


def _candidates(strands: Strands, step: float) -> _Forks:
    tips, outward, edges = strands.xyz[strands.ends], strands.outward(2), strands.edges
    girth = np.median(strands.around(strands.radius, 3), axis=0)
    stride = np.maximum(step, girth[strands.ends])
    ends = np.arange(len(tips))

    probes = np.concatenate([tips + (ahead * stride)[:, None] * outward for ahead in (1, 4, 9)])
    middles = KDTree((strands.xyz[edges] + strands.xyz[edges + 1]) / 2)
    near = np.asarray(middles.query(probes, range(1, min(6, len(edges)) + 1))[1])
    # Senior wood is always on offer, and the stem is the most senior, so every strand can be reached.
    rank = seniority(strands) + 1
    rank[0] = 0
    wood = cylinders(strands, strands.radius, rank[strands.strand])
    senior = wood.nearest(tips, below=rank[ends // 2], solid=True)[0]
    found = senior >= 0
    beside = [np.searchsorted(edges, strands.shifted(by)[edges[senior[found]]]) for by in range(-3, 4)]
    end = np.concatenate([np.tile(ends, 3).repeat(near.shape[1]), np.tile(ends[found], len(beside))])
    edge = edges[np.minimum(np.concatenate([near.ravel(), *beside]), len(edges) - 1)]

    # The point of the edge nearest to the line of the branch, drawn a little toward its end.
    axis, offset, ray = strands.xyz[edge + 1] - strands.xyz[edge], tips[end] - strands.xyz[edge], outward[end]
    slant = 0.97 * dot(axis, ray)
    along = (dot(offset, axis) - slant * dot(offset, ray)) / (
        dot(axis, axis) - slant * dot(axis, ray) + 1e-300
    )
    along = np.clip(along, 0, 1)
    reach = along[:, None] * axis - offset
    distance, ahead = norm(reach), dot(reach, ray)
    miss = norm(reach - np.maximum(ahead, 0)[:, None] * ray)
    thick = girth[edge]
    gap = np.maximum(distance - thick, 0) / stride[end]
    apart = 2 * np.log1p((miss / (0.15 * step + 0.3 * thick + 0.12 * distance)) ** 2)
    apart += 3 * np.log1p(gap / 2) + gap / 8
    apart += (
        ANG * angle(unit(reach), ray) ** 2 * np.minimum(distance / step, 1) ** 2 * thick / (thick + step / 2)
    )
    swelling = 8 * np.log((girth[strands.ends][end] + step / 8) / (thick + step / 8))
    cost, cost_reversed = apart + np.maximum(swelling, 0), apart + np.maximum(-swelling, 0)
    best = least_of_each(np.unique(end * len(strands) + strands.strand[edge], return_inverse=True)[1], cost)
    turn = angle(unit(axis[best]), -ray[best])
    return _Forks(end[best], edge[best], along[best], gap[best], turn, cost[best], cost_reversed[best])


def _grafted(
    strands: Strands, forks: _Forks, offered: Ints, toll: Floats, round_: Mask, step: float, drop_scraps: bool
) -> Skeleton:
    """Put a node into the host at each fork, and hang the branch from it."""
    count = len(strands.xyz)
    places = np.concatenate([np.arange(count), forks.edge[offered] + forks.along[offered].round(1)])
    place, node = np.unique(places, return_inverse=True)
    old = place.astype(np.int64)
    strand, edge = strands.strand[old], np.minimum(old, count - 2)
    xyz, within = between(strands.xyz, edge, place - edge), np.flatnonzero(np.diff(strand) == 0)
    tip, socket = node[strands.ends[forks.end[offered]]], node[count:]
    a, b = np.concatenate([within, tip]), np.concatenate([within + 1, socket])
    effort = np.concatenate([np.where(round_[old[within]], 0.5, 1), np.ones(len(tip))]) * norm(
        xyz[a] - xyz[b]
    )
    effort[len(within) :] += toll
    parent = shortest_paths(a, b, effort, 0)

    # A scrap is a piece that is much shorter than the gap it would take to reach it.
    topology, joins = Topology(parent), (strand != strand[parent]) & (parent >= 0)
    gap = np.zeros(len(place))
    for child, host in ((tip, socket), (socket, tip)):
        gap[child[parent[child] == host]] = forks.gap[offered][parent[child] == host]
    wood = topology.subtree_sum(np.where(joins | (parent < 0), 0, norm(xyz - xyz[parent]))) / step
    scrap = (gap > 4 + 2 * wood) & drop_scraps
    kept = topology.path_sum(scrap.astype(np.float64)) == 0
    forked = np.bincount(parent[joins & kept], minlength=len(place)) > 0
    kept &= (place == old) | forked | joins
    above = topology.nearest_marked(kept)[parent]
    parent = np.where(parent < 0, -1, (np.cumsum(kept) - 1)[above])
    gaps = int((gap[kept] > 2).sum())
    return Skeleton(edge[kept], (place - edge)[kept], parent[kept], joins[kept], gaps, int(scrap.sum()))
