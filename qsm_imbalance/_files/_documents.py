"""XML, JSON and workbooks, each within bounds."""

import csv
import io
import json
import re
import warnings
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias

from .._errors import InputError
from ._layout import number
from ._limits import DEEPEST_NESTING, LARGEST_DOCUMENT, Allowance, require_shallow
from ._source import Source

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384  # Excel's own
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")
SheetCells: TypeAlias = dict[int, list[object]]
"""The rows that hold anything, by their numbers."""


def document_text(source: Source) -> str:
    too_large = InputError(f"it has over {LARGEST_DOCUMENT / 1e6:.0f} MB of text. Save each tree on its own.")
    if source._stored_size > LARGEST_DOCUMENT:
        raise too_large
    blocks, size = [], 0
    for _, block in source._blocks():
        if (size := size + len(block)) > LARGEST_DOCUMENT:
            raise too_large
        blocks.append(block)
    return "".join(blocks).strip("\x1a \t\n")


def load_xml(source: Source) -> "Element":
    """The document, with the names of its tags and attributes in lower case and without namespaces."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    depth = 0
    try:
        for event, element in iterparse(io.StringIO(document_text(source)), ("start", "end")):
            require_shallow(depth := depth + (1 if event == "start" else -1))
            if event == "end":
                element.tag = element.tag.rpartition("}")[2].lower()
                element.attrib = {name.lower(): value for name, value in element.attrib.items()}
    except DefusedXmlException:
        raise InputError("it defines XML entities, which no model needs. Remove its DOCTYPE.") from None
    except ParseError as error:
        raise InputError(f"the XML is cut off or damaged ({error}). Export it again.") from None
    document: Element = element  # the last to end
    return document


def xml_number(text: str | None, what: str) -> float:
    """NaN if it is missing."""
    try:
        return number(text or "", "point" if "," not in (text or "") else "comma", certain=False)
    except ValueError as problem:
        raise InputError(f"{what}, '{(text or '')[:40]}', {problem}.") from None


def load_json(text: str) -> Any:
    try:
        return json.loads(text)
    except RecursionError:
        require_shallow(DEEPEST_NESTING + 1)
    except ValueError as error:
        raise InputError(f"the JSON is cut off or damaged ({error}). Export it again.") from None


def is_workbook(source: Source) -> bool:
    return source.head.startswith(b"PK") and (b"xl/" in source.head or source._suffix in (".xlsx", ".xlsm"))


def sheets(source: Source) -> dict[str, Source]:
    """Each sheet as a text table, with its rows on the lines of the same numbers."""
    found, allowance = {}, Allowance(source._stored_size)
    for title, rows in sheet_cells(source).items():
        width, text, last = max(map(len, rows.values()), default=0), io.StringIO(), 0
        allowance.spend(width * len(rows))
        table = csv.writer(text, delimiter="\t", lineterminator="\n")
        for line, row in rows.items():
            text.write("\n" * (line - last - 1))
            table.writerow([*row, *[""] * (width - len(row))])
            last = line
        found[title] = Source(source.path, text.getvalue().encode(errors="replace"))
    return found


def sheet_cells(source: Source) -> dict[str, SheetCells]:
    """What a person sees on each sheet. The hidden ones come last."""
    import zipfile

    import openpyxl

    data = source.read()
    allowance = Allowance(len(data))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            allowance.spend(sum(member.file_size for member in archive.infolist()))
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            found = {}
            for sheet in sorted(workbook.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
                found[sheet.title] = _filled_rows(sheet, allowance)
                _fill_merged(found[sheet.title], archive.read(sheet._worksheet_path), allowance)
            return found
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"the workbook is cut off or damaged ({error}). Save it again, or as CSV.") from None


def _filled_rows(sheet: Any, allowance: Allowance) -> SheetCells:
    sheet.reset_dimensions()  # the stated size may be wrong, or reach to a far cell that is only formatted
    rows = {}
    for line, cells in enumerate(islice(sheet.iter_rows(), _MOST_ROWS), 1):
        if cells:
            allowance.spend(8 * len(cells))
            row = list(map(_as_shown, cells[:_MOST_COLUMNS]))
            while row and row[-1] in (None, ""):
                row.pop()
            if row:
                rows[line] = row
    return rows


def _as_shown(cell: Any) -> object:
    value = cell.value
    if type(value) is int and cell.number_format.startswith("00") and not cell.number_format.strip("0"):
        return str(value).zfill(len(cell.number_format))  # an id, such as 007
    return " ".join(value.split()) if isinstance(value, str) else value


def _fill_merged(rows: SheetCells, xml: bytes, allowance: Allowance) -> None:
    """A merged cell stores its value in the top row only, but it stands for every row that it spans."""
    from openpyxl.utils import column_index_from_string

    last = max(rows, default=0)
    for letters, top, bottom in _MERGED.findall(xml):
        at, span = column_index_from_string(letters.decode()) - 1, range(int(top), min(int(bottom), last) + 1)
        allowance.spend(8 * len(span))
        if at < len(first := rows.get(span.start, [])):
            for row in filter(None, map(rows.get, span[1:])):
                allowance.spend(8 * max(0, at + 1 - len(row)))
                row += [None] * (at + 1 - len(row))
                row[at] = first[at]
