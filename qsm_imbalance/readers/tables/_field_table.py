"""Tables with a row for each tree: field data such as species, and our own scores."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from ..._axes import METERS_IN
from ..._columns import COLUMNS
from ..._errors import InputError, blaming, suggestion
from ..._files._labeled_rows import Lines, Page, read_pages
from ..._files._layout import MISSING, Decimal, number
from ..._files._roles import name_and_unit
from ..._files._source import Source
from ..._types import Row

ID_SEPARATOR = "/"
_MARKS = {"point": ".", "comma": ","}
_EMPTY = ("", "NA", "#N/A")
_UNIT = re.compile(
    r"[(\[].+[)\]]|(in )?([cdmk]?m|ft|in(ch(es)?)?|feet|(centi|milli)?met(er|re)s?|k?g|mg|t|l|ha|%|°"
    r"|deg(rees?)?|gon|a|yrs?|years?)(\^?[23²³])?(/.+)?",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"((grand|sub|plot)[ -]?)?(totals?|totale|sum|summe|somme|suma|gesamt|mean|average|avg|median"
    r"|mittel(wert)?|moyenne|sd|std(ev)?|count|ergebnis)\b.{0,20}",
    re.IGNORECASE,
)
# 007, 1E5 and a number of 16 digits are ids.
_NUMBER = re.compile(r"[-+−]?(?!0\d|\d{16}|\d+[eE]\d)[\d.,'\u2019 \u00a0\u202f]*\d([eE][-+]?\d+)?")
_CLEAR_FRACTION = re.compile(r"[-+−]?(?:\d+([.,])(?:\d{1,2}|\d{4,})|(?:0|\d{4,})([.,])\d+)")
_GROUPED_FRACTION = re.compile(r"[-+−]?\d{1,3}([.,'\u2019 \u202f])\d{3}(?:\1\d{3})*(?!\1)([.,])\d+")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_NAMES_TREES = re.compile(
    r"(id|no|nr|num)?(tree|stem|baum|arbre|arbol|árbol|albero|boom|individual)"
    r"(id|no|nr|num|number|nummer|name|tag|code|label)?|tag(id|no|nr|number)?"
)
_NAMES_IDS = re.compile(r"(.*[\W_])?(id|tag|label|no|nr|code|plot)\.?|plot(id|no|nr)", re.IGNORECASE)


def plain_name(column: str) -> str:
    """'Tree ID' and tree_id are one name."""
    return re.sub(r"[\W_]", "", column.casefold()) or column


def names_trees(column: str) -> bool:
    return bool(_NAMES_TREES.fullmatch(plain_name(column)))


@dataclass(frozen=True)
class FieldTable:
    name: str
    header: list[str]
    rows: Lines
    page: Page
    units: tuple[str, ...] = ()
    """The cells of a row of units under the header."""
    totals: tuple[int, ...] = ()
    """The lines of totals and means, which are not among the `rows`."""

    @classmethod
    def read(cls, path: Path, encoding: str | None = None) -> Self:
        return cls.read_all(path, encoding)[0]

    @classmethod
    def read_all(cls, path: Path, encoding: str | None = None) -> list[Self]:
        """A text file's one table, or that of each sheet."""
        with blaming(path.name):
            pages = read_pages(Source(path), encoding)
        names = [f"{path.name}, sheet '{page.title}'" if pages[1:] else path.name for page in pages]
        return [cls(name, page.header, page.rows, page) for name, page in zip(names, pages, strict=True)]

    def of_trees(self) -> Self:
        """Without the rows that are no trees: units, totals, rules, and the header again."""
        table, (_, first) = self, self.rows[0]
        units_over_numbers = (
            _UNIT.fullmatch(cell) and any(map(_is_number, self._column(at)[1:4]))
            for at, cell in enumerate(first)
        )
        if any(units_over_numbers) and not any(map(_is_number, first)):
            table = replace(self, rows=self.rows[1:], units=tuple(first))
        totals = {line for line, cells in table.rows if _is_total(cells)}
        rows = [
            (line, cells)
            for line, cells in table.rows
            if line not in totals and cells != self.header and not _is_filler(cells)
        ]
        return replace(table, rows=rows, totals=tuple(sorted(totals)))

    def find(self, column: str) -> str | None:
        """The column as the table spells it."""
        alike = (name for name in self.header if name and plain_name(name) == plain_name(column))
        return column if column in self.header else next(alike, None)

    def require(self, column: str) -> str:
        if (found := self.find(column)) is None:
            hint = suggestion(column, filter(None, self.header))
            raise InputError(f"{self.name}: there is no column '{column}'. {hint}")
        return found

    def cells(self, column: str) -> list[str]:
        return self._column(self.header.index(self.require(column)))

    def _column(self, at: int) -> list[str]:
        return [cells[at] if at < len(cells) else "" for _, cells in self.rows]

    def require_regular(self) -> None:
        if twice := [name for name in self.header if name and self.header.count(name) > 1]:
            raise InputError(f"{self.name}: two columns are called '{twice[0]}'. Rename one.")
        width = max(at for at, name in enumerate(self.header, 1) if name)
        for line, cells in self.rows:
            if any(cells[width:]) and self.page.title is None:  # on a sheet, that is a note in the margin
                raise InputError(
                    f"{self.name}: line {line} has more cells than the header. Quote cells that hold the "
                    "delimiter."
                )

    def contents(self, without: Sequence[str] = ()) -> tuple[list[str], list[list[str | None]]]:
        """The names of the other columns, and each row's cells in them."""
        self.require_regular()
        names = [name for name in self.header if name and name not in without]
        columns = [[None if cell in _EMPTY else cell for cell in self.cells(name)] for name in names]
        return names, [[column[row] for column in columns] for row in range(len(self.rows))]

    def by_id(self, keys: Sequence[str]) -> tuple[list[str], dict[str, list[str | None]]]:
        """The other columns' names, and their cells by the id that the columns `keys` make up."""
        names, contents = self.contents(list(map(self.require, keys)))
        lines, cells_by_id = dict[str, int](), {}
        for (line, _), cells, *parts in zip(self.rows, contents, *map(self.cells, keys), strict=True):
            own = ID_SEPARATOR.join(parts)
            if not any(parts) and all(_is_number(cell) for cell in cells if cell) and None in cells:
                continue  # sums without a label
            if not all(parts):
                raise InputError(f"{self.name}: line {line} has no id. Fill it in, or delete the line.")
            if lines.setdefault(own, line) != line:
                raise InputError(
                    f"{self.name}: lines {lines[own]} and {line} have the same id, '{own}', in the column "
                    f"'{ID_SEPARATOR.join(keys)}'. Keep one row for each tree."
                )
            cells_by_id[own] = cells
        return names, cells_by_id

    def meters(self, column: str) -> list[float]:
        """A column of lengths, in the unit that its name or the row of units states. NaN where empty."""
        at = self.header.index(column)
        unit = name_and_unit(column)[1] or "".join(self.units[at : at + 1]).strip("()[]").lower()
        lengths = []
        for (line, _), cell in zip(self.rows, self.cells(column), strict=True):
            try:
                lengths.append(self._number(cell) * METERS_IN.get(unit, 1.0))
            except ValueError:
                raise InputError(
                    f"{self.name}: line {line}, column {column}: '{cell[:40]}' is no clear number. Correct "
                    "it, or empty the cell."
                ) from None
        return lengths

    def values(self, column: str) -> dict[str, object]:
        """The number or date that each text of the column stands for. Empty for ids and for other text."""
        at, found = self.header.index(column), dict[str, object]()
        for (line, _), cell in zip(self.rows, self.cells(column), strict=True):
            if cell.lower() in MISSING:
                found[cell] = None
            elif self.page.title is None or isinstance(self.page.cells[line][at], datetime):
                found[cell] = self._value(cell)
            else:
                found[cell] = self.page.cells[line][at]
        kinds = {
            float if type(value) is int else type(value) for value in found.values() if value is not None
        }
        if kinds == {date, datetime}:
            return {cell: value and datetime.fromisoformat(cell) for cell, value in found.items()}
        is_typed = len(kinds) == 1 and kinds <= {float, bool, date, datetime}
        return found if is_typed and not (_NAMES_IDS.fullmatch(column) or names_trees(column)) else {}

    def _value(self, cell: str) -> object:
        with suppress(ValueError):
            if _ISO_DATE.fullmatch(cell):
                return datetime.fromisoformat(cell) if ":" in cell else date.fromisoformat(cell)
            if _is_number(cell) and math.isfinite(value := self._number(cell)):
                return int(value) if cell.lstrip("+-−").isdigit() else value
        return cell

    def _number(self, cell: str) -> float:
        """Beside 1.500,37 there is no doubt about 1.500."""
        return number(cell, self._decimal, certain=set(self._grouped_marks) == {_MARKS[self._decimal]})

    @cached_property
    def _grouped_marks(self) -> list[str]:
        """The decimal marks of those numbers that have another mark between their thousands."""
        found = (_GROUPED_FRACTION.fullmatch(cell) for _, cells in self.rows for cell in cells)
        return [match[2] for match in found if match]

    @cached_property
    def _decimal(self) -> Decimal:
        """1.234 and 1,234 could be either, so the other numbers decide."""
        found = (_CLEAR_FRACTION.fullmatch(cell) for _, cells in self.rows for cell in cells)
        marks = [match[1] or match[2] for match in found if match] + self._grouped_marks
        if not marks and self.page.delimiter == ";":
            marks = [mark for _, cells in self.rows for cell in filter(_is_number, cells) for mark in cell]
        return "comma" if marks.count(",") > marks.count(".") else "point"


def _is_number(cell: str) -> bool:
    return len(cell) < 40 and bool(_NUMBER.fullmatch(cell.replace("\uff0e", ".")))  # a full-width point


def _is_filler(cells: list[str]) -> bool:
    return all(cell.strip("-=_()[] ") in _EMPTY for cell in cells)


def _is_total(cells: list[str]) -> bool:
    """A word such as 'Total' leads the row, and little but numbers follow."""
    first, *others = filter(None, cells)
    return bool(_TOTAL.fullmatch(first)) and sum(not re.search(r"\d|^\W+$", cell) for cell in others) <= 1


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
    table.require_regular()
    header = [name.removesuffix("_mean") for name in table.header]
    if "tree_id" not in header and "representative" in header:
        header[header.index("representative")] = "tree_id"
    if uneven := [line for line, cells in table.rows if len(cells) != len(header)]:
        raise InputError(
            f"{path}: line {uneven[0]} does not have {len(header)} cells. Write the table again."
        )
    return [
        {name: _score(name, cell) for name, cell in zip(header, cells, strict=True) if name}
        for _, cells in table.rows
    ]


def _score(name: str, cell: str) -> Any:
    if name in COLUMNS and COLUMNS[name].unit is not None:
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            pass
    return None if cell in ("", "NA") else cell
