"""Tree ids: which field holds them, and which points each one names."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, counted, listing
from .._files._layout import MISSING
from .._files._roles import field_key
from .._info import Origin
from .._remarks import Grave
from .._types import Floats, Ints, Mask
from ..clouds._selection import grouped
from ..scan import TREE_ID, Scan, ground_of
from ._options import PlotOptions

POINTS = "points"
"""In `Info.of_trees`, how many points a tree had when it was measured."""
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
_ONE_TREE = 0.9  # of the points; the other ids are then scraps of its neighbors
_CUT = Grave(
    "The edge of the scan cuts the crown, which gives a false lean. To keep only the stems in the plot's "
    "core, add --within X,Y,RADIUS."
)


def likely_tree_field(names: Sequence[str]) -> str | None:
    return next((name for usual in _ID_NAMES for name in names if field_key(name) == usual), None)


def id_field(scan: Scan, options: PlotOptions) -> str | None:
    """The field that parts the scan into trees already, if there is one."""
    if name := options.tree_field or scan.info.tree_field or (TREE_ID if TREE_ID in scan.added else None):
        return name
    named = scan.info.origin.options.get("tree_field") if scan.info.origin else None
    if named in scan.fields:
        return str(named)
    name = likely_tree_field(list(scan.fields))
    if name is None or options.plot == "no" or (options.plot == "auto" and options.points != "auto"):
        return None
    counts = _points_by_tree(scan, name)
    if options.plot == "yes":
        return name if counts and counts[-1] < len(scan) else None
    return name if len(counts) > 1 and counts[-1] < _ONE_TREE * sum(counts) else None


def with_doubts_about_ids(scan: Scan) -> Scan | None:
    """With a warning, if by its own ids the scan is of one tree and some scraps of others."""
    name = likely_tree_field(list(scan.fields))
    if name is None or len(counts := _points_by_tree(scan, name)) < 2:
        return None
    doubt = (
        f"{counted(sum(counts[:-1]), 'point')} of other trees, by the field '{name}', were taken for part of "
        f"this one. To part them, add --tree-field {name}."
    )
    return replace(scan, info=scan.info.warned(doubt))


def _points_by_tree(scan: Scan, name: str) -> list[int]:
    try:
        return sorted(map(len, rows_by_tree(scan, name)[0].values()))
    except InputError:
        return []  # the field only sounds like ids


def tree_rows(scan: Scan) -> dict[str | None, Ints]:
    """The rows of each wanted tree of a labeled scan by its id, or of its one tree under None."""
    if scan.info.tree_field is None:
        return {None: np.arange(len(scan))}
    trees, wanted = rows_by_tree(scan, scan.info.tree_field)[0], scan.info.of_trees
    return {label: rows for label, rows in trees.items() if label in wanted or not wanted}


def split_plot(scan: Scan) -> dict[str | None, Scan]:
    """The points of each of `tree_rows`."""
    if (name := scan.info.tree_field) is None:
        return {None: scan}
    if not (trees := tree_rows(scan)):
        raise InputError(f"no point has a tree's id in the field '{name}'. Name another --tree-field.")
    info = scan.info
    if name not in scan.added:
        info = info.repaired("points of id 0 left out as no tree", rows_by_tree(scan, name)[1])
    if scan[name].dtype == np.float32 and any(_EXACT_IN_FLOAT32 < float(str(id_)) < 1e15 for id_ in trees):
        info = info.warned(
            f"The ids in '{name}' are too large for its type, float32, so trees may have run together. "
            "Number them from 1 before saving them so."
        )
    return {label: _alone(replace(scan, info=info).subset(rows), label) for label, rows in trees.items()}


def as_one_tree(scan: Scan, options: PlotOptions) -> Scan:
    """Points that are to be fitted as one tree. If their ids name just one, only that, as from its plot."""
    if (name := id_field(scan, options)) in scan.fields and len(_points_by_tree(scan, str(name))) == 1:
        return next(iter(split_plot(replace(scan, info=replace(scan.info, tree_field=name))).values()))
    return replace(scan, info=replace(scan.info, tree_field=None, of_trees={}))


def _alone(tree: Scan, label: str | None) -> Scan:
    measures = tree.info.of_trees.get(str(label), {})
    info = tree.info.measured(**{name: value for name, value in measures.items() if name != POINTS})
    if info.measures.get("scan_cut_crown"):
        info = info.warned(_CUT)
    origin = replace(info.origin or Origin(None, {}), tree=label)
    return replace(tree, info=replace(info, origin=origin, tree_field=None, of_trees={}))


def with_tree_numbers(scan: Scan) -> Scan:
    """A labeled scan with `treeID` as files hold it: whole numbers from 1, and 0 for all but wanted trees."""
    if scan.info.tree_field is None:
        return scan.with_field(TREE_ID, (~ground_of(scan)).astype(np.int32))
    trees, ids = {str(label): rows for label, rows in tree_rows(scan).items()}, np.zeros(len(scan), np.int32)
    are_usable = all(label.isdecimal() and label[0] != "0" and int(label) < 2**31 for label in trees)
    numbers = {label: label if are_usable else str(number) for number, label in enumerate(trees, 1)}
    for label, rows in trees.items():
        ids[rows] = int(numbers[label])
    info = scan.info.repaired("trees renumbered from 1", len(trees) * (not are_usable))
    if not are_usable and scan.info.tree_field != TREE_ID:  # their own ids still name them
        return replace(scan.with_field(TREE_ID, ids), info=info)
    of_trees = {numbers[label]: info.of_trees.get(label, {}) for label in trees}
    return replace(scan.with_field(TREE_ID, ids), info=replace(info, tree_field=TREE_ID, of_trees=of_trees))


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
