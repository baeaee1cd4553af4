"""LAS and LAZ files, through laspy."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import laspy
import numpy as np

from .._errors import InputError
from .._files._limits import CHUNK
from .._files._source import Source
from .._types import Columns, Floats
from ._cloud import Cloud, Points, flattened
from ._crs import crs_of_las
from ._las_header import Bytes, damaged, read_header
from ._las_points import StoredPoints

SOFTWARE = "qsm-imbalance"
_MOST_BYTES_AT_ONCE = 1 << 26
_IN_THE_CACHE = 8192  # points, so that the three passes over them reach memory only once


class LasCloud(Cloud):
    """A file, or a `laspy.LasData` that is in memory already."""

    format = "las"

    def __init__(self, scan: Any) -> None:
        self._scan = scan
        if isinstance(scan, Source):
            with scan.open() as file, _explained():
                if not file.seekable():
                    raise InputError("this is a LAS file inside an archive. Unpack it first.")
                data = Bytes(file, scan.path.stat().st_size)
                self._stored = read_header(data)
                self.header, self._points = self._stored.header, StoredPoints(data, self._stored)
        else:
            self.header = scan.header
        with _explained():
            empty = laspy.ScaleAwarePointRecord.zeros(0, header=self.header)
            dimensions = [
                name for name in self.header.point_format.dimension_names if name not in ("X", "Y", "Z")
            ]
            self._dimension_of = {name: whole for whole in dimensions for name in _values(empty, whole)}
            self._no_data = dict(_declared_no_data(self.header))
            records = {
                record.record_id: record.record_data_bytes()
                for record in reversed([*self.header.vlrs, *(self.header.evlrs or ())])
                if record.user_id == "LASF_Projection"
            }
        self.names = list(self._dimension_of)
        self.is_ours = self.header.generating_software == SOFTWARE
        self.crs = crs_of_las(records, prefers_wkt=self.header.global_encoding.wkt)

    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        dimensions = dict.fromkeys(self._dimension_of[name] for name in names if name in self._dimension_of)
        for records in self._records():
            fields = Columns()
            with np.errstate(all="ignore"):
                xyz = _positions(records)
                for dimension in dimensions:
                    fields |= _values(records, dimension)
            yield Points(xyz, fields, records.array, self._no_data)

    def _records(self) -> Iterator[Any]:
        step = min(CHUNK, _MOST_BYTES_AT_ONCE // self.header.point_format.size)
        if not isinstance(self._scan, Source):
            yield from (self._scan.points[at : at + step] for at in range(0, len(self._scan.points), step))
            return
        layout, scales, offsets = self.header.point_format, self.header.scales, self.header.offsets
        with self._scan.open() as file, _explained():
            for run in self._points.runs(file, step):
                yield laspy.ScaleAwarePointRecord(np.frombuffer(run, layout.dtype()), layout, scales, offsets)
        self.warnings = tuple(dict.fromkeys(self._stored.faults))


@contextmanager
def _explained() -> Iterator[None]:
    """laspy and its decompressor fail on damaged bytes in many ways, among them a panic in Rust."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise damaged(str(error)[:100] or type(error).__name__) from None


def _positions(records: Any) -> Floats:
    xyz = np.empty((len(records), 3))
    for start in range(0, len(xyz), _IN_THE_CACHE):
        rows = slice(start, start + _IN_THE_CACHE)
        for at, axis in enumerate("XYZ"):
            np.add(records.array[axis][rows] * records.scales[at], records.offsets[at], out=xyz[rows, at])
    return xyz


def _values(records: Any, dimension: str) -> Columns:
    return flattened(dimension, np.array(records[dimension]))


def extra_fields(header: Any) -> list[Any]:
    """The descriptions of a header's extra dimensions."""
    return [field for record in header.vlrs.get("ExtraBytesVlr") for field in record.extra_bytes_structs]


def _declared_no_data(header: Any) -> Iterator[tuple[str, float]]:
    """From the bytes, which hold it in the widest type of its kind. laspy 2.5 misreads them."""
    for field in extra_fields(header):
        if 0 < field.data_type <= 10 and field.options & field.NO_DATA_BIT_MASK:
            with np.errstate(all="ignore"):
                stored = np.frombuffer(field._no_data, f"<{field.dtype().kind}8").astype(field.dtype())
            scale, offset = (field.scale or [1])[0], (field.offset or [0])[0]
            yield field.format_name(), stored[0].item() * scale + offset
