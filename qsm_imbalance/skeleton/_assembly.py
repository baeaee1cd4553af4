"""From loose strands to one rooted tree: each strand grows from where its axis, run backward, meets another."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._types import Floats, Ints
from ._arborescence import cheapest_arborescence
from ._fitting import cylinders
from ._mending import seniority
from ._strands import Strands, angle, between, dot, least_of_each, norm, unit


@dataclass(frozen=True)
class Skeleton:
    """A rooted tree with a radius at each node."""

    xyz: Floats
    parent: Ints
    radius: Floats
    gaps: int
    """How many strands had to be bridged to their parents."""


@dataclass(frozen=True)
class _Forks:
    """Places where an end of one strand could grow from an edge of another."""

    end: Ints
    edge: Ints
    along: Floats
    gap: Floats
    turn: Floats
    """The angle from the edge, as it is stored, to the branch."""
    cost: Floats


def stem_end(strands: Strands) -> int:
    """The base: the lower end of the bulkiest strand among those that reach down to the bottom."""
    height = strands.xyz[strands.ends, 2].reshape(-1, 2)
    bulk = strands.total(strands.support * strands.radius)
    rise = (height.min(axis=1) - height.min()) / (np.ptp(strands.xyz[:, 2]) + 1e-300)
    stem = int(np.argmax(np.log(bulk + 1e-300) - 25 * rise))
    return 2 * stem + int(height[stem].argmin())


def assemble(strands: Strands, base: int, step: float) -> Skeleton:
    """Root the strands at the end `base`."""
    forks = _candidates(strands, base, step)
    child, host = forks.end // 2, strands.strand[forks.edge]
    lean = _outward_evidence(strands, base, step)
    cost = forks.cost + np.maximum(np.where(forks.end % 2, 1, -1) * lean[child], 0)
    flipped = lean < 0
    for _ in range(2):  # branches point the way their parent does, which is known only once it is attached
        flipped[base // 2] = base % 2
        turn = np.where(flipped[host], np.pi - forks.turn, forks.turn)
        chosen = cheapest_arborescence(host, child, cost + 2 * np.maximum(turn - 1.2, 0), base // 2)
        flipped[child[chosen]] = forks.end[chosen] % 2
    return _grafted(strands, flipped, forks, chosen, step)


def _outward_evidence(strands: Strands, base: int, step: float) -> Floats:
    """Positive where a strand, as stored, runs away from the base and gets thinner."""
    remoteness = norm(strands.xyz - strands.xyz[strands.ends[base]])
    away = (remoteness[strands.last] - remoteness[strands.first]) / (
        strands.total(strands.edge_length) + step
    )
    girth = np.log(strands.around(strands.radius, 3).mean(axis=0) + step / 8)
    evidence: Floats = 2 * away + 4 * (girth[strands.first] - girth[strands.last])
    return evidence


def _candidates(strands: Strands, base: int, step: float) -> _Forks:
    tips, outward, edges = strands.xyz[strands.ends], strands.outward(2), strands.edges
    girth = np.median(strands.around(strands.radius, 3), axis=0)
    stride = np.maximum(step, girth[strands.ends])
    ends = np.arange(len(tips))

    probes = np.concatenate([tips + (ahead * stride)[:, None] * outward for ahead in (1, 4, 9)])
    middles = KDTree((strands.xyz[edges] + strands.xyz[edges + 1]) / 2)
    near = np.asarray(middles.query(probes, range(1, min(6, len(edges)) + 1))[1])
    # Senior wood is always on offer, and the stem is the most senior, so every strand can be reached.
    rank = seniority(strands) + 1
    rank[base // 2] = 0
    wood = cylinders(strands, strands.radius, rank[strands.strand])
    senior = wood.nearest(tips, below=rank[ends // 2], solid=True)[0]
    found = senior >= 0
    beside = [np.searchsorted(edges, strands.shifted(by)[edges[senior[found]]]) for by in range(-3, 4)]
    end = np.concatenate([np.tile(ends, 3).repeat(near.shape[1]), np.tile(ends[found], len(beside))])
    edge = edges[np.minimum(np.concatenate([near.ravel(), *beside]), len(edges) - 1)]

    # The point of the edge nearest to the line of the branch, drawn a little toward its end.
    axis, offset, ray = strands.xyz[edge + 1] - strands.xyz[edge], tips[end] - strands.xyz[edge], outward[end]
    slant = 0.97 * dot(axis, ray)
    along = (dot(offset, axis) - slant * dot(offset, ray)) / (
        dot(axis, axis) - slant * dot(axis, ray) + 1e-300
    )
    along = np.clip(along, 0, 1)
    reach = along[:, None] * axis - offset
    distance, ahead = norm(reach), dot(reach, ray)
    miss = norm(reach - np.maximum(ahead, 0)[:, None] * ray)
    thick = girth[edge]
    gap = np.maximum(distance - thick, 0) / stride[end]
    cost = (
        2 * np.log1p((miss / (0.15 * step + 0.3 * thick + 0.12 * distance)) ** 2)
        + 3 * np.log1p(gap / 2)
        + gap / 8
        + 8 * np.maximum(np.log((girth[strands.ends][end] + step / 8) / (thick + step / 8)), 0)
    )
    best = least_of_each(np.unique(end * len(strands) + strands.strand[edge], return_inverse=True)[1], cost)
    turn = angle(unit(axis[best]), -ray[best])
    return _Forks(end[best], edge[best], along[best], gap[best], turn, cost[best])


def _grafted(strands: Strands, flipped: Ints, forks: _Forks, chosen: Ints, step: float) -> Skeleton:
    """Put a node into the parent at each fork, and hang the branch from it."""
    count, edge, along = len(strands.xyz), forks.edge[chosen], forks.along[chosen]
    along = np.where(along < 0.02, 0, np.where(along > 0.98, 1, along))
    place, node = np.unique(np.concatenate([np.arange(count), edge + along.round(2)]), return_inverse=True)
    old = place.astype(np.int64)
    at = np.minimum(old, count - 2)
    xyz, radius = between(strands.xyz, at, place - at), between(strands.radius, at, place - at)
    parent = np.arange(len(place)) + np.where(flipped[strands.strand[old]], 1, -1)
    parent[node[np.where(flipped, strands.last, strands.first)]] = -1
    parent[node[strands.ends[forks.end[chosen]]]] = node[count:]
    return Skeleton(xyz, parent, radius, int((forks.gap[chosen] > 3).sum()))
