"""Tell a tree's wood from its leaves or needles, by geometry alone."""

import numpy as np
from scipy.spatial import KDTree

from .._types import Floats, Ints, Mask
from .._vectors import sums
from ..scan import TREE_ID, Scan
from ._ground import find_ground
from ._levels import Level, Singles, cells, levels_of, spacing_of
from ._network import wood_chances
from ._preparation import FEWEST_POINTS
from ._thinning import center_and_size
from ._wood_options import WOOD

_GROUND_CLASS = 2
_VOXELS_ACROSS = 1000
_MOST_POINTS = 500_000
_CLEARLY_FOLIAGE = 0.2  # a chance of wood
_IN_LEAF = (0.015, 0.03, 0.06)  # the share of clear foliage below which each network calls a tree bare


def with_wood(scan: Scan, *, surely_in_leaf: bool = False) -> Scan:
    """The scan with the field `wood`. Each tree of a plot is judged on its own."""
    wood = np.zeros(len(scan), dtype=np.uint8)
    for rows in _trees(scan):
        foliage, ground = foliage_and_ground(scan.xyz[rows], surely_in_leaf=surely_in_leaf)
        wood[rows] = ~foliage & ~ground
    return scan.with_field(WOOD, wood)


def known_ground(scan: Scan) -> Mask:
    classes = scan.fields.get("classification")
    return np.zeros(len(scan), dtype=bool) if classes is None else np.equal(classes, _GROUND_CLASS)


def _trees(scan: Scan) -> list[Ints]:
    rows = np.flatnonzero(~known_ground(scan) & np.isfinite(scan.xyz).all(axis=1))
    if TREE_ID not in scan.fields:
        return [rows]
    ids, tree = np.unique(scan[TREE_ID][rows], return_inverse=True)
    groups = np.split(rows[np.argsort(tree, kind="stable")], np.bincount(tree).cumsum()[:-1])
    return [own for id_, own in zip(ids, groups, strict=False) if len(ids) == 1 or id_ != 0]


def foliage_and_ground(xyz: Floats, *, surely_in_leaf: bool) -> tuple[Mask, Mask]:
    """Which of one tree's points are foliage, and which are ground. A bare tree has no foliage at all."""
    nothing = np.zeros(len(xyz), dtype=bool)
    if len(xyz) < FEWEST_POINTS:
        return nothing, nothing
    means, cell, size = _thinned(xyz)
    if len(means) < FEWEST_POINTS:
        return nothing, nothing
    ground = _ground(means, size)
    foliage = np.zeros(len(means), dtype=bool)
    if (~ground).sum() >= FEWEST_POINTS:
        levels = levels_of(means[~ground])
        chance = _chance(levels, surely_in_leaf)
        if chance is not None:
            foliage[~ground] = ~_wood(levels, chance)
    return foliage[cell], ground[cell]


def _thinned(xyz: Floats) -> tuple[Floats, Ints, float]:
    """The mean of each voxel, each point's voxel, and the size of the tree."""
    center, size = center_and_size(xyz)
    xyz, voxel = xyz - center, size / _VOXELS_ACROSS or 1.0
    while (count := int((cell := cells(xyz, voxel)).max()) + 1) > _MOST_POINTS:
        voxel *= 1.05 * (count / _MOST_POINTS) ** 0.5
    return sums(cell, xyz, count) / np.bincount(cell)[:, None], cell, size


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


def _chance(levels: list[Level], surely_in_leaf: bool) -> Singles | None:
    """That each point is wood; None as soon as the tree proves bare."""
    for chance, least in zip(wood_chances(levels), _IN_LEAF, strict=True):
        if not surely_in_leaf and (chance < _CLEARLY_FOLIAGE).mean() < least:
            return None
    return chance


def _wood(levels: list[Level], chance: Singles) -> Mask:
    return chance > 0.5
