"""The trees of a segmented plot."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._clouds._cloud import plain
from ..._clouds._selection import grouped
from ..._errors import InputError, listing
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


def rows_by_tree(
    xyz: Floats, ids: NDArray[Any], name: str, no_data: float | None
) -> tuple[dict[str, Ints], int]:
    """The rows of each tree in order of id, and how many points were left out for having the id 0."""
    known = _has_id(ids, no_data)
    values = np.unique(ids[known])
    if len(values) > _MOST_TREES or (values.dtype.kind == "f" and (values % 1).any()):
        raise InputError(
            f"the field '{name}' holds measurements ({listing(values, 3)}), not ids. Name another field."
        )
    trees = grouped(ids, known)
    if "0" in trees and _is_background(xyz, trees):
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
    return bool(covered.mean() >= 0.8 and (is_wide or len(others) > 2))
