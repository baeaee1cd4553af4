"""The points of a laser scan, with their fields."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError, UsageError, suggestion
from ._info import Info
from ._types import Floats, Ints, Mask

__all__ = ["Scan"]

CLASS, HEIGHT, TREE_ID, WOOD = "classification", "height_above_ground", "treeID", "wood"
LABELS = {TREE_ID: np.int32, WOOD: np.uint8, CLASS: np.uint8, HEIGHT: np.float32}
"""The fields that steps add, with their types. Trees count from 1, with 0 for none; wood is 1, all else 0."""
UNCLASSIFIED, GROUND = 1, 2
"""Classes of the LAS standard."""


@dataclass(frozen=True, eq=False)
class Scan:
    """Read-only points in meters, with z up. A step returns it with one more field, and drops no point.

    Args:
        xyz: (n, 3) coordinates.
        fields: arrays with a value for each point, by name.
        rows: each point's row in its file, from 0.
        added: the fields that steps have added or replaced.
        info: where the points came from, and the repairs and warnings so far.

    >>> qi.Scan([(0, 0, 0), (0, 0, 1)]).with_field("wood", [1, 0])
    <Scan: 2 points, wood>
    """

    xyz: Floats
    fields: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    _: KW_ONLY
    rows: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    added: tuple[str, ...] = ()
    info: Info = field(default_factory=Info)

    def __post_init__(self) -> None:
        xyz = np.asarray(self.xyz, dtype=np.float64)
        if xyz.ndim != 2 or xyz.shape[1] != 3:
            raise InputError(f"Points need the shape (n, 3), not {xyz.shape}. Pass only x, y and z.")
        fields = {name: _per_point(name, values, len(xyz)) for name, values in self.fields.items()}
        rows = _per_point("rows", self.rows if len(self.rows) else np.arange(len(xyz)), len(xyz))
        vars(self).update(xyz=_read_only(xyz), fields=MappingProxyType(fields), rows=rows)

    def with_field(self, name: str, values: ArrayLike) -> "Scan":
        """The same points with one more field, or with new values in one that they have."""
        added = tuple(dict.fromkeys((*self.added, name)))
        has_new_ids = name in (TREE_ID, self.info.tree_field)
        info = replace(self.info, tree_field=None, of_trees={}) if has_new_ids else self.info
        return replace(self, fields={**self.fields, name: np.asarray(values)}, added=added, info=info)

    def subset(self, kept: Mask | Ints) -> Self:
        """The points that a mask marks, or those at these positions."""
        fields = {name: values[kept] for name, values in self.fields.items()}
        return replace(self, xyz=self.xyz[kept], fields=fields, rows=self.rows[kept])

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name in self.fields:
            return self.fields[name]
        if name not in ("x", "y", "z"):
            raise UsageError(f"The scan has no field '{name}'. {suggestion(name, self.fields)}")
        return self.xyz[:, "xyz".index(name)]

    def __len__(self) -> int:
        return len(self.xyz)

    def __repr__(self) -> str:
        return f"<Scan: {len(self):,} points{''.join(f', {name}' for name in self.fields)}>"

    def _repr_html_(self) -> str:
        from ._notebook import scan_html

        return scan_html(self.xyz, self.fields, self.info)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"fields": dict(self.fields)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


def ground_of(scan: Scan) -> Mask:
    """The points that are classified as ground, of which there may be none."""
    return np.asarray(scan[CLASS] == GROUND) if CLASS in scan.fields else np.zeros(len(scan), dtype=bool)


def _per_point(name: str, values: ArrayLike, count: int) -> NDArray[Any]:
    array = np.asarray(values)
    if array.shape != (count,):
        raise InputError(
            f"'{name}' needs one value for each of the {count:,} points, not shape {array.shape}."
        )
    return _read_only(array)


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    """A view, since a scan is too large to copy and its owner's array must stay writable."""
    view = array.view()
    view.flags.writeable = False
    return view
