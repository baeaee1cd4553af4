"""How much the crowns of a plot touch. Where they do, a limb may have gone to the wrong tree."""

from collections.abc import Sequence

import numpy as np

from .._types import Floats, Ints
from ..points._voxels import VOXELS_PER_AXIS, Voxels

_TOUCHING = 0.3  # meters; twigs of two trees in one voxel of this size are easily confused
_MOST_POINTS = 100_000  # of a tree; more fill few further voxels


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
