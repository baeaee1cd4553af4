"""Which of a scan's points take their values from which tree."""

import os
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._clouds._cloud import PAINTED_FIELDS, Points
from .._clouds._selection import Selection, blaming, grouped, origin_of
from .._errors import InputError, QsmWarning, listing
from .._types import STATISTICS, Ints, Mask
from ..tree import Tree
from ._colors import to_rgb
from ._files import whole_file
from ._paint import PaintOptions
from ._paint_fields import Painted
from ._paint_las import write_painted_las
from ._paint_ply import write_painted_ply
from ._paint_values import Wood


def write_painted(trees: Sequence[Tree], scan: Any, target: Path, options: PaintOptions) -> None:
    origins = [origin for origin in map(origin_of, trees) if origin and origin.is_in(scan)]
    given = {name: getattr(options, name) for name in ("units", "up", "where", "tree_field")}
    inputs = [*([scan] if isinstance(scan, str | os.PathLike) else []), *{tree.info.source for tree in trees}]
    with blaming(scan), whole_file(target, inputs) as partial:
        selection = Selection.of(
            scan,
            origins[0].options if len(origins) == len(trees) else None,
            **{name: value for name, value in given.items() if value is not None},
        )
        write = write_painted_ply if target.suffix.lower() == ".ply" else write_painted_las
        write(partial, selection, _painted(trees, selection, options), options)


def _painted(trees: Sequence[Tree], selection: Selection, options: PaintOptions) -> Iterator[Painted]:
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
    origin, number = origin_of(tree), re.search(r"\d{1,18}$", tree.info.tree_id)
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
