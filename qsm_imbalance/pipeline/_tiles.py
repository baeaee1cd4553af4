"""A large plot, tile by tile. Each is labeled with a buffer, and stores the whole trees that stand in it."""

import json
import shutil
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from scipy.spatial import KDTree

from .._files._outputs import whole_file
from .._remarks import Note
from .._types import Floats, Ints
from ..clouds._selection import Selection
from ..inputs._correcting import Corrector
from ..inputs._fitting import fit_scan
from ..inputs._labeling import with_own_labels, without_trees
from ..inputs._options import LabelOptions, ReadOptions
from ..inputs._points import with_field_names
from ..inputs._route import Route
from ..plots._census import remarks
from ..plots._id_census import IdCensus
from ..plots._ids import likely_tree_field, rows_by_tree, tree_rows
from ..plots._options import are_within
from ..plots._recognition import are_a_plot, no_trees
from ..plots._splitting import TAKEN_FOR_A_PLOT, foot_of, numbers
from ..plots._squares import SQUARE, Square, TiledPlot, cut, is_inside, remove_squares
from ..scan import HEIGHT, TREE_ID, Scan, ground_of
from ..tree import Tree
from ..writers._stored_labels import store_labels
from ._cache import KeptModel, Part, keep_scan
from ._labeling import MOST_POINTS_WHOLE, ScanSteps
from ._tile_corrections import box_of, corrected_parts

_MOST_SQUARES_OF_A_TREE = 25
_MOST_RINGS = 3
_OVERLAP = 0.3  # a stem this near a border is taken by both tiles, so that it is never taken by neither
_TOO_WIDE = "The crown is wider than the buffer of its tile, and may be cut. Raise --tile."

_Options = TypeVar("_Options", bound=LabelOptions)
_Labeled = tuple[Scan, dict[str, Ints], list[str]]
"""A tile with its buffer, the rows of its own trees by id, and those of them that may be cut."""


def tiled(selection: Selection, options: ReadOptions, steps: ScanSteps, folder: Path) -> TiledPlot | None:
    """None if the cloud turns out to be too narrow for tiles to save anything, or has the ids of one tree."""
    for stale in set(folder.parent.glob("*")) - {folder}:
        shutil.rmtree(stale, ignore_errors=True)
    options = with_field_names(selection, options)
    ids = selection.tree_field or likely_tree_field(list(map(selection.our_name, selection.cloud.names)))
    is_ours = ids == TREE_ID and selection.is_segmented
    census = IdCensus(ids, is_ours) if ids and "trees" not in options.made_again else None
    names = selection.cloud.names if steps.reads_fields else list(filter(None, [options.wood_field]))
    plot = cut(selection, names, folder, options.tile, census)
    plot = replace(
        plot,
        known=census.known_trees(steps.chosen(options), plot.info) if census else None,
        wood_field=options.wood_field,
    )
    is_wide = (
        options.tile or len(plot.squares) > _MOST_SQUARES_OF_A_TREE or steps.chosen(options).plot == "yes"
    )
    if plot.known if census else is_wide:
        return plot
    remove_squares(folder)
    return None


def waiting_tiles(plot: TiledPlot) -> tuple[Square, ...]:
    return tuple(tile for tile in plot.tiles if not _is_stored(plot, tile))


def store_trees(plot: TiledPlot, tile: Square, options: ReadOptions, steps: ScanSteps) -> None:
    if steps.calls and steps.calls[-1].step._labels == "wood":  # which the buffer's trees do not need
        steps = replace(steps, calls=steps.calls[:-1])
    options = _for_tiles(plot, options)
    scan, own, wide = (_known_trees if plot.known else _found_trees)(plot, tile, options, steps)
    listed = {}
    for label, rows in own.items():
        name = f"{_listing(plot, tile).stem}_{label}.npz"
        info = replace(scan.info, measures={}, of_trees={label: scan.info.of_trees[label]})
        tree = replace(scan.subset(rows), info=info.warned(_TOO_WIDE) if label in wide else info)
        keep_scan(tree, plot.folder / name)
        place = [*foot_of(tree.xyz).tolist(), float(tree[HEIGHT].max())]
        listed[name] = [*place, *box_of(tree.xyz).flat, int(label)]
    core = replace(scan.subset(is_inside(scan.xyz, plot.box(tile))), info=plot.info)
    keep_scan(core.subset((core[TREE_ID] == 0) & ~ground_of(core)), _loose(plot, tile).path)
    store_labels(without_trees(core, options), labels_file(plot, tile))
    with whole_file(_listing(plot, tile)) as partial_file:
        partial_file.write_text(
            json.dumps({"trees": listed, "counts": dict(scan.info.measures)}), encoding="utf-8"
        )


def _for_tiles(plot: TiledPlot, options: _Options) -> _Options:
    """Which trees are wanted or corrected is settled on the whole."""
    return replace(options, corrections=None, within=None, tree_field=None, wood_field=plot.wood_field)


def _found_trees(plot: TiledPlot, tile: Square, options: ReadOptions, steps: ScanSteps) -> _Labeled:
    box = plot.box(tile)
    for rings in range(1, _MOST_RINGS + 1):
        scan = steps(
            with_own_labels(replace(plot.read(tile, rings), core=box), options, is_file=True), options
        )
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
    return scan, own, wide


def _known_trees(plot: TiledPlot, tile: Square, options: ReadOptions, steps: ScanSteps) -> _Labeled:
    assert plot.known is not None
    scan: Scan = plot.read(tile, 1)
    scan = with_own_labels(replace(scan, info=replace(scan.info, tree_field=TREE_ID)), options, is_file=True)
    info = scan.info.repaired("points of id 0 left out as no tree", plot.known.background)
    scan = steps(replace(scan, info=info).with_field(TREE_ID, scan[TREE_ID]), options)
    trees = rows_by_tree(scan, TREE_ID)[0]
    return scan, {str(number): trees[str(number)] for number in plot.known_in(tile)}, []


def stored_models(
    plot: TiledPlot, options: ReadOptions, steps: ScanSteps, corrector: Corrector
) -> list[KeptModel] | None:
    """The trees of all tiles, each once, with the ids of the whole plot. None if it is only one tree."""
    remove_squares(plot.folder)
    chosen, options = steps.chosen(options), _for_tiles(plot, options)
    found = [(tile, *tree) for tile in plot.tiles for tree in _stems(plot, tile).items()]
    if not found:
        if chosen.plot == "auto" and sum(plot.squares.values()) <= MOST_POINTS_WHOLE:
            return None
        raise no_trees(None, chosen.min_height)
    pairs = set() if plot.known else KDTree([stem[:2] for *_, stem in found]).query_pairs(_OVERLAP / 2)
    doubles = {second for first, second in pairs if found[first][0] != found[second][0]}
    _, paths, stems = zip(*(tree for at, tree in enumerate(found) if at not in doubles), strict=True)
    feet, tops, boxes, known = np.split(np.array(stems), [3, 4, 8], axis=1)
    is_guessed = chosen.plot == "auto" and not plot.known
    if len(feet) == 1 or (is_guessed and not are_a_plot(feet, tops[:, 0])):
        return None
    ids = known[:, 0].astype(int) if plot.known else numbers(feet, plot.frame)
    names = {number: tree.name for number, tree in plot.known.trees.items()} if plot.known else {}
    counts = sum((Counter(_listed(plot, tile)["counts"]) for tile in plot.tiles), Counter[str]())
    said = (*[Note(TAKEN_FOR_A_PLOT)] * is_guessed, *remarks(counts, chosen.min_height))
    parts = [
        Part(paths[at], int(ids[at]), boxes[at].reshape(2, 2), names.get(ids[at], str(ids[at])), said)
        for at in np.argsort(ids)
    ]
    parts += [_loose(plot, tile) for tile in plot.tiles]
    wanted = ids[are_within(feet, chosen.within)]
    return [
        KeptModel(partial(_fit, part, options), part.name, placed=True, part=part)
        for part in corrected_parts(plot, parts, corrector, _for_tiles(plot, chosen))
        if part.number in wanted
    ]


def labels_file(plot: TiledPlot, tile: Square) -> Path:
    """The labels of the tile's points, but for those that the trees bring."""
    return _listing(plot, tile).with_suffix(".labels.npy")


def _is_stored(plot: TiledPlot, tile: Square) -> bool:
    try:
        return all(map(Path.is_file, (*_stems(plot, tile), _loose(plot, tile).path, labels_file(plot, tile))))
    except (OSError, ValueError):
        return False


def _loose(plot: TiledPlot, tile: Square) -> Part:
    return Part(_listing(plot, tile).with_suffix(".loose.npz"), 0, plot.box(tile))


def _listing(plot: TiledPlot, tile: Square) -> Path:
    """It is written last, and so marks the tile as done."""
    return plot.folder / f"{tile[0]}_{tile[1]}_{plot.side}.json"


def _listed(plot: TiledPlot, tile: Square) -> Any:
    return json.loads(_listing(plot, tile).read_text(encoding="utf-8"))


def _stems(plot: TiledPlot, tile: Square) -> dict[Path, list[float]]:
    """For each stored tree, its foot, its height, its box and its id in the tile."""
    return {plot.folder / name: stem for name, stem in _listed(plot, tile)["trees"].items()}


def _beyond(xyz: Floats, box: Floats) -> float:
    """How far points reach out of a box on the map."""
    return float(max((box[0] - xyz[:, :2].min(axis=0)).max(), (xyz[:, :2].max(axis=0) - box[1]).max()))


def _fit(part: Part, options: ReadOptions) -> Tree:
    return fit_scan(part.tree(), Route(is_skeleton=False), options)
