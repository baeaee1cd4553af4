"""A cloud file with all the labels that scoring it would give its points."""

from typing import Any

from .._errors import blaming
from ..clouds._selection import Selection, name_of
from ..scan import Scan
from ..scans._wood_options import WOOD
from ._options import ReadOptions
from ._points import with_trees


def segmented(source: Any, options: ReadOptions) -> Scan:
    """Labels that the file has already are kept."""
    with blaming(name_of(source)):
        selection = Selection.of(source, options)
        return with_wood_labels(with_trees(selection.scan(selection.cloud.names), options), options)


def with_wood_labels(scan: Scan, options: ReadOptions) -> Scan:
    from ..scans._wood import with_wood

    if options.wood_field or WOOD in scan.fields:
        own = Selection.of(scan).cloud.field(options.wood_field or WOOD)
        return scan.with_field(WOOD, (scan[own] >= 0.5).astype("u1"))
    return scan if options.foliage == "keep" else with_wood(scan, surely_in_leaf=options.foliage == "remove")
