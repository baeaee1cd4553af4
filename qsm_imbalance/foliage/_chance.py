"""Whether a tree is in leaf, and the chance that each of its points is wood."""

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

from .._types import Floats, Ints, Mask
from .._vectors import sums
from ..points._ground import find_ground
from ..points._thinning import center_and_size, sample
from ..skeleton._preparation import FEWEST_POINTS
from ._levels import cells, levels_of, spacing_of
from ._network import wood_chances

_VOXELS_ACROSS = 1000
_MOST_POINTS = 500_000
_WORTH_A_GLANCE = 100_000
_CLEARLY_FOLIAGE = 0.2  # a chance of wood
_IN_LEAF = (0.015, 0.04, 0.09)  # the share of clear foliage below which each network calls a tree bare


@dataclass(frozen=True)
class Verdict:
    """On the voxels of one tree's scan."""

    voxel: Ints
    """Of each point."""
    ground: Mask
    xyz: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """The voxels above the ground, in units of their spacing. None are listed for a bare tree."""
    chance: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def on(cls, xyz: Floats, *, surely_in_leaf: bool) -> "Verdict":
        too_few = cls(np.zeros(len(xyz), dtype=np.int64), np.zeros(1, dtype=bool))
        if len(xyz) < FEWEST_POINTS:
            return too_few
        center, size = center_and_size(xyz)
        means, voxel = _thinned(xyz, center, size)
        if len(means) < FEWEST_POINTS:
            return too_few
        ground = _ground(means, size)
        if (~ground).sum() < FEWEST_POINTS:
            return cls(voxel, ground)
        levels = levels_of(means[~ground])
        for chance, least in zip(wood_chances(levels), _IN_LEAF, strict=True):
            if not surely_in_leaf and (chance < _CLEARLY_FOLIAGE).mean() < least:
                return cls(voxel, ground)
        return cls(voxel, ground, levels[0].xyz.astype(np.float64), chance.astype(np.float64))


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
    wedges = xyz[(np.abs(y) < 0.27 * np.abs(x)) & (xyz[:, 2] > low + 0.05 * (high - low))]
    if len(wedges) < len(xyz) / 20 or len(means := _thinned(wedges, center, size)[0]) < FEWEST_POINTS:
        return False
    return bool((next(wood_chances(levels_of(means))) < _CLEARLY_FOLIAGE).mean() < _IN_LEAF[0])


def _thinned(xyz: Floats, center: Floats, size: float) -> tuple[Floats, Ints]:
    """The mean of each voxel, and each point's voxel."""
    xyz, voxel = xyz - center, size / _VOXELS_ACROSS or 1.0
    while (count := int((cell := cells(xyz, voxel)).max()) + 1) > _MOST_POINTS:
        voxel *= 1.05 * (count / _MOST_POINTS) ** 0.5
    return sums(cell, xyz, count) / np.bincount(cell)[:, None], cell


def _ground(means: Floats, size: float) -> Mask:
    spacing = spacing_of(means)
    low = means[means[:, 2] <= np.percentile(means[:, 2], 0.1) + size / 3]
    solid = low[
        np.isfinite(
            KDTree(low, balanced_tree=False).query(low, [9], distance_upper_bound=10 * spacing)[0]
        ).ravel()
    ]
    ground = find_ground(solid, size, spacing) if len(solid) else None
    return ground.holds(means) if ground else np.zeros(len(means), dtype=bool)
