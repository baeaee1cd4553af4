"""The trees of a tiled plot. A tile is labeled with a buffer, and stores the whole trees that stand in it."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from .._files._outputs import whole_file
from .._types import Floats
from ..inputs._fitting import fitted
from ..inputs._options import ReadOptions
from ..inputs._route import Route
from ..plots._contact import with_contact
from ..plots._ids import split_plot
from ..plots._splitting import are_within, foot_of, no_trees, numbers, rows_of_trees
from ..plots._squares import SQUARE, Square, TiledPlot
from ..readers._reader import Model
from ..scan import TREE_ID, Labeling, Scan
from ..tree import Tree
from ._cache import KeptModel, keep_scan, kept_scan

_MOST_RINGS = 3
_OVERLAP = 0.3  # a stem this near a border is taken by both tiles, so that it is never taken by neither
_TOO_WIDE = "The crown is wider than the buffer of its tile, and may be cut. Raise --tile."


def is_stored(plot: TiledPlot, tile: Square) -> bool:
    try:
        return all(path.is_file() for path in _feet(plot, tile))
    except (OSError, ValueError):
        return False


def store_trees(plot: TiledPlot, tile: Square, split: Labeling, finish: Labeling) -> None:
    """`split` gives the tree ids. `finish` is the steps after it, which only the tile's own trees need."""
    box = (np.array(tile) + np.array([[0], [plot.side]])) * SQUARE
    for rings in range(1, _MOST_RINGS + 1):
        scan = split(plot.read(tile, rings))
        trees = rows_of_trees(scan[TREE_ID])
        feet = {tree: foot_of(scan.xyz[rows]) for tree, rows in trees.items()}
        own = [tree for tree, foot in feet.items() if _beyond(foot[None], box) < _OVERLAP]
        has_more = plot.around(tile, rings + 1) != plot.around(tile, rings)
        wide = [tree for tree in own if has_more and _beyond(scan.xyz[trees[tree]], box) > rings * SQUARE - 1]
        if not wide:
            break
    touching = with_contact({tree: Scan(scan.xyz[rows]) for tree, rows in trees.items()})
    measures = {tree: touching[tree].info.measures for tree in own}
    del touching, trees

    listed = {}
    if own:
        scan = finish(scan.with_field(TREE_ID, scan[TREE_ID] * np.isin(scan[TREE_ID], own)))
        for tree, points in zip(own, split_plot(scan, TREE_ID).values(), strict=True):
            info = points.info.measured(**measures[tree]).warned(*[_TOO_WIDE] * (tree in wide))
            name = f"{_listing(plot, tile).stem}_{tree}.npz"
            keep_scan(plot.edge.marked(replace(points, info=info)), plot.folder / name)
            listed[name] = feet[tree].tolist()
    with whole_file(_listing(plot, tile)) as partial_file:
        partial_file.write_text(json.dumps(listed), encoding="utf-8")


def stored_models(plot: TiledPlot, options: ReadOptions) -> list[Model]:
    """The trees of all tiles, each once, with the ids that they would have in the whole plot."""
    found = [(tile, *tree) for tile in plot.tiles for tree in _feet(plot, tile).items()]
    if not found:
        raise no_trees(None, options.min_height)
    pairs = KDTree([foot[:2] for *_, foot in found]).query_pairs(_OVERLAP / 2)
    doubles = {second for first, second in pairs if found[first][0] != found[second][0]}
    _, paths, feet = zip(*(tree for at, tree in enumerate(found) if at not in doubles), strict=True)
    ids, wanted = numbers(np.array(feet), plot.frame), are_within(np.array(feet), options.within)
    return [
        KeptModel(
            partial(_fitted, paths[at], str(ids[at]), options), str(ids[at]), placed=True, path=paths[at]
        )
        for at in np.argsort(ids)
        if wanted[at]
    ]


def _listing(plot: TiledPlot, tile: Square) -> Path:
    """It is written last, and so marks the tile as done."""
    return plot.folder / f"{tile[0]}_{tile[1]}_{plot.side}.json"


def _feet(plot: TiledPlot, tile: Square) -> dict[Path, list[float]]:
    listed = json.loads(_listing(plot, tile).read_text(encoding="utf-8"))
    return {plot.folder / name: foot for name, foot in listed.items()}


def _beyond(xyz: Floats, box: Floats) -> float:
    """How far points reach out of a box on the map."""
    return float(max((box[0] - xyz[:, :2].min(axis=0)).max(), (xyz[:, :2].max(axis=0) - box[1]).max()))


def _fitted(path: Path, label: str, options: ReadOptions) -> Tree:
    scan = kept_scan(path)
    assert scan.info.origin is not None
    info = replace(scan.info, origin=replace(scan.info.origin, tree=label))
    return fitted(replace(scan, info=info), Route(is_skeleton=False), options)
