"""TreeQSM's text files of every version, and PyTLidar's, which count rows from 0."""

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
from ._treeqsm import counts_from_zero, fields_of_matrix, looks_like_cylinders, treeqsm_tree

_NAMES = ["radius", "length", *xyz_roles("start_"), *xyz_roles("axis_"), "parent", "extension"]
_NAMES += [f"column {number}" for number in range(11, 16)]
_STOCK_HEADER = ["radius", "length", "startpoint", "axisdirection", "parent", "extension"]


def _radius_column(layout: Layout | None) -> int | None:
    """Where TreeQSM's columns begin: first, or after row names. None for any other table."""
    if layout is None or layout.width < 10:
        return None
    names = [name for name in plain_names(layout.header) if name]
    stock = _STOCK_HEADER in (names[:6], names[1:7])
    if not stock and not all(name.lstrip("vxar").isdigit() for name in names):
        return None
    fitting = (first for first in (0, 1) if looks_like_cylinders(layout.numbers[:, first:]))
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
    wanted = {name: first + at for at, name in enumerate(_NAMES[:width])}
    if first and not layout.holds_text(0):
        wanted["row_name"] = 0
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
