"""The columns of a text table. A block that is not clean is read, and blamed, cell by cell."""

import csv
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count as counter

import numpy as np

from .._errors import InputError
from .._types import Columns, Ints
from ._layout import (
    COMMENT,
    COMMENT_MARKS,
    Decimal,
    Layout,
    as_ids,
    cleaned,
    is_comment,
    labels_of,
    looks_numeric,
    number,
    split_rows,
    trimmed,
)
from ._limits import MOST_COLUMNS, MOST_ROWS
from ._source import Source

_BLOCKS_OF_A_SMALL_FILE = 2
_SAMPLED = 1 << 20
_ID_COLUMNS = ("id", "parent", "extension")


def layout_of(source: Source) -> Layout:
    if source._layout is None:
        raise InputError("it holds no rows of numbers. Check that the export finished.")
    return source._layout


def read_columns(
    source: Source,
    wanted: Mapping[str, int],
    *,
    texts: frozenset[str] = frozenset(),
    ids: frozenset[str] = frozenset(),
    decimal: Decimal | None = None,
    layout: Layout | None = None,
) -> tuple[Columns, Ints]:
    """The columns at the wanted positions, and each row's line number. Missing numbers are NaN.

    The `texts` are never numbers, and the `ids` only if nothing is lost by that.
    """
    layout = layout or layout_of(source)
    if layout.width > MOST_COLUMNS:
        raise InputError(
            f"it has over {MOST_COLUMNS:,} columns. Give each cylinder or node a row of its own."
        )
    layout = replace(layout, decimal=decimal or layout.decimal)
    parser = _Parser(layout, dict(wanted), texts | ids, certain=decimal is not None)
    codes = {name: defaultdict[str, int](counter().__next__) for name in parser.texts}
    parts: list[Columns] = []
    line_numbers, count, characters = [], 0, 0
    for first, block in source._blocks():
        skipped = max(layout.first_line - first, 0)
        if skipped:
            block = "".join(block.split("\n", skipped)[skipped:])
        part, lines = parser.parse(block, first + skipped, large=len(parts) >= _BLOCKS_OF_A_SMALL_FILE)
        for name, code in codes.items():  # a scan repeats each text many times, so each is kept only once
            part[name] = np.fromiter(map(code.__getitem__, part[name]), np.int32, len(lines))
        parts.append(part)
        line_numbers.append(lines)
        count, characters = count + len(lines), characters + len(block)
        # Rows differ in length, so the file's size counts only where it promises far too many.
        if max(count, count * source._stored_size / (2 * max(characters, _SAMPLED))) > MOST_ROWS:
            raise InputError(f"it has over {MOST_ROWS:,} rows. Split or thin it first.")
    columns = {name: np.concatenate([part.pop(name) for part in parts]) for name in wanted}
    for name, code in codes.items():
        labels = labels_of(list(code))
        columns[name] = (as_ids(labels, layout.decimal) if name in ids else labels)[columns[name]]
    return columns, np.concatenate(line_numbers)


@dataclass(frozen=True)
class _Parser:
    layout: Layout
    wanted: dict[str, int]
    texts: frozenset[str]
    certain: bool

    def parse(self, block: str, first: int, *, large: bool) -> tuple[Columns, Ints]:
        try:
            columns, lines = parse_clean(block, self.layout, self.wanted, self.texts, large=large)
            return columns, first + lines
        except ValueError:
            numbered = list(self._parse_cells(block, first))
        dtype = [(name, object if name in self.texts else np.float64) for name in self.wanted]
        rows = np.array([values for _, values in numbered], dtype=dtype)
        return {name: rows[name] for name in self.wanted}, np.array([line for line, _ in numbered], np.int64)

    def _parse_cells(self, block: str, first: int) -> Iterator[tuple[int, tuple[object, ...]]]:
        lines = ["" if self._is_remark(line) else line for line in block.split("\n")]
        header = [cleaned(name) for name in self.layout.header if name]
        reader = split_rows(lines, self.layout.delimiter)
        line = first
        try:
            for cells in reader:
                if first + reader.line_num > line + 1 and self._swallows_a_row(cells):
                    raise csv.Error
                filled = trimmed(cells)
                repeats_header = filled and header and cleaned(filled[-1]) == header[-1]
                if filled and not (repeats_header and [cleaned(name) for name in filled if name] == header):
                    self._check_width(cells, line)
                    yield line, tuple(self._value(name, cells, line) for name in self.wanted)
                line = first + reader.line_num
        except csv.Error:
            raise InputError(f"line {line}: a quotation mark is never closed. Remove or close it.") from None

    def _is_remark(self, line: str) -> bool:
        """Not a full row whose first cell is a name such as #12."""
        if not is_comment(line):
            return False
        cells = line.split(self.layout.delimiter)
        is_row = len(cells) == len(self.layout.sample[0]) and 2 * sum(map(looks_numeric, cells)) > len(cells)
        return not (is_row and self.layout.holds_text(0))

    @cached_property
    def _most_cells(self) -> int:
        header, first = self.layout.header, self.layout.sample[0]
        names_vectors = "start_point" in map(cleaned, header)  # TreeQSM has one name for three columns
        return len(trimmed(first)) if names_vectors or not header else len(header)

    @cached_property
    def _fewest_cells(self) -> int:
        """Empty cells at a row's end may be left off, but not those that the other rows fill."""
        filled = sorted(len(trimmed(row)) for row in self.layout.sample)
        return max(filled[min(1, len(filled) - 1)], max(self.wanted.values()) + 1)

    def _check_width(self, cells: list[str], line: int) -> None:
        if len(trimmed(cells)) > self._most_cells:
            raise InputError(
                f"line {line} has {len(trimmed(cells))} cells, but the table has {self._most_cells} columns. "
                "Look for a delimiter inside a cell, such as a decimal comma, and quote that cell."
            )
        if len(cells) < self._fewest_cells:
            raise InputError(
                f"line {line} has only {len(cells)} of {self._most_cells} cells. If the file was cut off, "
                "export it again; if this line is a note or a total, delete it."
            )

    def _swallows_a_row(self, cells: list[str]) -> bool:
        """An open quotation mark makes one cell of the lines that follow."""
        parts = (cell.split(self.layout.delimiter) for cell in cells)
        return any(2 * sum(map(looks_numeric, part[:100])) > min(self._fewest_cells, 100) for part in parts)

    def _value(self, name: str, cells: list[str], line: int) -> object:
        column = self.wanted[name]
        if name in self.texts:
            return cells[column]
        try:
            if self.layout.decimal == "point" and "_" not in cells[column]:
                return float(cells[column])
        except ValueError:
            pass
        try:
            # Ids have no decimals, so in them 1,000 is a thousand.
            return number(cells[column], self.layout.decimal, certain=self.certain or name in _ID_COLUMNS)
        except ValueError as problem:
            place = f"line {line}, column {column + 1} ({name})"
            raise InputError(f"{place}: '{cells[column].strip()[:40]}' {problem}.") from None


def parse_clean(
    block: str, layout: Layout, wanted: Mapping[str, int], texts: frozenset[str], *, large: bool
) -> tuple[Columns, Ints]:
    """The columns, and the lines from 0 that they come from. Raises ValueError at anything unusual.

    Arrow parses several times faster than NumPy, but only a `large` file repays its import.
    """
    if any(mark[0] in block for mark in COMMENT_MARKS) and COMMENT.search(block):
        raise ValueError
    delimiter, width = layout.delimiter, len(layout.sample[0])
    if max(wanted.values()) >= width:
        raise ValueError
    if layout.decimal == "comma":
        block, delimiter = _swap_marks(block), _swap_marks(delimiter)
    lines = block.split("\n")
    filled = np.flatnonzero(np.fromiter(map(len, lines), np.int64, len(lines)))
    if large and (delimiter != " " or not any(gap in block for gap in ("  ", " \n", "\n ", "\t"))):
        columns = _by_arrow(block, delimiter, width, wanted, texts)
    else:
        columns = _by_numpy(list(filter(None, lines)), delimiter, width, wanted, texts)
    if any(len(values) != len(filled) for values in columns.values()):
        raise ValueError
    for name in texts if layout.decimal == "comma" else ():
        columns[name] = np.array(list(map(_swap_marks, columns[name])), dtype=object)
    return columns, filled


def _swap_marks(text: str) -> str:
    return text.replace(",", "\1").replace(".", ",").replace("\1", ".")


def _by_numpy(
    lines: list[str], delimiter: str, width: int, wanted: Mapping[str, int], texts: frozenset[str]
) -> Columns:
    if delimiter == " ":
        widths = set(map(len, map(str.split, lines)))
    else:
        widths = {line.count(delimiter) + 1 for line in lines}
    if widths != {width}:
        raise ValueError
    rows = np.loadtxt(
        lines,
        dtype=[(name, object if name in texts else np.float64) for name in wanted],
        delimiter=delimiter.strip(" ") or None,
        usecols=list(wanted.values()),
        comments=None,
        quotechar='"',
        ndmin=1,
    )
    return {name: rows[name] for name in wanted}


def _by_arrow(
    block: str, delimiter: str, width: int, wanted: Mapping[str, int], texts: frozenset[str]
) -> Columns:
    import pyarrow as pa
    from pyarrow import csv

    kinds = {str(at): pa.string() if name in texts else pa.float64() for name, at in wanted.items()}
    if len(kinds) < len(wanted) and texts:
        raise ValueError
    data = block.encode()
    table = csv.read_csv(
        pa.BufferReader(data),
        csv.ReadOptions(
            use_threads=False, block_size=len(data) + 1, column_names=list(map(str, range(width)))
        ),
        csv.ParseOptions(delimiter=delimiter),
        csv.ConvertOptions(column_types=kinds, include_columns=list(kinds), null_values=[]),
    )
    arrays = {name: table[str(at)].combine_chunks() for name, at in wanted.items()}
    # Arrow's own conversion to NumPy would import pandas.
    return {
        name: np.array(array.to_pylist(), dtype=object) if name in texts else np.from_dlpack(array).copy()
        for name, array in arrays.items()
    }
