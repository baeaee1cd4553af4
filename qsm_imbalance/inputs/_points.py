"""From a cloud to its trees: read a `Scan`, label it, part it into trees, and fit or link each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from .._axes import unit_axis
from .._errors import InputError, NotATreeError, UsageError, blaming, counted
from .._files._roles import SizeField, field_key, size_field
from .._types import Floats
from ..clouds._cloud import Cloud, CloudOptions
from ..clouds._plots import doubts_of_one_tree, likely_tree_field, split_plot
from ..clouds._selection import Selection
from ..clouds._text import TextCloud, refuse_lookalike
from ..readers._checks import coarse_coordinates
from ..readers._forest import Places
from ..readers._graph import root_nearest
from ..readers._reader import Model
from ..readers._rooting import other_up_axis
from ..scan import TREE_ID, Labeling, Scan
from ..tree import Tree
from ._formats import ReadOptions

_FEW_POINTS = 1_000
_MOST_SLENDER = 1_000  # size over the radius of the typical wood, beyond that of any self-supporting tree
_FEWEST_TO_GUESS = 20
_FEWEST_IN_A_SCAN = 300
_MOST_IN_A_SKELETON = 150_000
_SCANNER_FIELDS = ("intensity", "reflectance", "gpstime")


@dataclass(frozen=True)
class Route:
    is_skeleton: bool
    size: SizeField | None = None
    doubts: tuple[str, ...] = ()


def cloud_models(
    cloud: Cloud, options: ReadOptions, path: Path | None = None, label: Labeling | None = None
) -> list[Model]:
    guessing = options.points == "auto"
    if guessing and path and cloud.painted_fields:
        raise NotATreeError(
            "this is a scan that was painted with results. Use the original, or add --points scan to "
            "model it again."
        )
    # Beside a scan, this cloud is the skeleton, and the filter is the scan's.
    selection = Selection(cloud, replace(options, where=None) if options.scan else options, path)
    needed = [*telling_fields(cloud, options), *filter(None, [likely_tree_field(cloud.names)])]
    scan = selection.scan(cloud.names if label else needed)
    if guessing and isinstance(cloud, TextCloud) and not (options.format or options.columns or options.where):
        refuse_lookalike(cloud, len(scan))
    return _models(label(scan) if label else scan, selection, options)


def scan_models(scan: Scan, options: ReadOptions) -> list[Model]:
    """The trees of a scan that was read already."""
    if options.units or options.up:
        raise UsageError("A Scan is in meters with z up. Give `units` and `up` to read_scan.")
    selection = Selection.of(scan, options)
    if selection.where:
        scan = scan.subset(selection.scan().rows)
    return _models(scan, selection, options)


def _models(scan: Scan, selection: Selection, options: ReadOptions) -> list[Model]:
    tree_field = selection.tree_field or (TREE_ID if TREE_ID in scan.added else None)
    if options.points == "auto" and not tree_field and (unasked := likely_tree_field(list(scan.fields))):
        scan = replace(scan, info=scan.info.warned(*doubts_of_one_tree(scan, unasked)))
    trees = split_plot(scan, tree_field)
    placing = replace(options, units=selection.options.units)
    route = route_for(max(trees.values(), key=len), selection.cloud, placing)
    build = _linked if route.is_skeleton else _fitted
    return [
        Model(partial(build, own, route, placing), label, placed=True, scan=own)
        for label, own in trees.items()
    ]


def _fitted(scan: Scan, route: Route, options: ReadOptions) -> Tree:
    from ..skeleton._skeletonize import fit_tree

    sample = options.unplaced(scan.xyz[:: len(scan) // 20_000 + 1])
    _refuse_degrees(sample)
    doubts = list(_coarse_scan(sample))
    try:
        tree = fit_tree(replace(scan, info=scan.info.warned(*route.doubts)), options)
    except InputError as error:
        is_whole = scan.info.origin is None or scan.info.origin.tree is None
        if options.points == "auto" and is_whole and len(scan) < _FEW_POINTS:
            doubts.append("If the points are a skeleton's, add --points skeleton.")
        raise InputError(" ".join([error.text, *doubts])) from None
    if np.ptp(tree.xyz, axis=0).max() > _MOST_SLENDER * np.average(tree.radius, weights=tree.volume):
        doubts.append(
            "The wood comes out thinner than any tree's. If these are center lines, add --points skeleton."
        )
    if options.root is not None:
        doubts.append("The base of a scan is found from its points, so root is not used.")
    return tree._with_info(tree.info.warned(*doubts))


def _linked(scan: Scan, route: Route, options: ReadOptions) -> Tree:
    from ..skeleton._centerline import link_points

    xyz, as_given, radius, root = scan.xyz, options.unplaced(scan.xyz), None, None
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


def scan_beside(path: str | Path, options: CloudOptions) -> Scan:
    """The scan that belongs to a model. The options that describe the model's own file are left out."""
    with blaming(str(path)):
        return Selection.of(
            Path(path).expanduser(), options, format=None, columns=None, tree_field=None
        ).scan()


def with_radii_from_scan(tree: Tree, options: ReadOptions) -> Tree:
    """The tree, already in meters with z up, with radii measured in `options.scan`."""
    from ..skeleton._measuring import fit_radii

    return fit_radii(tree, scan_beside(options.scan or "", options))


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


def telling_fields(cloud: Cloud, options: ReadOptions) -> list[str]:
    """The fields that `route_for` looks at."""
    size = _size_field(cloud) if options.points != "scan" else None
    measured = [
        name for name in cloud.names if field_key(name) in _SCANNER_FIELDS and options.points == "auto"
    ]
    return [*measured, *([size.name] if size else [])]


def route_for(scan: Scan, cloud: Cloud, options: ReadOptions) -> Route:
    if options.points == "scan":
        return Route(is_skeleton=False)
    size = _size_field(cloud)
    is_named = size is not None and not size.guessed
    if options.points == "auto" and not _seems_a_skeleton(scan, options, has_radius=is_named):
        unused = "The points look like a scan, so their radii are not used. If not, add --points skeleton."
        return Route(is_skeleton=False, doubts=(unused,) if is_named else ())
    if size is None or is_named:
        return Route(True, size)
    values, extent = scan[size.name], np.ptp(scan.xyz, axis=0).max() / options.meters
    if values.dtype.kind == "f" and values.min() >= 0 and 0 < values.max() < extent / 10:
        return Route(
            True, size, ("The unnamed column after z was taken for the radius. Name it to be sure.",)
        )
    return Route(True, None, ("The unnamed column after z is not used. If it is the radius, name it so.",))


def _size_field(cloud: Cloud) -> SizeField | None:
    for role, to_radius in (("radius", 1.0), ("diameter", 0.5)):
        if role in cloud.chosen:
            return SizeField(cloud.chosen[role], to_radius)
    if list(cloud.names) in (["column4"], ["column1", "column5"]):
        return SizeField(cloud.names[-1], guessed=True)
    return size_field(cloud.names)


def _seems_a_skeleton(scan: Scan, options: ReadOptions, *, has_radius: bool) -> bool:
    count = len(scan.xyz)
    if options.scan or (has_radius and count < _FEWEST_IN_A_SCAN):
        return True
    # A scanner's lines of points can pass for center lines, but a computed point has no echo or time.
    measured = [values for name, values in scan.fields.items() if field_key(name) in _SCANNER_FIELDS]
    if count > _MOST_IN_A_SKELETON or any(len(np.unique(values[:10_000])) > 1 for values in measured):
        return False
    if count < _FEWEST_TO_GUESS and not (options.tree_field or options.where):
        raise NotATreeError(
            f"with only {counted(count, 'point')}, this is too little for a scan, and may be any table of "
            "numbers. If they are a skeleton's, add --points skeleton."
        )
    from ..skeleton._centerline import lie_on_lines

    return count >= _FEWEST_TO_GUESS and lie_on_lines(scan.xyz)
