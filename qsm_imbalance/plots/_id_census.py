"""A file's own tree ids, gathered chunk by chunk, so that its plot can be taken in tiles too."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._info import Info
from .._types import Floats
from ..clouds._selection import grouped
from ..scan import TREE_ID, Scan
from ._ids import id_field, rows_by_tree, with_tree_numbers
from ._options import PlotOptions

_EVERY = 50  # one point in so many is enough to tell what the ids mean
_MOST_IDS = 100_000


@dataclass(frozen=True)
class KnownTree:
    name: str
    """Its id in the file."""
    lowest: Floats
    box: Floats


@dataclass(frozen=True)
class KnownTrees:
    numbers: NDArray[np.int32]
    """For each code, the tree's `treeID` as `segment` writes it, or 0."""
    trees: dict[int, KnownTree]
    background: int
    """How many points have the id 0 for no tree."""


@dataclass
class IdCensus:
    name: str
    is_ours: bool
    _codes: dict[str, int] = field(default_factory=dict)
    _counts: Counter[str] = field(default_factory=Counter)
    _extremes: defaultdict[str, list[Floats]] = field(default_factory=lambda: defaultdict(list))
    _sample: list[tuple[Floats, NDArray[Any]]] = field(default_factory=list)

    def coded(self, xyz: Floats, ids: NDArray[Any]) -> NDArray[np.int32]:
        """A code from 1 for each value of the field, in the order in which they come."""
        codes = np.zeros(len(ids), dtype=np.int32)
        for name, rows in grouped(ids, (ids == ids) & (len(self._codes) <= _MOST_IDS)).items():
            codes[rows] = self._codes.setdefault(name, len(self._codes) + 1)
            own = xyz[rows]
            self._counts[name] += len(rows)
            self._extremes[name].append(own[[*own.argmin(axis=0), *own.argmax(axis=0)]])
            self._sample.append((own[::_EVERY].copy(), ids[rows[::_EVERY]]))
        return codes

    def known_trees(self, options: PlotOptions, info: Info) -> KnownTrees | None:
        """None unless the ids clearly part a plot. Reading it whole then settles what they are."""
        if (
            not 1 < len(self._codes) <= _MOST_IDS
            or len({ids.dtype.kind == "U" for _, ids in self._sample}) > 1
        ):
            return None
        xyz, ids = map(np.concatenate, zip(*self._sample, strict=True))
        sample = Scan(xyz, {self.name: ids}, added=(self.name,) * self.is_ours, info=info)
        try:
            rows, background = rows_by_tree(sample, self.name)
            if id_field(sample, options) != self.name or len(rows) < 2:
                return None
        except InputError:
            return None
        numbered = with_tree_numbers(replace(sample, info=replace(info, tree_field=self.name)))[TREE_ID]
        numbers, trees = np.zeros(len(self._codes) + 1, dtype=np.int32), {}
        for name, own in rows.items():
            numbers[self._codes[name]] = number = int(numbered[own[0]])
            ends = np.vstack(self._extremes[name])
            box = np.array([ends[:, :2].min(axis=0), ends[:, :2].max(axis=0)])
            trees[number] = KnownTree(name, ends[ends[:, 2].argmin()], box)
        return KnownTrees(numbers, trees, self._counts["0"] * bool(background and not self.is_ours))
