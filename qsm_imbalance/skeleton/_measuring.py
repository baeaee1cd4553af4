"""Carry the radii of a scan's own model over to another skeleton of the same tree."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from .._errors import InputError
from .._graphs import heaviest_paths
from .._types import Floats, Ints
from .._vectors import dot, sections, sums, unit
from ..core._pipe_model import carried_length
from ..scan import Scan
from ..tree import Tree
from ._options import FitOptions
from ._skeletonize import Fitter, with_fit

_LEAST_MATCHED = 0.2  # of the model's volume; with less, the skeleton is another tree's


def fit_radii(tree: Tree, scan: Scan) -> Tree:
    """The tree with radii measured in the scan that it was made from. Its nodes stay where they are.

    Fitting around the skeleton itself would mismeasure one that runs off center, as many do.
    """
    fit = Fitter(scan, FitOptions()).fit()
    model = fit.tree
    step = float(np.median(model.length))
    piece = min(step, float(np.median(tree.length[tree.length > 0])))
    donor, place, length = _pieces(model, max(piece, step / 5) / 2)
    edge, middle, _ = _pieces(tree, step)

    # Each piece of the model goes to one edge: near it, and running the same way.
    distance, near = map(np.asarray, KDTree(middle).query(place, range(1, min(12, len(middle)) + 1)))
    aligned = dot(unit(tree._edges)[edge[near]], unit(model._edges)[donor, None])
    cost = distance / (model.radius[donor, None] + step) + 1.5 * (1 - aligned**2)
    best = cost.argmin(axis=1)[:, None]
    taker = edge[np.take_along_axis(near, best, axis=1)[:, 0]]
    length = np.where(cost.min(axis=1) < 2, length, 0)
    if (length * model.radius[donor] ** 2).sum() < _LEAST_MATCHED * model.volume.sum() / np.pi:
        raise InputError(
            "The skeleton does not lie in the scan. Check that both are of the same tree, in the same "
            "coordinates and units."
        )

    matched = sums(taker, length, len(tree))
    area = sums(taker, length * model.radius[donor] ** 2, len(tree)) / np.maximum(matched, 1e-300)
    radius = np.sqrt(_filled(tree, np.where(matched > 0.3 * tree.length, area, 0)))
    info = replace(tree.info, has_volume=True, weighting="volume", origin=scan.info.origin)
    info = info.warned(*model.info.warnings)
    return with_fit(tree._replace(weight=None, density=None, radius=radius, info=info), fit.points)


def _pieces(tree: Tree, longest: float) -> tuple[Ints, Floats, Floats]:
    """The edge, middle and length of each piece of wood."""
    counts = np.where(tree.link, 0, np.minimum(np.ceil(tree.length / longest), 1000)).astype(np.int64)
    edge, rank = sections(counts)
    middle = tree.xyz[edge] - tree._edges[edge] * ((rank + 0.5) / counts[edge])[:, None]
    return edge, middle, tree.length[edge] / counts[edge]


def _filled(tree: Tree, area: Floats) -> Floats:
    """Where the area is 0, the pipe model from the next measured edge of the branch, or else the last one."""
    carried, known = carried_length(tree), area > 0
    scale = np.divide(area, carried, out=np.zeros(len(tree)), where=known)
    order, starts = heaviest_paths(tree.parent, tree.length)
    index, path = np.arange(len(order)), np.cumsum(starts)
    ahead = np.minimum.accumulate(np.where(known[order], index, index[-1])[::-1])[::-1]
    scale[order] = np.where(path[ahead] == path, scale[order[ahead]], 0)
    scale = scale[tree._topology.nearest_marked(scale > 0)]
    return np.where(scale > 0, scale, np.median(scale[known])) * carried
