"""Smoothing along the wood, which keeps side branches apart from the axis that bears them."""

import math

import numpy as np

from .._jit import compiled
from .._types import Floats, Ints

_PASSES = 3  # of an exponential kernel, which together are close to a Gaussian
_DOMINANCE = 4  # a child that carries twice its sister's length continues their parent 16 times as much


def smoothed_edges(parent: Ints, edges: Floats, width: float) -> Floats:
    """Each edge turned to the mean direction around it; `width` is the kernel's standard deviation.

    Directions that cancel shorten an edge, so a zigzag loses its excess length. Parents must come first.
    """
    count, edges = len(parent), edges.copy()
    # Made once: for a large tree, fresh memory costs more than the arithmetic.
    ones, evidence = np.ones((count, 1)), np.empty((3, count, 1))
    trusted, means = np.empty((count, 4)), np.empty((3, count, 4))
    for _ in range(_PASSES):
        length = np.sqrt(np.einsum("ij,ij->i", edges, edges))
        share = _continuation(parent, length)
        # A branch's first and last cylinders are the least certain: how it is joined, and where it ends.
        trust = np.multiply(*_one_way_means(parent, length, share, ones, width, evidence))
        trusted[:, 3:] = trust
        np.multiply(edges, trust / np.where(length > 0, length, 1)[:, None], out=trusted[:, :3])
        sums, outward = _one_way_means(parent, length, share, trusted, width / math.sqrt(2 * _PASSES), means)
        sums += outward
        np.multiply(sums[:, :3], (length / np.where(sums[:, 3] > 0, sums[:, 3], 1))[:, None], out=edges)
    return edges


def _continuation(parent: Ints, length: Floats) -> Floats:
    """How far each edge continues its parent. Picking one child would let rounding decide an even fork."""
    claim = _carried(parent, length / (length.sum() or 1)) ** _DOMINANCE + 1e-300
    share: Floats = claim / np.bincount(parent + 1, claim)[parent + 1]
    return share


@compiled
def _carried(parent: Ints, length: Floats) -> Floats:
    """Adds each edge's descendants to its length, in place."""
    for node in range(len(parent) - 1, 0, -1):
        length[parent[node]] += length[node]
    return length


def _one_way_means(
    parent: Ints, length: Floats, share: Floats, values: Floats, decay: float, space: Floats
) -> tuple[Floats, Floats]:
    """For each edge, `values` averaged towards the root and towards the tips, fading over `decay`."""
    span = np.maximum(length / decay, 1e-100)
    lost = -np.expm1(-span)
    space.fill(0)
    _sweep(parent, share, lost, lost / span, values, *space)
    return space[0], space[1]


@compiled
def _sweep(
    parent: Ints,
    share: Floats,
    lost: Floats,
    kept: Floats,
    values: Floats,
    inward: Floats,
    outward: Floats,
    at_node: Floats,
) -> None:
    """Of the mean that enters an edge, `lost` is gone at its other end, and `kept` is left on average."""
    for node in range(len(parent) - 1, 0, -1):
        for k in range(values.shape[1]):
            own, arriving = values[node, k], at_node[node, k]
            outward[node, k] = own + kept[node] * (arriving - own)
            if parent[node] > 0:
                at_node[parent[node], k] += share[node] * (arriving + lost[node] * (own - arriving))
    for node in range(1, len(parent)):
        for k in range(values.shape[1]):
            own, arriving = values[node, k], share[node] * at_node[parent[node], k]
            inward[node, k] = own + kept[node] * (arriving - own)
            at_node[node, k] = arriving + lost[node] * (own - arriving)
