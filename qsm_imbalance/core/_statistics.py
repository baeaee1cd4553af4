"""Subtree centroids, and the four statistics at single points of a tree and along its edges."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._types import Floats, Ints
from ..tree import Tree

UPPER_LIMITS = {"A": np.pi, "alpha": np.pi / 2, "M": 2.0, "mu": 1.0}
# An edge that outweighs its load by more than this has values far below rounding error.
_STEEPEST = 1e60
_BLOCK = 8192  # edges at a time: the temporaries stay in the processor's cache
_FAR = 6.0  # a singularity this many edge lengths away needs only the short rule
_NARROWEST_PANEL = 1e-13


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


def _gauss_rule(points: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


_SHORT_RULE, _LONG_RULE = _gauss_rule(5), _gauss_rule(12)


@dataclass(frozen=True)
class EdgeMeans:
    values: Floats
    """A, alpha, M and mu (4 × n) for each node's incoming edge."""
    severe: Floats
    """The fraction of each edge along which A exceeds π/2."""


def edge_means(tree: Tree, loads: Loads | None = None) -> EdgeMeans:
    loads = loads or Loads.of(tree)
    values, severe = np.empty((4, len(tree))), np.empty(len(tree))
    for start in range(0, len(tree), _BLOCK):
        block = slice(start, start + _BLOCK)
        values[:, block], severe[block] = _integrate(EdgeShapes.of(tree, loads, block))
    return EdgeMeans(values, severe)


def _integrate(shapes: EdgeShapes) -> tuple[Floats, Floats]:
    ahead, aside, growth = shapes.ahead, shapes.aside, shapes.growth
    behind = np.maximum(-ahead, 0)
    crossing = np.minimum(2 * behind / (1 + np.sqrt(1 + 4 * growth * behind)), 1)
    # From here on, x is measured from the crossing. `reach` is a lower bound on the singularity's distance.
    ahead = ahead + crossing * (1 + growth * crossing)
    slope = 1 + 2 * growth * crossing
    distance = np.sqrt(ahead**2 + aside**2)
    reach = 2 * distance / (slope + np.sqrt(slope**2 + 4 * growth * distance))
    reach = np.where(aside > 0, np.maximum(reach, _NARROWEST_PANEL), _FAR)

    curves = np.array([ahead, slope, growth, aside])
    alpha, mu = _one_side(curves, reach, 1 - crossing)
    values = np.array([alpha, alpha, mu, mu])
    if (turned := np.flatnonzero(crossing > 0)).size:
        span = crossing[turned]
        alpha, mu = _one_side(curves.take(turned, axis=1) * [[1], [-1], [1], [1]], reach[turned], span)
        values[:, turned] += [np.pi * span - alpha, alpha, 2 * span - mu, mu]
    return values, crossing


def _one_side(curves: Floats, reach: Floats, span: Floats) -> Floats:
    """The integrals of alpha and mu (2 × k) from 0 to `span`."""
    result = _gauss(_SHORT_RULE, curves, np.zeros(1), span)
    near = np.flatnonzero(reach < _FAR * span)
    panels = 1 + np.maximum(np.ceil(np.log2(span[near] / reach[near])), 0).astype(np.int64)
    first_panel = np.cumsum(panels) - panels
    edge = np.repeat(near, panels)
    level = np.arange(len(edge)) - np.repeat(first_panel, panels)
    outer = np.ldexp(reach[edge], level)
    inner = np.where(level > 0, outer / 2, 0)
    parts = _gauss(_LONG_RULE, curves.take(edge, axis=1), inner, np.minimum(outer, span[edge]) - inner)
    result[:, near] = np.add.reduceat(parts, first_panel, axis=1)

    ahead, slope, growth, aside = curves
    result[0] += span * np.arctan2(aside, np.abs(ahead + span * (slope + growth * span)))
    return result


def _gauss(rule: tuple[Floats, Floats], curves: Floats, start: Floats, width: Floats) -> Floats:
    """The integrals of x·|d alpha/dx| and of mu. Taken by parts, alpha needs only one arctangent."""
    ahead, slope, growth, aside = curves
    floor = aside * aside + 1e-280
    sums = np.zeros((2, len(width)))
    for node, weight in zip(*rule, strict=True):
        x = start + node * width
        bend = growth * x
        secant = slope + bend
        along = ahead + x * secant
        inverse = weight / (along * along + floor)
        sums[0] += x * (secant + bend) * inverse
        sums[1] += np.sqrt(weight * inverse)
    scaled: Floats = np.abs(sums) * (aside * width)
    return scaled
