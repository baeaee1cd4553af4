"""The cylinder nearest to each point, found exactly in a hierarchy of boxes."""

import numpy as np
from numpy.typing import ArrayLike

from .._jit import compiled
from .._types import Floats, Ints
from ..tree import Tree

_LEAF = 4


def nearest_edges(tree: Tree, points: ArrayLike) -> tuple[Ints, Floats, Floats]:
    """For each point, the edge whose cylinder side is nearest. Links are never chosen.

    Returns the edge's end node, the fraction of the way back from that node to its parent, and the
    distance. A point with a missing coordinate has the distance NaN.
    """
    wood = np.flatnonzero(~tree.link & (tree.length > 0))
    radius = tree.radius[wood] if tree.info.has_volume else np.zeros(len(wood))
    edge, back, distance = CylinderIndex(tree.xyz[wood], tree.xyz[tree.parent[wood]], radius).nearest(points)
    distance[edge < 0] = np.nan
    return wood[edge], back, distance


class CylinderIndex:
    """Cylinders in a complete binary tree of boxes: box 1 holds all, and box i holds 2i and 2i + 1."""

    def __init__(self, start: Floats, end: Floats, radius: Floats, rank: Ints | None = None) -> None:
        self._order = order = _halving_order((start + end) / 2)
        start, end, radius = start[order], end[order], radius[order]
        length = np.maximum(np.linalg.norm(end - start, axis=1), 1e-300)
        axis = (end - start) / length[:, None]
        ranks = np.zeros(len(order)) if rank is None else rank[order]
        self._rows = np.column_stack([start, axis, length, radius, ranks])
        rim = radius[:, None] * np.sqrt(np.maximum(1 - axis**2, 0))
        # The upper corner is negated, so that every column of a box is a minimum.
        bounds = np.column_stack([np.minimum(start, end) - rim, -np.maximum(start, end) - rim, ranks])
        levels = [bounds.reshape(-1, _LEAF, 7).min(axis=1)]
        while len(levels[-1]) > 1:
            levels.append(np.minimum(levels[-1][::2], levels[-1][1::2]))
        self._boxes = np.concatenate([levels[-1], *reversed(levels)])

    def nearest(
        self, points: ArrayLike, *, below: Ints | None = None, solid: bool = False, within: float = np.inf
    ) -> tuple[Ints, Floats, Floats]:
        """Each point's cylinder (−1 if none), the fraction along it, and the distance to its side.

        Args:
            below: for each point, the rank that a cylinder must stay under.
            solid: a point inside a cylinder has the distance 0.
            within: how far to look.
        """
        xyz = np.require(points, np.float64, ["C", "W"]).reshape(-1, 3)
        limit = np.ones(len(xyz), dtype=np.int64) if below is None else below
        row, along, distance = np.empty(len(xyz), dtype=np.int64), np.zeros(len(xyz)), np.empty(len(xyz))
        _search(self._boxes, self._rows, xyz, limit, solid, float(within), row, along, distance)
        return np.append(self._order, -1)[row], along, distance


def _halving_order(centers: Floats) -> Ints:
    """An order, padded with repeats, in which each half, quarter and so on is compact."""
    size = max(_LEAF, 1 << (len(centers) - 1).bit_length())
    order = (np.arange(size) * len(centers) // size)[None]
    columns = np.ascontiguousarray(centers.T)
    while order.shape[1] > _LEAF:
        some = columns.take(order[:, :: max(order.shape[1] // 8, 1)].T, axis=1)  # a few show the widest axis
        widest = columns.take(order + len(centers) * np.ptp(some, axis=1).argmax(axis=0)[:, None])
        half = order.shape[1] // 2
        order = np.take_along_axis(order, widest.argpartition(half, axis=1), axis=1).reshape(-1, half)
    return order.ravel()


@compiled
def _search(
    boxes: Floats,
    rows: Floats,
    points: Floats,
    limit: Ints,
    solid: bool,
    within: float,
    found: Ints,
    along: Floats,
    distance: Floats,
) -> None:
    leaves = len(boxes) // 2
    pending, bound = np.empty(64, dtype=np.int64), np.empty(64)
    for i in range(len(points)):
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        best, found[i] = within * within, -1
        pending[0], bound[0], depth = 1, 0.0, 1 if np.isfinite(x + y + z) else 0
        while depth:
            depth -= 1
            box = pending[depth]
            if bound[depth] >= best or boxes[box, 6] >= limit[i]:
                continue
            if box < leaves:
                for child in range(2 * box, 2 * box + 2):
                    dx = max(boxes[child, 0] - x, x + boxes[child, 3], 0.0)
                    dy = max(boxes[child, 1] - y, y + boxes[child, 4], 0.0)
                    dz = max(boxes[child, 2] - z, z + boxes[child, 5], 0.0)
                    pending[depth], bound[depth] = child, dx * dx + dy * dy + dz * dz
                    depth += 1
                if bound[depth - 1] > bound[depth - 2]:  # the nearer box goes first
                    pending[depth - 1], pending[depth - 2] = pending[depth - 2], pending[depth - 1]
                    bound[depth - 1], bound[depth - 2] = bound[depth - 2], bound[depth - 1]
                continue
            for k in range((box - leaves) * _LEAF, (box - leaves + 1) * _LEAF):
                dx, dy, dz = x - rows[k, 0], y - rows[k, 1], z - rows[k, 2]
                ahead = dx * rows[k, 3] + dy * rows[k, 4] + dz * rows[k, 5]
                dx, dy, dz = dx - ahead * rows[k, 3], dy - ahead * rows[k, 4], dz - ahead * rows[k, 5]
                aside = np.sqrt(dx * dx + dy * dy + dz * dz) - rows[k, 7]
                if solid:
                    aside = max(aside, 0.0)
                foot = min(max(ahead, 0.0), rows[k, 6])
                square = aside * aside + (ahead - foot) ** 2
                if square < best and rows[k, 8] < limit[i]:
                    best, found[i], along[i] = square, k, foot / rows[k, 6]
        distance[i] = np.sqrt(best)
