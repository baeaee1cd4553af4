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
from ..._errors import InputError, listing
from ..._info import Info
from ..._types import Floats, StrPath
from ...tree import Tree
from .._options import ReadOptions
from .._reader import Model, NotATreeError
from .._source import Source
from ._cloud_trees import TreePoints, tree_from_scan, tree_from_skeleton_points
from ._lookalikes import refuse_lookalike
from ._plots import checked_for_one_tree, likely_tree_field, split_plot
from ._route import route_for, telling_fields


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
    unsplit = likely_tree_field(cloud.names) if guessing and not selection.tree_field else None
    points, info = _selected(selection, [*telling_fields(cloud, options), *filter(None, [unsplit])])
    if guessing and isinstance(cloud, TextCloud) and not (options.format or options.columns or options.where):
        refuse_lookalike(cloud, len(points.xyz))
    if unsplit:
        info = checked_for_one_tree(points, unsplit, selection, info)
    trees, info = split_plot(points, selection, info)
    route = route_for(max(trees.values(), key=lambda own: len(own.xyz)), cloud, options)
    info, size = info.warned(*route.doubts), route.size
    build = tree_from_skeleton_points if route.is_skeleton else tree_from_scan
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
    scan = Path(options.scan).expanduser()
    options = replace(options, columns=None, tree_field=None, format=None)  # these are the skeleton's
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
