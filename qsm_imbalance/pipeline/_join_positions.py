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
from ._join_plots import Plot, Plots

# Without case, punctuation or unit. "?" stands for x or y.
_USUAL_NAMES = "? base? stem? tree? pos? ?pos position? ?position coord? ?coord ?coordinate utm? ?utm g? p?"
_COMPASS_NAMES = "easting/northing east/north utme/utmn e/n rechtswert/hochwert ost/nord"
_BASE = ("base_x", "base_y")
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
    """The models of one tree stand at their median, and share its stem. Each plot is matched on its own."""

    def __init__(
        self,
        trees: ScoredTrees,
        table: FieldTable,
        columns: tuple[str, str],
        within: float,
        offset: tuple[float, float] | None,
        plot_column: str | None,
    ) -> None:
        self.table, self.columns, self.within, self.offset = table, columns, within, offset or (0.0, 0.0)
        models = defaultdict(list)
        for at, (row, tree) in enumerate(zip(trees.rows, trees.trees, strict=True)):
            if row.get("base_x") is not None:
                models[tree].append(at)
        self._names = list(models)
        bases = ([[trees.rows[at][name] for name in _BASE] for at in own] for own in models.values())
        self._trees: Floats = np.array([np.median(each, axis=0) for each in bases]).reshape(-1, 2)
        self._stems: Floats = np.column_stack([table.meters(name) for name in columns]) + self.offset
        first_rows = [own[0] for own in models.values()]
        layout = Plots(table, self._stems, trees, first_rows, self._trees, within)
        plots = layout.found(plot_column)
        self._scans_overlap = any(map(layout.have_overlapping_scans, plots))
        self._plots = [(plot, Pairs.of(*self._places(plot), within)) for plot in plots]
        self.partners = {
            self._names[plot.trees[tree]]: (int(plot.rows[stem]), float(distance))
            for plot, pairs in self._plots
            for tree, stem, distance in zip(pairs.tree, pairs.stem, pairs.distance, strict=True)
        }
        """For each tree that has one, its row of the table, and how far that stem is."""

    def _places(self, plot: Plot) -> tuple[Floats, Floats]:
        return self._trees[plot.trees], self._stems[plot.rows]

    @property
    def _sparsely_paired(self) -> list[Plot]:
        mapped = ((plot, pairs) for plot, pairs in self._plots if len(plot.rows))
        return [plot for plot, pairs in mapped if 2 * len(pairs) <= min(len(plot.trees), len(plot.rows))]

    @property
    def pairs_most(self) -> bool:
        return not self._sparsely_paired

    @property
    def summary(self) -> str:
        distance = [distance for _, distance in self.partners.values()]
        plots = listing([plot.name for plot, _ in self._plots if plot.name and len(plot.rows)], 3)
        return (
            f"Joined {self.table.name} by position{plots and f', separately for {plots}'}: base_x and base_y "
            f"against its '{self.columns[0]}' and '{self.columns[1]}', one to one within {self.within:g} m. "
            f"That pairs {len(distance):,} of {counted(len(self._trees), 'tree')} and "
            f"{counted(len(self.table.rows), 'row')}, at a median of {np.median(distance):.2f} m and at most "
            f"{max(distance):.2f} m."
        )

    def require_aligned(self) -> None:
        """Refuses a map whose coordinates are not the scan's: what it pairs, it pairs by chance."""
        mapped = [(plot, pairs) for plot, pairs in self._plots if len(plot.trees) and len(plot.rows)]
        if not mapped:
            raise InputError(f"{self.table.name}: no position is known on both sides, so nothing is joined.")
        for plot, pairs in mapped:
            if reason := self._misalignment(*self._places(plot), len(pairs)):
                raise InputError(
                    f"{self.table.name} is not joined: {counted(len(pairs), 'tree')}{_in(plot)} had a stem "
                    f"within {self.within:g} m{reason}"
                )

    def _misalignment(self, trees: Floats, stems: Floats, paired: int) -> str | None:
        x, y = self.columns
        swapped = len(Pairs.of(trees, (stems - self.offset)[:, ::-1] + self.offset, self.within))
        if swapped > max(2 * paired, 0.7 * min(len(trees), len(stems))):
            return f", but {swapped:,} would with x and y swapped. Add --coordinates {y},{x}."
        if better := better_offset(trees, stems, self.within, paired):
            east, north = better[0] + self.offset
            return (
                f", but {better[1]:,} would if the map were moved. If that is plausible, add "
                f"--offset={east:.2f},{north:.2f}."
            )
        if self.partners:
            return None
        here, there = (f"{x:.1f}, {y:.1f}" for x, y in map(_middle, (trees, stems)))
        return (
            f". The trees stand around {here}, and its stems around {there}. Give both in the same "
            "coordinates, move the map with --offset X,Y, or raise --match-distance."
        )

    def doubts(self) -> Iterator[str]:
        name, settled = self.table.name, {row for row, _ in self.partners.values()}
        if self._plots[0][0].name:  # the stems of plots that were not scored are not missed
            settled |= set(range(len(self._stems))).difference(*(plot.rows for plot, _ in self._plots))
        if self._scans_overlap:
            yield (
                f"Several scans cover the same coordinates, and compete for the stems of {name}. If they are "
                "different plots, name its column of plots with --match-within; if not, join each on its own."
            )
        for plot in self._sparsely_paired:
            yield (
                f"Most of {name}{_in(plot)} pairs with no tree, so the rest may pair by chance. Check its "
                "coordinates."
            )
        if lacking := [tree for tree in self._names if tree not in self.partners]:
            yield f"{name} has no stem for {counted(len(lacking), 'tree')}: {listing(lacking, _MOST_NAMED)}."
        if unused := [stem for row, stem in enumerate(self._stem_names()) if row not in settled]:
            yield f"No tree matches {counted(len(unused), 'stem')} in {name}: {listing(unused, _MOST_NAMED)}."
        doubtful = (plot.trees[pairs.doubtful(*self._places(plot))] for plot, pairs in self._plots)
        if close := [self._names[tree] for trees in doubtful for tree in trees]:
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


def _in(plot: Plot) -> str:
    return plot.name and f" in {plot.name}"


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
