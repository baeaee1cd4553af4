"""Matching the trees to the rows of a stem map, by position."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import KDTree

from .._errors import InputError, counted, listing
from .._files._roles import name_and_unit
from .._types import Floats, Ints
from ..readers.tables._field_table import FieldTable, names_trees
from ._join_ids import ScoredTrees

# Without case, punctuation or unit. "?" stands for x or y.
_USUAL_NAMES = "? base? stem? tree? pos? ?pos position? ?position coord? ?coord ?coordinate utm? ?utm g? p?"
_COMPASS_NAMES = "easting/northing east/north utme/utmn e/n rechtswert/hochwert ost/nord"
_MOST_NAMED = 50
_MOST_RIVALS = 8
_RIVAL_FACTOR = 1.5
_RIVAL_MARGIN = 0.1
_FEWEST_FOR_A_SHIFT = 5
_MOST_VOTES = 200_000
_SHIFTS_TRIED = 10


def coordinate_columns(table: FieldTable, chosen: Sequence[str] | None) -> tuple[str, str] | None:
    if chosen:
        return table.require(chosen[0]), table.require(chosen[1])
    written = {name_and_unit(name)[0]: name for name in reversed(table.header)}
    usual = [(name.replace("?", "x"), name.replace("?", "y")) for name in _USUAL_NAMES.split()]
    for x, y in (*usual, *(pair.split("/") for pair in _COMPASS_NAMES.split())):
        if x in written and y in written:
            return written[x], written[y]
    return None


class PositionMatch:
    """The models of one tree stand at their median, and share its stem."""

    def __init__(
        self,
        trees: ScoredTrees,
        table: FieldTable,
        columns: tuple[str, str],
        within: float,
        offset: tuple[float, float] | None,
    ) -> None:

        self.table, self.columns, self.within, self.offset = table, columns, within, offset or (0.0, 0.0)
        bases = defaultdict(list)
        for row, tree in zip(trees.rows, trees.trees, strict=True):
            if row.get("base_x") is not None:
                bases[tree].append((row["base_x"], row["base_y"]))
        self._names = list(bases)
        self._trees: Floats = np.array([np.median(each, axis=0) for each in bases.values()]).reshape(-1, 2)
        stems = np.column_stack([table.meters(name) for name in columns]) + self.offset
        self._mapped = np.flatnonzero((np.abs(stems) < 1e12).all(axis=1))
        self._stems: Floats = stems[self._mapped]
        self._pairs = pairs = Pairs.of(self._trees, self._stems, within)
        found = zip(self._mapped[pairs.stem].tolist(), pairs.distance.tolist(), strict=True)
        self.partners = {self._names[tree]: each for tree, each in zip(pairs.tree, found, strict=True)}
        """For each tree that has one, its row of the table, and how far that stem is."""

    @property
    def pairs_most(self) -> bool:
        return 2 * len(self.partners) > min(len(self._trees), len(self._stems))

    @property
    def summary(self) -> str:
        distance = self._pairs.distance
        return (
            f"Joined {self.table.name} by position: base_x and base_y against its '{self.columns[0]}' "
            f"and '{self.columns[1]}', one to one within {self.within:g} m. That pairs {len(distance):,} of "
            f"{counted(len(self._trees), 'tree')} and {counted(len(self.table.rows), 'row')}, at a median of "
            f"{np.median(distance):.2f} m and at most {distance.max():.2f} m."
        )

    def require_aligned(self) -> None:
        """Refuses a map whose coordinates are not the scan's: what it pairs, it pairs by chance."""

        if not len(self._trees) or not len(self._stems):
            raise InputError(f"{self.table.name}: no position is known on both sides, so nothing is joined.")
        paired, (x, y) = len(self.partners), self.columns
        found = (
            f"{self.table.name} is not joined: {counted(paired, 'tree')} had a stem within {self.within:g} m"
        )
        swapped = len(Pairs.of(self._trees, (self._stems - self.offset)[:, ::-1] + self.offset, self.within))
        if swapped > max(2 * paired, 0.7 * min(len(self._trees), len(self._stems))):
            raise InputError(
                f"{found}, but {swapped:,} would with x and y swapped. Add --coordinates {y},{x}."
            )
        if better := better_offset(self._trees, self._stems, self.within, paired):
            east, north = better[0] + self.offset
            raise InputError(
                f"{found}, but {better[1]:,} would if the map were moved. If that is plausible, add "
                f"--offset={east:.2f},{north:.2f}."
            )
        if not paired:
            trees, stems = (f"{x:.1f}, {y:.1f}" for x, y in map(_middle, (self._trees, self._stems)))
            raise InputError(
                f"{found}. The trees stand around {trees}, and its stems around {stems}. Give both in the "
                "same coordinates, move the map with --offset X,Y, or raise --match-distance."
            )

    def doubts(self) -> Iterator[str]:
        name, taken = self.table.name, {row for row, _ in self.partners.values()}
        if not self.pairs_most:
            yield f"Most of {name} pairs with no tree, so the rest may pair by chance. Check its coordinates."
        if lacking := [tree for tree in self._names if tree not in self.partners]:
            yield f"{name} has no stem for {counted(len(lacking), 'tree')}: {listing(lacking, _MOST_NAMED)}."
        if unused := [stem for row, stem in enumerate(self._stem_names()) if row not in taken]:
            yield f"No tree matches {counted(len(unused), 'stem')} in {name}: {listing(unused, _MOST_NAMED)}."
        if close := [self._names[tree] for tree in self._pairs.doubtful(self._trees, self._stems)]:
            yield (
                f"Another stem or tree is nearly as close as the one that {listing(close, _MOST_NAMED)} got "
                f"from {name}. Check these pairs."
            )

    def _stem_names(self) -> list[str]:
        others = [name for name in self.table.header if name and name not in self.columns]
        ids = next(map(self.table.cells, [*filter(names_trees, others), *others]), None)
        return [
            f"{ids[at]} (line {line})" if ids and ids[at] else f"line {line}"
            for at, (line, _) in enumerate(self.table.rows)
        ]


def _middle(points: Floats) -> list[float]:
    return list(np.median(points, axis=0))


@dataclass(frozen=True)
class Pairs:
    tree: Ints
    stem: Ints
    distance: Floats

    def __len__(self) -> int:
        return len(self.tree)

    @classmethod
    def of(cls, trees: Floats, stems: Floats, within: float) -> Self:
        """One to one, by least squares, in which a tree that is left over counts as `within` away.

        So a close pair is never broken up to make two loose ones. Both arrays are (n, 2), and finite.
        """
        found = KDTree(stems).query(trees, _MOST_RIVALS, distance_upper_bound=within * (1 + 1e-9))
        distance, near = map(np.asarray, found)
        tree, rank = np.nonzero(np.isfinite(distance))
        everyone = np.arange(len(trees))
        # Each tree has a stand-in stem of its own. No cost may be 0, which would mean no edge.
        cost = 1 + np.append((distance[tree, rank] / within) ** 2, np.full(len(trees), 1 + 1e-6))
        edges = np.append(tree, everyone), np.append(near[tree, rank], len(stems) + everyone)
        graph = csr_array(
            (cost, tuple(np.array(edges, np.int32))), shape=(len(trees), len(stems) + len(trees))
        )
        pairs = np.array(min_weight_full_bipartite_matching(graph), dtype=np.int64)
        tree, stem = pairs[:, pairs[1] < len(stems)]
        return cls(tree, stem, np.linalg.norm(trees[tree] - stems[stem], axis=1))

    def doubtful(self, trees: Floats, stems: Floats) -> Ints:
        """The trees of those pairs in which either side has another partner that is nearly as close."""
        reach = _RIVAL_FACTOR * self.distance + _RIVAL_MARGIN
        around_tree = KDTree(stems).query_ball_point(trees[self.tree], reach, return_length=True)
        around_stem = KDTree(trees).query_ball_point(stems[self.stem], reach, return_length=True)
        return self.tree[np.maximum(around_tree, around_stem) > 1]


def better_offset(trees: Floats, stems: Floats, within: float, paired: int) -> tuple[Floats, int] | None:
    """What to add to the stems, and how many then pair up, if that is clearly more than chance and `paired`.

    A map that is off by a few meters still pairs some trees, each with a neighbor's stem.
    """
    least = max(_FEWEST_FOR_A_SHIFT, 1.5 * paired, 0.7 * min(len(trees), len(stems)))
    if least > min(len(trees), len(stems)):
        return None
    voters = trees[:: len(trees) * len(stems) // _MOST_VOTES + 1]
    offsets = (voters[:, None] - stems).reshape(-1, 2)
    cells = np.round(offsets / within)
    _, first, votes = np.unique(cells[:, 0] + 1j * cells[:, 1], return_index=True, return_counts=True)
    best, most = np.zeros(2), 0
    for offset in offsets[first[np.argsort(-votes, kind="stable")[:_SHIFTS_TRIED]]]:
        pairs = Pairs.of(trees, stems + offset, 1.5 * within)
        centered = np.median(trees[pairs.tree] - stems[pairs.stem], axis=0)
        if (count := len(Pairs.of(trees, stems + centered, within))) > most:
            best, most = centered, count
    return (best, most) if most >= least else None
