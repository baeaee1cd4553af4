"""From a cloud to its trees: read a `Scan`, label it, part it into trees, and fit or link each."""

from dataclasses import replace
from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np

from .._errors import InputError, NotATreeError, UsageError, counted
from ..clouds._cloud import Cloud
from ..clouds._selection import Selection
from ..clouds._text import TextCloud, refuse_lookalike
from ..plots._ids import likely_tree_field, rows_by_tree, split_plot
from ..readers._reader import Model
from ..scan import TREE_ID, Labeling, Scan
from ._fitting import (
    fitted,
    linked,
)
from ._options import ReadOptions
from ._route import (
    route_for,
    telling_fields,
)

TAKEN_FOR_A_PLOT = "The scan was taken for a plot, and split into trees. If it is one tree, add --plot no."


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
    if options.wood_field:
        needed.append(cloud.field(options.wood_field))
        options = replace(options, wood_field=selection.our_name(needed[-1]))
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


def with_trees(scan: Scan, options: ReadOptions) -> Scan:
    """The scan with its ground and its `treeID`, as scoring would part it. A single tree gets the id 1."""
    from ..plots._splitting import CLASS, GROUND, HEIGHT, classify_ground, only_within

    named = Selection.of(scan, options, where=None).tree_field
    scan, field = _parted(scan, named, options)
    if not {CLASS, HEIGHT} <= scan.fields.keys():
        scan = classify_ground(scan)
    if field is None:
        return scan.with_field(TREE_ID, (scan[CLASS] != GROUND).astype(np.int32))
    if field not in scan.added or field != TREE_ID:
        trees, ids = rows_by_tree(scan, field)[0], np.zeros(len(scan), dtype=np.int32)
        are_usable = all(label.isdigit() and 0 < int(label) < 2**31 for label in trees)
        for number, (label, rows) in enumerate(trees.items(), 1):
            ids[rows] = int(label) if are_usable else number
        info = scan.info.repaired("trees renumbered from 1", len(trees) * (not are_usable))
        scan = replace(scan, info=info).with_field(TREE_ID, ids)
    return only_within(scan, options.within)


def _models(scan: Scan, selection: Selection, options: ReadOptions) -> list[Model]:
    placing = replace(options, units=selection.options.units)
    field = selection.tree_field or _own_ids(scan, options)
    route = None if field else route_for(scan, selection.cloud, placing)
    if route is None or not route.is_skeleton:
        scan, field = _parted(scan, field, options)
    trees = split_plot(scan, field)
    route = route or route_for(max(trees.values(), key=len), selection.cloud, placing)
    if field and not route.is_skeleton:
        trees = _in_the_plot(trees, scan, options)
    build = linked if route.is_skeleton else fitted
    return [
        Model(partial(build, own, route, placing), label, placed=True, scan=own)
        for label, own in trees.items()
    ]


def _own_ids(scan: Scan, options: ReadOptions) -> str | None:
    """The field that parts the scan into trees already, if there is one."""
    if TREE_ID in scan.added:
        return TREE_ID
    name = likely_tree_field(list(scan.fields))
    if name is None or options.plot == "no" or (options.plot == "auto" and options.points != "auto"):
        return None
    counts = _points_by_tree(scan, name)
    return name if len(counts) > 1 and (options.plot == "yes" or counts[-1] < 0.9 * sum(counts)) else None


def _points_by_tree(scan: Scan, name: str) -> list[int]:
    try:
        return sorted(map(len, rows_by_tree(scan, name)[0].values()))
    except InputError:
        return []  # the field only sounds like ids


def _parted(scan: Scan, field: str | None, options: ReadOptions) -> tuple[Scan, str | None]:
    """The scan, and its field of tree ids: that of the file or a new one. A single tree has none."""
    from ..plots._recognition import as_plot
    from ..plots._splitting import found_trees

    if field := field or _own_ids(scan, options):
        return scan, field
    if options.plot == "yes":
        return found_trees(scan, options.min_height), TREE_ID
    if options.plot == "no":
        return scan, None
    name = likely_tree_field(list(scan.fields))
    if name and len(counts := _points_by_tree(scan, name)) > 1:
        doubt = (
            f"{counted(sum(counts[:-1]), 'point')} of other trees, by the field '{name}', were taken for "
            f"part of this one. To part them, add --tree-field {name}."
        )
        return replace(scan, info=scan.info.warned(doubt)) if options.points == "auto" else scan, None
    if (plot := as_plot(scan, options.min_height)) is None:
        return scan, None
    return replace(plot, info=plot.info.warned(TAKEN_FOR_A_PLOT)), TREE_ID


def _in_the_plot(trees: dict[str | None, Scan], plot: Scan, options: ReadOptions) -> dict[str | None, Scan]:
    """The trees that stand within the outline, each marked as cut or whole."""
    from ..plots._contact import with_contact
    from ..plots._edge import Edge
    from ..plots._splitting import are_within, foot_of

    edge = Edge.of(plot.xyz)
    wanted = are_within(np.array([foot_of(own.xyz) for own in trees.values()]), options.within)
    return {label: edge.marked(own) for label, own in compress(with_contact(trees).items(), wanted)}
