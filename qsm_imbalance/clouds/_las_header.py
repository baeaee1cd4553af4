"""The header of a LAS file, with its faulty records mended or left out before laspy sees them."""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple

import laspy

from .._errors import InputError, listing

_HEADER_SIZES = {0: 227, 1: 227, 2: 227, 3: 235, 4: 375, 5: 393}
_RECORD, _EXTENDED_RECORD = "2x16sHH32s", "2x16sHQ32s"
_MOST_RECORDS = 10_000
_COMPRESSED, _FORMAT_BITS, _LAST_FORMAT = 0x80, 0x3F, 10
_LASZIP, _EXTRA_FIELDS, _WAVEFORMS = (b"laszip encoded", 22204), (b"LASF_Spec", 4), (b"LASF_Spec", 65535)
_NEEDED_RECORD = re.compile(rb"(?<=..)(?:LASF_Spec|LASF_Projection|laszip encoded)\0", re.DOTALL)
_FIELD_BYTES, _FIELD_SIZES, _SCALED = 192, (1, 1, 2, 2, 4, 4, 8, 8, 4, 8), 0b1000


def damaged(reason: str) -> InputError:
    return InputError(f"the LAS or LAZ file is cut off or damaged ({reason}). Copy or export it again.")


@dataclass(frozen=True)
class Bytes:
    file: IO[bytes]
    size: int

    def read(self, position: int, length: int) -> bytes:
        if not 0 <= position <= self.size - length:
            raise damaged("it ends too soon")
        self.file.seek(position)
        return self.file.read(length)

    def at(self, position: int, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.read(position, struct.calcsize(f"<{layout}")))


@dataclass
class Stored:
    """Where a file keeps its points, and what was wrong with its header."""

    start: int
    end: int
    point_size: int
    count: int
    """As the header claims."""
    header: Any = None
    """laspy's."""
    compression: bytes | None = None
    faults: list[str] = field(default_factory=list)

    def fault(self, text: str) -> None:
        self.faults.append(f"Its LAS header is faulty: {text}.")


class _Record(NamedTuple):
    kind: tuple[bytes, int]
    description: bytes
    data: bytes
    end: int

    def parsed(self) -> Any:
        user, description = (_ascii(text).decode() for text in (self.kind[0], self.description))
        return laspy.vlrs.known.vlr_factory(laspy.VLR(user, self.kind[1], description, self.data))


def read_header(data: Bytes) -> Stored:
    stated_size, start, claimed, point_format, point_size, count = data.at(94, "HIIBHI")
    if (
        not _HEADER_SIZES[0] <= start <= data.size
        or not point_size
        or point_format & _FORMAT_BITS > _LAST_FORMAT
    ):
        raise damaged("its header does not fit it")
    if not all(1e-15 < abs(scale) < 1e15 for scale in data.at(131, "3d")):
        raise damaged("its scale is 0 or absurd")
    stored = Stored(start, data.size, point_size, count)
    minor = _version(data, min(stated_size, start), stored)
    first = stated_size if _HEADER_SIZES[minor] <= stated_size <= start else _HEADER_SIZES[minor]
    if minor >= 4:
        stored.count = data.at(247, "Q")[0]
    extended = _extended_records(data, minor, stored)
    if not point_format & _COMPRESSED:
        _mend_start(data, first, claimed, stored)
    records = _records(data, first, claimed, stored)
    if point_format & _COMPRESSED:
        stored.compression = next((record.data for record in records if record.kind == _LASZIP), None)
        if stored.compression is None:
            raise damaged("it does not say how it was compressed")
    layout = laspy.PointFormat(point_format & _FORMAT_BITS)
    if point_size < layout.size:
        raise damaged("its points are shorter than their format")
    fields = _extra_fields([*records, *extended], layout, stored)
    stored.header = _parsed(data.read(0, _HEADER_SIZES[minor]), minor, fields)
    for found, place in ((records, stored.header.vlrs), (extended, stored.header.evlrs)):
        for record in found:
            if record.kind not in (_LASZIP, _EXTRA_FIELDS, _WAVEFORMS):
                place.append(record.parsed())
    return stored


def _version(data: Bytes, room: int, stored: Stored) -> int:
    major, minor = data.at(24, "BB")
    if major == 1 and _HEADER_SIZES.get(minor, room + 1) <= room:
        return int(minor)
    stored.fault(f"version {major}.{minor} does not go with its size of {room} bytes")
    return max((minor for minor, size in _HEADER_SIZES.items() if size <= room), default=2)


def _parsed(fixed: bytes, minor: int, fields: bytes) -> Any:
    """laspy's header from the fixed part and the extra fields, which are all that it needs."""
    record = struct.pack(f"<{_RECORD}", *_EXTRA_FIELDS, len(fields), b"") + fields if fields else b""
    sound = bytearray(fixed)
    struct.pack_into("<BB32s32s", sound, 24, 1, minor, _ascii(fixed[26:58]), _ascii(fixed[58:90]))
    struct.pack_into("<HII", sound, 94, len(fixed), len(fixed) + len(record), bool(record))
    sound[104] &= _FORMAT_BITS
    day, year = struct.unpack_from("<HH", fixed, 90)
    if not (day <= 366 and 1 < year < 9999):
        sound[90:94] = bytes(4)
    header = laspy.LasHeader.read_from(io.BytesIO(sound + record))
    header.evlrs = laspy.vlrs.vlrlist.VLRList() if minor >= 4 else None
    return header


def _ascii(text: bytes | bytearray) -> bytes:
    return re.sub(rb"[^ -~]", b"_", bytes(text).partition(b"\0")[0])


def _chain(data: Bytes, position: int, count: int, end: int, layout: str = _RECORD) -> Iterator[_Record]:
    """Records that follow each other, for as long as they fit."""
    size = struct.calcsize(f"<{layout}")
    for number in range(count):
        if position + size > end:
            return
        user, kind, length, description = data.at(position, layout)
        user, position = user.partition(b"\0")[0], position + size + length
        if position > end:
            return
        if number == _MOST_RECORDS:
            raise InputError(f"it has over {_MOST_RECORDS:,} records, which is the limit. Export it again.")
        content = b"" if (user, kind) == _WAVEFORMS else data.read(position - length, length)
        yield _Record((user, kind), description, content, position)


def _records(data: Bytes, first: int, claimed: int, stored: Stored) -> list[_Record]:
    """Where a count or a length is wrong, the records that matter are still found by their names."""
    records = list(_chain(data, first, claimed, stored.start))
    whole = len(records) == claimed
    area = data.read(0, min(stored.start, 1 << 24))
    for match, _ in zip(_NEEDED_RECORD.finditer(area, _HEADER_SIZES[0]), range(100), strict=False):
        for record in _chain(data, match.start() - 2, 1, stored.start):
            if not any(record.end == own.end and record.kind == own.kind for own in records):
                records.append(record)
                whole = False
    if not whole:
        stored.fault("its records are not as many or as long as it says, so some may be lost")
    elif any(_ascii(record.kind[0]) != record.kind[0] for record in records):
        stored.fault("the name of a record is no plain text")
    return records


def _extended_records(data: Bytes, minor: int, stored: Stored) -> list[_Record]:
    """Also finds where the points end."""
    if minor >= 3 and data.at(6, "H")[0] & 2 and stored.start < (waves := data.at(227, "Q")[0]) < data.size:
        stored.end = waves
    position, claimed = data.at(235, "QI") if minor >= 4 else (0, 0)
    records = (
        list(_chain(data, position, claimed, data.size, _EXTENDED_RECORD)) if position >= stored.start else []
    )
    if len(records) < claimed:
        stored.fault("records after its points are lost, and with them perhaps its coordinate system")
    if records:
        stored.end = min(stored.end, position)
    return records


def _mend_start(data: Bytes, first: int, claimed: int, stored: Stored) -> None:
    """Some programs add a record and forget that the points have moved."""
    needed = stored.count * stored.point_size
    if needed and stored.end - stored.start != needed:
        ends = [first, *(record.end for record in _chain(data, first, claimed, stored.end))]
        if len(ends) == claimed + 1 and stored.end - ends[-1] == needed:
            stored.fault(f"its points start at byte {ends[-1]:,}, not at {stored.start:,}")
            stored.start = ends[-1]


def _extra_fields(records: list[_Record], layout: Any, stored: Stored) -> bytes:
    """One description of the extra fields, which fits the points and has no name twice."""
    described = list(dict.fromkeys(record.data for record in records if record.kind == _EXTRA_FIELDS))
    if len(described) > 1:
        stored.fault("its extra fields are spread over several records")
    entries = [
        bytearray(text[at : at + _FIELD_BYTES])
        for text in described
        for at in range(0, len(text) - _FIELD_BYTES + 1, _FIELD_BYTES)
    ]
    taken = {*layout.dimension_names, *layout.dtype().names, "x", "y", "z", "ExtraBytes"}
    room, kept, renamed = stored.point_size - layout.size, list[bytearray](), []
    for number, entry in enumerate(entries):
        parts = list(_plain_fields(entry))
        room -= sum(map(_size, parts))
        if room < 0 or entry[2] > 3 * len(_FIELD_SIZES) or (len(kept) + len(parts)) * _FIELD_BYTES >= 2**16:
            lost = [_name(entry) for entry in entries[number:]]
            stored.fault(f"extra fields that do not fit its points are left out ({listing(lost)})")
            break
        for part in parts:
            name, repeat = _name(part), 1
            while name in taken:
                repeat += 1
                name = f"{_name(part).encode()[:27].decode(errors='ignore')}_{repeat}"
            renamed += [name] * (repeat > 1)
            taken.add(name)
            struct.pack_into("32s", part, 4, name.encode())
            struct.pack_into("32s", part, 160, _ascii(part[160:]))
        kept += parts
    if renamed:
        stored.fault(f"fields have the same name, so the later ones are called {listing(renamed)}")
    return b"".join(kept)


def _plain_fields(entry: bytearray) -> Iterator[bytearray]:
    """Untyped bytes become a field each, as laspy mistakes their number for flags."""
    if entry[2]:
        if not all(struct.unpack_from(f"<{min((entry[2] + 9) // 10, 3)}d", entry, 112)):
            entry[3] &= ~_SCALED
        yield entry
        return
    name = _name(entry).encode()[:27]
    for number in range(entry[3]):
        yield bytearray(struct.pack("2xBx32s156x", 1, b"%b_%d" % (name, number) if entry[3] > 1 else name))


def _size(entry: bytearray) -> int:
    return _FIELD_SIZES[(entry[2] - 1) % 10] * ((entry[2] + 9) // 10)


def _name(entry: bytearray) -> str:
    written = bytes(entry[4:36]).partition(b"\0")[0]
    return written.decode(errors="replace").replace("\ufffd", "_") or "unnamed"
