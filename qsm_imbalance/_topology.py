"""Sums up and down a rooted tree, in linear time and without recursion."""

from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import spsolve_triangular

from ._types import Floats, Ints, Mask


class Topology:
    """The links of a forest, where `parent` is −1 at each root.

    With parents ordered before their children, "add each node to its parent" is a triangular system. SciPy
    solves that in one compiled pass, and only ever adds, so a twig keeps its digits beside a trunk.
    """

    def __init__(self, parent: Ints) -> None:
        self.parent = parent
        self._presorted = bool((parent < np.arange(len(parent))).all())

    @cached_property
    def order(self) -> Ints:
        """Every node that a root reaches, parents first."""
        count = len(self.parent)
        if self._presorted:
            return np.arange(count)
        from scipy.sparse.csgraph import breadth_first_order

        above = np.where(self.parent < 0, count, self.parent)
        graph = csr_array((np.ones(count), (above, np.arange(count))), shape=(count + 1, count + 1))
        return breadth_first_order(graph, count, return_predecessors=False)[1:].astype(np.int64)

    def cycle(self) -> list[int]:
        """The nodes of one cycle; empty if there is none."""
        if len(self.order) == len(self.parent):
            return []
        reached = np.zeros(len(self.parent), dtype=bool)
        reached[self.order] = True
        node, visited = int(reached.argmin()), dict[int, int]()
        while node not in visited:
            visited[node] = len(visited)
            node = int(self.parent[node])
        return list(visited)[visited[node] :]

    @cached_property
    def child_count(self) -> Ints:
        return np.bincount(self.parent + 1, minlength=len(self.parent) + 1)[1:]

    def subtree_sum(self, values: Floats) -> Floats:
        """For each node, the sum of `values` (n or n × k) over it and its descendants."""
        return self._solve(self._system, values, upward=True)

    def path_sum(self, values: Floats, restart: Mask | None = None) -> Floats:
        """For each node, the sum of `values` from its root, or the nearest `restart` above it, down to it."""
        system = self._system if restart is None else self._build_system(restart)
        return self._solve(system, values, upward=False)

    def nearest_marked(self, marked: Mask) -> Ints:
        """For each node, itself or its nearest ancestor that is marked or a root."""
        own = np.where(marked | (self.parent < 0), np.arange(len(marked)), 0.0)
        return self.path_sum(own, restart=marked).astype(np.int64)

    def preorder(self) -> tuple[Ints, Ints]:
        """Each node's depth-first position and subtree size: a subtree is one range of positions."""
        size = self.subtree_sum(np.ones(len(self.parent))).astype(np.int64)
        sisters = np.argsort(self.parent, kind="stable")
        before = np.cumsum(size[sisters]) - size[sisters]
        eldest = np.searchsorted(self.parent[sisters], self.parent[sisters])
        step = (self.parent >= 0).astype(np.float64)
        step[sisters] += before - before[eldest]
        return self.path_sum(step).astype(np.int64), size

    @cached_property
    def position(self) -> Ints:
        """Each node's place in `order`, and a last entry that maps −1 to itself."""
        position = np.full(len(self.parent) + 1, -1)
        position[self.order] = np.arange(len(self.parent))
        return position

    @cached_property
    def _system(self) -> "csc_array[np.float64]":
        return self._build_system(None)

    def _build_system(self, cut: Mask | None) -> "csc_array[np.float64]":
        count = len(self.parent)
        above = self.parent if cut is None else np.where(cut, -1, self.parent)
        if not self._presorted:
            above = self.position[above[self.order]]
        rows = np.empty((count, 2), dtype=np.int32)
        rows[:, 0], rows[:, 1] = above, np.arange(count)
        present = rows.ravel() >= 0
        starts = np.zeros(count + 1, dtype=np.int32)
        np.cumsum(1 + (above >= 0), out=starts[1:])
        entries = np.tile([-1.0, 1.0], count)[present]
        return csc_array((entries, rows.ravel()[present], starts), shape=(count, count))

    def _solve(self, system: "csc_array[np.float64]", values: Floats, *, upward: bool) -> Floats:
        ordered = values if self._presorted else values.T.take(self.order, axis=-1).T
        matrix = system if upward else system.T
        sums: Floats = spsolve_triangular(matrix, ordered, lower=not upward, unit_diagonal=True)
        return sums if self._presorted else sums.T.take(self.position[:-1], axis=-1).T
