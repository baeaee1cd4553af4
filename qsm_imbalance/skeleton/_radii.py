"""Radii for an assembled tree: as measured where the points line a tube, and inferred elsewhere."""

import numpy as np
from scipy.optimize import isotonic_regression

from .._graphs import heaviest_paths
from .._types import Floats, Mask
from ..core._pipe_model import carried_length
from ..tree import Tree

_LEEWAY = np.log(1.25)  # how far a radius may swell or shrink against the taper of its branch


def tapered(tree: Tree, round_: Mask, clean: Floats) -> Floats:
    """Radii for a tree whose own are raw measurements.

    Args:
        round_: the edges whose points line a tube.
        clean: from 0 to 1, how free each edge's surroundings are of leaves and other clutter.
    """
    measured = np.log(np.maximum(tree.radius, 1e-12))
    pipe = np.log(np.maximum(carried_length(tree), 1e-12)) / 2
    order, starts = heaviest_paths(tree.parent, tree.length)
    path = np.cumsum(starts) - 1
    round_ = round_ & (tree.length > 0)

    stem = order[(path == path[order == tree.root]) & (order != tree.root)]
    footing = stem[round_[stem]][:20] if round_[stem].any() else stem[:20]
    base_scale = float(np.median((measured - pipe)[footing]))
    # Amid clutter, a tube far too thick for what it carries is a clump of leaves.
    round_ &= (clean > 0.5) | (measured < pipe + base_scale + np.log(3))

    anchor = tree._topology.nearest_marked(round_)
    expected = pipe + np.where(anchor == tree.root, base_scale, (measured - pipe)[anchor])
    twig = clean * np.minimum(measured, expected + np.log(3)) + (1 - clean) * expected
    radius = np.where(round_, measured, twig)
    radius[tree.root] = radius[stem[0]]

    # Each path is lowered far below the last, so that one regression serves them all.
    weight = np.where(round_, 1, 0.02)[order] * (tree.length[order] + 1e-9 * tree.length.max())
    trend = isotonic_regression(radius[order] - 100 * path, weights=weight, increasing=False).x + 100 * path
    radius[order] = np.clip(radius[order], trend - _LEEWAY, trend + _LEEWAY)

    fork = tree.parent[order[starts]][path]
    while True:  # no branch is thicker than the wood that it grows from
        capped = np.minimum(radius[order], np.where(fork < 0, np.inf, radius[fork] + _LEEWAY / 2))
        if (capped == radius[order]).all():
            return np.exp(radius)
        radius[order] = capped
