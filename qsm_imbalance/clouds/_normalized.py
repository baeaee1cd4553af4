"""Heights that lidR has normalized, which shears each tree on a slope. It keeps the true z in a field."""

from collections.abc import Iterable

import numpy as np

from .._files._roles import field_key
from .._types import Floats

RESTORED = "normalized heights restored from Zref"
NO_TERRAIN = (
    "Its field Zref is not z plus the height of a ground, so it was not used. If z was normalized, trees on "
    "a slope are sheared: use the original scan."
)
ROUNDING = 0.002  # in the file's unit; a z this near to Zref is the true one already
_SAMPLE = 5_000
_STEEPEST = 2.0  # rise over run, or 63 degrees
_ROUGHNESS = 0.05


def zref_field(names: Iterable[str]) -> str | None:
    return next((name for name in names if field_key(name) == "zref"), None)


def fits_a_terrain(xyz: Floats, zref: Floats) -> bool:
    """Whether neighbors on the map had nearly the same taken off. Not if the cloud was turned since."""
    from scipy.spatial import KDTree

    sample = np.column_stack([xyz, zref])[:: len(xyz) // _SAMPLE + 1]
    sample = sample[(np.abs(sample) < 1e15).all(axis=1)]
    if len(sample) < 2 or not sample[:, 3].any():  # the field was never filled
        return False
    ground = sample[:, 3] - sample[:, 2]
    distance, nearest = (np.asarray(found)[:, 1] for found in KDTree(sample[:, :2]).query(sample[:, :2], 2))
    return bool(np.mean(np.abs(ground - ground[nearest]) <= _STEEPEST * distance + _ROUGHNESS) > 0.9)
