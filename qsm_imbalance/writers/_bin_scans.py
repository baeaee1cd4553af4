"""A painted or labeled scan as BIN, in which each tree's points are a cloud of their own."""

import warnings
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, QsmWarning, counted
from .._options import values_of
from .._types import Columns, Ints
from ..scan import CLASS, GROUND, TREE_ID
from ._bin_file import BinFile, Vertices
from ._bin_trees import color_scales, open_bin, tree_group
from ._mesh_parts import MeshOptions, mesh_parts
from ._painting import Painting, Run
from ._scene import ColorOptions

_GROUND, _OTHER = -2, -1


def write_bin_scan(path: Path, painting: Painting) -> None:
    kept = painting.kept_names(lambda name: name.removeprefix("scalar_"))
    new = painting.new_names(kept.values())
    scales = color_scales(painting.colors) if painting.colors else {}
    scales = {new[name]: scale for name, scale in scales.items()}
    with open_bin(path, painting.shift, scales) as file, TemporaryFile(dir=path.parent) as spool:
        clouds = _Clouds(file, spool)
        for run in painting.runs:
            fields = {new[name]: run.values[name] for name in new}
            fields |= {own: run.points[name] for name, own in kept.items()}
            clouds.add(run, fields, _cloud_numbers(run, painting))
        clouds.check()
        if painting.colors:
            _write_painted(file, clouds, painting, painting.colors)
        else:
            for number in sorted(number for number in clouds.spans if number >= 0):
                with file.group(f"tree {number}" if number else "tree"):
                    clouds.write(number, "scan", as_colors=True)
        clouds.write(_GROUND, "ground", as_colors=True)
        clouds.write(_OTHER, "other points", as_colors=True)


def _write_painted(file: BinFile, clouds: "_Clouds", painting: Painting, colors: ColorOptions) -> None:
    options = MeshOptions(**values_of(colors, ColorOptions))
    to_scan = np.linalg.inv(painting.selection.placed(np.eye(3)))
    for at, tree in enumerate(painting.trees):
        with tree_group(file, list(mesh_parts(tree, options)), lambda xyz: xyz @ to_scan):
            clouds.write(2 * at, "scan")
            clouds.write(2 * at + 1, "leaves", as_colors=True, is_ticked=False)  # they would hide the wood


def _cloud_numbers(run: Run, painting: Painting) -> Ints:
    """Labeled: the tree's id, or 0 for a lone tree. Painted: two for each tree, the second for its leaves."""
    labels = {**run.points.fields, **run.values}

    def equals(name: str, value: int) -> NDArray[np.bool_]:
        return np.broadcast_to(labels.get(name, np.nan) == value, len(run.rgb))

    rest = np.where(equals(CLASS, GROUND), _GROUND, _OTHER)
    if run.tree is not None:
        origin = painting.trees[0].info.origin
        is_alone = len(painting.trees) == 1 and not (origin and origin.tree)
        in_tree = (run.tree >= 0) | (is_alone & (rest == _OTHER))
        return np.where(in_tree, 2 * np.maximum(run.tree, 0) + equals("wood", 0), rest)
    if TREE_ID in labels and labels[TREE_ID].dtype.kind in "fiu":
        ids = labels[TREE_ID]
        return np.where((ids >= 1) & (ids < 1e15), ids, rest).astype(np.int64)
    return np.where(rest == _OTHER, 0, rest)


class _Clouds:
    """Sorts points into numbered clouds. They wait on the disk, since a BIN holds one cloud after another."""

    def __init__(self, file: BinFile, spool: IO[bytes]) -> None:
        self.spans = defaultdict[int, list[slice]](list)
        self._file, self._spool, self._count, self._unplaced = file, spool, 0, 0
        self._names: list[str] = []
        self._layout = np.dtype(np.void)

    def add(self, run: Run, fields: Columns, numbers: Ints) -> None:
        placed = np.flatnonzero((np.abs(run.points.xyz) < 1e15).all(axis=1))
        self._unplaced += len(numbers) - len(placed)
        if not len(placed):
            return
        if not self._count:
            self._names = list(fields)
            kinds = [(f"{at}", np.result_type(own, np.float32)) for at, own in enumerate(fields.values())]
            self._layout = np.dtype([("xyz", "f4", 3), ("rgb", "u1", 3), *kinds])
        order = placed[np.argsort(numbers[placed], kind="stable")]
        rows = np.empty(len(order), dtype=self._layout)
        rows["xyz"], rows["rgb"] = self._file.local(run.points.xyz[order]), run.rgb[order]
        for at, values in enumerate(fields.values()):
            rows[f"{at}"] = values[order]
        self._spool.write(rows.view(np.uint8).data)
        for number, count in zip(*np.unique(numbers[order], return_counts=True), strict=True):
            self.spans[int(number)].append(slice(self._count, self._count + count))
            self._count += int(count)

    def check(self) -> None:
        if not self._count:
            raise InputError("it holds no points with x, y and z. Check that the export finished.")
        if self._unplaced:
            message = f"The BIN leaves out {counted(self._unplaced, 'point')} without a position."
            warnings.warn(message, QsmWarning, stacklevel=2)

    def write(self, number: int, name: str, **look: Any) -> None:
        if number not in self.spans:
            return
        self._spool.flush()
        rows = np.memmap(self._spool, self._layout, mode="r")

        def column(key: str) -> NDArray[Any]:
            return np.concatenate([rows[key][span] for span in self.spans[number]])

        fields = ((own, column(f"{at}")) for at, own in enumerate(self._names))
        self._file.cloud(name, Vertices(xyz=column("xyz"), colors=column("rgb"), fields=fields), **look)
