"""Binary PLY from structured arrays. Unlike the usual libraries' writers, it keeps double coordinates."""

import re
import shutil
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._errors import OutputError

SIGNATURE = "written by qsm-imbalance"

_TYPES = {
    "i1": "char",
    "u1": "uchar",
    "i2": "short",
    "u2": "ushort",
    "i4": "int",
    "u4": "uint",
    "f4": "float",
    "f8": "double",
}
_LONGEST_COMMENT = 500  # CloudCompare aborts on a line of about 1,000 characters
_IN_MEMORY = 1 << 24
TAKEN_FOR_A_NORMAL = re.compile("n[xyz]|norm.*[xyz]$", re.IGNORECASE)


@dataclass
class _Element:
    properties: list[str]
    spool: IO[bytes]
    count: int = 0


class PlyWriter:
    """Takes rows in any number of parts, and writes the file when its `with` block ends.

    The header needs the counts, so rows wait on the disk until then.
    """

    def __init__(self, path: Path) -> None:
        self.comments = [SIGNATURE]
        self._path = path
        self._elements: dict[str, _Element] = {}
        self._spools = ExitStack()

    def add(self, name: str, rows: NDArray[np.void]) -> None:
        """Add rows to an element such as "vertex". A field of fixed length, as `("f", "i4", 3)`, is a list.

        For CloudCompare, order the vertex's fields x, y, z, red, green, blue, then `scalar_<name>`.
        """
        if name not in self._elements:
            spool = SpooledTemporaryFile(_IN_MEMORY, dir=str(self._path.parent))  # noqa: SIM115
            self._elements[name] = _Element(_properties(rows.dtype), self._spools.enter_context(spool))
        element = self._elements[name]
        element.spool.write(_packed(rows).view(np.uint8).data)
        element.count += len(rows)

    def __enter__(self) -> "PlyWriter":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._spools:
            if failure is None:
                self._write()

    def _write(self) -> None:
        lines = ["ply", "format binary_little_endian 1.0"]
        lines += [f"comment {one_line(comment)}" for comment in self.comments]
        for name, element in self._elements.items():
            lines += [f"element {name} {element.count}", *element.properties]
        with self._path.open("wb") as file:
            file.write("\n".join([*lines, "end_header\n"]).encode("ascii"))
            for element in self._elements.values():
                element.spool.seek(0)
                shutil.copyfileobj(element.spool, file, 1 << 20)


def one_line(text: str) -> str:
    """Any text as a short line of ASCII, fit for a header."""
    return text.encode("unicode_escape").decode("ascii")[:_LONGEST_COMMENT].rstrip("\\")


def _properties(layout: np.dtype[np.void]) -> list[str]:
    lines = []
    for name in layout.names or ():
        kind = _TYPES.get(layout[name].base.str[1:])
        if kind is None:
            raise OutputError(f"PLY has no type for '{name}' ({layout[name].base}). Use int32 or float64.")
        if not re.fullmatch(r"[!-~]+", name):
            raise OutputError(f"'{name}' cannot name a PLY field. Use ASCII without spaces.")
        if name.startswith("scalar_") and TAKEN_FOR_A_NORMAL.search(name):
            raise OutputError(
                f"CloudCompare would take the field '{name}' for a normal. Choose another name."
            )
        lines.append(f"property {'list uchar ' if layout[name].shape else ''}{kind} {name}")
    return lines


def _packed(rows: NDArray[np.void]) -> NDArray[np.void]:
    """The rows as the file holds them: little-endian, without padding, and with a length before each list."""
    layout: list[tuple[Any, ...]] = []
    lengths = {}
    for name in rows.dtype.names or ():
        field = rows.dtype[name]
        if field.shape:
            lengths[f"{name} length"] = field.shape[0]
            layout.append((f"{name} length", "u1"))
        layout.append((name, field.base.newbyteorder("<"), field.shape))
    if rows.dtype == np.dtype(layout):
        return np.ascontiguousarray(rows)
    packed = np.empty(len(rows), dtype=layout)
    for name, *_ in layout:
        packed[name] = lengths[name] if name in lengths else rows[name]
    return packed
