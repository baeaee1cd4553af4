"""Thin and clean the scan of one tree, and refuse one that is too sparse to model."""

from dataclasses import dataclass, replace

import numpy as np

from .._errors import InputError, counted
from .._info import Info
from .._types import Floats
from ..points._thinning import Neighbors, center_and_size, lots, own_frame, sample, sampled_rows, thin_evenly
from ..points._voxels import Frame, turn_about_z
from ..scan import HEIGHT, Scan

_FIT_SAMPLE = 100_000  # points that tell the mean distance to within a percent
FEWEST_POINTS = 300  # fewer show no more than a pole
_COARSEST = 1 / 30  # spacing, of the tree's size, at which limbs are still told apart
_GOLDEN_ANGLE = 2.39996  # radians; no multiple of it comes near another
_SHAKEN_OUT = 0.04  # the share of the points that each further fit goes without
_HIDDEN_FOOT = 1 / 200  # of the tree's size; a smaller gap to the ground is only the layer of ground points


@dataclass(frozen=True)
class Prepared:
    """A tree's points, ready to model. `cloud` and `ground` are in `frame`."""

    cloud: Neighbors
    ground: Floats | None
    """The ground beneath the points, if none of them reaches it."""
    frame: Frame
    size: float
    judged: Floats
    """The points as given, by which to judge the fit."""
    outliers: int
    info: Info

    def shaken(self, number: int) -> "Prepared":
        """The same cloud for one of several fits: turned, and without a few points. Number 0 is unchanged."""
        if not number:
            return self
        turn = turn_about_z(number * _GOLDEN_ANGLE)
        # A point's lot follows from its place, so it is the same whatever other points there are.
        drawn = lots(np.floor(self.cloud.xyz / self.cloud.spacing * 4) + number / 2)
        cloud = self.cloud.keep(drawn > _SHAKEN_OUT)
        return replace(
            self,
            cloud=replace(cloud, xyz=cloud.xyz @ turn),
            ground=None if self.ground is None else self.ground @ turn,
            frame=Frame(self.frame.center, self.frame.turn @ turn),
        )


def prepare(scan: Scan, *, voxel: float | None, remove_outliers: bool) -> Prepared:
    """The scan's coordinates must all be finite."""
    xyz, info = scan.xyz, scan.info
    require_points(len(xyz))
    frame = own_frame(xyz)
    size = center_and_size(local := frame.local(xyz))[1]
    means, counts = thin_evenly(local, np.zeros(3), size, voxel)
    require_points(len(means), " after thinning")
    cloud = Neighbors.of(means)
    require_detail(cloud, size)
    strays = cloud.strays() & remove_outliers
    outliers = int(counts[strays].sum())
    info = info.repaired("outliers removed", outliers)
    ground = _ground_beneath(scan, frame, size)
    return Prepared(cloud.keep(~strays), ground, frame, size, sample(xyz, _FIT_SAMPLE), outliers, info)


def _ground_beneath(scan: Scan, frame: Frame, size: float) -> Floats | None:
    """Heights in a scan without ground count from its own lowest point, so its foot is never hidden."""
    if HEIGHT not in scan.fields or not scan[HEIGHT].min() > _HIDDEN_FOOT * size:
        return None
    few = scan.subset(sampled_rows(scan.xyz, _FIT_SAMPLE))
    return frame.local(np.column_stack([few["x"], few["y"], few["z"] - few[HEIGHT]]))


def too_sparse(reason: str) -> InputError:
    return InputError(
        f"The cloud is too sparse to model: {reason}. It takes a scan that shows the stem and branches, "
        "as terrestrial and mobile scans do."
    )


def require_points(count: int, when: str = "") -> None:
    if count < FEWEST_POINTS:
        raise too_sparse(f"it has {counted(count, 'point')}{when}, and at least {FEWEST_POINTS} are needed")


def require_detail(cloud: Neighbors, size: float) -> None:
    if cloud.spacing > _COARSEST * size:
        raise too_sparse(
            f"a point's 8 nearest neighbors reach {cloud.spacing:.2g} away, in a tree of {size:.3g}"
        )
