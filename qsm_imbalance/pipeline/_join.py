"""Adding a field table's columns to the scores, by id or by position, and saying how."""

import warnings
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from .._errors import InputError, QsmWarning, UsageError, counted, listing, suggestion
from .._options import Options, option
from .._remarks import NOTES_ASIDE
from .._types import Row
from ..readers.tables._field_table import ID_SEPARATOR, FieldTable, names_trees
from ..writers._table import Rows, Table
from ._join_ids import IdMatch, ScoredTrees, match_ids
from ._join_positions import PositionMatch, coordinate_columns

LATE_COLUMNS = {"replicates": ("deviation", "outlier", "representative"), "cluster": ("cluster",)}
"""What the steps add that run after a join."""
DISTANCE = "join_distance"
_MOST_NAMED = 50


@dataclass(frozen=True, kw_only=True)
class JoinOptions(Options):
    key: tuple[str, ...] | None = option(
        None, "The table's columns of ids. By default the one that holds the trees' ids.", metavar="NAMES"
    )
    encoding: str | None = option(None, "The table's code page, such as cp1250, if it is not Unicode.")
    sheet: str | None = option(None, "The workbook's sheet. By default the first that matches the trees.")
    match: Literal["auto", "id", "position"] = option(
        "auto", "How trees find their rows. By default a plot's trees by position, and others by id."
    )
    coordinates: tuple[str, ...] | None = option(
        None, "The table's columns of position. By default x,y or easting,northing.", metavar="X,Y"
    )
    match_distance: float = option(
        1.0, "How far a tree's base may be from its mapped stem.", metavar="METERS", positive="distance"
    )
    match_within: str | None = option(
        None,
        "The stem map's column of plots that each have their own coordinates; COLUMN=PLOT to say in which "
        "the trees stand; or none. By default it is found.",
        metavar="COLUMN",
    )
    offset: tuple[float, float] | None = option(
        None, "What to add to the table's positions to get the scan's, in meters.", metavar="X,Y"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.key and len(self.key) != len(self.matched or ["tree"]):
            raise UsageError("Give --key one column of the table, or in a pipeline one for each in `by`.")
        if self.coordinates and len(self.coordinates) != 2:
            raise UsageError("Name two columns, as in --coordinates east,north.")
        if self.by_id and self.by_position:
            raise UsageError("Match either by id, with --key, or by position. Leave out the rest.")
        try:
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise UsageError(f"Unknown encoding '{self.encoding}'. Name one such as cp1250 or gbk.") from None

    @property
    def matched(self) -> tuple[str, ...] | None:
        """The columns of the scores to match, which only a pipeline has a choice of."""
        return None

    @property
    def by_id(self) -> bool:
        return self.match == "id" or bool(self.key or self.matched)

    @property
    def by_position(self) -> bool:
        return self.match == "position" or bool(self.coordinates or self.offset or self.match_within)


@dataclass
class Joined:
    """What the joins added. Rows hold a cell's text as it was written, which is what a CSV gets."""

    notes: list[str] = field(default_factory=list)
    values: dict[str, dict[str, object]] = field(default_factory=dict)
    """For each added column, the numbers or dates that its texts stand for."""
    _by_tree: dict[str, Row] = field(default_factory=dict)

    def add(self, row: Row, cells: Row) -> None:
        row |= cells
        self._by_tree.setdefault(row["tree_id"], {}).update(cells)

    def added_to(self, rows: Rows, *, typed: bool) -> Rows:
        """Any table of the trees with their field data, and if `typed` with numbers and dates as such."""
        if not self.values:
            return rows
        table = Table(rows)
        whole = [dict(zip(table.names, row, strict=True)) for row in table.rows()]
        for row in whole:
            for name, cell in self._by_tree.get(row.get("tree_id", ""), {}).items():
                row.setdefault(name, cell)
            for name in row.keys() & self.values.keys() if typed else ():
                row[name] = self.values[name].get(row[name], row[name])
        return whole or rows


def field_tables(path: Path, options: JoinOptions) -> list[FieldTable]:
    """The tables that could be meant: one, or several of a workbook's sheets."""
    tables = [table.of_trees() for table in FieldTable.read_all(path, options.encoding)]
    if options.sheet is not None:
        titled = {table.page.title.casefold(): table for table in tables if table.page.title}
        if options.sheet.casefold() not in titled:
            hint = suggestion(options.sheet, (table.page.title or "" for table in titled.values()))
            raise InputError(f"{path.name}: no sheet '{options.sheet}' holds a table. {hint}")
        return [titled[options.sheet.casefold()]]
    named = (*(options.key or ()), *(options.coordinates or ()))
    return [table for table in tables if all(map(table.find, named))] or tables[:1]


def check_join(tables: list[FieldTable], options: JoinOptions, columns: Collection[str]) -> None:
    """Refuses what is wrong whatever the trees will be, which get these `columns`."""
    table, *other_sheets = tables
    if other_sheets:
        return
    table.require_regular()
    position = None if options.by_id else _coordinates(table, options)
    named = list(filter(names_trees, table.header))
    if options.by_position and position:
        list(map(table.meters, position))
        if options.match_within not in (None, "none"):
            table.require(str(options.match_within).partition("=")[0])
    elif options.key:
        table.by_id(options.key)
    elif named == table.header[:1] and not (position or options.matched):
        labels = [name for name in table.header if name not in named and name.casefold() in columns]
        if not labels:  # else these may complete the id
            table.by_id(named)


def _coordinates(table: FieldTable, options: JoinOptions) -> tuple[str, str] | None:
    if (columns := coordinate_columns(table, options.coordinates)) is None and options.by_position:
        raise InputError(
            f"{table.name} has no columns x and y among {listing(table.header, 12)}. Name those that hold "
            "the scan's coordinates with --coordinates X,Y."
        )
    return columns


def join(
    trees: ScoredTrees,
    tables: list[FieldTable],
    options: JoinOptions,
    joined: Joined,
    reserved: Collection[str] = (),
) -> None:
    """Adds the columns to the rows. Those that the scores have too, or that are `reserved`, get a prefix."""
    table, match = _first_match(trees, tables, options)
    if isinstance(match, IdMatch):
        names, by_id = table.by_id(match.keys)
        partners = [by_id.get(own) for own in match.ids]
        note = (
            f"Joined {table.name} by id: {match.by} against its column '{ID_SEPARATOR.join(match.keys)}'. "
            f"That pairs {len(by_id.keys() & match.ids):,} of {counted(len(set(match.ids)), 'tree')}."
        )
        _warn(_id_doubts(table, match, by_id.keys(), options))
    else:
        names, contents = table.contents()
        found = [match.partners.get(tree) for tree in trees.trees]
        partners = [contents[each[0]] if each else None for each in found]
        note, reserved = match.summary, (*reserved, "tree")
        _warn(match.doubts())
    if "notes" in names:
        trees = trees.with_notes_aside()
    columns = [
        f"field_{name}" if name in trees.columns or name in (*reserved, NOTES_ASIDE) else name
        for name in names
    ]
    if renamed := [column for name, column in zip(names, columns, strict=True) if name != column]:
        is_expected = isinstance(match, PositionMatch) and set(renamed) <= {"field_tree", "field_tree_id"}
        message = f"{table.name} has columns that the scores have too. They are joined as {listing(renamed)}."
        _warn([] if is_expected else [message])
    for row, cells in zip(trees.rows, partners, strict=True):
        joined.add(row, dict(zip(columns, cells or [None] * len(columns), strict=True)))
    if isinstance(match, PositionMatch):
        for row, each in zip(trees.rows, found, strict=True):
            joined.add(row, {DISTANCE: each and each[1]})
    joined.values |= dict(zip(columns, map(table.values, names), strict=True))
    joined.notes.append(note + f" Left out as totals: line {listing(table.totals)}." * bool(table.totals))


def _first_match(
    trees: ScoredTrees, tables: list[FieldTable], options: JoinOptions
) -> tuple[FieldTable, IdMatch | PositionMatch]:
    found, errors = [], []
    for table in tables:
        try:
            found.append((table, _match(trees, table, options)))
        except InputError as error:
            errors.append((any(map(names_trees, table.header)), error))
    if not found:
        raise max(errors, key=lambda each: each[0])[1]
    found.sort(key=lambda each: isinstance(each[1], IdMatch) and each[1].is_guess)
    if others := [f"'{table.page.title}'" for table, _ in found[1:]]:
        _warn([f"{found[0][0].name} is joined; {listing(others)} would match too. Choose with --sheet NAME."])
    return found[0]


def _match(trees: ScoredTrees, table: FieldTable, options: JoinOptions) -> IdMatch | PositionMatch:
    def by_position(columns: tuple[str, str]) -> PositionMatch:
        match = PositionMatch(
            trees, table, columns, options.match_distance, options.offset, options.match_within
        )
        match.require_aligned()
        return match

    columns = None if options.by_id else _coordinates(table, options)
    if columns and (options.by_position or trees.are_of_a_plot):
        try:
            return by_position(columns)
        except InputError as error:
            if options.by_position or trees.were_split:
                raise
            raise InputError(f"{error.text} If its ids are the file's own, add --match id.") from None
    if trees.were_split and not options.by_id:
        raise InputError(
            f"{table.name} has no columns x and y, and the plot's trees were only just numbered. Name its "
            "positions with --coordinates X,Y, or if it does hold these numbers, add --match id."
        )
    match = match_ids(trees, table, options.matched, options.key)
    if columns and not match.count:
        return by_position(columns)
    if not match.count:
        held = list(filter(None, table.cells(match.keys[-1])))
        raise InputError(
            f"{table.name} is not joined: its column '{match.keys[-1]}' has {listing(held, 3)}, but the "
            f"trees are called {listing(dict.fromkeys(match.ids), 3)}. Make them agree, or name the column "
            "of ids with --key NAME."
        )
    if columns:
        _warn(_position_doubts(trees, table, match, columns, options))
    return match


def _position_doubts(
    trees: ScoredTrees, table: FieldTable, match: IdMatch, columns: tuple[str, str], options: JoinOptions
) -> Iterator[str]:
    try:
        placed = PositionMatch(trees, table, columns, options.match_distance, None, None)
    except InputError:
        return
    ids = list(map(ID_SEPARATOR.join, zip(*map(table.cells, match.keys), strict=True)))
    astray = {
        tree: None
        for tree, own in zip(trees.trees, match.ids, strict=True)
        if tree in placed.partners and ids[placed.partners[tree][0]] != own
    }
    if astray and placed.pairs_most:
        yield (
            f"{table.name} is joined by id, but it maps other trees where these stand: {listing(astray)}. If "
            "the positions are right, add --match position."
        )


def _id_doubts(
    table: FieldTable, match: IdMatch, held: Collection[str], options: JoinOptions
) -> Iterator[str]:
    if match.is_guess and not options.key and ID_SEPARATOR.join(match.keys).casefold() != match.by.casefold():
        yield (
            f"The column '{match.keys[-1]}' of {table.name} is taken for the trees' ids only since its "
            "numbers agree with theirs, as a running number's would. Settle that with --key NAME."
        )
    if lacking := list(dict.fromkeys(own for own in match.ids if own not in held)):
        yield f"{table.name} has no row for {counted(len(lacking), 'tree')}: {listing(lacking, _MOST_NAMED)}."
    if unused := sorted({*held} - {*match.ids}):
        yield f"No tree matches {counted(len(unused), 'id')} in {table.name}: {listing(unused, _MOST_NAMED)}."


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, QsmWarning, stacklevel=2)
