"""From the laser scan of one tree to its cylinders."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import isotonic_regression

from .._graphs import heaviest_paths
from .._options import values_of
from .._types import Floats, Mask
from ..core._nearest import nearest_edges
from ..core._pipe_model import carried_length
from ..scan import Scan
from ..scans._preparation import Prepared, prepare
from ..tree import Tree
from ._assembly import assemble
from ._base import footed
from ._fitting import assign, coverage
from ._mending import cleanness, is_round
from ._options import FitOptions
from ._search import find_strands
from ._strands import Strands

_EXPLAINED_WITHIN = 0.02
_LEEWAY = np.log(1.25)  # how far a radius may swell or shrink against the taper of its branch


def fit_tree(scan: Scan, options: FitOptions) -> Tree:
    return with_fit(*model_scan(scan, options))


def with_fit(tree: Tree, xyz: Floats) -> Tree:
    distance = nearest_edges(tree, xyz)[2]
    mean, explained = float(distance.mean()), float((distance < _EXPLAINED_WITHIN).mean())
    return tree._with_info(replace(tree.info, fit_mean_distance=mean, fit_explained=explained))


def model_scan(given: Scan, options: FitOptions) -> tuple[Tree, Floats]:
    """The tree, and the points by which to judge its fit."""
    scan = prepare(given, **values_of(options, FitOptions))
    step = 1.5 * scan.cloud.spacing
    strands = find_strands(scan.cloud, step)
    if options.remove_ground:
        strands = footed(strands, scan.size, scan.cloud.xyz, scan.ground)
    return _tree_of(strands, scan, step, drop_scraps=options.remove_outliers), scan.judged


def _tree_of(strands: Strands, scan: Prepared, step: float, *, drop_scraps: bool) -> Tree:
    cloud = scan.cloud
    edge, distance = assign(strands, cloud.xyz, step)
    round_ = is_round(strands, coverage(strands, cloud.xyz, edge))
    round_ = strands.around(round_, 3).mean(axis=0) > 0.7  # a few round nodes among leaves are chance
    clean = cleanness(strands, edge, distance, step)
    cluttered = float((~round_ & (clean < 0.5))[edge].mean())
    info = scan.info.warned(*_doubts(cluttered, step, float(np.ptp(strands.xyz, axis=0).max())))
    skeleton = assemble(strands, round_, clean, step, drop_scraps=drop_scraps)

    radius = skeleton.at_nodes(strands.radius)
    radius = np.where(skeleton.joins, radius, (radius + radius[skeleton.parent]) / 2)
    raw = Tree(skeleton.at_nodes(strands.xyz), skeleton.parent, radius=radius)
    radius = tapered(raw, skeleton.at_nodes(round_.astype(np.float64)) > 0.5, skeleton.at_nodes(clean))
    info = info.repaired("gaps bridged", skeleton.gaps + _unseen_stretches(strands))
    info = info.repaired("detached scraps removed", skeleton.scraps)
    return Tree(raw.xyz + scan.center, raw.parent, radius=radius, info=info)


def _unseen_stretches(strands: Strands) -> int:
    """The gaps that were closed within strands."""
    unseen = strands.around(strands.support, 1).mean(axis=0) < 0.25
    return int((unseen & ~np.roll(unseen, 1)).sum())


def _doubts(cluttered: float, step: float, size: float) -> Iterator[str]:
    if cluttered > 0.25:
        yield (
            f"{cluttered:.0%} of the cloud is foliage or too tangled to follow, so the crown's branches "
            "and the indices are unreliable. Keep only the wood points, or scan without leaves."
        )
    if step > size / 110:
        yield (
            f"The scan is sparse: branches shorter than about {2 * step:.2g} m are missed, so the indices by "
            "length are unreliable."
        )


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
