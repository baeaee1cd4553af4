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
from ..inputs._correcting import Corrector
from ..inputs._fitting import fit_scan
from ..inputs._labeling import with_own_labels
from ..inputs._options import ReadOptions
from ..inputs._route import Route
from ..plots._ids import tree_rows
from ..plots._options import are_within
from ..plots._recognition import are_a_plot, no_trees
from ..plots._splitting import TAKEN_FOR_A_PLOT, foot_of, numbers
from ..plots._squares import SQUARE, Square, TiledPlot, cut, remove_squares
from ..readers._reader import Model
from ..scan import HEIGHT
from ..tree import Tree
from ._cache import KeptModel, keep_scan
from ._labeling import MOST_POINTS_WHOLE, ScanSteps
from ._stored_trees import Part, box_of, corrected_parts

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
    box, options = _rest(plot, tile).box, replace(options, corrections=None)
    for rings in range(1, _MOST_RINGS + 1):
        scan = steps(with_own_labels(plot.read(tile, rings), options, is_file=True), options)
        trees = tree_rows(scan) if scan.info.of_trees else {}
        own = {
            str(id_): rows
            for id_, rows in trees.items()
            if _beyond(foot_of(scan.xyz[rows])[None], box) < _OVERLAP
        }
        has_more = plot.around(tile, rings + 1) != plot.around(tile, rings)
        wide = [
            id_ for id_, rows in own.items() if has_more and _beyond(scan.xyz[rows], box) > rings * SQUARE - 1
        ]
        if not wide:
            break
    listed, is_rest = {}, ((scan.xyz[:, :2] >= box[0]) & (scan.xyz[:, :2] < box[1])).all(axis=1)
    for label, rows in own.items():
        name, is_rest[rows] = f"{_listing(plot, tile).stem}_{label}.npz", False
        info = replace(scan.info, of_trees={label: scan.info.of_trees[label]})
        tree = replace(scan.subset(rows), info=info.warned(_TOO_WIDE) if label in wide else info)
        keep_scan(tree, plot.folder / name)
        listed[name] = [*foot_of(tree.xyz).tolist(), float(tree[HEIGHT].max()), *box_of(tree.xyz).flat]
    keep_scan(replace(scan.subset(is_rest), info=plot.info), _rest(plot, tile).path)
    with whole_file(_listing(plot, tile)) as partial_file:
        partial_file.write_text(json.dumps(listed), encoding="utf-8")


def stored_models(
    plot: TiledPlot, options: ReadOptions, steps: ScanSteps, corrector: Corrector
) -> list[Model] | None:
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
    parts = [Part(paths[at], int(ids[at]), np.reshape(stems[at][4:], (2, 2))) for at in np.argsort(ids)]
    corrector.has_seen_a_scan = True
    parts = corrected_parts(plot, [*parts, *(_rest(plot, tile) for tile in plot.tiles)], corrector, chosen)
    return [
        KeptModel(partial(_fit, part, notes, options), str(part.number), placed=True, points=part.tree)
        for part in parts
        if part.number in ids[wanted]
    ]


def _is_stored(plot: TiledPlot, tile: Square) -> bool:
    try:
        return all(path.is_file() for path in (*_stems(plot, tile), _rest(plot, tile).path))
    except (OSError, ValueError):
        return False


def _rest(plot: TiledPlot, tile: Square) -> Part:
    """The tile's points that are of none of its own trees."""
    box = (np.array(tile) + np.array([[0], [plot.side]])) * SQUARE
    return Part(_listing(plot, tile).with_suffix(".rest.npz"), 0, box)


def _listing(plot: TiledPlot, tile: Square) -> Path:
    """It is written last, and so marks the tile as done."""
    return plot.folder / f"{tile[0]}_{tile[1]}_{plot.side}.json"


def _stems(plot: TiledPlot, tile: Square) -> dict[Path, list[float]]:
    """For each stored tree, its foot, its height and its box."""
    listed = json.loads(_listing(plot, tile).read_text(encoding="utf-8"))
    return {plot.folder / name: stem for name, stem in listed.items()}


def _beyond(xyz: Floats, box: Floats) -> float:
    """How far points reach out of a box on the map."""
    return float(max((box[0] - xyz[:, :2].min(axis=0)).max(), (xyz[:, :2].max(axis=0) - box[1]).max()))


def _fit(part: Part, notes: list[str], options: ReadOptions) -> Tree:
    scan = part.tree()
    return fit_scan(replace(scan, info=scan.info.noted(*notes)), Route(is_skeleton=False), options)
