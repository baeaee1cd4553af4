"""Excel workbooks. Each sheet is handed on as the text table that it would be saved as."""

import csv
import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from .._errors import InputError
from ._limits import Allowance
from ._source import Source

_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384  # Excel's own


def is_workbook(source: Source) -> bool:
    return source.head.startswith(b"PK") and (b"xl/" in source.head or source._suffix in (".xlsx", ".xlsm"))


def sheets(source: Source) -> dict[str, Source]:
    import zipfile

    import openpyxl

    data = source.read()
    allowance = Allowance(len(data))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            allowance.spend(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            found = {}
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()  # the stated size may be wrong
                text = io.StringIO()
                table = csv.writer(text, delimiter="\t", lineterminator="\n")
                rows = [row[:_MOST_COLUMNS] for row in _counted(sheet.values, allowance)]
                width = max(map(len, rows), default=0)
                allowance.spend(width * len(rows))
                table.writerows([*map(_cell, row), *[""] * (width - len(row))] for row in rows)
                found[sheet.title] = Source(source.path, text.getvalue().encode(errors="replace"))
            return found
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"the workbook is cut off or damaged ({error}). Save it again, or as CSV.") from None


def _counted(rows: Iterable[Sequence[object]], allowance: Allowance) -> Iterator[Sequence[object]]:
    for row in islice(rows, _MOST_ROWS):
        allowance.spend(8 * len(row))
        yield row


def _cell(value: object) -> object:
    return " ".join(value.split()) if isinstance(value, str) else value
