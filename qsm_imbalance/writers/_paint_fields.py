"""A painted run of points, and the names that its fields get."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._clouds._cloud import PAINTED_FIELDS, PAINTED_PREFIX, Cloud, Points, plain
from .._errors import QsmWarning
from .._types import Columns

CHANNELS = ("red", "green", "blue")


@dataclass(frozen=True)
class Painted:
    points: Points
    values: Columns
    rgb: NDArray[np.uint8]


def kept_names(cloud: Cloud, first: Points, spelled: Callable[[str], str]) -> dict[str, str]:
    """What each of the scan's fields is called in the output. Results of an earlier painting are replaced."""
    earlier, names = cloud.painted_fields, dict[str, str]()
    for name in cloud.names:
        if name in earlier or (earlier and name in CHANNELS):
            continue
        if name in first.fields and first[name].dtype.kind not in "fiub":
            warnings.warn(
                f"The scan's field '{name}' holds text, so it is left out.", QsmWarning, stacklevel=2
            )
            continue
        new = spelled(f"original_{plain(name)}" if plain(name) in CHANNELS else name)
        names[name] = new if new not in names.values() else spelled(f"{len(names)}_{name}")
    return names


def painted_names(taken: list[str]) -> dict[str, str]:
    """What each result is called, beside fields of these names."""
    lower = {name.lower() for name in taken}
    return {name: PAINTED_PREFIX + name if name.lower() in lower else name for name in PAINTED_FIELDS}
