"""TreeQSM's cylinders and their ids, and the text files that list them."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._files._layout import Layout
from ..._files._roles import plain_names, xyz_roles
from ..._files._source import Source
from ..._files._text_table import layout_of, read_columns
from ..._info import Info
from ..._remarks import Grave, Minor
from ..._types import Columns, Floats, Ints
from ...tree import Tree
from .._builders import ends_along_axes, tree_from_cylinders
from .._forest import Hierarchy, Places, labels, rows_of
from .._geometry import Cylinders
from .._reader import Model, ModelOptions, Reader
from ..tables._dialects import DIALECTS

LABELS = ("branch", "branch_order", "position")
_NAMES = ["radius", "length", *xyz_roles("start_"), *xyz_roles("axis_"), "parent", "extension"]
_STOCK_HEADER = ["radius", "length", "startpoint", "axisdirection", "parent", "extension"]
_MADE_UP_NAME = re.compile(r"(v|var|x|unnamed)?\d+|x|index")
_STOCK_NAMES = 13
_MOST_COLUMNS_BEFORE = 6


def looks_like_cylinders(matrix: Floats) -> bool:
    """Whether most rows begin as TreeQSM's do: radius, length, start, a unit axis, parent and extension."""
    rows = np.where(np.abs(matrix[:100]) < 1e15, matrix[:100], np.nan)
    if rows.shape[1] < 10:
        return False
    is_unit = np.abs(np.linalg.norm(rows[:, 5:8], axis=1) - 1) < 0.02
    in_a_run = rows[:, 9] - rows[:, 8] == 2
    fits = (
        (is_unit | in_a_run)
        & (rows[:, :2] >= 0).all(axis=1)
        & (rows[:, 8:10] == np.floor(rows[:, 8:10])).all(axis=1)
    )
    # Points with normals and colors pass so far, but their "parents" would repeat or equal the "extensions".
    are_links = 2 * len(np.unique(rows[:, 8])) > len(rows) > 2 * np.sum(rows[:, 8] == rows[:, 9])
    return bool(2 * fits.sum() > len(rows) and (are_links or (len(rows) < 10 and rows[0, 8] <= 0)))


def fields_of_matrix(matrix: Floats) -> Columns:
    """TreeQSM's columns by position. Branch and order stand in one of two places."""
    fields = {"radius": matrix[:, 0], "length": matrix[:, 1], "start": matrix[:, 2:5], "axis": matrix[:, 5:8]}
    fields |= {"parent": matrix[:, 8], "extension": matrix[:, 9]}
    for at in (10, 12):
        labelled = matrix[:, at : at + 3]
        if labelled.shape[1] == 3 and (labelled == np.floor(labelled)).all() and labelled[:, 2].min() >= 1:
            added = 10 if at == 12 else 15 if matrix.shape[1] > 15 else 13
            fields |= {"added": matrix[:, added]} if added < matrix.shape[1] else {}
            return fields | dict(zip(LABELS, labelled.T, strict=True))
    return fields


def treeqsm_tree(fields: Columns, places: Places, options: ModelOptions, info: Info) -> Tree:
    """`fields` has radius, parent, start, and either end or axis and length. It may have extension, density,
    row_name, branch, branch_order and position."""
    if "extension" in fields and _are_one_short(fields["extension"], fields["parent"]):
        fields = fields | {"extension": fields["extension"] + (fields["extension"] > 0)}
    ids, info = row_ids(fields, places, info)
    if options.columns and info.format not in DIALECTS:
        info = info.warned(Minor("This format's columns are fixed, so --columns is not used."))
    hierarchy = Hierarchy.of(ids, fields["parent"], places)
    extension = usable_extension(fields.get("extension"), hierarchy)
    end, length = fields.get("end"), None
    if end is None:
        length = fields["length"]
        end, info = ends_along_axes(fields["start"], fields["axis"], length, places, info)
    if extension is not None and (
        lost := np.sum((fields["extension"] > 0) & ~np.isin(fields["extension"], ids))
    ):
        info = info.warned(
            Grave(f"The model seems cut off or pruned: {lost} of its branches continue in missing rows.")
        )
    if ids is fields.get("extension"):
        extension = extension_along_branches(fields.get("branch"), hierarchy)
        info = info.repaired("overwritten extensions taken from the order of rows", "branch" not in fields)
    cylinders = Cylinders(
        start=fields["start"],
        end=end,
        radius=fields.get("radius"),
        length=length,
        density=fields.get("density"),
        hierarchy=hierarchy,
        extension=extension,
        attributes=labels(
            branch=fields.get("branch"), branch_order=fields.get("branch_order"), _added=fields.get("added")
        ),
        first_is_root=bool(ids[0] == ids.min()),
    )
    return tree_from_cylinders(cylinders, options, info)


def usable_extension(extension: Floats | None, hierarchy: Hierarchy) -> Ints | None:
    """Each cylinder's extension as a row, if the column really names children."""
    if extension is None or hierarchy.ids.dtype.kind == "U":
        return None
    rows = np.where(extension > 0, rows_of(extension, hierarchy.ids), -1)
    is_child = (rows >= 0) & (hierarchy.parent[rows] == np.arange(len(rows)))
    return np.where(is_child, rows, -1) if 2 * is_child.sum() > (rows >= 0).sum() else None


def extension_along_branches(branch: NDArray[Any] | None, hierarchy: Hierarchy) -> Ints:
    """Where rTwig has overwritten the extensions: the child on the same branch, or with the next id."""
    child = np.flatnonzero(hierarchy.parent >= 0)
    above = hierarchy.parent[child]
    goes_on = (
        hierarchy.ids[child] == hierarchy.ids[above] + 1 if branch is None else branch[child] == branch[above]
    )
    extension = np.full(len(hierarchy.parent), -1)
    extension[above[goes_on][::-1]] = child[goes_on][::-1]
    return extension


def _are_one_short(extension: Floats, parent: Floats) -> bool:
    """rTwig's import of version 2.0 takes 1 from each extension, which then names the cylinder itself."""
    going_on = np.count_nonzero(extension > 0)
    follow_parent = np.count_nonzero(extension == parent + 1)
    if not follow_parent or going_on == len(parent) or counts_from_zero(parent):
        return False
    own_number = np.count_nonzero(extension == np.arange(1, len(parent) + 1))
    return bool(2 * follow_parent > going_on or own_number == going_on)


def counts_from_zero(parent: Floats) -> bool:
    return bool((parent == -1).any())


def row_ids(fields: Columns, places: Places, info: Info) -> tuple[Floats, Info]:
    """Each row's id. That is its row number, unless the extensions show that rows were moved or deleted."""
    parent, extension = fields["parent"], fields.get("extension")
    numbers = np.arange(len(parent), dtype=np.float64) + (0 if counts_from_zero(parent) else 1)
    if extension is None or not len(parent):
        return numbers, info
    if _holds_own_ids(extension, parent):
        return extension, info
    astray = _astray(numbers, parent, extension)
    if not astray.size and not ((parent > numbers[-1]) | (parent == numbers)).any():
        return numbers, info
    candidates = [
        ids
        for ids in (numbers, *_earlier_numbers(fields, numbers))
        if len(np.unique(ids)) == len(ids) and not _astray(ids, parent, extension).size
    ]
    if candidates:
        ids = max(candidates, key=lambda ids: np.isin(extension[extension > 0], ids).sum())
        return ids, info.repaired("moved rows renumbered", int(np.sum(ids != numbers)))
    checkable = np.count_nonzero((extension[astray[0] :] > 0) & (extension[astray[0] :] <= numbers[-1]))
    if 2 * len(astray) > checkable:
        raise InputError(
            f"from {places(astray[:1])} on, parents and extensions disagree. In this format a cylinder's id "
            "is its row number, so rows must not be deleted, repeated or sorted. Use the original file."
        )
    return numbers, info.repaired("extensions that are not children ignored", len(astray))


def _holds_own_ids(extension: Floats, parent: Floats) -> bool:
    """rTwig overwrites the extensions so. True ones are 0 at the tips, and never name the first cylinder."""
    if counts_from_zero(parent) or not (extension > 0).all():
        return False
    return bool((extension == 1).any() or not ((parent == 0).any() or np.median(extension - parent) == 2))


def _astray(ids: Floats, parent: Floats, extension: Floats) -> Ints:
    """The rows whose extension does not name them as its parent or, if it is missing, skips another id."""
    rows = np.where(extension > 0, rows_of(extension, ids), -1)
    skips_another = (extension == parent + 2) & (ids != parent + 1)
    return np.flatnonzero(np.where(rows >= 0, parent[rows] != ids, skips_another))


def _earlier_numbers(fields: Columns, numbers: Floats) -> Iterator[Floats]:
    if "row_name" in fields and fields["row_name"].dtype.kind == "f":
        yield from (fields["row_name"] + shift for shift in (0, 1, -1))
    if "position" in fields and np.isfinite([fields[name] for name in ("parent", "extension")]).all():
        yield _numbers_along_branches(fields, numbers)


def _numbers_along_branches(fields: Columns, numbers: Floats) -> Floats:
    """A branch is numbered without a break, so a cylinder's extension, or its parent, tells its number."""
    parent, extension = fields["parent"], fields["extension"]
    ids = np.where(extension > 0, extension - 1, parent + 1)
    is_lone = (extension <= 0) & (fields["position"] <= 1)  # a branch of one cylinder, which tells nothing
    lone, known = np.flatnonzero(is_lone), np.flatnonzero(~is_lone)
    free = np.setdiff1d(numbers, ids[known])
    in_longer_branches = np.append(extension[extension > 0], parent[fields["position"] > 1])
    if len(free) == len(lone) and not np.isin(free, in_longer_branches).any():
        ids[_in_order_of(free, lone, fields)] = free
        return ids
    # Rows were deleted. Where none is missing around a lone one, it is numbered on; else it gets a new id.
    new = max(ids.max(), extension.max()) + 1 + np.arange(len(lone))
    shifts, after = np.pad((ids - numbers)[known], 1, constant_values=np.nan), np.searchsorted(known, lone)
    is_between = (shifts[after] == shifts[after + 1]) & (np.diff(ids[known]) > 0).all()
    ids[lone] = np.where(is_between, numbers[lone] + shifts[after], new)
    return ids


def _in_order_of(free: Floats, lone: Ints, fields: Columns) -> Ints:
    """Which row takes each free number. That matters only if it has a child, which then starts beside it."""
    parent, start = fields["parent"], fields["start"]
    order = fields.get("branch_order")
    rows = np.full(len(free), -1)
    for at in np.flatnonzero(np.isin(free, parent)):
        child = np.argmax(parent == free[at])
        other_order = np.zeros(len(lone)) if order is None else order[lone] != order[child] - 1
        distance = np.linalg.norm(start[lone] - start[child], axis=1)
        best = np.lexsort((distance, other_order, parent[lone] >= free[at]))[0]
        rows[at], lone = lone[best], np.delete(lone, best)
    rows[rows < 0] = lone
    return rows


_NAMES += [f"column {number}" for number in range(11, 17)]


def _radius_column(layout: Layout | None) -> int | None:
    """Where TreeQSM's columns begin: first, or after row names and the like. None for any other table."""
    if layout is None or layout.width < 10:
        return None
    names = [name for name in plain_names(layout.header) if name]
    stock = any(names[at : at + 6] == _STOCK_HEADER for at in range(_MOST_COLUMNS_BEFORE + 1))
    if not stock and not all(map(_MADE_UP_NAME.fullmatch, names)):
        return None
    starts = range(_MOST_COLUMNS_BEFORE + 1 if stock else 3)
    fitting = (first for first in starts if looks_like_cylinders(layout.numbers[:, first:]))
    return next(fitting, 0 if stock else None)


def _is_pytlidar(source: Source) -> bool:
    first = _radius_column(source._layout)
    return first is not None and counts_from_zero(layout_of(source).numbers[:, first + 8])


def _read(source: Source, options: ModelOptions) -> list[Model]:
    layout = layout_of(source)
    first = _radius_column(layout) or 0
    width = layout.width - first
    if width < 10:
        raise InputError(f"TreeQSM text has at least 10 columns, but this has {width}. Leave out --format.")
    if width == _STOCK_NAMES == len(layout.header) and not looks_like_cylinders(layout.numbers[:, first:]):
        raise InputError(
            f"it has {width} of TreeQSM's 17 columns, under the wrong names. pandas takes the first four, "
            "which have the radius, for an index, and may have dropped them. Use the original file."
        )
    wanted = {name: first + at for at, name in enumerate(_NAMES[:width])}
    if first and not layout.holds_text(first - 1):
        wanted["row_name"] = first - 1
    columns, lines = read_columns(source, wanted, decimal=options.decimal)
    fields = fields_of_matrix(np.array([columns.pop(name) for name in _NAMES[:width]]).T)
    if "row_name" in columns:
        fields["row_name"] = columns["row_name"]
    info = Info(format="pytlidar" if counts_from_zero(fields["parent"]) else "treeqsm_text")
    return [Model(partial(treeqsm_tree, fields, Places("line", lines), options, info))]


READERS = (
    Reader("pytlidar", "PyTLidar's cylinder_*.txt", _is_pytlidar, _read),
    Reader(
        "treeqsm_text",
        "TreeQSM's cylinder_*.txt and cyl_data_*.txt",
        lambda source: _radius_column(source._layout) is not None,
        _read,
    ),
)
