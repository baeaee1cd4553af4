"""Runs of lines that hold nothing but equally long rows of plain numbers, read in compiled code."""

from collections.abc import Mapping

import numpy as np

from .._types import Columns, Ints
from ._layout import COMMENT, COMMENT_MARKS, Layout


def parse_clean(
    block: str, layout: Layout, wanted: Mapping[str, int], texts: frozenset[str], *, large: bool
) -> tuple[Columns, Ints]:
    """The columns, and the lines from 0 that they come from. Raises ValueError at anything unusual.

    Arrow parses several times faster than NumPy, but only a `large` file repays its import.
    """
    if any(mark[0] in block for mark in COMMENT_MARKS) and COMMENT.search(block):
        raise ValueError
    delimiter, width = layout.delimiter, len(layout.sample[0])
    if max(wanted.values()) >= width:
        raise ValueError
    if layout.decimal == "comma":
        block, delimiter = _swap_marks(block), _swap_marks(delimiter)
    lines = block.split("\n")
    filled = np.flatnonzero(np.fromiter(map(len, lines), np.int64, len(lines)))
    if large and (delimiter != " " or not any(gap in block for gap in ("  ", " \n", "\n ", "\t"))):
        columns = _by_arrow(block, delimiter, width, wanted, texts)
    else:
        columns = _by_numpy(list(filter(None, lines)), delimiter, width, wanted, texts)
    if any(len(values) != len(filled) for values in columns.values()):
        raise ValueError
    for name in texts if layout.decimal == "comma" else ():
        columns[name] = np.array(list(map(_swap_marks, columns[name])), dtype=object)
    return columns, filled


def _swap_marks(text: str) -> str:
    return text.replace(",", "\1").replace(".", ",").replace("\1", ".")


def _by_numpy(
    lines: list[str], delimiter: str, width: int, wanted: Mapping[str, int], texts: frozenset[str]
) -> Columns:
    if delimiter == " ":
        widths = set(map(len, map(str.split, lines)))
    else:
        widths = {line.count(delimiter) + 1 for line in lines}
    if widths != {width}:
        raise ValueError
    rows = np.loadtxt(
        lines,
        dtype=[(name, object if name in texts else np.float64) for name in wanted],
        delimiter=delimiter.strip(" ") or None,
        usecols=list(wanted.values()),
        comments=None,
        quotechar='"',
        ndmin=1,
    )
    return {name: rows[name] for name in wanted}


def _by_arrow(
    block: str, delimiter: str, width: int, wanted: Mapping[str, int], texts: frozenset[str]
) -> Columns:
    import pyarrow as pa
    from pyarrow import csv

    kinds = {str(at): pa.string() if name in texts else pa.float64() for name, at in wanted.items()}
    if len(kinds) < len(wanted) and texts:
        raise ValueError
    data = block.encode()
    table = csv.read_csv(
        pa.BufferReader(data),
        csv.ReadOptions(
            use_threads=False, block_size=len(data) + 1, column_names=list(map(str, range(width)))
        ),
        csv.ParseOptions(delimiter=delimiter),
        csv.ConvertOptions(column_types=kinds, include_columns=list(kinds), null_values=[]),
    )
    arrays = {name: table[str(at)].combine_chunks() for name, at in wanted.items()}
    # Arrow's own conversion to NumPy would import pandas.
    return {
        name: np.array(array.to_pylist(), dtype=object) if name in texts else np.from_dlpack(array).copy()
        for name, array in arrays.items()
    }
