"""The header and rows of a table that people keep by hand, in which any cell may be text."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, time
from itertools import accumulate, zip_longest
from typing import TypeAlias
from unicodedata import normalize

from .._errors import InputError, QsmWarning
from ._documents import SheetCells, is_workbook, sheet_cells
from ._layout import DELIMITERS, split_rows
from ._limits import LARGEST_FIELD_TABLE
from ._source import Source

Lines: TypeAlias = list[tuple[int, list[str]]]
"""Rows of cells, each with its line number."""

_SAMPLE_ROWS = 50
_PADDING = " \t\u00a0\u200b\ufeff\x1a\0"
_KEPT_AS_TEXT = re.compile(r'="(.*)"')


@dataclass(frozen=True)
class Page:
    """A sheet, or a whole text file."""

    header: list[str]
    rows: Lines
    title: str | None = None
    cells: SheetCells = field(default_factory=dict)
    """A sheet's values, in their own types."""
    delimiter: str = ""


def read_pages(source: Source, encoding: str | None = None) -> list[Page]:
    """Those that hold a table; at least one."""
    if is_workbook(source):
        found = [_sheet_page(title, cells) for title, cells in sheet_cells(source).items()]
    else:
        found = [_text_page(normalize("NFC", _text(source, encoding)))]
    if not any(found):
        raise InputError("it needs a header and rows, with an id and at least one more column in each.")
    return list(filter(None, found))


def as_written(value: object) -> str:
    """A sheet's value as text. A date has no time of day unless one was entered."""
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return "" if value is None else normalize("NFC", str(value))


def _sheet_page(title: str, cells: SheetCells) -> Page | None:
    rows = _from_header([(line, list(map(as_written, row))) for line, row in cells.items()])
    if len(rows) < 2:
        return None
    (_, header), (_, second) = rows[:2]
    if not any(name and name == below for name, below in zip(header[:2], second, strict=False)):
        return Page(header, rows[1:], title, cells)
    # Merged cells make a header of two rows, such as "Diameter" over "2020" and "2024".
    upper, lower = zip(*zip_longest(header, second, fillvalue=""), strict=True)
    spanning: Iterator[str] = accumulate(upper, lambda left, name: name or left)
    header = [
        f"{over} {below}".strip() if below not in ("", name) else name
        for name, over, below in zip(upper, spanning, lower, strict=True)
    ]
    return Page(header, rows[2:], title, cells) if rows[2:] else None


def _text(source: Source, encoding: str | None) -> str:
    if source._encoding is None:
        raise InputError("this is not a table that can be read. Save it as CSV or XLSX.")
    with source.open() as file:
        if len(data := file.read(LARGEST_FIELD_TABLE + 1)) > LARGEST_FIELD_TABLE:
            raise InputError(f"it has over {LARGEST_FIELD_TABLE / 1e6:.0f} MB. Is it the table of the trees?")
    try:
        text = data.decode(encoding or source._encoding)
    except UnicodeError:
        if encoding:
            raise InputError(f"it is not in the encoding {encoding}. Save it as CSV UTF-8.") from None
        warnings.warn(
            f"{source.path.name} is not Unicode, and was read as Western European text. If its letters come "
            "out wrong, save it as CSV UTF-8 or name its code page, as in --encoding cp1250.",
            QsmWarning,
            stacklevel=1,
        )
        text = data.decode("cp1252", "replace")
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _text_page(text: str) -> Page | None:
    first_lines = text.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS]
    marks = [mark for mark in DELIMITERS if mark != " "]
    usual = [
        mark for mark in marks if 2 * sum(mark in line for line in first_lines) > sum(map(bool, first_lines))
    ]
    readings = {mark: _from_header(_split(text, mark)) for mark in usual or marks}
    delimiter, rows = max(readings.items(), key=lambda reading: _plausibility(reading[1]))
    if len(rows) < 2:
        return None
    (_, header), *rows = rows
    has_row_names = all(len(cells) == len(header) + 1 and cells[0].isdigit() for _, cells in rows)
    if has_row_names and any(cells[-1] for _, cells in rows):
        header.insert(0, "")  # R writes no name over them
    return Page(header, rows, delimiter=delimiter)


def _split(text: str, delimiter: str) -> Lines:
    reader = split_rows(io.StringIO(text + "\n\x04"), delimiter)
    try:
        *rows, last = [(reader.line_num, list(map(_unpadded, cells))) for cells in reader]
    except csv.Error:
        return []
    if last[1] != ["\x04"]:  # the mark at the end was swallowed
        raise InputError(
            f"a quotation mark after line {rows[-1][0] if rows else 0} is never closed. Close it."
        )
    return rows


def _unpadded(cell: str) -> str:
    text = cell.strip(_PADDING).replace("\u00a0", " ")
    return text[2:-1] if text.startswith('="') and _KEPT_AS_TEXT.fullmatch(text) else text


def _from_header(rows: Lines) -> Lines:
    """The header and the rows below it."""
    rows = [(line, cells) for line, cells in rows if any(cells) and not _is_comment(cells)]
    filled = [sum(map(bool, cells)) for _, cells in rows[:_SAMPLE_ROWS]]
    # Titles fill fewer cells than the rows do, but so does a header with no name over R's row names.
    least = max(2, sorted(filled)[len(filled) // 2] - 1 if filled else 0)
    return next((rows[at:] for at, count in enumerate(filled) if count >= least), [])


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("# ", "```"))


def _plausibility(rows: Lines) -> tuple[int, ...]:
    width = len(rows[0][1]) if rows else 0
    return min(len(rows), 2), sum(len(cells) == width for _, cells in rows[:_SAMPLE_ROWS]), width
