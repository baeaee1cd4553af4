"""How a text table is laid out, and what its cells mean."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._axes import METERS_IN
from .._types import Floats

if TYPE_CHECKING:
    from _csv import Reader


Decimal: TypeAlias = Literal["point", "comma"]
MISSING = frozenset({"", "na", "nan", "n/a", "#n/a", "<na>", "null", "none", "-", "—", "."})
_LONGEST_CELL = 1000
_LONGEST_LABEL = 100  # in an array, every text takes the room of the longest
_TRUTH = {"true": 1.0, "false": 0.0}
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\u2019": "'"} | dict.fromkeys("\0\u200b\ufeff\x1a"))
_ACCOUNTING = re.compile(r"\((\d[^()]*)\)|(\d[\d., ']*)-")
_PLAIN = re.compile(r"[-+]?(\d+(?:[.,]\d*)?|[.,]\d+)([ed][-+]?\d+)?|[-+]?inf(inity)?", re.ASCII)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII)
_WHOLE_AS_TEXT = re.compile(r"0+[1-9]\d*|\d+[ed]\d+|\d{16,}")
_FRACTION_AS_TEXT = re.compile(r"0\d+\.\d+|\d+\.\d*0|\d+,\d+")
COMMENT_MARKS = ("#", "//", "%", "```")
# A spreadsheet's errors, such as #DIV/0!, are cells.
COMMENT = re.compile(r'^[ \t"]*(?:#(?!N/A|NV\b|[A-Z/0]+[!?]|#{3,}[,;\t])|//|%|```)', re.MULTILINE)
DELIMITERS = ("\t", ";", ",", "|", " ")
_SAMPLE_LINES = 30
_SAMPLE_CELLS = 100
_UNSPLIT_NUMBERS = re.compile(r"[-+\d.e\"]*\d\"?([,;|\s]+[-+\d.e\"]+)+[,;|\s]*")
_SPACED_UNIT = re.compile(r" +(?=[(\[])")


def cleaned(cell: str) -> str:
    """A cell without padding, or the marks that make a spreadsheet keep it as text."""
    text = label(cell).translate(_TYPOGRAPHY).lower().lstrip("='").strip("\"'").strip()
    negative = _ACCOUNTING.fullmatch(text)
    return f"-{negative[1] or negative[2]}" if negative else text


def label(cell: str) -> str:
    """A name, the same however it was spaced, quoted or typed."""
    text = " ".join(unicodedata.normalize("NFKC", cell[:_LONGEST_CELL]).split()).strip('"\0\u200b\ufeff\x1a')
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


def labels_of(cells: list[str]) -> NDArray[np.str_]:
    distinct = {cell: label(cell)[:_LONGEST_LABEL] for cell in set(cells)}
    return np.array([distinct[cell] for cell in cells], dtype=str)


def as_ids(labels: NDArray[np.str_], decimal: Decimal) -> NDArray[Any]:
    """Numbers if all are numbers that name the same trees, as 7.000 does. But 007 and 1.10 are text."""
    numbers, is_text = np.full(len(labels), np.nan), False
    for at, text in enumerate(map(cleaned, labels.tolist())):
        try:
            numbers[at] = value = number(text, decimal, certain=False)
        except ValueError:
            is_text = True
        else:
            is_fraction = math.isfinite(value) and not value.is_integer()
            is_text |= bool((_FRACTION_AS_TEXT if is_fraction else _WHOLE_AS_TEXT).fullmatch(text))
    if not is_text:
        return numbers
    means_no_tree = [numbers == 0, (numbers < 0) & (numbers == np.floor(numbers))]
    return np.select(means_no_tree, ["0", ""], labels)


def looks_numeric(cell: str) -> bool:
    text = cleaned(cell)
    grouped = _GROUPED.fullmatch(text)
    return bool(_PLAIN.fullmatch(text) or (grouped and (grouped[3] or grouped[2] != ",")))


def number(cell: str, decimal: Decimal, *, certain: bool) -> float:
    """The cell's value, NaN if it is missing. `certain` says that the user named the decimal mark."""
    text = cleaned(cell)
    if text in MISSING or text in _TRUTH:
        return _TRUTH.get(text, math.nan)
    mark = "." if decimal == "point" else ","
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped[2] != mark:
        if not (certain or grouped[3] or grouped[2] in "' "):
            raise ValueError(
                f"is ambiguous: '{grouped[2]}' may group thousands or mark decimals, and the rest of the "
                f"file has a decimal {decimal}. If it groups thousands, add --decimal {decimal}"
            )
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", ".").replace("d", "e"))
    if grouped:
        raise ValueError(
            "has its digits in groups, as when a spreadsheet takes a decimal mark for a thousands mark. "
            "Use the original file, or name the decimal mark with --decimal"
        )
    raise ValueError("is not a number. Correct the cell, or export the file again")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    """A space stands for any run of white space."""
    decimal: Decimal
    header: list[str]
    """The names as written, over the columns they name. Empty without a header."""
    first_line: int
    """The number, from 1, of the first line of data."""
    sample: list[list[str]]
    """The cells of the first rows of data."""

    @property
    def width(self) -> int:
        return max(len(trimmed(row)) for row in self.sample)

    @cached_property
    def numbers(self) -> Floats:
        """The sample as a matrix, with NaN for all that is no number."""
        matrix = np.full((len(self.sample), min(self.width, _SAMPLE_CELLS)), np.nan)
        for values, cells in zip(matrix, self.sample, strict=True):
            for column, cell in enumerate(cells[: len(values)]):
                with suppress(ValueError):
                    values[column] = number(cell, self.decimal, certain=True)
        return np.where(np.abs(matrix) < 1e15, matrix, np.nan)

    def holds_text(self, column: int) -> bool:
        cells = [row[column] for row in self.sample if column < len(row)]
        filled = [cell for cell in cells if cleaned(cell) not in MISSING]
        return 2 * sum(map(looks_numeric, filled)) < len(filled)


def split_rows(lines: Iterable[str], delimiter: str) -> "Reader":
    if delimiter == " ":
        lines = (line.replace("\t", " ").replace("\u00a0", " ").strip(" ") for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def trimmed(cells: list[str]) -> list[str]:
    count = len(cells)
    while count and not cells[count - 1].strip(" \t\n\x1a\u00a0"):
        count -= 1
    return cells[:count]


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"\x1a\u00a0')


def first_names(lines: list[str]) -> Iterator[list[str]]:
    """Each way to read the first lines as a header, for a file without rows."""
    return (_cells(line[:2000], delimiter) for line in lines[:5] for delimiter in DELIMITERS)


def is_comment(line: str) -> bool:
    return bool(COMMENT.match(line))


def find_layout(lines: list[str]) -> Layout | None:
    """None if the lines hold no rows of numbers."""
    numbered = [(at, line) for at, line in _records(lines) if not is_blank(line)]
    candidates = [(at, line) for at, line in numbered if not is_comment(line)][:_SAMPLE_LINES]
    delimiter = _find_delimiter([line[:2000] for _, line in candidates[-8:]])
    if delimiter is None:
        return None
    data = _data_rows([(at, _cells(line, delimiter)) for at, line in candidates])
    if not data:
        return None
    first_line, sample = data[0][0], [cells for _, cells in data]
    above = [line for at, line in numbered if at < first_line]
    numbers = "".join(cell for cells in sample for cell in cells[:_SAMPLE_CELLS] if _is_fraction(cell))
    decimal: Decimal = "comma" if numbers.count(",") > numbers.count(".") else "point"
    return Layout(delimiter, decimal, _find_header(above, delimiter, sample), first_line, sample)


def _records(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Numbered lines, joined where a quoted cell holds line breaks."""
    at = 0
    while at < len(lines):
        count = 1
        if lines[at].count('"') % 2 and not is_comment(lines[at]):
            closing = (n for n, line in enumerate(lines[at + 1 : at + 10], 2) if line.count('"') % 2)
            count = next(closing, 1)
        yield at + 1, " ".join(lines[at : at + count])
        at += count


def _data_rows(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """The rows that are mostly numbers, or gaps between numbers, and are no title above a header."""
    numbers = [sum(map(looks_numeric, cells[:_SAMPLE_CELLS])) for _, cells in rows]
    typical = sorted(numbers)[len(rows) * 2 // 3]
    width = sorted(len(cells) for _, cells in rows)[len(rows) * 2 // 3]
    data: list[tuple[int, list[str]]] = []
    for at, (row, count) in enumerate(zip(rows, numbers, strict=True)):
        cells = row[1]
        if 0 < count < typical and len(cells) == width:
            follows_header = at > 0 and not numbers[at - 1] and len(trimmed(rows[at - 1][1])) >= width - 1
            gaps = cells if follows_header else filter(None, cells)
            count += sum(cleaned(cell) in MISSING for cell in gaps)
        is_title = not data and len(trimmed(cells)) < width and 0 in numbers[at + 1 : at + 4]
        if count >= max(2, typical / 2) and not is_title and (data or not _numbers_columns(cells)):
            data.append(row)
    return data


def _numbers_columns(cells: list[str]) -> bool:
    """pandas calls columns without names 0, 1, 2 and so on."""
    names = [cell for cell in cells if cell]
    return len(names) > 5 and any(names == list(map(str, range(n, n + len(names)))) for n in (0, 1))


def _is_fraction(cell: str) -> bool:
    return cell.count(",") + cell.count(".") == 1 and looks_numeric(cell)


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(split_rows([line], delimiter), [])
    except csv.Error:
        return []


def _find_delimiter(lines: list[str]) -> str | None:
    """The first delimiter that leaves the fewest numbers stuck together."""
    stuck_share = {}
    for delimiter in DELIMITERS:
        if not any(delimiter in line for line in lines) and delimiter != " ":
            continue
        rows = [_cells(line, delimiter) for line in lines]
        numeric = [[looks_numeric(cell) for cell in row] for row in rows]
        if any(sum(flags) >= 2 for flags in numeric):
            stuck = sum(
                not flag and bool(_UNSPLIT_NUMBERS.fullmatch(cell.strip()[:60].lower()))
                for row, flags in zip(rows, numeric, strict=True)
                for cell, flag in zip(row, flags, strict=True)
            )
            stuck_share[delimiter] = stuck / sum(map(sum, numeric))
            if not stuck:
                break
    return min(stuck_share, key=stuck_share.__getitem__, default=None)


def _find_header(lines: list[str], delimiter: str, sample: list[list[str]]) -> list[str]:
    """Among titles, comments and a row of units, the header is the line with the most distinct names."""
    width = max(len(trimmed(row)) for row in sample)
    options = []
    for line in reversed(lines):
        names = line.lstrip("#/% ") if is_comment(line) else line
        cells = _cells(_SPACED_UNIT.sub("", names[:65536]) if delimiter == " " else names, delimiter)
        fits = len(trimmed(cells)) == width or (delimiter != " " and 2 * len(trimmed(cells)) > width)
        if fits or (not is_comment(line) and 2 * len(trimmed(cells)) > width):
            options.append((not is_comment(line), len(cells) == len(sample[0]), len(set(cells)), cells))
    if not options:
        return []
    header = max(options, key=lambda option: option[:3])[3]
    units = [cell.strip(" ()[]") for cell in _cells(lines[-1], delimiter)]
    if len(units) == len(header):
        pairs = zip(header, units, strict=True)
        header = [f"{name} ({unit})" if unit in METERS_IN and unit != name else name for name, unit in pairs]
    # R writes no name over its row names.
    first = [cleaned(row[0]) for row in sample]
    row_names = len(set(first)) == len(first) and all(n.isdigit() or not looks_numeric(n) for n in first)
    if row_names and len(header) == len(sample[0]) - 1 == width - 1:
        header = ["", *header]
    return [name.strip() for name in header]
