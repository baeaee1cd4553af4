"""treeDbalance's phylo3D: a list of edges between numbered nodes, with a weight on each edge."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._info import Info
from .._types import KEPT_ATTRIBUTES, Ints
from ..tree import Tree
from ._forest import labels
from ._hierarchy import Hierarchy, Places
from ._nodes import Nodes, tree_from_nodes
from ._options import ReadOptions
from ._own_files import with_settings
from ._r_data import RList


def is_phylo3d(value: RList) -> bool:
    return "phylo3D" in value.classes or {"edge", "node.coord"} <= set(value.names)


def phylo3d_tree(stored: RList, options: ReadOptions) -> Tree:
    xyz, edges = _matrix(stored, "node.coord", (2, 3)), _matrix(stored, "edge", (2,))
    child = _children(edges, len(xyz))
    # The root has no edge, and borrows the labels of the first.
    row = np.zeros(len(xyz), dtype=np.int64)
    row[child] = np.arange(len(child))
    has_edge = np.isin(np.arange(len(xyz)), child)

    def per_edge(name: str, *, numeric: bool = True) -> NDArray[Any] | None:
        values = stored.get(f"edge.{name}")
        if values is None:
            return None
        if not isinstance(values, np.ndarray) or values.size not in (1, len(child)):
            raise InputError(f"edge.{name} needs one value for each of the {len(child)} edges. Correct it.")
        if numeric and values.dtype.kind != "f":
            raise InputError(f"edge.{name} holds text. Convert it with as.numeric().")
        spread = np.broadcast_to(values.ravel(), len(child))[row]
        return spread if values.dtype.kind == "f" else spread.astype(str)

    weight, volume, diameter, link = map(per_edge, ("weight", "volume", "diam", "link"))
    if weight is None and diameter is None:
        raise InputError("it has neither edge.weight nor edge.diam. Add one of them in R.")
    density = None
    if volume is not None and weight is not None:
        density = np.divide(weight, volume, out=np.zeros(len(xyz)), where=volume > 0)
    extras = {name: per_edge(name.removeprefix("edge_"), numeric=False) for name in KEPT_ATTRIBUTES}
    ids = np.arange(len(xyz)) + 1.0
    nodes = Nodes(
        xyz=xyz if xyz.shape[1] == 3 else np.insert(xyz, 1, 0.0, axis=1),
        hierarchy=Hierarchy.of(ids, np.where(has_edge, edges[row, 0], -1), Places("node", ids.astype(int))),
        radius=None if diameter is None else diameter / 2,
        volume=weight if volume is None else volume,
        density=density,
        link=None if link is None else link > 0,
        attributes={"source_id": np.where(has_edge, row + 1, 0)} | labels(**extras),
    )
    settings = stored.get("qsm.imbalance")
    written = " ".join(map(str, settings.ravel())) if isinstance(settings, np.ndarray) else ""
    info = replace(with_settings(Info(), written), format="phylo3d")
    return tree_from_nodes(nodes, options, info)


def _matrix(stored: RList, name: str, widths: tuple[int, ...]) -> NDArray[Any]:
    values = stored.get(name)
    if isinstance(values, RList) and len({np.shape(column) for column in values.values}) == 1:
        values = np.array(values.values).T
    if not (
        isinstance(values, np.ndarray)
        and values.dtype.kind == "f"
        and values.ndim == 2
        and values.shape[1] in widths
        and len(values)
    ):
        raise InputError(f"a phylo3D needs '{name}', a matrix of numbers with {widths[-1]} columns. Add it.")
    return values


def _children(edges: NDArray[Any], count: int) -> Ints:
    places = Places("edge", np.arange(len(edges)) + 1)
    if (bad := np.flatnonzero(~np.isin(edges, np.arange(count) + 1).all(axis=1))).size:
        raise InputError(f"{places(bad)}: nodes must be numbered 1 to {count}, like the rows of node.coord.")
    child = edges[:, 1].astype(np.int64) - 1
    if (shared := np.flatnonzero(np.bincount(child)[child] > 1)).size:
        raise InputError(
            f"{places(shared)} end at the same node. Each row of 'edge' must be: parent, then child."
        )
    return child
