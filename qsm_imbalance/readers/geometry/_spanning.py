"""From any set of edges to those of one tree: cycles are opened, and pieces welded or linked."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from ..._types import Floats, Ints

# A chain usually starts at its fork, so its other end must be this much nearer to be taken for the base.
_TIP_PENALTY = 4


def adjacency(edges: Ints, count: int, weight: Floats | None = None) -> "csr_array[np.float64]":
    values = np.ones(len(edges)) if weight is None else weight
    return csr_array((values, (edges[:, 0], edges[:, 1])), shape=(count, count))


def pieces(edges: Ints, count: int) -> Ints:
    """Each node's piece, numbered from 0."""
    return connected_components(adjacency(edges, count), directed=False)[1].astype(np.int64)


def parents(edges: Ints, count: int, root: int) -> Ints:
    """Each node's neighbor towards the root; −1 at the root and beyond its reach."""
    above = breadth_first_order(adjacency(edges, count), root, directed=False)[1]
    return np.maximum(above, -1).astype(np.int64)


def distinct(edges: Ints, count: int) -> Ints:
    """The rows of the first edge between each two different nodes."""
    rows = np.unique(edges.min(axis=1) * count + edges.max(axis=1), return_index=True)[1]
    return np.sort(rows[edges[rows, 0] != edges[rows, 1]])


def spanning(edges: Ints, count: int, cost: Floats) -> Ints:
    """The rows of the cheapest edges that connect all that these connect. Earlier rows win ties."""
    order = np.argsort(cost, kind="stable")
    order = order[distinct(edges[order], count)]
    ranks = minimum_spanning_tree(adjacency(edges[order], count, np.arange(1.0, len(order) + 1))).data
    return np.sort(order[ranks.astype(np.int64) - 1])


def welded(xyz: Floats, radius: Floats | None, edges: Ints) -> Ints:
    """For each node, the one that stands for it: an earlier one at the same place, if that joins two pieces.

    Nodes that merely coincide within what is connected already stay apart, since joining them makes cycles.
    """
    piece, nodes = pieces(edges, len(xyz)), np.arange(len(xyz))
    if not piece.any():
        return nodes
    places = [xyz] if radius is None else [np.column_stack([xyz, radius]), xyz]
    pairs = np.concatenate([np.column_stack([nodes, _first_equal(rows)]) for rows in places])
    # AdTree starts each branch with a copy of its fork, radius included. Those come first.
    is_start = np.zeros(len(xyz), dtype=bool)
    is_start[np.unique(piece, return_index=True)[1]] = True
    pairs = pairs[spanning(piece[pairs], int(piece.max()) + 1, 1.0 * ~is_start[pairs[:, 0]])]
    group = pieces(pairs, len(xyz))
    return np.unique(group, return_index=True)[1][group]


def _first_equal(rows: Floats) -> Ints:
    _, first, group = np.unique(rows + 0.0, axis=0, return_index=True, return_inverse=True)
    return first[group.ravel()]


def links(xyz: Floats, edges: Ints) -> Ints:
    """The shortest links that join all pieces, each from a piece's end to the nearest node of another."""
    piece = pieces(edges, len(xyz))
    if not piece.any():
        return np.zeros((0, 2), dtype=np.int64)
    from scipy.spatial import KDTree

    ends = np.flatnonzero(np.bincount(edges.ravel(), minlength=len(xyz)) <= 1)
    # Any two pieces differ in some bit of their numbers, so these searches meet each end's nearest neighbor.
    sides = [piece >> bit & 1 == 1 for bit in range(int(piece.max()).bit_length())]
    found = []
    for side in [*sides, *np.logical_not(sides)]:
        asking, others = ends[side[ends]], np.flatnonzero(~side)
        found.append(np.column_stack([asking, others[KDTree(xyz[others]).query(xyz[asking])[1]]]))
    largest = np.flatnonzero(piece == np.bincount(piece).argmax())
    found.append(np.column_stack([ends, largest[KDTree(xyz[largest]).query(xyz[ends])[1]]]))
    pairs = np.concatenate(found)
    cost = np.linalg.norm(xyz[pairs[:, 0]] - xyz[pairs[:, 1]], axis=1)
    if (edges[:, 1] == edges[:, 0] + 1).all():
        cost[np.isin(pairs[:, 0], edges[:, 1])] *= _TIP_PENALTY
    return pairs[spanning(piece[pairs], int(piece.max()) + 1, cost)]
