"""Numbers as people and spreadsheets write them."""

import math
import re
from typing import Literal, TypeAlias

Decimal: TypeAlias = Literal["point", "comma"]

MISSING = frozenset({"", "na", "nan", "n/a", "#n/a", "<na>", "null", "none", "-", "–", "—", "."})
_TRUTH = {"true": 1.0, "false": 0.0}
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2019": "'"})
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([ed][-+]?\d+)?|[-+]?inf(inity)?", re.ASCII)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII)


def cleaned(cell: str) -> str:
    """A cell without padding, or the marks that make a spreadsheet keep it as text."""
    text = cell.translate(_TYPOGRAPHY).strip(" \t\u200b\ufeff\x1a").lower()
    return text.lstrip("='").strip("\"'").strip()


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
