"""Tables as CSV, JSON, Parquet and XLSX. Text stays text, and the same rows always give the same bytes."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from .._columns import notes_last
from .._errors import OutputError, UsageError
from .._files._outputs import refuse_inputs, whole_file
from .._types import StrPath

if TYPE_CHECKING:
    import pandas as pd

TableFormat: TypeAlias = Literal["csv", "json", "parquet", "xlsx"]
Rows: TypeAlias = "pd.DataFrame | Iterable[Mapping[str, Any]]"

_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBERS = re.compile(r"([+-]?\d+(\.\d+)?(e[+-]?\d+)?( |$))+")
_MOST_SHEET_ROWS = 1_048_575
_DATES = {date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm:ss"}


class Table:
    """Column names over rows of plain values and dates, in which None stands for a missing one."""

    def __init__(self, rows: Rows) -> None:
        self.names: list[str]
        self._rows: Callable[[], Iterable[Iterable[Any]]]
        if hasattr(rows, "itertuples"):
            frame: Any = rows
            self.names = [str(name) for name in frame.columns]
            self._rows = lambda: frame.itertuples(index=False, name=None)
        else:
            listed = [rows] if isinstance(rows, Mapping) else list(rows)
            self.names = list(notes_last(dict.fromkeys(name for row in listed for name in row)))
            self._rows = lambda: (map(row.get, self.names) for row in listed)

    def rows(self) -> Iterable[list[Any]]:
        return ([value if type(value) in _DATES else plain(value) for value in row] for row in self._rows())

    def sources(self) -> set[str]:
        """The files that its rows were made from, if it says so."""
        if "source" not in self.names:
            return set()
        at = self.names.index("source")
        return {row[at] for row in map(tuple, self._rows()) if isinstance(row[at], str)}


def plain(value: Any) -> Any:
    """None, a bool, a number or text."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    return None if type(value).__name__ in ("NAType", "NaTType") else str(value)


def write_table(rows: Rows, path: StrPath) -> Path:
    """Write score rows or a data frame, as .csv, .json, .parquet or .xlsx by the suffix.

    In a CSV, text that a spreadsheet would run as a formula gets an apostrophe in front.

    >>> scores = [qi.score(tree) for tree in qi.read_all("sample_scans/plot/*.mat")]
    >>> path = qi.write_table(scores, "scores.xlsx")
    """
    write, table = table_writer(path), Table(rows)
    refuse_inputs(path, table.sources(), even_own=True)
    with whole_file(path) as partial:
        write(table, partial)
    return Path(path)


def table_writer(path: StrPath) -> Callable[[Table, Path], None]:
    if (suffix := Path(path).suffix.lower()) not in _WRITERS:
        raise UsageError(f"{path}: the name of a table must end in .csv, .json, .parquet or .xlsx.")
    return _WRITERS[suffix]


def dump_csv(table: Table, file: IO[str]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(inert, table.names))
    writer.writerows([inert(cell) if isinstance(cell, str) else cell for cell in row] for row in table.rows())


def dump_json(table: Table, file: IO[str]) -> None:
    file.write("[")
    for number, row in enumerate(table.rows()):
        text = json.dumps(dict(zip(table.names, row, strict=True)), default=str)
        file.write(f"{',' if number else ''}\n  {text}")
    file.write("\n]\n")


def inert(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if _FORMULA_START.match(text) and not _SIGNED_NUMBERS.fullmatch(text) else text


def _as_text(dump: Callable[[Table, IO[str]], None]) -> Callable[[Table, Path], None]:
    def write(table: Table, path: Path) -> None:
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            dump(table, file)

    return write


def _write_parquet(table: Table, path: Path) -> None:
    import pyarrow
    import pyarrow.parquet

    def column(values: Sequence[Any]) -> Any:
        kinds = {type(value) for value in values if value is not None}
        if any(issubclass(kind, str) for kind in kinds) or (len(kinds) > 1 and kinds & _DATES.keys()):
            return pyarrow.array([None if value is None else str(value) for value in values])
        return pyarrow.array(values, None if kinds else pyarrow.float64())

    columns = list(zip(*table.rows(), strict=True)) or [()] * len(table.names)
    with path.open("wb") as file:
        pyarrow.parquet.write_table(pyarrow.table(list(map(column, columns)), names=table.names), file)


def _write_xlsx(table: Table, path: Path) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    packed = io.BytesIO()  # on a full disk, its own archive would fail again while it is collected
    with TemporaryDirectory(prefix=".", dir=path.parent, ignore_cleanup_errors=True) as scratch:
        book = Workbook(packed, {"constant_memory": True, "remove_timezone": True, "tmpdir": scratch})
        book.set_properties({"created": datetime(2000, 1, 1)})
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        dates = {kind: book.add_format({"num_format": shown}) for kind, shown in _DATES.items()}
        sheet.freeze_panes(1, 1)
        for column, name in enumerate(table.names):
            sheet.set_column(column, column, max(len(name) + 2, 12 if column else 24))
            sheet.write_string(0, column, name, bold)
        for number, row in enumerate(table.rows(), 1):
            if number > _MOST_SHEET_ROWS:
                raise OutputError(f"A sheet holds only {_MOST_SHEET_ROWS:,} rows. Write .csv or .parquet.")
            for column, cell in enumerate(row):
                if cell not in (None, ""):
                    write = sheet.write_string if isinstance(cell, str) else sheet.write
                    write(number, column, cell, dates.get(type(cell)))
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
    path.write_bytes(packed.getbuffer())


_WRITERS: dict[str, Callable[[Table, Path], None]] = {
    ".csv": _as_text(dump_csv),
    ".json": _as_text(dump_json),
    ".parquet": _write_parquet,
    ".xlsx": _write_xlsx,
}
