"""Which kind of cloud a file is, from its first bytes."""

import re
from collections.abc import Sequence

from ..readers._columns import plain_names
from ..readers._source import Source

_AXES = (
    ("x", "y", "z"),
    *((f"{start}x", f"{start}y", f"{start}z") for start in ("pos", "position", "point", "coord", "p")),
    ("xcoord", "ycoord", "zcoord"),
    ("points0", "points1", "points2"),
    *(("easting", "northing", up) for up in ("elevation", "height", "altitude", "z")),
    ("x", "y", "elevation"),
)
_MADE_UP_NAME = re.compile(r"(v|x|var|col|column|field|unnamed)?\d*")


def is_las(source: Source) -> bool:
    return source.head.startswith(b"LASF")


def is_ply(source: Source) -> bool:
    first = next(filter(str.strip, source._first_lines), "")
    return first.strip().lower() == "ply" or source.head[:4].strip() == b"ply"


def is_pcd(source: Source) -> bool:
    return all(re.search(rb"^%b " % word, source.head[:4000], re.MULTILINE) for word in (b"FIELDS", b"DATA"))


def is_text_cloud(source: Source) -> bool:
    layout = source._layout
    if layout is None or layout.width < 3:
        return False
    if not is_nameless(layout.header):
        return named_axes(layout.header) is not None
    firsts = (0, 1) if layout.width > 3 else (0,)
    return any(not any(map(layout.holds_text, range(first, first + 3))) for first in firsts)


def is_nameless(header: Sequence[str]) -> bool:
    """Whether there are no names, or only such as V1, V2 and V3, which R and others make up."""
    return all(map(_MADE_UP_NAME.fullmatch, plain_names(header)))


def named_axes(header: Sequence[str]) -> list[int] | None:
    names = plain_names(header)
    return next(([names.index(axis) for axis in axes] for axes in _AXES if set(axes) <= set(names)), None)
