"""Formats that keep every score: our node CSV, and phylo3D."""

import csv
import gzip
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._types import KEPT_ATTRIBUTES, Columns
from ...tree import Tree
from .._table import inert
from ._writer import Writer, lost_labels, settings

_VERSION = 1
_ROWS_AT_ONCE = 50_000


def _write_node_csv(tree: Tree, path: Path) -> Iterable[str]:
    columns: Columns = {
        "id": np.arange(len(tree)),
        "parent": tree.parent,
        **dict(zip("xyz", tree.xyz.T, strict=True)),
        "radius": tree.radius,
        "volume": tree.volume,
        "link": tree.link.astype(np.int8),
    }
    if (density := tree._density) is not None:
        columns["density"] = density
    columns |= {name: _cells(tree.attributes[name]) for name in KEPT_ATTRIBUTES if name in tree.attributes}
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write(f"# qsm-imbalance node CSV version={_VERSION} nodes={len(tree)} {settings(tree)}\n")
        table = csv.writer(file, lineterminator="\n")
        table.writerow(columns)
        for first in range(0, len(tree), _ROWS_AT_ONCE):
            cells = (values[first : first + _ROWS_AT_ONCE].tolist() for values in columns.values())
            table.writerows(zip(*cells, strict=True))
    return lost_labels(tree, KEPT_ATTRIBUTES)


def _cells(values: NDArray[Any]) -> NDArray[Any]:
    is_text = values.dtype.kind in "UO"
    return np.array([inert(text) for text in values.astype(str).tolist()]) if is_text else values


NODE_CSV = Writer("node_csv", ".csv", "this package's node table, which keeps every score", _write_node_csv)


def _write_phylo3d(tree: Tree, path: Path) -> Iterable[str]:
    from rdata.conversion import convert_python_to_r_data
    from rdata.unparser import unparse_data

    stored = convert_python_to_r_data(_elements(tree))
    # The converter has no way to give a list a class.
    stored.object.attributes = _with_class(stored.object.attributes)
    stored.object.info.object = True
    path.write_bytes(gzip.compress(unparse_data(stored), compresslevel=4, mtime=0))
    losses = list(lost_labels(tree, KEPT_ATTRIBUTES))
    if not tree.count_links and tree.link.any():
        losses.append("treeDbalance will count the links in its indices by length; this package will not.")
    return losses


def _elements(tree: Tree) -> dict[str, Any]:
    child = np.flatnonzero(tree.parent >= 0)
    tips = int((tree._topology.child_count == 0).sum())
    per_edge: Columns = {"weight": tree.weight, "length": tree.length, "diam": 2 * tree.radius}
    per_edge["type"] = np.full(len(tree), "d")
    if tree._density is not None:
        per_edge["volume"] = tree.volume
    if tree.link.any():
        per_edge["link"] = tree.link
    for name in KEPT_ATTRIBUTES:
        if (values := tree.attributes.get(name)) is not None:
            is_number = values.dtype.kind in "fiub"
            per_edge[name.removeprefix("edge_")] = values.astype(np.float64 if is_number else str)
    return {
        "edge": np.column_stack([tree.parent[child], child]).astype(np.int32) + 1,
        "tip.label": np.full(tips, ""),
        "Nnode": len(tree) - tips,
        "node.coord": np.array(tree.xyz),
        **{f"edge.{name}": values[child] for name, values in per_edge.items()},
        "qsm.imbalance": settings(tree),
    }


def _with_class(attributes: Any) -> Any:
    from rdata.conversion import convert_python_to_r_object
    from rdata.conversion.to_r import build_r_list, build_r_object
    from rdata.parser import RObjectType

    word = convert_python_to_r_object("class").value[0]
    pair = (build_r_object(RObjectType.SYM, value=word), convert_python_to_r_object("phylo3D"))
    return build_r_list([(attributes.tag, attributes.value[0]), pair])


PHYLO3D = Writer("phylo3d", ".rds", "treeDbalance's phylo3D for R, which keeps every score", _write_phylo3d)
