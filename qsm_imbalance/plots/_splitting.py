"""The steps that label a plot: its ground, and its trees."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, counted
from .._options import takes
from .._types import Floats, Ints, Mask
from .._vectors import sums
from ..points._voxels import Frame, Voxels
from ..scan import CLASS, GROUND, HEIGHT, TREE_ID, UNCLASSIFIED, Scan
from ._crowns import flat_share, grow_trees
from ._options import SplitOptions
from ._outline import Outline
from ._terrain import find_terrain

_FEWEST_POINTS = 300
_WORTH_A_LOOK = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class Tile(Scan):
    """Part of a plot, with what it needs of the whole to be labeled in the same way."""

    frame: Frame = field(kw_only=True)


def classify_ground(scan: Scan) -> Scan:
    """The scan with `classification` 2 on the ground, and each point's `height_above_ground`.

    Ground that the scan has in class 2 already is kept. Without any ground, heights count from the feet of
    the stems.

    >>> plot = qi.read_scan("sample_scans/plot_scan/synthetic_plot.laz")
    >>> height = qi.classify_ground(plot)["height_above_ground"]
    """
    return with_ground(scan, voxels_of(scan))


@takes(SplitOptions)
def split_trees(scan: Scan, **options: Any) -> Scan:
    """The scan with each point's `treeID`: from 1, and 0 for the ground, shrubs and fallen wood.

    The ground is classified first, unless it has been. Ids that the scan has already are kept.

    >>> plot = qi.read_scan("sample_scans/plot_scan/synthetic_plot.laz")
    >>> int(qi.split_trees(plot)["treeID"].max())
    6
    """
    chosen = SplitOptions.of(**options)
    if has_ids(scan):
        return scan
    if isinstance(scan, Tile):  # whether the plot has trees, and which are wanted, is judged on the whole
        return with_ids(scan, chosen.min_height)
    return only_within(found_trees(scan, chosen.min_height), chosen.within)


def found_trees(scan: Scan, min_height: float) -> Scan:
    labeled = with_ids(scan, min_height)
    if not labeled[TREE_ID].any():
        raise no_trees(why_no_plot(labeled), min_height)
    return labeled


def has_ids(scan: Scan) -> bool:
    ids = scan.fields.get(TREE_ID)
    return ids is not None and bool((ids != ids[0]).any())


def voxels_of(scan: Scan) -> Voxels:
    if not isinstance(scan, Scan):
        raise InputError(f"This takes a Scan, not a {type(scan).__name__}. Make one with read_scan.")
    if not len(scan) or not np.isfinite(scan.xyz.sum()):
        raise InputError("The scan is empty, or has points without coordinates. Read it with read_scan.")
    return Voxels.of(scan.xyz, frame_of(scan))


def frame_of(scan: Scan) -> Frame:
    return scan.frame if isinstance(scan, Tile) else Frame.of(scan.xyz)


def with_ground(scan: Scan, voxels: Voxels) -> Scan:
    classes = scan.fields.get(CLASS, np.full(len(scan), UNCLASSIFIED, dtype=np.uint8))
    known = _share(classes == GROUND, voxels) > 0.5
    terrain = find_terrain(voxels.xyz, known)
    level = voxels.xyz[:, 2] - terrain.height + voxels.frame.center[2]
    height = (scan.xyz[:, 2] - level[voxels.of_point]).astype(np.float32)
    if not known.any():
        classes = np.where(terrain.ground(voxels.xyz)[voxels.of_point], np.uint8(GROUND), classes)
    return scan.with_field(CLASS, classes).with_field(HEIGHT, height)


def with_ids(scan: Scan, min_height: float) -> Scan:
    """With the ground and the trees, of which there may be none."""
    voxels = voxels_of(scan)
    if not {CLASS, HEIGHT} <= scan.fields.keys():
        scan = with_ground(scan, voxels)
    is_ground = scan[CLASS] == GROUND
    height = _share(scan[HEIGHT], voxels)
    standing = np.flatnonzero((_share(is_ground, voxels) < 1) & (height > -0.3))
    owner = np.zeros(len(height), dtype=np.int32)
    owner[standing] = grow_trees(voxels.xyz[standing], height[standing], min_height)

    points = np.bincount(owner, voxels.count)
    is_kept = (points >= _FEWEST_POINTS) & (np.arange(len(points)) > 0)
    ids = (np.cumsum(is_kept) * is_kept).astype(np.int32)[owner][voxels.of_point]
    ids[is_ground] = 0
    if np.count_nonzero(points[1:]) > is_kept.sum():
        doubt = f"The plot also has stems with fewer than {_FEWEST_POINTS} points, which are left out."
        scan = replace(scan, info=scan.info.warned(doubt))
    if not isinstance(scan, Tile):  # whose buffer holds crowns of stems beyond it
        scan = _warned_of_strays(scan, ids, min_height)
    feet = {tree: foot_of(scan.xyz[rows]) for tree, rows in rows_of_trees(ids).items()}
    number = np.zeros(len(points), dtype=np.int32)
    number[list(feet)] = numbers(np.array(list(feet.values())), voxels.frame)
    return scan.with_field(TREE_ID, number[ids])


def _warned_of_strays(scan: Scan, ids: NDArray[np.integer], min_height: float) -> Scan:
    tall = ids[scan[HEIGHT] > min_height]
    if not tall.any() or (stray := (tall == 0).mean()) <= _WORTH_A_LOOK:
        return scan
    doubt = (
        f"{stray:.0%} of the plot above {min_height:g} m is on no stem that was found, so a tree may be "
        "missing. Look at the output of segment."
    )
    return replace(scan, info=scan.info.warned(doubt))


def _share(values: Floats | Mask, voxels: Voxels) -> Floats:
    """The mean over each voxel's points."""
    return sums(voxels.of_point, values, len(voxels.count)) / voxels.count


def rows_of_trees(ids: NDArray[np.integer]) -> dict[int, Ints]:
    rows = np.flatnonzero(ids)
    own = ids[rows].astype(np.min_scalar_type(ids.max()))  # short numbers sort much faster
    counts = np.bincount(own)
    parts = np.split(rows[np.argsort(own, kind="stable")], np.cumsum(counts)[:-1])
    return {tree: part for tree, part in enumerate(parts) if len(part)}


def foot_of(xyz: Floats) -> Floats:
    """Where a tree stands: amid its lowest half meter."""
    foot: Floats = xyz[xyz[:, 2] < xyz[:, 2].min() + 0.5].mean(axis=0)
    return foot


def numbers(feet: Floats, frame: Frame) -> Ints:
    """Ids from 1 that run across the plot, whatever the order of its points and wherever north is."""
    return np.argsort(np.argsort(frame.local(feet.reshape(-1, 3))[:, 0])) + 1


def only_within(scan: Scan, within: str | None) -> Scan:
    """Trees outside get the id 0, and the others keep theirs."""
    if within is None:
        return scan
    trees = rows_of_trees(scan[TREE_ID])
    kept = are_within(np.array([foot_of(scan.xyz[rows]) for rows in trees.values()]), within)
    return scan.with_field(TREE_ID, scan[TREE_ID] * np.isin(scan[TREE_ID], np.array(list(trees))[kept]))


def are_within(feet: Floats, within: str | None) -> Mask:
    if within is None:
        return np.ones(len(feet), dtype=bool)
    if not (inside := Outline.of(within).holds(feet[:, :2])).any():
        low, high = feet.min(axis=0), feet.max(axis=0)
        raise InputError(
            f"none of its {counted(len(feet), 'stem')} stands within {within}. They stand between x = "
            f"{low[0]:.1f} and {high[0]:.1f}, and y = {low[1]:.1f} and {high[1]:.1f}. Check --within."
        )
    return inside


def why_no_plot(scan: Scan) -> str | None:
    """What a cloud without stems shows instead, if it is clearly no single tree either."""
    few = scan.subset(np.arange(0, len(scan), len(scan) // 500_000 + 1))
    width = np.ptp(np.percentile(few.xyz[:, :2], [1, 99], axis=0), axis=0).min()
    top = np.percentile(few[HEIGHT], 99.8)
    if width > 3 and top < 0.5:
        return "it shows only bare ground"
    if width > 2 and flat_share(few.xyz[few[HEIGHT] > 0.3] - few.xyz[0]) > 0.5:
        return "it shows flat surfaces, as of a building"
    if width > max(12, 1.5 * top) or (width > 8 and width > 4 * top):
        return "it shows no stems, as in a scan from the air or of shrubs"
    return None


def no_trees(reason: str | None, min_height: float) -> InputError:
    return InputError(
        f"no tree was found: {reason or 'it shows no stems'}. A plot needs a terrestrial or mobile scan, in "
        f"meters with z up, of trees at least {min_height:g} m tall (see --min-height). If this is one tree, "
        "add --plot no."
    )
