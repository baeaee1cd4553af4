"""Formats that keep less than the whole tree: SWC, PLY and OBJ skeletons, and Newick."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._files._ply_writing import SIGNATURE, PlyWriter
from ..._types import Floats, Ints
from ...tree import Tree
from ._writer import Writer, lost_labels, lost_weights, volume_radius

_TITLE = f"skeleton {SIGNATURE}; the first node is the root"


def _write_swc(tree: Tree, path: Path) -> Iterable[str]:
    xyz, parent, radius = _stepped(tree)
    rows = zip(xyz.tolist(), radius.tolist(), np.where(parent < 0, -1, parent + 1).tolist(), strict=True)
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(f"# SWC {_TITLE}\n# id type x y z radius parent\n")
        file.writelines(f"{n} 0 {x} {y} {z} {r} {above}\n" for n, ((x, y, z), r, above) in enumerate(rows, 1))
    if not tree.info.has_volume:
        yield "The radii are only relative, but SWC cannot say so: do not take a volume from this file."
    yield from _losses(tree, len(xyz))


def _write_ply(tree: Tree, path: Path) -> Iterable[str]:
    if tree.info.has_volume:
        xyz, parent, radius = _stepped(tree)
        vertices = _records(x=xyz[:, 0], y=xyz[:, 1], z=xyz[:, 2], radius=radius)
    else:
        xyz, parent, _ = _root_first(tree.xyz, tree.parent, tree._topology.order)
        vertices = _records(x=xyz[:, 0], y=xyz[:, 1], z=xyz[:, 2])
        yield "The radii are only relative, so they are left out."
    ends = np.array([parent[1:], np.arange(1, len(xyz))], dtype=np.int32)
    with PlyWriter(path) as ply:
        ply.comments[:] = [_TITLE]
        ply.add("vertex", vertices)
        ply.add("edge", _records(vertex1=ends[0], vertex2=ends[1]))
    yield from _losses(tree, len(xyz))


def _records(**fields: NDArray[Any]) -> NDArray[np.void]:
    return np.rec.fromarrays(fields.values(), dtype=[(name, values.dtype) for name, values in fields.items()])


def _write_obj(tree: Tree, path: Path) -> Iterable[str]:
    xyz, parent, _ = _root_first(tree.xyz, tree.parent, tree._topology.order)
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(f"# {_TITLE}\n")
        file.writelines(f"v {x} {y} {z}\n" for x, y, z in xyz.tolist())
        file.writelines(f"l {above + 1} {node}\n" for node, above in enumerate(parent[1:].tolist(), 2))
    yield "OBJ lines have no radii, so the weights, and with them the scores, are not kept."
    yield from _losses(tree, len(xyz))


def _stepped(tree: Tree) -> tuple[Floats, Ints, Floats]:
    """Nodes with radii whose cones have the edges' volumes: where the radius steps, a node is doubled."""
    radius = volume_radius(tree.volume, tree.length, tree.radius)
    radius[tree.root] = radius[tree.parent == tree.root].max()
    steps = np.flatnonzero((tree.parent >= 0) & (radius != radius[tree.parent]))
    twin = np.full(len(tree), -1)
    twin[steps] = len(tree) + np.arange(len(steps))
    parent = np.concatenate([np.where(twin < 0, tree.parent, twin), tree.parent[steps]])
    order = np.column_stack([twin[tree._topology.order], tree._topology.order]).ravel()
    xyz, parent, order = _root_first(
        np.vstack([tree.xyz, tree.xyz[tree.parent[steps]]]), parent, order[order >= 0]
    )
    return xyz, parent, np.concatenate([radius, radius[steps]])[order]


def _root_first(xyz: Floats, parent: Ints, order: Ints) -> tuple[Floats, Ints, Ints]:
    position = np.append(np.argsort(order), -1)
    return xyz[order], position[parent[order]], order


def _losses(tree: Tree, written_nodes: int) -> Iterator[str]:
    if doubled := written_nodes - len(tree):
        yield f"This format has radii at nodes, so {doubled:,} were doubled to keep each edge's volume."
    if tree.link.any():
        counted = "the length" if tree.count_links else "the length and the _l indices"
        yield f"Links become ordinary edges, which count in {counted}."
    yield from lost_weights(tree)
    yield from lost_labels(tree)


def to_newick(tree: Tree) -> str:
    """The tree in Newick notation. Nodes are named by their numbers (n0, n1, ...), as in `node_table`.

    For forks and tips alone, with the lengths along the wood, pass `topology(tree)`.

    >>> qi.to_newick(qi.Tree([(0, 0, 0), (0, 0, 2)], parent=[-1, 0], radius=0.1))
    '(n1:2.0)n0;'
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


def _write_newick(tree: Tree, path: Path) -> Iterable[str]:
    path.write_bytes(f"{to_newick(tree)}\n".encode("ascii"))
    return ["Newick keeps only the branching and the lengths, so the file cannot be scored."]


WRITERS = (
    Writer("swc", ".swc", "SWC nodes with radii", _write_swc),
    Writer("ply_skeleton", ".ply", "a PLY of vertices with radii, and edges", _write_ply),
    Writer("obj_skeleton", ".obj", "OBJ lines, without radii", _write_obj),
    Writer("newick", ".nwk", "Newick, with branching and lengths only", _write_newick),
)
