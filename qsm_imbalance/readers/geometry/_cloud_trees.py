"""From one tree's points to the tree."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._clouds._selection import Origin, with_origin
from ..._errors import InputError
from ..._info import Info
from ..._types import Floats
from ...core._indices import unit_axis
from ...tree import Tree
from .._checks import coarse_coordinates
from .._finish import placed
from .._hierarchy import Places
from ._base import other_up_axis
from ._graph import root_nearest

_FEW_POINTS = 1_000
_MOST_SLENDER = 1_000  # size over the radius of the typical wood, beyond that of any self-supporting tree


@dataclass(frozen=True)
class TreePoints:
    """Coordinates and radii are as in the file."""

    xyz: Floats
    radius: Floats | None
    origin: Origin
    info: Info


def tree_from_scan(points: TreePoints) -> Tree:
    from ...skeleton._skeletonize import skeletonize

    options = points.origin.options
    sample = points.xyz[:: len(points.xyz) // 20_000 + 1]
    _refuse_degrees(sample)
    doubts = list(_coarse_scan(sample))
    try:
        tree = skeletonize(placed(points.xyz, options), voxel=options.voxel)
    except InputError as error:
        if options.points == "auto" and points.origin.tree is None and len(points.xyz) < _FEW_POINTS:
            doubts.append("If the points are a skeleton's, add --points skeleton.")
        raise InputError(" ".join([str(error), *doubts])) from None
    if np.ptp(tree.xyz, axis=0).max() > _MOST_SLENDER * np.average(tree.radius, weights=tree.volume):
        doubts.append(
            "The wood comes out thinner than any tree's. If these are center lines, add --points skeleton."
        )
    if options.root is not None:
        doubts.append("The base of a scan is found from its points, so root is not used.")
    return _described(tree, points, doubts)


def tree_from_skeleton_points(points: TreePoints) -> Tree:
    from ...skeleton._centerline import link_points

    options, radius = points.origin.options, points.radius
    xyz = placed(points.xyz, options)
    if radius is not None:
        Places("point", np.arange(1, len(xyz) + 1)).require_finite("radius", radius, negative=False)
        radius = radius * options.meters if radius.any() else None
    root = None
    if options.root is not None:
        root = xyz[root_nearest(points.xyz, options)]
    elif options.growth_axis is not None:
        root = xyz[(xyz @ unit_axis(options.growth_axis)).argmin()]
    tree = link_points(xyz, radius, root=root)
    lengths = tree.length[tree.length > 0] / options.meters
    doubts = list(coarse_coordinates(points.xyz, lengths))
    if root is None and options.up is None:
        edges = np.column_stack([tree.parent, np.arange(len(tree))])[tree.parent >= 0]
        doubts += other_up_axis(tree.xyz, edges, tree.root, unit_axis("z"))
    return _described(tree, points, doubts)


def _described(tree: Tree, points: TreePoints, doubts: list[str]) -> Tree:
    info = replace(tree.info, format=points.info.format).warned(*points.info.warnings, *doubts)
    for kind, count in points.info.repairs.items():
        info = info.repaired(kind, count)
    return with_origin(tree._with_info(info), points.origin)


def _refuse_degrees(xyz: Floats) -> None:
    width, height = np.ptp(xyz[:, :2], axis=0).max(), np.ptp(xyz[:, 2])
    if 0 < width < height / 2_000 and np.abs(xyz[:, :2]).max() <= 360:
        raise InputError(
            f"its points span {width:.2g} in x and y but {height:.3g} in z, so they seem to be in "
            "degrees. Project them to meters first, for example to UTM."
        )


def _coarse_scan(xyz: Floats) -> Iterator[str]:
    """Warns where float32, or a few digits, have left map coordinates on a grid that hides the branches."""
    size = float(np.ptp(xyz, axis=0).max())
    for axis, values in zip("xyz", xyz.T, strict=True):
        steps = np.diff(np.unique(values))
        if len(xyz) > 1_000 and steps.size and steps.min() > size / 400 and np.abs(values).min() > 50 * size:
            yield (
                f"The {axis} coordinates come in steps of {steps.min():.2g}, too coarse to show branches, as "
                "when map coordinates are saved as float32. Export the scan again as LAS, or with doubles."
            )
            return
