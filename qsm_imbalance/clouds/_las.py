"""LAS and LAZ files, through laspy."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import laspy
import numpy as np

from .._errors import InputError
from .._files._limits import CHUNK, cut_off
from .._files._source import Source
from .._types import Columns
from ._cloud import AXES, Cloud, Points, flattened
from ._las_claims import check_claims, damaged

SOFTWARE = "qsm-imbalance"
_MOST_BYTES_AT_ONCE = 1 << 26
_GEOKEY_CRS, _GEOKEY_UNIT, _GEOKEY_FEET = 3072, 3076, (9002, 9003)


class LasCloud(Cloud):
    """A file, or a `laspy.LasData` that is in memory already."""

    format = "las"

    def __init__(self, scan: Any) -> None:
        self._scan = scan
        if isinstance(scan, Source):
            check_claims(scan)
            with self._reader() as reader:
                self.header = reader.header
        else:
            self.header = scan.header
        with _explained():
            empty = laspy.ScaleAwarePointRecord.zeros(0, header=self.header)
            dimensions = [
                name for name in self.header.point_format.dimension_names if name not in ("X", "Y", "Z")
            ]
            self._dimension_of = {name: whole for whole in dimensions for name in _values(empty, whole)}
            self.no_data = dict(_declared_no_data(self.header))
        self.names = list(self._dimension_of)
        self.is_ours = self.header.generating_software == SOFTWARE
        self.crs, self.in_feet = _coordinate_system(self.header)

    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        dimensions = dict.fromkeys(self._dimension_of[name] for name in names if name in self._dimension_of)
        for records in self._records():
            xyz, fields = np.empty((len(records), 3)), Columns()
            with np.errstate(all="ignore"):
                for at, axis in enumerate(AXES):
                    xyz[:, at] = records.array[axis.upper()] * records.scales[at] + records.offsets[at]
                for dimension in dimensions:
                    fields |= _values(records, dimension)
            yield Points(xyz, fields, records.array)

    def _records(self) -> Iterator[Any]:
        step = min(CHUNK, _MOST_BYTES_AT_ONCE // self.header.point_format.size)
        if not isinstance(self._scan, Source):
            yield from (self._scan.points[at : at + step] for at in range(0, len(self._scan.points), step))
            return
        with self._reader() as reader:
            done = 0
            while done < self.header.point_count:
                if not len(records := reader.read_points(step)):
                    raise cut_off(done, self.header.point_count)
                done += len(records)
                yield records

    @contextmanager
    def _reader(self) -> Iterator[Any]:
        # The parallel backend would take every core from the other workers, and trusts the chunk table.
        with _explained(), laspy.open(self._scan.path, laz_backend=laspy.LazBackend.Lazrs) as reader:
            yield reader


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


def _values(records: Any, dimension: str) -> Columns:
    return flattened(dimension, np.array(records[dimension]))


def extra_fields(header: Any) -> list[Any]:
    """The descriptions of a header's extra dimensions."""
    return [field for record in header.vlrs.get("ExtraBytesVlr") for field in record.extra_bytes_structs]


def _declared_no_data(header: Any) -> Iterator[tuple[str, float]]:
    for field in extra_fields(header):
        if 0 < field.data_type <= 10:
            with np.errstate(all="ignore"):
                missing = field.no_data
            if missing is not None:
                yield (
                    field.format_name(),
                    float(missing[0]) * (field.scale or [1])[0] + (field.offset or [0])[0],
                )


def _coordinate_system(header: Any) -> tuple[str, bool]:
    """Its WKT or EPSG code, and whether it is in feet."""
    records = [*header.vlrs, *(header.evlrs or ())]
    keys = {key.id: key.value_offset for record in records for key in getattr(record, "geo_keys", ())}
    texts = [
        record.string for record in records if isinstance(record, laspy.vlrs.known.WktCoordinateSystemVlr)
    ]
    code = keys.get(_GEOKEY_CRS, 0)
    crs = texts[0] if texts else f"EPSG:{code}" if 1024 <= code < 32767 else ""
    return crs, keys.get(_GEOKEY_UNIT) in _GEOKEY_FEET or bool(re.search(r'(?i)UNIT\["[^"]*f(oo|ee)t', crs))
