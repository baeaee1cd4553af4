"""First strands: slice the cloud by distance along the wood, and string the slices together."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from .._jit import compiled
from .._types import Floats, Ints, Mask
from ._cloud import Cloud
from ._strands import Strands, cross_frames, dot, heaviest_paths, least_of_each, norm, sums

_TRIPLES = np.random.default_rng(0).random((40, 3))


def trace(cloud: Cloud, source: Floats, step: float) -> Strands:
    """Rough strands through every connected part of the cloud, each starting nearest to `source`."""
    if not len(cloud.xyz):
        return Strands.none()
    piece, parent = _slices(cloud, source, step)
    count = np.bincount(piece).astype(np.float64)
    order, starts = heaviest_paths(parent, count)
    piece = np.argsort(order)[piece]
    slices = _sections(cloud.xyz, piece, starts)

    # A slice of a thick stem is too thin to show its direction, so merge slices to about one radius.
    share = step / np.maximum(step, np.median(slices.around(slices.radius, 2), axis=0))
    position = np.cumsum(share) - share
    place = np.floor(position - position[slices.first][slices.strand] + 1e-6)
    opens = starts | (np.diff(place, prepend=0) != 0)
    section = (np.cumsum(opens) - 1)[piece]
    strands = _centered(_sections(cloud.xyz, section, starts[opens]), cloud.xyz, section, step)
    return strands.keep(np.ones(len(strands.xyz), dtype=bool))


def _slices(cloud: Cloud, source: Floats, step: float) -> tuple[Ints, Ints]:
    """Each point's slice, a connected set of points equally far along the wood; and each slice's parent."""
    shape = (len(cloud.xyz),) * 2
    graph = csr_array((cloud.pair_length, tuple(cloud.pairs)), shape=shape)
    part = connected_components(graph, directed=False)[1].astype(np.int64)
    remoteness = norm(cloud.xyz - source)
    seeds = np.flatnonzero(remoteness < remoteness[least_of_each(part, remoteness)][part] + step / 2)
    distance, previous, _ = dijkstra(
        graph, directed=False, indices=seeds, min_only=True, return_predecessors=True
    )
    level = (distance / step).astype(np.int64)
    flat = cloud.pairs[:, level[cloud.pairs[0]] == level[cloud.pairs[1]]]
    within = csr_array((np.ones(flat.shape[1]), tuple(flat)), shape=shape)
    piece = connected_components(within, directed=False)[1].astype(np.int64)
    entry = previous[least_of_each(piece, distance)]
    return piece, np.where(entry < 0, -1, piece[np.maximum(entry, 0)])


def _sections(xyz: Floats, section: Ints, starts: Mask) -> Strands:
    """A node at the mean of each section's points, with their distance from the axis as its radius."""
    count = np.bincount(section).astype(np.float64)
    centers = sums(section, xyz, len(count)) / count[:, None]
    strands = Strands(centers, count, count, count, starts)
    offset = xyz - centers[section]
    aside = np.maximum(dot(offset, offset) - dot(offset, strands.tangent(2)[section]) ** 2, 0)
    radius = np.sqrt(sums(section, aside, len(count)) / count)
    return replace(strands, radius=radius, scatter=radius / 2)


def _centered(strands: Strands, xyz: Floats, section: Ints, step: float) -> Strands:
    """Move each node to the center of the circle that most of its points lie on, if there is one."""
    frame = cross_frames(strands.tangent(2))
    order = np.argsort(section, kind="stable")
    section = section[order]
    flat = np.einsum("ijk,ik->ij", frame[section], xyz[order] - strands.xyz[section])
    circles = np.column_stack([np.zeros((len(frame), 2)), strands.radius, strands.scatter])
    _best_circles(flat, np.searchsorted(section, np.arange(len(frame) + 1)), _TRIPLES, circles)
    centers = strands.xyz + np.einsum("ij,ijk->ik", circles[:, :2], frame)
    radius = np.maximum(np.median(strands.around(circles[:, 2], 2), axis=0), step / 20)
    return replace(strands, xyz=centers, radius=radius, scatter=np.maximum(circles[:, 3], step / 20))


@compiled
def _best_circles(flat: Floats, bounds: Ints, triples: Floats, circles: Floats) -> None:
    """Replace each circle (x, y, radius, scatter) by one through three points that fits clearly better."""
    for k in range(len(circles)):
        low, count, spread = bounds[k], bounds[k + 1] - bounds[k], circles[k, 2]
        if count < 12:
            continue
        best, stride = 0.45, 1 + count // 64
        for trial in range(len(triples)):
            a = low + int(triples[trial, 0] * count)
            b = low + int(triples[trial, 1] * count)
            c = low + int(triples[trial, 2] * count)
            bx, by = flat[b, 0] - flat[a, 0], flat[b, 1] - flat[a, 1]
            cx, cy = flat[c, 0] - flat[a, 0], flat[c, 1] - flat[a, 1]
            area = 2 * (bx * cy - by * cx)
            x = (cy * (bx * bx + by * by) - by * (cx * cx + cy * cy)) / area
            y = (bx * (cx * cx + cy * cy) - cx * (bx * bx + by * by)) / area
            radius = np.sqrt(x * x + y * y)
            if not 0 < radius < 2.5 * spread:
                continue
            x, y, band = x + flat[a, 0], y + flat[a, 1], 0.25 * min(radius, spread)
            misfit, tried = 0.0, 0
            for i in range(low, low + count, stride):
                off = np.sqrt((flat[i, 0] - x) ** 2 + (flat[i, 1] - y) ** 2) - radius
                misfit += min((off / band) ** 2, 1.0)
                tried += 1
            if misfit / (tried - 3) < best:
                best = misfit / (tried - 3)
                circles[k, 0], circles[k, 1], circles[k, 2], circles[k, 3] = x, y, radius, band * best**0.5
