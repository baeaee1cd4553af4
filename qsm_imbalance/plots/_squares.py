"""A plot that is too large for memory, cut into squares on disk and grouped into tiles."""

import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._files._outputs import cannot_write
from .._info import Info
from .._types import Columns, Floats, Ints, Mask
from ..clouds._selection import Selection
from ..points._voxels import Frame, moments
from ..scan import LABELS, TREE_ID
from ._id_census import IdCensus, KnownTree, KnownTrees
from ._neighborhood import Edge
from ._splitting import Tile

SQUARE = 8.0
_MOST_POINTS = 18_000_000  # in a tile with one ring of squares around it

Square = tuple[int, int]


@dataclass(frozen=True)
class TiledPlot:
    folder: Path
    squares: dict[Square, int]
    """How many points each holds."""
    record: np.dtype[Any]
    frame: Frame
    edge: Edge
    info: Info
    side: int = 1
    """Of a tile, in squares."""
    known: KnownTrees | None = None
    """The trees by the file's own ids, if it has them."""
    added: tuple[str, ...] = ()
    wood_field: str | None = None

    @property
    def tiles(self) -> list[Square]:
        """The first square of each."""
        x, y = np.min(list(self.squares), axis=0).tolist()
        return sorted({(i - (i - x) % self.side, j - (j - y) % self.side) for i, j in self.squares})

    def box(self, tile: Square) -> Floats:
        return np.asarray((np.array(tile) + np.array([[0], [self.side]])) * SQUARE)

    def known_in(self, tile: Square) -> dict[int, KnownTree]:
        trees = self.known.trees if self.known else {}
        return {number: tree for number, tree in trees.items() if is_inside(tree.lowest, self.box(tile))}

    def around(self, tile: Square, rings: int) -> list[Square]:
        """Its squares, those of these rings around it, and those that its known trees reach into."""
        corners = np.array(tile) + np.array([[-rings], [self.side + rings - 1]])
        boxes = [corners, *(np.floor(tree.box / SQUARE) for tree in self.known_in(tile).values())]
        squares = np.array(sorted(self.squares))
        near = np.any([((squares >= low) & (squares <= high)).all(axis=1) for low, high in boxes], axis=0)
        return [(i, j) for i, j in squares[near].tolist()]

    def read(self, tile: Square, rings: int) -> Tile:
        """With its points in the order of the file."""
        files = [_square_file(self.folder, square) for square in self.around(tile, rings)]
        points = np.concatenate([np.fromfile(file, self.record) for file in files])
        order = np.argsort(points["rows"], kind="stable")
        columns = {name: points[name][order] for name in self.record.names or ()}
        xyz, rows = columns.pop("xyz"), columns.pop("rows")
        if self.known:
            columns[TREE_ID] = self.known.numbers[columns[TREE_ID]]
        return Tile(
            xyz, columns, rows=rows, added=self.added, info=self.info, frame=self.frame, edge=self.edge
        )


def is_inside(xyz: Floats, box: Floats) -> Mask:
    return np.asarray(((xyz[..., :2] >= box[0]) & (xyz[..., :2] < box[1])).all(axis=-1))


def cut(
    selection: Selection, names: Sequence[str], folder: Path, width: float | None, census: IdCensus | None
) -> TiledPlot:
    """One pass over the cloud, which also gathers what each tile must know of the whole plot."""
    remove_squares(folder)
    squares, sums, corners = Counter[Square](), np.zeros((4, 4)), np.zeros((0, 2))
    first, total, unplaced = None, 0, 0
    names = list(
        {*map(selection.our_name, names), *LABELS.keys() & map(selection.our_name, selection.cloud.names)}
    )
    for points, selected in selection.chunks([*names, *([census.name] if census else [])]):
        kept = np.flatnonzero(selected & (np.abs(points.xyz) < 1e15).all(axis=1))
        columns: Columns = {"xyz": selection.placed(points.xyz[kept]), "rows": total + kept}
        columns |= {name: points[name][kept] for name in sorted(names) if points[name].dtype.kind in "fiub"}
        total, unplaced = total + len(selected), unplaced + int(selected.sum()) - len(kept)
        if not len(kept):
            continue
        if census:
            columns[TREE_ID] = census.coded(columns["xyz"], points[census.name][kept])
        records = _records(columns, None if first is None else first.dtype)
        first = records[:1].copy() if first is None else first
        xyz = np.asarray(columns["xyz"], dtype=np.float64)
        sums += moments(xyz, first["xyz"][0])
        corners = Edge.of(np.vstack([corners, xyz[:, :2]])).corners
        for square, own in _by_square(xyz):
            _append(records[own], _square_file(folder, square))
            squares[square] += len(own)
    if first is None:
        raise InputError("none of its points is left to use. Check the export, and any --where.")
    frame = Frame.of_moments(first["xyz"][0], sums)
    plot = TiledPlot(folder, squares, first.dtype, frame, Edge(corners), selection._info(unplaced))
    plot = replace(plot, added=tuple(name for name in LABELS if name in names and selection.is_segmented))
    return _with_widest_tiles(plot) if width is None else replace(plot, side=max(round(width / SQUARE), 1))


def remove_squares(folder: Path) -> None:
    shutil.rmtree(_square_file(folder, (0, 0)).parent, ignore_errors=True)


def _square_file(folder: Path, square: Square) -> Path:
    return folder / "squares" / f"{square[0]}_{square[1]}"


def _records(columns: dict[str, NDArray[Any]], record: np.dtype[Any] | None) -> NDArray[Any]:
    kinds = [(name, values.dtype, values.shape[1:]) for name, values in columns.items()]
    records = np.empty(len(columns["rows"]), kinds if record is None else record)
    for name, values in columns.items():
        records[name] = values
    return records


def _by_square(xyz: Floats) -> Iterator[tuple[Square, Ints]]:
    grid = np.floor(xyz[:, :2] / SQUARE).astype(np.int64)
    key = (grid[:, 0] << 32) + grid[:, 1]
    order = np.argsort(key, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(key[order])) + 1):
        yield (int(grid[own[0], 0]), int(grid[own[0], 1])), own


def _append(records: NDArray[Any], path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file:
            file.write(records.data)
    except OSError as error:
        raise cannot_write(path, error) from None


def _with_widest_tiles(plot: TiledPlot) -> TiledPlot:
    """The wider the tiles, the less work is spent on their buffers."""
    while len(plot.tiles) > 1 and plot.side < 50:
        wider = replace(plot, side=plot.side + 1)
        if any(
            sum(map(plot.squares.__getitem__, wider.around(tile, 1))) > _MOST_POINTS for tile in wider.tiles
        ):
            break
        plot = wider
    return plot
