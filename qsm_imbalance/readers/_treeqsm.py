"""What TreeQSM's layouts and look-alikes share: cylinders along axes, numbered by their rows."""

import numpy as np

from .._info import Info
from .._types import Columns, Floats, Ints
from ..tree import Tree
from ._cylinders import Cylinders, ends_along_axes, tree_from_cylinders
from ._dialects import DIALECTS
from ._forest import labels
from ._hierarchy import Hierarchy, Places, rows_of
from ._options import ReadOptions
from ._treeqsm_ids import row_ids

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
    ids, info = row_ids(fields, places, info)
    if options.columns and info.format not in DIALECTS:
        info = info.warned("This format's columns are fixed, so --columns is not used.")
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
            f"The model seems cut off or pruned: {lost} of its branches continue in missing rows."
        )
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
