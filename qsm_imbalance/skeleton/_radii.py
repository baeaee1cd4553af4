"""Radii for an assembled tree: as measured where the points line a tube, and inferred elsewhere."""

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import splu, spsolve

from .._graphs import heaviest_paths
from .._types import Floats, Ints, Mask
from .._vectors import dot, least_of_each, norm, unit
from ..core._pipe_model import carried_length
from ..points._thinning import Neighbors
from ..tree import Tree
from ._strands import Strands

_LEEWAY = np.log(1.25)  # how far a radius may swell or shrink against the taper of its branch
_DRIFT = 0.1  # the variance that the departure from the pipe model gains as the log radius falls by 1
_OUTER = 0.4  # the share of the edges, those that carry least, that are taken for twigs
# Radius over scatter. A blurred line gives 2 to 3, a tube more, and a twig that is already slimmed 1.6.
_FILLED = (1.4, 2.0, 2.8, 4.2)
_HOLLOW = (4, 8)  # the same for one edge, from doubtful to surely a tube
_BRANCH = (1.5, 4)  # in median radii: thick enough to have sides, and thin enough to sway
_SAME_SIDE = 0.95  # the cosine of 18 degrees
_FEWEST_PAIRS = 100  # fewer tell no correlation
_PATCHY = (
    0.16,
    0.25,
)  # the correlation of residuals; noise alone gives up to 0.15, through the fit's own error
_BEYOND_BLUR = 2.4  # in blurred radii; thicker wood is measured well
_THINNEST = 0.35  # in blurred radii; the pipe model alone would end each twig in a point
_REACH = 10  # in radii; the length over which the bends of unsure wood in full clutter are evened out


def tapered(
    tree: Tree, scatter: Floats, sure: Floats, clean: Floats, thickest_twig: float, step: float, swayed: float
) -> Floats:
    """Radii for a tree whose own are raw measurements.

    Args:
        scatter: how far each edge's points stray from its surface.
        sure: from 0 to 1, how surely each edge's points line a tube.
        clean: from 0 to 1, how free each edge's surroundings are of leaves and other clutter.
        thickest_twig: the radius up to which an unsure measurement may exceed the pipe model's.
        swayed: from 0 to 1, how surely twigs that look blurred are thinner than they look.
    """
    measured = np.log(np.maximum(tree.radius, 1e-12))
    pipe = np.log(np.maximum(carried_length(tree), 1e-12)) / 2
    order, starts = heaviest_paths(tree.parent, tree.length)
    path = np.cumsum(starts) - 1
    blur, blurred_radius = _blur(tree, scatter)
    blur *= swayed
    sure = sure * (tree.length > 0)

    stem = order[(path == path[order == tree.root]) & (order != tree.root)]
    footing = stem[sure[stem] > 0.5][:20] if (sure[stem] > 0.5).any() else stem[:20]
    pipe += np.median((measured - pipe)[footing])
    expected = pipe + _departure(tree, measured - pipe, sure * (1 - blur), pipe, step)
    limit = np.clip(np.log(thickest_twig), expected + 0.2, expected + np.log(3))
    twig = clean * np.minimum(measured, limit) + (1 - clean) * expected
    radius = sure * measured + (1 - sure) * twig
    radius += blur * np.minimum(np.maximum(expected, np.log(_THINNEST * blurred_radius)) - radius, 0)
    radius[tree.root] = radius[stem[0]]
    return np.exp(_thinning_outward(tree, radius, sure + 0.02, order, starts))


def sway(strands: Strands, cloud: Neighbors, edge: Ints, step: float) -> float:
    """From 0 to 1, how surely the points stray in patches, as wind and stations out of register make them.

    Noise in range does not swell wood, and leaves the residuals of neighbors along a branch uncorrelated.
    """
    thickness = strands.radius / np.median(strands.radius)
    on_branch = ((thickness > _BRANCH[0]) & (thickness < _BRANCH[1]))[edge]
    cloud, edge = cloud.keep(on_branch), edge[on_branch]
    axis, offset = unit(strands.xyz[edge + 1] - strands.xyz[edge]), cloud.xyz - strands.xyz[edge]
    offset -= axis * dot(offset, axis)[:, None]
    residual, side = norm(offset) - strands.radius[edge], unit(offset)
    a, b = cloud.pairs[:, (np.abs(residual) < 3 * strands.scatter[edge])[cloud.pairs].all(axis=0)]
    in_line = (dot(side[a], side[b]) > _SAME_SIDE) & (
        np.abs(dot(cloud.xyz[a] - cloud.xyz[b], axis[a])) > step / 4
    )
    if in_line.sum() < _FEWEST_PAIRS:
        return 0.0
    return float(np.interp(np.corrcoef(residual[a[in_line]], residual[b[in_line]])[0, 1], _PATCHY, (0, 1)))


def _blur(tree: Tree, scatter: Floats) -> tuple[Floats, float]:
    """From 0 to 1, how far each radius may be only the scan's blur; and the radius of that blur.

    A wide beam and sway make all thin wood look equally thick. The points then fill it instead of lining it.
    """
    carried = carried_length(tree)
    outer = carried <= np.quantile(carried, _OUTER)
    twig = float(np.median(tree.radius[outer]))
    is_filled = np.interp(twig / np.median(scatter[outer]), _FILLED, (0, 1, 1, 0))
    is_thin = np.interp(tree.radius / twig, (1, _BEYOND_BLUR), (1, 0))
    return is_filled * is_thin * np.interp(tree.radius / scatter, _HOLLOW, (1, 0)), twig


def _departure(tree: Tree, observed: Floats, sure: Floats, pipe: Floats, step: float) -> Floats:
    """How far the log radius lies above the pipe model's: a random walk near 0, fitted to the sure edges.

    So the wood beyond a tube takes after all the tubes near it, and not after the last few points.
    """
    child = np.flatnonzero(tree.parent >= 0)
    drift = _DRIFT * (np.abs(pipe - pipe[tree.parent]) + 0.02)[child] * (tree.parent[child] != tree.root)
    tie = (drift + 1e-4) ** -0.5
    places = np.tile(np.arange(len(child)), 2), np.concatenate([child, tree.parent[child]])
    change = csr_array((np.concatenate([tie, -tie]), places), shape=(len(child), len(tree)))
    prior, departure = change.T @ change, np.zeros(len(tree))
    for tolerance in (0.7, 0.35):  # a doubtful tube far too thick for what it carries is a clump of leaves
        misfit = (observed - departure) * (1.1 - sure) / tolerance
        weight = 3 * sure * tree.length / step / (1 + misfit**2) ** 2
        departure = spsolve((prior + diags_array(weight + 0.3)).tocsc(), weight * observed)
    return departure


def _thinning_outward(tree: Tree, radius: Floats, trust: Floats, order: Ints, starts: Mask) -> Floats:
    """The log radii, near their isotonic regression along each path, and below those of its parent."""
    path, radius = np.cumsum(starts) - 1, radius.copy()
    # Each path is lowered far below the last, so that one regression serves them all.
    weight = (trust * (tree.length + 1e-9 * tree.length.max()))[order]
    trend = isotonic_regression(radius[order] - 100 * path, weights=weight, increasing=False).x + 100 * path
    radius[order] = np.clip(radius[order], trend - _LEEWAY, trend + _LEEWAY)

    fork = tree.parent[order[starts]][path]
    while True:
        capped = np.minimum(radius[order], np.where(fork < 0, np.inf, radius[fork] + _LEEWAY / 2))
        if (capped == radius[order]).all():
            return radius
        radius[order] = capped


def eased(tree: Tree, sure: Floats, joins: Mask, clutter: float) -> Floats:
    """The nodes, with the bends of unsure wood evened out. Thick wood drags thin wood along.

    A path through clutter hops from twig to twig, and its zigzag would count as imbalance.
    """
    if not clutter:
        return tree.xyz
    reach = _REACH * clutter * tree.radius * (1 - sure)
    # The path goes on along its strand, unless a branch carries far more.
    after = least_of_each(tree.parent, -tree._topology.subtree_sum(tree.volume) * np.where(joins, 0.2, 1))
    after = after[(after != tree.root) & (tree.parent[after] != tree.root)]
    node = tree.parent[after]
    length = np.maximum(tree.length, np.median(tree.length) / 4)
    mass = tree.radius**2 * length * (1 + 100 * sure**2)
    stencil = np.stack([1 / length[node], -1 / length[node] - 1 / length[after], 1 / length[after]])
    stencil *= tree.radius[after] * reach[node] ** 2 / np.sqrt((length[node] + length[after]) / 2)
    places = np.tile(np.arange(len(node)), 3), np.concatenate([tree.parent[node], node, after])
    bends = csr_array((stencil.ravel(), places), shape=(len(node), len(tree)))
    mass[tree.root] = 1e3 * mass.sum()
    stiffness = bends.T @ bends
    return tree.xyz - splu((diags_array(mass) + stiffness).tocsc()).solve(stiffness @ tree.xyz)
