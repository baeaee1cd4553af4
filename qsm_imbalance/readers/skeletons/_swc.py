"""SWC: rows of id, type, x, y, z, radius and parent, with a radius at each node."""

from functools import partial

import numpy as np

from ..._errors import InputError
from ..._files._roles import plain_names
from ..._files._source import Source
from ..._files._text_table import layout_of, read_columns
from ..._info import Info
from .._builders import Nodes, tree_from_nodes
from .._forest import Hierarchy, Places
from .._reader import Model, ModelOptions, Reader
from ..tables._dialects import table_format

_COLUMNS = {"id": 0, "x": 2, "y": 3, "z": 4, "radius": 5, "parent": 6}
_WIDTH = 7
_TYPE_NAMES = ("type", "t", "label", "structure", "structureidentifier", "structureid", "typeid")


def _is_swc(source: Source) -> bool:
    layout = source._layout
    if layout is None:
        return False
    if table_format(layout.header):
        names = plain_names(layout.header)
        in_order = len(names) >= _WIDTH and names[2].startswith("x") and names[6].startswith("p")
        return in_order and (source._suffix == ".swc" or (len(names) == _WIDTH and names[1] in _TYPE_NAMES))
    if source._suffix == ".swc":
        return True
    if layout.width != _WIDTH:
        return False
    ids, kinds, parents = layout.numbers[:, [0, 1, 6]].T
    are_ids = (np.concatenate([ids, kinds, parents]) % 1 == 0).all() and len(set(ids)) == len(ids)
    return bool(are_ids and (parents == -1).any() and np.isin(parents, ids).any())


def _read(source: Source, options: ModelOptions) -> list[Model]:
    if (width := layout_of(source).width) < _WIDTH:
        raise InputError(
            f"SWC has the columns id, type, x, y, z, radius and parent, not {width}. Export it again."
        )
    columns, lines = read_columns(source, _COLUMNS, decimal=options.decimal)
    nodes = Nodes(
        xyz=np.column_stack([columns[axis] for axis in "xyz"]),
        hierarchy=Hierarchy.of(columns["id"], columns["parent"], Places("line", lines)),
        radius=columns["radius"] if columns["radius"].any() else None,
        cones=True,
    )
    return [Model(partial(tree_from_nodes, nodes, options, Info()))]


READERS = (Reader("swc", "SWC nodes with radii", _is_swc, _read),)
