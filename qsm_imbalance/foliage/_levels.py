"""A voxel pyramid: a cloud at several scales, each twice as coarse as the last."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._jit import compiled
from .._threads import in_threads
from .._types import Floats, Ints
from ..points._thinning import sampled_rows
from ..points._voxels import Voxels

Singles: TypeAlias = NDArray[np.float32]
Near: TypeAlias = NDArray[np.int32]

NEAR = 20
_VOXEL_SIZES = (1.3, 2.6, 5.2, 10.4)  # in point spacings, from a twig to a limb; the networks learned these
_SPACING_STEP = 10 ** (1 / 16)  # the same steps in meters and in centimeters
_PROBES = 4000
_BLOCK = 4096


@dataclass(frozen=True)
class Level:
    """Cells of a cloud, in units of its spacing. In the first level, each point is a cell."""

    xyz: Singles
    cell: Ints
    """The cell that holds each point."""
    size: float

    @cached_property
    def near(self) -> Near:
        """Each cell's nearest, in order from itself. If there are too few, the last fills the row."""
        search, near = KDTree(self.xyz, balanced_tree=False), np.empty((len(self.xyz), NEAR), np.int32)

        def fill(start: int) -> None:
            block = search.indices[start : start + _BLOCK]
            found = np.asarray(search.query(self.xyz[block], NEAR, eps=0.5)[1])
            near[block] = np.where(found < len(near), found, found[:, min(len(near), NEAR) - 1, None])

        in_threads(fill, range(0, len(near), _BLOCK))
        return near

    def means(self, values: Singles, weight: Singles) -> tuple[Singles, Singles]:
        """The weighted mean of the points' values in each cell, and the cell's weight."""
        return _weighted_means(self.cell, values, weight, len(self.xyz))


def levels_of(xyz: Floats) -> list[Level]:
    """The levels of a cloud of distinct points near the origin."""
    points = (xyz / spacing_of(xyz)).astype(np.float32)
    levels = [Level(points, np.arange(len(xyz)), 0.5)]
    for size in _VOXEL_SIZES:
        voxels = Voxels.around(levels[-1].xyz.astype(np.float64), np.zeros(3), size)
        cell = voxels.of_point.astype(np.int64)[levels[-1].cell]
        means = _weighted_means(cell, points, np.ones(len(xyz), np.float32), len(voxels.xyz))[0]
        levels.append(Level(means, cell, size))
    return levels


def spacing_of(xyz: Floats) -> float:
    """The usual distance to a point's eighth neighbor, rounded so that a point less moves no grid."""
    search = KDTree(xyz, leafsize=64, balanced_tree=False, compact_nodes=False)
    probes = sampled_rows(xyz.astype(np.float32).astype(np.float64), _PROBES)  # deaf to rounding errors
    spacing = np.median(search.query(xyz[probes], [9])[0])
    return float(_SPACING_STEP ** np.round(np.log(spacing) / np.log(_SPACING_STEP)))


@compiled
def _weighted_means(cell: Ints, values: Singles, weight: Singles, count: int) -> tuple[Singles, Singles]:
    means, mass = np.zeros((count, values.shape[1]), np.float32), np.zeros(count, np.float32)
    for i in range(len(cell)):
        k = cell[i]
        mass[k] += weight[i]
        share = weight[i] / mass[k]
        for column in range(values.shape[1]):
            means[k, column] += share * (values[i, column] - means[k, column])
    return means, mass
