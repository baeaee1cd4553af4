"""Find all the strands in a cloud: trace, fit and mend, then trace what is still unexplained."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from .._graphs import heaviest_paths, pieces
from .._types import Floats, Ints, Mask
from .._vectors import cross_frames, dot, least_of_each, norm, sums
from ..points._circles import ransac_circle
from ..points._thinning import NEIGHBORS, Neighbors, thin
from ._assembly import hinged
from ._belonging import Pieces
from ._fitting import assign, coverage, cylinders, fit, fit_ends
from ._foot import Foot, stem_first, true_foot
from ._mending import bark, cut_at_kinks, is_round, joined, pruned, slimmed
from ._preparation import too_sparse
from ._strands import Strands

_COARSER = (9, 3)  # the steps of the first traces, which look for thick wood
_FINER = 0.6  # the step of the last traces, which look for short twigs
_MISSED = (0, 0.01, 0.03)  # the share of unexplained points that each further trace is worth
_THICK = 0.7  # the least radius, in its steps, of the wood that a coarse trace keeps
_TRIPLES = np.random.default_rng(0).random((40, 3))  # the same draws for the RANSAC of every section
_FEWEST_FOR_CIRCLE = 12  # some circle fits fewer points by chance
_BAND = 0.25  # of the radius; a point farther from a circle is an outlier
_MAX_CIRCLE_LOSS = 0.45  # per point, where an outlier's is 1; above this, the section is no ring


def find_strands(cloud: Neighbors, step: float, foot: Foot | None = None) -> Strands:
    """Fitted strands with edges about `step` long, the stem's base being node 0."""
    strands, foot = (_sketched(cloud, foot, step)[0], foot) if foot else _sketched_from_base(cloud, step)

    def refined(strands: Strands) -> Strands:
        return slimmed(*_fitted(stem_first(_some(strands), foot), cloud.xyz, step), step)

    strands = stem_first(strands, foot)
    for worth_tracing in _MISSED:
        missed = _missed(strands, cloud.xyz, step)
        if missed.mean() < worth_tracing:
            break
        strands += trace(cloud.keep(missed), foot, _FINER * step)
        strands = refined(pruned(strands, step))
        strands = refined(joined(_some(cut_at_kinks(pruned(strands, step))), step))
    strands, slack = hinged(refined(joined(_some(pruned(strands, step)), step)), step)
    edge = assign(strands, cloud.xyz, step)[0]
    strands = fit(strands, cloud.xyz, edge, step, slack)
    return slimmed(strands, coverage(strands, cloud.xyz, edge), step)


def _sketched_from_base(cloud: Neighbors, step: float) -> tuple[Strands, Foot]:
    """Trace from the lowest points, and once more if the wood shows the base to be elsewhere."""
    guess = Foot.lowest(cloud.xyz)
    strands, seen = _sketched(cloud, guess, step)
    cluster = Pieces(strands, step, guess.size).of_strand
    held = np.bincount(cluster, strands.total(strands.support))
    foot = true_foot(strands, is_round(strands, seen), (held / held.max())[cluster], cloud.xyz, guess.size)
    if norm(foot.xyz - guess.xyz) > guess.size / 8 or foot.up @ guess.up < 0.5:
        strands = _sketched(cloud, foot, step)[0]
    return strands, foot


def _sketched(cloud: Neighbors, foot: Foot, step: float) -> tuple[Strands, Floats]:
    """The first strands, thick wood before thin, and their coverage."""
    strands = Strands.none()
    for factor in _COARSER:
        strands = _with_thick_wood(strands, cloud.xyz, foot, factor * step)
    strands += trace(cloud.keep(_missed(strands, cloud.xyz, step)), foot, step)
    return _fitted(_some(pruned(_some(strands), step)), cloud.xyz, step)


def _with_thick_wood(strands: Strands, xyz: Floats, foot: Foot, step: float) -> Strands:
    """Add the clear tubes of a radius near `step` or more, whose thinner slices fall apart into arcs."""
    xyz = thin(xyz, np.zeros(3), step / 3)[0]
    missed = xyz[_missed(strands, xyz, step)]
    if len(missed) <= NEIGHBORS:
        return strands
    traced = trace(Neighbors.of(missed), foot, step)
    found = strands + traced.keep((traced.total(traced.radius > _THICK * step) > 1)[traced.strand])
    if len(found) == len(strands):
        return strands
    for _ in range(3):
        found, seen = _fitted(found, xyz, step)
    clear = (found.radius > _THICK * step) & (found.scatter < 0.15 * found.radius) & (seen > 0.3)
    found = found.keep(np.minimum(*found.enclosing(clear)) >= 0)
    found = found.keep((found.last - found.first >= 2)[found.strand])
    return pruned(found, step) if len(found) else found


def _fitted(strands: Strands, xyz: Floats, step: float) -> tuple[Strands, Floats]:
    """The strands fitted once more, and their coverage."""
    strands = strands.resampled(step)
    edge = assign(strands, xyz, step)[0]
    strands = fit_ends(fit(strands, xyz, edge, step), xyz, edge, step)
    return strands, coverage(strands, xyz, edge)


def _missed(strands: Strands, xyz: Floats, step: float) -> Mask:
    """The points that are neither on nor in the wood found so far."""
    if not len(strands):
        return np.ones(len(xyz), dtype=bool)
    edge, distance = assign(strands, xyz, step)
    outer = bark(strands)
    missed = distance > (outer - strands.radius)[edge]
    missed[missed] = cylinders(strands, outer).nearest(xyz[missed], solid=True, within=step / 100)[0] < 0
    return missed


def _some(strands: Strands) -> Strands:
    if not len(strands):
        raise too_sparse("no stem or branch can be followed through its points")
    return strands


def trace(cloud: Neighbors, foot: Foot, step: float) -> Strands:
    """Rough strands through every connected part of the cloud, each starting nearest to the foot.

    They join the level sets of geodesic distance in the neighbor graph (Verroust and Lazarus 2000).
    """
    if not len(cloud.xyz):
        return Strands.none()
    # Seen from far below, the first slice of the stem is level.
    piece, parent = _slices(cloud, foot.beneath(1 / 3), step)
    count = np.bincount(piece).astype(np.float64)
    order, starts = heaviest_paths(parent, count)
    piece = np.argsort(order)[piece]
    slices = _sections(cloud.xyz, piece, starts)

    # A slice of a thick stem is too thin to show its direction, so merge slices to about one radius.
    share = step / np.maximum(step, slices.running_median(slices.radius, 2))
    position = np.cumsum(share) - share
    place = np.floor(position - position[slices.first][slices.strand] + 1e-6)
    opens = starts | (np.diff(place, prepend=0) != 0)
    section = (np.cumsum(opens) - 1)[piece]
    strands = _centered(_sections(cloud.xyz, section, starts[opens]), cloud.xyz, section, step)
    return strands.keep(np.ones(len(strands.xyz), dtype=bool))


def _slices(cloud: Neighbors, source: Floats, step: float) -> tuple[Ints, Ints]:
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
    piece = pieces(flat.T, len(cloud.xyz))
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
    flat = np.zeros((len(xyz), 3))
    flat[:, :2] = np.einsum("ijk,ik->ij", frame[section], xyz[order] - strands.xyz[section])
    circles = np.column_stack([np.zeros((len(frame), 2)), strands.radius, strands.scatter])
    bounds = np.searchsorted(section, np.arange(len(frame) + 1))
    upright = np.zeros((len(_TRIPLES), 2))
    for k in np.flatnonzero(np.diff(bounds) >= _FEWEST_FOR_CIRCLE):
        low, high, spread = bounds[k], bounds[k + 1], strands.radius[k]
        judged = (low, high, 1 + (high - low) // 64)
        triples = low + (_TRIPLES * (high - low)).astype(np.int64)
        band = (0.0, _BAND, _BAND * spread)
        x, y, fitted, _, loss = ransac_circle(flat, judged, triples, upright, 2.5 * spread, band, 1.0)
        loss /= len(range(*judged)) - 3
        if loss < _MAX_CIRCLE_LOSS:
            circles[k] = x, y, fitted, _BAND * min(fitted, spread) * loss**0.5
    centers = strands.xyz + np.einsum("ij,ijk->ik", circles[:, :2], frame)
    radius = np.maximum(strands.running_median(circles[:, 2], 2), step / 20)
    return replace(strands, xyz=centers, radius=radius, scatter=np.maximum(circles[:, 3], step / 20))
