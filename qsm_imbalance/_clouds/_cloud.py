"""What every point cloud offers, whatever its format: named fields, and its points in chunks."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, suggestion
from .._types import STATISTICS, Columns, Floats, Ints, Mask
from ..readers._limits import MOST_ROWS

AXES = ("x", "y", "z")
CHUNK = 500_000
PAINTED_FIELDS = (*STATISTICS, "distance")
PAINTED_PREFIX = "imbalance_"
"""Goes before a painted field's name if the scan has a field of that name already."""


@dataclass(frozen=True)
class Points:
    """A run of points, in the file's own coordinates."""

    xyz: Floats
    fields: Columns
    records: Any = None
    """For a LAS file, the same points as laspy holds them."""

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.fields[name] if name in self.fields else self.xyz[:, AXES.index(name)]

    def keep(self, kept: Mask | Ints) -> "Points":
        fields = {name: values[kept] for name, values in self.fields.items()}
        return Points(self.xyz[kept], fields, None if self.records is None else self.records[kept])


class Cloud(ABC):
    format: str
    names: Sequence[str]
    """The fields besides x, y and z."""
    units: str | None = None
    """The unit of length, if the file states it beyond doubt."""
    no_data: Mapping[str, float] = MappingProxyType({})
    """For some fields, the value that the file declares to be missing."""
    hits: Mapping[str, str] = MappingProxyType({})
    """The `where` that tells real points from the rest, in a file that holds both."""
    chosen: Mapping[str, str] = MappingProxyType({})
    """The fields to which the user gave roles."""
    crs: str = ""
    """The coordinate system, as WKT or an EPSG code."""
    in_feet: bool = False
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        """All points in order, with at least these fields."""

    def field(self, wanted: str) -> str:
        """A field's name as the file spells it."""
        names = [*self.names, *AXES]
        if wanted in names:
            return wanted
        for key in (plain(wanted), f"column{wanted}", {"class": "classification"}.get(plain(wanted))):
            if found := [name for name in names if plain(name) == key]:
                return found[0]
        raise InputError(f"its points have no field '{wanted}'. {suggestion(wanted, names)}")

    @property
    def painted_fields(self) -> list[str]:
        """The fields that an earlier painting added; none if there was none."""
        own = {name.removeprefix("scalar_"): name for name in self.names}
        found = [own.get(PAINTED_PREFIX + name, own.get(name, "")) for name in PAINTED_FIELDS]
        return found if all(found) else []


class ArrayCloud(Cloud):
    def __init__(self, format: str, xyz: NDArray[Any], fields: Columns) -> None:
        self.format, self.names = format, list(fields)
        self._xyz, self._fields = xyz, fields

    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        return in_chunks(self._xyz, self._fields)


def in_chunks(xyz: NDArray[Any], fields: Columns) -> Iterator[Points]:
    for start in range(0, len(xyz), CHUNK):
        rows = slice(start, start + CHUNK)
        yield Points(as_floats(xyz[rows]), {name: values[rows] for name, values in fields.items()})


def as_floats(values: NDArray[Any]) -> Floats:
    with np.errstate(invalid="ignore"):  # damaged bytes may spell a signaling NaN
        return np.asarray(values, dtype=np.float64)


def flattened(name: str, values: NDArray[Any]) -> Columns:
    """A field with several values for each point, as that many fields."""
    if values.ndim == 1 or values.shape[1] == 1:
        return {name: values.reshape(-1)}
    return {f"{name}_{at}": column for at, column in enumerate(values.T)}


def plain(name: str) -> str:
    """A field's name without case, punctuation or CloudCompare's prefix."""
    return re.sub(r"^scalar_|[\W_]", "", name.lower())


def require_within_limit(count: int, what: str = "points") -> None:
    if count > MOST_ROWS:
        raise InputError(
            f"its header claims {count:,} {what}, and the limit is {MOST_ROWS:,}. If that is true, split or "
            "thin the file; if not, it is damaged: copy it again."
        )


def cut_off(found: int, claimed: int, what: str = "points") -> InputError:
    return InputError(
        f"it holds only {found:,} of the {claimed:,} {what} that its header claims. "
        "The file is cut off: copy or export it again."
    )
