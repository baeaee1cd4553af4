"""The statistics that a scan's points take from the wood nearest to them."""

from collections.abc import Sequence

import numpy as np

from .._clouds._cloud import PAINTED_FIELDS
from .._types import Floats
from ..core._statistics import EdgeShapes, Loads
from ..skeleton._nearest import nearest_edges
from ..tree import Tree

_REACH = 0.02  # as a share of the tree's size


class Wood:
    """The edges of one or more trees, searched as one."""

    def __init__(self, trees: Sequence[Tree], max_distance: float | None) -> None:
        shapes = [EdgeShapes.of(tree, Loads.of(tree)) for tree in trees]
        self._shapes = EdgeShapes(
            np.concatenate([shape.ahead for shape in shapes]),
            np.concatenate([shape.aside for shape in shapes]),
            np.concatenate([shape.growth for shape in shapes]),
        )
        self._reach = np.concatenate([_reach(tree, max_distance) for tree in trees])
        self._tree = trees[0] if len(trees) == 1 else _linked(trees)

    def values_at(self, xyz: Floats) -> Floats:
        """The painted fields (5 × n). Beyond reach, all but the distance are NaN."""
        edge, back, distance = nearest_edges(self._tree, xyz)
        near = np.flatnonzero(distance <= self._reach[edge])
        values = np.full((len(PAINTED_FIELDS), len(xyz)), np.nan)
        values[:-1, near], values[-1] = self._shapes.at(edge[near], back[near]), distance
        return values


def _reach(tree: Tree, max_distance: float | None) -> Floats:
    if max_distance is not None:
        return np.full(len(tree), max_distance)
    # Without true radii the distance is measured from the axis, so the bark itself lies farther off.
    bark = np.zeros(len(tree)) if tree.info.has_volume else 4 * tree.radius
    reach: Floats = _REACH * np.ptp(tree.xyz, axis=0).max() + bark
    return reach


def _linked(trees: Sequence[Tree]) -> Tree:
    """One tree of all, with the nodes in order. Links, which no point takes values from, join the roots."""
    starts = np.cumsum([0, *map(len, trees[:-1])])
    parent = np.concatenate([tree.parent + start for tree, start in zip(trees, starts, strict=True)])
    link = np.concatenate([tree.link for tree in trees])
    roots = starts + [tree.root for tree in trees]
    parent[roots], link[roots] = roots[0], True
    parent[roots[0]] = -1
    radius = np.concatenate([tree.radius * tree.info.has_volume for tree in trees])
    return Tree(np.concatenate([tree.xyz for tree in trees]), parent, ~link, radius=radius, link=link)
