"""PCD files, through Open3D. It reads a cut-off file without complaint, so the header is checked first."""

import re
import struct

import numpy as np

from .._errors import InputError, UsageError
from .._open3d import load_open3d
from ..readers._limits import MOST_COLUMNS, most_unpacked
from ..readers._source import Source
from ._cloud import AXES, Cloud, cut_off, require_within_limit
from ._objects import open3d_cloud

_DATA = re.compile(rb"^DATA +(ascii|binary|binary_compressed) *\r?\n", re.MULTILINE)
_KINDS = {"F4", "F8", *(f"{kind}{size}" for kind in "IU" for size in (1, 2, 4, 8))}


def pcd_cloud(source: Source) -> Cloud:
    try:
        open3d = load_open3d("Reading a PCD file")
    except UsageError as error:  # this file fails, and the others of a batch go on
        raise InputError(str(error)) from None
    try:
        _check_claims(source)
        with open3d.utility.VerbosityContextManager(open3d.utility.VerbosityLevel.Error):
            points = open3d.t.io.read_point_cloud(str(source.path), format="pcd")
        if not points.is_empty():
            return open3d_cloud(points, "pcd")
    except InputError:
        raise
    except (ValueError, LookupError, RuntimeError, struct.error):
        pass
    raise InputError("the PCD file is empty or damaged, or has no x, y and z. Copy or export it again.")


def _check_claims(source: Source) -> None:
    data = _DATA.search(source.head)
    if data is None:
        raise ValueError
    lines = [line.split() for line in source.head[: data.start()].decode("latin-1").split("\n")]
    lines = [words for words in lines if words and not words[0].startswith("#")]
    header = {words[0]: words[1:] for words in lines}
    names, sizes = header["FIELDS"], header["SIZE"]
    repeats = np.array(header.get("COUNT", ["1"] * len(names)), dtype=np.float64)
    kinds = {kind + size for kind, size, _ in zip(header["TYPE"], sizes, names, strict=True)}
    (count,), (width,), (height,) = (map(int, header[key]) for key in ("POINTS", "WIDTH", "HEIGHT"))
    require_within_limit(count)
    sound = kinds <= _KINDS and set(names) >= set(AXES) and len(header) == len(lines)
    if not (sound and count == width * height > 0 and repeats.min() >= 1 and repeats.sum() <= MOST_COLUMNS):
        raise ValueError
    row = int(np.array(sizes, dtype=np.float64) @ repeats)
    present = source.path.stat().st_size - data.end()
    if data[1] == b"ascii":
        found = _count_text_rows(source, data.end(), int(repeats.sum()))
    elif data[1] == b"binary":
        found = present // row
    else:
        packed, unpacked = struct.unpack_from("<II", source.head, data.end())
        if not count * row == unpacked <= most_unpacked(packed):
            raise ValueError
        found = count * min(present - 8, packed) // max(packed, 1)
    if found < count:
        raise cut_off(max(found, 0), count)


def _count_text_rows(source: Source, start: int, width: int) -> int:
    """Raises ValueError at a cell that is no number, which Open3D would read as 0."""
    with source.open() as file:
        file.read(start)
        return sum(len(list(map(float, line.split()))) >= width for line in file)
