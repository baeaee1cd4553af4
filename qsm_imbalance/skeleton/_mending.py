"""Correct the strands: drop what is not wood of its own, and join what belongs together."""

from dataclasses import replace

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from .._types import Floats, Ints, Mask
from .._vectors import angle, dot, norm, sections, sums, unit
from ._fitting import ON_SURFACE, cylinders, noise_level
from ._strands import Strands

_KINK = 0.4  # radians; wood seldom turns more within a few edges
_MAX_JOIN_COST = 9  # a sum of squared misfits, so three standard deviations


def seniority(strands: Strands) -> Ints:
    """Each strand's rank, from 0 for the one that holds the most points."""
    return np.argsort(np.argsort(-strands.total(strands.support), kind="stable"))


def bark(strands: Strands) -> Floats:
    """The radius within which a point is this wood's own roughness, and no other branch."""
    return 1.15 * strands.radius + ON_SURFACE * np.minimum(strands.scatter, 2 * noise_level(strands))


def is_round(strands: Strands, coverage: Floats) -> Mask:
    """Where the points line a tube: far enough round it, and close to its surface."""
    rough = strands.running_median(strands.scatter / strands.radius, 2)
    # Noise blurs thin wood, but it is the same everywhere; leaves and tangles scatter more.
    rough *= np.clip(strands.scatter / noise_level(strands) / 2, 0.7, 1)
    lined: Mask = np.clip((0.4 - rough) / 0.2, 0, 1) * np.clip((coverage - 0.2) / 0.2, 0, 1) > 0.3
    return lined


def cleanness(strands: Strands, edge: Ints, distance: Floats, step: float) -> Floats:
    """From 0 to 1, how far the points nearest to each node all lie on the wood."""
    band = step / 3 + 0.1 * strands.radius[edge]
    on, total = (
        strands.around(sums(edge, x, len(strands.xyz)), 4).sum(axis=0) for x in (distance < band, band > 0)
    )
    clean: Floats = np.clip((on / np.maximum(total, 1) - 0.7) / 0.2, 0, 1)
    return clean


def certainty(strands: Strands, round_: Mask, step: float) -> Floats:
    """From 0 to 1, how surely each node lies in a real tube. Those that leaves form are short and loose."""
    loose = strands.running_median(strands.scatter / strands.radius, 2)
    tight = np.clip((0.3 - loose) / 0.15, 0, 1) * round_
    extent = strands.around(tight * strands.edge_length, 8).sum(axis=0)
    sure: Floats = tight * np.clip(extent / (9 * step) - 0.5, 0, 1)
    return sure


def slimmed(strands: Strands, coverage: Floats, step: float) -> Strands:
    """Thin down false tubes, fitted around leaves or between twigs, so that they close in on one twig."""
    real = is_round(strands, coverage)
    before, after = strands.enclosing(real)
    # A stretch between two round ones is only hidden or overgrown, and one at the base is fluted.
    stem = strands.strand == 0
    girth = np.append(strands.radius, 0.0)
    widest = np.where(np.minimum(before, after) < 0, 0, np.maximum(girth[before], girth[after]))
    widest[stem & (before < 0)] = 2 * girth[after[stem & (before < 0)]]
    if (footing := strands.radius[stem & real][:12]).size >= 6:
        widest[~stem] = np.minimum(widest[~stem], 1.2 * np.median(footing))
    radius = np.minimum(strands.radius, np.maximum(widest, step / 5))
    scatter = np.where(
        radius < 0.7 * strands.radius, np.maximum(strands.radius / 3, step / 8), strands.scatter
    )
    return replace(strands, radius=radius, scatter=scatter)


def pruned(strands: Strands, step: float) -> Strands:
    """Without the stretches that lie within senior wood or have no points, but for short ones in between."""
    rank = seniority(strands)[strands.strand]
    wood = cylinders(strands, bark(strands), rank)
    edge, _, clearance = wood.nearest(strands.xyz, below=rank, solid=True, within=2 * step)
    covered = clearance == 0
    own = ~covered & (strands.support > 0.25)

    before, after = strands.enclosing(own)
    host = np.where(edge < 0, 0, strands.radius[strands.edges[edge]])
    crossing = covered & ((after - before > 6) | (host > 1.3 * strands.radius))
    kept = (before >= 0) & (after >= 0) & ~crossing

    # A twig must stand clear of the wood it grows from: anything less is a knot or a ridge.
    clear = clearance > np.minimum(0.5 * step + 0.2 * host, 1.9 * step)
    real = (strands.total(clear & own) > 0) & (strands.total(strands.support * own) >= 3)
    return strands.keep(kept & real[strands.strand])


def cut_at_kinks(strands: Strands) -> Strands:
    """Open the sharp corners, where a strand may have strayed onto a branch that it only touches."""
    xyz = strands.xyz
    turn = angle(unit(xyz - xyz[strands.shifted(-2)]), unit(xyz[strands.shifted(2)] - xyz))
    turn[strands.ends] = 0
    corner = (turn > _KINK) & (turn == strands.around(turn, 2).max(axis=0))
    return strands.keep(~corner)


def joined(strands: Strands, step: float) -> Strands:
    """Join ends that continue each other, by greedy matching."""
    a, b = _matches(strands, step)
    partner = np.full(2 * len(strands), -1)
    groups = DisjointSet(range(len(strands)))
    for one, other in zip(a.tolist(), b.tolist(), strict=True):
        if partner[one] < 0 and partner[other] < 0 and groups.merge(one // 2, other // 2):
            partner[one], partner[other] = other, one

    entries, opens, done = [], [], np.zeros(len(strands), dtype=bool)
    for end in np.flatnonzero(partner < 0).tolist():
        while end >= 0 and not done[end // 2]:
            done[end // 2] = True
            entries.append(end)
            opens.append(partner[end] < 0)
            end = int(partner[end ^ 1])
    entry = np.array(entries)
    piece, place = sections((strands.last - strands.first + 1)[entry // 2])
    nodes = strands.ends[entry][piece] + np.where(entry[piece] % 2, -place, place)
    starts = (place == 0) & np.array(opens)[piece]
    # Ends that meet may overlap, and their nodes are the least certain: leave those out.
    met = np.zeros(len(strands.xyz), dtype=bool)
    met[strands.ends[partner >= 0]] = True
    met &= (strands.last - strands.first > 1)[strands.strand]
    return strands.take(nodes[~met[nodes]], starts[~met[nodes]])


def _matches(strands: Strands, step: float) -> tuple[Ints, Ints]:
    """The pairs of ends that may be one branch, the cheapest first."""
    xyz, outward = strands.xyz[strands.ends], strands.outward(3)
    radius = strands.running_median(strands.radius, 3)[strands.ends]
    length = strands.total(strands.edge_length).repeat(2)
    stride = np.maximum(step, radius)
    probes = np.concatenate([xyz + (ahead * stride)[:, None] * outward for ahead in (1, 6)])
    b = np.asarray(KDTree(xyz).query(probes, range(1, min(8, len(xyz)) + 1))[1])
    a = np.tile(np.arange(len(xyz)), 2).repeat(b.shape[1])
    a, b = np.divmod(np.unique(np.minimum(a, b.ravel()) * len(xyz) + np.maximum(a, b.ravel())), len(xyz))

    gap, heading = xyz[b] - xyz[a], unit(outward[a] - outward[b])
    ahead = dot(gap, heading)
    aside = norm(gap - ahead[:, None] * heading)
    stride, thick = np.maximum(stride[a], stride[b]), np.maximum(radius[a], radius[b])
    doubt = step / np.minimum(length[a], length[b])  # a short strand's direction is vague
    cost = (
        (angle(outward[a], -outward[b]) / (0.3 + 0.2 * doubt + 0.01 * np.abs(ahead) / stride)) ** 2
        + (aside / (0.15 * step + 0.3 * thick + 0.1 * np.abs(ahead))) ** 2
        + (np.log((radius[a] + step / 8) / (radius[b] + step / 8)) / 0.35) ** 2
        + np.abs(ahead) / stride / 3
    )
    possible = (cost < _MAX_JOIN_COST) & (a // 2 != b // 2) & (ahead > -1.5 * stride)
    possible &= ahead < np.minimum(2 * stride + length[a] + length[b], 6 * stride)
    possible[possible] = ~_through_thicker(strands, xyz[a[possible]], xyz[b[possible]], thick[possible])
    order = np.flatnonzero(possible)[np.argsort(cost[possible], kind="stable")]
    return a[order], b[order]


def _through_thicker(strands: Strands, start: Floats, end: Floats, radius: Floats) -> Mask:
    """Two branches on opposite sides of a stem are in line, but are not one branch."""
    way = start + np.linspace(-0.1, 1.1, 13)[:, None, None] * (end - start)
    edge, _, distance = cylinders(strands, 0.6 * strands.radius).nearest(way, solid=True, within=1e-9)
    thicker = strands.radius[strands.edges[edge]].reshape(way.shape[:2]) > 1.4 * radius
    through: Mask = ((distance == 0).reshape(thicker.shape) & thicker).any(axis=0)
    return through
