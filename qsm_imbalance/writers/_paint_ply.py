"""A painted or labeled scan as PLY, laid out for CloudCompare."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._files._ply_writing import TAKEN_FOR_A_NORMAL, PlyWriter
from ..clouds._cloud import AXES, CHANNELS
from ._painting import Painting


def write_ply(path: Path, painting: Painting) -> None:
    cloud = painting.cloud
    kept = painting.kept_names(partial(_spelled, from_ply=cloud.format == "ply"))
    own = painting.new_names(name.removeprefix("scalar_") for name in kept.values() if name != "alpha")
    own = {name: _spelled(new, from_ply=False) for name, new in own.items()}
    with PlyWriter(path) as ply:
        ply.comments += [painting.legend, *cloud.crs.comments]
        for run in painting.runs:
            columns = {
                **dict(zip(AXES, run.points.xyz.T, strict=True)),
                **dict(zip(CHANNELS, run.rgb.T, strict=True)),
                **{new: _storable(run.values[name]) for name, new in own.items()},
                **{new: _storable(run.points[name]) for name, new in kept.items()},
            }
            layout = [(name, values.dtype) for name, values in columns.items()]
            ply.add("vertex", np.rec.fromarrays(list(columns.values()), dtype=layout))


def _spelled(name: str, *, from_ply: bool) -> str:
    """With the prefix that makes CloudCompare load a field, unless it is a normal or came from a PLY."""
    name = re.sub(r"[^!-~]", "_", name)
    if TAKEN_FOR_A_NORMAL.search(name):
        return name.removeprefix("scalar_")
    return name if from_ply or name.startswith("scalar_") else f"scalar_{name}"


def _storable(values: NDArray[Any]) -> NDArray[Any]:
    """PLY has no booleans, half floats or 64-bit integers."""
    wider = {"b1": np.uint8, "f2": np.float32, "i8": np.float64, "u8": np.float64}
    return values.astype(wider.get(values.dtype.str[1:], values.dtype), copy=False)
