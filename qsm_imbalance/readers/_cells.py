"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Decimal: TypeAlias = Literal["point", "comma"]

MISSING = frozenset({"", "na", "nan", "n/a", "#n/a", "<na>", "null", "none", "-", "—", "."})
_LONGEST_CELL = 1000
_LONGEST_LABEL = 100  # in an array, every text takes the room of the longest
_TRUTH = {"true": 1.0, "false": 0.0}
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\u2019": "'"} | dict.fromkeys("\0\u200b\ufeff\x1a"))
_ACCOUNTING = re.compile(r"\((\d[^()]*)\)|(\d[\d., ']*)-")
_PLAIN = re.compile(r"[-+]?(\d+(?:[.,]\d*)?|[.,]\d+)([ed][-+]?\d+)?|[-+]?inf(inity)?", re.ASCII)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII)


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
