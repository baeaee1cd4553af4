"""Our own CSV of scores, read back for the analyses across trees."""

import re
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._types import Row
from ..core._indices import SCORE_COLUMNS
from ._field_table import text_rows
from ._source import Source

_TEXT_COLUMNS = ("tree_id", "source", "growth_axis", "repairs", "warnings", "error")


def is_score_table(path: Path) -> bool:
    try:
        header = "".join(Source(path)._first_lines[:1])
    except InputError:
        return False
    return {"tree_id", "A_w", "A_l"} <= set(re.split(r"\W+", header))


def read_score_table(path: Path) -> list[Row]:
    try:
        (_, header), *rows = text_rows(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if uneven := [line for line, cells in rows if len(cells) != len(header)]:
        raise InputError(
            f"{path}: line {uneven[0]} does not have {len(header)} cells. Write the table again."
        )
    return [
        {name: _value(name, cell) for name, cell in zip(header, cells, strict=True) if name}
        for _, cells in rows
    ]


def _value(name: str, cell: str) -> Any:
    if name in SCORE_COLUMNS and name not in _TEXT_COLUMNS:
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            pass
    return None if cell in ("", "NA") else cell
