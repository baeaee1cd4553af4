"""CloudCompare's own format, BIN, in the layout 5.0 that its versions from 2.11 on read.

A file is one tree of objects. Each has a header, a body of its kind, its children and a footer. Numbers
are little-endian, except in Qt's own types (text, variants, colors), which are big-endian.
"""

import itertools
import math
import struct
import uuid
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import IO, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._errors import OutputError, QsmWarning
from .._types import Floats, Ints
from ._scene import ShiftOptions

Metadata: TypeAlias = Mapping[str, object]
Colors: TypeAlias = NDArray[np.uint8]

_START = b"CCB2" + struct.pack("<I", 50)  # the 2 declares single precision
_GROUP, _CLOUD, _MESH, _POLYLINE = 0x1, 0x101, 0x201, 0x801
_COLOR_TABLE, _NORMAL_TABLE = 0x1000_0012, 0x4000_0012
_ENABLED = 2
_FOOTER = bytes(4) + np.eye(4, dtype="<f4").tobytes()  # selected by a box; never moved
_LARGE, _TOO_FAR = 1e4, 3e4  # CloudCompare shifts from the first; beyond the second, steps are 4 mm
_NORMAL_STEPS = 127


@dataclass(frozen=True)
class ColorScale:
    """Colors that stand for fixed values."""

    name: str
    low: float
    high: float
    colors: Colors

    def packed(self) -> bytes:
        steps = b"".join(
            struct.pack(">db5H", at / (len(self.colors) - 1), 1, 0xFFFF, *color, 0)
            for at, color in enumerate((self.colors.astype(int) * 257).tolist())
        )
        body = struct.pack("<?dd?I", False, self.low, self.high - self.low, False, len(self.colors)) + steps
        # CloudCompare keeps the first scale that it meets with an id, so the id follows from the content.
        key = uuid.uuid5(uuid.NAMESPACE_OID, self.name + body.hex())
        labels = self._labels()
        body += struct.pack("<I", len(labels)) + struct.pack(f">{len(labels)}d", *labels)
        return _text(self.name) + _text(f"{{{key}}}") + body

    def _labels(self) -> list[float]:
        """Both ends, and round numbers between them. With labels, the bar is the same for every tree."""
        span = self.high - self.low
        unit = 10.0 ** math.floor(math.log10(span / 6))
        step = unit * next(factor for factor in (1, 2, 5, 10, 20) if span / (unit * factor) <= 6)
        between = range(math.ceil(self.low / step + 0.4), math.floor(self.high / step - 0.4) + 1)
        return [self.low, *(at * step for at in between), self.high]


@dataclass(frozen=True, kw_only=True)
class Vertices:
    """The content of a cloud. Its first field is the active one."""

    xyz: NDArray[np.float32]
    """From `BinFile.local`."""
    colors: Colors | None = None
    normals: NDArray[np.uint32] | None = None
    """From `normal_codes`."""
    fields: Iterable[tuple[str, NDArray[Any]]] = ()


class BinFile:
    """Writes objects as they come. Each method adds a child to the innermost open `group`."""

    def __init__(self, file: IO[bytes], shift: ShiftOptions, scales: Mapping[str, ColorScale]) -> None:
        """`scales` are by the name of their field."""
        self._file, self._scale = file, shift.shift_scale
        self._shift = None if shift.shift is None else np.array(shift.shift)
        self._scales = {name: scale.packed() for name, scale in scales.items()}
        self._ids, self._children, self._has_warned = itertools.count(1), [0], False
        self._bars, self._highest = list[int](), -math.inf
        file.write(_START)

    def local(self, xyz: Floats, origin: Floats | float = 0.0) -> NDArray[np.float32]:
        """`origin + xyz` as the file stores it. Unless a shift was given, the first point decides that."""
        if self._shift is None:
            first = origin + xyz[0]
            self._shift = np.where(np.abs(first) < _LARGE, 0, -np.trunc(first / 1000) * 1000)
        shifted = xyz + (origin + self._shift)
        if not self._has_warned and (far := max(shifted.max(), -shifted.min())) > _TOO_FAR:
            self._has_warned = True
            message = (
                f"Some points lie {far:,.0f} from the BIN's shifted origin, so they are rounded to steps of "
                f"{np.spacing(np.float32(far)):.2g}. Write a file for each site, or give another --shift."
            )
            warnings.warn(message, QsmWarning, stacklevel=2)
        local: NDArray[np.float32] = (shifted if self._scale == 1 else shifted * self._scale).astype("<f4")
        return local

    def group(self, name: str, metadata: Metadata | None = None) -> AbstractContextManager[None]:
        self._header(_GROUP, name, metadata)
        self._look()
        return self._counting_children()

    def mesh(
        self,
        name: str,
        vertices: Vertices,
        faces: Iterable[Ints],
        metadata: Metadata | None = None,
        *,
        stippled: bool = False,
    ) -> None:
        own = self._header(_MESH, name, metadata)
        self._look(colors=True, normals=True, field=True)
        # No wires, normals of faces or materials. The vertices are the next object.
        self._pack("<3x?I12x", stippled, own + 1)
        self._array(np.concatenate(list(faces), dtype="<u4", casting="unsafe"))
        self._pack("<3x")  # nothing else for each face
        with self._counting_children():
            self.cloud("vertices", vertices, is_ticked=False)

    def line(self, name: str, xyz: NDArray[np.float32], color: tuple[int, int, int]) -> None:
        own = self._header(_POLYLINE, name)
        self._look(colors=True)
        self._pack(f"<{len(xyz) + 2}I", own + 1, len(xyz), *range(len(xyz)))
        self._placement()
        self._pack(">x3B2xd", *color, 2.0)  # open, in 3D, and two pixels wide
        with self._counting_children():
            self.cloud("vertices", Vertices(xyz=xyz), is_ticked=False)

    def cloud(
        self, name: str, vertices: Vertices, *, as_colors: bool = False, is_ticked: bool = True, size: int = 0
    ) -> None:
        self._header(_CLOUD, name, is_ticked=is_ticked)
        self._look(colors=True, field=not as_colors)
        self._placement()
        self._pack("<xB", size)
        self._array(vertices.xyz)
        for kind, table in ((_COLOR_TABLE, vertices.colors), (_NORMAL_TABLE, vertices.normals)):
            self._pack("<?", table is not None)
            if table is not None:
                self._identity(kind, "", {}, _ENABLED)
                self._array(table)
                self._file.write(bytes(4) + _FOOTER)
        start, count, highest = self._file.tell(), 0, math.nan
        self._pack("<4x")
        for title, values in vertices.fields:
            self._field(title, values)
            highest = highest if count or as_colors else float(np.fmax.reduce(values))
            count += 1
        self._fill_in(start, "<I", count)
        self._bar(highest)
        self._pack("<i5x", 0 if count else -1)  # the active field; no grids or waveforms
        self._file.write(bytes(4) + _FOOTER)

    def _bar(self, highest: float) -> None:
        """The first cloud with a bar draws it, in gray beyond its own values. So lower ones give way."""
        if highest > self._highest:
            self._highest = highest
            while self._bars:
                self._fill_in(self._bars.pop(), "<?", False)
        self._bars.append(self._file.tell())
        self._pack("<?", True)

    def _field(self, name: str, values: NDArray[Any]) -> None:
        # Single precision would round large ids and times, so these are kept as differences.
        least = float(np.fmin.reduce(values)) if values.dtype.str[1:] != "f4" else 0.0
        offset = math.floor(least) if 1e5 < abs(least) < math.inf else 0
        self._pack("<255sx", name.encode(errors="replace"))
        with np.errstate(over="ignore"):
            self._array((values - float(offset) if offset else values).astype("<f4", copy=False))
        self._pack("<6d", *[-1e38, 1e38] * 3)  # all is shown: CloudCompare narrows these to the values
        scale = self._scales.get(name, b"")
        self._pack("<4?", False, False, True, False)  # linear, not symmetric, NaN in gray
        self._pack(f"<?{len(scale)}sId", bool(scale), scale, 256, offset)

    def _header(
        self, kind: int, name: str, metadata: Metadata | None = None, *, is_ticked: bool = True
    ) -> int:
        self._children[-1] += 1
        return self._identity(kind, name, metadata or {}, _ENABLED * is_ticked)

    def _identity(self, kind: int, name: str, metadata: Metadata, flags: int) -> int:
        own = next(self._ids)
        self._file.write(struct.pack("<qI", kind, own) + _text(name))
        self._pack("<II", flags, len(metadata))
        self._file.write(b"".join(_text(key) + _variant(value) for key, value in metadata.items()))
        return own

    def _look(self, *, colors: bool = False, normals: bool = False, field: bool = False) -> None:
        self._pack("<?x3?3x", True, colors, normals, field)

    def _placement(self) -> None:
        assert self._shift is not None
        self._pack("<4d", *self._shift, self._scale)

    @contextmanager
    def _counting_children(self) -> Iterator[None]:
        start = self._file.tell()
        self._pack("<4x")
        self._children.append(0)
        yield
        self._fill_in(start, "<I", self._children.pop())
        self._file.write(_FOOTER)

    def _fill_in(self, place: int, layout: str, value: int) -> None:
        end = self._file.tell()
        self._file.seek(place)
        self._pack(layout, value)
        self._file.seek(end)

    def _array(self, rows: NDArray[Any]) -> None:
        if len(rows) >= 2**32:
            raise OutputError("There are too many points or faces for one object of a BIN. Write fewer.")
        self._pack("<BI", math.prod(rows.shape[1:]), len(rows))
        self._file.write(np.ascontiguousarray(rows).data)

    def _pack(self, layout: str, *values: object) -> None:
        self._file.write(struct.pack(layout, *values))


@lru_cache(256)  # every tree has the same keys
def _text(text: str) -> bytes:
    encoded = text.encode("utf-16-be", errors="replace")
    return struct.pack(">I", len(encoded)) + encoded


def _variant(value: object) -> bytes:
    if isinstance(value, int | float):
        return struct.pack(">Ixq", 4, value) if isinstance(value, int) else struct.pack(">Ixd", 6, value)
    return struct.pack(">Ix", 10) + _text(str(value))


def normal_codes(normals: Floats) -> NDArray[np.uint32]:
    """Directions (n × 3) as CloudCompare numbers them, to within a degree."""
    x, y, z = normals.T.astype(np.float32, order="C")
    steps = _NORMAL_STEPS / (np.abs(x) + np.abs(y) + np.abs(z))
    row, column = ((part * steps + (_NORMAL_STEPS + 0.5)).astype(np.int32) for part in (x, y))
    upper: NDArray[np.uint32] = _upper_codes().take(row * (2 * _NORMAL_STEPS + 1) + column, mode="clip")
    codes: NDArray[np.uint32] = upper | (z < 0) * np.uint32(1 << 18)
    return codes


@cache
def _upper_codes() -> NDArray[np.uint32]:
    """For a grid of x and y on the upper half of the octahedron |x| + |y| + |z| = 1.

    Three signs name a face. It is quartered nine times, and two bits name each quarter: a corner's, or 3.
    """
    x, y = np.mgrid[-1 : 1 : (2 * _NORMAL_STEPS + 1) * 1j, -1 : 1 : (2 * _NORMAL_STEPS + 1) * 1j].reshape(
        2, -1
    )
    weights = np.array([np.abs(x), np.abs(y), np.maximum(1 - np.abs(x) - np.abs(y), 0)])
    weights /= weights.sum(axis=0)
    codes = 4 * (x < 0) + 2 * (y < 0)
    for _ in range(9):
        quarter = np.where(weights.max(axis=0) > 0.5, weights.argmax(axis=0), 3)
        weights = np.where(quarter == 3, 1 - 2 * weights, 2 * weights - (np.arange(3)[:, None] == quarter))
        codes = 4 * codes + quarter
    table: NDArray[np.uint32] = codes.astype("<u4")
    return table
