"""The places where one strand could grow from another, and how unlikely each is."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._types import Floats, Ints
from ._fitting import cylinders
from ._mending import seniority
from ._strands import Strands, angle, between, dot, least_of_each, nearest_to_ray, norm, unit

_FORK_TURN = 0.2  # how far wood usually turns, in radians, where an equal branch leaves it
_MID_STRAND = 4.0  # the cost of a strand that is really two branches, and hangs by its middle


@dataclass(frozen=True)
class Forks:
    """Each joins a `node` of one strand to the point `along` an `edge` of another."""

    node: Ints
    edge: Ints
    along: Floats
    gap: Floats
    """The open air between them, in edge lengths."""
    turn: Floats
    """The angle from the edge, as it is stored, to the branch."""
    cost: Floats
    """If the node's strand grows from the edge."""
    cost_reversed: Floats
    """If the edge's strand grows from the node."""


def possible_forks(strands: Strands, step: float) -> Forks:
    # Senior wood is always on offer, and the stem is the most senior, so every strand can be reached.
    rank = (seniority(strands) + 1)[strands.strand] * (strands.strand > 0)
    wood = cylinders(strands, strands.radius, rank)
    senior = wood.nearest(strands.xyz[strands.ends], below=rank[strands.ends], solid=True)[0]
    contact = wood.nearest(strands.xyz, below=rank, solid=True, within=0.7 * step)
    columns = zip(_at_ends(strands, senior, step), _at_crossings(strands, *contact, step), strict=True)
    return Forks(*map(np.concatenate, columns))


def hinged(strands: Strands, step: float) -> tuple[Strands, Floats]:
    """With a node moved onto each fork, and how freely it may turn: a fork is a corner, not a curve."""
    forks = possible_forks(strands, step)
    best = _best_of_pairs(forks.node, forks.node, forks.cost)
    best = best[(forks.cost[best] < 4) & (forks.gap[best] < 2)]
    edge, along = forks.edge[best], forks.along[best]
    node = edge + (along > 0.5)
    inner = ~np.isin(node, strands.ends)
    xyz, slack = strands.xyz.copy(), np.zeros(len(strands.xyz))
    xyz[node[inner]] = between(strands.xyz, edge, along)[inner]
    np.maximum.at(
        slack, node, _FORK_TURN * np.minimum(strands.radius[forks.node[best]] / strands.radius[node], 1) ** 2
    )
    return replace(strands, xyz=xyz), slack


def _at_ends(strands: Strands, senior: Ints, step: float) -> tuple[NDArray[Any], ...]:
    """For each end and each strand near it, the place that the end points at best."""
    tips, outward = strands.xyz[strands.ends], strands.outward(2)
    girth = np.median(strands.around(strands.radius, 3), axis=0)
    stride = np.maximum(step, girth[strands.ends])
    end, edge = _edges_ahead(strands, outward * stride[:, None], senior)

    axis, offset, ray = strands.xyz[edge + 1] - strands.xyz[edge], tips[end] - strands.xyz[edge], outward[end]
    along = nearest_to_ray(axis, offset, ray)
    reach = along[:, None] * axis - offset
    distance, thick = norm(reach), girth[edge]
    miss = norm(reach - np.maximum(dot(reach, ray), 0)[:, None] * ray)
    gap = np.maximum(distance - thick, 0) / stride[end]
    apart = (
        2 * np.log1p((miss / (0.15 * step + 0.3 * thick + 0.12 * distance)) ** 2)
        + 2 * (angle(unit(reach), ray) * np.minimum(distance / step, 1)) ** 2 * thick / (thick + step / 2)
        + 3 * np.log1p(gap / 2)
        + gap / 8
    )
    swelling = 8 * np.log((girth[strands.ends][end] + step / 8) / (thick + step / 8))
    cost, reverse = apart + np.maximum(swelling, 0), apart + np.maximum(-swelling, 0) + _MID_STRAND
    best = _best_of_pairs(end, strands.strand[edge], cost)
    turn = angle(unit(axis), -ray)
    return tuple(column[best] for column in (strands.ends[end], edge, along, gap, turn, cost, reverse))


def _edges_ahead(strands: Strands, stride: Floats, senior: Ints) -> tuple[Ints, Ints]:
    """Pairs of an end and an edge: those in its way, and those around the nearest senior one."""
    edges, ends = strands.edges, np.arange(2 * len(strands))
    probes = np.concatenate([strands.xyz[strands.ends] + ahead * stride for ahead in (1, 4, 9)])
    middles = KDTree((strands.xyz[edges] + strands.xyz[edges + 1]) / 2)
    near = np.asarray(middles.query(probes, range(1, min(6, len(edges)) + 1))[1])
    beside = np.clip(senior[senior >= 0, None] + np.arange(-3, 4), 0, len(edges) - 1)
    end = np.concatenate([np.tile(ends, 3).repeat(near.shape[1]), ends[senior >= 0].repeat(beside.shape[1])])
    edge = edges[np.concatenate([near.ravel(), beside.ravel()])]
    other = strands.strand[edge] != end // 2
    return end[other], edge[other]


def _at_crossings(
    strands: Strands, senior: Ints, along: Floats, distance: Floats, step: float
) -> tuple[NDArray[Any], ...]:
    """Where the middle of a strand touches a senior one."""
    node = np.flatnonzero((senior >= 0) & (strands.shifted(3) - strands.shifted(-3) == 6))
    edge = strands.edges[senior]
    node = node[_best_of_pairs(strands.strand[node], strands.strand[edge[node]], distance[node])]
    none, cost = np.zeros(len(node)), _MID_STRAND - 1 + 4 * distance[node] / step
    return node, edge[node], along[node], none, none + np.pi / 2, cost, cost + _MID_STRAND


def _best_of_pairs(a: Ints, b: Ints, cost: Floats) -> Ints:
    if not len(a):
        return a
    return least_of_each(np.unique(a * (b.max() + 1) + b, return_inverse=True)[1], cost)
