"""Points as text: XYZ, TXT, ASC, CSV and PTS."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from .._errors import InputError, listing
from .._types import Floats
from ..readers._cells import cleaned
from ..readers._columns import METERS_IN, find_roles, name_and_unit
from ..readers._layout import Layout
from ..readers._options import ReadOptions
from ..readers._reader import NotATreeError
from ..readers._source import Source
from ..readers._text_table import layout_of, read_columns
from ._cloud import AXES, Cloud, Points, in_chunks
from ._signs import is_nameless, named_axes

_COUNT_LINE = re.compile(r"^[ \t]*(\d{1,12})[ \t]*$", re.MULTILINE)
_PTS_FIELDS = {4: ["intensity"], 7: ["intensity", "red", "green", "blue"]}


class TextCloud(Cloud):
    format = "xyz"

    def __init__(self, source: Source, options: ReadOptions) -> None:
        layout = _without_numbered_header(layout_of(source))
        counts = _COUNT_LINE.findall("\n".join(source._first_lines[: layout.first_line - 1]))
        if len(counts) > 1:
            raise NotATreeError(
                "this looks like a PTX scan, whose points are not registered. Export it as LAS, PLY or PTS."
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

    def field(self, wanted: str) -> str:
        by_number = {str(at + 1): name for name, at in self._columns.items() if wanted not in self.names}
        return by_number.get(wanted) or super().field(wanted)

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
            texts=frozenset(name for name in names if self._layout.holds_text(self._columns[name])),
            decimal=self._decimal,
            layout=self._layout,
        )
        xyz = np.column_stack([columns.pop(name) for name in wanted])
        if isinstance(self._source, _CountedSource) and len(xyz) < self._source.claimed:
            self.warnings = (
                f"The file announces {self._source.claimed:,} points but holds {len(xyz):,}. Is it cut off?",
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
