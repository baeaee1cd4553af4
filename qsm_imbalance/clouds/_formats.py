"""Every cloud format, and how each is recognized."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InputError, NotATreeError
from .._files._ply_reading import is_ply, read_header, read_rows, surface_mesh
from .._files._ply_writing import SIGNATURE
from .._files._source import Source
from .._registry import Registry
from .._remarks import Note
from .._vectors import as_floats
from ._cloud import Cloud, CloudOptions, Points
from ._crs import crs_of_comments
from ._e57 import E57Cloud
from ._objects import object_cloud, pcd_cloud
from ._ptx import PtxCloud, is_ptx
from ._text import TextCloud, is_text_cloud


@dataclass(frozen=True)
class CloudFormat:
    """A file format of point clouds.

    Args:
        name: for the option `format` and the column of that name.
        summary: one line for listings.
        recognizes: as for a `Reader`.
        read: given the same object and the read options, returns the points as the file has them: an
            (n, 3) array, a structured array with x, y, z and other fields, or an object of laspy or Open3D.

    >>> import numpy as np
    >>> npy = qi.CloudFormat(
    ...     "npy", "Arrays", lambda file: b"NUMPY" in file.head[:9], lambda file, _: np.load(file.path)
    ... )
    """

    name: str
    summary: str
    recognizes: Callable[[Source], bool]
    read: Callable[[Source, CloudOptions], Any]

    def open(self, source: Source, options: CloudOptions) -> Cloud:
        if (cloud := object_cloud(self.read(source, options))) is None:
            raise InputError(f"the format '{self.name}' gave no points. Update the package that adds it.")
        cloud.format = self.name
        return cloud


def _read_las(source: Source, _: CloudOptions) -> Cloud:
    from ._las import LasCloud

    return LasCloud(source)


def _is_e57(source: Source) -> bool:
    return source.head.startswith(b"ASTM-E57")


def _is_pcd(source: Source) -> bool:
    return all(re.search(rb"^%b " % word, source.head[:4000], re.MULTILINE) for word in (b"FIELDS", b"DATA"))


def _built_ins() -> list[CloudFormat]:
    """Plain text comes last, since other formats are text too."""
    return [
        CloudFormat("las", "LAS and LAZ scans", lambda source: source.head.startswith(b"LASF"), _read_las),
        CloudFormat("ply", "PLY point clouds", is_ply, lambda source, _: PlyCloud(source)),
        CloudFormat("pcd", "PCD point clouds, through Open3D", _is_pcd, lambda source, _: pcd_cloud(source)),
        CloudFormat("e57", "E57 scans, through pye57", _is_e57, lambda source, _: E57Cloud(source)),
        CloudFormat("ptx", "PTX scans", is_ptx, lambda source, _: PtxCloud(source)),
        CloudFormat("xyz", "points as text: XYZ, TXT, ASC, CSV, PTS", is_text_cloud, TextCloud),
    ]


CLOUD_FORMATS = Registry(CloudFormat, "cloud format", _built_ins)


def open_cloud(source: Source, options: CloudOptions) -> Cloud:
    for format in (*CLOUD_FORMATS.plugins, *CLOUD_FORMATS.built_ins):
        if format.name == options.format or format.recognizes(source):
            return format.open(source, options)
    if source._layout is None:
        raise NotATreeError("this is no point cloud in a known format. Export it as LAS, LAZ, PLY or text.")
    return TextCloud(source, options)


class PlyCloud(Cloud):
    format = "ply"

    def __init__(self, source: Source) -> None:
        header = read_header(source)
        if (header.count("face") or header.count("tristrips")) and not header.count("edge"):
            raise surface_mesh()
        self._source, self._header, self._axes = source, header, header.axes
        scalars = header.elements["vertex"].scalars
        self.names = [name for name in scalars if name not in self._axes]
        self.is_ours = SIGNATURE in header.comments
        self.crs = crs_of_comments(header.comments)
        if "alpha" in self.names and any("raycloudtools" in comment for comment in header.comments):
            self.hits = {"alpha": "!0"}  # a ray that hit nothing ends in mid-air

    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        claimed, found = self._header.count("vertex"), 0
        for _, rows in read_rows(self._source, self._header, ["vertex"], past_the_count=True):
            xyz = np.column_stack([as_floats(rows[axis]) for axis in self._axes])
            found += len(xyz)
            yield Points(xyz, {name: rows[name] for name in self.names})
        if found > claimed:
            self.warnings = (
                Note(f"Its PLY header claims {claimed:,} points but it holds {found:,}, which were read."),
            )
