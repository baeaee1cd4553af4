"""The change of one tree, in three steps that add up: it loses wood, bends and thickens, and gains wood.

Each step is measured within one model. Wood that only one survey could show stays as it was.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from .._axes import unit_axis
from .._types import INDICES, ROOT_VALUES, Floats, Ints, Mask, Row
from ..core._indices import whole_tree_columns
from ..core._statistics import Loads, edge_means
from ..tree import Tree
from ._bending import Carried, carried_over
from ._presence import ABSENT, UNOBSERVED, states
from ._wood import Motion, Wood

VALUES = (*INDICES, *ROOT_VALUES)
# The half width of a 90% interval is the root of the sum of the squares of these shares. They were chosen on
# the tuning twins of benchmarks/change.py, and rounded up, since real surveys differ in more ways.
_OF_A_STEP = (
    0.25,
    1.4,
)  # of what lost or new wood does, if that is beyond doubt, and if all of it is in doubt
_OF_THE_SHAPE = np.repeat([0.5, 0.15], [len(INDICES), len(ROOT_VALUES)])  # of what carrying over does
_OF_DISCORD = 1.0  # of how far the two models disagree on that
_OF_THE_REST = 0.25  # of the difference between the plain scores that is put down to chance
_OF_GROWTH = 0.12  # of the value, for each factor e in volume: which limbs thicken most is hard to see
_OF_UNOBSERVED = 0.2  # of the value, if all of the volume were unobserved
_OF_SPACING = 6.0  # of the value, for a spacing of the points as wide as the tree is large
_OF_NOISE = 0.6  # of a radian, for a distance as large between the two models


@dataclass(frozen=True)
class Scored:
    """A tree without some of its wood. Every edge keeps its place, so that two versions can be subtracted."""

    values: Floats
    """The twelve."""
    angle: Floats
    """Each edge's A."""
    weight: Floats
    """Each edge's share."""

    @classmethod
    def of(cls, tree: Tree, without: Mask | None = None) -> Self:
        kept = np.ones(len(tree), dtype=bool) if without is None else ~without
        tree = tree if kept.all() else tree._replace(weight=tree.volume * kept)
        loads, length = Loads.of(tree), tree._counted_length * kept
        means, weight = edge_means(tree, loads).values, tree.weight / tree.weight.sum()
        whole = whole_tree_columns(tree, loads, unit_axis(tree.info.growth_axis))
        lean = [whole[name] for name in ROOT_VALUES]
        return cls(np.array([*means @ weight, *means @ length / length.sum(), *lean]), means[0], weight)


@dataclass(frozen=True)
class Side:
    """One survey's model of the tree, and what the other survey makes of it."""

    wood: Wood
    carried: Carried
    state: Ints

    @classmethod
    def of(cls, own: Wood, other: Wood, motion: Motion, neighbors: Sequence[Wood]) -> Self:
        laid = own.moved(motion)
        carried = carried_over(laid, other)
        return cls(own, carried, states(carried, laid, other, neighbors))

    @property
    def is_absent(self) -> Mask:
        return np.asarray(self.state == ABSENT)

    @cached_property
    def whole(self) -> Scored:
        return Scored.of(self.wood.tree)

    @cached_property
    def here(self) -> Scored:
        """The wood that lasts, as this survey has it."""
        return Scored.of(self.wood.tree, self.is_absent)

    @cached_property
    def there(self) -> Scored:
        """The same wood, as the other survey has it."""
        return Scored.of(self.carried.wood.tree, self.is_absent)

    @property
    def doubt(self) -> float:
        """Of the volume that the other survey lacks, the share that is unobserved, twigs, or unmeasured."""
        tree, is_seen = self.wood.tree, self.wood.is_seen
        of_a_limb = self.wood.is_limb[tree._topology.nearest_marked(~self.is_absent[tree.parent])]
        is_sure = self.is_absent & of_a_limb & is_seen & (2 * tree.radius > self.wood.spacing)
        is_lacking = self.is_absent | (is_seen & (self.state == UNOBSERVED))
        return float(1 - tree.volume[is_sure].sum() / (tree.volume[is_lacking].sum() or 1))

    def volume(self, state: int) -> float:
        return float(self.wood.tree.volume[self.state == state].sum())


@dataclass(frozen=True)
class Comparison:
    before: Side
    after: Side
    tilt: float
    """Of the tree as a whole, in radians."""

    @classmethod
    def of(cls, old: Wood, new: Wood, motion: Motion, around_old: list[Wood], around_new: list[Wood]) -> Self:
        """Both trees are in one frame, and `motion` lays the new one on the old."""
        old, new = (Wood(wood.tree, max(old.size, new.size)) for wood in (old, new))
        before = Side.of(old, new, motion.inverse, around_new)
        return cls(before, Side.of(new, old, motion, around_old), motion.tilt)

    @property
    def unobserved(self) -> float:
        """The share of the volume, in the model that has more of it."""
        sides = (self.before, self.after)
        return max(side.volume(UNOBSERVED) / float(side.wood.tree.volume.sum()) for side in sides)

    def change(self) -> tuple[Floats, Floats]:
        """Of the twelve values, with the half widths of their 90% intervals."""
        old, new = self.before, self.after
        loss, gain = old.here.values - old.whole.values, new.whole.values - new.here.values
        forward, backward = old.there.values - old.here.values, new.here.values - new.there.values
        shape = (forward + backward) / 2
        change, value = loss + shape + gain, (old.whole.values + new.whole.values) / 2
        errors = [
            np.interp(old.doubt, (0, 1), _OF_A_STEP) * loss,
            np.interp(new.doubt, (0, 1), _OF_A_STEP) * gain,
            _OF_THE_SHAPE * shape,
            _OF_DISCORD * (forward - backward),
            _OF_THE_REST * (new.whole.values - old.whole.values - change),
            _OF_GROWTH * np.log(old.carried.wood.tree.volume.sum() / old.wood.tree.volume.sum()) * value,
            _OF_UNOBSERVED * self.unobserved * value,
            _OF_SPACING * max(side.wood.spacing / side.wood.size for side in (old, new)) * value,
            np.full(len(VALUES), _OF_NOISE * max(side.carried.noise / side.wood.size for side in (old, new))),
        ]
        return change, np.linalg.norm(errors, axis=0)

    def row(self) -> Row:
        row: Row = {}
        for name, change, width in zip(VALUES, *(each.tolist() for each in self.change()), strict=True):
            ends = {f"{name}_change_low": change - width, f"{name}_change_high": change + width}
            row |= {f"{name}_change": change} | ends
        if self.before.wood.tree.info.has_volume and self.after.wood.tree.info.has_volume:
            row |= {"volume_lost": self.before.volume(ABSENT), "volume_new": self.after.volume(ABSENT)}
        return row | {"unobserved": self.unobserved, "tilt_deg": float(np.degrees(self.tilt))}
