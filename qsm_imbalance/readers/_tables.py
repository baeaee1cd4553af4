"""Text tables of cylinders or nodes with named columns: SimpleForest, aRchi, arbor, rTwig and any other."""

import re
from collections.abc import Iterable
from functools import partial

from .._errors import InputError
from .._info import Info
from ._dialects import DIALECTS, needed_roles, table_format, text_roles, unused_size
from ._hierarchy import Places
from ._layout import Layout, trimmed
from ._options import ReadOptions
from ._own_files import with_settings
from ._r_data import is_r_data
from ._r_files import read_r_file
from ._reader import Model, Reader
from ._source import Source
from ._table_trees import Table, table_models
from ._text_table import layout_of, read_columns
from ._treegraph import is_treegraph_json, read_treegraph_json

_NODE_CSV_VERSION = 1
_OWN_TITLE = re.compile(r"qsm-imbalance node CSV version=(\d+)(.*)")


def _read(source: Source, options: ReadOptions) -> Iterable[Model]:
    if is_r_data(source):
        return read_r_file(source, options)
    if is_treegraph_json(source):
        return read_treegraph_json(source, options)
    layout = layout_of(source)
    header = layout.header or [""] * layout.width
    name = table_format(header, options) or "node_table"
    roles = needed_roles(header, name, options)
    info, promised = _own_title(source._first_lines[: layout.first_line])
    info = _compared_with_header(layout, info).warned(*unused_size(header, roles))
    texts = text_roles(roles, lambda role: layout.holds_text(roles[role]))
    columns, lines = read_columns(source, roles, texts=texts, decimal=options.decimal)
    if len(lines) < promised:
        info = info.warned(
            f"It has {len(lines):,} of the {promised:,} nodes that were written, so rows were removed or the "
            "file is cut off. The scores describe only what is left."
        )
    written = {role: header[at] for role, at in roles.items()}
    return table_models(Table(name, columns, written, Places("line", lines), info), options)


def _compared_with_header(layout: Layout, info: Info) -> Info:
    """A name or a column that was lost would put values under the wrong names."""
    names, cells = len(trimmed(layout.header)), max(map(len, layout.sample))
    fewest = min(len(trimmed(row)) for row in layout.sample)
    if 0 < len(layout.header) < fewest:
        raise InputError(
            f"the header has {len(layout.header)} names, but the rows have {fewest} cells. Name every "
            "column, and look for a delimiter inside the cells, such as a decimal comma."
        )
    if names > cells:
        return info.warned(
            f"The header has {names} names, but the rows have {cells} cells. Check that the columns stand "
            "under their names."
        )
    return info


def _own_title(lines: list[str]) -> tuple[Info, int]:
    """The settings and the number of nodes in the title of a node CSV."""
    title = next(filter(None, map(_OWN_TITLE.search, lines)), None)
    if title is None:
        return Info(), 0
    if title[1] != str(_NODE_CSV_VERSION):
        raise InputError(f"this node CSV has the newer version {title[1][:9]}. Update qsm-imbalance.")
    count = re.search(r"nodes=(\d{1,12})", title[2])
    return with_settings(Info(), title[2]), int(count[1]) if count else 0


def _recognizes(name: str, source: Source) -> bool:
    if is_treegraph_json(source):
        return name == "treegraph"
    return source._layout is not None and table_format(source._layout.header) == name


READERS = tuple(
    Reader(name, dialect.summary, partial(_recognizes, name), _read) for name, dialect in DIALECTS.items()
)
