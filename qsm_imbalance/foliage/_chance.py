"""Whether a tree is in leaf, and the chance that each of its points is wood."""

from dataclasses import dataclass, field

import numpy as np

from .._types import Floats, Ints
from ..points._thinning import center_and_size, even_voxels, sample
from ..skeleton._preparation import FEWEST_POINTS
from ._levels import levels_of
from ._network import wood_chances

_WORTH_A_GLANCE = 100_000  # points; with fewer, the whole verdict is as quick
_WEDGE = 0.27  # the tangent of 15 degrees: two wedges of twice that are a sixth of the tree
_CLEARLY_FOLIAGE = 0.2  # a chance of wood
_IN_LEAF = (0.015, 0.04, 0.09)  # the share of clear foliage below which each network calls a tree bare


@dataclass(frozen=True)
class Verdict:
    """On the voxels of one tree's scan, without its ground."""

    voxel: Ints
    """Of each point."""
    xyz: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """The voxels, in units of their spacing. None are listed for a bare tree."""
    chance: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def on(cls, xyz: Floats, *, surely_in_leaf: bool) -> "Verdict":
        bare = cls(np.zeros(len(xyz), dtype=np.int64))
        if len(xyz) < FEWEST_POINTS:
            return bare
        voxels = even_voxels(xyz, *center_and_size(xyz))
        if len(voxels.xyz) < FEWEST_POINTS:
            return bare
        levels = levels_of(voxels.xyz)
        for chance, least in zip(wood_chances(levels), _IN_LEAF, strict=True):
            if not surely_in_leaf and (chance < _CLEARLY_FOLIAGE).mean() < least:
                return bare
        return cls(
            voxels.of_point.astype(np.int64), levels[0].xyz.astype(np.float64), chance.astype(np.float64)
        )


def is_clearly_bare(xyz: Floats) -> bool:
    """A glance at a sixth of a large scan, which spares most bare trees the whole verdict.

    The sixth is two opposite wedges around the middle at each height. Cutting wood in any other way makes
    more of it look like leaves.
    """
    if len(xyz) < _WORTH_A_GLANCE:
        return False
    few = sample(xyz, 20_000)
    center, size = center_and_size(few)
    low, high = np.percentile(few[:, 2], [0.1, 99.9])
    layer = np.digitize(few[:, 2], np.linspace(low, high, 9)[1:-1])
    middles = np.array([np.median(few[layer == k], axis=0) for k in np.unique(layer)])
    x, y = (xyz[:, axis] - np.interp(xyz[:, 2], middles[:, 2], middles[:, axis]) for axis in (0, 1))
    wedges = xyz[(np.abs(y) < _WEDGE * np.abs(x)) & (xyz[:, 2] > low + 0.05 * (high - low))]
    if len(wedges) < len(xyz) / 20 or len(means := even_voxels(wedges, center, size).xyz) < FEWEST_POINTS:
        return False
    return bool((next(wood_chances(levels_of(means))) < _CLEARLY_FOLIAGE).mean() < _IN_LEAF[0])
