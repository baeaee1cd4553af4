"""Thin and clean the scan of one tree, and refuse what cannot give a trustworthy one."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._errors import InputError, counted
from .._graphs import pieces
from .._info import Info
from .._types import Floats
from ..points._ground import Ground, find_ground
from ..points._thinning import Neighbors, center_and_size, sample, thin, thin_evenly
from ..scan import Scan

_FIT_SAMPLE = 100_000
FEWEST_POINTS = 300
_PLOT_ADVICE = (
    "Segment it into trees first. If its points carry a tree id, split it with --tree-field NAME, "
    "or keep one tree with --where FIELD=VALUE."
)


@dataclass(frozen=True)
class Prepared:
    """A tree's points, ready to model. `cloud` and `ground` are measured from `center`."""

    cloud: Neighbors
    ground: Ground | None
    center: Floats
    size: float
    judged: Floats
    """The points as given, but for the ground, by which to judge the fit."""
    outliers: int
    info: Info


def prepare(scan: Scan, *, voxel: float | None, remove_outliers: bool, remove_ground: bool) -> Prepared:
    """The scan's coordinates must all be finite."""
    xyz, info = scan.xyz, scan.info
    require_points(len(xyz))
    center, size = center_and_size(xyz)
    means, counts = thin_evenly(xyz, center, size, voxel)
    require_points(len(means), " after thinning")
    refuse_canopy(means)
    cloud = Neighbors.of(means)
    require_detail(cloud, size)

    solid = means[~cloud.strays()]
    ground = find_ground(solid, size, cloud.spacing)
    height = ground.height_of(solid) if ground else solid[:, 2] - solid[:, 2].min()
    if separate_stems(solid, height, cloud.spacing) == 2:
        info = info.warned("Two stems stand apart and were joined into one tree. Check the segmentation.")

    ground = ground if remove_ground else None
    if ground:
        wood = np.concatenate([~ground.holds(block - center) for block in np.array_split(xyz, 16)])
        info = info.repaired("ground points removed", (~wood).sum())
        xyz, kept = xyz[wood], ~ground.holds(means)
        require_points(len(xyz), " above the ground")
        if kept.mean() > 0.9:
            cloud, counts = cloud.keep(kept), counts[kept]
        else:  # so much ground has set the scale, which the tree should
            size = center_and_size(xyz)[1]
            means, counts = thin_evenly(xyz, center, size, voxel)
            require_points(len(means), " above the ground")
            cloud = Neighbors.of(means)
    strays = cloud.strays() & remove_outliers
    outliers = int(counts[strays].sum())
    info = info.repaired("outliers removed", outliers)
    return Prepared(cloud.keep(~strays), ground, center, size, sample(xyz, _FIT_SAMPLE), outliers, info)


def too_sparse(reason: str) -> InputError:
    return InputError(
        f"The cloud is too sparse to model: {reason}. It takes a scan that shows the stem and branches, "
        "as terrestrial and mobile scans do."
    )


def require_points(count: int, when: str = "") -> None:
    if count < FEWEST_POINTS:
        raise too_sparse(f"it has {counted(count, 'point')}{when}, and at least {FEWEST_POINTS} are needed")


def require_detail(cloud: Neighbors, size: float) -> None:
    if cloud.spacing > size / 30:
        raise too_sparse(
            f"a point's 8 nearest neighbors reach {cloud.spacing:.2g} away, in a tree of {size:.3g}"
        )


def refuse_canopy(xyz: Floats) -> None:
    """A stand seen from any side: much wider than tall, with crowns over most of its area."""
    low, high = np.percentile(xyz, [0.5, 99.5], axis=0)
    width, depth, height = high - low
    if min(width, depth) < 2.5 * height or height == 0:
        return
    crowns = xyz[xyz[:, 2] > low[2] + height / 2]
    covered = np.histogram2d(crowns[:, 0], crowns[:, 1], 10, [(low[0], high[0]), (low[1], high[1])])[0] > 0
    if covered.mean() > 0.7:
        raise InputError(
            f"The cloud looks like a whole plot, not one tree: it is {width:.3g} by {depth:.3g} wide and "
            f"only {height:.3g} tall. {_PLOT_ADVICE}"
        )


def separate_stems(xyz: Floats, height: Floats, spacing: float) -> int:
    """How many stems of a like size stand apart on the ground. Three or more are a plot, and refused."""
    top = float(np.percentile(height, 99.5))
    voxel = max(top / 100, spacing)
    upright = np.column_stack([xyz[:, :2], height])
    slab, feet = upright[(height > 0.05 * top) & (height < 0.2 * top)], upright[height <= 0.04 * top]
    if not len(slab) or not len(feet):
        return 1
    slab, counts = thin(slab, np.zeros(3), voxel)
    part = pieces(KDTree(slab).query_pairs(2 * voxel, output_type="ndarray"), len(slab))
    bulk, standing = np.bincount(part, counts), KDTree(feet)
    stems: list[Floats] = []
    for candidate in np.flatnonzero(bulk > 0.15 * bulk.max()):
        points = slab[part == candidate]
        foot, extent = points[points[:, 2].argmin()], np.ptp(points, axis=0)
        is_stem = extent[2] > max(0.12 * top, *extent[:2]) and standing.query(foot)[0] < 0.04 * top
        if is_stem and all(np.linalg.norm(foot - other) > 0.12 * top for other in stems):
            stems.append(foot)
    if len(stems) > 1 and _has_one_trunk(xyz):
        return 1
    if len(stems) > 2:
        raise InputError(
            f"The cloud looks like a whole plot, not one tree: {len(stems)} stems stand apart. {_PLOT_ADVICE}"
        )
    return len(stems)


def _has_one_trunk(xyz: Floats) -> bool:
    """Whether one bare rod sticks out of the cloud, as from a tree on its side or upside down."""
    size = float(np.ptp(xyz, axis=0).max())
    for rise in np.concatenate([xyz.T, -xyz.T]):
        end = xyz[rise < np.percentile(rise, 0.1) + size / 7]
        if len(end) > max(20, len(xyz) / 50):
            spread = np.linalg.eigvalsh(np.cov(end.T))
            if spread[1] < spread[2] / 4 and spread[2] < (size / 14) ** 2:
                return True
    return False
