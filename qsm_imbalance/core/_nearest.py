"""The cylinder nearest to each point, found exactly in a hierarchy of boxes."""

import numpy as np
from numpy.typing import ArrayLike

from .._jit import compiled
from .._threads import in_threads
from .._types import Floats, Ints
from ..tree import Tree

_BLOCK = 16_384  # points; fewer are not worth a thread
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
        size = max(_LEAF, 1 << (len(start) - 1).bit_length())
        self._order = order = np.arange(size) * len(start) // size  # padded with repeats
        _sort_into_halves(((start + end) / 2)[order], order)
        ranks = np.zeros(len(start)) if rank is None else rank
        self._rows = np.column_stack([start, end - start, 0 * radius, radius, ranks])[order].astype(
            np.float64
        )
        self._boxes = np.full((2 * size // _LEAF, 7), np.inf)
        _fill_boxes(self._rows, self._boxes)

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

        def search(part: slice) -> None:
            found = row[part], along[part], distance[part]
            _search(self._boxes, self._rows, xyz[part], limit[part], solid, float(within), *found)

        in_threads(search, [slice(start, start + _BLOCK) for start in range(0, len(xyz), _BLOCK)])
        return np.append(self._order, -1)[row], along, distance


@compiled
def _sort_into_halves(centers: Floats, order: Ints) -> None:
    """Rearrange both so that each half, quarter and so on is compact, by Hoare's selection."""
    width = len(order)
    while width > _LEAF:
        for first in range(0, len(order), width):
            axis, widest = 0, 0.0
            for other in range(3):
                least, most = np.inf, -np.inf
                for i in range(first, first + width, 1 + width // 16):
                    least, most = min(least, centers[i, other]), max(most, centers[i, other])
                if most - least > widest:
                    axis, widest = other, most - least
            low, middle, high = first, first + width // 2, first + width - 1
            while low < high:
                pivot, i, j = centers[middle, axis], low, high
                while i <= j:
                    while centers[i, axis] < pivot:
                        i += 1
                    while centers[j, axis] > pivot:
                        j -= 1
                    if i <= j:
                        order[i], order[j] = order[j], order[i]
                        for k in range(3):
                            centers[i, k], centers[j, k] = centers[j, k], centers[i, k]
                        i, j = i + 1, j - 1
                low, high = i if j < middle else low, j if middle < i else high
        width //= 2


@compiled
def _fill_boxes(rows: Floats, boxes: Floats) -> None:
    """Rows become start, unit axis, length, radius and rank; boxes two corners and the least rank.

    The upper corner is negated, so that every column of a box is a minimum.
    """
    leaves = len(boxes) // 2
    for k in range(len(rows)):
        box = leaves + k // _LEAF
        rows[k, 6] = max(np.sqrt(rows[k, 3] ** 2 + rows[k, 4] ** 2 + rows[k, 5] ** 2), 1e-300)
        for axis in range(3):
            start, end = rows[k, axis], rows[k, axis] + rows[k, 3 + axis]
            rows[k, 3 + axis] /= rows[k, 6]
            rim = rows[k, 7] * np.sqrt(max(1 - rows[k, 3 + axis] ** 2, 0.0))
            boxes[box, axis] = min(boxes[box, axis], min(start, end) - rim)
            boxes[box, 3 + axis] = min(boxes[box, 3 + axis], -max(start, end) - rim)
        boxes[box, 6] = min(boxes[box, 6], rows[k, 8])
    for box in range(leaves - 1, 0, -1):
        for column in range(7):
            boxes[box, column] = min(boxes[2 * box, column], boxes[2 * box + 1, column])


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
    pending, leaf = np.empty(128, dtype=np.int64), leaves
    for i in range(len(points)):
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        best, found[i] = within * within, -1
        # Points come in spatial order, so start at the last one's leaf, and widen from there to the top.
        pending[0], climbed, depth = leaf, leaf, 1 if np.isfinite(x + y + z) else 0
        while depth:
            depth -= 1
            box = pending[depth]
            if depth == 0 and climbed > 1:
                pending[0], climbed, depth = climbed ^ 1, climbed >> 1, 1
            dx = max(boxes[box, 0] - x, x + boxes[box, 3], 0.0)
            dy = max(boxes[box, 1] - y, y + boxes[box, 4], 0.0)
            dz = max(boxes[box, 2] - z, z + boxes[box, 5], 0.0)
            if dx * dx + dy * dy + dz * dz >= best or boxes[box, 6] >= limit[i]:
                continue
            if box < leaves:
                ahead = 0.0  # positive if the point is on the side of the second box, which then goes first
                for axis in range(3):
                    one = boxes[2 * box, axis] - boxes[2 * box, 3 + axis]
                    other = boxes[2 * box + 1, axis] - boxes[2 * box + 1, 3 + axis]
                    ahead += (4 * points[i, axis] - one - other) * (other - one)
                nearer = 2 * box + (ahead > 0)
                pending[depth], pending[depth + 1], depth = nearer ^ 1, nearer, depth + 2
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
                    best, found[i], along[i], leaf = square, k, foot / rows[k, 6], box
        distance[i] = np.sqrt(best)
