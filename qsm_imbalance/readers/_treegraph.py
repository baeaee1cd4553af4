"""TreeGraph's JSON, whose 'cyls' is a string that holds a table as more JSON."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._errors import InputError
from ._documents import document_text, load_json
from ._frames import frame_models
from ._options import ReadOptions
from ._reader import Model
from ._source import Source


def is_treegraph_json(source: Source) -> bool:
    """'cyls' may come late, so any of the other tables counts too."""
    start = "".join(source._first_lines).lstrip()
    return start.startswith("{") and bool(re.search(r'"(cyls|internode|node|centres|pc)"\s*:\s*"\{', start))


def read_treegraph_json(source: Source, options: ReadOptions) -> Iterator[Model]:
    document = load_json(document_text(source))
    table = document.get("cyls") if isinstance(document, dict) else None
    table = load_json(table) if isinstance(table, str) else table
    if not (isinstance(table, dict) and table and all(isinstance(cells, dict) for cells in table.values())):
        raise InputError("no model: it has no table 'cyls'. Check that TreeGraph's run finished.")
    rows = list(next(iter(table.values())))
    arrays = [np.fromiter(map(cells.get, rows), dtype=object, count=len(rows)) for cells in table.values()]
    return frame_models(list(table), arrays, replace(options, format="treegraph"))
