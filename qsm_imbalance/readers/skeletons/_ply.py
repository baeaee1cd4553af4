"""PLY files with edges."""

from collections import defaultdict
from functools import partial

import numpy as np

from ..._errors import InputError
from ..._files._ply_reading import is_ply, read_header, read_rows
from ..._files._roles import field_key, size_field
from ..._files._source import Source
from ..._info import Info
from ..._types import Columns, Floats
from ..._vectors import as_floats
from .._graph import Graph, stated_root, tree_from_graph
from .._reader import Model, ModelOptions, Reader

_ENDS = (("vertex1", "vertex2"), ("v1", "v2"), ("source", "target"), ("start", "end"), ("from", "to"))


def _has_edges(source: Source) -> bool:
    return is_ply(source) and read_header(source).count("edge") > 0


def read_ply(source: Source, options: ModelOptions) -> list[Model]:
    header = read_header(source)
    axes = header.axes
    runs = defaultdict(list)
    for element, rows in read_rows(source, header, ["vertex", "edge"]):
        runs[element].append(rows)
    if not (runs["vertex"] and runs["edge"]):
        raise InputError("its PLY header gives the edges no vertices. Export the file again.")
    pairs = [_pairs(rows) for rows in runs["edge"]]
    edge_radius = _radii(runs["edge"], header.elements["edge"].scalars)
    if edge_radius is not None:
        per_row = np.concatenate([np.full(len(run), run.shape[1]) for run in pairs])
        edge_radius = np.repeat(edge_radius, per_row)
    graph = Graph(
        xyz=np.concatenate(
            [np.column_stack([as_floats(rows[axis]) for axis in axes]) for rows in runs["vertex"]]
        ),
        edges=np.concatenate([run.reshape(-1, 2) for run in pairs]),
        radius=_radii(runs["vertex"], header.elements["vertex"].scalars),
        edge_radius=edge_radius,
        root=stated_root(header.comments),
    )
    return [Model(partial(tree_from_graph, graph, options, Info()))]


def _pairs(rows: Columns) -> Floats:
    """Rows × edges × 2: a list of more than two vertices is a polyline."""
    scalars = {field_key(name): values for name, values in rows.items() if values.ndim == 1}
    lines = [
        *(np.column_stack([scalars[a], scalars[b]]) for a, b in _ENDS if scalars.keys() >= {a, b}),
        *(values for values in rows.values() if values.ndim == 2),
    ]
    if not lines:
        raise InputError("its edges have neither vertex1 and vertex2 nor a list of vertices. Rename them.")
    return as_floats(np.stack([lines[0][:, :-1], lines[0][:, 1:]], axis=-1))


def _radii(runs: list[Columns], names: list[str]) -> Floats | None:
    size = size_field(names)
    return None if size is None else size.radii(np.concatenate([rows[size.name] for rows in runs]))


READERS = (Reader("ply", "PLY skeletons with edges", _has_edges, read_ply),)
