"""Where a tree has changed: its limbs in both surveys, and each one's share of the change of A_w."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._types import Floats, Ints, Row
from .._vectors import sums
from ..core._branches import branch_labels
from ._comparison import Comparison, Scored, Side
from ._presence import ABSENT, SHARED

LIMB_COLUMNS = (
    *("tree_id", "branch", "branch_after", "status", "share", "volume", "volume_lost", "volume_new"),
    *("base_height", "azimuth_deg", "base_x", "base_y", "base_z"),
)
_WHOLE = 0.8  # a limb that loses this much of its volume is lost, though a stub remains
_NOTABLE = 0.01  # of the tree's volume; a smaller lost or new part of a limb gets no row of its own
_HELD_IN_COMMON = 0.3  # of a limb's volume must lie on another for the two to be one


@dataclass(frozen=True)
class _Limbs:
    """The stem, each branch off it with all that it carries, and the large parts that are absent."""

    side: Side
    of_piece: Ints
    """The first piece of each piece's limb. The stem's is the root."""
    branch: list[Any]

    @classmethod
    def of(cls, side: Side) -> Self:
        tree, (branch, order) = side.wood.tree, branch_labels(side.wood.tree)
        topology, is_stem = tree._topology, order == order[tree.parent >= 0].min()
        is_stem[tree.root] = True
        begins = ~is_stem & is_stem[tree.parent]
        carried, absent = topology.subtree_sum(np.column_stack([tree.volume, tree.volume * side.is_absent])).T
        breaks = side.is_absent & ~side.is_absent[tree.parent] & (absent > _NOTABLE * carried[tree.root])
        begins |= breaks & (absent < _WHOLE * carried[topology.nearest_marked(begins)])
        return cls(side, topology.nearest_marked(begins), branch.tolist())

    def total(self, values: Floats) -> Floats:
        return sums(self.of_piece, values, len(values))

    def volume(self, state: int) -> Floats:
        return self.total(self.side.wood.tree.volume * (self.side.state == state))

    def shares(self) -> Floats:
        """What each limb does to A_w on the way from this survey to the other, with half of the bending.

        A limb that goes also unbalances the stem that bore it, so it is charged with all that its loss alone
        would do. What losses do only together falls to the stem.
        """
        side, tree = self.side, self.side.wood.tree
        here, there, whole = side.here, side.there, side.whole.values[0]
        losses = self.total((whole - side.whole.angle) * side.whole.weight * side.is_absent)
        for limb in np.flatnonzero(self.volume(ABSENT) > _NOTABLE / 10 * tree.volume.sum()):
            losses[limb] = Scored.of(tree, side.is_absent & (self.of_piece == limb)).values[0] - whole
        losses[tree.root] += here.values[0] - whole - losses.sum()
        bending = (there.angle - here.values[0]) * there.weight - (here.angle - here.values[0]) * here.weight
        return losses + self.total(bending) / 2

    def place(self, limb: int) -> Row:
        tree, own = self.side.wood.tree, self.of_piece == limb
        base = tree.xyz[limb if limb == tree.root else tree.parent[limb]]
        east, north, _ = (self.side.wood.middle[own] - base).T @ tree.volume[own]
        return {
            "base_height": float(base[2] - self.side.wood.foot[2]),
            "azimuth_deg": float(np.degrees(np.arctan2(east, north)) % 360),
            **dict(zip(("base_x", "base_y", "base_z"), base.tolist(), strict=True)),
        }


def limb_rows(comparison: Comparison) -> list[Row]:
    """The largest share first. Shares sum to the change of A_w."""
    old, new = _Limbs.of(comparison.before), _Limbs.of(comparison.after)
    later_ones, rows = _later_limbs(old, new), []
    old_shares, lost, gained, new_shares = old.shares(), old.volume(ABSENT), new.volume(ABSENT), -new.shares()
    has_volume = all(side.wood.tree.info.has_volume for side in (old.side, new.side))

    def add(limbs: _Limbs, limb: int, earlier: list[int], later: list[int]) -> None:
        volume = limbs.side.wood.tree.volume[limbs.of_piece == limb]
        state = limbs.side.state[limbs.of_piece == limb]
        if volume[state == ABSENT].sum() >= _WHOLE * volume.sum() > 0:
            status = "lost" if earlier else "new"
        else:
            status = (
                "matched" if volume[state == SHARED].sum() > _HELD_IN_COMMON * volume.sum() else "unobserved"
            )
        volumes = {
            "volume": volume.sum(),
            "volume_lost": lost[earlier].sum(),
            "volume_new": gained[later].sum(),
        }
        row = {
            "branch": old.branch[earlier[0]] if earlier else None,
            "branch_after": new.branch[later[0]] if later else None,
            "status": status,
            "share": float(old_shares[earlier].sum() + new_shares[later].sum()),
        }
        sizes = {name: float(value) for name, value in volumes.items() if has_volume}
        rows.append(dict.fromkeys(LIMB_COLUMNS) | row | sizes | limbs.place(limb))

    for limb in np.unique(old.of_piece).tolist():
        add(old, limb, [limb], later_ones[limb])
    for limb in later_ones[-1]:
        add(new, limb, [], [limb])
    return sorted(rows, key=lambda row: -abs(row["share"]))


def _later_limbs(old: _Limbs, new: _Limbs) -> dict[int, list[int]]:
    """For each earlier limb, the later ones that lie mostly on it, the largest first. Others are under −1."""
    tree, partner = new.side.wood.tree, new.side.carried.partner
    volume, absent, later = new.total(tree.volume), new.volume(ABSENT), defaultdict(list)
    for limb in sorted(np.unique(new.of_piece).tolist(), key=lambda limb: -volume[limb]):
        own = np.flatnonzero((new.of_piece == limb) & (partner >= 0) & ~new.side.is_absent)
        votes = np.bincount(old.of_piece[partner[own]], tree.volume[own], minlength=1)
        lasting = volume[limb] - absent[limb]
        is_held = votes.max() > _HELD_IN_COMMON * lasting and absent[limb] < _WHOLE * volume[limb]
        later[int(votes.argmax()) if is_held else -1].append(limb)
    return later
