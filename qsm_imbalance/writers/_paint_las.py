"""A painted scan as LAS or LAZ. A LAS scan's records, scale, offset and CRS are carried over bit for bit."""

import re
from collections.abc import Iterator
from copy import deepcopy
from itertools import chain
from pathlib import Path
from typing import Any

import laspy
import numpy as np

from .._errors import InputError
from ..clouds._cloud import CHANNELS, Cloud, Painted, kept_names, painted_names
from ..clouds._las import extra_fields
from ..clouds._selection import Selection

_WITH_COLOR = {0: 2, 1: 3, 4: 5, 6: 7, 9: 10}
_DATE_POSITION = 90
_DESCRIPTIONS = {
    "A": "full swing, radians",
    "alpha": "sideways swing, radians",
    "M": "full swing, 0 to 2",
    "mu": "sideways swing, 0 to 1",
    "distance": "from the wood, meters",
}
_STANDARD = {"intensity": 2**16, "classification": 2**8}
"""The fields of other formats that LAS has a place for, and how many values fit there."""


def write_painted_las(path: Path, selection: Selection, runs: Iterator[Painted]) -> None:
    cloud, first = selection.cloud, next(runs)
    if cloud.header is not None:
        header, kept = _header_of_las(cloud, first)
    else:
        header, kept = _new_header(selection, first)
    own = painted_names(list(header.point_format.dimension_names))
    header.add_extra_dims(
        [laspy.ExtraBytesParams(new, "f4", _DESCRIPTIONS[name]) for name, new in own.items()]
    )
    _restore_descriptions(header, cloud)
    header.generating_software = "qsm-imbalance"
    backend = laspy.LazBackend.Lazrs if path.suffix.lower() == ".laz" else None
    with laspy.open(path, "w", header=header, laz_backend=backend, encoding_errors="ignore") as writer:
        for run in chain([first], runs):
            records = laspy.ScaleAwarePointRecord.zeros(len(run.rgb), header=header)
            _fill_positions(records, run, set(cloud.painted_fields))
            for name, new in kept.items():
                records[new] = run.points[name]
            for name, new in own.items():
                records[new] = run.values[name]
            for channel, values in zip(CHANNELS, run.rgb.T, strict=True):
                records[channel] = values.astype(np.uint16) * 257
            writer.write_points(records)
        if header.evlrs:
            writer.write_evlrs(header.evlrs)
    if not (cloud.header is not None and cloud.header.creation_date):
        with path.open("r+b") as file:  # laspy would put today's date
            file.seek(_DATE_POSITION)
            file.write(bytes(4))


def _header_of_las(cloud: Cloud, first: Painted) -> tuple[Any, dict[str, str]]:
    """The scan's own header with room for color, and the fields that move: its former colors."""
    old = cloud.header
    header = deepcopy(old)
    # A COPC index would point to where the points lay in the old file.
    header.vlrs = [record for record in header.vlrs if record.user_id != "copc"]
    if header.evlrs:
        header.evlrs = type(old.vlrs)(record for record in header.evlrs if record.user_id != "copc")
    point_format = laspy.PointFormat(_WITH_COLOR.get(old.point_format.id, old.point_format.id))
    point_format.dimensions += [
        dimension
        for dimension in old.point_format.extra_dimensions
        if dimension.name not in cloud.painted_fields
    ]
    minor = max(old.version.minor, 4 if point_format.id > 5 else 3 if point_format.id > 3 else 2)
    header.set_version_and_point_format(laspy.header.Version(1, minor), point_format)
    moved = {old: new for old, new in kept_names(cloud, first.points, str).items() if old in CHANNELS}
    moved = {old: new for old, new in moved.items() if new not in cloud.names}
    header.add_extra_dims([laspy.ExtraBytesParams(new, "u2") for new in moved.values()])
    return header, moved


def _new_header(selection: Selection, first: Painted) -> tuple[Any, dict[str, str]]:
    header = laspy.LasHeader(version="1.4", point_format=7)
    header.global_encoding.wkt = True
    low, high, fits = _survey(selection)
    header.offsets = np.round((low + high) / 2)
    finest = -5 - np.round(np.log10(selection.options.meters))
    header.scales = np.full(3, 10.0 ** max(finest, np.ceil(np.log10(((high - low).max() + 2) / 4e9))))
    reserved = {
        name.lower() for name in (*header.point_format.dimension_names, *header.point_format.dtype().names)
    }

    def spelled(name: str) -> str:
        name = re.sub(r"[^ -~]", "_", name.removeprefix("scalar_"))
        if name.lower() in fits:
            return name.lower()
        return (f"original_{name}" if name.lower() in reserved | {"alpha"} else name)[:32]

    kept = kept_names(selection.cloud, first.points, spelled)
    types = {new: first.points[name].dtype.str[1:] for name, new in kept.items() if new not in fits}
    wider = {"b1": "u1", "f2": "f4"}
    header.add_extra_dims([laspy.ExtraBytesParams(new, wider.get(kind, kind)) for new, kind in types.items()])
    return header, kept


def _survey(selection: Selection) -> tuple[Any, Any, set[str]]:
    """The corners of the cloud, and the standard fields that can hold its fields of the same name."""
    standard = {name: name.removeprefix("scalar_").lower() for name in selection.cloud.names}
    standard = {name: lower for name, lower in standard.items() if lower in _STANDARD}
    low, high, fits = np.full(3, np.inf), np.full(3, -np.inf), set(standard.values())
    for points in selection.cloud.chunks(standard):
        if not (np.abs(points.xyz) < 1e15).all():
            raise InputError(
                "some of its points have no position, which LAS cannot hold. Write a PLY instead."
            )
        low, high = np.minimum(low, points.xyz.min(axis=0)), np.maximum(high, points.xyz.max(axis=0))
        for name, lower in standard.items():
            if not np.isin(points[name], np.arange(_STANDARD[lower])).all():
                fits.discard(lower)
    return low, high, fits


def _fill_positions(records: Any, run: Painted, replaced: set[str]) -> None:
    if run.points.records is None:
        records.x, records.y, records.z = run.points.xyz.T
        records.return_number[:] = records.number_of_returns[:] = 1
    else:
        for name in run.points.records.dtype.names:
            if name not in replaced:
                records.array[name] = run.points.records[name]


def _restore_descriptions(header: Any, cloud: Cloud) -> None:
    """laspy forgets each extra field's no-data value, and states as its range that of the first point."""
    before = {field.name: field for field in extra_fields(cloud.header)} if cloud.header is not None else {}
    for field in extra_fields(header):
        if field.data_type:
            field.options &= ~(field.MIN_BIT_MASK | field.MAX_BIT_MASK)
            if field.name in before and before[field.name].options & field.NO_DATA_BIT_MASK:
                field._no_data = before[field.name]._no_data
                field.options |= field.NO_DATA_BIT_MASK
