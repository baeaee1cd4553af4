"""Which rows of a stem map belong to which trees, where each plot has coordinates of its own."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress
from pathlib import Path

import numpy as np

from .._errors import InputError, listing
from .._types import Floats, Ints
from ..inputs._finding import plain_stem
from ..readers.tables._field_table import FieldTable, names_trees, plain_name
from ._join_ids import ScoredTrees

_PLOT_WORDS = (
    "(?:sub|sample)?plot|site|stand|block|transect|quadrat|location|scan|file"
    "|(?:probe|versuchs)?fl(?:ä|ae)che|parzelle|placette|parcell?[ae]|koeala"
)
_NAMES_PLOTS = re.compile(f"(?:id|no|nr)?(?:{_PLOT_WORDS})(?:id|no|nr|num|number|nummer|name|code)?")
_NAMES_SPECIES = re.compile("species|spp?|genus|taxon|(baum)?art")
_WORD_OR_NUMBER = re.compile(r"\d+|[^\W\d_]+")


@dataclass(frozen=True)
class Plot:
    name: str
    """Empty for a whole map."""
    trees: Ints
    rows: Ints


@dataclass(frozen=True)
class Plots:
    """Parts trees and rows by each column that tells plots apart."""

    table: FieldTable
    stems: Floats
    """Each row's position, or NaN."""
    scored: ScoredTrees
    first_rows: Sequence[int]
    """For each tree, a row of the scores."""
    bases: Floats
    within: float

    def found(self, wanted: str | None) -> list[Plot]:
        """`wanted` is a column, COLUMN=VALUE for all trees, or none."""
        mapped = np.flatnonzero((np.abs(self.stems) < 1e12).all(axis=1))
        plots = [Plot("", np.arange(len(self.bases)), mapped)]
        if wanted == "none" or not len(mapped) or not len(self.bases):
            return plots
        if wanted:
            column, _, value = wanted.partition("=")
            column = self.table.require(column)
            values = [value] * len(self.bases) if value else self._values_of(plots[0], column)
            return self._parted(plots[0], column, values)
        for column in self.table.header:
            if column and not (names_trees(column) or _NAMES_SPECIES.fullmatch(plain_name(column))):
                plots = [part for plot in plots for part in self._parted_if_local(plot, column)]
        return plots

    def have_overlapping_scans(self, plot: Plot) -> bool:
        """Whether files of several trees cover the same ground, as other plots or other surveys do."""
        sources = [self.scored.rows[self.first_rows[tree]]["source"] for tree in plot.trees]
        sizes = Counter(sources)
        among_others = np.array([sizes[source] > 1 for source in sources], dtype=bool)
        bases = self.bases[plot.trees[among_others]]
        return _overlap(bases, list(compress(sources, among_others)), self.within) >= 0.5

    def _parted_if_local(self, plot: Plot, column: str) -> list[Plot]:
        """Plots that lie side by side are one map, in which a tree near a border may be the neighbor's."""
        values = self._values_of(plot, column)
        if not len(plot.rows) or not (any(values) or _names_plots(column)):
            return [plot]
        cells = self.table.cells(column)
        named = [row for row in plot.rows if cells[row]]
        overlap = _overlap(self.stems[named], [cells[row] for row in named], self.within)
        if any(values):
            is_local = overlap > 0 or _overlap(self.bases[plot.trees], values, self.within) > 0
        else:
            # Of many sparse quadrats a few overlap by chance, and a lone stem is no plot.
            is_local = overlap >= 0.5 and len({cells[row] for row in named}) < len(named)
        return self._parted(plot, column, values) if is_local else [plot]

    def _parted(self, plot: Plot, column: str, values: Sequence[str | None]) -> list[Plot]:
        cells = np.array(self.table.cells(column))[plot.rows]
        held = list(filter(None, dict.fromkeys(cells.tolist())))
        if not set(held) & set(values):
            raise InputError(
                f"{self.table.name} is not joined: by its column '{column}' it holds the plots "
                f"{listing(held, 3)}, and it is not known in which the trees stand. Name each scan after its "
                f'plot, or add --match-within "{column}={"".join(held[:1])}". If the plots share their '
                "coordinates, add --match-within none."
            )
        return [
            Plot(
                f"{plot.name} {column} {value or 'unknown'}".strip(),
                plot.trees[[own == value for own in values]],
                plot.rows[cells == value] if value else plot.rows[:0],
            )
            for value in dict.fromkeys(values)
        ]

    def _values_of(self, plot: Plot, column: str) -> list[str | None]:
        """Each tree's plot, by a label of that name, or else by the name of its file or folder."""
        cells = self.table.cells(column)
        held = {cells[row] for row in plot.rows} - {""}
        rows = [self.scored.rows[self.first_rows[tree]] for tree in plot.trees]
        labels = (name for name in self.scored.columns if plain_name(name) == plain_name(column))
        if _names_plots(column) and (label := next(labels, None)):
            by_key = {_key(value): value for value in held}
            return [by_key.get(_key(str(row.get(label)))) for row in rows]
        sizes = Counter(row["source"] for row in rows)
        named = {
            source: _named_by(self.scored.files[source].path, held, column, is_plot=size > 1)
            for source, size in sizes.items()
        }
        return [named[row["source"]] for row in rows]


def _names_plots(column: str) -> bool:
    return bool(_NAMES_PLOTS.fullmatch(plain_name(column)))


@lru_cache(10_000)
def _key(name: str) -> str:
    """Words and numbers between spaces, so that Plot_03 and plot3 are one name, and plot31 another."""
    return f" {' '.join(part.lstrip('0') or '0' for part in _WORD_OR_NUMBER.findall(name.casefold()))} "


def _named_by(path: Path, values: set[str], column: str, *, is_plot: bool) -> str | None:
    """The one value that names the file or its folder. `is_plot` says that the file holds several trees."""
    stem, folder = _key(plain_stem(path)), _key(path.absolute().parent.name)
    words = ("plot", *_key(column).split()[:1])

    def follows_word(key: str, name: str) -> bool:
        return any(f" {word}{gap}{key[1:]}" in name for word in words for gap in ("", " "))

    # The surest first. A bare number in a name may as well count its tree or its scan.
    rules: list[Callable[[str], bool]] = [lambda key: is_plot and key in (stem, _key(path.name))]
    if not _names_plots(column):
        values = (
            {value for value in values if not value.isdecimal()} if is_plot else set()
        )  # 1 may be any class
    else:
        rules += [
            lambda key: follows_word(key, stem) or (is_plot and stem == f" p{key}"),
            lambda key: key == folder or follows_word(key, folder),
            lambda key: key in stem and not key.strip().isdecimal() and (is_plot or len(key.strip()) > 1),
        ]
    keys = {value: _key(value) for value in values}
    for rule in rules:
        if found := [value for value, key in keys.items() if rule(key)]:
            return found[0] if len(found) == 1 else None
    return None


def _overlap(places: Floats, groups: Sequence[Hashable], within: float) -> float:
    """The share of the groups whose middle lies in the box around another."""
    members = defaultdict(list)
    for place, group in zip(places, groups, strict=True):
        members[group].append(place)
    if len(members) < 2:
        return 0.0
    low, high = (np.array([end(own, axis=0) for own in members.values()]) for end in (np.min, np.max))
    around = [((low - within <= at) & (at <= high + within)).all(axis=1).sum() for at in (low + high) / 2]
    return float(np.mean(np.array(around) > 1))
