"""From the laser scan of one tree to its cylinders."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import require_positive
from .._types import Floats
from ..tree import Tree
from ._assembly import assemble
from ._base import footed
from ._fitting import assign, coverage
from ._mending import cleanness, is_round
from ._nearest import nearest_edges
from ._preparation import Scan, prepare
from ._search import find_strands
from ._strands import Strands
from ._taper import tapered

_EXPLAINED_WITHIN = 0.02


def skeletonize(
    points: Any, *, voxel: float | None = None, remove_outliers: bool = True, remove_ground: bool = True
) -> Tree:
    """One connected tree of cylinders from the scan of one tree, the same on every run.

    Args:
        points: an (n, 3) array, a laspy `LasData` or an Open3D `PointCloud`, in meters with z up.
        voxel: average the points in cubes of this size first. By default 1/1000 of the tree's size, or
            as much more as leaves half a million points.
        remove_outliers: drop isolated points, and scraps far from any branch.
        remove_ground: drop ground and litter around the base.
    """
    tree, wood = model_scan(points, voxel=voxel, remove_outliers=remove_outliers, remove_ground=remove_ground)
    return with_fit(tree, wood)


def with_fit(tree: Tree, xyz: Floats) -> Tree:
    distance = nearest_edges(tree, xyz)[2]
    mean, explained = float(distance.mean()), float((distance < _EXPLAINED_WITHIN).mean())
    return tree._with_info(replace(tree.info, fit_mean_distance=mean, fit_explained=explained))


def model_scan(
    points: Any, *, voxel: float | None, remove_outliers: bool, remove_ground: bool
) -> tuple[Tree, Floats]:
    """The tree, and the points by which to judge its fit."""
    if voxel is not None:
        require_positive("voxel size", voxel)
    scan = prepare(points, voxel=voxel, remove_outliers=remove_outliers, remove_ground=remove_ground)
    step = 1.5 * scan.cloud.spacing
    strands = find_strands(scan.cloud, step)
    if remove_ground:
        strands = footed(strands, scan.size, scan.cloud.xyz, scan.ground)
    return _tree_of(strands, scan, step, drop_scraps=remove_outliers), scan.judged


def _tree_of(strands: Strands, scan: Scan, step: float, *, drop_scraps: bool) -> Tree:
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
