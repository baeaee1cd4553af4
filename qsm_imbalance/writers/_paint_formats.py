"""The formats of painted and labeled scans."""

from collections.abc import Callable
from pathlib import Path

from .._errors import UsageError
from ._bin_scans import write_bin_scan
from ._paint_ply import write_ply
from ._painting import Painting


def _write_las(path: Path, painting: Painting) -> None:
    from ._paint_las import write_las  # loads laspy

    write_las(path, painting)


SCAN_WRITERS: dict[str, Callable[[Path, Painting], None]] = {
    ".las": _write_las,
    ".laz": _write_las,
    ".ply": write_ply,
    ".bin": write_bin_scan,
}


def scan_writer(target: Path) -> Callable[[Path, Painting], None]:
    if (writer := SCAN_WRITERS.get(target.suffix.lower())) is None:
        *others, last = SCAN_WRITERS
        raise UsageError(f"{target}: the name of a scan must end in {', '.join(others)} or {last}.")
    return writer
