"""The ground of a scan, be it of a plot or of one tree, and each point's height above it."""

import numpy as np

from .._types import Floats
from .._vectors import sums
from ..points._voxels import Frame, Voxels
from ..scan import CLASS, GROUND, HEIGHT, UNCLASSIFIED, Scan, ground_of
from ._terrain import find_terrain


def with_ground(scan: Scan, frame: Frame | None = None) -> Scan:
    """The scan with `classification` and `height_above_ground`. Ground that it has classified is kept.

    A tile is given the `frame` of its plot.
    """
    if {CLASS, HEIGHT} <= scan.fields.keys():
        return scan
    classes = scan.fields.get(CLASS, np.full(len(scan), UNCLASSIFIED, dtype=np.uint8)).copy()
    height = np.full(len(scan), np.nan, dtype=np.float32)
    if (usable := np.isfinite(scan.xyz).all(axis=1)).any():
        xyz, known = scan.xyz if usable.all() else scan.xyz[usable], ground_of(scan)[usable]
        voxels = Voxels.of(xyz, frame or Frame.of(xyz))
        terrain = find_terrain(voxels.xyz, sums(voxels.of_point, known, len(voxels.count)) > voxels.count / 2)
        level = voxels.xyz[:, 2] - terrain.height + voxels.frame.center[2]
        height[usable] = xyz[:, 2] - level[voxels.of_point]
        if not known.any():
            classes[np.flatnonzero(usable)[terrain.ground(voxels.xyz)[voxels.of_point]]] = GROUND
    return scan.with_field(CLASS, classes).with_field(HEIGHT, height)


def heights_above_ground(xyz: Floats) -> Floats:
    """For a quick look at a sample of a scan."""
    return find_terrain(xyz - xyz[0]).height
