"""Whether a scan is of a plot, of one tree, or of neither. Every route asks here."""

from typing import get_args

import numpy as np
from scipy.spatial import KDTree

from .._axes import METERS_IN, Axis, unit_axis, upright_turn
from .._errors import InputError, counted
from .._graphs import pieces
from .._types import Floats
from ..points._thinning import Neighbors, center_and_size, remote, sample, sampled_rows, thin
from ..scan import CLASS, HEIGHT, Scan, ground_of
from ._census import BUILT
from ._crowns import Found
from ._ground import smooth_area, with_ground

_ONE_STOOL = 1.0  # meters; stems nearer than this may have one root
_PEER = 1 / 3  # a plant that is lower than this share of a tree is its undergrowth
_TALLEST = 130  # meters; a taller cloud is in other units
_FEWEST_IN_A_PLOT = 1_000
_GLANCE = 40_000  # points that are enough to tell where the stems are
_LEAST_GROUND = 20  # square meters of a plot
_SMOOTHER = 1.1  # ground is smooth all over from below, and from above only between the trees
_LOWEST = 1.0  # meters; a unit that makes a plot lower than this is not its own
_PLOT_ADVICE = (
    "Segment it into trees first, or lower --min-height if they are short. "
    "If its points carry a tree id, split it with --tree-field NAME, "
    "or keep one tree with --where FIELD=VALUE."
)


def may_be_a_plot(scan: Scan) -> bool:
    """A quick look that spares most single trees the search for stems: is all that is low in one place?"""
    if len(scan) < _FEWEST_IN_A_PLOT:
        return False
    rows = sampled_rows(scan.xyz, _GLANCE)
    xyz, height = scan.xyz[rows], scan[HEIGHT][rows]
    extent = np.ptp(np.nanpercentile(xyz, [0.5, 99.5], axis=0), axis=0)
    if extent[:2].max() < _ONE_STOOL or extent[2] > max(_TALLEST, extent[:2].max() / 2):
        return False
    slab = xyz[(height > 0.5) & (height < 1.3), :2]
    if len(slab) < 20:
        return True
    return bool(np.percentile(np.linalg.norm(slab - np.median(slab, axis=0), axis=1), 98) > 0.7 * _ONE_STOOL)


def are_a_plot(feet: Floats, tops: Floats) -> bool:
    """Whether the trees that were found, with these feet and heights, are more than one and its suckers."""
    if len(feet) < 2:
        return False
    stool = pieces(KDTree(feet[:, :2]).query_pairs(_ONE_STOOL, output_type="ndarray"), len(feet))
    return bool(stool.max() > 2 or len(set(stool[tops > _PEER * tops.max()])) > 1)


def refuse_other_up(scan: Scan, min_height: float) -> None:
    """Stops at a plot on its side or upside down: one whose trees stand on a ground that faces elsewhere."""
    few = sample(scan.xyz, _GLANCE)
    few = few[np.isfinite(few).all(axis=1)]
    if len(few) < _FEWEST_IN_A_PLOT or not _LEAST_GROUND**0.5 < center_and_size(few)[1] < 4 * _TALLEST:
        return
    area = {axis: smooth_area((few - few[0]) @ upright_turn(axis).T) for axis in get_args(Axis)}
    up = max(area, key=area.__getitem__)
    if area[up] < max(_LEAST_GROUND, _SMOOTHER * area["z"]):
        return
    turned = with_ground(Scan(sample(scan.xyz, 50 * _GLANCE) @ upright_turn(up).T))
    if ground_of(turned).any() and Found.of(turned, None, min_height).is_tall.sum() > 1:
        in_file = unit_axis(up) @ upright_turn(
            scan.info.origin.options.get("up") if scan.info.origin else None
        )
        name = max(get_args(Axis), key=lambda axis: float(in_file @ unit_axis(axis)))
        raise InputError(f"the plot is {'upside down' if up == '-z' else 'on its side'}. Add --up={name}.")


def _units_advice(height: float) -> str:
    if height <= _TALLEST:
        return ""
    units = [unit for unit in ("ft", "cm", "mm") if _LOWEST < height * METERS_IN[unit] <= _TALLEST]
    flags = " or ".join(f"--units {unit}" for unit in units or ["mm"])
    return f" No tree is {height:,.0f} m tall: if the scan is in another unit, add {flags}."


def why_no_tree(scan: Scan, short_stems: int) -> str | None:
    """What a cloud without trees shows instead, if it is clearly no single tree either."""
    few = scan.subset(sampled_rows(scan.xyz, 500_000))
    width = np.ptp(np.percentile(few.xyz[:, :2], [1, 99], axis=0), axis=0).min()
    top = np.percentile(few[HEIGHT], 99.8)
    if short_stems > 1:
        return f"its {counted(short_stems, 'stem')} are at most {top:.1f} m tall"
    if width > 3 and top < 0.5:
        return "it shows only bare ground"
    if width > 2 and (few[CLASS][few[HEIGHT] > 0.3] == BUILT).mean() > 0.5:
        return "it shows flat surfaces, as of a building"
    if top > _TALLEST or width > max(12, 1.5 * top) or (width > 8 and width > 4 * top):
        return f"it shows no stems, as in a scan from the air or of shrubs.{_units_advice(top)}".rstrip(".")
    return None


def no_trees(reason: str | None, min_height: float) -> InputError:
    return InputError(
        f"no tree was found: {reason or 'it shows no stems'}. A plot needs a terrestrial or mobile scan, in "
        f"meters (see --units) with z up (see --up), of trees at least {min_height:g} m tall "
        "(see --min-height). If this is one tree, add --plot no."
    )


def count_stems(scan: Scan) -> int:
    """How many stems stand apart in what is taken for one tree, in any unit. Over two are refused."""
    ground = ground_of(scan)
    rows = np.flatnonzero(~ground & np.isfinite(scan.xyz).all(axis=1))
    if len(rows) < 20:
        return 1
    rows = rows[sampled_rows(scan.xyz[rows], 3 * _GLANCE)]
    rows = rows[~remote(scan.xyz[rows])]
    center, size = center_and_size(scan.xyz[rows])
    xyz = scan.xyz[rows] - center
    _refuse_canopy(xyz)
    if ground.any():
        xyz[:, 2] = scan[HEIGHT][rows]
    xyz = thin(xyz, np.zeros(3), size / 300 or 1.0)[0]
    if len(xyz) < 20:
        return 1
    cloud = Neighbors.of(xyz)
    stems = _separate_stems(xyz := xyz[~cloud.strays()], cloud.spacing)
    if stems > 1 and _has_one_trunk(xyz):
        return 1
    if stems > 2:
        raise InputError(
            f"The cloud looks like a whole plot, not one tree: {stems} stems stand apart."
            f"{_units_advice(np.ptp(xyz[:, 2]))} {_PLOT_ADVICE}"
        )
    return stems


def _refuse_canopy(xyz: Floats) -> None:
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
            f"only {height:.3g} tall.{_units_advice(height)} {_PLOT_ADVICE}"
        )


def _separate_stems(xyz: Floats, spacing: float) -> int:
    """The upright pieces of a like size that cross the lowest fifth of the cloud."""
    xyz = xyz - [0, 0, xyz[:, 2].min()]
    top = float(np.percentile(height := xyz[:, 2], 99.5))
    voxel = max(top / 100, spacing)
    slab, feet = xyz[(height > 0.05 * top) & (height < 0.2 * top)], xyz[height <= 0.04 * top]
    if not len(slab):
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
