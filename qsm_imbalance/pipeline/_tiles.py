"""A large plot, tile by tile. Each is labeled with a buffer, and stores the whole trees that stand in it."""

import json
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from .._files._outputs import whole_file
from .._types import Floats
from ..clouds._selection import Selection
from ..inputs._fitting import fit_scan
from ..inputs._labeling import with_own_labels
from ..inputs._options import ReadOptions
from ..inputs._route import Route
from ..plots._ids import split_plot
from ..plots._options import are_within
from ..plots._recognition import are_a_plot, no_trees
from ..plots._splitting import TAKEN_FOR_A_PLOT, foot_of, numbers
from ..plots._squares import SQUARE, Square, TiledPlot, cut, remove_squares
from ..readers._reader import Model
from ..scan import HEIGHT
from ..tree import Tree
from ._cache import KeptModel, keep_scan, kept_scan
from ._labeling import MOST_POINTS_WHOLE, ScanSteps

_MOST_SQUARES_OF_A_TREE = 25
_MOST_RINGS = 3
_OVERLAP = 0.3  # a stem this near a border is taken by both tiles, so that it is never taken by neither
_TOO_WIDE = "The crown is wider than the buffer of its tile, and may be cut. Raise --tile."


def tiled(selection: Selection, options: ReadOptions, steps: ScanSteps, folder: Path) -> TiledPlot | None:
    """None if the cloud turns out to be so narrow that tiles would save nothing."""
    for stale in set(folder.parent.glob("*")) - {folder}:
        shutil.rmtree(stale, ignore_errors=True)
    needs_fields = any(not call.step._labels for call in steps.calls)
    plot = cut(selection, selection.cloud.names if needs_fields else (), folder, options.tile)
    if options.tile or len(plot.squares) > _MOST_SQUARES_OF_A_TREE or steps.chosen(options).plot == "yes":
        return plot
    remove_squares(folder)
    return None


def waiting_tiles(plot: TiledPlot) -> tuple[Square, ...]:
    return tuple(tile for tile in plot.tiles if not _is_stored(plot, tile))


def store_trees(plot: TiledPlot, tile: Square, options: ReadOptions, steps: ScanSteps) -> None:
    if steps.calls and steps.calls[-1].step._labels == "wood":  # which the buffer's trees do not need
        steps = replace(steps, calls=steps.calls[:-1])
    box = (np.array(tile) + np.array([[0], [plot.side]])) * SQUARE
    for rings in range(1, _MOST_RINGS + 1):
        scan = steps(with_own_labels(plot.read(tile, rings), options, is_file=True), options)
        trees = split_plot(scan).values() if scan.info.of_trees else []
        own = [tree for tree in trees if _beyond(foot_of(tree.xyz)[None], box) < _OVERLAP]
        has_more = plot.around(tile, rings + 1) != plot.around(tile, rings)
        are_wide = [has_more and _beyond(tree.xyz, box) > rings * SQUARE - 1 for tree in own]
        if not any(are_wide):
            break
    listed = {}
    for number, (tree, is_wide) in enumerate(zip(own, are_wide, strict=True)):
        name = f"{_listing(plot, tile).stem}_{number}.npz"
        keep_scan(replace(tree, info=tree.info.warned(_TOO_WIDE)) if is_wide else tree, plot.folder / name)
        listed[name] = [*foot_of(tree.xyz).tolist(), float(tree[HEIGHT].max())]
    with whole_file(_listing(plot, tile)) as partial_file:
        partial_file.write_text(json.dumps(listed), encoding="utf-8")


def stored_models(plot: TiledPlot, options: ReadOptions, steps: ScanSteps) -> list[Model] | None:
    """The trees of all tiles, each once, with the ids of the whole plot. None if it is only one tree."""
    remove_squares(plot.folder)
    chosen = steps.chosen(options)
    found = [(tile, *tree) for tile in plot.tiles for tree in _stems(plot, tile).items()]
    if not found:
        if chosen.plot == "auto" and sum(plot.squares.values()) <= MOST_POINTS_WHOLE:
            return None
        raise no_trees(None, chosen.min_height)
    pairs = KDTree([stem[:2] for *_, stem in found]).query_pairs(_OVERLAP / 2)
    doubles = {second for first, second in pairs if found[first][0] != found[second][0]}
    _, paths, stems = zip(*(tree for at, tree in enumerate(found) if at not in doubles), strict=True)
    feet, tops = np.array(stems)[:, :3], np.array(stems)[:, 3]
    if len(feet) == 1 or (chosen.plot == "auto" and not are_a_plot(feet, tops)):
        return None
    notes = [TAKEN_FOR_A_PLOT] if chosen.plot == "auto" else []
    ids, wanted = numbers(feet, plot.frame), are_within(feet, chosen.within)
    return [
        KeptModel(
            partial(_fit, paths[at], str(ids[at]), notes, options), str(ids[at]), placed=True, path=paths[at]
        )
        for at in np.argsort(ids)
        if wanted[at]
    ]


def _is_stored(plot: TiledPlot, tile: Square) -> bool:
    try:
        return all(path.is_file() for path in _stems(plot, tile))
    except (OSError, ValueError):
        return False


def _listing(plot: TiledPlot, tile: Square) -> Path:
    """It is written last, and so marks the tile as done."""
    return plot.folder / f"{tile[0]}_{tile[1]}_{plot.side}.json"


def _stems(plot: TiledPlot, tile: Square) -> dict[Path, list[float]]:
    """For each stored tree, its foot and its height."""
    listed = json.loads(_listing(plot, tile).read_text(encoding="utf-8"))
    return {plot.folder / name: stem for name, stem in listed.items()}


def _beyond(xyz: Floats, box: Floats) -> float:
    """How far points reach out of a box on the map."""
    return float(max((box[0] - xyz[:, :2].min(axis=0)).max(), (xyz[:, :2].max(axis=0) - box[1]).max()))


def _fit(path: Path, label: str, notes: list[str], options: ReadOptions) -> Tree:
    scan = kept_scan(path)
    assert scan.info.origin is not None
    info = replace(scan.info.noted(*notes), origin=replace(scan.info.origin, tree=label))
    return fit_scan(replace(scan, info=info), Route(is_skeleton=False), options)
