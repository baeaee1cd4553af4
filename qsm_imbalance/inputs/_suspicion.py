"""Which trees to check: how likely the split or the labels are wrong, times how much that would matter."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .._files._corrections import CHECKED, at
from .._info import PointSample
from .._remarks import RANKS, Grave
from .._types import INFERRED, Floats
from ..core._indices import score
from ..core._limbs import edge_at, without_limbs
from ..plots._disputes import DISPUTES, Dispute
from ..tree import Tree

_HALF_MATTERS = 0.04  # a change of this share, of A_w or of the wood, counts half
_WORTH_SAYING = 0.02
_ON_THE_MODEL = 0.2  # meters
_CLUMP = 0.5  # meters
_USUAL_SHORTFALL = 0.05  # of the height; the last twigs are never fitted
# How often each is a mistake, as a guess. A disputed limb has a chance of its own.
_LEFT_OUT, _NO_TOP, _INFERRED_TOP, _WARNED = 0.5, 0.7, 0.15, 0.5


class _Suspect(NamedTuple):
    chance: float
    change: float
    reason: str
    place: Floats

    @property
    def weight(self) -> float:
        return self.chance * (1 - _HALF_MATTERS / (self.change + _HALF_MATTERS))


def with_suspicion(tree: Tree) -> Tree:
    """A fitted tree with `scan_suspicion`, and the reasons and the place of the worst of it."""
    measures: dict[str, Any] = dict(tree.info.measures)
    disputes = [Dispute(*listed) for listed in measures.pop(DISPUTES, ())]
    tree = tree._with_info(replace(tree.info, measures=measures))
    if measures.get("scan_suspicion_reason") == CHECKED or (sample := tree.info.sample) is None:
        return tree
    found = [*_limbs(tree, disputes), *_left_out(tree, sample), *_top(tree, sample), *_warned(tree)]
    said = sorted((own for own in found if own.weight > _WORTH_SAYING), key=lambda own: -own.weight)[:2]
    places = sorted((own.place for own in said), key=lambda place: (place == tree.xyz[tree.root]).all())
    place = places[0].round(2).tolist() if said else [None] * 3
    info = tree.info.measured(
        scan_suspicion=round(1 - float(np.prod([1 - own.weight for own in found])), 3),
        scan_suspicion_reason=" ".join(own.reason for own in said),
        **{f"scan_suspicion_{axis}": value for axis, value in zip("xyz", place, strict=True)},
    )
    return tree._with_info(info)


def _limbs(tree: Tree, disputes: list[Dispute]) -> Iterator[_Suspect]:
    for dispute in disputes:
        place, (x, y, _) = np.array(dispute.place), dispute.rival
        fits = "better" if dispute.chance > 2 / 3 else "as well"
        reason = f"A limb fits a neighbor {fits}, {at(place)}. That tree stands near x {x:.1f}, y {y:.1f}."
        yield _Suspect(
            dispute.chance, max(dispute.share, _change_without(tree, place, dispute.share)), reason, place
        )


def _change_without(tree: Tree, place: Floats, share: float) -> float:
    """By what share A_w changes without the wood around a place, up to this share of the length."""
    edge, outside = edge_at(tree, place)
    carried = tree._topology.subtree_sum(tree.length) / tree.length.sum()
    if outside > _ON_THE_MODEL or carried[edge] >= min(share, 0.5):
        return 0.0
    while carried[tree.parent[edge]] < min(share, 0.5):
        edge = int(tree.parent[edge])
    whole, without = (float(score(own)["A_w"]) for own in (tree, without_limbs(tree, [edge])))
    return abs(without - whole) / max(whole, without, 1e-3)


def _left_out(tree: Tree, sample: PointSample) -> Iterator[_Suspect]:
    if len(xyz := sample.of_kind("left out")):
        share = len(xyz) / (len(xyz) + len(sample.of_kind("wood")))
        few = xyz[:: len(xyz) // 500 + 1]
        place = few[KDTree(xyz).query_ball_point(few, _CLUMP, return_length=True).argmax()]
        reason = f"{share:.1%} of the wood's points are left out of the model, most densely {at(place)}."
        yield _Suspect(_LEFT_OUT, share, reason, place)


def _top(tree: Tree, sample: PointSample) -> Iterator[_Suspect]:
    top = sample.xyz[np.argsort(sample.xyz[:, 2])[-1 - len(sample.xyz) // 1000]]  # not a stray point
    is_seen = np.broadcast_to(tree.attributes.get(INFERRED, 0) == 0, len(tree))
    height = max(float(top[2] - tree.xyz[tree.root, 2]), 1e-9)
    for chance, what, xyz in (
        (_NO_TOP, "the model", tree.xyz),
        (_INFERRED_TOP, "its seen wood", tree.xyz[is_seen]),
    ):
        if (gap := float(top[2] - xyz[:, 2].max(initial=-np.inf))) > _USUAL_SHORTFALL * height:
            reason = f"The top may be lost: {what} ends {gap:.1f} m below the points {at(top)}."
            yield _Suspect(chance, gap / height - _USUAL_SHORTFALL, reason, top)
            return


def _warned(tree: Tree) -> Iterator[_Suspect]:
    """Grave warnings tell of further mistakes, but that of a cut crown of none that could be corrected."""
    if list(tree.info.ranks.values()).count(RANKS[Grave]) > bool(tree.info.measures.get("scan_cut_crown")):
        base = tree.xyz[tree.root]
        yield _Suspect(_WARNED, np.inf, "A warning says that the scores are likely wrong.", base)
