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

from .._axes import Axis, Unit
from .._errors import InputError, QsmWarning, UsageError, blaming, listing
from .._files._outputs import whole_file
from .._options import option
from .._types import STATISTICS, Floats, Ints, Mask, StrPath
from ..clouds._cloud import PAINTED_FIELDS, CloudOptions, Painted, Points
from ..clouds._selection import Selection, grouped, name_of
from ..core._statistics import EdgeShapes, Loads
from ..tree import Tree
from ._paint_ply import write_painted_ply
from ._scene import ColorOptions, to_rgb

_REACH = 0.02  # as a share of the tree's size


@dataclass(frozen=True, kw_only=True)
class PaintOptions(ColorOptions):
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


def paint_scan(trees: Tree | Iterable[Tree], scan: Any, path: StrPath, **options: Any) -> Path:
    """Write a scan with each point's A, alpha, M, mu and distance from the wood as fields, and in color.

    A tree that was read from this scan remembers its `units`, `up`, `where` and its id in `tree_field`.

    Args:
        trees: one tree, or the trees of a plot.
        scan: a file, an (n, 3) array, a laspy LasData or an Open3D PointCloud.
        path: ends in .las, .laz or .ply. The points stay in the scan's own coordinates.
        options: `statistic`, `ramp`, `range`, `max_distance`, `only_kept`, `units`, `up`, `where` and
            `tree_field`.
    """
    chosen, target = _PaintScanOptions.of(**options), Path(path)
    if target.suffix.lower() not in (".las", ".laz", ".ply"):
        raise UsageError(f"{target}: the name of a painted scan must end in .las, .laz or .ply.")
    trees = [trees] if isinstance(trees, Tree) else list(trees)
    if not trees:
        raise UsageError(f"{target}: there is no tree to paint the scan with.")

    write_painted(trees, scan, target, chosen)
    return target


def write_painted(trees: Sequence[Tree], scan: Any, target: Path, options: _PaintScanOptions) -> None:
    origins = [origin for tree in trees if (origin := tree.info.origin) and origin.path == _real_path(scan)]
    given = {name: getattr(options, name) for name in ("units", "up", "where", "tree_field")}
    inputs = [*([scan] if isinstance(scan, str | os.PathLike) else []), *{tree.info.source for tree in trees}]
    with blaming(name_of(scan)), whole_file(target, inputs) as partial:
        selection = Selection.of(
            scan,
            CloudOptions(**origins[0].options) if len(origins) == len(trees) else None,
            **{name: value for name, value in given.items() if value is not None},
        )
        runs = _painted(trees, selection, options)
        if target.suffix.lower() == ".ply":
            write_painted_ply(partial, selection, runs, options)
        else:
            from ._paint_las import write_painted_las

            write_painted_las(partial, selection, runs)


def _real_path(scan: Any) -> str | None:
    return os.path.realpath(scan) if isinstance(scan, str | os.PathLike) else None


def _painted(trees: Sequence[Tree], selection: Selection, options: _PaintScanOptions) -> Iterator[Painted]:
    by_id = defaultdict(list)
    for tree in trees:
        by_id[_id_of(tree) if selection.tree_field else ""].append(tree)
    woods = {label: Wood(own, options.max_distance) for label, own in by_id.items()}
    least, unused = np.inf, dict.fromkeys(woods)
    for points, selected in selection.chunks(selection.cloud.names):
        values = np.full((len(PAINTED_FIELDS), len(selected)), np.nan)
        kept = np.zeros(len(selected), dtype=bool)
        for label, rows in _rows_by_id(points, selected, selection.tree_field):
            if label in woods:
                values[:, rows], kept[rows] = woods[label].values_at(selection.placed(points.xyz[rows])), True
                if not np.isnan(values[0, rows]).all():
                    unused.pop(label, None)
        least = np.fmin.reduce(values[-1], initial=least)
        if options.only_kept:
            points, values = points.keep(kept), values[:, kept]
        if len(points.xyz):
            with np.errstate(over="ignore"):
                fields = dict(zip(PAINTED_FIELDS, values.astype(np.float32), strict=True))
            yield Painted(points, fields, to_rgb(values[STATISTICS.index(options.statistic)], options))
    if len(unused) == len(woods):
        raise _nothing_painted(least, selection, list(woods))
    if unused:
        names = listing([tree.info.tree_id for label in unused for tree in by_id[label]])
        warnings.warn(
            f"No point with its id lies on {names}. Check the tree field.", QsmWarning, stacklevel=2
        )


def _id_of(tree: Tree) -> str:
    """A tree's id in the tree field: as it was read from there, or else the number that ends its name."""
    origin, number = tree.info.origin, re.search(r"\d{1,18}$", tree.info.tree_id)
    if origin and origin.tree is not None:
        return origin.tree
    return str(int(number[0])) if number else tree.info.tree_id


def _rows_by_id(points: Points, selected: Mask, field: str | None) -> Iterator[tuple[str, Ints]]:
    if field is None:
        yield "", np.flatnonzero(selected)
    else:
        yield from grouped(points[field], selected & (points[field] == points[field])).items()


def _nothing_painted(least: float, selection: Selection, ids: list[str]) -> InputError:
    if np.isfinite(least):
        return InputError(
            f"none of its points lies on the wood; the nearest is {least:,.3g} m away. Check that the trees "
            "were made from this scan and not moved, and give its units and up axis."
        )
    if selection.tree_field:
        return InputError(
            f"no selected point has the trees' ids ({listing(ids)}) in the field '{selection.tree_field}'. "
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
        self._tree = trees[0] if len(trees) == 1 else _linked(trees)

    def values_at(self, xyz: Floats) -> Floats:
        """The painted fields (5 × n). Beyond reach, all but the distance are NaN."""
        from ..core._nearest import nearest_edges  # loads Numba

        edge, back, distance = nearest_edges(self._tree, xyz)
        near = np.flatnonzero(distance <= self._reach[edge])
        values = np.full((len(PAINTED_FIELDS), len(xyz)), np.nan)
        values[:-1, near], values[-1] = self._shapes.at(edge[near], back[near]), distance
        return values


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
