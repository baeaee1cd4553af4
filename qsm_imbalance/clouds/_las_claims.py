"""The sizes that a LAS file claims, checked before laspy and its decompressor set memory aside for them.

The decompressor ends the whole process if it cannot have that memory.
"""

import struct
from dataclasses import dataclass
from typing import IO, Any

from .._errors import InputError
from .._files._limits import cut_off, require_within_limit
from .._files._source import Source

_RECORD_HEADER, _EXTENDED_RECORD_HEADER = 54, 60
_MOST_RECORDS = 10_000
_COMPRESSED = 0x80
_LASZIP_RECORD = (b"laszip encoded", 22204)
_VARIABLE = (0, 2**32 - 1)
# The items of LAZ 1.4 by type: their size in a point, and the layers that they are stored in.
_LAYERED_ITEMS = {10: (30, 9), 11: (6, 1), 12: (8, 2), 13: (29, 1)}
_LAYERED_BYTES = 14


def damaged(reason: str) -> InputError:
    return InputError(f"the LAS or LAZ file is cut off or damaged ({reason}). Copy or export it again.")


def check_claims(source: Source) -> None:
    with source.open() as file:
        if not file.seekable():
            raise InputError("this is a LAS file inside an archive. Unpack it first.")
        _check(_Bytes(file, source.path.stat().st_size))


@dataclass(frozen=True)
class _Bytes:
    file: IO[bytes]
    size: int

    def at(self, position: int, layout: str) -> tuple[Any, ...]:
        length = struct.calcsize(f"<{layout}")
        if not 0 <= position <= self.size - length:
            raise damaged("it ends too soon")
        self.file.seek(position)
        return struct.unpack(f"<{layout}", self.file.read(length))


def _check(data: _Bytes) -> None:
    header_size, start, records, point_format, point_size, count = data.at(94, "HIIBHI")
    if start > data.size or records > min(start // _RECORD_HEADER, _MOST_RECORDS) or not point_size:
        raise damaged("its header does not fit it")
    if not all(1e-15 < abs(scale) < 1e15 for scale in data.at(131, "3d")):
        raise damaged("its scale is 0 or absurd")
    if data.at(25, "B")[0] >= 4:
        position, extended, count = data.at(235, "QIQ")
        for _ in range(min(extended, _MOST_RECORDS)):
            position += _EXTENDED_RECORD_HEADER + data.at(position + 20, "Q")[0]
        if extended > _MOST_RECORDS or (extended and position > data.size):
            raise damaged("its extended records do not fit it")
    require_within_limit(count)
    if not point_format & _COMPRESSED:
        if start + count * point_size > data.size:
            raise cut_off((data.size - start) // point_size, count)
    elif count:
        _check_chunks(data, _laszip_record(data, header_size, records), start, point_size, count)


def _laszip_record(data: _Bytes, position: int, records: int) -> int:
    for _ in range(records):
        user, number, length = data.at(position + 2, "16sHH")
        if (user.partition(b"\0")[0], number) == _LASZIP_RECORD:
            return position + _RECORD_HEADER
        position += _RECORD_HEADER + length
    raise damaged("it does not say how it was compressed")


def _check_chunks(data: _Bytes, record: int, start: int, point_size: int, count: int) -> None:
    compressor, chunk_size, item_count = data.at(record, "H10xI16xH")
    items = [data.at(record + 34 + 6 * number, "HH") for number in range(item_count)]
    if sum(size for _, size in items) != point_size:
        raise damaged("its compression does not fit its points")
    if compressor == 1:  # the oldest kind has no chunks
        return
    (table,) = data.at(start, "q")
    (table,) = data.at(data.size - 8, "q") if table == -1 else (table,)
    if table > start and data.at(table + 4, "I")[0] > min(count + 1, data.size // point_size):
        raise damaged("its table of chunks does not fit it")
    layers = 0
    for kind, size in items:
        usual_size, own_layers = _LAYERED_ITEMS.get(kind, (size, size if kind == _LAYERED_BYTES else 0))
        layers += own_layers
        if size != usual_size:
            raise damaged("its compression does not fit its points")
    position, done = start + 8, 0
    while layers and done < count:
        points, *sizes = data.at(position + point_size, f"{1 + layers}I")
        position, done = position + point_size + 4 * (1 + layers) + sum(sizes), done + points
        if position > data.size or (
            chunk_size not in _VARIABLE and points != min(chunk_size, count - done + points)
        ):
            raise cut_off(done - points, count)
