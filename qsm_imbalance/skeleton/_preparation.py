"""Screen, thin and clean a scan."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._info import Info
from .._types import Floats
from ._cloud import Cloud, as_points, center_and_size, finite, sample, thin_evenly
from ._ground import Ground, find_ground
from ._screening import refuse_canopy, require_detail, require_points, separate_stems

_FIT_SAMPLE = 1_000_000


@dataclass(frozen=True)
class Scan:
    """A tree's points, ready to model. `cloud` and `ground` are measured from `center`."""

    cloud: Cloud
    ground: Ground | None
    center: Floats
    size: float
    judged: Floats
    """The points as given, but for the ground, by which to judge the fit."""
    info: Info


def prepare(points: Any, *, voxel: float | None, remove_outliers: bool, remove_ground: bool) -> Scan:
    given = as_points(points)
    xyz = finite(given)
    info = Info(route="scan").repaired("points without coordinates removed", len(given) - len(xyz))
    require_points(len(xyz))
    center, size = center_and_size(xyz)
    means, counts = thin_evenly(xyz, center, size, voxel)
    require_points(len(means), " after thinning")
    refuse_canopy(means)
    cloud = Cloud.of(means)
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
            cloud = Cloud.of(means)
    if remove_outliers:
        info = info.repaired("outliers removed", counts[cloud.strays()].sum())
        cloud = cloud.keep(~cloud.strays())
    return Scan(cloud, ground, center, size, sample(xyz, _FIT_SAMPLE), info)
