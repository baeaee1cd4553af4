"""From a cloud to the models of its trees, by the route that suits its points."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..._clouds._cloud import Cloud, Points
from ..._clouds._open import open_cloud
from ..._clouds._selection import Origin, Selection, blaming, described, id_label, with_origin
from ..._clouds._text import TextCloud
from ..._errors import InputError, counted, listing
from ..._info import Info
from ..._types import Floats, StrPath
from ...tree import Tree
from .._options import ReadOptions
from .._reader import Model, NotATreeError
from .._source import Source
from ._cloud_trees import TreePoints, tree_from_scan, tree_from_skeleton_points
from ._lookalikes import refuse_lookalike
from ._plots import likely_tree_field, rows_by_tree
from ._sizes import SizeField, size_field

_FEWEST_TO_GUESS = 20
_FEWEST_IN_A_SCAN = 500
_MOST_SKELETON_POINTS = 500_000


def read_cloud(source: Source, options: ReadOptions) -> list[Model]:
    return cloud_models(open_cloud(source, options), options, source.path)


def cloud_models(cloud: Cloud, options: ReadOptions, path: Path | None) -> list[Model]:
    guessing = options.points == "auto"
    if guessing and path and cloud.painted_fields:
        raise NotATreeError(
            "this is a scan that was painted with results. Use the original, or add --points scan to "
            "model it again."
        )
    # Beside a scan, this cloud is the skeleton, and the filter is the scan's.
    selection = Selection(cloud, replace(options, where=None) if options.scan else options)
    size = _size_field(cloud) if options.points != "scan" else None
    unsplit = likely_tree_field(cloud.names) if guessing and not selection.tree_field else None
    points, info = _selected(selection, [name for name in (size and size.name, unsplit) if name])
    if guessing and isinstance(cloud, TextCloud) and not (options.format or options.columns or options.where):
        refuse_lookalike(cloud, len(points.xyz))
    if unsplit:
        info = _checked_for_one_tree(points, unsplit, cloud, info)
    trees, info = _trees(points, selection, info)
    largest = max(trees.values(), key=lambda own: len(own.xyz))
    is_skeleton = options.points == "skeleton" or (guessing and _is_skeleton(largest.xyz, size, options))
    size, info = _radii_to_use(size, largest, is_skeleton, info)
    build = tree_from_skeleton_points if is_skeleton else tree_from_scan
    place = None if path is None else os.path.realpath(path)
    models = []
    for label, own in trees.items():
        radius = size.radii(own[size.name], selection.options.meters) if size else None
        origin = Origin(place, replace(selection.options, format=None), label)
        models.append(Model(partial(build, TreePoints(own.xyz, radius, origin, info)), label, placed=True))
    return models


def placed_points(path: StrPath, options: ReadOptions) -> Floats:
    with blaming(path):
        selection = Selection.of(path, options, format=None, tree_field=None)
        return selection.placed(_selected(selection, [])[0].xyz)


def fitted_to_scan(tree: Tree, options: ReadOptions) -> Tree:
    from ...skeleton._radii import fit_radii

    assert options.scan is not None
    scan, options = (
        Path(options.scan).expanduser(),
        replace(options, columns=None, tree_field=None, format=None),
    )
    return with_origin(fit_radii(tree, placed_points(scan, options)), Origin(os.path.realpath(scan), options))


def _selected(selection: Selection, names: list[str]) -> tuple[Points, Info]:
    """The selected points that have a position, with these fields and the tree field."""
    names = [*names, *filter(None, [selection.tree_field])]
    parts, total, unplaced = [], 0, 0
    seen: dict[str, set[str]] = {name: set() for name in selection.where}
    for points, kept in selection.chunks(names):
        total += len(kept)
        if not (points.xyz.min() > -1e15 and points.xyz.max() < 1e15):
            placed = (np.abs(points.xyz) < 1e15).all(axis=1)
            unplaced, kept = unplaced + int(np.count_nonzero(kept & ~placed)), kept & placed
        own = Points(points.xyz, {name: points[name].copy() for name in names})
        if kept.any():
            parts.append(own if kept.all() else own.keep(kept))
        elif not parts:
            for name, values in seen.items():
                values.update(map(id_label, np.unique(points[name])[:20]))
    if not parts:
        if total and selection.where and not unplaced:
            has = "; ".join(f"{name} has {listing(sorted(values))}" for name, values in seen.items())
            raise InputError(f"none of its {total:,} points has {described(selection.where)} ({has}).")
        raise InputError("it holds no points with x, y and z. Check that the export finished.")
    fields = {name: np.concatenate([part[name] for part in parts]) for name in names}
    cloud = selection.cloud
    info = Info(format=cloud.format).repaired("points without a position dropped", unplaced)
    info = info.warned(*cloud.warnings)
    if cloud.units not in (None, "m"):
        info = info.repaired(f"columns converted from {cloud.units}", 1)
    if cloud.in_feet and selection.options.units is None:
        info = info.warned("Its coordinate system is in feet. For results in meters, give --units ft.")
    return Points(np.concatenate([part.xyz for part in parts]), fields), info


def _trees(points: Points, selection: Selection, info: Info) -> tuple[dict[str | None, Points], Info]:
    if (name := selection.tree_field) is None:
        return {None: points}, info
    rows, background = rows_by_tree(
        selection.placed(points.xyz), points[name], name, selection.cloud.no_data.get(name)
    )
    if not rows:
        raise InputError(f"no point has a tree's id in the field '{name}'. Name another --tree-field.")
    info = info.repaired("points of id 0 left out as no tree", background)
    return {label: points.keep(own) for label, own in rows.items()}, info


def _checked_for_one_tree(points: Points, name: str, cloud: Cloud, info: Info) -> Info:
    try:
        counts = [
            len(rows)
            for rows in rows_by_tree(points.xyz, points[name], name, cloud.no_data.get(name))[0].values()
        ]
    except InputError:
        return info  # the field only sounds like ids
    if len(counts) < 2:
        return info
    if max(counts) < 0.9 * sum(counts):
        raise InputError(
            f"this is a plot: its field '{name}' names {len(counts):,} trees. Add --tree-field {name} to "
            f"model each, --where {name}=ID to model one, or --points scan if all are parts of one tree."
        )
    return info.warned(
        f"{counted(sum(counts) - max(counts), 'point')} of other trees, by the field '{name}', were taken "
        f"for part of this one. To part them, add --tree-field {name}."
    )


def _size_field(cloud: Cloud) -> SizeField | None:
    for role, to_radius in (("radius", 1.0), ("diameter", 0.5)):
        if role in cloud.chosen:
            return SizeField(cloud.chosen[role], to_radius)
    return SizeField(cloud.names[-1], guessed=True) if _is_unnamed_fourth(cloud) else size_field(cloud.names)


def _is_unnamed_fourth(cloud: Cloud) -> bool:
    return list(cloud.names) in (["column4"], ["column1", "column5"])


def _is_skeleton(xyz: Floats, size: SizeField | None, options: ReadOptions) -> bool:
    from ...skeleton._centerline import looks_like_skeleton

    if options.scan or (size and not size.guessed and len(xyz) < _FEWEST_IN_A_SCAN):
        return True
    if len(xyz) < _FEWEST_TO_GUESS and not options.tree_field:
        raise NotATreeError(
            f"with only {counted(len(xyz), 'point')}, this is too little for a scan, and may be any table of "
            "numbers. If they are a skeleton's, add --points skeleton."
        )
    return _FEWEST_TO_GUESS <= len(xyz) <= _MOST_SKELETON_POINTS and looks_like_skeleton(xyz)


def _radii_to_use(
    size: SizeField | None, points: Points, is_skeleton: bool, info: Info
) -> tuple[SizeField | None, Info]:
    if size is None or (size.guessed and not is_skeleton):
        return None, info
    if not is_skeleton:
        return None, info.warned(
            f"The points look like a scan, so their field '{size.name}' is not used. If they are a "
            "skeleton's, add --points skeleton."
        )
    if not size.guessed:
        return size, info
    values = points[size.name]
    if (
        values.dtype.kind == "f"
        and values.min() >= 0
        and 0 < values.max() < np.ptp(points.xyz, axis=0).max() / 10
    ):
        return size, info.warned(
            "The unnamed column after z was taken for the radius. A header makes it certain."
        )
    return None, info.warned(
        "The unnamed column after z is not used. If it is the radius, name it in a header."
    )
