"""Directions, units of length, and the turn that brings z up."""

import math
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError, UsageError
from ._types import Floats

Unit: TypeAlias = Literal["m", "dm", "cm", "mm", "in", "ft"]
Axis: TypeAlias = Literal["x", "y", "z", "-x", "-y", "-z"]

METERS_IN = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
# For each upward axis, the input's axes that become x, y and z. All are rotations, so nothing is mirrored.
_TURNS = {"z": "x y z", "-z": "x -y -z", "y": "x -z y", "-y": "x z -y", "x": "-z y x", "-x": "z y -x"}
_EQUATOR, _POLE = 6_378_137.0, 6_356_752.3  # the radii of WGS 84
_LOWEST_LAND, _HIGHEST_LAND = -1_000.0, 9_000.0


def unit_axis(axis: ArrayLike) -> Floats:
    """A direction given as three numbers, as "0,0,1", or by a name such as "z" or "-y"."""
    try:
        if isinstance(axis, str) and (name := axis.strip().lower()).lstrip("+-") in ("x", "y", "z"):
            vector = np.eye(3)["xyz".index(name[-1])] * (-1 if name[0] == "-" else 1)
        else:
            vector = np.array(axis.replace(",", " ").split() if isinstance(axis, str) else axis, dtype=float)
    except (TypeError, ValueError):
        vector = np.zeros(0)
    if vector.shape != (3,) or not np.isfinite(vector).all() or not vector.any():
        raise UsageError(f"{axis!r} is not a direction. Give x, y, z, -x, -y, -z or three numbers (0,0,1).")
    unit: Floats = vector / math.hypot(*vector)
    return unit


def refuse_degrees(xyz: Floats) -> None:
    """Stops at a tree or plot whose x and y, in its file's own coordinates, are longitude and latitude."""
    sample = xyz[:: len(xyz) // 4_000 + 1]
    x, y, z = sample[(sample[:, 0] != 0) | (sample[:, 1] != 0)].T  # scanners write zeros for a lost point
    if len(x) and 0.01 < max(np.abs(x).max(), np.abs(y).max()) <= 360:
        width, height = max(np.ptp(x), np.ptp(y)), np.ptp(z)
        if height / 1e8 < width < height / 2_000:
            raise InputError(
                f"its points span {width:.2g} in x and y but {height:.3g} in z, so they seem to be in "
                "degrees. Project them to meters first, for example to UTM."
            )


def is_geocentric(point: Floats) -> bool:
    """Whether a point, in meters, lies on the Earth as seen from its center, with a z that no summit has."""
    x, y, z = point.tolist()
    above_the_sea = (math.hypot(x / _EQUATOR, y / _EQUATOR, z / _POLE) - 1) * _EQUATOR
    return bool(abs(z) > _HIGHEST_LAND and _LOWEST_LAND < above_the_sea < _HIGHEST_LAND)


def upright_turn(up: Axis | None) -> Floats:
    """The matrix whose rows become x, y and z."""
    return np.array([unit_axis(axis) for axis in _TURNS[up or "z"].split()])
