"""The limbs of a tree that a neighbor could claim, judged from their points alone, whoever made the ids.

Wood grows up and away from its stem, without gaps. So each voxel has a cost of being reached from its own
stem, and another from a neighbor's, through the place where the two touch.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.special import expit

from .._graphs import adjacency, distinct
from .._threads import in_threads
from .._types import Floats, Ints
from .._vectors import dot, norm, sums
from ..points._voxels import Voxels
from ..scan import Scan
from ._ids import rows_by_tree

DISPUTES = "disputes"
"""In `Info.of_trees`, a tree's `Dispute`s as lists. It is no column."""

# Lengths are in meters.
_VOXEL = 0.08
_BRIDGING_VOXELS = (0.3, 1.0)  # the nearest few see no farther than their own twig, and these lend steps
_NEIGHBORS = 8
_TOUCHING = 0.6
_FOOT = 0.5
_LARGEST_TREE = 130.0  # a larger one is in other units, or is no tree
_MOST_LISTED = 3
_MOST_KEPT = 48  # crowns in memory, at some megabytes each
# The cost of a meter of path, what it rises by straight toward the stem and straight down, and that of a gap.
_ALONG, _INWARD, _DOWNWARD, _GAP = 0.3, 1.5, 3.0, 12.0
_BENEFIT_OF_THE_DOUBT = 0.8  # by this much cheaper, a neighbor's claim is as good as the tree's own
_UNREACHED = 1e6
_UNSURE = 0.5  # the difference in cost that multiplies the odds by e


class Dispute(NamedTuple):
    chance: float
    share: float
    """Of the tree's voxels."""
    place: list[float]
    """On the limb, near to where the neighbor would carry it."""
    rival: list[float]
    """The foot of that neighbor."""


@dataclass(frozen=True)
class _Crown:
    xyz: Floats
    foot: Floats
    index: KDTree
    steps: Ints
    """Between near voxels, in both directions."""
    spacing: Floats

    @classmethod
    def of(cls, points: Floats, voxel: float = _VOXEL) -> Self:
        corner = np.floor(points.min(axis=0))
        xyz = Voxels.around(points, corner, voxel).xyz.round(6) + corner
        levels = [
            np.unique(Voxels.around(xyz, corner, size).of_point, return_index=True)[1]
            for size in _BRIDGING_VOXELS
        ]
        steps = np.vstack([own[_nearest_pairs(xyz[own])] for own in (np.arange(len(xyz)), *levels)])
        steps, index = steps[distinct(steps, len(xyz))], KDTree(xyz)
        spacing = np.clip(np.ravel(index.query(xyz, [3])[0]), voxel, 2 * voxel)
        foot = xyz[xyz[:, 2] < xyz[:, 2].min() + _FOOT].mean(axis=0)
        return cls(xyz, foot, index, np.vstack([steps, steps[:, ::-1]]), spacing)

    def cost(self, start: Floats, end: Floats, spacing: Floats) -> Floats:
        """Of steps on the way from this tree's stem."""
        step, aside = end - start, (start - self.foot)[:, :2]
        inward = np.maximum(-dot(step[:, :2], aside) / (norm(aside) + _FOOT), 0)
        length = norm(step)
        gap = np.maximum(length - 1.5 * spacing, 0)
        return _ALONG * length + _INWARD * inward + _DOWNWARD * np.maximum(-step[:, 2], 0) + _GAP * gap

    def reached(self, stem: "_Crown", entries: Ints, spent: Floats) -> tuple[Floats, Ints]:
        """Each voxel's least cost from that tree's stem, and by which of these voxels its path enters."""
        (a, b), count = self.steps.T, len(self.xyz)
        cost = stem.cost(self.xyz[a], self.xyz[b], np.maximum(self.spacing[a], self.spacing[b]))
        outside = count + np.arange(len(entries))
        steps = np.vstack([self.steps, np.column_stack([outside, entries])])
        graph = adjacency(steps, count + len(entries), np.append(cost, spent) + 1e-9)
        least, _, source = dijkstra(graph, True, outside, True, min_only=True)
        return least[:count], entries[np.maximum(source[:count] - count, 0)]

    def from_own_stem(self) -> Floats:
        low = np.flatnonzero(self.xyz[:, 2] < self.xyz[:, 2].min() + _FOOT)
        return self.reached(self, low, np.zeros(len(low)))[0]


def _nearest_pairs(xyz: Floats) -> Ints:
    near = np.asarray(KDTree(xyz).query(xyz, range(2, _NEIGHBORS + 2))[1])
    return np.column_stack([np.nonzero(near < len(xyz))[0], near[near < len(xyz)]])


def with_disputes(scan: Scan) -> Scan:
    """A plot with the weightiest disputes of each tree that has none yet. Only its neighbors have a say."""
    known = scan.info.of_trees
    if not (asked := [label for label, measures in known.items() if DISPUTES not in measures]):
        return scan
    trees = rows_by_tree(scan, str(scan.info.tree_field))[0]
    boxes = {
        label: np.array([(own := scan.xyz[rows]).min(axis=0), own.max(axis=0)])
        for label, rows in trees.items()
    }
    boxes = {label: box for label, box in boxes.items() if np.ptp(box, axis=0).max() < _LARGEST_TREE}
    low, high = np.reshape([*boxes.values()], (-1, 2, 3)).transpose(1, 0, 2)

    @lru_cache(_MOST_KEPT)
    def grown(label: str) -> tuple[_Crown, Floats]:
        return (crown := _Crown.of(scan.xyz[trees[label]])), crown.from_own_stem()

    def weightiest(label: str) -> list[list[object]]:
        meets = ((low < boxes[label][1] + _TOUCHING) & (high > boxes[label][0] - _TOUCHING)).all(axis=1)
        rivals = [rival for rival in compress(boxes, meets) if rival != label]
        found = [dispute for rival in rivals for dispute in _claims(*grown(label), *grown(rival))]
        found.sort(key=lambda dispute: (-dispute.chance * dispute.share, dispute.rival))
        return [list(dispute) for dispute in found[:_MOST_LISTED]]

    found = in_threads(lambda label: weightiest(label) if label in boxes else [], asked)
    new = {label: {**known[label], DISPUTES: own} for label, own in zip(asked, found, strict=True)}
    return replace(scan, info=replace(scan.info, of_trees={**known, **new}))


def _contacts(crown: _Crown, rival: _Crown, rivals_own: Floats) -> tuple[Ints, Floats]:
    """The voxels that the rival touches, and its cost of reaching each."""
    gap, nearest = map(np.asarray, rival.index.query(crown.xyz, distance_upper_bound=_TOUCHING))
    entries = np.flatnonzero(np.isfinite(gap) & np.isfinite(np.append(rivals_own, np.inf)[nearest]))
    across = rival.cost(rival.xyz[nearest[entries]], crown.xyz[entries], crown.spacing[entries])
    return entries, rivals_own[nearest[entries]] + across


def lead_of_rival(xyz: Floats, rival_xyz: Floats, position: Floats) -> Floats:
    """For each of a tree's points, how much cheaper it is for the rival, by way of the limb at a position."""
    crown, rival = _Crown.of(xyz, _VOXEL / 2), _Crown.of(rival_xyz, _VOXEL / 2)
    entries, spent = _contacts(crown, rival, rival.from_own_stem())
    if not len(entries):
        return np.full(len(xyz), -np.inf)
    entry = crown.reached(rival, entries, spent)[1][crown.index.query(position)[1]]
    beside = norm(crown.xyz[entries] - crown.xyz[entry]) < 2 * _VOXEL
    lead = (
        np.minimum(crown.from_own_stem(), _UNREACHED)
        - crown.reached(rival, entries[beside], spent[beside])[0]
    )
    return np.asarray(lead[crown.index.query(xyz)[1]])


def _claims(crown: _Crown, own: Floats, rival: _Crown, rivals_own: Floats) -> Iterator[Dispute]:
    entries, spent = _contacts(crown, rival, rivals_own)
    if not len(entries):
        return
    cost, entry = crown.reached(rival, entries, spent)
    chance = expit((np.minimum(own, _UNREACHED) - cost - _BENEFIT_OF_THE_DOUBT) / _UNSURE)
    claimed = sums(entry, chance, len(own))
    if claimed[best := claimed.argmax()] >= 1:
        limb = np.flatnonzero((entry == best) & (chance > chance[entry == best].max() / 2))
        place = crown.xyz[limb[np.abs(norm(crown.xyz[limb] - crown.xyz[best]) - _TOUCHING / 2).argmin()]]
        surely = float((chance[entry == best] ** 2).sum() / claimed[best])
        share = float(claimed[best] / surely / len(own))
        yield Dispute(
            round(surely, 4), round(share, 4), place.round(2).tolist(), rival.foot.round(2).tolist()
        )
