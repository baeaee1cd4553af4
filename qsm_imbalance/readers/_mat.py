"""MAT files as plain data: structs are dicts, struct and cell arrays are lists, and arrays are squeezed."""

import warnings
from typing import Any

import numpy as np

from .._errors import InputError
from ._source import Source


def is_mat(source: Source) -> bool:
    return source.head.startswith(b"MATLAB") and source.head[126:128] in (b"IM", b"MI", b"")


def load_mat(source: Source) -> dict[str, Any]:
    from scipy.io import loadmat

    with source.open() as file, warnings.catch_warnings(action="ignore"):
        try:
            stored = loadmat(file)
        except Exception as error:
            raise InputError(
                f"the MAT file is cut off or damaged ({error}). Copy it again, or save it again in MATLAB."
            ) from None
    return {name: _plain(value) for name, value in stored.items() if not name.startswith("__")}


def _plain(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype.names:
        return _one_or_list(
            [{name: _plain(item[name]) for name in value.dtype.names} for item in value.ravel(order="F")]
        )
    if value.dtype.kind == "O":
        return _one_or_list([_plain(item) for item in value.ravel(order="F")])
    return value.squeeze()


def _one_or_list(items: list[Any]) -> Any:
    return items[0] if len(items) == 1 else items
