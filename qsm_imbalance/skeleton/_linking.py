"""Link center-line points one to another.

Distance alone would hang each branch from the wrong point of its parent, and jump between twigs that pass
each other. So points are first strung into lines, and then each line is hung from the point it aims at.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from .._topology import Topology
from .._types import Floats, Ints, Mask
from ._arborescence import cheapest_arborescence, shortest_paths
from ._strands import angle, least_of_each, norm, unit

_CANDIDATES = 20
_BLOCK = 4096

# Costs are in the manner of negative log likelihoods.
_SURE = 5.0  # the worst misfit of three points that are taken for a line
_NO_LINE = 7.0  # of a link that no line runs on from
_NEW_BRANCH = 5.0  # of a link that does not continue its parent's line
_MID_LINE = 8.0  # of a line that hangs by its middle


@dataclass(frozen=True)
class Lines:
    """Each point's neighbors, and the two among them that make the best line through it."""

    near: Ints
    distance: Floats
    pair: Ints
    turn: Floats
    stretch: Floats
    """The log ratio of the two distances."""
    usual: tuple[float, float]
    """The scale of turns and of stretches in these points."""

    @classmethod
    def through(cls, xyz: Floats) -> "Lines":
        ranks = range(2, min(_CANDIDATES + 1, len(xyz)) + 1)
        distance, near = map(np.asarray, KDTree(xyz).query(xyz, ranks))
        usual, reach = (0.3, 0.5), _reach_cost(distance, distance) / 2
        for _ in range(2):  # the first round learns how straight and how evenly spaced the lines are
            blocks = []
            for start in range(0, len(xyz), _BLOCK):
                rows = slice(start, start + _BLOCK)
                toward, size = unit(xyz[near[rows]] - xyz[rows, None]), np.log(distance[rows])
                turn = np.sqrt(np.maximum(2 + 2 * toward @ toward.transpose(0, 2, 1), 0))
                stretch = np.abs(size[:, :, None] - size[:, None])
                cost = _misfit(turn, stretch, usual) + reach[rows, :, None] + reach[rows, None]
                each = np.arange(len(cost))
                one, other = np.divmod(cost.reshape(len(cost), -1).argmin(axis=1), near.shape[1])
                pair = np.column_stack([near[rows][each, one], near[rows][each, other]])
                blocks.append((pair, turn[each, one, other], stretch[each, one, other]))
            pair, turn, stretch = map(np.concatenate, zip(*blocks, strict=True))
            usual = (max(1.5 * float(np.median(turn)), 0.1), max(2 * float(np.median(stretch)), 0.05))
        return cls(near, distance, pair, turn, stretch, usual)


def _misfit(turn: Floats, stretch: Floats, usual: tuple[float, float]) -> Floats:
    misfit: Floats = 2 * np.log1p((turn / usual[0]) ** 2) + np.log1p((stretch / usual[1]) ** 2)
    return misfit


def _reach_cost(length: Floats, distance: Floats) -> Floats:
    cost: Floats = 10 * np.log1p(length / np.median(distance[:, 0]))
    return cost


def linked(xyz: Floats, lines: Lines, root: int) -> Ints:
    """Each point's parent."""
    count = len(xyz)
    mutual = _agreed(lines, root)
    sure = np.stack([np.nonzero(mutual)[0], lines.pair[mutual]])
    chain = _parts(sure, count)

    arcs = np.stack([lines.near.ravel(), np.arange(count).repeat(lines.near.shape[1])])
    arcs = np.hstack([arcs, _bridges(xyz, arcs)])
    host, child = np.hstack([arcs, arcs[::-1]])
    host, child = np.divmod(np.unique((host * count + child)[chain[host] != chain[child]]), count)
    link, inner = xyz[child] - xyz[host], mutual[:, 0] & mutual[:, 1]
    cost = _reach_cost(norm(link), lines.distance)
    cost += np.where(inner[child], _MID_LINE, np.minimum(_onward(xyz, lines, mutual, child, link), _NO_LINE))
    cost += np.where(
        inner[host], _NEW_BRANCH, np.minimum(_onward(xyz, lines, mutual, host, -link), _NEW_BRANCH)
    )

    # A branch points the way its parent does, and most grow from main axes; both show only once linked.
    link, heading = unit(link), unit(xyz - xyz[root])
    load = np.ones(count)
    for weight in (2, 4, 4):
        backward = np.maximum(angle(link, heading[host]) - 1.2, 0) * (host != root)
        chosen = cheapest_arborescence(
            chain[host], chain[child], cost + weight * backward - 1.3 * np.log(load[host]), chain[root]
        )
        a, b = np.hstack([sure, [host[chosen], child[chosen]]])
        parent = shortest_paths(a, b, np.ones(len(a)), root)
        heading = unit(unit(xyz - xyz[parent]) + 0.2 * unit(xyz - xyz[root]))
        load = Topology(parent).subtree_sum(np.ones(count)) + 10
    return parent


def _agreed(lines: Lines, root: int) -> Mask:
    """Which of `lines.pair` lie on a good line that leads back to the point."""
    index = np.arange(len(lines.pair))
    straight = (_misfit(lines.turn, lines.stretch, lines.usual) < _SURE) & (lines.turn < 1)
    # A point that three lines lead to is a fork, and which of them runs through is decided later.
    straight &= (np.bincount(lines.pair[straight].ravel(), minlength=len(index)) < 3) & (index != root)
    answered = (lines.pair[lines.pair] == index[:, None, None]).any(axis=2)
    mutual: Mask = answered & straight[:, None] & straight[lines.pair]
    return mutual


def _onward(xyz: Floats, lines: Lines, mutual: Mask, point: Ints, link: Floats) -> Floats:
    """How badly the line through each point goes on from a link that arrives there."""
    ahead = xyz[lines.pair[point]] - xyz[point, None]
    stretch = np.log(norm(ahead) / norm(link)[:, None])
    misfit = _misfit(angle(unit(ahead), unit(link)[:, None]), stretch, lines.usual)
    usable = mutual | ~mutual.any(axis=1, keepdims=True)
    least: Floats = np.where(usable[point], misfit, np.inf).min(axis=1)
    return least


def _parts(links: Ints, count: int) -> Ints:
    graph = csr_array((np.ones(links.shape[1]), tuple(links)), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def _bridges(xyz: Floats, links: Ints) -> Ints:
    """The shortest further links that connect all points."""
    bridges = np.zeros((2, 0), dtype=np.int64)
    while (part := _parts(np.hstack([links, bridges]), len(xyz))).any():
        # Any two parts differ in some bit of their numbers, so each meets its nearest in one of the splits.
        gap, other = np.full(len(xyz), np.inf), np.zeros(len(xyz), dtype=np.int64)
        for bit in range(int(part.max()).bit_length()):
            for side in (0, 1):
                here, there = (np.flatnonzero((part >> bit) & 1 == value) for value in (side, 1 - side))
                distance, nearest = map(np.asarray, KDTree(xyz[there]).query(xyz[here]))
                closer = distance < gap[here]
                gap[here[closer]], other[here[closer]] = distance[closer], there[nearest[closer]]
        start = least_of_each(part, gap)
        bridges = np.hstack([bridges, [start, other[start]]])
    return bridges
