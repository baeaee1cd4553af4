"""From the points of one tree to the tree."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._axes import refuse_degrees, unit_axis
from .._errors import InputError, blaming
from .._info import POINT_KINDS, PointSample
from .._options import takes, values_of
from .._remarks import Grave
from .._types import Floats, Mask
from ..clouds._cloud import CloudOptions
from ..clouds._objects import as_scan
from ..clouds._selection import Selection
from ..core._indices import score
from ..plots._ids import as_one_tree
from ..readers._checks import coarse_coordinates
from ..readers._forest import Places
from ..readers._graph import root_nearest
from ..readers._rooting import other_up_axis
from ..scan import WOOD, Scan, ground_of
from ..tree import Tree
from ._labeling import label, with_own_labels
from ._options import LabelOptions, ReadOptions, RelabelOptions, SkeletonizeOptions
from ._route import Route

_FEW_POINTS = 1_000
_MOST_SAMPLED = 30_000  # points, which are enough to see a crown's limbs
_LEFT_OUT = 0.02  # the distance of wood that is no part of the model, as a share of the tree's size
_A_TREE_LEFT_OUT = 0.05  # of the points; the fit then warns of that itself
_MOST_SLENDER = 1_000  # size over the radius of the typical wood, beyond that of any self-supporting tree


@takes(SkeletonizeOptions)
def skeletonize(points: Any, **options: Any) -> Tree:
    """One connected tree of cylinders from the scan of one tree, the same on every run.

    `points` is a `Scan`, an (n, 3) array, or an object of laspy or Open3D, in meters with z up.

    >>> scan = qi.read_scan("sample_scans/scans/synthetic_scan.laz")
    >>> round(qi.score(qi.skeletonize(scan))["volume"], 2)
    0.1
    """
    chosen = SkeletonizeOptions.of(**options)
    labeling = _for_one_tree(chosen)
    scan = label(with_own_labels(as_scan(points), labeling), labeling, "trees")
    return fit_and_grade(as_one_tree(scan, labeling), chosen)


def fit_and_grade(scan: Scan, options: SkeletonizeOptions, root: Floats | None = None) -> Tree:
    """The whole way from one tree's points: its wood, the fit, a grade, and intervals if they are wanted."""
    from ..analysis._error_model import with_intervals
    from ..analysis._grades import graded
    from ..foliage._crown import Crown
    from ..skeleton._consensus import consensus
    from ..skeleton._skeletonize import Fitter
    from ._suspicion import with_suspicion

    scan, stems = _labeled(scan, options)
    fitter = Fitter(_wood(scan, options), options, root)
    rows = ~ground_of(scan) & np.isfinite(scan.xyz).all(axis=1)
    xyz = scan.xyz[rows]
    is_foliage = np.zeros(len(xyz), dtype=bool) if options.foliage == "keep" else scan[WOOD][rows] == 0
    completed = partial(Crown.of(xyz, is_foliage).completed, options=options)
    seen = consensus(fitter, options.fits, completed)
    info = replace(seen.info, sample=_sample(xyz, is_foliage, seen))
    info = info.measured(scan_seen_diameter=_seen_diameter(seen))
    if stems > 1 and float(info.measures["scan_left_out"] or 0) < _A_TREE_LEFT_OUT:
        info = info.warned(
            Grave("Two stems stand apart and were joined into one tree. Check the segmentation.")
        )
    tree = options.sized(graded(completed(seen._with_info(info)), fitter.voxels, seen))
    tree = with_suspicion(tree)
    if not options.intervals:
        return tree
    tree = with_intervals(tree)
    row = score(tree)
    return tree._with_info(
        replace(tree.info, as_fitted={name: row[name] for name in row if f"{name}_low" in row})
    )


def wood_of(scan: Scan, options: SkeletonizeOptions) -> Scan:
    """The points to fit, of a tree that has none, some or all of its labels."""
    return _wood(_labeled(scan, options)[0], options)


def _labeled(scan: Scan, options: SkeletonizeOptions) -> tuple[Scan, int]:
    """With how many stems it shows. A plot is refused before its wood is looked for."""
    from ..plots._recognition import count_stems

    stems = count_stems(scan := label(scan, _for_one_tree(options), "ground"))
    return label(scan, _for_one_tree(options), is_one_tree=True), stems


def _wood(scan: Scan, options: SkeletonizeOptions) -> Scan:
    from ..foliage._wood import without_foliage

    scan = without_foliage(scan, options)
    if options.remove_ground and (ground := ground_of(scan)).any():
        scan = replace(scan.subset(~ground), info=scan.info.repaired("ground points removed", ground.sum()))
    return scan


def _sample(xyz: Floats, is_foliage: Mask, tree: Tree) -> PointSample:
    from ..core._nearest import nearest_edges
    from ..points._thinning import sampled_rows

    rows = sampled_rows(xyz, _MOST_SAMPLED)
    is_apart = nearest_edges(tree, xyz[rows])[2] > _LEFT_OUT * np.ptp(tree.xyz, axis=0).max()
    kind = np.where(is_apart, POINT_KINDS.index("left out"), POINT_KINDS.index("wood"))
    kind[is_foliage[rows]] = POINT_KINDS.index("foliage")
    return PointSample(xyz[rows], kind.astype(np.uint8), len(xyz))


def _for_one_tree(options: SkeletonizeOptions) -> LabelOptions:
    return LabelOptions(plot="no", **values_of(options, RelabelOptions))


def _seen_diameter(tree: Tree) -> float:
    """The diameter by which nine in ten of the branches are still followed."""
    return 2 * float(np.percentile(tree.radius[tree._topology.child_count == 0], 90))


def fit_scan(scan: Scan, route: Route, options: ReadOptions) -> Tree:
    sample = options.unplaced(scan.xyz[:: len(scan) // 20_000 + 1])
    refuse_degrees(sample)
    doubts = list(_coarse_scan(sample))
    is_whole = scan.info.origin is None or scan.info.origin.tree is None
    root = None
    if options.root is not None and is_whole:
        root_nearest(options.unplaced(scan.xyz), options)  # refuses one that lies far outside
        root = options.placed(np.array(options.root, dtype=np.float64))
    elif options.root is not None:
        doubts.append("The trees of a plot have a base each, so --root is not used.")
    try:
        tree = fit_and_grade(replace(scan, info=scan.info.warned(*route.doubts)), options, root)
    except InputError as error:
        if options.points == "auto" and is_whole and len(scan) < _FEW_POINTS:
            doubts.append("If the points are a skeleton's, add --points skeleton.")
        raise InputError(" ".join([error.text, *doubts])) from None
    if np.ptp(tree.xyz, axis=0).max() > _MOST_SLENDER * np.average(tree.radius, weights=tree.volume):
        doubts.append(
            "The wood comes out thinner than any tree's. If these are center lines, add --points skeleton."
        )
    return tree._with_info(tree.info.warned(*doubts))


def link_skeleton(scan: Scan, route: Route, options: ReadOptions) -> Tree:
    from ..skeleton._centerline import link_points

    xyz, as_given, radius, root = scan.xyz, options.unplaced(scan.xyz), None, None
    refuse_degrees(as_given)
    if route.size is not None:
        radius = route.size.radii(scan[route.size.name], options.meters)
        Places("point", np.arange(1, len(xyz) + 1)).require_finite("radius", radius, negative=False)
        radius = radius * options.meters if radius.any() else None
    if options.root is not None:
        root = xyz[root_nearest(as_given, options)]
    elif options.growth_axis is not None:
        root = xyz[(xyz @ unit_axis(options.growth_axis)).argmin()]
    tree = link_points(replace(scan, info=scan.info.warned(*route.doubts)), radius, root=root)
    doubts = list(coarse_coordinates(as_given, tree.length[tree.length > 0] / options.meters))
    if root is None and options.up is None:
        edges = np.column_stack([tree.parent, np.arange(len(tree))])[tree.parent >= 0]
        doubts += other_up_axis(tree.xyz, edges, tree.root, unit_axis("z"))
    return tree._with_info(tree.info.warned(*doubts))


def scan_beside(tree: Tree, path: str | Path, options: CloudOptions) -> Scan:
    """The scan that belongs to a model. The options that describe the model's own file are left out."""
    with blaming(str(path)):
        selection = Selection.of(Path(path).expanduser(), options, format=None, columns=None, tree_field=None)
        return selection.beside(tree.xyz).scan()


def with_radii_from_scan(tree: Tree, options: ReadOptions) -> Tree:
    """The tree, already in meters with z up, with radii measured in `options.scan`."""
    from ..skeleton._measuring import fit_radii

    return fit_radii(tree, wood_of(scan_beside(tree, options.scan or "", options), options))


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
