"""Points as text (XYZ, TXT, ASC, CSV and PTS), and the tables that only look like points."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._axes import METERS_IN
from .._errors import InputError, MissingFieldError, NotATreeError, listing
from .._files._layout import Layout, cleaned
from .._files._roles import field_key, find_roles, name_and_unit, plain_names
from .._files._source import Source
from .._files._text_table import layout_of, read_columns
from .._remarks import Grave
from .._types import INDICES, Floats
from ._cloud import AXES, Cloud, CloudOptions, Points, in_chunks, likely_tree_field

_COUNT_LINE = re.compile(r"^[ \t]*(\d{1,12})[ \t]*$", re.MULTILINE)
_PTS_FIELDS = {4: ["intensity"], 7: ["intensity", "red", "green", "blue"]}
_AXES = (
    ("x", "y", "z"),
    *((f"{start}x", f"{start}y", f"{start}z") for start in ("pos", "position", "point", "coord", "p")),
    ("xcoord", "ycoord", "zcoord"),
    ("points0", "points1", "points2"),
    *(("easting", "northing", up) for up in ("elevation", "height", "altitude", "z")),
    ("x", "y", "elevation"),
)
_TAG = re.compile(
    r"(tree|stem)?tag(id|no|nr)?|stem(id|no|nr)|tree(name|code)"
)  # a later step may split by it
_MADE_UP_NAME = re.compile(r"(v|x|var|col|column|field|unnamed)?\d*")
# Tables that describe trees have few rows. Past this many, the file is taken for a scan unseen.
LONGEST_TABLE = 200_000
_LONGEST_FIELD_TABLE = 20_000
_FIELD_NAMES = frozenset(
    (
        *("dbh", "d130", "girth", "gbh", "treeheight", "crownarea", "basalarea", "agb"),
        *("species", "spp", "sp", "genus", "taxon", "tag", "plot", "plotid"),
    )
)
_MODELS = ("a table of nodes", "a table of cylinders")
_RESULT_NAMES = frozenset(map(field_key, (*INDICES, "root_A", "alpha", "mu")))


class TextCloud(Cloud):
    format = "xyz"

    def __init__(self, source: Source, options: CloudOptions) -> None:
        layout = _without_numbered_header(layout_of(source))
        counts = _COUNT_LINE.findall("\n".join(source._first_lines[: layout.first_line - 1]))
        if len(counts) > 1:
            raise InputError(
                "this looks like a PTX scan without the whole pose of its station. Export it again."
            )
        self._source = _CountedSource(source) if counts else source
        self._layout, self._decimal = layout, options.decimal
        self.nameless = is_nameless(layout.header)
        width = layout.width if self.nameless else max(layout.width, len(layout.header))
        header = [*([] if self.nameless else layout.header), *[""] * width][:width]
        chosen = options.columns or {}
        roles = {role: find_roles([*layout.header, *[""] * width][:width], chosen)[role] for role in chosen}
        usual = named_axes(header) or [at + _has_row_names(layout) for at in range(3)]
        self._axes = [roles.get(axis, at) for axis, at in zip(AXES, usual, strict=True)]
        unnamed = not (self.nameless or named_axes(header) or roles.keys() >= set(AXES) or options.format)
        if unnamed or max(self._axes) >= width or len(set(self._axes)) < 3:
            raise InputError(
                f"no x, y and z among its columns ({listing([name for name in header if name]) or width}). "
                "Name them, as in --columns x=NAME, or by number from 1."
            )
        self.units = _unit([header[at] for at in self._axes])
        if counts and self.nameless and source.path.suffix.lower() == ".pts":
            header[3:] = _PTS_FIELDS.get(width, header[3:])
        self._columns = {
            name if name and header.count(name) == 1 else f"column{at + 1}": at
            for at, name in enumerate(header)
            if at not in self._axes and (name or at < layout.width)
        }
        self.names = list(self._columns)
        self.chosen = {
            role: name for name, at in self._columns.items() for role in roles if roles[role] == at
        }
        self.id_fields = {name for name in self.names if likely_tree_field([name])}
        with suppress(MissingFieldError):
            self.id_fields |= {self.field(options.tree_field)} if options.tree_field else set()

    def field(self, wanted: str) -> str:
        by_number = {str(at + 1): name for name, at in self._columns.items() if wanted not in self.names}
        return by_number.get(wanted) or super().field(wanted)

    def _is_text(self, at: int) -> bool:
        """Ids of many digits would run together as numbers."""
        cells = (cleaned(row[at]) for row in self._layout.sample if at < len(row))
        return self._layout.holds_text(at) or any(cell.isdecimal() and len(cell) > 15 for cell in cells)

    def all_numbers(self) -> tuple[Floats, int]:
        """The columns that hold numbers, with −1 in their gaps, and where x stands among them."""
        numeric = [
            at for at in range(self._layout.width) if at in self._axes or not self._layout.holds_text(at)
        ]
        wanted = {f"column {at + 1}": at for at in numeric}
        columns, _ = read_columns(self._source, wanted, decimal=self._decimal, layout=self._layout)
        table = np.column_stack(list(columns.values()))
        return np.where(np.abs(table) < 1e15, table, -1.0), numeric.index(self._axes[0])

    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        names = [name for name in names if name in self._columns]
        wanted = {f"{axis} coordinate": at for axis, at in zip(AXES, self._axes, strict=True)}
        columns, _ = read_columns(
            self._source,
            wanted | {name: self._columns[name] for name in names},
            texts=frozenset(name for name in names if self._is_text(self._columns[name])),
            ids=frozenset(
                name for name in names if name in self.id_fields or _TAG.fullmatch(field_key(name))
            ),
            decimal=self._decimal,
            layout=self._layout,
        )
        xyz = np.column_stack([columns.pop(name) for name in wanted])
        if isinstance(self._source, _CountedSource) and len(xyz) < self._source.claimed:
            self.warnings = (
                Grave(
                    f"The file announces {self._source.claimed:,} points but holds {len(xyz):,}. Is it cut "
                    "off?"
                ),
            )
        return in_chunks(xyz, columns)


class _CountedSource(Source):
    """PTS has the number of points on a line of its own before each station's."""

    def __init__(self, source: Source) -> None:
        vars(self).update(vars(source))
        self.claimed = 0

    def _blocks(self) -> Iterator[tuple[int, str]]:
        self.claimed = 0
        for number, block in super()._blocks():
            self.claimed += sum(map(int, _COUNT_LINE.findall(block)))
            yield number, _COUNT_LINE.sub("", block)


def _without_numbered_header(layout: Layout) -> Layout:
    """pandas names columns 0, 1, 2, which would pass for a point."""
    first = [cleaned(cell) for cell in layout.sample[0] if cleaned(cell)]
    if layout.header or len(layout.sample) < 2 or first != [str(number) for number in range(len(first))]:
        return layout
    if not any(re.search("[.,]", cell) for row in layout.sample for cell in row):
        return layout
    return replace(layout, first_line=layout.first_line + 1, sample=layout.sample[1:])


def _has_row_names(layout: Layout) -> bool:
    cells = [cleaned(row[0]) for row in layout.sample]
    if layout.width < 4 or not all(cell.isdecimal() and len(cell) < 18 for cell in cells):
        return layout.width > 3 and layout.holds_text(0)
    whole_y = all(cleaned(row[1]).lstrip("-").isdecimal() for row in layout.sample)
    steps = np.diff([int(cell) for cell in cells])
    return bool((steps == 1).all() or (not whole_y and (steps > 0).all()))


def _unit(names: list[str]) -> str | None:
    units = {unit for _, unit in map(name_and_unit, names) if unit in METERS_IN}
    if len(units) > 1:
        raise InputError(f"its coordinates have different units ({listing(names)}). Convert them to one.")
    return units.pop() if units else None


def is_text_cloud(source: Source) -> bool:
    layout = source._layout
    if layout is None or layout.width < 3:
        return False
    if not is_nameless(layout.header):
        return named_axes(layout.header) is not None
    firsts = (0, 1) if layout.width > 3 else (0,)
    return any(not any(map(layout.holds_text, range(first, first + 3))) for first in firsts)


def is_nameless(header: Sequence[str]) -> bool:
    """Whether there are no names, or only such as V1, V2 and V3, which R and others make up."""
    return all(map(_MADE_UP_NAME.fullmatch, plain_names(header)))


def named_axes(header: Sequence[str]) -> list[int] | None:
    names = plain_names(header)
    return next(([names.index(axis) for axis in axes] for axes in _AXES if set(axes) <= set(names)), None)


def refuse_lookalike(cloud: TextCloud, rows: int) -> None:
    if rows > LONGEST_TABLE:
        return
    if kind := _by_numbers(*cloud.all_numbers()) if cloud.nameless else _by_names(cloud, rows):
        # A model that cannot be read must fail, also in a folder.
        refusal = InputError if kind.startswith(_MODELS) else NotATreeError
        raise refusal(
            f"this looks like {kind}, not a point cloud. If its rows are points after all, say which kind: "
            "--points scan or --points skeleton."
        )


def refuse_model_matrix(matrix: Floats) -> None:
    if len(matrix) <= LONGEST_TABLE and matrix.shape[1] > 3:
        kind = _by_numbers(np.where(np.abs(matrix) < 1e15, matrix, -1.0), 0)
        if kind and kind.startswith(_MODELS):
            raise InputError(
                "this looks like nodes or cylinders, but an array is read as points. Give a data frame with "
                "named columns or, if they are points after all, --points scan or --points skeleton."
            )


def _by_names(cloud: TextCloud, rows: int) -> str | None:
    names = set(plain_names([name for name in cloud.names if name not in cloud.id_fields]))
    if len(names & _RESULT_NAMES) > 1:
        return "a table of results"
    if names & _FIELD_NAMES and rows <= _LONGEST_FIELD_TABLE:
        return f"a field table or a map of stems (it has '{min(names & _FIELD_NAMES)}')"
    if any("parent" in name for name in names):
        return "a table of nodes (name its columns, as in --columns parent=NAME)"
    return None


def _by_numbers(table: Floats, first: int) -> str | None:
    whole = [bool((np.floor(column) == column).all()) for column in table.T]
    name_them = "without a header (name its columns by number, as in --columns parent=5)"
    if _has_parents([column for column, is_whole in zip(table.T, whole, strict=True) if is_whole]):
        return f"a table of nodes or cylinders {name_them}"
    if len(table) < 2:
        return None
    spread = np.ptp(table, axis=0)
    varying = [whole[at] for at in range(first, first + 3) if spread[at]]
    if any(varying[:2]) and not all(varying):
        return "a table of branches or measurements, since it starts with counts or ids"
    fractions = table[:, [at for at in range(first + 3, len(whole)) if not whole[at]]]
    if _are_cylinders(table[:, first : first + 3], fractions):
        return f"a table of cylinders {name_them}"
    return None


def _are_cylinders(xyz: Floats, others: Floats) -> bool:
    """Whether the supposed x is a size, or the other columns hold ends, or axes with sizes."""
    table, extent = np.column_stack([xyz, others]), np.ptp(xyz, axis=0)
    mostly_small = xyz[:, 0].min() >= 0 and np.median(xyz[:, 0]) < extent[0] / 3  # as radii are
    sizes = np.median(others[:, others.min(axis=0) >= 0], axis=0)
    has_sizes = len(sizes) >= 2 and sizes.min() < extent.max() / 100
    for at in range(1, table.shape[1] - 2):
        triple = table[:, at : at + 3]
        if np.abs(triple).max() <= 1.01:  # axes, but without sizes they are normals or colors
            if has_sizes and abs(np.median(np.linalg.norm(triple, axis=1)) - 1) < 0.01:
                return True
        elif (mostly_small and np.ptp(triple, axis=0).min() > 5 * extent[0]) or (
            at >= 3 and np.median(np.abs(triple - xyz)) < 0.05 * extent.max()
        ):
            return True
    return False


def _has_parents(columns: list[Floats]) -> bool:
    """Whether a column names, for nearly every row, another row: by its position or by its id."""
    count = len(columns[0]) if columns else 0
    positions = [np.arange(count) + 0.0, np.arange(count) + 1.0]
    distinct = [len(np.unique(column)) for column in columns]
    ids = [column for column, number in zip(columns, distinct, strict=True) if number == count]
    for column, number in zip(columns, distinct, strict=True):
        if count < 3 or 2 * number < count:
            continue
        if any(np.array_equal(column, own) for own in positions):
            continue  # row numbers, whose "parent" would always be the row before
        if any(np.mean(column < own) > 0.99 and column.min() >= -1 for own in positions) and column.min() < 1:
            return True
        if any(own is not column and np.count_nonzero(~np.isin(column, own)) == 1 for own in ids):
            return True
    return False
