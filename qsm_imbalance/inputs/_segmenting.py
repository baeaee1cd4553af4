"""A cloud file with all the labels that scoring it would give its points."""

from typing import Any

from .._errors import blaming
from ..clouds._selection import Selection, name_of
from ..foliage._options import WOOD
from ..scan import Labeling, Scan
from ._finding import InputFile
from ._one_plot import JoinedCloud, PlotFiles
from ._options import ReadOptions
from ._points import with_trees


def segmented(source: Any, options: ReadOptions) -> Scan:
    """Labels that the file has already are kept."""
    with blaming(name_of(source)):
        return _labeled(Selection.of(source, options), options)


def segmented_file(
    file: InputFile, options: ReadOptions, label: Labeling | None = None
) -> tuple[Scan, Selection]:
    """With the points that it was made from, which may be those of several files. `label` comes first."""
    with blaming(file.shown):
        cloud = JoinedCloud(file, options) if isinstance(file, PlotFiles) else None
        selection = Selection(cloud, options, file.path) if cloud else Selection.of(file.path, options)
        return _labeled(selection, options, label), selection


def _labeled(selection: Selection, options: ReadOptions, label: Labeling | None = None) -> Scan:
    scan = selection.scan(selection.cloud.names)
    return with_wood_labels(with_trees(label(scan) if label else scan, options), options)


def with_wood_labels(scan: Scan, options: ReadOptions) -> Scan:
    from ..foliage._wood import with_wood

    if options.wood_field or WOOD in scan.fields:
        own = Selection.of(scan).cloud.field(options.wood_field or WOOD)
        return scan.with_field(WOOD, (scan[own] >= 0.5).astype("u1"))
    return scan if options.foliage == "keep" else with_wood(scan, surely_in_leaf=options.foliage == "remove")
