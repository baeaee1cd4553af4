"""From loose strands to one rooted tree: each grows from where its axis, run backward, meets another."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._graphs import cheapest_arborescence, shortest_paths
from .._topology import Topology
from .._types import Floats, Ints, Mask
from .._vectors import angle, between, dot, least_of_each, nearest_to_ray, norm, unit
from ._fitting import cylinders
from ._mending import seniority
from ._strands import Strands

_FORK_TURN = 0.4  # how far wood usually turns, in radians, where an equal branch leaves it
_MID_STRAND = 4.0  # the cost of a strand that is really two branches, and hangs by its middle
_SWELLING = 8  # the cost of a branch thicker than its parent, per unit of the log ratio of their radii
_WIDEST_FORK = 1.2  # radians; few branches leave their parent at a wider angle
_MAIN_AXIS = 0.4  # the bonus per unit of a parent's log point count, since main axes bear the most branches
_GAP = 2  # in edge lengths; more open air than this counts as a gap


@dataclass(frozen=True)
class Forks:
    """Each joins a `node` of one strand to the point `along` an `edge` of another."""

    node: Ints
    edge: Ints
    along: Floats
    gap: Floats
    """The open air between them, in edge lengths."""
    turn: Floats
    """The angle from the edge, as it is stored, to the branch."""
    cost: Floats
    """If the node's strand grows from the edge."""
    cost_reversed: Floats
    """If the edge's strand grows from the node."""


def possible_forks(strands: Strands, step: float) -> Forks:
    # Senior wood is always on offer, and the stem is the most senior, so every strand can be reached.
    rank = (seniority(strands) + 1)[strands.strand] * (strands.strand > 0)
    wood = cylinders(strands, strands.radius, rank)
    senior = wood.nearest(strands.xyz[strands.ends], below=rank[strands.ends], solid=True)[0]
    contact = wood.nearest(strands.xyz, below=rank, solid=True, within=0.7 * step)
    columns = zip(_at_ends(strands, senior, step), _at_crossings(strands, *contact, step), strict=True)
    return Forks(*map(np.concatenate, columns))


def hinged(strands: Strands, step: float) -> tuple[Strands, Floats]:
    """With a node moved onto each fork, and how freely it may turn: a fork is a corner, not a curve."""
    forks = possible_forks(strands, step)
    best = _best_of_pairs(forks.node, forks.node, forks.cost)
    best = best[(forks.cost[best] < 4) & (forks.gap[best] < _GAP)]
    edge, along = forks.edge[best], forks.along[best]
    node = edge + (along > 0.5)
    inner = ~np.isin(node, strands.ends)
    xyz, slack = strands.xyz.copy(), np.zeros(len(strands.xyz))
    xyz[node[inner]] = between(strands.xyz, edge, along)[inner]
    np.maximum.at(
        slack, node, _FORK_TURN * np.minimum(strands.radius[forks.node[best]] / strands.radius[node], 1) ** 2
    )
    return replace(strands, xyz=xyz), slack


def _at_ends(strands: Strands, senior: Ints, step: float) -> tuple[NDArray[Any], ...]:
    """For each end and each strand near it, the place that the end points at best."""
    tips, outward = strands.xyz[strands.ends], strands.outward(2)
    girth = strands.running_median(strands.radius, 3)
    stride = np.maximum(step, girth[strands.ends])
    end, edge = _edges_ahead(strands, outward * stride[:, None], senior)

    axis, offset, ray = strands.xyz[edge + 1] - strands.xyz[edge], tips[end] - strands.xyz[edge], outward[end]
    along = nearest_to_ray(axis, offset, ray)
    reach = along[:, None] * axis - offset
    distance, thick = norm(reach), girth[edge]
    miss = norm(reach - np.maximum(dot(reach, ray), 0)[:, None] * ray)
    gap = np.maximum(distance - thick, 0) / stride[end]
    apart = (
        2 * np.log1p((miss / (0.15 * step + 0.3 * thick + 0.12 * distance)) ** 2)
        + 2 * (angle(unit(reach), ray) * np.minimum(distance / step, 1)) ** 2 * thick / (thick + step / 2)
        + 3 * np.log1p(gap / 2)
        + gap / 4
    )
    swelling = _SWELLING * np.log((girth[strands.ends][end] + step / 8) / (thick + step / 8))
    cost, reverse = apart + np.maximum(swelling, 0), apart + np.maximum(-swelling, 0) + _MID_STRAND
    best = _best_of_pairs(end, strands.strand[edge], cost)
    turn = angle(unit(axis), -ray)
    return tuple(column[best] for column in (strands.ends[end], edge, along, gap, turn, cost, reverse))


def _edges_ahead(strands: Strands, stride: Floats, senior: Ints) -> tuple[Ints, Ints]:
    """Pairs of an end and an edge: those in its way, and those around the nearest senior one."""
    edges, ends = strands.edges, np.arange(2 * len(strands))
    probes = np.concatenate([strands.xyz[strands.ends] + ahead * stride for ahead in (1, 4, 9)])
    middles = KDTree((strands.xyz[edges] + strands.xyz[edges + 1]) / 2)
    near = np.asarray(middles.query(probes, range(1, min(6, len(edges)) + 1))[1])
    beside = np.clip(senior[senior >= 0, None] + np.arange(-3, 4), 0, len(edges) - 1)
    end = np.concatenate([np.tile(ends, 3).repeat(near.shape[1]), ends[senior >= 0].repeat(beside.shape[1])])
    edge = edges[np.concatenate([near.ravel(), beside.ravel()])]
    other = strands.strand[edge] != end // 2
    return end[other], edge[other]


def _at_crossings(
    strands: Strands, senior: Ints, along: Floats, distance: Floats, step: float
) -> tuple[NDArray[Any], ...]:
    """Where the middle of a strand touches a senior one."""
    node = np.flatnonzero((senior >= 0) & (strands.shifted(3) - strands.shifted(-3) == 6))
    edge = strands.edges[senior]
    node = node[_best_of_pairs(strands.strand[node], strands.strand[edge[node]], distance[node])]
    none, cost = np.zeros(len(node)), _MID_STRAND - 1 + 4 * distance[node] / step
    return node, edge[node], along[node], none, none + np.pi / 2, cost, cost + _MID_STRAND


def _best_of_pairs(a: Ints, b: Ints, cost: Floats) -> Ints:
    if not len(a):
        return a
    return least_of_each(np.unique(a * (b.max() + 1) + b, return_inverse=True)[1], cost)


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


def assemble(
    strands: Strands, round_: Mask, clean: Floats, step: float, *, clutter: float = 0, drop_scraps: bool
) -> Skeleton:
    """One tree, rooted at node 0 of the strands.

    `round_` and `clean` say where the wood is seen clearly, and `clutter` how little of it is, from 0 to 1.
    """
    forks = possible_forks(strands, step)
    child = strands.strand[forks.node]
    chosen, hung = _arborescence(strands, forks, step)

    # Amid leaves and across gaps the cheapest forks make detours, which wood does not: allow shortcuts.
    cluttered = np.where(round_, 0, 1 - clean * (1 - clutter))
    leap = np.zeros(len(strands))
    leap[hung] = forks.gap[chosen]
    doubt = np.minimum(cluttered[forks.node], np.maximum(cluttered[forks.edge], 0.5))
    doubt = np.maximum(doubt, np.clip(leap[child] / 4 - 0.5, 0, 0.5))
    spare = np.flatnonzero((doubt > 0.1) & (forks.gap < 3 + 1.2 * leap[child]))
    spare = np.setdiff1d(spare, chosen)
    # The cheapest forks change in large blocks with a few points. The shortest paths change twig by twig.
    penalty = step * (1 + forks.cost)
    penalty = np.concatenate(
        [0.3 * (penalty * doubt)[chosen], (0.5 - 0.4 * clutter) * penalty[spare] / doubt[spare] ** 3]
    )
    return _grafted(strands, forks, np.concatenate([chosen, spare]), penalty, round_, step, drop_scraps)


def _arborescence(strands: Strands, forks: Forks, step: float) -> tuple[Ints, Ints]:
    """The forks of the minimum spanning arborescence, and the strand that hangs from each."""
    child, host = strands.strand[forks.node], strands.strand[forks.edge]
    at_last = forks.node == strands.last[child]
    lean = _outward_evidence(strands, step)
    against = (at_last.astype(np.float64) - strands.starts[forks.node]) * lean[child]
    forward, backward = forks.cost + np.maximum(against, 0), forks.cost_reversed + np.maximum(-against, 0)
    parents, children = np.concatenate([host, child]), np.concatenate([child, host])
    favor = _MAIN_AXIS * np.log1p(strands.total(strands.support))
    flipped = lean < 0
    for _ in range(2):  # branches point the way their parent does, which is known only once it is attached
        flipped[0] = False
        turn = np.where(flipped[host], np.pi - forks.turn, forks.turn)
        cost = np.concatenate([forward + 4 * np.maximum(turn - _WIDEST_FORK, 0), backward]) - favor[parents]
        arcs = cheapest_arborescence(parents, children, cost, 0)
        flipped[child[arcs[arcs < len(child)]]] = at_last[arcs[arcs < len(child)]]
    return arcs % max(len(child), 1), children[arcs]


def _outward_evidence(strands: Strands, step: float) -> Floats:
    """Positive where a strand, as stored, runs away from the base and gets thinner."""
    remoteness = norm(strands.xyz - strands.xyz[0])
    length = strands.total(strands.edge_length) + step
    away = (remoteness[strands.last] - remoteness[strands.first]) / length
    girth = np.log(strands.around(strands.radius, 3).mean(axis=0) + step / 8)
    evidence: Floats = 2 * away + 4 * (girth[strands.first] - girth[strands.last])
    return evidence


def _grafted(
    strands: Strands, forks: Forks, offered: Ints, costs: Floats, round_: Mask, step: float, drop_scraps: bool
) -> Skeleton:
    """Put a node into the host at each fork, and keep the shortest paths from the root."""
    count = len(strands.xyz)
    places = np.concatenate([np.arange(count), forks.edge[offered] + forks.along[offered].round(1)])
    place, node = np.unique(places, return_inverse=True)
    old = place.astype(np.int64)
    strand, edge = strands.strand[old], np.minimum(old, count - 2)
    xyz, within = between(strands.xyz, edge, place - edge), np.flatnonzero(np.diff(strand) == 0)
    tip, socket = node[forks.node[offered]], node[count:]
    a, b = np.concatenate([within, tip]), np.concatenate([within + 1, socket])
    length = norm(xyz[a] - xyz[b])
    length[: len(within)] *= np.where(round_[old[within]], 0.5, 1)  # paths along clear wood are preferred
    length[len(within) :] += costs
    parent = shortest_paths(a, b, length, 0)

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
    gaps = int((gap[kept] > _GAP).sum())
    return Skeleton(edge[kept], (place - edge)[kept], parent[kept], joins[kept], gaps, int(scrap.sum()))
