"""From a cloud to its trees: read a `Scan`, label it, part it into trees, and fit or link each."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from .._errors import NotATreeError, UsageError, blaming
from .._info import NUMBERED
from ..clouds._cloud import Cloud
from ..clouds._selection import Selection
from ..clouds._text import TextCloud, refuse_lookalike
from ..plots._ids import id_field, likely_tree_field, rows_by_tree, split_plot, with_tree_numbers
from ..readers._reader import Model
from ..scan import Scan
from ._correcting import LONE, Corrector
from ._finding import InputFile
from ._fitting import fit_scan, link_skeleton
from ._labeling import Labeling, label, up_to_trees, with_own_labels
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
    needed = [*telling_fields(cloud, options), *filter(None, [likely_tree_field(cloud.names)])]
    scan, named = _read(selection, list(cloud.names) if labeling else needed, options)
    if guessing and isinstance(cloud, TextCloud) and not (options.format or options.columns or options.where):
        refuse_lookalike(cloud, len(scan))
    return _models(scan, selection, named, labeling or up_to_trees)


def scan_models(scan: Scan, options: ReadOptions, labeling: Labeling | None = None) -> list[Model]:
    """The trees of a scan that was read already."""
    if options.units or options.up:
        raise UsageError("A Scan is in meters with z up. Give `units` and `up` to read_scan.")
    selection = Selection.of(scan, options)
    if selection.where:
        scan = scan.subset(selection.scan().rows)
    options = replace(options, tree_field=selection.tree_field)
    return _models(with_own_labels(scan, options), selection, options, labeling or up_to_trees)


def labeled_file(
    file: InputFile, options: ReadOptions, labeling: Labeling | None = None
) -> tuple[Scan, Selection]:
    """A cloud with all the labels that scoring it gives, and the points that it was made from."""
    with blaming(file.shown):
        cloud = JoinedCloud(file, options) if isinstance(file, PlotFiles) else None
        selection = Selection(cloud, options, file.path) if cloud else Selection.of(file.path, options)
        scan, named = _read(selection, list(selection.cloud.names), options)
        labeling = labeling or Corrector.of(options, file.shown).after(None)
        return with_tree_numbers(label(labeling(scan, named) if labeling else scan, named)), selection


def _read(selection: Selection, names: list[str], options: ReadOptions) -> tuple[Scan, ReadOptions]:
    """The scan, and the options with its fields named as the scan names them."""
    wood = [selection.cloud.field(options.wood_field)] if options.wood_field else []
    named = replace(
        options, tree_field=selection.tree_field, wood_field=next(map(selection.our_name, wood), None)
    )
    return with_own_labels(selection.scan([*names, *wood]), named, is_file=True), named


def _models(scan: Scan, selection: Selection, options: ReadOptions, labeling: Labeling) -> list[Model]:
    placing = replace(options, units=selection.options.units)
    field = id_field(scan, options)
    largest = max(rows_by_tree(scan, field)[0].values(), key=len, default=None) if field else None
    route = route_for(scan if largest is None else scan.subset(largest), selection.cloud, placing)
    if route.is_skeleton:
        scan = labeling(scan, replace(options, points="skeleton"))
        scan = replace(scan, info=replace(scan.info, tree_field=id_field(scan, options)))
    else:
        scan = labeling(scan, options)
    build = link_skeleton if route.is_skeleton else fit_scan
    # A lone tree that has lost a limb needs ids to say so, but keeps its file's name.
    is_lone = field is None and NUMBERED not in scan.info.notes and list(scan.info.of_trees) == [LONE]
    return [
        Model(partial(build, own, route, placing), None if is_lone else name, placed=True, scan=own)
        for name, own in split_plot(scan).items()
    ]
