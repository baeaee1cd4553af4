"""MTG as PlantScan3D writes it: a row for each node, whose depth is the column that its code stands in."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from ..._errors import InputError
from ..._files._layout import is_blank, is_comment, number
from ..._files._roles import plain_names
from ..._files._source import Source
from ..._info import Info
from ..._topology import Topology
from ...tree import Tree
from .._builders import Nodes, tree_from_nodes
from .._forest import Hierarchy, Places
from .._reader import Model, ModelOptions, Reader

_CODE = re.compile(r"(\^?)([/<+])[A-Za-z]\d*")
_WAY_OUT = "Only MTGs with one node a row and XX, YY and ZZ are read. Export the nodes as a table."


def _is_mtg(source: Source) -> bool:
    return any(re.match(r"\s*CODE\s*:\s*FORM-", line) for line in source._first_lines[:50])


def _read(source: Source, options: ModelOptions) -> Iterator[Model]:
    lines = ((at, line) for at, line in source._lines() if not (is_blank(line) or is_comment(line)))
    header = next((line for _, line in lines if line.startswith(("ENTITY-CODE", "TOPO"))), "")
    names = plain_names(header.split("\t"))
    if not {"xx", "yy", "zz"} <= set(names):
        raise InputError(f"it has no coordinates, or is cut off. {_WAY_OUT}")
    columns = [names.index(name) for name in ("xx", "yy", "zz", "radius") if name in names]
    plants: list[list[tuple[int, str]]] = []
    for at, line in lines:
        if line.startswith("/") or not plants:
            plants.append([])
        plants[-1].append((at, line))
    return (Model(partial(_build, rows, columns, options)) for rows in plants)


def _build(rows: list[tuple[int, str]], columns: list[int], options: ModelOptions) -> Tree:
    latest: dict[int, int] = {}  # by depth, the line of the last node
    table = []
    for at, line in rows:
        cells, depth = line.split("\t"), len(line) - len(line.lstrip("\t"))
        code = _CODE.fullmatch(cells[depth].strip())
        if code is None:
            raise InputError(f"line {at}: the code '{cells[depth][:40]}' is not a single node. {_WAY_OUT}")
        parent = latest.get(depth if code[1] else depth - 1, -1)
        written = [cells[column] if column < len(cells) else "" for column in columns]
        if line.startswith("/") and not "".join(written).strip():
            continue  # the plant itself
        try:
            table.append([at, parent, *(number(cell, "point", certain=False) for cell in written)])
        except ValueError as problem:
            raise InputError(f"line {at}: a value {problem}.") from None
        latest[depth] = at
    values = np.array(table).reshape(-1, 2 + len(columns))
    hierarchy = Hierarchy.of(values[:, 0], values[:, 1], Places("line", values[:, 0].astype(np.int64)))
    radius, info = None, Info()
    if len(columns) > 3 and (known := ~np.isnan(values[:, 5])).any():
        # Nodes that were added by hand have no radius.
        radius = values[Topology(hierarchy.parent).nearest_marked(known), 5]
        info = info.repaired("missing radii taken from the parent", int((~known).sum()))
    nodes = Nodes(xyz=values[:, 2:5], hierarchy=hierarchy, radius=radius, cones=True)
    return tree_from_nodes(nodes, options, info)


READERS = (Reader("mtg", "PlantScan3D's MTG", _is_mtg, _read),)
