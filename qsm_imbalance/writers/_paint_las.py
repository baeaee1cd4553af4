"""A painted or labeled scan as LAS or LAZ. A LAS scan keeps its records, scale, offset and CRS exactly."""

import re
from copy import deepcopy
from pathlib import Path
from typing import Any

import laspy
import numpy as np

from .._errors import InputError
from ..clouds._cloud import CHANNELS, Cloud
from ..clouds._crs import KEYS_RECORD, WKT_RECORD
from ..clouds._las import SOFTWARE, extra_fields
from ..clouds._selection import Selection
from ._painting import Painting, Run

_WITH_COLOR = {0: 2, 1: 3, 4: 5, 6: 7, 9: 10}
_DATE_POSITION = 90
_DESCRIPTIONS = {
    "A": "full swing, radians",
    "alpha": "sideways swing, radians",
    "M": "full swing, 0 to 2",
    "mu": "sideways swing, 0 to 1",
    "distance": "from the wood, meters",
    "treeID": "from 1; 0 is no tree",
    "wood": "1 is wood",
    "height_above_ground": "meters",
}
_STANDARD = {"intensity": 2**16, "classification": 2**8}
"""The fields of other formats that LAS has a place for, and how many values fit there."""


class _Records(laspy.ScaleAwarePointRecord):  # type: ignore[misc]
    def memoryview(self) -> memoryview:
        """As plain bytes, since a buffer cannot have a colon in the name of a field."""
        return memoryview(self.array.view(np.uint8))


def write_las(path: Path, painting: Painting) -> None:
    cloud = painting.cloud
    header, kept = _new_header(painting) if cloud.header is None else _header_of_las(painting)
    own = _add_new_fields(header, painting)
    _restore_descriptions(header, cloud, set(own.values()))
    _state_crs(header, cloud)
    header.generating_software = SOFTWARE
    backend = laspy.LazBackend.Lazrs if path.suffix.lower() == ".laz" else None
    with laspy.open(path, "w", header=header, laz_backend=backend, encoding_errors="ignore") as writer:
        for run in painting.runs:
            records = laspy.ScaleAwarePointRecord.zeros(len(run.rgb), header=header)
            _fill_positions(records, run, painting.replaced)
            for name, new in kept.items():
                records[new] = run.points[name]
            for name, new in own.items():
                _store(records, new, run.values[name])
            for channel, values in zip(CHANNELS, run.rgb.T, strict=True):
                records[channel] = values.astype(np.uint16) * 257
            writer.write_points(_Records(records.array, records.point_format, header.scales, header.offsets))
        if header.evlrs:
            writer.write_evlrs(header.evlrs)
    if not (cloud.header is not None and cloud.header.creation_date):
        with path.open("r+b") as file:  # laspy would put today's date
            file.seek(_DATE_POSITION)
            file.write(bytes(4))


def _state_crs(header: Any, cloud: Cloud) -> None:
    """PDAL looks only for the kind of record that the header names, and the newer formats must have WKT."""
    records = [*header.vlrs, *(header.evlrs or ())]
    present = {record.record_id for record in records if record.user_id == "LASF_Projection"}
    for record in header.vlrs.get("GeoKeyDirectoryVlr"):  # laspy takes padding for keys
        record.geo_keys = [key for key in record.geo_keys if key.id]
        record.geo_keys_header.number_of_keys = len(record.geo_keys)
    if header.point_format.id > 5 or len(present & {WKT_RECORD, KEYS_RECORD}) == 1:
        header.global_encoding.wkt = header.point_format.id > 5 or WKT_RECORD in present
    if header.global_encoding.wkt and WKT_RECORD not in present and (wkt := cloud.crs.wkt):
        header.vlrs.append(laspy.vlrs.known.WktCoordinateSystemVlr(wkt))


def _add_new_fields(header: Any, painting: Painting) -> dict[str, str]:
    """What each is called in the file. One that LAS has a place for goes there."""
    standard = set(header.point_format.standard_dimension_names) - {*CHANNELS, "X", "Y", "Z"}
    own = painting.new_names(header.point_format.dimension_names)
    for name, new in own.items():
        if new not in standard:
            own[name] = _extra_name(new, header, "new")
            kind = _extra_type(painting.first.values[name])
            header.add_extra_dim(laspy.ExtraBytesParams(own[name], kind, _DESCRIPTIONS.get(name, "")))
    return own


def _extra_name(name: str, header: Any, prefix: str) -> str:
    """At most 32 letters of ASCII, and none of the names that the header has."""
    layout, name = header.point_format, re.sub(r"[^ -~]", "_", name)
    taken = {own.lower() for own in (*layout.dimension_names, *layout.dtype().names)}
    return (f"{prefix}_{name}" if name.lower()[:32] in taken else name)[:32]


def _extra_type(values: Any) -> str:
    kind: str = values.dtype.str[1:]
    return {"b1": "u1", "f2": "f4"}.get(kind, kind)


def _store(records: Any, name: str, values: Any) -> None:
    field = records.point_format.dimension_by_name(name)
    if field.is_standard and name != "gps_time":
        if not ((values >= field.min) & (values <= field.max) & (values % 1 == 0)).all():
            raise InputError(
                f"LAS holds only whole numbers from {field.min} to {field.max} in its field '{name}'. "
                "Give the new field another name, or write a PLY."
            )
        values = values.astype(field.dtype or np.uint8)
    records[name] = values


def _header_of_las(painting: Painting) -> tuple[Any, dict[str, str]]:
    """The scan's own header with room for color, and the fields that move: its former colors."""
    old = painting.cloud.header
    header = deepcopy(old)
    # A COPC index would point to where the points lay in the old file.
    header.vlrs = [record for record in header.vlrs if record.user_id != "copc"]
    if header.evlrs:
        header.evlrs = type(old.vlrs)(record for record in header.evlrs if record.user_id != "copc")
    point_format = laspy.PointFormat(_WITH_COLOR.get(old.point_format.id, old.point_format.id))
    point_format.dimensions += [
        dimension
        for dimension in old.point_format.extra_dimensions
        if dimension.name not in painting.replaced
    ]
    # Before 1.4, PDAL takes no notice of extra fields. After it, the formats up to 5 are not allowed.
    minor = max(old.version.minor, 4) if point_format.id > 5 else 4
    header.set_version_and_point_format(laspy.header.Version(1, minor), point_format)
    moved = {old: new for old, new in painting.kept_names(str).items() if old in CHANNELS}
    header.add_extra_dims([laspy.ExtraBytesParams(new, "u2") for new in moved.values()])
    return header, moved


def _new_header(painting: Painting) -> tuple[Any, dict[str, str]]:
    selection = painting.selection
    header = laspy.LasHeader(version="1.4", point_format=7)
    low, high, fits = _survey(selection)
    header.offsets = np.round((low + high) / 2)
    finest = -5 - np.round(np.log10(selection.options.meters))
    header.scales = np.full(3, 10.0 ** max(finest, np.ceil(np.log10(((high - low).max() + 2) / 4e9))))

    def spelled(name: str) -> str:
        name = name.removeprefix("scalar_")
        if name.lower() in fits:
            return name.lower()
        return "original_alpha" if name.lower() == "alpha" else _extra_name(name, header, "original")

    kept = painting.kept_names(spelled)
    types = {new: _extra_type(painting.first.points[name]) for name, new in kept.items() if new not in fits}
    header.add_extra_dims([laspy.ExtraBytesParams(new, kind) for new, kind in types.items()])
    return header, kept


def _survey(selection: Selection) -> tuple[Any, Any, set[str]]:
    """The corners of the cloud, and the standard fields that can hold its fields of the same name."""
    standard = {name: name.removeprefix("scalar_").lower() for name in selection.cloud.names}
    standard = {name: lower for name, lower in standard.items() if lower in _STANDARD}
    low, high, fits = np.full(3, np.inf), np.full(3, -np.inf), set(standard.values())
    for points, _ in selection.chunks(standard):
        if not (np.abs(points.xyz) < 1e15).all():
            raise InputError(
                "some of its points have no position, which LAS cannot hold. Write a PLY instead."
            )
        low, high = np.minimum(low, points.xyz.min(axis=0)), np.maximum(high, points.xyz.max(axis=0))
        for name, lower in standard.items():
            if not np.isin(points[name], np.arange(_STANDARD[lower])).all():
                fits.discard(lower)
    return low, high, fits


def _fill_positions(records: Any, run: Run, replaced: set[str]) -> None:
    if run.points.records is None:
        records.x, records.y, records.z = run.points.xyz.T
        records.return_number = records.number_of_returns = np.ones(len(records), dtype=np.uint8)
    else:
        for name in run.points.records.dtype.names:
            if name not in replaced:
                records.array[name] = run.points.records[name]


def _restore_descriptions(header: Any, cloud: Cloud, new: set[str]) -> None:
    """laspy forgets each extra field's no-data value, and states as its range that of the first point."""
    before = {field.name: field for field in extra_fields(cloud.header)} if cloud.header is not None else {}
    before = {name: field for name, field in before.items() if field.format_name() not in new}
    for field in extra_fields(header):
        if field.data_type:
            field.options &= ~(field.MIN_BIT_MASK | field.MAX_BIT_MASK)
            if field.name in before and before[field.name].options & field.NO_DATA_BIT_MASK:
                field._no_data = before[field.name]._no_data
                field.options |= field.NO_DATA_BIT_MASK
