"""The edge of a scan on the map, and the crowns that it cuts."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial import ConvexHull

from .._types import Floats
from .._vectors import least_of_each
from ..scan import TREE_ID, Scan

_RIM, _INLAND = 0.06, 0.6
_CUT = (
    "The edge of the scan cuts the crown, which gives a false lean. To keep only the stems in the plot's "
    "core, add --within X,Y,RADIUS."
)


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

    def marked(self, tree: Scan) -> Scan:
        """Only trees that we numbered get the column, by which a join knows that their ids are no tags."""
        is_cut = self._cuts(tree.xyz)
        info = tree.info.warned(*[_CUT] * is_cut)
        return replace(
            tree, info=info.measured(scan_cut_crown=int(is_cut)) if TREE_ID in tree.added else info
        )

    def _cuts(self, xyz: Floats) -> bool:
        """A whole crown thins out towards the edge, and at most touches it. A cut one is full up to it."""
        xyz = xyz[xyz[:, 2] > xyz[:, 2].min() + np.ptp(xyz[:, 2]) / 4]  # a leaning stem may be outermost
        xyz = xyz[:: len(xyz) // 30_000 + 1]
        sides = np.roll(self.corners, -1, axis=0) - self.corners
        inward = sides[:, ::-1] * [-1, 1] / (np.linalg.norm(sides, axis=1, keepdims=True) + 1e-12)
        depth = np.full(len(xyz), np.inf)
        for corner, normal in zip(self.corners, inward, strict=True):
            depth = np.minimum(depth, (xyz[:, :2] - corner) @ normal)
        rim = xyz[depth < _RIM]
        if len(rim) < 0.001 * len(xyz) or len(np.unique((rim - rim[:1]) // 0.3, axis=0)) < 7:
            return False
        return bool(len(rim) / _RIM > 0.45 * (depth < _INLAND).sum() / _INLAND)
