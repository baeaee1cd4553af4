"""Tell a tree's wood from its foliage. The likely wood gives a rough model, and that settles the doubts."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._errors import InputError, listing, suggestion
from .._jit import compiled
from .._types import Floats, Ints, Mask
from .._vectors import sums
from ..core._nearest import nearest_edges
from ..scan import WOOD, Scan, ground_of
from ..skeleton._options import FitOptions
from ..skeleton._preparation import FEWEST_POINTS
from ..skeleton._skeletonize import model_scan
from ._network import Verdict, is_clearly_bare
from ._options import WoodOptions

_ROUGH = FitOptions(voxel=0.9, remove_outliers=False, remove_ground=False)  # in units of the spacing
_ABOUT_WOOD = re.compile("wood|lea[fv]|foli", re.IGNORECASE)
_LABELS_ADVICE = "To select the wood by other values, use --where FIELD=VALUES."

# The chance of wood that a point needs:
_TO_BE_MODELED = 0.45
_ON_A_BRANCH = 0.25
_BESIDE_A_BRANCH = 0.75
_ANYWHERE = 0.93
# The mean chance that a branch needs, and what a stretch without points counts for:
_BRANCH = 0.62
_GAP = 0.4


def with_wood(scan: Scan, trees: Iterable[Ints], options: WoodOptions) -> Scan:
    """The scan with the field `wood`: from its own labels, or else with each tree's rows judged alone."""
    if options.foliage == "keep":
        return scan
    if options.wood_field or WOOD in scan.fields:
        return scan.with_field(WOOD, _labeled_wood(scan, options.wood_field or WOOD).astype(np.uint8))
    standing = ~ground_of(scan) & np.isfinite(scan.xyz).all(axis=1)
    wood, is_forced = np.zeros(len(scan), dtype=np.uint8), options.foliage == "remove"
    for rows in (rows[standing[rows]] for rows in trees):
        is_bare = not is_forced and (_was_selected_as_wood(scan) or is_clearly_bare(scan.xyz[rows]))
        wood[rows] = is_bare or _judged_wood(scan.xyz[rows], surely_in_leaf=is_forced)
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
    return bool(foliage[foot].sum() > 0.9 * foot.sum() and foliage[top].sum() < 0.5 * top.sum())


def _judged_wood(xyz: Floats, *, surely_in_leaf: bool) -> Mask:
    """Which of one tree's points are wood. A bare tree has no foliage at all."""
    verdict = Verdict.on(xyz, surely_in_leaf=surely_in_leaf)
    if not len(verdict.chance):
        return np.ones(len(xyz), dtype=bool)
    return _lining_branches(verdict.xyz, verdict.chance)[verdict.voxel]


def _lining_branches(xyz: Floats, chance: Floats) -> Mask:
    """A doubtful point is wood if it lines a branch that its points bear out as a whole."""
    try:
        tree = model_scan(Scan(xyz[chance > _TO_BE_MODELED]), _ROUGH)[0]
    except InputError:  # not one tree, which the real fit will say
        return chance > 0.5
    possible = np.flatnonzero(chance > _ON_A_BRANCH)
    edge, _, distance = nearest_edges(tree, xyz[possible])
    lining = distance < 0.5 + 0.15 * tree.radius[edge]
    count = sums(edge, lining, len(tree))
    support = np.where(
        count > 0, sums(edge, lining * chance[possible], len(tree)) / np.maximum(count, 1), _GAP
    )
    real = _gainful(tree.parent, tree._topology.order, tree.length * (support - _BRANCH))
    wood = chance > _ANYWHERE
    wood[possible] |= real[edge] & (lining | (chance[possible] > _BESIDE_A_BRANCH))
    return wood


@compiled
def _gainful(parent: Ints, order: Ints, gain: Floats) -> Mask:
    """The part of a tree, from its root, with the largest total gain. `order` starts at the root."""
    total = gain.copy()
    for node in order[:0:-1]:
        total[parent[node]] += max(total[node], 0)
    kept = np.ones(len(parent), dtype=np.bool_)
    for node in order[1:]:
        kept[node] = kept[parent[node]] and total[node] > 0
    return kept
