"""What only the whole plot shows of a crown: whether the scan's edge cuts it, and how it touches others."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import ConvexHull

from .._types import Floats, Ints
from .._vectors import least_of_each, unit
from ..points._voxels import VOXELS_PER_AXIS, Voxels

_RIM, _INLAND = 0.01, 0.6  # meters from the edge; the tips of a whole crown never line up so exactly
_FULL = 0.45  # the density in the rim, against that inland, from which on a crown does not thin out
_PATCH, _FEWEST_PATCHES = 0.3, 8  # a cut shows in this many cubes of this size; a limb's tip in fewer
_ONE_FACE = np.cos(np.radians(4))  # sides that face alike are one cut, as along a circular plot
_LEAST_BREADTH = 0.1  # meters; a limb that runs along the edge is a line, and a cut is a face
_TOUCHING = 0.3  # meters; twigs of two trees in one voxel of this size are easily confused
_MOST_POINTS = 100_000  # of a tree; more fill few further voxels


@dataclass(frozen=True)
class Edge:
    corners: Floats
    """Of the convex hull, counterclockwise."""

    @classmethod
    def of(cls, xy: Floats) -> Self:
        x, y = xy[:, 0], xy[:, 1]
        strip = ((y - y.min()) / max(0.02, np.ptp(y) / 1e5)).astype(np.int64)
        ends = xy[np.union1d(least_of_each(strip, x), least_of_each(strip, -x)), :2]
        if len(ends) < 3:
            return cls(ends)
        return cls(ends[ConvexHull(ends - ends[0], qhull_options="QJ").vertices])

    def cuts(self, xyz: Floats) -> bool:
        """A cut crown is full up to one face of the edge. A whole one thins out, and at most touches it."""
        xyz = xyz[xyz[:, 2] > xyz[:, 2].min() + np.ptp(xyz[:, 2]) / 4]  # a leaning stem may be outermost
        xyz = xyz[:: len(xyz) // 30_000 + 1]
        sides = np.roll(self.corners, -1, axis=0) - self.corners
        inward = unit(sides[:, ::-1] * [-1, 1])
        depth = xyz[:, :2] @ inward.T - (self.corners * inward).sum(axis=1)
        for facing in inward[(depth < _RIM).any(axis=0)]:
            own = depth[:, inward @ facing > _ONE_FACE].min(axis=1)
            rim = xyz[own < _RIM]
            is_full = len(rim) > _FULL * (own < _INLAND).sum() * _RIM / _INLAND
            if is_full and _is_a_face(rim):
                return True
        return False


def _is_a_face(rim: Floats) -> bool:
    if len(np.unique((rim - rim[0]) // _PATCH, axis=0)) < _FEWEST_PATCHES:
        return False
    return bool(np.linalg.eigvalsh(np.cov(rim.T))[1] > _LEAST_BREADTH**2)


def contact_shares(trees: Sequence[Floats]) -> list[float]:
    """For each tree's points, the share of their voxels that also hold points of another tree."""
    if not trees:
        return []
    keys = [_voxel_keys(xyz) for xyz in trees]
    occupied, owners = np.unique(np.concatenate(keys), return_counts=True)
    return [float((owners[np.searchsorted(occupied, own)] > 1).sum() / max(len(own), 1)) for own in keys]


def _voxel_keys(xyz: Floats) -> Ints:
    """On a grid that is fixed to the map and repeats, so that no other tree has a say in where it lies."""
    xyz = xyz[:: len(xyz) // _MOST_POINTS + 1]
    corners = np.floor(xyz[np.isfinite(xyz).all(axis=1)] / _TOUCHING) % (VOXELS_PER_AXIS / 2)
    return Voxels.around(corners, np.zeros(3), 1).key
