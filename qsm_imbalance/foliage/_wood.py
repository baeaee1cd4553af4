"""Tell a tree's wood from its foliage. The likely wood gives a rough model, and that settles the doubts."""

import numpy as np

from .._errors import InputError
from .._jit import compiled
from .._types import Floats, Ints, Mask
from .._vectors import sums
from ..core._nearest import nearest_edges
from ..scan import TREE_ID, Scan
from ..skeleton._options import FitOptions
from ..skeleton._skeletonize import model_scan
from ._chance import Verdict
from ._options import WOOD

_GROUND_CLASS = 2
_ROUGH = FitOptions(voxel=0.9, remove_outliers=False, remove_ground=False)  # in units of the spacing

# The chance of wood that a point needs:
_TO_BE_MODELED = 0.45
_ON_A_BRANCH = 0.25
_BESIDE_A_BRANCH = 0.75
_ANYWHERE = 0.93
# The mean chance that a branch needs, and what a stretch without points counts for:
_BRANCH = 0.62
_GAP = 0.4


def with_wood(scan: Scan, *, surely_in_leaf: bool = False) -> Scan:
    """The scan with the field `wood`. Each tree of a plot is judged on its own."""
    wood = np.zeros(len(scan), dtype=np.uint8)
    for rows in _trees(scan):
        foliage, ground = foliage_and_ground(scan.xyz[rows], surely_in_leaf=surely_in_leaf)
        wood[rows] = ~foliage & ~ground
    return scan.with_field(WOOD, wood)


def known_ground(scan: Scan) -> Mask:
    classes = scan.fields.get("classification")
    return np.zeros(len(scan), dtype=bool) if classes is None else np.asarray(classes == _GROUND_CLASS)


def _trees(scan: Scan) -> list[Ints]:
    rows = np.flatnonzero(~known_ground(scan) & np.isfinite(scan.xyz).all(axis=1))
    named = scan.info.origin.options.get("tree_field") if scan.info.origin else None
    name = str(named) if named in scan.fields else TREE_ID
    if name not in scan.fields:
        return [rows]
    ids, tree = np.unique(scan[name][rows], return_inverse=True)
    groups = np.split(rows[np.argsort(tree, kind="stable")], np.bincount(tree).cumsum()[:-1])
    zero_is_a_tree = len(ids) == 1 or name == named
    return [own for id_, own in zip(ids, groups, strict=False) if id_ != 0 or zero_is_a_tree]


def foliage_and_ground(xyz: Floats, *, surely_in_leaf: bool) -> tuple[Mask, Mask]:
    """Which of one tree's points are foliage, and which are ground. A bare tree has no foliage at all."""
    verdict = Verdict.on(xyz, surely_in_leaf=surely_in_leaf)
    foliage = np.zeros(len(verdict.ground), dtype=bool)
    if len(verdict.chance):
        foliage[~verdict.ground] = ~_wood(verdict.xyz, verdict.chance)
    return foliage[verdict.voxel], verdict.ground[verdict.voxel]


def _wood(xyz: Floats, chance: Floats) -> Mask:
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
