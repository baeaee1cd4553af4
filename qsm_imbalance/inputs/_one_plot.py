"""Several files that are the tiles or the stations of one plot."""

import os
import struct
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .._errors import InputError, NotATreeError, blaming
from .._files._source import Source
from .._types import Floats
from ..clouds._cloud import Cloud, CloudOptions, Points, likely_tree_field
from ..clouds._formats import CloudFormat, open_cloud
from ._finding import InputFile, safe_name
from ._formats import format_for
from ._options import ReadOptions

_SEAM = 0.25  # the widest gap or overlap between tiles that adjoin


@dataclass(frozen=True)
class PlotFiles(InputFile):
    """Stands for all its parts. The path is the first one's."""

    parts: tuple[InputFile, ...] = ()


def parts_of(file: InputFile) -> tuple[InputFile, ...]:
    return file.parts if isinstance(file, PlotFiles) else (file,)


def as_one_plot(files: list[InputFile], options: ReadOptions) -> list[InputFile]:
    """The files with their clouds as one input, if that is asked for or if they are plainly tiles."""
    if len(files) < 2 or not (options.one_plot or _are_tiles(files, options)):
        return files
    parts = [file for file in files if not file.gathered or _may_be_a_cloud(file, options)]
    if len(parts) < 2:
        return files
    folder = Path(os.path.commonpath([file.path.absolute() for file in parts]))
    name = safe_name(folder.name or "plot")
    plot = PlotFiles(parts[0].path, f"{parts[0].shown} and {len(parts) - 1} more", name, parts=tuple(parts))
    return [plot, *(file for file in files if file not in parts)]


def cloud_of(file: InputFile, options: ReadOptions) -> Cloud | None:
    if isinstance(file, PlotFiles):
        return JoinedCloud(file, options)
    format = format_for(source := Source(file.path), options)
    return format.open(source, options) if isinstance(format, CloudFormat) else None


def _may_be_a_cloud(file: InputFile, options: ReadOptions) -> bool:
    """A file that cannot be read stays among the parts, since the plot is not whole without it."""
    try:
        cloud = cloud_of(file, options)
        return cloud is not None and not cloud.painted_fields
    except InputError as error:
        return not isinstance(error, NotATreeError)


def _are_tiles(files: list[InputFile], options: ReadOptions) -> bool:
    """LAS files without tree ids, whose boxes join side to side into one area."""
    if options.plot == "no" or options.tree_field or options.up:
        return False
    clouds = [file for file in files if file.path.suffix.lower() in (".las", ".laz") or not file.gathered]
    boxes = []
    for file in clouds:
        if (box := _las_box(file.path)) is None:
            return False
        boxes.append(box)
    if len(boxes) < 2 or not _adjoin(np.array(boxes)):
        return False
    try:
        others = [file for file in files if file not in clouds and _may_be_a_cloud(file, options)]
        return not others and not likely_tree_field(open_cloud(Source(clouds[0].path), options).names)
    except InputError:
        return False


def _las_box(path: Path) -> Floats | None:
    """The greatest and least x, and likewise y, by the header."""
    try:
        with path.open("rb") as file:
            head = file.read(211) if path.is_file() else b""
        return np.reshape(struct.unpack("<4d", head[179:]), (2, 2)) if head.startswith(b"LASF") else None
    except (OSError, struct.error):
        return None


def _adjoin(boxes: Floats) -> bool:
    reached, waiting = {0}, [0]
    while waiting:
        box = boxes[waiting.pop()]
        touches = (np.abs(boxes[..., ::-1] - box) < _SEAM).any(axis=2)
        lines_up = (np.abs(boxes - box) < _SEAM).all(axis=2) & (box[:, 0] - box[:, 1] > 3)
        new = set(np.flatnonzero((touches & lines_up[:, ::-1]).any(axis=1)).tolist()) - reached
        reached, waiting = reached | new, [*waiting, *new]
    return len(reached) == len(boxes)


class JoinedCloud(Cloud):
    """The points of the parts, one after the other, with the fields that all of them have."""

    def __init__(self, file: PlotFiles, options: CloudOptions) -> None:
        self.parts: dict[str, Cloud] = {}
        for part in file.parts:
            with blaming(part.shown):
                self.parts[part.shown] = open_cloud(Source(part.path), options)
        first, *others = self.parts.values()
        self.format, self.crs, self.units, self.hits = first.format, first.crs, first.units, first.hits
        self.names = [name for name in first.names if all(name in other.names for other in others)]
        for shown, other in self.parts.items():
            if (other.units, other.crs.units, other.hits) != (self.units, self.crs.units, self.hits):
                raise InputError(
                    f"{shown} differs from the first file in its units or kind, so they "
                    "cannot be one plot. Export them alike."
                )

    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        for shown, cloud in self.parts.items():
            with blaming(shown):
                yield from (replace(points, records=None) for points in cloud.chunks(names))
        doubts = (f"{shown}: {doubt}" for shown, cloud in self.parts.items() for doubt in cloud.warnings)
        self.warnings = (f"{len(self.parts)} files were read as one plot.", *doubts)
        self.repairs = sum((Counter(cloud.repairs) for cloud in self.parts.values()), Counter[str]())
