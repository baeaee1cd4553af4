"""A table of field data about trees, such as species and plot. Every cell stays text."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from .._errors import InputError, suggestion
from ._source import Source

_SAMPLE_ROWS = 50
_MISSING = ("", "NA", "#N/A")


def read_field_table(
    path: Path, key: str | None, usual_key: str, encoding: str | None = None
) -> tuple[list[str], dict[str, list[str | None]]]:
    """The other columns' names, and their cells by id. Ids are in `key`, `usual_key` or the first column."""
    try:
        rows = text_rows(path, encoding)
        header = rows[0][1]
        names = [name.casefold() for name in header]
        named = [at for at, name in enumerate(header) if name]
        if key is not None and key.casefold() not in names:
            raise InputError(f"there is no column '{key}'. {suggestion(key, filter(None, header))}")
        if twice := [header[at] for at in named if header.count(header[at]) > 1]:
            raise InputError(f"two columns are called '{twice[0]}'. Rename one.")
        wanted = (key or usual_key).casefold()
        id_column = names.index(wanted) if wanted in names else named[0]
        others = [at for at in named if at != id_column]
        return [header[at] for at in others], dict(_by_id(rows[1:], id_column, others, named[-1] + 1))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _by_id(
    rows: list[tuple[int, list[str]]], id_column: int, others: list[int], width: int
) -> Iterator[tuple[str, list[str | None]]]:
    lines: dict[str, int] = {}
    for line, cells in rows:
        if any(cells[width:]):
            raise InputError(
                f"line {line} has more cells than the header. Quote cells that hold the delimiter."
            )
        cells = [*cells, *[""] * width]
        if not (own := cells[id_column]):
            raise InputError(f"line {line} has no id. Fill it in, or delete the line.")
        if lines.setdefault(own, line) != line:
            raise InputError(
                f"lines {lines[own]} and {line} have the same id, '{own}'. Keep one row for each tree."
            )
        yield own, [None if cells[at] in _MISSING else cells[at] for at in others]


def code_page_is_guessed(path: Path) -> bool:
    """Whether the file is neither UTF-8 nor marked as other Unicode, and so is taken as Western text."""
    source = Source(path)
    try:
        source.read().decode(source._encoding or "utf-8")
    except UnicodeDecodeError:
        return True
    return False


def text_rows(path: Path, encoding: str | None = None) -> list[tuple[int, list[str]]]:
    """The header and the rows below it, each with its line number."""
    source = Source(path)
    if source._encoding is None:
        raise InputError("this is not a text table. Save the sheet as CSV.")
    try:
        decoded = source.read().decode(encoding).removeprefix("\ufeff") if encoding else None
    except UnicodeError:
        raise InputError(f"it is not in the encoding {encoding}. Save it as CSV UTF-8.") from None
    text = "\n".join(decoded.splitlines()) if decoded else "".join(block for _, block in source._blocks())
    first_lines = text.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS]
    readings = [
        _split(text, mark)
        for mark in "\t;,|"
        if 2 * sum(mark in line for line in first_lines) > sum(map(bool, first_lines))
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
    reader = csv.reader(io.StringIO(text + "\n\x04"), delimiter=delimiter, skipinitialspace=True)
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
