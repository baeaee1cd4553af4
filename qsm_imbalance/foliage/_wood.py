"""Tell a tree's wood from its foliage. The leafier the tree, the more of its doubtful points are removed."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._errors import InputError, listing, suggestion
from .._types import Floats, Ints, Mask
from ..points._thinning import center_and_size, even_voxels, own_frame
from ..scan import WOOD, Scan, ground_of
from ..skeleton._preparation import FEWEST_POINTS
from ._levels import Level, levels_of
from ._network import clear_foliage, wood_chances
from ._options import WoodOptions

_ABOUT_WOOD = re.compile("wood|lea[fv]|foli", re.IGNORECASE)
_LABELS_ADVICE = "To select the wood by other values, use --where FIELD=VALUES."

# For each network, the shares of clear foliage between which from none to all doubtful points are removed.
# The lower is what it finds in bare scans. The first overlooks much.
_BARE_TO_LEAFY = ((0.012, 0.035), (0.018, 0.085), (0.018, 0.085))
_LEAST_WOOD = 2 * FEWEST_POINTS  # the likeliest stay, so that our own labels never get a tree refused
_DOUBTFUL = 0.6  # a chance of wood; above a half, since a false branch does more harm than a missed twig
_STRAY = 15  # point spacings to the eighth neighbor; not even the sparsest top of a crown is so lonely
_SMOOTHED = 12  # nearest points; their mean chance counts twice as much as a point's own


def with_wood(scan: Scan, trees: Iterable[Ints], options: WoodOptions) -> Scan:
    """The scan with the field `wood`: from its own labels, or else with each tree's rows judged alone."""
    if options.foliage == "keep":
        return scan
    if options.wood_field or WOOD in scan.fields:
        return scan.with_field(WOOD, _labeled_wood(scan, options.wood_field or WOOD).astype(np.uint8))
    standing = ~ground_of(scan) & np.isfinite(scan.xyz).all(axis=1)
    wood, is_forced = np.zeros(len(scan), dtype=np.uint8), options.foliage == "remove"
    for rows in (rows[standing[rows]] for rows in trees):
        is_all_wood = not is_forced and _was_selected_as_wood(scan)
        wood[rows] = is_all_wood or _judged_wood(scan.xyz[rows], surely_in_leaf=is_forced)
    return scan.with_field(WOOD, wood)


def without_foliage(scan: Scan, options: WoodOptions) -> Scan:
    """One labeled tree's wood and ground. Their `info` says how much was foliage, if that was looked for."""
    if options.foliage == "keep":
        return scan
    standing = ~ground_of(scan) & np.isfinite(scan.xyz).all(axis=1)
    foliage = standing & (scan[WOOD] == 0)
    if foliage.any() and (left := int((standing & ~foliage).sum())) < FEWEST_POINTS:
        raise InputError(
            f"The cloud is too sparse to model: only {left:,} of its {len(scan):,} points are wood, and at "
            f"least {FEWEST_POINTS} are needed. To fit every point, add --foliage keep."
        )
    info = scan.info.measured(scan_foliage=float(foliage.sum() / max(standing.sum(), 1)))
    info = info.repaired("foliage points removed", foliage.sum())
    if foliage.any() and _are_swapped(scan["z"][standing], foliage[standing]):
        info = info.warned(f"The foot is labeled as foliage and the top as wood. {_LABELS_ADVICE}")
    return replace(scan.subset(~foliage) if foliage.any() else scan, info=info)


def _labeled_wood(scan: Scan, name: str) -> Mask:
    """Labels may also be chances, as other programs give them."""
    if name not in scan.fields:
        raise InputError(f"its points have no field '{name}'. {suggestion(name, scan.fields)}")
    labels = scan[name]
    odd = (labels < 0) | (labels > 1) if labels.dtype.kind in "fiub" else np.ones(len(labels), dtype=bool)
    if odd.any():
        raise InputError(
            f"the field '{name}' must be 1 for wood and 0 for foliage, but it has "
            f"{listing(np.unique(labels[odd]).tolist())}. {_LABELS_ADVICE} Then add --foliage keep."
        )
    is_wood: Mask = np.greater_equal(labels, 0.5)
    return is_wood


def _was_selected_as_wood(scan: Scan) -> bool:
    where = scan.info.origin.options.get("where") if scan.info.origin else None
    return any(_ABOUT_WOOD.search(str(name)) for name in where or ())


def _are_swapped(z: Floats, foliage: Mask) -> bool:
    """Some programs write 0 for wood."""
    low, high = np.percentile(z, [0.1, 99.9])
    rise = z - low
    foot, top = (rise > 0.05 * (high - low)) & (rise < 0.25 * (high - low)), rise > 0.8 * (high - low)
    has_a_foot = foot.mean() > 0.01  # and not only strays below it
    return bool(
        has_a_foot and foliage[foot].sum() > 0.9 * foot.sum() and foliage[top].sum() < 0.5 * top.sum()
    )


def _are_strays(points: Level) -> Mask:
    return np.asarray(np.linalg.norm(points.xyz - points.xyz[points.near[:, 8]], axis=1) > _STRAY)


def _judged_wood(xyz: Floats, *, surely_in_leaf: bool) -> Mask:
    """Which of one tree's points are wood. A bare tree has no foliage at all."""
    everything = np.ones(len(xyz), dtype=bool)
    if len(xyz) <= _LEAST_WOOD:
        return everything
    xyz = own_frame(xyz).local(xyz)
    voxels = even_voxels(xyz, *center_and_size(xyz))
    if len(voxels.xyz) <= _LEAST_WOOD:
        return everything
    levels, leafiness = levels_of(voxels.xyz), 1.0
    for chance, (bare, leafy) in zip(wood_chances(levels), _BARE_TO_LEAFY, strict=True):
        if not surely_in_leaf:
            leafiness = min(leafiness, (clear_foliage(levels, chance) - bare) / (leafy - bare))
        if leafiness <= 0:  # no later network could raise it, so they are spared
            return everything
    around = chance.take(levels[0].near[:, 1:_SMOOTHED]).mean(axis=1)
    chance = (chance + 2 * around) / 3
    chance[_are_strays(levels[0])] = 1  # no leaves, but outliers for the fit to count
    removed = min(round(leafiness * np.count_nonzero(chance < _DOUBTFUL)), len(chance) - _LEAST_WOOD)
    is_wood = np.ones(len(chance), dtype=bool)
    is_wood[np.argpartition(chance, removed)[:removed]] = False
    return is_wood[voxels.of_point]
