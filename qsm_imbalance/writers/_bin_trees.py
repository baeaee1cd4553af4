"""Trees as CloudCompare shows them: a group for each, with its scores, its mesh and its plumb line."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

import numpy as np

from .._axes import unit_axis
from .._files._ply_writing import SIGNATURE
from .._types import STATISTICS, Floats
from ..core._indices import score_row
from ._bin_file import BinFile, ColorScale, Vertices, normal_codes
from ._mesh_parts import MeshOptions, Part
from ._scene import RIGHT_ANGLE, ColorOptions, ShiftOptions, ramp_colors

_MARK = (255, 70, 70)
_WHITE_SHARE = 0.33


def write_mesh_bin(path: Path, parts: Iterable[Part], _stem: str, options: MeshOptions) -> None:
    with open_bin(path, options, color_scales(options)) as file:
        for _, versions in groupby(parts, lambda part: part.labels.get("tree")):
            with tree_group(file, list(versions)):
                pass


@contextmanager
def open_bin(path: Path, shift: ShiftOptions, scales: Mapping[str, ColorScale]) -> Iterator[BinFile]:
    with path.open("wb") as stream:
        file = BinFile(stream, shift, scales)
        with file.group(SIGNATURE):  # CloudCompare puts the file's name in its place
            yield file


def color_scales(options: ColorOptions) -> dict[str, ColorScale]:
    """Each statistic's fixed scale. The ramp is lightened, since CloudCompare's background is dark."""
    ramp = ramp_colors(options.ramp)[::5]
    colors = np.rint(ramp + (255 - ramp) * _WHITE_SHARE).astype(np.uint8)
    limits = {name: (0.0, RIGHT_ANGLE[name]) for name in STATISTICS} | {options.statistic: options.limits}
    return {
        name: ColorScale(f"Imbalance, {low:.4g} to {high:.4g} ({options.ramp})", low, high, colors)
        for name, (low, high) in limits.items()
    }


@contextmanager
def tree_group(
    file: BinFile, versions: Sequence[Part], unplaced: Callable[[Floats], Floats] = lambda xyz: xyz
) -> Iterator[None]:
    """A tree's group, open for more. `unplaced` takes meters with z up to the file's coordinates."""
    tree, loads = versions[0].tubes.tree, versions[0].tubes.loads
    axis = unit_axis(tree.info.growth_axis)
    scores = {name: value for name, value in score_row(tree, loads, axis).items() if value not in (None, "")}
    with file.group(tree.info.tree_id, scores):
        plumb_line = file.local(unplaced(tree.xyz[tree.root] + _plumb_line(loads.offset[tree.root], axis)))
        for part in versions:
            vertices, faces = _vertices(file, part, unplaced), part.tubes.faces(part.sides)
            file.mesh(part.name, vertices, faces, scores if part.is_first else {}, stippled=part.is_inferred)
        yield
        file.cloud("centroid", Vertices(xyz=plumb_line[:1], colors=np.array([_MARK], "u1")), size=10)
        file.line("plumb line", plumb_line, _MARK)


def _plumb_line(centroid: Floats, axis: Floats) -> Floats:
    """From the centroid down to the level of the root, and over to the root, which is the origin."""
    return np.array([centroid, centroid - (centroid @ axis) * axis, np.zeros(3)])


def _vertices(file: BinFile, part: Part, unplaced: Callable[[Floats], Floats]) -> Vertices:
    xyz, codes = [], []
    for _, points, normals in part.tubes.vertices(part.sides):
        xyz.append(file.local(unplaced(points.reshape(-1, 3)), unplaced(part.origin)))
        codes.append(normal_codes(unplaced(normals.reshape(-1, 3))))
    return Vertices(
        xyz=np.concatenate(xyz),
        colors=part.rgb.repeat(part.sides, axis=0),
        normals=np.concatenate(codes),
        fields=((name, values.repeat(part.sides)) for name, values in part.fields().items()),
    )
