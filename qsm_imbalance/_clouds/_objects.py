"""Clouds that are in memory: NumPy arrays, and laspy's and Open3D's objects."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._types import Columns
from ._cloud import AXES, ArrayCloud, Cloud, flattened

_OPEN3D_VECTORS = {"colors": ("red", "green", "blue"), "normals": ("nx", "ny", "nz")}


def object_cloud(obj: Any) -> Cloud | None:
    """None for an object of any other kind."""
    if isinstance(obj, np.ndarray):
        return _array_cloud(obj)
    if is_from(obj, "laspy", "LasData"):
        from ._las import LasCloud

        return LasCloud(obj)
    return open3d_cloud(obj, "open3d") if is_from(obj, "open3d", "PointCloud") else None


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
