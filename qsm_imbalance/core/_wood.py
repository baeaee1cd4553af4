"""A tree as cylinders, in a stem and branches: the form in which the standard metrics are defined."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._axes import unit_axis
from .._topology import Topology
from .._types import Floats, Ints, Mask
from .._vectors import dot, norm, sums, unit
from ..tree import Tree
from ._branches import branch_labels


@dataclass(frozen=True)
class Wood:
    """Links are left out, and a cylinder of the file is one again, however it was split."""

    tree: Tree
    first_edge: Ints
    last_edge: Ints
    length: Floats
    volume: Floats
    of_node: Ints
    """The cylinder on which each node lies; −1 for none."""

    @classmethod
    def of(cls, tree: Tree) -> Self:
        is_wood = (tree.parent >= 0) & ~tree.link
        continues = _continuing_edges(tree, is_wood)
        first = np.flatnonzero(is_wood & ~continues)
        of_node = np.full(len(tree), -1)
        of_node[first] = np.arange(len(first))
        if continues.any():
            of_node = of_node[tree._topology.nearest_marked(~continues)]
        ends = is_wood.copy()
        ends[tree.parent[continues]] = False
        last = np.empty_like(first)
        last[of_node[ends]] = np.flatnonzero(ends)
        length, volume = (sums(of_node[is_wood], v[is_wood], len(first)) for v in (tree.length, tree.volume))
        return cls(tree, first, last, length, volume, of_node)

    @cached_property
    def start(self) -> Floats:
        return self.tree.xyz.take(self.tree.parent[self.first_edge], axis=0)

    @cached_property
    def end(self) -> Floats:
        return self.tree.xyz.take(self.last_edge, axis=0)

    @cached_property
    def radius(self) -> Floats:
        """NaN where the radii are only relative."""
        return self.tree.radius[self.first_edge] * (1 if self.tree.info.has_volume else np.nan)

    @cached_property
    def up(self) -> Floats:
        return unit_axis(self.tree.info.growth_axis)

    def axis(self, rows: Ints) -> Floats:
        return unit(self.end[rows] - self.start[rows])

    def height(self, xyz: Floats) -> Floats:
        return dot(xyz - self.tree.xyz[self.tree.root], self.up)

    @cached_property
    def is_added(self) -> Mask:
        """TreeQSM made it up to fill a gap."""
        added: Mask = np.equal(
            self.tree.attributes.get("_added", np.zeros(len(self.tree)))[self.first_edge], 1
        )
        return added

    @cached_property
    def _joined_to(self) -> Ints:
        """The cylinder to which the tree's edges lead back from each; −1 for the first."""
        tree, own = self.tree, np.arange(len(self.first_edge))
        node = tree.parent[self.first_edge]
        # The root, and the end of a link, belong to the cylinder of lowest order that starts there.
        owner, starting = np.append(self.of_node, -1), np.flatnonzero(self.of_node[node] < 0)
        starting = starting[np.argsort(self._labels[1][starting], kind="stable")]
        nodes, first = np.unique(node[starting], return_index=True)
        owner[nodes] = starting[first]
        if (owner[:-1] < 0).any():
            owner[:-1] = owner[tree._topology.nearest_marked(owner[:-1] >= 0)]
        return owner[np.where(owner[node] == own, tree.parent[node], node)]

    @cached_property
    def parent(self) -> Ints:
        """The cylinder from which each grows; −1 for the first, and for those that are detached."""
        tree, parent = self.tree, self._joined_to.copy()
        if "_parent_id" in tree.attributes:  # a link does not always show which cylinder it leaves
            ids, linked = (
                tree.attributes["source_id"][self.first_edge],
                np.flatnonzero(tree.link[tree.parent[self.first_edge]]),
            )
            wanted, by_id = tree.attributes["_parent_id"][self.first_edge[linked]], np.argsort(ids)
            found = by_id[np.searchsorted(ids[by_id], wanted).clip(max=len(ids) - 1)]
            parent[linked] = np.where(ids[found] == wanted, found, parent[linked])
        return np.where(parent == np.arange(len(parent)), -1, parent)

    @cached_property
    def _labels(self) -> tuple[NDArray[Any], Ints]:
        branch, order = branch_labels(self.tree)
        return branch[self.first_edge], order[self.first_edge]

    @cached_property
    def branches(self) -> "Branches":
        labels, orders = self._labels
        _, first, of_cylinder = np.unique(labels, return_index=True, return_inverse=True)
        if (orders != orders[first][of_cylinder]).any():  # SimpleForest gives a whole limb one label
            begins = (labels != labels[self.parent]) | (orders != orders[self.parent])
            runs = Topology(self.parent).nearest_marked(begins)
            first, of_cylinder = np.unique(runs, return_inverse=True)
        follows = (self.parent >= 0) & (of_cylinder == of_cylinder[self.parent])
        bases, inner = np.flatnonzero(~follows)[::-1], np.flatnonzero(follows)[::-1]
        extension = np.full(len(follows), -1)
        first[of_cylinder[bases]], extension[self.parent[inner]] = bases, inner
        order, volume = orders[first], sums(of_cylinder, self.volume, len(first))
        stem = int(np.lexsort((-volume, order))[0])
        return Branches(labels[first], of_cylinder, first, extension, order - order[stem], stem)

    @cached_property
    def is_stem(self) -> Mask:
        is_stem: Mask = self.branches.of_cylinder == self.branches.stem
        return is_stem

    @cached_property
    def stem(self) -> Ints:
        """The stem's cylinders from base to tip. Where a file's stem forks, the longest way."""
        rows = np.flatnonzero(self.is_stem)
        above = np.where(self.parent < 0, self._joined_to, self.parent)[rows]
        if (above[1:] == rows[:-1]).all():
            return rows
        links = Topology(np.where((above >= 0) & self.is_stem[above], np.searchsorted(rows, above), -1))
        is_tip = np.arange(len(rows)) == links.path_sum(self.length[rows]).argmax()
        on_the_way = links.subtree_sum(is_tip.astype(np.float64)) > 0
        return rows[links.order[on_the_way[links.order]]]

    def branch_angles(self) -> Floats:
        """In degrees, between each branch's first cylinder and that cylinder's parent; NaN without one."""
        first, extension = self.branches.first, self.branches.extension
        leading = np.where(self.is_added[first] & (extension[first] >= 0), extension[first], first)
        own, host = self.axis(leading), self.axis(self.parent[first])
        angle = np.degrees(np.arctan2(norm(np.cross(own, host)), dot(own, host)))
        return np.where((self.parent[first] >= 0) & own.any(axis=1) & host.any(axis=1), angle, np.nan)


@dataclass(frozen=True)
class Branches:
    """The stem is one of them."""

    names: NDArray[Any]
    """Their labels in the table of branches. Several can share one."""
    of_cylinder: Ints
    first: Ints
    """Each branch's first cylinder."""
    extension: Ints
    """For each cylinder, the next one of its branch; −1 at the tip."""
    order: Ints
    """The stem's is 0."""
    stem: int


def _continuing_edges(tree: Tree, is_wood: Mask) -> Mask:
    """The edges that are a further part of the same cylinder as their parent."""
    if "_parent_id" not in tree.attributes:
        return np.zeros(len(tree), dtype=bool)
    ids = tree.attributes["source_id"]
    continues: Mask = is_wood & is_wood[tree.parent] & (ids == ids[tree.parent])
    parts = np.flatnonzero(continues)
    bend = norm(np.cross(tree._edges[parts], tree._edges[tree.parent[parts]]))
    continues[parts] = bend <= 1e-6 * (tree.length[parts] + tree.length[tree.parent[parts]]) ** 2
    return continues
