"""Tables with a row for each tree: field data such as species, and our own scores."""

import csv
import io
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from unicodedata import normalize

from ..._columns import COLUMNS
from ..._errors import InputError, QsmWarning, blaming, suggestion
from ..._files._documents import is_workbook, sheets
from ..._files._layout import DELIMITERS, split_rows
from ..._files._source import Source
from ..._types import Row

ID_SEPARATOR = "/"
_SAMPLE_ROWS = 50
_MISSING = ("", "NA", "#N/A")


@dataclass(frozen=True)
class FieldTable:
    name: str
    header: list[str]
    rows: list[tuple[int, list[str]]]
    """Each with its line number."""

    @classmethod
    def read(cls, path: Path, encoding: str | None = None) -> Self:
        """Of a workbook, the first sheet."""
        with blaming(path.name):
            (_, header), *rows = _table_rows(normalize("NFC", _text(path, encoding)))
            if twice := [name for name in header if name and header.count(name) > 1]:
                raise InputError(f"two columns are called '{twice[0]}'. Rename one.")
        return cls(path.name, header, rows)

    def has(self, column: str) -> bool:
        return column.casefold() in map(str.casefold, self.header)

    def by_id(self, keys: Sequence[str]) -> tuple[list[str], dict[str, list[str | None]]]:
        """The other columns' names, and their cells by the id that the columns `keys` make up."""
        if absent := [key for key in keys if not self.has(key)]:
            hint = suggestion(absent[0], filter(None, self.header))
            raise InputError(f"{self.name}: there is no column '{absent[0]}'. {hint}")
        id_columns = [[*map(str.casefold, self.header)].index(key.casefold()) for key in keys]
        named = [at for at, name in enumerate(self.header) if name]
        others = [at for at in named if at not in id_columns]
        lines, cells_by_id = dict[str, int](), {}
        for line, filled in self.rows:
            cells = [*filled, *[""] * len(self.header)]
            own = ID_SEPARATOR.join(cells[at] for at in id_columns)
            if any(cells[named[-1] + 1 :]):
                problem = f"line {line} has more cells than the header. Quote cells that hold the delimiter."
            elif not all(cells[at] for at in id_columns):
                problem = f"line {line} has no id. Fill it in, or delete the line."
            elif lines.setdefault(own, line) != line:
                problem = (
                    f"lines {lines[own]} and {line} have the same id, '{own}'. Keep one row for each tree."
                )
            else:
                cells_by_id[own] = [None if cells[at] in _MISSING else cells[at] for at in others]
                continue
            raise InputError(f"{self.name}: {problem}")
        return [self.header[at] for at in others], cells_by_id


def _text(path: Path, encoding: str | None) -> str:
    source = Source(path)
    if is_workbook(source):
        return "".join(sheet.read().decode() for sheet in list(sheets(source).values())[:1])
    if source._encoding is None:
        raise InputError("this is not a table that can be read. Save it as CSV or XLSX.")
    try:
        text = source.read().decode(encoding or source._encoding)
    except UnicodeError:
        if encoding:
            raise InputError(f"it is not in the encoding {encoding}. Save it as CSV UTF-8.") from None
        warnings.warn(
            f"{path.name} is not Unicode, and was read as Western European text. If its letters come out "
            "wrong, save it as CSV UTF-8 or name its `encoding`.",
            QsmWarning,
            stacklevel=1,
        )
        text = source.read().decode("cp1252", "replace")
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _table_rows(text: str) -> list[tuple[int, list[str]]]:
    """The header and the rows below it."""
    first_lines = text.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS]
    readings = [
        _split(text, mark)
        for mark in DELIMITERS
        if mark != " " and 2 * sum(mark in line for line in first_lines) > sum(map(bool, first_lines))
    ] or [[]]
    rows = max(
        readings, key=lambda rows: (min(len(rows), 2), _agreement(rows), len(rows[0][1]) if rows else 0)
    )
    if len(rows) < 2:
        raise InputError("it needs a header and rows, with an id and at least one more column in each.")
    header = rows[0][1]
    if all(len(cells) == len(header) + 1 and cells[0].isdigit() for _, cells in rows[1:]) and any(
        cells[-1] for _, cells in rows[1:]
    ):
        header.insert(0, "")  # R writes no name over its row names
    return rows


def _split(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    reader = split_rows(io.StringIO(text + "\n\x04"), delimiter)
    try:
        *rows, last = [
            (reader.line_num, [cell.strip(" \t\u00a0\x1a\0") for cell in cells]) for cells in reader
        ]
    except csv.Error:
        return []
    if last[1] != ["\x04"]:  # the mark at the end was swallowed
        raise InputError(
            f"a quotation mark after line {rows[-1][0] if rows else 0} is never closed. Close it."
        )
    rows = [(line, cells) for line, cells in rows if any(cells) and not cells[0].startswith("# ")]
    filled = [sum(map(bool, cells)) for _, cells in rows[:_SAMPLE_ROWS]]
    # Titles fill fewer cells than the rows do, but so does a header with no name over R's row names.
    least = max(2, sorted(filled)[len(filled) // 2] - 1 if filled else 0)
    return next((rows[at:] for at, count in enumerate(filled) if count >= least), [])


def _agreement(rows: list[tuple[int, list[str]]]) -> int:
    return sum(len(cells) == len(rows[0][1]) for _, cells in rows[:_SAMPLE_ROWS])


def is_score_table(path: Path) -> bool:
    try:
        header = "".join(Source(path)._first_lines[:1])
    except InputError:
        return False
    names = set(re.split(r"\W+", header))
    return {"tree_id", "A_w", "A_l"} <= names or {"n_models", "A_w_mean"} <= names


def read_score_table(path: Path) -> list[Row]:
    """In a summary of replicates, the means stand for the scores."""
    table = FieldTable.read(path)
    header = [name.removesuffix("_mean") for name in table.header]
    if "tree_id" not in header and "representative" in header:
        header[header.index("representative")] = "tree_id"
    if uneven := [line for line, cells in table.rows if len(cells) != len(header)]:
        raise InputError(
            f"{path}: line {uneven[0]} does not have {len(header)} cells. Write the table again."
        )
    return [
        {name: _value(name, cell) for name, cell in zip(header, cells, strict=True) if name}
        for _, cells in table.rows
    ]


def _value(name: str, cell: str) -> Any:
    if name in COLUMNS and COLUMNS[name].unit is not None:
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            pass
    return None if cell in ("", "NA") else cell
