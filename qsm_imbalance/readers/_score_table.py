"""Our own CSV of scores, read back for the analyses across trees."""

import re
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._types import Row
from ..core._indices import SCORE_COLUMNS
from ._field_table import FieldTable
from ._source import Source

_TEXT_COLUMNS = ("tree_id", "source", "growth_axis", "repairs", "warnings", "error")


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
    if name in SCORE_COLUMNS and name not in _TEXT_COLUMNS:
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            pass
    return None if cell in ("", "NA") else cell
