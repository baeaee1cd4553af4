"""MAT files: our own bounded parser for versions 4 to 7, and version 7.3 through h5py."""

import io
import math
import re
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

import numpy as np

from .._errors import InputError
from ._limits import Allowance

HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_CELL, _STRUCT, _OBJECT, _OPAQUE, _NUMERIC = 1, 2, 3, 17, range(6, 16)
_COMPLEX_FLAG = 0x800
_ENOUGH_FOR_A_HEADER = 1024
_HDF5 = b"\x89HDF\r\n\x1a\n"
_VERSION_4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_VERSION_4_HEADER = 20


@dataclass(frozen=True)
class MatValue:
    kind: Literal["numbers", "structs", "cells", "other"]
    shape: tuple[int, ...] = (1, 1)
    load: Callable[[], Any] = list
    """Gives an array of this shape, a list of dicts of values, or a list of values."""

    @property
    def size(self) -> int:
        return math.prod(self.shape)


def damaged(reason: object) -> InputError:
    return InputError(
        f"the MAT file is cut off or damaged ({reason}). Copy it again, or save it again in MATLAB."
    )


def is_mat(head: bytes) -> bool:
    marked = head[HEADER_BYTES - 4 : HEADER_BYTES] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI")
    return marked or bool(re.match(rb"MATLAB \d+\.\d+ MAT|Octave-1-[LB]", head) or _version_4_order(head, 0))


@contextmanager
def open_mat(data: bytes) -> Iterator[dict[str, MatValue]]:
    """The variables, which can be loaded until the block ends. Content decides, not the stated version."""
    if data.startswith(b"Octave-1-"):
        raise InputError(
            "this is Octave's binary format. Save it again with: save('-v7', 'tree.mat', 'qsm')."
        )
    if any(data.startswith(_HDF5, at) for at in (512, 1024, 2048)):
        with hdf5_variables(data) as variables:
            yield variables
    else:
        yield dict(_version_4_variables(data)) if _version_4_order(data, 0) else mat_variables(data)


def _version_4_order(data: bytes, at: int) -> str | None:
    """The byte order of the variable that starts here, if one does. Version 4 has no signature."""
    start = at + _VERSION_4_HEADER
    for machine, order in enumerate("<>" if start < len(data) else ""):
        code, _, _, imaginary, length = struct.unpack_from(f"{order}5I", data, at)
        is_named = length < 100 and re.fullmatch(rb"[A-Za-z]\w*\0", data[start : start + length])
        if is_named and imaginary < 2 and re.fullmatch(f"{machine}0[0-5][0-2]", f"{code:04}"):
            return order
    return None


def _version_4_variables(data: bytes) -> Iterator[tuple[str, MatValue]]:
    at, allowance = 0, Allowance(0)
    while at < len(data):
        if (order := _version_4_order(data, at)) is None:
            raise damaged("something other than a variable follows")
        code, rows, columns, imaginary, length = struct.unpack_from(f"{order}5I", data, at)
        dtype, start = np.dtype(order + _VERSION_4_TYPES[code // 10 % 10]), at + _VERSION_4_HEADER + length
        at, shape = start + rows * columns * dtype.itemsize * (1 + imaginary), (rows, columns)
        if at > len(data):
            raise damaged("it ends early")
        allowance.spend(1000)
        value = MatValue("other", shape)
        if not (code % 10 or imaginary) and all(shape):  # neither text nor sparse
            numbers = np.frombuffer(data, dtype, rows * columns, start)
            value = MatValue("numbers", shape, partial(numbers.reshape, shape, order="F"))
        yield _text(data[start - length : start]), value


def mat_variables(data: bytes) -> dict[str, MatValue]:
    order = {b"IM": "<", b"MI": ">"}.get(data[HEADER_BYTES - 2 : HEADER_BYTES])
    if order is None:
        raise damaged("its header is incomplete")
    return dict(_Parser(order, Allowance(len(data))).variables(memoryview(data)[HEADER_BYTES:]))


@dataclass(frozen=True)
class _Parser:
    order: str
    allowance: Allowance

    def variables(self, data: memoryview) -> Iterator[tuple[str, MatValue]]:
        for code, body in self._elements(data):
            if code == _COMPRESSED:
                start = _inflated(body, _ENOUGH_FOR_A_HEADER)
                name, value = self._matrix(start[8:])
                value = MatValue(value.kind, value.shape, partial(self._load_compressed, body, start))
            elif code == _MATRIX:
                name, value = self._matrix(body)
            else:
                raise damaged("something other than a variable follows")
            if name:
                yield name, value

    def _load_compressed(self, body: memoryview, start: memoryview) -> Any:
        size = 8 + struct.unpack_from(f"{self.order}I", start, 4)[0]
        self.allowance.spend(size)
        return self._matrix(_inflated(body, size + 8, whole=True)[8:])[1].load()

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            if at + 8 > len(data):
                raise damaged("it ends early")
            code, size = struct.unpack_from(f"{self.order}II", data, at)
            if code >> 16:  # up to four bytes stand in the tag itself
                yield code & 0xFFFF, data[at + 4 : at + 8][: code >> 16]
                size = 0
            elif at + 8 + size > len(data):
                raise damaged("it ends early")
            else:
                yield code, data[at + 8 : at + 8 + size]
            at += 8 + (size if code == _COMPRESSED else -(-size // 8) * 8)

    def _numbers(self, elements: Iterator[tuple[int, memoryview]], count: int | None = None) -> np.ndarray:
        code, body = next(elements, (0, memoryview(b"")))
        if code not in _NUMBER_TYPES:
            raise damaged("numbers are missing")
        dtype = np.dtype(self.order + _NUMBER_TYPES[code])
        if len(body) % dtype.itemsize or (count is not None and count * dtype.itemsize != len(body)):
            raise damaged("an array has not the size that it claims")
        return np.frombuffer(body, dtype)

    def _sizes(self, elements: Iterator[tuple[int, memoryview]]) -> list[int]:
        numbers = self._numbers(elements)
        if numbers.dtype.kind == "f" or not 1 <= len(numbers) <= 32 or min(sizes := numbers.tolist()) < 0:
            raise damaged("an array's header makes no sense")
        return list(sizes)

    def _matrix(self, body: memoryview) -> tuple[str, MatValue]:
        if not body:
            return "", MatValue("other", (0, 0))
        elements = self._elements(body)
        flags = self._sizes(elements)[0]
        family = flags & 0xFF
        shape = (1, 1) if family == _OPAQUE else tuple(self._sizes(elements))
        name = _text(next(elements, (0, b""))[1])
        if family in _NUMERIC and not flags & _COMPLEX_FLAG and all(shape):
            return name, MatValue("numbers", shape, partial(self._array, elements, shape))
        if family == _CELL:
            return name, MatValue("cells", shape, partial(self._cells, elements))
        if family in (_STRUCT, _OBJECT):
            return name, MatValue(
                "structs", shape, partial(self._structs, elements, family, math.prod(shape))
            )
        return name, MatValue("other", shape)

    def _array(self, elements: Iterator[tuple[int, memoryview]], shape: tuple[int, ...]) -> np.ndarray:
        return self._numbers(elements, math.prod(shape)).reshape(shape, order="F")

    def _cells(self, elements: Iterator[tuple[int, memoryview]]) -> list[MatValue]:
        values = []
        for code, body in elements:
            if code != _MATRIX:
                raise damaged("a cell or field holds no array")
            self.allowance.spend(100)  # an empty cell takes 8 bytes in the file, and far more here
            values.append(self._matrix(body)[1])
        return values

    def _structs(
        self, elements: Iterator[tuple[int, memoryview]], family: int, count: int
    ) -> list[dict[str, MatValue]]:
        if family == _OBJECT:
            next(elements, None)  # the name of its class
        width, written = max(self._sizes(elements)[0], 1), next(elements, (0, b""))[1]
        self.allowance.spend(100 * len(written) // width)
        names = [_text(written[at : at + width]) for at in range(0, len(written), width)]
        values = self._cells(elements)
        if len(values) != count * len(names):
            raise damaged("a struct has not the size that it claims")
        starts = range(0, len(values), len(names) or 1)
        return [dict(zip(names, values[at : at + len(names)], strict=True)) for at in starts]


def _inflated(body: memoryview, most: int, *, whole: bool = False) -> memoryview:
    unpacker = zlib.decompressobj()
    try:
        data = unpacker.decompress(body if whole else body[: 8 * most], most)
    except zlib.error as error:
        raise damaged(error) from None
    if len(data) < 8 or (whole and not unpacker.eof):
        raise damaged("a variable ends early")
    return memoryview(data)


def _text(written: "memoryview | bytes") -> str:
    return bytes(written).split(b"\0")[0].decode("utf-8", "replace")


@contextmanager
def hdf5_variables(data: bytes) -> Iterator[dict[str, MatValue]]:
    """The values can be loaded until the block ends."""
    import h5py

    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            parser = _Hdf5Parser(h5py, file, Allowance(len(data)))
            yield {name: parser.value(node) for name, node in parser.members(file) if name[0] != "#"}
    except InputError:
        raise
    except Exception as error:  # h5py has no error type of its own
        raise damaged(error) from None


@dataclass
class _Hdf5Parser:
    h5py: Any
    file: Any
    allowance: Allowance
    seen: set[Any] = field(default_factory=set)

    def members(self, group: Any) -> list[tuple[str, Any]]:
        """Without links, which could lead to other files."""
        own = [name for name in group if isinstance(group.get(name, getlink=True), self.h5py.HardLink)]
        return [(name, group[name]) for name in own]

    def value(self, node: Any) -> MatValue:
        if isinstance(node, self.h5py.Group):
            return MatValue("structs", load=partial(self._structs, node))
        if "MATLAB_empty" in node.attrs:
            return MatValue("other", (0, 0))
        shape = node.shape[::-1]
        if self._holds_references(node):
            return MatValue("cells", shape, partial(self._cells, node))
        if node.dtype.kind in "fiu" and len(shape) >= 2 and all(shape):
            return MatValue("numbers", shape, lambda: self._array(node).T)
        return MatValue("other", shape)

    def _holds_references(self, node: Any) -> bool:
        return isinstance(node, self.h5py.Dataset) and self.h5py.check_ref_dtype(node.dtype) is not None

    def _array(self, node: Any) -> np.ndarray:
        if node.external or node.is_virtual:
            raise damaged("an array points into another file")
        self.allowance.spend(node.size * (1000 if self._holds_references(node) else node.dtype.itemsize))
        return np.asarray(node[()])

    def _visit(self, node: Any) -> None:
        if node.id in self.seen:
            raise damaged("a struct or cell array contains itself, or stands in two places")
        self.seen.add(node.id)

    def _cells(self, node: Any) -> list[MatValue]:
        self._visit(node)
        return [self.value(self.file[reference]) for reference in self._array(node).ravel()]

    def _structs(self, group: Any) -> list[dict[str, MatValue]]:
        self._visit(group)
        members = dict(self.members(group))
        # In a struct array each field is a list of references, which unlike a cell array has no class.
        if members and all(
            self._holds_references(n) and "MATLAB_class" not in n.attrs for n in members.values()
        ):
            rows = zip(*map(self._cells, members.values()), strict=True)
            return [dict(zip(members, row, strict=True)) for row in rows]
        return [{name: self.value(node) for name, node in members.items()}]
