"""The sizes that a LAS file claims, checked before laspy and its decompressor set memory aside for them."""

import struct
from typing import IO, Any

from .._errors import InputError
from ..readers._source import Source
from ._cloud import cut_off, require_within_limit

_RECORD_HEADER, _EXTENDED_RECORD_HEADER = 54, 60
_MOST_RECORDS = 10_000
_COMPRESSED = 0x80


def damaged(reason: str) -> InputError:
    return InputError(f"the LAS or LAZ file is cut off or damaged ({reason}). Copy or export it again.")


def check_claims(source: Source) -> None:
    with source.open() as file:
        if not file.seekable():
            raise InputError("this is a LAS file inside an archive. Unpack it first.")
        try:
            _check(file, source.path.stat().st_size)
        except (struct.error, OverflowError):
            raise damaged("it ends too soon") from None


def _check(file: IO[bytes], size: int) -> None:
    def at(position: int, layout: str) -> tuple[Any, ...]:
        file.seek(position if 0 <= position < size else size)
        return struct.unpack(f"<{layout}", file.read(struct.calcsize(f"<{layout}")))

    start, records, point_format, point_size, count = at(96, "IIBHI")
    if start > size or records > min(start // _RECORD_HEADER, _MOST_RECORDS) or not point_size:
        raise damaged("its header does not fit it")
    if not all(1e-15 < abs(scale) < 1e15 for scale in at(131, "3d")):
        raise damaged("its scale is 0 or absurd")
    if at(25, "B")[0] >= 4:
        position, extended, count = at(235, "QIQ")
        for _ in range(min(extended, _MOST_RECORDS)):
            position += _EXTENDED_RECORD_HEADER + at(position + 20, "Q")[0]
        if extended > _MOST_RECORDS or (extended and position > size):
            raise damaged("its extended records do not fit it")
    require_within_limit(count)
    if not point_format & _COMPRESSED:
        if start + count * point_size > size:
            raise cut_off((size - start) // point_size, count)
    elif count:
        (table,) = at(start, "q")
        (table,) = at(size - 8, "q") if table == -1 else (table,)
        if table > start and at(table + 4, "I")[0] > min(count + 1, size // point_size):
            raise damaged("its table of chunks does not fit it")
