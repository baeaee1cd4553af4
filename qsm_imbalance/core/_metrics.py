"""The standard metrics of a tree, by TreeQSM's definitions where those are sound."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import UsageError
from .._topology import Topology
from .._types import Columns, Floats, Row
from .._vectors import cross_frames, norm, unit
from ..tree import Tree
from ._wood import Wood

BREAST_HEIGHT = 1.3
_THICK_LIMB = 0.05  # in meters, and as a share of the DBH: the smaller counts
_FAR_REACH = 5  # in DBH
_FEW_LEAVES = 0.02  # a share of the points that moss, sprouts and wrong labels may make up


class AsRead(dict[str, float | None]):
    """The score columns that a harmonized tree reports, with the tree that they are of."""

    tree: Tree | None = None

    @classmethod
    def of(cls, tree: Tree, columns: Mapping[str, float | None]) -> "AsRead":
        as_read = cls(columns)
        as_read.tree = tree
        return as_read


def tree_as_read(tree: Tree) -> Tree:
    if not isinstance(tree, Tree):
        raise UsageError(f"A Tree is needed, not a {type(tree).__name__}. For a file, use read(path) first.")
    if tree.info.harmonize_scale is None:
        return tree
    if isinstance(tree.info.as_read, AsRead) and tree.info.as_read.tree is not None:
        return tree.info.as_read.tree
    raise UsageError(
        "Metrics describe a tree as read, but this one was changed after harmonizing. Measure it before."
    )


def metrics(tree: Tree) -> Row:
    """Diameter, volumes, lengths, branch counts, the stem's lean and the crown's size, by column name.

    Lengths are in meters. What is undefined, such as the DBH of a tree without radii, is None.
    A harmonized tree gives the metrics of the model as read. A tree that was fitted to a scan also gives the
    size of the crown that its points show.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> round(qi.metrics(tree)["dbh"], 2)
    0.22
    """
    tree = tree_as_read(tree)
    return wood_metrics(Wood.of(tree)) | _crown_of_points(tree)


def wood_metrics(wood: Wood) -> Row:
    is_stem, has_volume = wood.is_stem, wood.tree.info.has_volume
    dbh = _dbh(wood)
    row = {
        "dbh": dbh,
        "stem_volume": wood.volume[is_stem].sum() if has_volume else math.nan,
        "branch_volume": wood.volume[~is_stem].sum() if has_volume else math.nan,
        "stem_length": wood.length[is_stem].sum(),
        "branch_length": wood.length[~is_stem].sum(),
        "wood_area": 2 * math.pi * (wood.radius * wood.length).sum(),
        "n_branches": _numbered_branches(wood),
        "n_modeled_branches": len(wood.branches.names) - 1,
        "max_branch_order": int(wood.branches.order.max()),
        **_stem_shape(wood),
        **_crown_outline(wood),
        "crown_base_height": _crown_base_height(wood, dbh),
    }
    return {name: _plain(value) for name, value in row.items()}


def _plain(value: Any) -> float | None:
    return value if isinstance(value, int) else None if math.isnan(value) else float(value)


def _dbh(wood: Wood) -> float:
    reached = np.cumsum(wood.length[wood.stem]) >= BREAST_HEIGHT - 1e-9
    return float(2 * wood.radius[wood.stem[reached.argmax()]]) if reached.any() else math.nan


def _numbered_branches(wood: Wood) -> int:
    """TreeQSM also numbers and counts the branches to which it fitted no cylinder."""
    tree, names = wood.tree, wood.branches.names
    if tree.info.format in ("treeqsm_mat", "treeqsm_text") and "branch" in tree.attributes:
        is_whole = np.ptp(tree.attributes["source_id"]) + 1 == len(wood.length)
        if is_whole and names[wood.branches.stem] == names.min() == 1:
            return int(names.max()) - 1
    return len(names) - 1


def _stem_shape(wood: Wood) -> dict[str, float]:
    """Of the stem's lower half: which limb counts as the stem's top is often a matter of chance."""
    stem = wood.stem
    line = np.stack([wood.start[stem], wood.end[stem]], axis=1).reshape(-1, 3) - wood.start[stem[0]]
    along = np.cumsum(np.column_stack([np.zeros(len(stem)), wood.length[stem]]).ravel())
    chord = np.array([np.interp(along[-1] / 2, along, values) for values in line.T])
    if not chord.any():
        return dict.fromkeys(("stem_lean_deg", "stem_lean_azimuth_deg", "stem_sweep"), math.nan)
    lower, heading, rise = line[along <= along[-1] / 2], unit(chord), chord @ wood.up
    aside = chord - rise * wood.up
    return {
        "stem_lean_deg": math.degrees(math.atan2(norm(aside), rise)),
        "stem_lean_azimuth_deg": float(_azimuth(aside / norm(chord))),
        "stem_sweep": float(norm(lower - np.outer(lower @ heading, heading)).max() / norm(chord)),
    }


def _azimuth(vectors: Floats) -> Floats:
    """Degrees clockwise from +y, of vectors of about unit length; NaN for an upright one."""
    x, y = vectors[..., 0], vectors[..., 1]
    return np.where(np.hypot(x, y) > 1e-12, (np.degrees(np.arctan2(x, y)) + 360) % 360, np.nan)


def _crown_outline(wood: Wood) -> dict[str, float]:
    """Of the convex hull of the whole tree, seen from above."""
    tree, level = wood.tree, cross_frames(wood.up[None])[0]
    corners = _convex_hull((tree.xyz - tree.xyz[tree.root]) @ level.T)
    area, center = _area_and_center(corners)
    return {
        "crown_area": area,
        "crown_diameter": _greatest_width(corners),
        "crown_offset": math.hypot(*center),
        "crown_offset_azimuth_deg": float(_azimuth(center @ level / wood.length.max())),
    }


def _crown_of_points(tree: Tree) -> Row:
    """Of the wood and foliage in a fitted tree's sample of its scan, in which z is up."""
    if (sample := tree.info.sample) is None:
        return {}
    points = np.vstack([sample.of_kind("wood"), sample.of_kind("foliage")]) - tree.xyz[tree.root]
    if not len(points):
        return {}
    corners, foliage = _convex_hull(points[:, :2]), sample.of_kind("foliage")[:, 2] - tree.xyz[tree.root, 2]
    is_in_leaf = len(foliage) > _FEW_LEAVES * len(points)
    return {
        "scan_crown_area": float(_area_and_center(corners)[0]),
        "scan_crown_diameter": _greatest_width(corners),
        "scan_crown_base_height": float(np.quantile(foliage, _FEW_LEAVES)) if is_in_leaf else None,
    }


def _area_and_center(corners: Floats) -> tuple[float, Floats]:
    following = np.roll(corners, -1, axis=0)
    triangles = (corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0]) / 2
    area = triangles.sum() if len(corners) > 2 else 0.0
    return area, triangles @ (corners + following) / (3 * area) if area else corners.mean(axis=0)


def _greatest_width(corners: Floats) -> float:
    """It lies between the end of some side and a corner where the outline runs the opposite way."""
    sides = np.roll(corners, -1, axis=0) - corners
    heading = np.unwrap(np.arctan2(sides[:, 1], sides[:, 0]))
    opposite = np.searchsorted(np.append(heading, heading + 2 * math.pi), heading + math.pi)
    nearby = corners.take(opposite + np.array([[-1], [0], [1]]), axis=0, mode="wrap")
    return float(norm(nearby - corners).max())


def _convex_hull(points: Floats) -> Floats:
    """Its corners, counterclockwise; or the two ends, if the points lie on a line."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        return points[ConvexHull(points).vertices]
    except QhullError:
        position = points[:, np.ptp(points, axis=0).argmax()]
        return points[[position.argmin(), position.argmax()]]


def _crown_base_height(wood: Wood, dbh: float) -> float:
    """The lowest point of the lowest major limb and of all that it carries."""
    branches = wood.branches
    host = wood.parent[branches.first]
    above = np.where(host < 0, -1, branches.of_cylinder[host])
    above[branches.stem] = -1
    limbs = np.flatnonzero(above == branches.stem)
    if not limbs.size:
        return math.nan
    base, tips = branches.first[limbs], np.flatnonzero(branches.extension < 0)
    tip = np.empty(len(above), dtype=np.int64)
    tip[branches.of_cylinder[tips]] = tips
    reach = norm(np.cross(wood.end[tip[limbs]] - wood.start[base], wood.up))
    # Without a DBH these comparisons are with NaN, so that the reach alone decides.
    is_minor = 2 * wood.radius[base] <= _THICK_LIMB * np.minimum(1, dbh)
    is_minor |= reach < np.fmin(_FAR_REACH * dbh, np.median(reach) * (1 - 1e-9))
    lowest = limbs[np.lexsort((wood.height(wood.start[base]), is_minor))[0]]
    limb_of = Topology(above).nearest_marked(np.arange(len(above)) == lowest)
    carried = (limb_of == lowest)[branches.of_cylinder]
    return float(wood.height(np.vstack([wood.start[carried], wood.end[carried]])).min())


def taper_columns(wood: Wood) -> Columns:
    """The stem at the start of each cylinder, and at its tip."""
    stem = wood.stem
    xyz = np.vstack([wood.start[stem], wood.end[stem[-1:]]])
    return {
        "distance": np.append(0, np.cumsum(wood.length[stem])),
        "height": wood.height(xyz),
        "diameter": 2 * wood.radius[np.append(stem, stem[-1])],
        **dict(zip("xyz", xyz.T, strict=True)),
    }


def branch_metrics(wood: Wood) -> Columns:
    """A row for each of `wood.branches`."""
    first = wood.branches.first
    return {
        "diameter": 2 * wood.radius[first],
        "angle_deg": wood.branch_angles(),
        "azimuth_deg": _azimuth(wood.axis(first)),
    }
