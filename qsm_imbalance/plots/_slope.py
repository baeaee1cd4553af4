"""The slope of the ground around each tree of a plot."""

import math

import numpy as np
from scipy.spatial import KDTree

from .._types import Floats
from .._vectors import sums
from ..scan import Scan, ground_of

_REACH = 5.0  # meters; about the extent of a tree's roots, and enough to even out mounds and hollows
_CELL = 0.5  # meters; each cell counts alike, however densely it was scanned
_LEAST_SPREAD = 0.5  # meters; a narrower strip of ground says nothing of the slope across it


def slopes(scan: Scan, feet: Floats) -> list[dict[str, float]]:
    """For each foot, the columns of the least-squares plane through the ground near it, if any is seen."""
    if not len(ground := scan.xyz[ground_of(scan)]):
        return [{} for _ in feet]
    grid = np.floor(ground[:, :2] / _CELL).astype(np.int64)
    cell = np.unique((grid[:, 0] << 32) + grid[:, 1], return_inverse=True)[1]
    means = sums(cell, ground, cell.max() + 1) / np.bincount(cell)[:, None]
    search = KDTree(means[:, :2])
    return [_plane(means[search.query_ball_point(foot[:2], _REACH, return_sorted=True)]) for foot in feet]


def _plane(xyz: Floats) -> dict[str, float]:
    if len(xyz) < 4 or np.linalg.eigvalsh((spread := np.cov(xyz.T))[:2, :2])[0] < _LEAST_SPREAD**2:
        return {}
    east, north = np.linalg.solve(spread[:2, :2], spread[:2, 2])
    return {
        "slope_deg": math.degrees(math.atan(math.hypot(east, north))),
        "downslope_azimuth_deg": math.degrees(math.atan2(-east, -north)) % 360,
    }
