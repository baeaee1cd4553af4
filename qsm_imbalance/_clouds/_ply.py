"""The vertices of a PLY file as a cloud."""

from collections.abc import Collection, Iterator

import numpy as np

from .._errors import InputError
from .._types import Columns, Floats
from ..readers._reader import NotATreeError
from ..readers._source import Source
from ._cloud import AXES, Cloud, Points, as_floats
from ._ply_header import PlyHeader
from ._ply_rows import read_rows


def surface_mesh() -> NotATreeError:
    return NotATreeError(
        "this is a surface mesh, which does not say how its branches connect. Use the cylinder model, "
        "skeleton or scan that it was made from."
    )


class PlyCloud(Cloud):
    format = "ply"

    def __init__(self, source: Source, header: PlyHeader) -> None:
        if (header.count("face") or header.count("tristrips")) and not header.count("edge"):
            raise surface_mesh()
        scalars = header.elements["vertex"].scalars if "vertex" in header.elements else []
        by_lower = {name.lower(): name for name in reversed(scalars)}
        if not by_lower.keys() >= set(AXES):
            raise InputError("its PLY header names no 'vertex' with x, y and z. Export the file again.")
        self._source, self._header, self._axes = source, header, [by_lower[axis] for axis in AXES]
        self.names = [name for name in scalars if name not in self._axes]
        if "alpha" in self.names and any("raycloudtools" in comment for comment in header.comments):
            self.hits = {"alpha": "!0"}  # a ray that hit nothing ends in mid-air

    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        for _, rows in read_rows(self._source, self._header, ["vertex"]):
            yield Points(self.positions(rows), {name: rows[name] for name in self.names})

    def positions(self, rows: Columns) -> Floats:
        return np.column_stack([as_floats(rows[axis]) for axis in self._axes])
