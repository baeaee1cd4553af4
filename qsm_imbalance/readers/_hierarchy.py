"""From a file's ids and parent ids to row numbers, with errors that name the file's rows."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, listing
from .._topology import Topology
from .._types import Floats, Ints, Mask
from ._cells import MISSING

_NO_PARENT = ("0", "-1", "root", *MISSING)
_ABSURD = 1e14


@dataclass(frozen=True)
class Places:
    """What the file calls each row, such as line 12 or cylinder 7."""

    noun: str
    numbers: NDArray[Any]

    def __call__(self, rows: "Ints | list[int]") -> str:
        return f"{self.noun}{'s' if len(rows) > 1 else ''} {listing(self.numbers[rows])}"

    def take(self, rows: Ints) -> Self:
        return type(self)(self.noun, self.numbers[rows])

    def require_finite(self, what: str, values: Floats, *, negative: bool = True) -> None:
        if not values.size or (values.max() < _ABSURD and values.min() >= (-_ABSURD if negative else 0)):
            return
        rows = values.reshape(len(values), -1)
        if (missing := np.flatnonzero(~(np.abs(rows) <= _ABSURD).all(axis=1))).size:
            raise InputError(
                f"{self(missing)}: the {what} is missing, NaN or absurdly large. Correct it, or export again."
            )
        if not negative and (below := np.flatnonzero(rows.min(axis=1) < 0)).size:
            value = rows[below[0]].min()
            raise InputError(
                f"{self(below)}: the {what} is negative ({value:g}). Correct it, or export again."
            )


@dataclass(frozen=True)
class Hierarchy:
    ids: NDArray[Any]
    parent: Ints
    """Each row's parent row; −1 at a root or an orphan."""
    orphan: Mask
    """Rows whose parent is not in the file."""
    places: Places

    @classmethod
    def of(cls, ids: NDArray[Any], parents: NDArray[Any], places: Places) -> Self:
        if not len(ids):
            raise InputError("the model is empty. Check that the modelling run finished.")
        if ids.dtype.kind == "U":
            unmarked = ~np.isin(np.strings.lower(parents), _NO_PARENT)
        else:
            ids = _whole("id", ids, places)
            _require_same_count(ids, parents, places)
            parents = _whole("parent", np.where(np.isnan(parents), -1, parents), places)
            unmarked = parents > 0
        order = np.argsort(ids, kind="stable")
        if (twice := np.flatnonzero(ids[order][1:] == ids[order][:-1])).size:
            shared = ids[order[twice[0]]]
            raise InputError(
                f"{places(np.flatnonzero(ids == shared))} have the same id, {shared}. Delete the repeated "
                "rows; if they belong to different trees, name the tree column with --tree-field."
            )
        parent = rows_of(parents, ids, order)
        orphan = (parent < 0) & unmarked
        own_parent = np.flatnonzero(parent == np.arange(len(ids)))
        if len(own_parent) == 1 and not ((parent < 0) & ~orphan).any():
            parent[own_parent] = -1
        if cycle := Topology(parent).cycle():
            raise InputError(
                f"{places(cycle)} (id {listing(ids[cycle])}): the parents form a cycle, so these never "
                "reach the root. Correct the parent of one of them."
            )
        return cls(ids, parent, orphan, places)


def rows_of(wanted: NDArray[Any], ids: NDArray[Any], order: Ints | None = None) -> Ints:
    """The row that has each wanted id; −1 where none has."""
    order = np.argsort(ids) if order is None else order
    nearest = order[np.searchsorted(ids[order], wanted).clip(max=len(ids) - 1)]
    return np.where(ids[nearest] == wanted, nearest, -1)


def _require_same_count(ids: Ints, parents: NDArray[Any], places: Places) -> None:
    if ids.min() == 1 and (parents == -1).any() and (parents == 0).any():
        raise InputError(
            f"{places(np.flatnonzero(parents == 0))}: the parent is 0, but ids start at 1 and the root's "
            "parent is -1. Count both from the same number."
        )


def _whole(what: str, values: NDArray[Any], places: Places) -> Ints:
    if (missing := np.flatnonzero(np.isnan(values))).size:
        raise InputError(
            f"{places(missing)}: the {what} is missing. If this row is a note or a total, delete it."
        )
    if (bad := np.flatnonzero(~((values == np.floor(values)) & (np.abs(values) < 2**53)))).size:
        raise InputError(
            f"{places(bad)}: the {what} is {values[bad[0]]:g}, not a whole number. "
            "Check that the columns stand under their names."
        )
    return values.astype(np.int64)
