"""Tables of cylinders or nodes, as text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..._errors import InputError
from ..._files._documents import document_text, load_json
from ..._files._layout import Layout, trimmed
from ..._files._source import Source
from ..._files._text_table import layout_of, read_columns
from ..._info import Info
from ..._remarks import Grave
from .._forest import Places
from .._r_files import is_r_data, read_r_file
from .._reader import Model, ModelOptions, Reader, with_settings
from ._dialects import DIALECTS, needed_roles, table_format, text_roles, unused_size
from ._trees import ModelTable, frame_models, table_models

_NODE_CSV_VERSION = 1
_OWN_TITLE = re.compile(r"qsm-imbalance node CSV version=(\d+)(.*)")


def is_treegraph_json(source: Source) -> bool:
    """'cyls' may come late, so any of the other tables counts too."""
    start = "".join(source._first_lines).lstrip()
    return start.startswith("{") and bool(re.search(r'"(cyls|internode|node|centres|pc)"\s*:\s*"\{', start))


def read_treegraph_json(source: Source, options: ModelOptions) -> Iterator[Model]:
    document = load_json(document_text(source))
    table = document.get("cyls") if isinstance(document, dict) else None
    table = load_json(table) if isinstance(table, str) else table
    if not (isinstance(table, dict) and table and all(isinstance(cells, dict) for cells in table.values())):
        raise InputError("no model: it has no table 'cyls'. Check that TreeGraph's run finished.")
    rows = list(next(iter(table.values())))
    arrays = [np.fromiter(map(cells.get, rows), dtype=object, count=len(rows)) for cells in table.values()]
    return frame_models(list(table), arrays, replace(options, format="treegraph"))


def _read(source: Source, options: ModelOptions) -> Iterable[Model]:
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
            Grave(
                f"It has {len(lines):,} of the {promised:,} nodes that were written, so rows were removed or "
                "the file is cut off. The scores describe only what is left."
            )
        )
    written = {role: header[at] for role, at in roles.items()}
    return table_models(ModelTable(name, columns, written, Places("line", lines), info), options)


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
            Grave(
                f"The header has {names} names, but the rows have {cells} cells. Check that the columns "
                "stand under their names."
            )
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
