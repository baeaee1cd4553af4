"""Which stem carries each part of a plot."""

import numpy as np

from .._types import Floats, Ints
from .._vectors import sums
from ..points._voxels import Voxels
from ._graph import NeighborGraph
from ._paths import cheapest_paths
from ._stems import find_stems, start_cost

_HIGHEST_SHRUB_FOOT = 1.0  # meters; undergrowth may start from any voxel below this
_MAX_FLAT_SHARE = 0.5  # above this, a building
_FLAT_VOXEL = 0.8  # meters; larger than a leaf, and than a stretch of bark that looks flat
_PLANE = (0.015, 0.12)  # a plane's standard deviation in meters: at most across it, and at least along it


def grow_trees(xyz: Floats, height: Floats, min_height: float) -> Ints:
    """The tree of each voxel above the ground, or 0. Some numbers may be skipped."""
    if len(xyz) < 50:
        return np.zeros(len(xyz), dtype=np.int64)
    graph = NeighborGraph.of(xyz)
    cost = start_cost(height, _HIGHEST_SHRUB_FOOT)
    owner = np.where(cost < np.inf, 0, -1)
    stems = find_stems(graph, height, min_height)
    for number, stem in enumerate(stems, 1):
        # A shrub that touches a stem should be nearer to its own root.
        own = height[stem.nodes]
        owner[stem.nodes], cost[stem.nodes] = number, 10 * np.maximum(min(2.5, own.max() - 0.5) - own, 0)
    owner = np.maximum(cheapest_paths(graph, cost, owner, height)[0], 0)

    top = np.zeros(len(stems) + 1)
    np.maximum.at(top, owner, height)
    flat = sums(owner, _are_flat(xyz), len(top)) > _MAX_FLAT_SHARE * np.bincount(owner, minlength=len(top))
    return np.where(((top >= min_height) & ~flat)[owner], owner, 0)


def flat_share(xyz: Floats) -> float:
    return float(_are_flat(Voxels.of(xyz).xyz).mean()) if len(xyz) else 0.0


def _are_flat(xyz: Floats) -> Floats:
    """Whether each point lies in a cube that holds nothing but a plane, as walls and roofs do."""
    cubes = Voxels.of(xyz, size=_FLAT_VOXEL)
    around = xyz - cubes.xyz[cubes.of_point]
    scatter = [sums(cubes.of_point, around * around[:, [axis]], len(cubes.count)) for axis in range(3)]
    spread = np.linalg.eigvalsh(np.stack(scatter, axis=1) / cubes.count[:, None, None])
    is_flat = (spread[:, 0] < _PLANE[0] ** 2) & (spread[:, 1] > _PLANE[1] ** 2) & (cubes.count > 8)
    return is_flat[cubes.of_point].astype(np.float64)
