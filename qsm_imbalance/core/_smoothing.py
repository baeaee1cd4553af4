"""Smoothing along the wood, which leaves straight branches straight and their angles as they are."""

import math

import numpy as np

from .._jit import compiled
from .._topology import Topology
from .._types import Floats, Ints

_PASSES = 3  # of an exponential kernel, which together are close to a Gaussian
_DOMINANCE = 4  # a child that carries twice its sister's length continues their parent 16 times as much


def smoothed_edges(topology: Topology, edges: Floats, width: float) -> Floats:
    """Each edge turned to the mean direction around it; `width` is the kernel's standard deviation.

    Directions that cancel shorten an edge, so a zigzag loses its excess length. Parents must come first.
    """
    parent = topology.parent
    for _ in range(_PASSES):
        length = np.sqrt(np.einsum("ij,ij->i", edges, edges))
        share = _continuation(topology, length)
        # A branch's first and last cylinders are the least certain: how it is joined, and where it ends.
        inward, outward = _one_way_means(parent, length, share, np.ones((len(parent), 1)), width)
        trust = inward * outward
        directions = edges * (trust / np.where(length > 0, length, 1)[:, None])
        decay = width / math.sqrt(2 * _PASSES)
        inward, outward = _one_way_means(parent, length, share, np.hstack([directions, trust]), decay)
        sums = inward + outward
        edges = sums[:, :3] * (length / np.where(sums[:, 3] > 0, sums[:, 3], 1))[:, None]
    return edges


def _continuation(topology: Topology, length: Floats) -> Floats:
    """How far each edge continues its parent. Picking one child would let rounding decide an even fork."""
    claim = (topology.subtree_sum(length) / length.sum()) ** _DOMINANCE + 1e-300
    shares: Floats = claim / np.bincount(topology.parent + 1, claim)[topology.parent + 1]
    return shares


@compiled
def _one_way_means(
    parent: Ints, length: Floats, share: Floats, values: Floats, decay: float
) -> tuple[Floats, Floats]:
    """For each edge, `values` averaged towards the root and towards the tips, fading over `decay`."""
    count, columns = values.shape
    lost = -np.expm1(-length / decay)
    inward, outward, at_node = np.zeros(values.shape), np.zeros(values.shape), np.zeros(values.shape)
    for node in range(count - 1, 0, -1):
        kept = lost[node] * decay / length[node] if length[node] > 0 else 1.0
        for k in range(columns):
            own, arriving = values[node, k], at_node[node, k]
            outward[node, k] = own + kept * (arriving - own)
            at_node[parent[node], k] += share[node] * (arriving + lost[node] * (own - arriving))
    at_node[0] = 0
    for node in range(1, count):
        kept = lost[node] * decay / length[node] if length[node] > 0 else 1.0
        for k in range(columns):
            own, arriving = values[node, k], share[node] * at_node[parent[node], k]
            inward[node, k] = own + kept * (arriving - own)
            at_node[node, k] = arriving + lost[node] * (own - arriving)
    return inward, outward
