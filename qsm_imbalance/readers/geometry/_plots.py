"""The trees of a segmented plot."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._clouds._cloud import Points, plain
from ..._clouds._selection import Selection, grouped
from ..._errors import InputError, counted, listing
from ..._info import Info
from ..._types import Floats, Ints, Mask
from .._cells import MISSING

_MOST_TREES = 100_000
_ID_NAMES = (
    "treeid",
    "tree",
    "treeno",
    "treenumber",
    "instance",
    "instanceid",
    "predinstance",
    "instancepred",
)
_NO_DATA = (2**16 - 1, 2**31 - 1, 2**32 - 1)


def likely_tree_field(names: Sequence[str]) -> str | None:
    return next((name for usual in _ID_NAMES for name in names if plain(name) == usual), None)


def split_plot(points: Points, selection: Selection, info: Info) -> tuple[dict[str | None, Points], Info]:
    """Each tree's points by its id, or all of them under None if no tree field was named."""
    if (name := selection.tree_field) is None:
        return {None: points}, info
    rows, background = _rows_by_tree(points, name, selection)
    if not rows:
        raise InputError(f"no point has a tree's id in the field '{name}'. Name another --tree-field.")
    info = info.repaired("points of id 0 left out as no tree", background)
    return {label: points.keep(own) for label, own in rows.items()}, info


def checked_for_one_tree(points: Points, name: str, selection: Selection, info: Info) -> Info:
    try:
        counts = [len(rows) for rows in _rows_by_tree(points, name, selection)[0].values()]
    except InputError:
        return info  # the field only sounds like ids
    if len(counts) < 2:
        return info
    if max(counts) < 0.9 * sum(counts):
        raise InputError(
            f"this is a plot: its field '{name}' names {len(counts):,} trees. Add --tree-field {name} to "
            f"model each, --where {name}=ID to model one, or --points scan if all are parts of one tree."
        )
    return info.warned(
        f"{counted(sum(counts) - max(counts), 'point')} of other trees, by the field '{name}', were taken "
        f"for part of this one. To part them, add --tree-field {name}."
    )


def _rows_by_tree(points: Points, name: str, selection: Selection) -> tuple[dict[str, Ints], int]:
    """The rows of each tree in order of id, and how many points were left out for having the id 0."""
    ids = points[name]
    known = _has_id(ids, selection.cloud.no_data.get(name))
    values = np.unique(ids[known])
    if len(values) > _MOST_TREES or (values.dtype.kind == "f" and (values % 1).any()):
        raise InputError(
            f"the field '{name}' holds measurements ({listing(values, 3)}), not ids. Name another field."
        )
    trees = grouped(ids, known)
    if "0" in trees and _is_background(selection.placed(points.xyz), trees):
        return trees, len(trees.pop("0"))
    return trees, 0


def _has_id(ids: NDArray[Any], no_data: float | None) -> Mask:
    if ids.dtype.kind not in "fiub":
        return ~np.isin(np.strings.lower(ids.astype(str)), [*MISSING, "-1"])
    with np.errstate(invalid="ignore", over="ignore"):
        known: Mask = (ids >= 0) & (ids < 1e18) & ~np.isin(ids, _NO_DATA)
        return known if no_data is None else known & (ids != no_data)


def _is_background(xyz: Floats, trees: dict[str, Ints]) -> bool:
    """Some tools count trees from 0, and others give 0 to the ground and all else that is no tree."""
    others = np.array(
        [xyz[rows[:: len(rows) // 1000 + 1]].mean(axis=0) for label, rows in trees.items() if label != "0"]
    )
    if not len(others):
        return False
    own = xyz[trees["0"]]
    low, high = own.min(axis=0), own.max(axis=0)
    covered = ((others >= low) & (others <= high))[:, :2].all(axis=1)
    is_wide = (high - low)[:2].max() > 2 * (high - low)[2]
    return bool(covered.any() if is_wide else covered.mean() >= 0.75 and covered.sum() > 2)
