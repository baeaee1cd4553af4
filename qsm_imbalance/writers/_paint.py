"""A scan written again, with the imbalance of the nearest wood at each point."""

import os
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._axes import Axis, Unit
from .._errors import InputError, QsmWarning, UsageError, blaming, listing
from .._files._outputs import whole_file
from .._options import option
from .._types import Columns, Floats, Ints, Mask, StrPath
from ..clouds._cloud import PAINTED_FIELDS, CloudOptions
from ..clouds._selection import Selection, grouped, name_of
from ..core._statistics import EdgeShapes, Loads
from ..scan import TREE_ID, Scan
from ..tree import Tree
from ._paint_labels import LEAF_COLOR, Labels, file_of, leaves, scan_writer, selection_of
from ._painting import Painting, Run
from ._scene import ColorOptions, ShiftOptions, to_rgb

_REACH = 0.02  # as a share of the tree's size


@dataclass(frozen=True, kw_only=True)
class PaintOptions(ShiftOptions, ColorOptions):
    max_distance: float | None = option(
        None,
        "Points farther from the wood, in meters, stay gray. By default 2% of the tree's size.",
        positive="max distance",
    )


@dataclass(frozen=True, kw_only=True)
class _PaintScanOptions(PaintOptions):
    only_kept: bool = option(False, "Write only the points that pass `where` and belong to the trees.")
    units: Unit | None = option(
        None, "The scan's unit of length. By default as when the trees were read from it."
    )
    up: Axis | None = option(None, "The scan's upward axis. By default as when the trees were read from it.")
    where: dict[str, str] | None = option(
        None, "Paint only the points whose field has one of these values. By default as when reading."
    )
    tree_field: str | None = option(
        None, "The field that names each point's tree. By default as when reading, or else the nearest tree."
    )


def paint_scan(
    trees: Tree | Iterable[Tree],
    scan: Any,
    path: StrPath,
    *,
    labels: Scan | Iterable[Scan] | Labels = (),
    **options: Any,
) -> Path:
    """Write a scan with each point's A, alpha, M, mu and distance from the wood as fields, and in color.

    A tree that was read from this scan remembers its `units`, `up`, `where` and its id in `tree_field`.
    Points with 0 in the field `wood` are pale green, and get only their distance.

    Args:
        trees: one tree, or the trees of a plot.
        scan: a file, a `Scan`, an (n, 3) array, a laspy LasData or an Open3D PointCloud.
        path: ends in .las, .laz, .ply or .bin. The points stay in the scan's own coordinates.
        labels: scans of the same file, to which steps have added `wood` or `treeID`.
        options: `statistic`, `ramp`, `range`, `max_distance`, `only_kept`, `units`, `up`, `where`,
            `tree_field`, and for a .bin `shift` and `shift_scale`.

    >>> scan = "sample_scans/scans/synthetic_scan.laz"
    >>> path = qi.paint_scan(qi.read(scan), scan, "painted.laz")
    """
    chosen, target = _PaintScanOptions.of(**options), Path(path)
    write = scan_writer(target)
    chosen.check_shift(target)
    trees = [trees] if isinstance(trees, Tree) else list(trees)
    if not trees:
        raise UsageError(f"{target}: there is no tree to paint the scan with.")
    file = file_of(scan) if isinstance(scan, Scan) else _real_path(scan)
    inputs = [*filter(None, [file]), *{tree.info.source for tree in trees}]
    with blaming(name_of(scan)), whole_file(target, inputs) as partial:
        selection = _selection(trees, scan, chosen)
        if isinstance(scan, Scan):
            known = Labels.of(scan)
        elif isinstance(labels, Labels):
            known = labels
        else:
            known = Labels([labels] if isinstance(labels, Scan) else list(labels))
        runs = _painted(trees, selection, known, chosen, only_held=isinstance(scan, Scan))
        write(partial, Painting(selection, runs, chosen, trees, chosen))
    return target


def _selection(trees: Sequence[Tree], scan: Any, options: _PaintScanOptions) -> Selection:
    given = {name: getattr(options, name) for name in ("units", "up", "where", "tree_field")}
    given = {name: value for name, value in given.items() if value is not None}
    if isinstance(scan, Scan):
        if given.get("tree_field") == TREE_ID and TREE_ID in scan.added:
            del given["tree_field"]  # the file does not have it
        return selection_of(scan, **given)
    origins = [origin for tree in trees if (origin := tree.info.origin) and origin.path == _real_path(scan)]
    if len(origins) == len(trees):
        return Selection.of(scan, CloudOptions(**origins[0].options), **given)
    return Selection.of(scan, **given).beside(trees[0].xyz)


def _real_path(scan: Any) -> str | None:
    return os.path.realpath(scan) if isinstance(scan, str | os.PathLike) else None


def _painted(
    trees: Sequence[Tree],
    selection: Selection,
    labels: Labels,
    options: _PaintScanOptions,
    *,
    only_held: bool,
) -> Iterator[Run]:
    are_split = all(tree.info.origin and tree.info.origin.tree for tree in trees)
    has_ids = (TREE_ID in labels or selection.is_segmented) and (are_split or options.tree_field)
    field = selection.tree_field or (TREE_ID if has_ids else None)
    by_id = defaultdict(list)
    for number, tree in enumerate(trees):
        by_id[_id_of(tree) if field else ""].append(number)
    woods = {label: Wood([trees[at] for at in own], options.max_distance) for label, own in by_id.items()}
    least, unused = np.inf, dict.fromkeys(woods)
    for points, selected, added, held in labels.chunks(selection):
        fields = {**points.fields, **added}
        values = np.full((len(PAINTED_FIELDS), len(selected)), np.nan)
        kept, owner = np.zeros(len(selected), dtype=bool), np.full(len(selected), -1)
        for written, rows in _rows_by_id(fields, selected & held if only_held else selected, field):
            label = written if written in woods else written.lstrip("0")
            if label in woods:
                values[:, rows], nearest = woods[label].values_at(selection.placed(points.xyz[rows]))
                kept[rows], owner[rows] = True, np.array(by_id[label])[nearest]
                if not np.isnan(values[0, rows]).all():
                    unused.pop(label, None)
        owner[np.isnan(values[0]) & (field is None)] = -1
        least = np.fmin.reduce(values[-1], initial=least)
        is_leaf = leaves(fields, (kept | (field is None)) & (held | ("wood" not in labels)))
        results, rgb = _colored(values, is_leaf, options)
        run = Run(points, results | added, rgb, owner)
        if kept.any() or not options.only_kept:
            yield run.keep(kept) if options.only_kept else run
    if len(unused) == len(woods):
        raise _nothing_painted(least, field, list(woods))
    if unused:
        names = listing([trees[at].info.tree_id for label in unused for at in by_id[label]])
        warnings.warn(
            f"No point with its id lies on {names}. Check the tree field.", QsmWarning, stacklevel=2
        )


def _colored(values: Floats, is_leaf: Mask, options: PaintOptions) -> tuple[Columns, NDArray[np.uint8]]:
    values[:-1, is_leaf] = np.nan
    fields = dict(zip(PAINTED_FIELDS, values, strict=True))
    rgb = to_rgb(fields[options.statistic], options)
    rgb[is_leaf] = LEAF_COLOR
    with np.errstate(over="ignore"):
        return {name: fields[name].astype(np.float32) for name in (options.statistic, *fields)}, rgb


def _id_of(tree: Tree) -> str:
    """A tree's id in the tree field: as it was read from there, or else the number that ends its name."""
    origin, number = tree.info.origin, re.search(r"\d{1,18}$", tree.info.tree_id)
    if origin and origin.tree is not None:
        return origin.tree
    return str(int(number[0])) if number else tree.info.tree_id


def _rows_by_id(fields: Columns, selected: Mask, field: str | None) -> Iterator[tuple[str, Ints]]:
    if field is None:
        yield "", np.flatnonzero(selected)
    else:
        yield from grouped(fields[field], selected & (fields[field] == fields[field])).items()


def _nothing_painted(least: float, field: str | None, ids: list[str]) -> InputError:
    if np.isfinite(least):
        return InputError(
            f"none of its points lies on the wood; the nearest is {least:,.3g} m away. Check that the trees "
            "were made from this scan and not moved, and give its units and up axis."
        )
    if field:
        return InputError(
            f"no selected point has the trees' ids ({listing(ids)}) in the field '{field}'. "
            "Leave out tree_field to paint each point by the nearest tree."
        )
    return InputError("it has no points to paint. Check the file, and `where`.")


class Wood:
    """The edges of one or more trees, searched as one."""

    def __init__(self, trees: Sequence[Tree], max_distance: float | None) -> None:
        shapes = [EdgeShapes.of(tree, Loads.of(tree)) for tree in trees]
        self._shapes = EdgeShapes(
            np.concatenate([shape.ahead for shape in shapes]),
            np.concatenate([shape.aside for shape in shapes]),
            np.concatenate([shape.growth for shape in shapes]),
        )
        self._reach = np.concatenate([_reach(tree, max_distance) for tree in trees])
        self._ends = np.cumsum([len(tree) for tree in trees])
        self._tree = trees[0] if len(trees) == 1 else _linked(trees)

    def values_at(self, xyz: Floats) -> tuple[Floats, Ints]:
        """The painted fields (5 × n), and the nearest tree. Beyond reach, all but the distance are NaN."""
        from ..core._nearest import nearest_edges  # loads Numba

        edge, back, distance = nearest_edges(self._tree, xyz)
        near = np.flatnonzero(distance <= self._reach[edge])
        values = np.full((len(PAINTED_FIELDS), len(xyz)), np.nan)
        values[:-1, near], values[-1] = self._shapes.at(edge[near], back[near]), distance
        return values, np.searchsorted(self._ends, edge, "right")


def _reach(tree: Tree, max_distance: float | None) -> Floats:
    if max_distance is not None:
        return np.full(len(tree), max_distance)
    # Without true radii the distance is measured from the axis, so the bark itself lies farther off.
    bark = np.zeros(len(tree)) if tree.info.has_volume else 4 * tree.radius
    reach: Floats = _REACH * np.ptp(tree.xyz, axis=0).max() + bark
    return reach


def _linked(trees: Sequence[Tree]) -> Tree:
    """One tree of all, with the nodes in order. Links, which no point takes values from, join the roots."""
    starts = np.cumsum([0, *map(len, trees[:-1])])
    parent = np.concatenate([tree.parent + start for tree, start in zip(trees, starts, strict=True)])
    link = np.concatenate([tree.link for tree in trees])
    roots = starts + [tree.root for tree in trees]
    parent[roots], link[roots] = roots[0], True
    parent[roots[0]] = -1
    radius = np.concatenate([tree.radius * tree.info.has_volume for tree in trees])
    return Tree(np.concatenate([tree.xyz for tree in trees]), parent, ~link, radius=radius, link=link)
