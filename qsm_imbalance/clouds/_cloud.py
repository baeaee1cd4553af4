"""What every point cloud offers, whatever its format: named fields, and its points in chunks."""

import pickle
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._errors import MissingFieldError, UsageError, suggestion
from .._files._limits import CHUNK
from .._files._options import FileOptions
from .._files._roles import field_key
from .._options import option
from .._types import STATISTICS, Columns, Floats, Ints, Mask
from .._vectors import as_floats
from ._crs import Crs

AXES = ("x", "y", "z")
PAINTED_FIELDS = (*STATISTICS, "distance")
PAINTED_PREFIX = "imbalance_"
"""Goes before a painted field's name if the scan has a field of that name already."""
CHANNELS = ("red", "green", "blue")
INVALID_RETURNS = "invalid returns dropped"
_ID_NAMES = (
    *("treeid", "tree", "treeno", "treenumber", "instance", "instanceid", "predinstance", "instancepred"),
    *("finalsegs", "idtree", "treenr", "treenum", "treeindex", "treelabel", "treeinstance", "instancelabel"),
    *("instancepreds", "predinstanceid", "predtreeid", "itc", "itcid", "crownid"),
)


@dataclass(frozen=True, kw_only=True)
class CloudOptions(FileOptions):
    where: dict[str, str] | None = option(
        None,
        "Keep only the points whose field has one of these values, such as classification=4,5.",
        metavar="FIELD=VALUES",
    )
    zref: Literal["restore", "ignore"] = option(
        "restore", "Whether heights that lidR has normalized are restored from the field Zref."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.where or {}, Mapping):
            raise UsageError(f"`where` maps fields to values, as in {{'label': '4,5'}}; not {self.where!r}.")


@dataclass(frozen=True)
class Points:
    """A run of points, in the file's own coordinates."""

    xyz: Floats
    fields: Columns
    records: Any = None
    """For a LAS file, the same points as the file stores them."""
    no_data: Mapping[str, float] = field(default_factory=dict)
    """For some fields, the value that the file declares to be missing."""

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.fields[name] if name in self.fields else self.xyz[:, AXES.index(name)]

    def keep(self, kept: Mask | Ints) -> "Points":
        fields = {name: values[kept] for name, values in self.fields.items()}
        records = None if self.records is None else self.records[kept]
        return replace(self, xyz=self.xyz[kept], fields=fields, records=records)


class Cloud(ABC):
    format: str
    names: Sequence[str]
    """The fields besides x, y and z."""
    units: str | None = None
    """The unit of length, if the file states it beyond doubt."""
    hits: Mapping[str, str] = MappingProxyType({})
    """The `where` that tells real points from the rest, in a file that holds both."""
    chosen: Mapping[str, str] = MappingProxyType({})
    """The fields to which the user gave roles."""
    crs: Crs = Crs()
    header: Any = None
    """For a LAS file, laspy's header."""
    rows: Ints | None = None
    """For a part of a file, each point's row there."""
    is_ours: bool = False
    """We wrote it, so its colors are not the scanner's."""
    repairs: Mapping[str, int] = MappingProxyType({})
    warnings: tuple[str, ...] = ()
    """Like the repairs, complete once all points have been read."""

    @abstractmethod
    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        """All points in order, with at least these fields."""

    def field(self, wanted: str) -> str:
        """A field's name as the file spells it."""
        names = [*self.names, *AXES]
        if wanted in names:
            return wanted
        for key in (field_key(wanted), f"column{wanted}", {"class": "classification"}.get(field_key(wanted))):
            if found := [name for name in names if field_key(name) == key]:
                return found[0]
        raise MissingFieldError(f"its points have no field '{wanted}'. {suggestion(wanted, names)}", wanted)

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


def likely_tree_field(names: Sequence[str]) -> str | None:
    return next((name for usual in _ID_NAMES for name in names if field_key(name) == usual), None)


def flattened(name: str, values: NDArray[Any]) -> Columns:
    """A field with several values for each point, as that many fields."""
    if values.ndim == 1 or values.shape[1] == 1:
        return {name: values.reshape(-1)}
    return {f"{name}_{at}": column for at, column in enumerate(values.T)}


class Part(Cloud):
    """Some of a cloud's points, with all that the file stores of them, set aside in a file of their own."""

    def __init__(self, whole: Cloud, rows: Ints, spool: Path) -> None:
        self.format, self.names, self.crs, self.header = whole.format, whole.names, whole.crs, whole.header
        self.rows, self.is_ours, self._spool = rows, whole.is_ours, spool
        self.units = whole.units

    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        with self._spool.open("rb") as file:
            while file.peek(1):
                yield pickle.load(file)


def set_aside(cloud: Cloud, rows: Sequence[Ints], folder: Path) -> list[Part]:
    """A part for each list of rising rows, all from one pass over the cloud."""
    spools, start = [folder / f"{number}.points" for number in range(len(rows))], 0
    for points in cloud.chunks(cloud.names):
        for own, spool in zip(rows, spools, strict=True):
            first, last = np.searchsorted(own, [start, start + len(points.xyz)])
            if last > first:
                with spool.open("ab") as file:
                    pickle.dump(points.keep(own[first:last] - start), file)
        start += len(points.xyz)
    return [Part(cloud, own, spool) for own, spool in zip(rows, spools, strict=True)]
