"""Take the errors of sampling out of linked center-line points, since a zigzag would count as imbalance."""

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import spsolve

from .._types import Floats, Ints
from ._strands import angle, dot, heaviest_paths, nearest_to_ray, norm, unit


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
    """The likeliest true positions, given the points' error and how much the lines bend."""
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
    source, heir = np.arange(len(xyz)), np.full(len(xyz), -1)
    order, starts = heaviest_paths(parent, np.ones(len(xyz)))
    heir[parent[order[~starts]]] = order[~starts]
    turn = angle(unit(xyz[node] - xyz[before]), unit(xyz[after] - xyz[node]))
    side = heir[before] != node
    if side.sum() < 3 or np.percentile(turn[side], 70) < 1.3 * np.percentile(turn[~side], 70) + 0.03:
        return xyz, parent, source

    # The edges to choose from, by their end nodes: the one after the present fork, and three before it.
    node, ray = node[side], unit(xyz[node] - xyz[after])[side, None]
    edges = [heir[parent[node]], parent[node]]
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
