"""The cheapest way to give every node of a directed graph one parent, without cycles."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from .._types import Floats, Ints
from ._strands import least_of_each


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
