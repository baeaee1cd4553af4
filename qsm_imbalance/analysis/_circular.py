"""Directions, which have no ordinary mean: 350° and 10° both point north."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._types import Row

_LARGE_SAMPLE = 50  # from here on, Rayleigh's p needs no correction
_NO_DIRECTION = 1e-12


class CircularSummary(NamedTuple):
    mean_deg: float
    """NaN where the directions cancel."""
    concentration: float
    """The mean resultant length: 0 if they cancel, and 1 if all agree."""
    rayleigh_p: float
    """The chance of so high a concentration if no direction is preferred. NaN for a single direction."""
    n: int


def circular_summary(azimuths_deg: ArrayLike) -> CircularSummary:
    """Missing directions are left out. The p-value is the series that R's package circular uses."""
    angles = np.radians(np.asarray(azimuths_deg, dtype=np.float64))
    if not (n := len(angles := angles[np.isfinite(angles)])):
        return CircularSummary(math.nan, math.nan, math.nan, 0)
    east, north = float(np.sin(angles).mean()), float(np.cos(angles).mean())
    length = min(math.hypot(east, north), 1.0)
    z, series = n * length**2, 1.0
    if n < _LARGE_SAMPLE:
        series += (2 * z - z**2) / (4 * n) - (24 * z - 132 * z**2 + 76 * z**3 - 9 * z**4) / (288 * n**2)
    p = min(max(math.exp(-z) * series, 0.0), 1.0) if n > 1 else math.nan
    return CircularSummary(azimuth_of(east, north), length, p, n)


def azimuth_of(east: float, north: float) -> float:
    """Degrees clockwise from +y; NaN for no direction."""
    has_one = math.hypot(east, north) > _NO_DIRECTION
    return (math.degrees(math.atan2(east, north)) + 360) % 360 if has_one else math.nan


def azimuth_interval(row: Row) -> dict[str, float]:
    """The directions that a lean can have, if it may be off to any side by as much as `root_A` may.

    The ends are not wrapped, so that they always enclose the azimuth: −10 is 350°.
    """
    if (azimuth := row["lean_azimuth_deg"]) is None:
        return {}
    lean, error = row["root_A"], row["root_A_high"] - row["root_A"]
    half = math.degrees(math.asin(error / lean)) if error < lean else 180.0
    return {"lean_azimuth_deg_low": azimuth - half, "lean_azimuth_deg_high": azimuth + half}
