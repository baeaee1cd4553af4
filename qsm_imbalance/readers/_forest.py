"""From ids and parents to nodes in one or more pieces, and from those to one tree."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, counted, listing
from .._files._layout import MISSING
from .._info import Info
from .._remarks import Grave
from .._topology import Topology
from .._types import Columns, Floats, Ints, Mask
from ..tree import Tree

_NO_PARENT = ("0", "-1", "root", *MISSING)
_ABSURD = 1e14
_MOST_PAIRS_BY_BRUTE_FORCE = 5_000_000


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


@dataclass(frozen=True, kw_only=True)
class Forest:
    """Arrays as in `Tree`, but with the parent −1 at the base of every piece."""

    xyz: Floats
    parent: Ints
    radius: Floats
    volume: Floats
    link: Mask
    density: Floats | None = None
    attributes: Columns = field(default_factory=dict)
    places: Places
    may_be_root: Mask
    """The bases that can be the tree's own. The one that carries the most volume is."""

    def joined(self, detached: str, info: Info, *, count_links: bool = True) -> Tree:
        """One tree, with the other pieces attached, dropped or refused."""
        bases = np.flatnonzero(self.parent < 0)
        parent, link = self.parent, self.link
        rows: Ints | slice = slice(None)
        info = replace(info, detached=detached)
        if len(bases) > 1:
            piece = Topology(parent).nearest_marked(parent < 0)
            volumes = np.bincount(piece, self.volume, len(parent))[bases]
            root = bases[np.lexsort((volumes, self.may_be_root[bases]))[-1]]
            others, main = bases[bases != root], np.flatnonzero(piece == root)
            info = self._reported(info, others, float(volumes[bases != root].sum()))
            if detached == "drop":
                rows = main
                parent = np.where(parent[main] < 0, -1, np.searchsorted(main, parent[main]))
            else:
                parent, link = parent.copy(), link.copy()
                parent[others], link[others] = main[_nearest(self.xyz[main], self.xyz[others])], True
        return Tree(
            self.xyz[rows],
            parent,
            self.volume[rows],
            radius=np.where(link, 0.0, self.radius)[rows],
            density=None if self.density is None else self.density[rows],
            link=link[rows],
            count_links=count_links,
            attributes={name: values[rows] for name, values in self.attributes.items()},
            info=info,
        )

    def _reported(self, info: Info, bases: Ints, volume: float) -> Info:
        share = volume / max(float(self.volume.sum()), np.finfo(float).tiny)
        pieces = f"{counted(len(bases), 'detached piece')} ({100 * share:.2g}% of the volume)"
        if info.detached == "error":
            raise InputError(
                f"it has {pieces}, from {self.places(bases)}. Use --detached attach or --detached drop."
            )
        done = "attached" if info.detached == "attach" else "dropped"
        info = replace(info, detached_pieces=len(bases), detached_volume=volume)
        if share > 0.1:
            info = info.warned(
                Grave(
                    f"{pieces} {done}: that is much. Check that the file holds one tree and has lost no rows."
                )
            )
        return info.repaired(f"detached pieces {done}", len(bases))


def _nearest(nodes: Floats, points: Floats) -> Ints:
    if len(nodes) * len(points) > _MOST_PAIRS_BY_BRUTE_FORCE:
        from scipy.spatial import KDTree

        return np.asarray(KDTree(nodes).query(points)[1], dtype=np.int64)
    return np.array([((nodes - point) ** 2).sum(axis=1).argmin() for point in points], dtype=np.int64)


def labels(**given: np.ndarray | None) -> Columns:
    """The attributes that a file supplies in full, with whole numbers as integers."""
    kept = {}
    for name, values in given.items():
        if values is not None and values.dtype.kind != "f":
            kept[name] = values
        elif values is not None and (np.abs(values) < 2**53).all() and (values == np.floor(values)).all():
            kept[name] = values.astype(np.int64)
    return kept
