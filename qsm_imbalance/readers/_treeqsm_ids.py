"""TreeQSM's ids are row numbers. After rows were sorted or deleted, the other columns still tell them."""

from collections.abc import Iterator

import numpy as np

from .._errors import InputError
from .._info import Info
from .._types import Columns, Floats, Ints
from ._hierarchy import Places, rows_of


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
