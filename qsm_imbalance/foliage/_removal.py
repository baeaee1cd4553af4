"""Take the foliage off one tree's scan, by the user's own labels or else by ours."""

import re
from dataclasses import replace

import numpy as np

from .._errors import InputError, listing, suggestion
from .._types import Mask
from ..scan import Scan
from ..skeleton._preparation import FEWEST_POINTS
from ._chance import is_clearly_bare
from ._options import WOOD, WoodOptions
from ._wood import foliage_and_ground, known_ground

_ABOUT_WOOD = re.compile("wood|lea[fv]|foli", re.IGNORECASE)
_LABELS_ADVICE = "To select the wood by other values, use --where FIELD=VALUES."


def without_foliage(scan: Scan, options: WoodOptions) -> Scan:
    """The points to fit. Their `info` says how much was foliage, unless nothing looked for it."""
    if options.foliage == "keep":
        return scan
    if options.wood_field or WOOD in scan.fields:
        dropped = ~_labeled_wood(scan, options.wood_field or WOOD)
        report = "points not labeled wood removed"
    elif options.foliage == "auto" and _selected_as_wood(scan):
        return scan
    else:
        placed, dropped = np.isfinite(scan.xyz).all(axis=1), np.zeros(len(scan), dtype=bool)
        xyz = scan.xyz if placed.all() else scan.xyz[placed]
        if options.foliage == "remove" or not is_clearly_bare(xyz):
            dropped[placed] = foliage_and_ground(xyz, surely_in_leaf=options.foliage == "remove")[0]
        report = "foliage points removed"
    left = int((~dropped).sum())
    if dropped.any() and left < FEWEST_POINTS:
        raise InputError(
            f"The cloud is too sparse to model: only {left:,} of its {len(scan):,} points are wood, and at "
            f"least {FEWEST_POINTS} are needed. To fit every point, add --foliage keep."
        )
    above = ~known_ground(scan)
    share = float((dropped & above).sum() / max(above.sum(), 1))
    info = scan.info.measured(scan_foliage=share).repaired(report, len(scan) - left)
    info = info.with_leaves(scan.xyz[dropped & above])
    if _upside_down(scan, dropped):
        info = info.warned(f"The foot is labeled as foliage and the top as wood. {_LABELS_ADVICE}")
    return replace(scan.subset(~dropped) if dropped.any() else scan, info=info)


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


def _selected_as_wood(scan: Scan) -> bool:
    where = scan.info.origin.options.get("where") if scan.info.origin else None
    return any(_ABOUT_WOOD.search(str(name)) for name in where or ())


def _upside_down(scan: Scan, dropped: Mask) -> bool:
    """Some programs write 0 for wood."""
    if not dropped.any():
        return False
    height = scan.xyz[:, 2]
    low, high = np.nanpercentile(height, [0.1, 99.9])
    foot, top = (
        np.abs(height - 0.85 * low - 0.15 * high) < 0.1 * (high - low),
        height > 0.2 * low + 0.8 * high,
    )
    return bool(dropped[foot].sum() > 0.9 * foot.sum() and dropped[top].sum() < 0.5 * top.sum())
