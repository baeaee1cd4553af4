"""Graphs as pairs of nodes: their pieces, spanning trees, shortest ways and cheapest rooted trees."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra, minimum_spanning_tree

from ._topology import Topology
from ._types import Floats, Ints, Mask
from ._vectors import least_of_each


def adjacency(edges: Ints, count: int, weight: Floats | None = None) -> "csr_array[np.float64]":
    values = np.ones(len(edges)) if weight is None else weight
    ends = edges.astype(np.int32)  # before 1.17, SciPy's spanning tree takes no wider indices
    return csr_array((values, (ends[:, 0], ends[:, 1])), shape=(count, count))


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


def shortest_paths(a: Ints, b: Ints, length: Floats, root: int) -> Ints:
    """Each node's parent on its shortest way to the root, along the undirected edges a–b."""
    count = int(max(a.max(), b.max())) + 1
    graph = csr_array((length + 1e-12, (a, b)), shape=(count, count))
    parent = dijkstra(graph, directed=False, indices=[root], return_predecessors=True, min_only=True)[1]
    return np.maximum(parent, -1).astype(np.int64)


def cheapest_arborescence(parent: Ints, child: Ints, cost: Floats, root: int) -> Ints:
    """The arcs chosen, by the method of Chu, Liu and Edmonds. The root must be able to reach every node."""
    arcs = np.flatnonzero((child != root) & (child != parent))
    if not len(arcs):
        return arcs
    total = len(cost)
    count = int(max(parent.max(), child.max())) + 1
    parent, child, cost = parent[arcs], child[arcs], cost[arcs]
    group, rounds = np.arange(count), []
    target = np.zeros(total, dtype=np.int64)
    target[arcs] = child
    while True:
        best = least_of_each(child, cost)
        rounds.append((arcs[best], group))
        graph = csr_array((np.ones(len(best)), (parent[best], child[best])), shape=(count, count))
        fewer, labels = connected_components(graph, connection="strong")
        merged = labels.astype(np.int64)
        if fewer == count:
            break
        # Each cycle becomes one node; an arc into it costs what it adds to the arc it would replace.
        paid = np.zeros(count)
        paid[child[best]] = cost[best]
        outer = merged[parent] != merged[child]
        arcs, cost = arcs[outer], (cost - paid[child])[outer]
        parent, child, group, count = merged[parent[outer]], merged[child[outer]], merged[group], fewer

    chosen = np.zeros(0, dtype=np.int64)
    for best, group in reversed(rounds):
        entered = np.zeros(len(group), dtype=bool)
        entered[group[target[chosen]]] = True
        chosen = np.concatenate([chosen, best[~entered[group[target[best]]]]])
    return chosen


def heaviest_paths(parent: Ints, weight: Floats) -> tuple[Ints, Mask]:
    """A forest as paths that follow the heavier side of each fork: its nodes in order, and the starts."""
    topology = Topology(parent)
    heir = np.zeros(len(parent), dtype=bool)
    heir[least_of_each(parent, -topology.subtree_sum(weight))] = True
    heir &= parent >= 0
    order = np.lexsort((topology.path_sum(np.ones(len(parent))), topology.nearest_marked(~heir)))
    return order, ~heir[order]


def nearest_others(xyz: Floats, piece: Ints, asking: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Batches of asking nodes, a node of another piece for each, and its distance. The nearest is among them.

    Any two pieces differ in some bit of their numbers, so each meets its nearest in one of the splits.
    """
    from scipy.spatial import KDTree

    for bit in range(int(piece.max()).bit_length()):
        for side in (0, 1):
            is_here = (piece >> bit) & 1 == side
            here, there = asking[is_here[asking]], np.flatnonzero(~is_here)
            distance, nearest = map(np.asarray, KDTree(xyz[there]).query(xyz[here]))
            yield here, there[nearest], distance
