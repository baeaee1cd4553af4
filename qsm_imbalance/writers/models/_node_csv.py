"""This package's own table: a row for each node, with every digit."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._types import KEPT_ATTRIBUTES, Columns
from ...tree import Tree
from ._writer import Writer, lost_labels, settings

_VERSION = 1
_ROWS_AT_ONCE = 50_000


def _write(tree: Tree, path: Path) -> Iterable[str]:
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
    columns |= {name: _inert(tree.attributes[name]) for name in KEPT_ATTRIBUTES if name in tree.attributes}
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write(f"# qsm-imbalance node CSV version={_VERSION} nodes={len(tree)} {settings(tree)}\n")
        table = csv.writer(file, lineterminator="\n")
        table.writerow(columns)
        for first in range(0, len(tree), _ROWS_AT_ONCE):
            cells = (values[first : first + _ROWS_AT_ONCE].tolist() for values in columns.values())
            table.writerows(zip(*cells, strict=True))
    return lost_labels(tree, KEPT_ATTRIBUTES)


def _inert(values: NDArray[Any]) -> NDArray[Any]:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if values.dtype.kind not in "UO":
        return values
    texts = values.astype(str)
    return np.where(np.isin(texts.astype("U1"), [*"=+-@\t\r"]), np.strings.add("'", texts), texts)


WRITER = Writer("node_csv", ".csv", "this package's node table, which keeps every score", _write)
