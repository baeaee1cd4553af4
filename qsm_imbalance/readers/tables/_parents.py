"""Parents in the tables of tools that number nodes or segments, and not cylinders."""

import numpy as np

from ..._info import Info
from ..._types import Columns, Floats
from .._forest import Hierarchy, Places, rows_of
from .._geometry import RELINKED


def ids_by_touch(start: Floats, end: Floats) -> Columns:
    """Rows numbered from 1, whose parent is the first other row that ends exactly where they start."""
    ids = np.arange(len(start)) + 1.0
    point = np.unique(np.vstack([start, end]), axis=0, return_inverse=True)[1].reshape(2, -1)
    ending_at = np.zeros(2 * len(start))
    has_length = np.flatnonzero(point[0] != point[1])[::-1]
    ending_at[point[1, has_length]] = ids[has_length]
    return {"id": ids, "parent": ending_at[point[0]]}


def without_node_numbers(start: Floats, end: Floats, columns: Columns, info: Info) -> tuple[Columns, Info]:
    """arbor's parents number nodes, which need not be counted as the cylinders are. The base has no row."""
    ids, parent = columns["id"], columns["parent"]
    stated, touched = rows_of(parent, ids), ids_by_touch(start, end)["parent"].astype(np.int64) - 1
    is_right = (stated >= 0) & (start == end[stated]).all(axis=1) & (stated != np.arange(len(ids)))
    moved, loose = ~is_right & (touched >= 0), np.flatnonzero(~is_right & (touched < 0))
    base = loose[start[loose, 2].argmin()] if loose.size else 0
    on_base = (parent == parent[base]) & (start == start[base]).all(axis=1)
    if 2 * len(loose) > len(ids) + 1:  # a model with gaps is not arbor's own
        return columns, info
    parent = np.where(moved, ids[touched], np.where(on_base, -1, parent))
    return columns | {"parent": parent}, info.repaired(RELINKED, int(moved.sum()))


def outward(start: Floats, end: Floats, columns: Columns, places: Places) -> tuple[Floats, Floats, Columns]:
    """TreeGraph's cylinders point at their parents, unless rTwig has turned them, and its base has no row."""
    parent = Hierarchy.of(columns["id"], columns["parent"], places).parent
    child = np.flatnonzero(parent >= 0)
    backward = np.abs(end[child] - start[parent[child]]).sum()
    if backward <= np.abs(start[child] - end[parent[child]]).sum():
        start, end = end, start
    bases = np.flatnonzero(parent < 0)
    on_base = columns["parent"] == columns["parent"][bases[start[bases, 2].argmin()]]
    marker = "" if columns["id"].dtype.kind == "U" else -1
    return start, end, columns | {"parent": np.where(on_base, marker, columns["parent"])}
