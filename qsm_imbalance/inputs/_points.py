"""From a cloud to its trees: read a `Scan`, label it, part it into trees, and fit or link each."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from .._errors import NotATreeError, UsageError, blaming
from ..clouds._cloud import Cloud
from ..clouds._selection import Selection
from ..clouds._text import TextCloud, refuse_lookalike
from ..plots._ids import id_field, likely_tree_field, rows_by_tree, split_plot
from ..readers._reader import Model
from ..scan import Scan
from ._finding import InputFile
from ._fitting import fit_scan, link_skeleton
from ._labeling import Labeling, with_own_labels
from ._one_plot import JoinedCloud, PlotFiles
from ._options import ReadOptions
from ._route import route_for, telling_fields


def cloud_models(
    cloud: Cloud, options: ReadOptions, path: Path | None = None, labeling: Labeling | None = None
) -> list[Model]:
    guessing = options.points == "auto"
    if guessing and path and cloud.painted_fields:
        raise NotATreeError(
            "this is a scan that was painted with results. Use the original, or add --points scan to "
            "model it again."
        )
    # Beside a scan, this cloud is the skeleton, and the filter is the scan's.
    selection = Selection(cloud, replace(options, where=None) if options.scan else options, path)
    labeling = labeling or Labeling()
    scan, named = _read(selection, telling_fields(cloud, options), options, labeling)
    if guessing and isinstance(cloud, TextCloud) and not (options.format or options.columns or options.where):
        refuse_lookalike(cloud, len(scan))
    return _models(scan, selection, named, labeling)


def scan_models(scan: Scan, options: ReadOptions, labeling: Labeling | None = None) -> list[Model]:
    """The trees of a scan that was read already."""
    if options.units or options.up:
        raise UsageError("A Scan is in meters with z up. Give `units` and `up` to read_scan.")
    selection = Selection.of(scan, options)
    if selection.where:
        scan = scan.subset(selection.scan().rows)
    options = replace(options, tree_field=selection.tree_field)
    return _models(with_own_labels(scan, options), selection, options, labeling or Labeling())


def selection_of_file(file: InputFile, options: ReadOptions) -> Selection:
    with blaming(file.shown):
        if isinstance(file, PlotFiles):
            return Selection(JoinedCloud(file, options), options, file.path)
        return Selection.of(file.path, options)


def split_file(file: InputFile, options: ReadOptions, labeling: Labeling) -> tuple[Scan, ReadOptions]:
    """A cloud that is labeled up to its trees, and the options by which to go on with it."""
    selection = selection_of_file(file, options)
    with blaming(file.shown):
        scan, named = _read(selection, [], options, labeling)
        named = replace(named, points="scan") if named.points == "skeleton" else named
        return labeling.apply(scan, named), named


def with_field_names(selection: Selection, options: ReadOptions) -> ReadOptions:
    """The options with their fields named as the scan names them."""
    wood = selection.our_name(selection.cloud.field(options.wood_field)) if options.wood_field else None
    return replace(options, tree_field=selection.tree_field, wood_field=wood)


def _read(
    selection: Selection, needed: Iterable[str], options: ReadOptions, labeling: Labeling
) -> tuple[Scan, ReadOptions]:
    named, all_ = with_field_names(selection, options), selection.cloud.names
    names = (
        all_
        if labeling.reads_fields
        else [*needed, *filter(None, [likely_tree_field(all_), named.wood_field])]
    )
    return with_own_labels(selection.scan(names), named, is_file=True), named


def _models(scan: Scan, selection: Selection, options: ReadOptions, labeling: Labeling) -> list[Model]:
    placing = replace(options, units=selection.options.units)
    field = id_field(scan, options)
    largest = max(rows_by_tree(scan, field)[0].values(), key=len, default=None) if field else None
    route = route_for(scan if largest is None else scan.subset(largest), selection.cloud, placing)
    if route.is_skeleton:
        scan = labeling.apply(scan, replace(options, points="skeleton"))
        scan = replace(scan, info=replace(scan.info, tree_field=id_field(scan, options)))
    else:
        scan = labeling.apply(scan, options)
    build = link_skeleton if route.is_skeleton else fit_scan
    return [
        Model(partial(build, own, route, placing), name, placed=True, scan=own)
        for name, own in split_plot(scan).items()
    ]
