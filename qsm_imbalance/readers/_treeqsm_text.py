"""TreeQSM's text files of every version, and PyTLidar's, which count rows from 0."""

import re
from functools import partial

import numpy as np

from .._errors import InputError
from .._info import Info
from ._columns import plain_names, xyz_roles
from ._hierarchy import Places
from ._layout import Layout
from ._options import ReadOptions
from ._reader import Model, Reader
from ._source import Source
from ._text_table import layout_of, read_columns
from ._treeqsm import fields_of_matrix, looks_like_cylinders, treeqsm_tree
from ._treeqsm_ids import counts_from_zero

_NAMES = ["radius", "length", *xyz_roles("start_"), *xyz_roles("axis_"), "parent", "extension"]
_NAMES += [f"column {number}" for number in range(11, 16)]
_STOCK_HEADER = ["radius", "length", "startpoint", "axisdirection", "parent", "extension"]
_MADE_UP_NAME = re.compile(r"(v|var|x|unnamed)?\d+|x|index")
_STOCK_NAMES = 13
_MOST_COLUMNS_BEFORE = 6


def _radius_column(layout: Layout | None) -> int | None:
    """Where TreeQSM's columns begin: first, or after row names and the like. None for any other table."""
    if layout is None or layout.width < 10:
        return None
    names = [name for name in plain_names(layout.header) if name]
    stock = any(names[at : at + 6] == _STOCK_HEADER for at in range(_MOST_COLUMNS_BEFORE + 1))
    if not stock and not all(map(_MADE_UP_NAME.fullmatch, names)):
        return None
    starts = range(_MOST_COLUMNS_BEFORE + 1 if stock else 3)
    fitting = (first for first in starts if looks_like_cylinders(layout.numbers[:, first:]))
    return next(fitting, 0 if stock else None)


def _is_pytlidar(source: Source) -> bool:
    first = _radius_column(source._layout)
    return first is not None and counts_from_zero(layout_of(source).numbers[:, first + 8])


def _read(source: Source, options: ReadOptions) -> list[Model]:
    layout = layout_of(source)
    first = _radius_column(layout) or 0
    width = layout.width - first
    if width < 10:
        raise InputError(f"TreeQSM text has at least 10 columns, but this has {width}. Leave out --format.")
    if width == _STOCK_NAMES == len(layout.header) and not looks_like_cylinders(layout.numbers[:, first:]):
        raise InputError(
            f"it has {width} of TreeQSM's 17 columns, under the wrong names. pandas takes the first four, "
            "which have the radius, for an index, and may have dropped them. Use the original file."
        )
    wanted = {name: first + at for at, name in enumerate(_NAMES[:width])}
    if first and not layout.holds_text(first - 1):
        wanted["row_name"] = first - 1
    columns, lines = read_columns(source, wanted, decimal=options.decimal)
    fields = fields_of_matrix(np.array([columns.pop(name) for name in _NAMES[:width]]).T)
    if "row_name" in columns:
        fields["row_name"] = columns["row_name"]
    info = Info(format="pytlidar" if counts_from_zero(fields["parent"]) else "treeqsm_text")
    return [Model(partial(treeqsm_tree, fields, Places("line", lines), options, info))]


READERS = (
    Reader("pytlidar", "PyTLidar's cylinder_*.txt", _is_pytlidar, _read),
    Reader(
        "treeqsm_text",
        "TreeQSM's cylinder_*.txt and cyl_data_*.txt",
        lambda source: _radius_column(source._layout) is not None,
        _read,
    ),
)
