"""Clouds that are in memory, and PCD files, which Open3D brings there."""

import re
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, UsageError
from .._files._limits import MOST_COLUMNS, cut_off, most_unpacked, require_within_limit
from .._files._source import Source
from .._open3d import load_open3d
from .._types import Columns
from ..scan import Scan
from ._cloud import AXES, ArrayCloud, Cloud, flattened

_OPEN3D_VECTORS = {"colors": ("red", "green", "blue"), "normals": ("nx", "ny", "nz")}
_DATA = re.compile(rb"^DATA +(ascii|binary|binary_compressed) *\r?\n", re.MULTILINE)
_KINDS = {"F4", "F8", *(f"{kind}{size}" for kind in "IU" for size in (1, 2, 4, 8))}


def object_cloud(obj: Any) -> Cloud | None:
    """None for an object of any other kind."""
    if isinstance(obj, Cloud):
        return obj
    if isinstance(obj, Scan):
        return ArrayCloud(obj.info.format or "array", obj.xyz, dict(obj.fields))
    if isinstance(obj, np.ndarray):
        return _array_cloud(obj)
    if is_from(obj, "laspy", "LasData"):
        from ._las import LasCloud

        return LasCloud(obj)
    return open3d_cloud(obj, "open3d") if is_from(obj, "open3d", "PointCloud") else None


def as_scan(points: Any) -> Scan:
    """Points in memory as they are, without their fields."""
    if isinstance(points, Scan):
        return points
    if all(hasattr(points, axis) for axis in AXES):
        return Scan(np.column_stack([np.asarray(getattr(points, axis)) for axis in AXES]))
    if is_from(points, "open3d", "PointCloud"):
        return Scan(np.vstack([np.zeros((0, 3)), *(run.xyz for run in open3d_cloud(points, "").chunks())]))
    try:
        xyz = np.asarray(getattr(points, "points", points), dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(
            "Points must be a Scan, an (n, 3) array, a laspy LasData or an Open3D PointCloud, not this "
            f"{type(points).__name__}. To use a file, give its path to read()."
        ) from None
    return Scan(xyz)


def is_from(obj: Any, package: str, name: str) -> bool:
    """Like `isinstance`, but without importing the package."""
    return any(kind.__name__ == name and kind.__module__.startswith(package) for kind in type(obj).__mro__)


def open3d_cloud(cloud: Any, format: str) -> Cloud:
    if hasattr(cloud, "point"):  # the tensor interface
        arrays = {name: values.cpu().numpy().copy() for name, values in sorted(cloud.point.items())}
    else:
        arrays = {name: np.array(getattr(cloud, name)) for name in _OPEN3D_VECTORS}
        arrays["positions"] = np.array(cloud.points)
    xyz = arrays.pop("positions", np.zeros((0, 3)))
    fields: Columns = {}
    for name, values in arrays.items():
        if len(values) and name in _OPEN3D_VECTORS:
            fields |= dict(zip(_OPEN3D_VECTORS[name], values.T, strict=False))
        elif len(values):
            fields |= flattened(name, values)
    return ArrayCloud(format, xyz, fields)


def _array_cloud(array: NDArray[Any]) -> Cloud:
    names = {name.lower(): name for name in array.dtype.names or ()}
    if array.ndim == 1 and names.keys() >= set(AXES):
        fields = {name: array[name] for lower, name in names.items() if lower not in AXES}
        return ArrayCloud("array", np.column_stack([array[names[axis]] for axis in AXES]), fields)
    if array.ndim != 2 or not 3 <= array.shape[1] <= 100 or array.dtype.kind not in "fiu":
        raise InputError(
            f"points need a row each with numbers for x, y and z, but this array has the shape {array.shape} "
            f"and the type {array.dtype}. Transpose or convert it."
        )
    array = np.asarray(array)
    return ArrayCloud(
        "array", array[:, :3], {f"column{at + 1}": array[:, at] for at in range(3, array.shape[1])}
    )


def pcd_cloud(source: Source) -> Cloud:
    try:
        open3d = load_open3d("Reading a PCD file")
    except UsageError as error:  # this file fails, and the others of a batch go on
        raise InputError(error.text) from None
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
