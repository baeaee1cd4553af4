"""The mean of each statistic along each edge, to about 1e-12.

Along an edge the centroid passes from behind to ahead at most once. On either side of that crossing `alpha`
and `mu` are analytic, with their nearest singularity close to it, so Gauss panels that double in width away
from the crossing converge equally fast on every edge. `A` and `M` follow from the same two integrals.
"""

from dataclasses import dataclass

import numpy as np

from .._types import Floats
from ..tree import Tree
from ._statistics import EdgeShapes, Loads

_BLOCK = 4096  # edges at a time: the temporaries stay in the processor's cache
_FAR = 6.0  # a singularity this many edge lengths away needs only the short rule
_NARROWEST_PANEL = 1e-13


def _gauss_rule(points: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes[:, None] + 1) / 2, weights[:, None] / 2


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
        alpha, mu = _one_side(curves[:, turned] * [[1], [-1], [1], [1]], reach[turned], span)
        values[:, turned] += [np.pi * span - alpha, alpha, 2 * span - mu, mu]
    return values, crossing


def _one_side(curves: Floats, reach: Floats, span: Floats) -> Floats:
    """The integrals of alpha and mu (2 × k) from 0 to `span`."""
    far = reach >= _FAR * span
    result = np.zeros((2, len(span)))
    result[:, far] = _gauss(_SHORT_RULE, curves[:, far], np.zeros(1), span[far])

    near = np.flatnonzero(~far)
    panels = 1 + np.maximum(np.ceil(np.log2(span[near] / reach[near])), 0).astype(np.int64)
    edge = np.repeat(near, panels)
    level = np.arange(len(edge)) - np.repeat(np.cumsum(panels) - panels, panels)
    outer = reach[edge] * np.exp2(level)
    inner = np.where(level > 0, outer / 2, 0)
    parts = _gauss(_LONG_RULE, curves[:, edge], inner, np.minimum(outer, span[edge]) - inner)
    for total, part in zip(result, parts, strict=True):
        total += np.bincount(edge, part, len(span))
    return result


def _gauss(rule: tuple[Floats, Floats], curves: Floats, start: Floats, width: Floats) -> Floats:
    nodes, weights = rule
    ahead, slope, growth, aside = curves
    x = start + nodes * width
    along = np.abs(ahead + x * (slope + growth * x))
    alpha = np.arctan2(aside, along)
    mu = aside / np.sqrt(along * along + (aside * aside + 1e-300))
    # Summed without BLAS, whose rounding depends on its thread count.
    sums: Floats = np.array([(alpha * weights).sum(axis=0), (mu * weights).sum(axis=0)]) * width
    return sums
