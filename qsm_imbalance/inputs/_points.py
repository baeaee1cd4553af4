"""From a cloud to its trees: read a `Scan`, label it, part it into trees, and fit or link each."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from .._errors import NotATreeError, UsageError
from ..clouds._cloud import Cloud
from ..clouds._plots import doubts_of_one_tree, likely_tree_field, split_plot
from ..clouds._selection import Selection
from ..clouds._text import TextCloud, refuse_lookalike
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
    build = linked if route.is_skeleton else fitted
    return [
        Model(partial(build, own, route, placing), label, placed=True, scan=own)
        for label, own in trees.items()
    ]
