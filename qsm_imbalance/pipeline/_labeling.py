"""The steps from scan to scan: on a whole cloud, or on a large plot tile by tile."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._errors import InputError, UsageError, warnings_to
from .._options import values_of
from ..clouds._cloud import Cloud
from ..clouds._selection import Selection
from ..inputs._finding import InputFile
from ..inputs._one_plot import JoinedCloud, cloud_of, parts_of
from ..inputs._options import ReadOptions
from ..inputs._points import TAKEN_FOR_A_PLOT
from ..plots._ids import likely_tree_field
from ..plots._options import SplitOptions
from ..readers._reader import Model
from ..scan import Scan
from ._seconds import Seconds
from ._step import Call
from .steps._plots import SPLIT_TREES

if TYPE_CHECKING:
    from ..plots._squares import Square, TiledPlot

_MOST_POINTS_WHOLE = 25_000_000
_BYTES_PER_POINT = 20  # a guess for formats that do not count their points beforehand
_SMALLEST_LARGE_FILE = 20_000_000
_MOST_SQUARES_OF_A_TREE = 25
_NEED_NO_FIELDS = ("classify_ground", "split_trees", "classify_wood")


def labeled(steps: Sequence[Call], seconds: Seconds, scan: Scan) -> Scan:
    for call in steps:
        assert call.step.on_scan is not None
        doubts: list[str] = []
        with seconds.spent_in(call.step.name), warnings_to(doubts.append):
            after = call.step.on_scan(scan, call.options)
        if not isinstance(after, Scan) or not np.array_equal(after.xyz, scan.xyz, equal_nan=True):
            raise UsageError(f"The step '{call.step.name}' must return the same points: use `with_field`.")
        scan = replace(after, info=after.info.warned(*doubts))
    return scan


def cloud_to_tile(file: InputFile, options: ReadOptions) -> Cloud | None:
    """The file's cloud, if it is to be split into trees and is too large to be held whole."""
    names_fields = options.tree_field or options.wood_field
    if options.plot == "no" or options.points == "skeleton" or options.scan or names_fields:
        return None
    try:
        sizes = [part.path.stat().st_size for part in parts_of(file)]
        cloud = cloud_of(file, options) if options.tile or sum(sizes) > _SMALLEST_LARGE_FILE else None
    except (InputError, OSError):
        return None  # reading it whole will say why
    if cloud is None or likely_tree_field(cloud.names) or cloud.painted_fields:
        return None
    parts = cloud.parts.values() if isinstance(cloud, JoinedCloud) else [cloud]
    count = sum(
        part.header.point_count if part.header else size // _BYTES_PER_POINT
        for part, size in zip(parts, sizes, strict=True)
    )
    return cloud if options.tile or count > _MOST_POINTS_WHOLE else None


def tiled(
    selection: Selection, options: ReadOptions, steps: Sequence[Call], folder: Path
) -> "TiledPlot | None":
    """None if the cloud turns out to be so narrow that it may be one tree."""
    from ..plots._squares import cut, remove_squares

    for stale in set(folder.parent.glob("*")) - {folder}:
        shutil.rmtree(stale, ignore_errors=True)
    needs_fields = any(call.step.name not in _NEED_NO_FIELDS for call in steps)
    plot = cut(selection, selection.cloud.names if needs_fields else (), folder, options.tile)
    if options.plot == "yes" or any(call.step.name == SPLIT_TREES.name for call in steps):
        return plot
    if not options.tile and len(plot.squares) <= _MOST_SQUARES_OF_A_TREE:
        remove_squares(folder)
        return None
    return replace(plot, info=plot.info.warned(TAKEN_FOR_A_PLOT))


def waiting_tiles(plot: "TiledPlot") -> "list[Square]":
    from ._tiles import is_stored

    return [tile for tile in plot.tiles if not is_stored(plot, tile)]


def label_tile(
    plot: "TiledPlot", tile: "Square", options: ReadOptions, steps: Sequence[Call], seconds: Seconds
) -> None:
    from ._tiles import store_trees

    steps, at = _with_split(steps, options)
    before, after = (partial(labeled, part, seconds) for part in (steps[: at + 1], steps[at + 1 :]))
    store_trees(plot, tile, before, after)


def tiled_models(plot: "TiledPlot", options: ReadOptions, steps: Sequence[Call]) -> list[Model]:
    from ..plots._squares import remove_squares
    from ._tiles import stored_models

    steps, at = _with_split(steps, options)
    remove_squares(plot.folder)
    given = steps[at].options
    return stored_models(
        plot, replace(options, min_height=given.min_height, within=given.within or options.within)
    )


def _with_split(steps: Sequence[Call], options: ReadOptions) -> tuple[list[Call], int]:
    """The steps with `split_trees` at the end if they lack it, and its position."""
    steps = [*steps]
    if not any(call.step.name == SPLIT_TREES.name for call in steps):
        steps.append(Call(SPLIT_TREES, SplitOptions(**values_of(options, SplitOptions))))
    return steps, next(at for at, call in enumerate(steps) if call.step.name == SPLIT_TREES.name)
