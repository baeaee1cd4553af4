"""Link center-line points one to another.

Distance alone would hang each branch from the wrong point of its parent, and jump between twigs that pass
each other. So points are first strung into lines, and then each line is hung from the point it aims at.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from .._graphs import cheapest_arborescence, heaviest_paths, nearest_others, pieces, shortest_paths
from .._topology import Topology
from .._types import Floats, Ints, Mask
from .._vectors import angle, dot, least_of_each, nearest_to_ray, norm, unit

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
    chain = pieces(sure.T, count)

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


def _bridges(xyz: Floats, links: Ints) -> Ints:
    """The shortest further links that connect all points."""
    bridges = np.zeros((2, 0), dtype=np.int64)
    while (part := pieces(np.hstack([links, bridges]).T, len(xyz))).any():
        gap, other = np.full(len(xyz), np.inf), np.zeros(len(xyz), dtype=np.int64)
        for here, there, distance in nearest_others(xyz, part, np.arange(len(xyz))):
            closer = distance < gap[here]
            gap[here[closer]], other[here[closer]] = distance[closer], there[closer]
        start = least_of_each(part, gap)
        bridges = np.hstack([bridges, [start, other[start]]])
    return bridges


def jitter_and_bend(xyz: Floats, parent: Ints) -> tuple[float, float]:
    """The points' random error, and the lines' own sideways step from point to point, per coordinate.

    A point that is off its line bends it one way and at once back, whereas true bends are independent.
    """
    before, node, after = _runs(xyz, parent)
    if len(node) < 20:
        return 0.0, 0.0
    bend = np.full_like(xyz, np.nan)
    first, second = xyz[node] - xyz[before], xyz[after] - xyz[node]
    bend[node] = (unit(second) - unit(first)) * (2 / (1 / norm(first) + 1 / norm(second)))[:, None]
    one, next_ = bend[node], bend[after]
    known = ~np.isnan(next_[:, 0])
    if known.sum() < 10:
        return 0.0, 0.0
    # For normal errors, the median square of a 2D vector is 2 ln 2 times the variance of one coordinate.
    same, opposite = (np.median(dot(x, x)[known]) / np.log(4) for x in (one + next_, one - next_))
    jitter = max(opposite - same * (1 + 6 / np.sqrt(known.sum())), 0) / 16
    if jitter < (0.005 * np.median(norm(first))) ** 2:  # no more than the rounding of coordinates
        return 0.0, 0.0
    return float(np.sqrt(jitter)), float(np.sqrt(max(same / 2 - 2 * jitter, 0)))


def smoothed(xyz: Floats, parent: Ints, jitter: float, bend: float) -> Floats:
    """Penalized least squares on second differences, given the points' error and how much the lines bend."""
    before, node, after = _runs(xyz, parent)
    first, second = norm(xyz[node] - xyz[before]), norm(xyz[after] - xyz[node])
    share = 2 * second / (first + second)
    stencil = np.concatenate([share, np.full(len(node), -2.0), 2 - share])
    places = (np.tile(np.arange(len(node)), 3), np.concatenate([before, node, after]))
    bends = csr_array((stencil, places), shape=(len(node), len(xyz)))
    result, usual = xyz, max(bend, jitter / 8)
    for _ in range(4):  # a bend far above the usual one is a real corner
        offset = bends @ result if result is not xyz else np.zeros((len(node), 3))
        stiffness = jitter**2 / (usual**2 + dot(offset, offset) / 6)
        result = spsolve((eye_array(len(xyz)) + bends.T @ bends.multiply(stiffness[:, None])).tocsc(), xyz)
    return result


def _runs(xyz: Floats, parent: Ints) -> tuple[Ints, Ints, Ints]:
    """Every three points in a row along a branch."""
    order, starts = heaviest_paths(parent, np.ones(len(xyz)))
    after = order[~starts]
    after = after[parent[parent[after]] >= 0]
    return parent[parent[after]], parent[after], after


def with_true_forks(xyz: Floats, parent: Ints) -> tuple[Floats, Ints, Ints]:
    """If forks were not among the points, add them where each branch's line meets its parent.

    Returns the nodes, their parents, and the point that each node stands at or beside.
    """
    before, node, after = _runs(xyz, parent)
    source, main_child = np.arange(len(xyz)), np.full(len(xyz), -1)
    order, starts = heaviest_paths(parent, np.ones(len(xyz)))
    main_child[parent[order[~starts]]] = order[~starts]
    turn = angle(unit(xyz[node] - xyz[before]), unit(xyz[after] - xyz[node]))
    side = main_child[before] != node
    if side.sum() < 3 or np.percentile(turn[side], 70) < 1.3 * np.percentile(turn[~side], 70) + 0.03:
        return xyz, parent, source

    # The edges to choose from, by their end nodes: the one after the present fork, and three before it.
    node, ray = node[side], unit(xyz[node] - xyz[after])[side, None]
    edges = [main_child[parent[node]], parent[node]]
    for _ in range(2):
        edges.append(np.maximum(parent, 0)[edges[-1]])
    edge = np.column_stack(edges)
    edge = np.where(parent[edge] < 0, edge[:, :1], edge)
    axis, offset = xyz[edge] - xyz[parent[edge]], xyz[node, None] - xyz[parent[edge]]
    along = nearest_to_ray(axis, offset, ray).round(2)
    reach = along[..., None] * axis - offset
    miss = norm(reach - np.maximum(dot(reach, ray), 0)[..., None] * ray) + 0.1 * norm(reach)
    best = (np.arange(len(node)), miss.argmin(axis=1))
    edge, along = edge[best], along[best]
    edge, along = np.where(along == 0, parent[edge], edge), np.where(along == 0, 1, along)

    place, number = np.unique(np.concatenate([source, edge + along - 1]).round(2), return_inverse=True)
    source = np.ceil(place).astype(np.int64)
    own, above = number[: len(xyz)], parent[source]
    nodes = xyz[source] + (place - source)[:, None] * (xyz[source] - xyz[above])
    hangs = np.where(parent < 0, -1, own[parent])
    hangs[node] = number[len(xyz) :]
    return nodes, np.where(np.diff(source, prepend=-1) == 0, np.arange(len(place)) - 1, hangs[source]), source
