"""Newick: the branching and the lengths, for programs that measure the balance of plain trees."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...tree import Tree
from ._writer import Writer


def to_newick(tree: Tree) -> str:
    """The tree in Newick notation. Nodes are named by their numbers (n0, n1, ...), as in `node_table`.

    For forks and tips alone, with the lengths along the wood, pass `topology(tree)`.
    """
    position, size = (values.tolist() for values in tree._topology.preorder())
    parent, length = tree.parent.tolist(), tree.attributes.get("path_length", tree.length).tolist()
    parts = []
    for node in np.argsort(position).tolist():
        if size[node] > 1:
            parts.append("(")
            continue
        parts.append(f"n{node}:{length[node]}")
        after = position[node] + 1
        while (node := parent[node]) >= 0 and position[node] + size[node] == after:
            parts.append(f")n{node}:{length[node]}" if parent[node] >= 0 else f")n{node}")
        parts.append("," if node >= 0 else ";")
    return "".join(parts)


def _write(tree: Tree, path: Path) -> Iterable[str]:
    path.write_bytes(f"{to_newick(tree)}\n".encode("ascii"))
    return ["Newick keeps only the branching and the lengths, so the file cannot be scored."]


WRITER = Writer("newick", ".nwk", "Newick, with branching and lengths only", _write)
