"""A plot's voxels as a graph: each with its neighbors, the bridges across gaps, and the shape around it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._jit import compiled
from .._threads import cores
from .._types import Floats, Ints, Mask
from ..points._voxels import VOXEL, Voxels

_NEIGHBORS = 8
_LONGEST_GAP = 3.0  # meters of wood that may be hidden
_BRIDGING_VOXELS = (4 * VOXEL, 16 * VOXEL)  # to find the bridges across short gaps, and across long ones
_MAX_LINEAR_TRACE = 1.3  # the trace of the scaled covariance is 1 on a line, and 1.4 on a plane
_MAX_FLAT_VOLUME = 0.012  # its determinant is 0 on a plane, and 0.19 in a ball


@dataclass(frozen=True)
class NeighborGraph:
    xyz: Floats
    first: Ints
    """Where each node's neighbors start in `others`."""
    others: NDArray[np.int32]
    shape: NDArray[np.float32]
    """For each node, the scaled covariance of its surroundings (xx, yy, zz, xy, xz, yz), and their extent."""
    spacing: NDArray[np.float32]
    """The distance to the second nearest node."""

    @classmethod
    def of(cls, xyz: Floats) -> Self:
        distance, near = _nearest(xyz, _NEIGHBORS)
        reach = distance[:, -1].copy()
        near[distance > np.minimum(2 * reach[near], _LONGEST_GAP)] = -1
        bridges = np.vstack([_bridges(xyz, reach, size) for size in _BRIDGING_VOXELS])
        first, others = _adjacency_lists(near, bridges)
        return cls(xyz, first, others, _covariances(xyz, near), distance[:, 1].copy())

    def on_lines(self, nodes: Ints, widest: float) -> Mask:
        """Whether each node's surroundings are a line, as seen within this extent."""
        shape = self.shape[nodes]
        return np.asarray((shape[:, :3].sum(axis=1) < _MAX_LINEAR_TRACE) & (shape[:, 6] < widest))

    def on_surfaces(self) -> Mask:
        """Whether each node's surroundings are a smooth surface."""
        xx, yy, zz, xy, xz, yz, _ = self.shape.T
        volume = xx * yy * zz + 2 * xy * xz * yz - xx * yz**2 - yy * xz**2 - zz * xy**2
        return np.asarray((xx + yy + zz > _MAX_LINEAR_TRACE) & (volume < _MAX_FLAT_VOLUME))

    def normal(self, node: int) -> Floats:
        covariance = self.shape[node, [[0, 3, 4], [3, 1, 5], [4, 5, 2]]].astype(np.float64)
        return np.asarray(np.linalg.eigh(covariance)[1][:, 0])


def _nearest(xyz: Floats, count: int) -> tuple[NDArray[np.float32], NDArray[np.int32]]:
    """Where there are too few others, a node is its own neighbor."""
    tree = KDTree(xyz, leafsize=24, balanced_tree=False, compact_nodes=False)
    distance, near = np.empty((len(xyz), count), np.float32), np.empty((len(xyz), count), np.int32)
    for start in range(0, len(xyz), 200_000):
        rows = slice(start, start + 200_000)
        distance[rows], near[rows] = tree.query(xyz[rows], range(2, count + 2), workers=cores())
    return distance, np.where(near < len(xyz), near, np.arange(len(xyz), dtype=np.int32)[:, None])


def _bridges(xyz: Floats, reach: NDArray[np.float32], size: float) -> Ints:
    """The closest nodes of neighboring cubes of this size, where a gap parts them."""
    cubes = Voxels.of(xyz, size=size)
    members = np.argsort(cubes.of_point, kind="stable")
    starts = np.append(0, np.cumsum(cubes.count)).astype(np.int64)
    return _closest_pairs(xyz, reach, cubes.xyz, members, starts, _nearest(cubes.xyz, 10)[1])


@compiled
def _closest_pairs(
    xyz: Floats,
    reach: NDArray[np.float32],
    middle: Floats,
    members: Ints,
    starts: Ints,
    near: NDArray[np.int32],
) -> Ints:
    pairs, count = np.empty((near.size, 2), np.int64), 0
    for a in range(len(near)):
        for rank in range(near.shape[1]):
            b = np.int64(near[a, rank])
            if b <= a and _lists(near, int(b), a):
                continue
            u = _closest(xyz, members, starts[a], starts[a + 1], middle, int(b))
            v = _closest(xyz, members, starts[b], starts[b + 1], xyz, u)
            u = _closest(xyz, members, starts[a], starts[a + 1], xyz, v)
            if min(reach[u], reach[v]) < np.sqrt(_squared(xyz, u, xyz, v)) < _LONGEST_GAP:
                pairs[count, 0], pairs[count, 1] = u, v
                count += 1
    return pairs[:count]


@compiled
def _closest(xyz: Floats, members: Ints, start: int, stop: int, places: Floats, place: int) -> int:
    best, least = 0, np.inf
    for at in range(start, stop):
        squared = _squared(xyz, members[at], places, place)
        if squared < least:
            best, least = members[at], squared
    return best


@compiled
def _squared(a: Floats, i: int, b: Floats, j: int) -> float:
    return float((a[i, 0] - b[j, 0]) ** 2 + (a[i, 1] - b[j, 1]) ** 2 + (a[i, 2] - b[j, 2]) ** 2)


@compiled
def _lists(near: NDArray[np.int32], node: int, other: int) -> bool:
    found = False
    for rank in range(near.shape[1]):
        found |= near[node, rank] == other
    return found


@compiled
def _adjacency_lists(near: NDArray[np.int32], pairs: Ints) -> tuple[Ints, NDArray[np.int32]]:
    """Compressed sparse rows. The first round counts them, and the second fills them in."""
    first, others = np.zeros(len(near) + 1, np.int64), np.zeros(0, np.int32)
    for is_filling in (False, True):
        for edge in range(near.size + len(pairs)):
            if edge < near.size:
                u = edge // _NEIGHBORS
                v = np.int64(near[u, edge % _NEIGHBORS])
                if v < 0 or (v <= u and _lists(near, int(v), u)):
                    continue
            else:
                u, v = pairs[edge - near.size, 0], pairs[edge - near.size, 1]
            first[u] += -1 if is_filling else 1
            first[v] += -1 if is_filling else 1
            if is_filling:
                others[first[u]], others[first[v]] = v, u
        if not is_filling:
            first = np.cumsum(first)
            others = np.empty(first[-1], np.int32)
    return first, others


@compiled
def _covariances(xyz: Floats, near: NDArray[np.int32]) -> NDArray[np.float32]:
    shape = np.zeros((len(xyz), 7), np.float32)
    for u in range(len(xyz)):
        n, sx, sy, sz, xx, yy, zz, xy, xz, yz = 1.0, 0.0, 0.0, 0.0, 1e-6, 1e-6, 1e-6, 0.0, 0.0, 0.0
        for i in range(_NEIGHBORS):
            for j in range(_NEIGHBORS):
                v = near[near[u, i], j]
                if near[u, i] >= 0 and v >= 0:
                    x, y, z = xyz[v, 0] - xyz[u, 0], xyz[v, 1] - xyz[u, 1], xyz[v, 2] - xyz[u, 2]
                    n, sx, sy, sz = n + 1, sx + x, sy + y, sz + z
                    xx, yy, zz = xx + x * x, yy + y * y, zz + z * z
                    xy, xz, yz = xy + x * y, xz + x * z, yz + y * z
        xx, yy, zz = xx - sx * sx / n, yy - sy * sy / n, zz - sz * sz / n
        xy, xz, yz = xy - sx * sy / n, xz - sx * sz / n, yz - sy * sz / n
        size = np.sqrt(xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz))
        for at, value in enumerate((xx, yy, zz, xy, xz, yz)):
            shape[u, at] = value / size
        shape[u, 6] = np.sqrt((xx + yy + zz) / n)
    return shape
