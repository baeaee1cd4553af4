"""From the laser scan of one tree to its cylinders."""

from typing import Any

import numpy as np

from .._errors import InputError, require_positive
from .._info import Info
from .._types import Floats
from ..tree import Tree
from ._assembly import assemble, stem_end
from ._cloud import Cloud, as_points, center_and_size, finite, thin_evenly
from ._fitting import assign, cylinders, fit, fit_ends
from ._measuring import with_fit
from ._mending import bark, cut_at_kinks, joined, pruned, slimmed
from ._strands import Strands
from ._tracing import trace


def skeletonize(
    points: Any, *, voxel: float | None = None, remove_outliers: bool = True, remove_ground: bool = True
) -> Tree:
    xyz = finite(as_points(points))
    if len(xyz) < 500:
        raise InputError("The cloud is too sparse to model.")
    center, size = center_and_size(xyz)
    means, counts = thin_evenly(xyz, center, size, voxel)
    cloud = Cloud.of(means)
    if remove_outliers:
        cloud = cloud.keep(~cloud.strays())
    step = 1.5 * cloud.spacing
    strands = _find_strands(cloud, size, step)
    skeleton = assemble(strands, stem_end(strands), step)
    radius = np.minimum((skeleton.radius + skeleton.radius[skeleton.parent]) / 2, 1.05 * skeleton.radius)
    tree = Tree(skeleton.xyz + center, skeleton.parent, radius=radius, info=Info(route="scan"))
    return with_fit(tree, xyz)


def _find_strands(cloud: Cloud, size: float, step: float) -> Strands:
    height = cloud.xyz[:, 2]
    source = np.median(cloud.xyz[height <= np.percentile(height, 1)], axis=0) - [0, 0, size / 3]
    strands = _refined(pruned(trace(cloud, source, step), step), cloud.xyz, step)
    for _ in range(2):
        left = cylinders(strands, bark(strands)).nearest(cloud.xyz, solid=True, within=step)[2] > 0
        if left.sum() > 10:
            strands = strands + trace(cloud.keep(left), source, step)
        strands = _refined(pruned(strands, step), cloud.xyz, step)
        strands = _refined(joined(cut_at_kinks(pruned(strands, step)), step), cloud.xyz, step)
    return _refined(joined(pruned(strands, step), step), cloud.xyz, step)


def _refined(strands: Strands, xyz: Floats, step: float) -> Strands:
    strands = strands.resampled(step)
    edge = assign(strands, xyz)[0]
    return slimmed(fit_ends(fit(strands, xyz, edge, step), xyz, edge, step), step)
