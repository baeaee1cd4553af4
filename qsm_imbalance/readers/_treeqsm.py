"""What TreeQSM's layouts and look-alikes share: cylinders along axes, numbered by their rows."""

import numpy as np

from .._errors import InputError
from .._info import Info
from .._types import Columns, Floats, Ints
from ..tree import Tree
from ._cylinders import Cylinders, ends_along_axes, tree_from_cylinders
from ._dialects import DIALECTS
from ._forest import labels
from ._hierarchy import Hierarchy, Places, rows_of
from ._options import ReadOptions

LABELS = ("branch", "branch_order", "position")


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
            return fields | dict(zip(LABELS, labelled.T, strict=True))
    return fields


def treeqsm_tree(fields: Columns, places: Places, options: ReadOptions, info: Info) -> Tree:
    """`fields` has radius, parent, start, and either end or axis and length. It may have extension, density,
    row_name, branch, branch_order and position."""
    ids, info = _row_ids(fields, places, info)
    if options.columns and info.format not in DIALECTS:
        info = info.warned("This format's columns are fixed, so --columns is not used.")
    hierarchy = Hierarchy.of(ids, fields["parent"], places)
    extension = usable_extension(fields.get("extension"), hierarchy)
    end, length = fields.get("end"), None
    if end is None:
        length = fields["length"]
        end, info = ends_along_axes(fields["start"], fields["axis"], length, places, info)
    if extension is not None and (lost := np.count_nonzero(fields["extension"] > ids.max())):
        info = info.warned(f"The model seems cut off: {lost} of its branches continue past the last row.")
    cylinders = Cylinders(
        start=fields["start"],
        end=end,
        radius=fields.get("radius"),
        length=length,
        density=fields.get("density"),
        hierarchy=hierarchy,
        extension=extension,
        attributes=labels(branch=fields.get("branch"), branch_order=fields.get("branch_order")),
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


def counts_from_zero(parent: Floats) -> bool:
    return bool((parent == -1).any())


def _row_ids(fields: Columns, places: Places, info: Info) -> tuple[Floats, Info]:
    """Each row's id. That is its row number, unless the extensions show that rows were moved or deleted."""
    parent, extension = fields["parent"], fields.get("extension")
    first = 0 if counts_from_zero(parent) else 1
    numbers = np.arange(len(parent), dtype=np.float64) + first
    if extension is None or not len(parent):
        return fields.get("row_name", numbers), info
    if _holds_own_ids(extension, parent):
        return extension, info
    astray = _astray(numbers, parent, extension)
    if not astray.size:
        return numbers, info
    candidates = [fields["row_name"] + shift for shift in (0, 1, -1) if "row_name" in fields]
    if "position" in fields and "branch" in fields:
        candidates.append(np.argsort(np.lexsort((fields["position"], fields["branch"]))) + float(first))
    for ids in candidates:
        if not _astray(ids, parent, extension).size:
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
    return bool((extension == 1).any() or not (parent == 0).any())


def _astray(ids: Floats, parent: Floats, extension: Floats) -> Ints:
    """The rows whose extension is in the file, but does not name them as its parent."""
    rows = np.where(extension > 0, rows_of(extension, ids), -1)
    return np.flatnonzero((rows >= 0) & (parent[rows] != ids))
