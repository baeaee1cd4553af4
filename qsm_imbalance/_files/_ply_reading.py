"""PLY files, ASCII or binary. Memory follows the bytes present, not the header's claims."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, NotATreeError
from .._types import Columns
from ._limits import CHUNK, MOST_COLUMNS, cut_off, require_within_limit
from ._source import Source

_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPE_NAMES = {
    "i1": "char int8",
    "u1": "uchar uint8",
    "i2": "short int16",
    "u2": "ushort uint16",
    "i4": "int int32",
    "u4": "uint uint32",
    "i8": "int64",
    "u8": "uint64",
    "f2": "half float16",
    "f4": "float float32",
    "f8": "double float64",
}
_TYPES = {name: code for code, names in _TYPE_NAMES.items() for name in names.split()}
_END = re.compile(rb"[\r\n][ \t]*end_header[ \t]*(\r\n|\n|\r)")
_MOST_BYTES_AT_ONCE = 1 << 25
_MOST_LINES_AT_ONCE = 100_000
_LONGEST_HEADER = 1 << 16  # all that a source's head holds
_LONGEST_LIST = 1_000_000


def is_ply(source: Source) -> bool:
    first = next(filter(str.strip, source._first_lines), "")
    return first.strip().lower() == "ply" or source.head[:4].strip() == b"ply"


def surface_mesh() -> NotATreeError:
    return NotATreeError(
        "this is a surface mesh, which does not say how its branches connect. Use the cylinder model, "
        "skeleton or scan that it was made from."
    )


@dataclass(frozen=True)
class Property:
    name: str
    type: str
    length_type: str = ""
    """Given only for a list."""


@dataclass(frozen=True)
class Element:
    name: str
    count: int
    properties: list[Property] = field(default_factory=list)

    @property
    def scalars(self) -> list[str]:
        return [entry.name for entry in self.properties if not entry.length_type]


@dataclass(frozen=True)
class PlyHeader:
    byte_order: str
    """Empty for ASCII."""
    elements: dict[str, Element]
    comments: list[str]
    lines: int
    size: int
    """In bytes; known only for a binary file."""

    @property
    def axes(self) -> list[str]:
        """The vertices' x, y and z, as the file spells them."""
        scalars = self.elements["vertex"].scalars if "vertex" in self.elements else []
        by_lower = {name.lower(): name for name in reversed(scalars)}
        if not by_lower.keys() >= set("xyz"):
            raise InputError("its PLY header names no 'vertex' with x, y and z. Export the file again.")
        return [by_lower[axis] for axis in "xyz"]

    def count(self, name: str) -> int:
        return self.elements[name].count if name in self.elements else 0


def read_header(source: Source) -> PlyHeader:
    end = _END.search(source.head)
    text = (
        "\n".join(source._first_lines) if end is None else source.head[: end.end()].decode(errors="replace")
    )
    order, elements, comments = None, dict[str, Element](), []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text.lstrip("\ufeff")), 1):
        try:
            match line.split():
                case [] | ["ply" | "PLY"]:
                    pass
                case ["comment" | "obj_info", *words]:
                    comments.append(" ".join(words))
                case ["format", name, *_]:
                    order = _BYTE_ORDERS[name]
                case ["element", name, count] if count.isdecimal() and name.lower() not in elements:
                    require_within_limit(int(count), f"rows of '{name}'")
                    elements[name.lower()] = Element(name.lower(), int(count))
                case ["property", *words]:
                    _add_property(list(elements.values())[-1], words)
                case ["end_header"] if order == "" or (order and end):
                    size = end.end() if end else 0
                    # After a header whose lines end in CR alone, a first byte of 10 is data.
                    size -= source.head.startswith(b"ply\r") and source.head[4] != 10 and text[-1] == "\n"
                    return PlyHeader(order or "", elements, comments, number, size)
                case _:
                    raise ValueError
        except InputError:
            raise
        except (ValueError, LookupError):
            raise InputError(
                f"line {number} of its PLY header, {line.strip()[:60]!r}, is not valid there. Correct it, "
                "or export the file again."
            ) from None
    if len(source.head) >= _LONGEST_HEADER:
        raise InputError(
            "its PLY header is longer than the limit of 64 kB. Delete comments from it, or export the file "
            "again with fewer fields."
        )
    raise InputError("its PLY header has no end. The file is cut off: copy or export it again.")


def _add_property(element: Element, words: list[str]) -> None:
    if words[0] == "list":
        _, length_type, value_type, name = words
        new = Property(name, _TYPES[value_type], _TYPES[length_type])
    else:
        new = Property("_".join([words[1], *words[2:]]), _TYPES[words[0]])
    names = [entry.name for entry in element.properties]
    if new.name in names or len(names) >= MOST_COLUMNS or new.length_type.startswith("f"):
        raise ValueError
    element.properties.append(new)


def read_rows(
    source: Source, header: PlyHeader, wanted: Collection[str], *, past_the_count: bool = False
) -> Iterator[tuple[str, Columns]]:
    """Runs of rows of the wanted elements, by property. In a run, a list is a 2D array.

    `past_the_count` also takes rows that the header does not announce, if they can only be vertices.
    """
    elements = [element for element in header.elements.values() if element.count and element.properties]
    last = max((at for at, element in enumerate(elements) if element.name in wanted), default=-1)
    with source.open() as file:
        body = _BinaryBody(file, header) if header.byte_order else _TextBody(_text_lines(source, header))
        for element in elements[: last + 1]:
            done = 0
            while done < element.count:
                count, rows = body.take(element, element.count - done)
                if not count:
                    raise cut_off(done, element.count, f"rows of '{element.name}'")
                done += count
                if element.name in wanted:
                    yield element.name, rows
        if last < len(elements) - 1 or not body.has_more():
            return
        if not (past_the_count and _holds_only_vertices(source, header)):
            raise InputError(
                "it holds more than its header announces, so a count or a type there is wrong. "
                "Correct the header, or export the file again."
            )
        while (run := body.take(header.elements["vertex"], CHUNK))[0]:
            yield "vertex", run[1]


def _holds_only_vertices(source: Source, header: PlyHeader) -> bool:
    """In a binary file the bytes must make whole rows, and rows of another size must not explain them."""
    vertex = header.elements["vertex"]
    if any(map(header.count, header.elements.keys() - {"vertex"})) or len(vertex.scalars) < len(
        vertex.properties
    ):
        return False
    if not header.byte_order:
        return True
    with source.open() as file:
        size = sum(map(len, iter(lambda: file.read(1 << 20), b""))) - header.size
    row = sum(int(entry.type[1]) for entry in vertex.properties)
    return size % row == 0 and (not vertex.count or size % vertex.count > 0)


class _BinaryBody:
    def __init__(self, file: IO[bytes], header: PlyHeader) -> None:
        file.read(header.size)
        self._file, self._order = file, header.byte_order
        self._ahead, self._run = memoryview(b""), CHUNK

    def take(self, element: Element, most: int) -> tuple[int, Columns]:
        """The next rows whose lists are as long as the first one's."""
        layout = self._next_layout(element)
        has_lists = len(element.scalars) < len(element.properties)
        most = min(most, self._run if has_lists else CHUNK, _MOST_BYTES_AT_ONCE // layout.itemsize + 1)
        data = self._peek(most * layout.itemsize)
        rows = np.frombuffer(data, layout, len(data) // layout.itemsize)
        for name in layout.names or ():
            if " " in name and (differs := rows[name] != rows[name][:1]).any():
                rows = rows[: differs.argmax()]
        self._ahead, self._run = self._ahead[rows.nbytes :], min(2 * len(rows) + 16, CHUNK)
        return len(rows), {entry.name: rows[entry.name] for entry in element.properties}

    def has_more(self) -> bool:
        return bool(bytes(self._peek(64)).strip(b"\0\x1a \r\n"))

    def _next_layout(self, element: Element) -> np.dtype[np.void]:
        layout: list[tuple[Any, ...]] = []
        for entry in element.properties:
            shape: tuple[int, ...] = ()
            if entry.length_type:
                start = np.dtype(layout).itemsize
                data = self._peek(start + int(entry.length_type[1]))[start:]
                shape = (int.from_bytes(data, "little" if self._order == "<" else "big"),)
                if start + shape[0] > _LONGEST_LIST:
                    raise InputError(
                        f"a row of '{element.name}' claims a list of {shape[0]:,} values. "
                        "The file is damaged: copy or export it again."
                    )
                layout.append((f"{entry.name} length", self._order + entry.length_type))
            layout.append((entry.name, self._order + entry.type, shape))
        return np.dtype(layout)

    def _peek(self, size: int) -> memoryview:
        if len(self._ahead) < size and (more := self._file.read(max(size - len(self._ahead), 1 << 16))):
            self._ahead = memoryview(bytes(self._ahead) + more)
        return self._ahead[:size]


def _text_lines(source: Source, header: PlyHeader) -> Iterator[tuple[int, str]]:
    for first, block in source._blocks():
        # Values are set apart by spaces, so a comma is the decimal mark of the writer's locale.
        for number, line in enumerate(block.replace(",", ".").split("\n"), first):
            if number > header.lines and line.strip(" \t\x1a\0"):
                yield number, line


class _TextBody:
    def __init__(self, lines: Iterator[tuple[int, str]]) -> None:
        self._lines = lines
        self._ahead: tuple[int, str] | None = next(lines, None)

    def take(self, element: Element, most: int) -> tuple[int, Columns]:
        """The next rows that have as many values as the first one."""
        run: list[tuple[int, str]] = []
        has_lists = len(element.scalars) < len(element.properties)
        width = len(self._ahead[1].split()) if self._ahead else 0
        most = min(most, _MOST_LINES_AT_ONCE)
        while self._ahead and len(run) < most and (not has_lists or len(self._ahead[1].split()) == width):
            run.append(self._ahead)
            self._ahead = next(self._lines, None)
        if not run:
            return 0, {}
        try:
            return len(run), _text_rows(element, [line for _, line in run])
        except ValueError:
            number, line = next((row for row in run if not _fits(element, row[1])), run[0])
            names = " ".join(entry.name for entry in element.properties[:12])
            raise InputError(
                f"line {number}, {line.strip()[:60]!r}, is no row of '{element.name}' ({names}). "
                "Correct the line or the counts in the header, or export the file again."
            ) from None

    def has_more(self) -> bool:
        return self._ahead is not None


def _text_rows(element: Element, lines: list[str]) -> Columns:
    """Raises ValueError unless every line holds the element's properties, with lists of equal length."""
    table = np.loadtxt(lines, comments=None, ndmin=2) if all(map(str.strip, lines)) else np.zeros((0, 0))
    rows, at = {}, 0
    for entry in element.properties:
        if at >= table.shape[1]:
            raise ValueError
        values, at = table[:, at], at + 1
        if entry.length_type:
            if not (0 <= values[0] < table.shape[1] and (values == int(values[0])).all()):
                raise ValueError
            values, at = table[:, at : at + int(values[0])], at + int(values[0])
        rows[entry.name] = _as_declared(values, entry.type)
    if at != table.shape[1]:
        raise ValueError
    return rows


def _as_declared(values: NDArray[np.float64], declared: str) -> NDArray[Any]:
    """Decimals stay doubles: text often has more digits than the `float` that its header names."""
    if declared.startswith("f"):
        return values
    with np.errstate(invalid="ignore"):
        whole = values.astype(declared)
    if (whole != values).any():
        raise ValueError
    return whole


def _fits(element: Element, line: str) -> bool:
    try:
        _text_rows(element, [line])
    except ValueError:
        return False
    return True
