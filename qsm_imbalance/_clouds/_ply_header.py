"""What a PLY file says that it holds."""

import re
from dataclasses import dataclass, field

from .._errors import InputError
from ..readers._limits import MOST_COLUMNS
from ..readers._source import Source
from ._cloud import require_within_limit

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
    raise InputError("its PLY header has no end within 64 kB. The file is cut off: copy or export it again.")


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
