"""PTX scans: each station has ten lines with its size and pose, and then its points as it saw them."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from .._errors import InputError
from .._files._limits import require_within_limit
from .._files._source import Source
from .._types import Floats
from ._cloud import CHANNELS, INVALID_RETURNS, Cloud, Points

_HEADER_WIDTHS = (1, 1, 3, 3, 3, 3, 4, 4, 4, 4)
_FIELDS = {3: (), 4: ("intensity",), 6: CHANNELS, 7: ("intensity", *CHANNELS)}
_FIELDS[10] = (*_FIELDS[7], "nx", "ny", "nz")
_COUNT_LINE = re.compile(r"\n[ \t]*\d+[ \t]*(?=\n)")
# Some programs write fewer values for a ray that hit nothing.
_NO_RETURN = re.compile(r"\n[ \t]*(?:-?0(?:\.0*)?[ \t]+){2}-?0(?:\.0*)?(?![^ \t\n])[^\n]*")


def is_ptx(source: Source) -> bool:
    rows = [line.split() for line in source._first_lines[:30] if line.strip()][: len(_HEADER_WIDTHS)]
    return tuple(map(len, rows)) == _HEADER_WIDTHS and rows[0][0].isdecimal() and rows[1][0].isdecimal()


@dataclass
class _Station:
    number: int
    line: int
    header: list[list[float]] = field(default_factory=list)
    found: int = 0

    @property
    def is_ready(self) -> bool:
        return len(self.header) == len(_HEADER_WIDTHS)

    @property
    def claimed(self) -> int:
        return int(self.header[0][0] * self.header[1][0])

    def add_to_header(self, number: int, line: str) -> None:
        width = _HEADER_WIDTHS[len(self.header)]
        if (values := _numbers(line, width)) is None or not all(abs(value) < 1e15 for value in values):
            raise _bad_line(number, line, f"line {len(self.header) + 1} of a station's header")
        self.header.append(values)
        if self.is_ready:
            require_within_limit(self.claimed)
            pose = np.array(self.header[6:])
            if np.abs(pose[:, 3] - (0, 0, 0, 1)).max() > 1e-6 or abs(np.linalg.det(pose)) < 1e-12:
                raise InputError(
                    f"the matrix that ends in line {number} is no pose of a PTX station, whose last column "
                    "is 0 0 0 1. Export the file again."
                )

    def registered(self, xyz: Floats) -> Floats:
        pose = np.array(self.header[6:])
        with np.errstate(all="ignore"):
            return np.asarray(xyz @ pose[:3, :3] + pose[3, :3])


class PtxCloud(Cloud):
    format = "ptx"

    def __init__(self, source: Source) -> None:
        self._source = source
        first = next(self._tables(), None)
        self._fields = _FIELDS[first[1].shape[1]] if first else ()
        self.names = [*self._fields, "station"]

    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        for station, table in self._tables():
            own = dict(zip(_FIELDS[table.shape[1]], table[:, 3:].T, strict=True))
            with np.errstate(over="ignore"):
                fields = {name: own.get(name, np.zeros(len(table))).astype("f4") for name in self._fields}
            fields["station"] = np.full(len(table), station.number, dtype=np.int32)
            yield Points(station.registered(table[:, :3]), fields)

    def _tables(self) -> Iterator[tuple[_Station, Floats]]:
        invalid, station, doubts = 0, None, list[str]()
        for own, number, text in _stations(self._source):
            if own is not station:
                doubts += _miscounted(station) if len(doubts) < 3 else []
                station = own
            text, lost = _NO_RETURN.subn("\n", text)
            table = _table(text, number) if text.strip() else np.zeros((0, 3))
            hits = table[table[:, :3].any(axis=1)]
            own.found, invalid = own.found + lost + len(table), invalid + lost + len(table) - len(hits)
            if len(hits):
                yield own, hits
        self.repairs, self.warnings = {INVALID_RETURNS: invalid}, (*doubts, *_miscounted(station))


def _stations(source: Source) -> Iterator[tuple[_Station, int, str]]:
    """Runs of lines of points, each line after a line break, with the number of the first.

    A line of one number starts a station: its size cannot be trusted, as some programs leave out points.
    """
    station = _Station(1, 1)
    for number, block in source._blocks():
        text, at = "\n" + block.replace(",", ".").rstrip("\0\x1a").removesuffix("\n") + "\n", 0
        while at < len(text) - 1:
            if station.is_ready:
                following = _COUNT_LINE.search(text, at)
                end = following.start() if following else len(text) - 1
                yield station, number, text[at:end]
                number, at = number + text.count("\n", at, end), end
                station = _Station(station.number + 1, number) if following else station
            else:
                end = text.index("\n", at + 1)
                if text[at:end].strip():
                    station.add_to_header(number, text[at:end])
                number, at = number + 1, end
    if not station.is_ready:
        raise InputError(f"it ends in the header of station {station.number}. It is cut off: copy it again.")
    yield station, 0, ""


def _table(text: str, first: int) -> Floats:
    lines = text.split("\n")[1:]
    with suppress(ValueError):
        if (table := np.loadtxt(lines, comments=None, ndmin=2)).shape[1] in _FIELDS:
            return table
    rows = [(number, line) for number, line in enumerate(lines, first) if line.strip()]
    width = len(rows[0][1].split())
    number, line = next((row for row in rows if _numbers(row[1], width) is None), rows[0])
    raise _bad_line(number, line, "a point like the others: x, y, z, intensity and perhaps a color")


def _numbers(line: str, count: int) -> list[float] | None:
    with suppress(ValueError):
        if len(words := line.split(maxsplit=count)) == count:
            return list(map(float, words))
    return None


def _bad_line(number: int, line: str, expected: str) -> InputError:
    return InputError(
        f"line {number}, {line.strip()[:60]!r}, is not {expected}. Correct it, or export the PTX file again."
    )


def _miscounted(station: _Station | None) -> list[str]:
    if station is None or station.found == station.claimed:
        return []
    return [
        f"Station {station.number}, from line {station.line}, announces {station.claimed:,} points but holds "
        f"{station.found:,}.{' Is it cut off?' * (station.found < station.claimed)}"
    ]
