"""The rows of a PLY file, ASCII or binary. Memory follows the bytes present, not the header's claims."""

from collections.abc import Collection, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._types import Columns
from ..readers._source import Source
from ._cloud import CHUNK, cut_off
from ._ply_header import Element, PlyHeader

_MOST_BYTES_AT_ONCE = 1 << 25
_MOST_LINES_AT_ONCE = 100_000
_LONGEST_LIST = 1_000_000


def read_rows(source: Source, header: PlyHeader, wanted: Collection[str]) -> Iterator[tuple[str, Columns]]:
    """Runs of rows of the wanted elements, by property. In a run, a list is a 2D array."""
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
        if last == len(elements) - 1 and body.has_more():
            raise InputError(
                "it holds more than its header announces, so a count or a type there is wrong. "
                "Correct the header, or export the file again."
            )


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
