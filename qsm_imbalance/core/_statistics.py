"""Subtree centroids, and the four statistics at single points of a tree."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._types import Floats, Ints
from ..tree import Tree

UPPER_LIMITS = {"A": np.pi, "alpha": np.pi / 2, "M": 2.0, "mu": 1.0}

# An edge that outweighs its load by more than this has values far below rounding error.
_STEEPEST = 1e60


@dataclass(frozen=True)
class Loads:
    """For each node, the weight beyond it and the offset from it to that weight's centroid."""

    weight: Floats
    offset: Floats

    @classmethod
    def of(cls, tree: Tree) -> Self:
        above = np.where(tree.parent < 0, len(tree), tree.parent)

        def from_children(values: Floats) -> Floats:
            return np.bincount(above, values, len(tree) + 1)[:-1].astype(np.float64, copy=False)

        weight = tree._topology.subtree_sum(from_children(tree.weight))
        # Moments are taken about each node, not the origin, so that map coordinates cost no digits.
        lever = weight + tree.weight / 2
        moments = np.array([from_children(lever * component) for component in tree._edges.T]).T
        offset = tree._topology.subtree_sum(moments)
        offset /= np.where(weight > 0, weight, 1.0)[:, None]
        return cls(weight, offset)


@dataclass(frozen=True)
class EdgeShapes:
    """Three numbers that fix each edge's statistics, in units of its length.

    At the fraction x of the way back from the edge's outer node, the centroid of all that lies beyond is
    `aside` off the edge's line and `ahead + x + growth·x²` along it.
    """

    ahead: Floats
    aside: Floats
    growth: Floats

    @classmethod
    def of(cls, tree: Tree, loads: Loads, nodes: Ints | slice = slice(None)) -> Self:
        (ex, ey, ez), (cx, cy, cz) = tree._edges[nodes].T, loads.offset[nodes].T
        square = tree.length[nodes] ** 2
        loaded = (loads.weight[nodes] > 0) & (square > 1e-100)
        scale = np.divide(1.0, square, out=np.zeros(len(square)), where=loaded)
        # An edge without load or direction counts as one whose centroid lies straight ahead.
        ahead = np.where(loaded, (cx * ex + cy * ey + cz * ez) * scale, 1e3)
        aside = np.sqrt((cy * ez - cz * ey) ** 2 + (cz * ex - cx * ez) ** 2 + (cx * ey - cy * ex) ** 2)
        weight = tree.weight[nodes]
        load = np.maximum(2 * loads.weight[nodes], weight / _STEEPEST)
        return cls(ahead, aside * scale, np.divide(weight, load, out=np.zeros(len(square)), where=loaded))

    def at(self, edge: Ints | slice, back: Floats | float) -> Floats:
        """A, alpha, M and mu (4 × k) at the fraction `back` of the way back along each `edge`."""
        return statistics(self.aside[edge], self.ahead[edge] + back * (1 + self.growth[edge] * back))


def statistics(aside: Floats, ahead: Floats) -> Floats:
    """A, alpha, M and mu (4 × k) of centroids at these distances off and along the direction of growth."""
    alpha = np.arctan2(aside, np.abs(ahead))
    mu = np.sin(alpha)
    behind = ahead < 0
    return np.array([np.where(behind, np.pi - alpha, alpha), alpha, np.where(behind, 2 - mu, mu), mu])
