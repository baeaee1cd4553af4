"""Tree ids: which field holds them, and which points each one names."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, counted, listing
from .._files._layout import MISSING
from .._info import Info, Origin
from .._remarks import Grave, Note
from .._types import Floats, Ints, Mask
from ..clouds._cloud import likely_tree_field as likely_tree_field
from ..clouds._selection import grouped
from ..scan import TREE_ID, Scan, ground_of
from ._options import PlotOptions

POINTS = "points"
"""In `Info.of_trees`, how many points a tree had when it was measured."""
_MOST_TREES = 100_000
_NO_DATA = (2**16 - 1, 2**31 - 1, 2**32 - 1, 2**63 - 1, 2**64 - 1)
_NO_DATA_FLOATS = (np.finfo(np.float32).max, np.finfo(np.float64).max, np.finfo(np.float64).tiny)
_FEWEST_POINTS = 50
_EXACT_IN_FLOAT32 = 2**24
_ONE_TREE = 0.9  # of the points; the other ids are then scraps of its neighbors
_AGAIN = "Correct the ids, or make them again with --relabel trees."
_LOOK = "Look at the output of segment."
DOUBTS = {
    "scan_cut_crown": "The edge of the scan cuts the crown, which gives a false lean. To keep only the stems "
    "in the plot's core, add --within X,Y,RADIUS.",
    "aloft": f"The tree starts in the air, {{:g}} m up, so its ids seem to leave out its foot. {_AGAIN}",
    "topped": f"Another id starts on top of this one, so the ids seem to split a tree. {_AGAIN}",
    "loose": f"The crown goes on in points of no tree, so its ids seem to cut it. {_AGAIN}",
    "copy": "The wood shows twice, about {:g} cm apart, as when stations or passes are out of register. "
    "Improve the registration, or keep one of them with --where.",
    "sleeve": "The foot of the stem is in something much thicker, such as ivy or a guard, which may be taken "
    f"for wood. {_LOOK}",
    "pole": f"This is as straight, plumb and bare as a post, and may be no tree. {_LOOK}",
    "built": "The tree touches something built, such as a wall, a stake or a wire, so it may have lost or "
    f"gained a limb there. {_LOOK}",
}
"""The warning for each measure in `Info.of_trees` that is a flaw. All but the first are no columns."""
ALONE = Note("The scan is of one tree, and of other things that were left out. To see which, run segment.")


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
    if ALONE in info.notes and len(trees) == 1:  # it keeps the file's name, and its ground
        ((label, rows),) = trees.items()
        return {None: _alone(scan.subset(np.union1d(rows, np.flatnonzero(ground_of(scan)))), label, None)}
    if name not in scan.added:
        info = info.repaired("points of id 0 left out as no tree", rows_by_tree(scan, name)[1])
    if scan[name].dtype == np.float32 and any(_EXACT_IN_FLOAT32 < float(str(id_)) < 1e15 for id_ in trees):
        info = info.warned(
            f"The ids in '{name}' are too large for its type, float32, so trees may have run together. "
            "Number them from 1 before saving them so."
        )
    return {
        label: _alone(replace(scan, info=info).subset(rows), label, label) for label, rows in trees.items()
    }


def as_one_tree(scan: Scan, options: PlotOptions) -> Scan:
    """Points that are to be fitted as one tree. If their ids name just one, only that, as from its plot."""
    if (name := id_field(scan, options)) in scan.fields and len(_points_by_tree(scan, str(name))) == 1:
        return next(iter(split_plot(replace(scan, info=replace(scan.info, tree_field=name))).values()))
    return replace(scan, info=replace(scan.info, tree_field=None, of_trees={}))


def with_measures(info: Info, measures: Mapping[str, float]) -> Info:
    """With one tree's entry of `Info.of_trees` as its columns and warnings."""
    hidden = {POINTS, *DOUBTS} - {"scan_cut_crown"}
    info = info.measured(**{name: value for name, value in measures.items() if name not in hidden})
    return info.warned(
        *(Grave(text.format(measures[name])) for name, text in DOUBTS.items() if measures.get(name))
    )


def _alone(tree: Scan, label: str | None, name: str | None) -> Scan:
    info = with_measures(tree.info, tree.info.of_trees.get(str(label), {}))
    origin = replace(info.origin or Origin(None, {}), tree=name)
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
    known = _has_id(ids)
    values, counts = np.unique(ids[known], return_counts=True)
    if len(values) > _MOST_TREES or _are_measurements(name, values, counts):
        raise InputError(
            f"the field '{name}' holds measurements ({listing(values, 3)}), not ids. Name another field."
        )
    trees = grouped(ids, known)
    if "0" in trees and (is_ours or _has_the_ground(scan, trees["0"]) or _is_background(scan.xyz, trees)):
        return trees, len(trees.pop("0"))
    return trees, 0


def _are_measurements(name: str, values: NDArray[Any], counts: Ints) -> bool:
    """Ids with fractions, such as lidR's GPS times, each name many points and come in no regular steps."""
    if values.dtype.kind == "U":  # 0.250 stays text, as the tag 1.10 must
        with suppress(ValueError):
            values = np.sort(values.astype(float))
    if values.dtype.kind != "f" or not (values % 1).any():
        return False
    if counts[counts >= _FEWEST_POINTS].sum() < counts.sum() / 2:
        return True
    with np.errstate(all="ignore"):
        steps = np.diff(values)
        is_regular = len(values) > 10 and np.median(steps) < 1.5 * steps.min()
    return bool(is_regular) and not likely_tree_field([name])


def _has_id(ids: NDArray[Any]) -> Mask:
    if ids.dtype.kind not in "fiub":
        return ~np.isin(np.strings.lower(ids.astype(str)), [*MISSING, "-1", *map(str, _NO_DATA)])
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
        return known


def _has_the_ground(scan: Scan, rows: Ints) -> bool:
    ground = ground_of(scan)
    return len(rows) < len(scan) and bool(ground[rows].sum() > max(len(rows) / 2, 0.9 * ground.sum()))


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
