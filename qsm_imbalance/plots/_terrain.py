"""The surface that a plot's trees stand on, whether the scan shows the ground or only their feet."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._types import Floats, Ints, Mask
from .._vectors import least_of_each

_CELL = 0.4
_STEEPEST = 1.2  # rise over run
_ROUGHEST = 0.07  # how far the lowest points of neighboring cells may scatter about a plane
_FEWEST_CELLS = 20
_SQUAT = np.array([1, 1, 6])  # so that the nearest point is one at the same height


@dataclass(frozen=True)
class Terrain:
    height: Floats
    """Of each point above the surface."""
    thickness: Floats
    """Of the layer of ground points there; 0 if the scan shows none."""

    def ground(self, xyz: Floats) -> Mask:
        """The points in that layer, but for those right under something upright, such as a stem."""
        ground = (self.height < self.thickness) & (self.thickness > 0)
        rise = self.height - self.thickness
        covered = np.flatnonzero(ground & (self.height > 0.2 * self.thickness))
        for low in (0.0, 0.1, 0.2):
            above = KDTree(xyz[(rise > low) & (rise < low + 0.1), :2])
            covered = covered[above.query(xyz[covered, :2], distance_upper_bound=0.04)[0] < np.inf]
        ground[covered] = False
        return ground


def find_terrain(xyz: Floats, known: Mask | None = None) -> Terrain:
    """The terrain under thinned points, of which some may be `known` to be ground."""
    cell = _cells(xyz, _CELL)
    floor = xyz[least_of_each(cell, xyz[:, 2])]
    low = KDTree(xyz[xyz[:, 2] < floor[cell, 2] + 2] * _SQUAT, balanced_tree=False, compact_nodes=False)
    pits = np.flatnonzero(_are_pits(floor))
    floor = np.delete(floor, pits[~_are_feet(floor[pits], low)], axis=0)
    if known is not None and known.any():
        ground = xyz[known][least_of_each(cell[known], xyz[known, 2])]
    else:
        ground = _smooth_part(floor[_are_lowest(floor, _STEEPEST)], low)
    feet = _feet(floor, low, ground)
    if not len(ground):
        return Terrain(_height_above(feet, xyz, cell, 3), np.zeros(len(xyz)))
    ground = _grown(ground, floor)
    height = _height_above(np.vstack([ground, feet]), xyz, cell, 6)

    # The lowest points lie below the middle of the layer, by as much as the scan is noisy.
    near = np.flatnonzero(np.abs(height) < 0.15)
    middles = xyz[near[_medians(height[near], cell[near])]]
    height = _height_above(np.vstack([_without_bumps(middles), feet]), xyz, cell, 6)
    typical = near[_medians(np.abs(height[near]), cell[near])]
    nearby = _nearest(xyz[typical], xyz[least_of_each(cell, xyz[:, 2])], 40)[1]
    return Terrain(height, np.clip(5 * np.median(np.abs(height[typical])[nearby], axis=1), 0.04, 0.2)[cell])


def _cells(xyz: Floats, size: float) -> Ints:
    grid = np.floor(xyz[:, :2] / size).astype(np.int64)
    return np.unique((grid[:, 0] << 32) + grid[:, 1], return_inverse=True)[1]


def _nearest(among: Floats, xyz: Floats, count: int) -> tuple[Floats, Ints]:
    """On the map."""
    distance, index = KDTree(among[:, :2]).query(xyz[:, :2], range(1, min(count, len(among)) + 1))
    return np.asarray(distance), np.asarray(index)


def _are_pits(floor: Floats) -> Mask:
    """The points that lie far below nearly all around them: false echoes, or the feet of stems."""
    distance, nearby = _nearest(floor, floor, 25)
    level = floor[nearby, 2] - floor[:, 2:] < 0.1 + 0.15 * distance
    pits: Mask = level.sum(axis=1) < 4
    return pits & ~pits.all()


def _are_lowest(floor: Floats, slope: float) -> Mask:
    """The points from which no other lies more steeply downhill than ground can."""
    lowest = np.ones(len(floor), dtype=bool)
    for size in (_CELL, 4 * _CELL, 16 * _CELL):
        others = floor[least_of_each(_cells(floor, size), floor[:, 2])]
        distance, nearby = _nearest(others, floor, 20)
        lowest &= (floor[:, 2:] - others[nearby, 2] < 0.15 + slope * distance).all(axis=1)
    return lowest


def _planes(anchors: Floats, xyz: Floats, count: int) -> tuple[Floats, Floats]:
    """Each point's height above the plane of the nearest anchors, and their scatter about that plane."""
    distance, nearby = _nearest(anchors, xyz, count)
    weight = 1 / (distance + _CELL) ** 2
    weight /= weight.sum(axis=1, keepdims=True)
    around = anchors[nearby] - xyz[:, None]
    middle = np.einsum("ij,ijk->ik", weight, around)
    around -= middle[:, None]
    spread = (around * weight[..., None]).transpose(0, 2, 1) @ around
    # Anchors in a row say nothing of the slope across it, which then stays level.
    damping = (0.002 + 0.002 * distance[:, :1, None] ** 2) * np.eye(2)
    slope = np.linalg.solve(spread[:, :2, :2] + damping, spread[:, :2, 2:])
    misfit = around[..., 2] - (around[..., :2] @ slope)[..., 0]
    return (middle[:, :2] * slope[..., 0]).sum(axis=1) - middle[:, 2], np.sqrt((misfit**2).mean(axis=1))


def _smooth_part(floor: Floats, low: KDTree) -> Floats:
    """The lowest points that form a sheet; none if there are too few to be ground."""
    if len(floor) < _FEWEST_CELLS:
        return floor[:0]
    sheet = _without_bumps(floor)
    # The cut ends of stems lie in a plane too, but far apart, and each under its stem.
    is_dense = len(sheet) > 40 and np.median(_nearest(sheet, sheet, 40)[0][:, -1]) < 7 * _CELL
    if not is_dense and _are_feet(sheet, low).mean() > 0.7:
        return floor[:0]
    sheet = sheet[_planes(sheet, sheet, 10)[1] < _ROUGHEST]
    return sheet if len(sheet) >= max(_FEWEST_CELLS, 0.2 * len(floor)) else floor[:0]


def _without_bumps(floor: Floats) -> Floats:
    """Without the points on logs, shrubs and stems, which stand out from their neighbors."""
    for tolerance in (0.5, 0.25, 0.12, 0.08, 0.05):
        floor = floor[_planes(floor, floor, 16)[0] < tolerance]
    return floor


def _grown(ground: Floats, floor: Floats) -> Floats:
    """With the other lowest points that continue the ground, as over a ridge or rough soil."""
    for _ in range(4):
        gap = _nearest(ground, floor, 1)[0][:, 0]
        floor, gap = floor[gap > 0], gap[gap > 0]
        height = _planes(ground, floor, 8)[0]
        ground = np.vstack([ground, floor[(height < 0.05 + 0.08 * np.minimum(gap, 3)) & (height > -0.5)]])
    return ground


def _feet(floor: Floats, low: KDTree, ground: Floats) -> Floats:
    """The lower ends of stems that have no ground near them."""
    ends = floor[_are_lowest(floor, 0.7)]
    distance, nearby = _nearest(ends, ends, 20)
    ends = ends[((ends[nearby, 2] >= ends[:, 2:]) | (distance > 1)).all(axis=1)]
    if len(ground):
        ends = ends[_nearest(ground, ends, 1)[0][:, 0] > 2.5]
    feet = ends[_are_feet(ends, low)]
    found: Floats = feet if len(feet) or len(ground) else ends[[ends[:, 2].argmin()]]
    return found


def _are_feet(ends: Floats, low: KDTree) -> Mask:
    """Whether something rises from each, without a break."""
    rise = np.arange(0.25, 1.6, 0.25)
    column = ends[:, None] + rise[:, None] * [0, 0, 1]
    gap = np.asarray(low.query(column * _SQUAT, distance_upper_bound=1.2)[0])
    stands: Mask = np.asarray((gap < 0.35 + 0.5 * rise).all(axis=1))
    return stands


def _medians(values: Floats, cell: Ints) -> Ints:
    """Where each cell has its middle value."""
    order = np.lexsort((values, cell))
    _, starts, counts = np.unique(cell[order], return_index=True, return_counts=True)
    middles: Ints = order[starts + (counts - 1) // 2]
    return middles


def _height_above(anchors: Floats, xyz: Floats, cell: Ints, count: int) -> Floats:
    """The surface is found at the corners of the occupied cells, and is bilinear between them."""
    grid = np.zeros((cell.max() + 1, 2))
    grid[cell] = np.floor(xyz[:, :2] / _CELL)
    corners, corner = np.unique((grid @ [1, 1j])[:, None] + [0, 1, 1j, 1 + 1j], return_inverse=True)
    places = _CELL * np.column_stack([corners.real, corners.imag, np.zeros(len(corners))])
    level = -_planes(anchors, places, count)[0][corner.reshape(-1, 4)][cell]
    u, v = (xyz[:, :2] / _CELL - grid[cell]).T
    front, back = (level[:, at] + u * (level[:, at + 1] - level[:, at]) for at in (0, 2))
    height: Floats = xyz[:, 2] - front - v * (back - front)
    return height
