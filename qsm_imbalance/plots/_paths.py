"""Dijkstra's algorithm from many sources, at costs that make the paths follow the wood as it grew.

A step is cheap if it runs along what it enters, keeps its heading, and leads up and away from its start. The
rate is squared, so that one bad turn, as onto a twig that crosses, outweighs meters of straight limb. SciPy's
cannot serve, since a step's cost depends on the path so far.
"""

import heapq
import math

import numpy as np
from numpy.typing import NDArray

from .._jit import compiled
from .._types import Floats, Ints
from ._graph import NeighborGraph

_MEMORY = (0.3, 2.0)  # the lengths over which a path remembers its heading: as a twig, and as a limb
_GAP = 18.0  # a gap costs as much as this many times its length of wood
_SHRUB_HANDICAP = 2.0  # above a meter, what touches both a tree and a shrub is mostly the tree's
_SPREAD = 0.3  # the rise in cost for each meter aside from the start, so that no tree reaches over the next

Vector = tuple[float, float, float]


def cheapest_paths(
    graph: NeighborGraph, cost: Floats, owner: Ints, height: Floats
) -> tuple[Ints, Ints, Ints]:
    """Each node's owner and parent, and the order of reaching them from those of finite cost.

    Owners above 0 are trees, and keep their nodes. 0 is the undergrowth.
    """
    arrays = graph.xyz, graph.first, graph.others, graph.shape, graph.spacing
    return _dijkstra(*arrays, height, cost.copy(), owner.copy())


@compiled
def _dijkstra(
    xyz: Floats,
    first: Ints,
    others: NDArray[np.int32],
    shape: NDArray[np.float32],
    spacing: NDArray[np.float32],
    height: Floats,
    cost: Floats,
    owner: Ints,
) -> tuple[Ints, Ints, Ints]:
    count, reached = len(xyz), 0
    parent, start, order = np.full(count, -1), np.arange(count), np.empty(count, np.int64)
    is_done, is_stem, recent = np.zeros(count, np.bool_), owner > 0, np.zeros((count, 2, 3), np.float32)
    heap = [(cost[u], u) for u in range(count) if cost[u] < np.inf]
    heapq.heapify(heap)
    while heap:
        spent, u = heapq.heappop(heap)
        if is_done[u]:
            continue
        is_done[u], order[reached] = True, u
        reached += 1
        twig, limb = _heading(recent, xyz, u, parent[u], 0), _heading(recent, xyz, u, parent[u], 1)
        x, y, _ = _between(xyz, start[u], u)
        out = math.sqrt(x * x + y * y)
        outward = (x / (out + 0.5), y / (out + 0.5), 0.0)
        scale = (1 + _SPREAD * out) * (_SHRUB_HANDICAP if owner[u] == 0 and height[u] > 1 else 1.0)
        for at in range(first[u], first[u + 1]):
            v = np.int64(others[at])
            if is_done[v] or is_stem[v]:
                continue
            step, length = _unit(_between(xyz, u, int(v)))
            gap = max(0.0, length - 2 * min(max(spacing[u], spacing[v]), 0.1))
            rate = _rate(step, shape, int(v), twig, limb, outward)
            total = spent + scale * (length + _GAP * gap) * rate**2
            if total < cost[v]:
                cost[v], parent[v], owner[v], start[v] = total, u, owner[u], start[u]
                heapq.heappush(heap, (total, v))  # type: ignore[misc]
    return owner, parent, order[:reached]


@compiled
def _rate(
    step: Vector, shape: NDArray[np.float32], v: int, twig: Vector, limb: Vector, outward: Vector
) -> float:
    x, y, z = step
    along = shape[v, 0] * x * x + shape[v, 1] * y * y + shape[v, 2] * z * z
    across = 1 - along - 2 * (shape[v, 3] * x * y + shape[v, 4] * x * z + shape[v, 5] * y * z)
    turn, back = 1 - _dot(twig, step), 1 - _dot(limb, step)
    astray = 27 * across**2 + 10 * across * turn + 2 * turn**2 + back**2
    extent, inward, downward = shape[v, 6], max(0.0, -_dot(outward, step)), max(0.0, -z)
    return float(0.2 + 6 * extent + astray + 4 * inward + 3 * downward)


@compiled
def _heading(recent: NDArray[np.float32], xyz: Floats, u: int, parent: int, kind: int) -> Vector:
    """The direction of the path's last steps, whose fading sum is kept in `recent`. A path starts upward."""
    if parent < 0:
        recent[u, kind, 2] = _MEMORY[kind]
    else:
        step = _between(xyz, parent, u)
        kept = 1 / (1 + _unit(step)[1] / _MEMORY[kind])
        for axis in range(3):
            recent[u, kind, axis] = kept * (recent[parent, kind, axis] + step[axis])
    return _unit((recent[u, kind, 0] * 1.0, recent[u, kind, 1] * 1.0, recent[u, kind, 2] * 1.0))[0]


@compiled
def _between(xyz: Floats, u: int, v: int) -> Vector:
    return xyz[v, 0] - xyz[u, 0], xyz[v, 1] - xyz[u, 1], xyz[v, 2] - xyz[u, 2]


@compiled
def _unit(vector: Vector) -> tuple[Vector, float]:
    length = math.sqrt(_dot(vector, vector)) + 1e-9
    return (vector[0] / length, vector[1] / length, vector[2] / length), length


@compiled
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
