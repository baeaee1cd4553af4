"""The trees of a segmented plot."""

import pickle
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, listing
from .._files._layout import MISSING
from .._files._roles import field_key
from .._info import Origin
from .._types import Floats, Ints, Mask
from ..clouds._cloud import Cloud, Points
from ..clouds._selection import grouped
from ..scan import Scan

_MOST_TREES = 100_000
_ID_NAMES = (
    *("treeid", "tree", "treeno", "treenumber", "instance", "instanceid", "predinstance", "instancepred"),
    *("finalsegs", "idtree", "treenr", "treenum", "treeindex", "treelabel", "treeinstance", "instancelabel"),
    *("instancepreds", "predinstanceid", "predtreeid", "itc", "itcid", "crownid"),
)
_NO_DATA = (2**16 - 1, 2**31 - 1, 2**32 - 1, 2**63 - 1, 2**64 - 1)
_NO_DATA_FLOATS = (np.finfo(np.float32).max, np.finfo(np.float64).max, np.finfo(np.float64).tiny)
_FEWEST_POINTS = 50
_EXACT_IN_FLOAT32 = 2**24


def likely_tree_field(names: Sequence[str]) -> str | None:
    return next((name for usual in _ID_NAMES for name in names if field_key(name) == usual), None)


def split_plot(scan: Scan, name: str | None) -> dict[str | None, Scan]:
    """Each tree's points by its id in the field `name`, or all of them under None."""
    if name is None:
        return {None: scan}
    rows, background = rows_by_tree(scan, name)
    if not rows:
        raise InputError(f"no point has a tree's id in the field '{name}'. Name another --tree-field.")
    info = scan.info.repaired("points of id 0 left out as no tree", background * (name not in scan.added))
    if scan[name].dtype == np.float32 and any(_EXACT_IN_FLOAT32 < float(label) < 1e15 for label in rows):
        info = info.warned(
            f"The ids in '{name}' are too large for its type, float32, so trees may have run together. "
            "Number them from 1 before saving them so."
        )
    origin = info.origin or Origin(None, {})
    return {
        label: replace(scan.subset(own), info=replace(info, origin=replace(origin, tree=label)))
        for label, own in rows.items()
    }


def rows_by_tree(scan: Scan, name: str) -> tuple[dict[str, Ints], int]:
    """The rows of each tree in order of id, and how many points were left out for having the id 0."""
    ids, is_ours = scan[name], name in scan.added
    known = _has_id(ids, scan.info.origin.no_data.get(name) if scan.info.origin and not is_ours else None)
    values, counts = np.unique(ids[known], return_counts=True)
    if len(values) > _MOST_TREES or _are_measurements(name, values, counts):
        raise InputError(
            f"the field '{name}' holds measurements ({listing(values, 3)}), not ids. Name another field."
        )
    trees = grouped(ids, known)
    if "0" in trees and (is_ours or _is_background(scan.xyz, trees)):
        return trees, len(trees.pop("0"))
    return trees, 0


def _are_measurements(name: str, values: NDArray[Any], counts: Ints) -> bool:
    """Ids with fractions, such as lidR's GPS times, each name many points and come in no regular steps."""
    if values.dtype.kind != "f" or not (values % 1).any():
        return False
    if counts[counts >= _FEWEST_POINTS].sum() < counts.sum() / 2:
        return True
    with np.errstate(all="ignore"):
        steps = np.diff(values)
        is_regular = len(values) > 10 and np.median(steps) < 1.5 * steps.min()
    return bool(is_regular) and not likely_tree_field([name])


def _has_id(ids: NDArray[Any], no_data: float | None) -> Mask:
    if ids.dtype.kind not in "fiub":
        return ~np.isin(np.strings.lower(ids.astype(str)), [*MISSING, "-1"])
    with np.errstate(invalid="ignore", over="ignore"):
        if ids.dtype.kind == "f":
            # lidR packs a tree's position into the bits of a double, which can come out as any number.
            known: Mask = np.isfinite(ids) & ~((ids < 0) & (ids > -1e15) & (ids == np.floor(ids)))
            size = np.abs(ids)
            known &= ~np.isin(size, np.array([*_NO_DATA, *_NO_DATA_FLOATS], dtype=float))
            if len(np.unique(size[known & (size >= 1e18)])) == 1:  # such as 1e30, which stands for none
                known &= size < 1e18
        else:
            known = ids >= 0
            for value in _NO_DATA if ids.dtype.kind != "b" else ():
                known &= ids != value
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
