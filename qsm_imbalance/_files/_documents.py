"""XML, JSON and workbooks, each within bounds."""

import csv
import io
import json
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from ._limits import DEEPEST_NESTING, LARGEST_DOCUMENT, Allowance, require_shallow
from ._source import Source

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384  # Excel's own


def document_text(source: Source) -> str:
    blocks, size = [], 0
    for _, block in source._blocks():
        if (size := size + len(block)) > LARGEST_DOCUMENT:
            raise InputError(
                f"it has over {LARGEST_DOCUMENT / 1e6:.0f} MB of text. Save each tree on its own."
            )
        blocks.append(block)
    return "".join(blocks).strip("\x1a \t\n")


def load_xml(source: Source) -> "Element":
    """The document, with the names of its tags and attributes in lower case and without namespaces."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, fromstring

    try:
        document: Element = fromstring(document_text(source))
    except DefusedXmlException:
        raise InputError("it defines XML entities, which no model needs. Remove its DOCTYPE.") from None
    except ParseError as error:
        raise InputError(f"the XML is cut off or damaged ({error}). Export it again.") from None
    level, depth = [document], 0
    while level:
        require_shallow(depth := depth + 1)
        for element in level:
            element.tag = element.tag.rpartition("}")[2].lower()
            element.attrib = {name.lower(): value for name, value in element.attrib.items()}
        level = [child for element in level for child in element]
    return document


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
