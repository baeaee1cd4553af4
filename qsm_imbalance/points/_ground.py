"""Find the ground that segmentation left around the base of a tree."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._types import Floats, Mask
from .._vectors import least_of_each

_STEEPEST = 0.8  # rise over run
_FEWEST_CELLS = 25


@dataclass(frozen=True)
class Ground:
    """A tilted plane, corrected by the ground points nearby."""

    plane: Floats
    cells: KDTree
    relief: Floats
    thickness: float

    def height_of(self, xyz: Floats) -> Floats:
        height = _above(xyz, self.plane)
        near = np.flatnonzero(height < self.relief.max() + 3 * self.thickness)
        height[near] -= self.relief[self.cells.query(xyz[near, :2])[1]]
        return height

    def holds(self, xyz: Floats) -> Mask:
        return self.height_of(xyz) < self.thickness


def find_ground(xyz: Floats, size: float, spacing: float) -> Ground | None:
    """A sheet of points with open air above it and nothing below it, if there is one."""
    cell = max(size / 200, spacing)
    grid = np.floor((xyz[:, :2] - xyz[:, :2].min(axis=0)) / cell).astype(np.int64)
    column = np.unique(grid[:, 0] * (grid[:, 1].max() + 1) + grid[:, 1], return_inverse=True)[1]
    floor = xyz[least_of_each(column, xyz[:, 2])]
    rise = xyz[:, 2] - floor[column, 2]
    is_open = np.bincount(column, (rise > 2 * cell) & (rise < 5 * cell)) == 0
    low = is_open & (floor[:, 2] < floor[:, 2].min() + size / 4)
    if low.sum() < _FEWEST_CELLS:
        return None

    plane = _lowest_plane(floor[low], cell)
    if plane is None:
        return None
    sheet = floor[is_open & (np.abs(_above(floor, plane)) < 4 * cell)]
    cells = KDTree(sheet[:, :2])
    distance, nearby = map(np.asarray, cells.query(sheet[:, :2], 9))
    relief = np.median(_above(sheet, plane)[nearby], axis=1)
    # Low branches may lie in a plane too, but they are lines, and the stem goes on beneath them.
    # So is the underside of a fallen stem, though only from further away.
    wider = np.asarray(cells.query(sheet[:: 1 + len(sheet) // 500, :2], min(120, len(sheet)))[1])
    if (
        min(_breadth(sheet[nearby, :2]), _breadth(sheet[wider, :2])) < 0.35
        or np.median(distance[:, -1]) > 12 * cell
    ):
        return None
    bare = Ground(plane, cells, relief, cell)
    height = bare.height_of(xyz)
    if (height[~is_open[column]] < -2 * cell).sum() > 10 + 0.005 * (height < 10 * cell).sum():
        return None
    litter = np.percentile(np.abs(height[is_open[column] & (np.abs(height) < 2 * cell)]), 90)
    return Ground(plane, cells, relief, max(1.7 * float(litter), cell / 2))


def _breadth(groups: Floats) -> float:
    """From 0 where most groups of points are lines, to 1 where they spread alike in all directions."""
    around = groups - groups.mean(axis=1, keepdims=True)
    spread = np.linalg.eigvalsh(np.einsum("ijk,ijl->ikl", around, around))
    return float(np.median(spread[:, 0] / spread[:, 1]))


def _lowest_plane(floor: Floats, cell: float) -> Floats | None:
    """The gentle plane with the most points on it and the fewest under it, as z = a x + b y + c."""
    random = np.random.default_rng(0)
    floor = floor[random.permutation(len(floor))[:3000]]
    floor = floor[np.argsort(floor[:, 2])]
    design = np.column_stack([floor[:, :2], np.ones(len(floor))])
    # Most triples come from the lowest points, since a small patch is outnumbered by the crown above it.
    triples = (random.random((300, 3)) * np.geomspace(_FEWEST_CELLS, len(floor), 300)[:, None]).astype(int)
    planes = (np.linalg.pinv(design[triples]) @ floor[triples, 2:])[..., 0]
    height = floor[:, 2] - planes @ design.T
    on = np.abs(height) < cell
    merit = on.sum(axis=1) - 3 * (height < -2.5 * cell).sum(axis=1)
    merit[np.hypot(planes[:, 0], planes[:, 1]) > _STEEPEST] = 0
    if merit.max() < _FEWEST_CELLS:
        return None
    best = on[merit.argmax()]
    plane: Floats = np.linalg.lstsq(design[best], floor[best, 2])[0]
    return plane


def _above(xyz: Floats, plane: Floats) -> Floats:
    height: Floats = xyz[:, 2] - xyz[:, :2] @ plane[:2] - plane[2]
    return height
