"""Tables of numbers that are no point clouds, although three of their columns could pass for one."""

import numpy as np

from ..._clouds._cloud import plain
from ..._clouds._text import TextCloud
from ..._errors import InputError
from ..._types import INDICES, Floats
from .._columns import plain_names
from .._reader import NotATreeError

# Tables that describe trees have few rows. Past this many, the file is taken for a scan unseen.
LONGEST_TABLE = 200_000
_LONGEST_FIELD_TABLE = 20_000
_FIELD_NAMES = frozenset(
    (
        *("dbh", "d130", "girth", "gbh", "treeheight", "crownarea", "basalarea", "agb"),
        *("species", "spp", "sp", "genus", "taxon", "tag", "plot", "plotid"),
    )
)
_MODELS = ("a table of nodes", "a table of cylinders")
_RESULT_NAMES = frozenset(map(plain, (*INDICES, "root_A", "alpha", "mu")))


def refuse_lookalike(cloud: TextCloud, rows: int) -> None:
    if rows > LONGEST_TABLE:
        return
    if kind := _by_numbers(*cloud.all_numbers()) if cloud.nameless else _by_names(cloud, rows):
        # A model that cannot be read must fail, also in a folder.
        refusal = InputError if kind.startswith(_MODELS) else NotATreeError
        raise refusal(
            f"this looks like {kind}, not a point cloud. If its rows are points after all, say which kind: "
            "--points scan or --points skeleton."
        )


def refuse_model_matrix(matrix: Floats) -> None:
    if len(matrix) <= LONGEST_TABLE and matrix.shape[1] > 3:
        kind = _by_numbers(np.where(np.abs(matrix) < 1e15, matrix, -1.0), 0)
        if kind and kind.startswith(_MODELS):
            raise InputError(
                "this looks like nodes or cylinders, but an array is read as points. Give a data frame with "
                "named columns or, if they are points after all, points='scan' or points='skeleton'."
            )


def _by_names(cloud: TextCloud, rows: int) -> str | None:
    names = set(plain_names(cloud.names))
    if len(names & _RESULT_NAMES) > 1:
        return "a table of results"
    if names & _FIELD_NAMES and rows <= _LONGEST_FIELD_TABLE:
        return f"a field table or a map of stems (it has '{min(names & _FIELD_NAMES)}')"
    if any("parent" in name for name in names):
        return "a table of nodes (name its columns, as in --columns parent=NAME)"
    return None


def _by_numbers(table: Floats, first: int) -> str | None:
    whole = [bool((np.floor(column) == column).all()) for column in table.T]
    name_them = "without a header (name its columns by number, as in --columns parent=5)"
    if _has_parents([column for column, is_whole in zip(table.T, whole, strict=True) if is_whole]):
        return f"a table of nodes or cylinders {name_them}"
    if len(table) < 2:
        return None
    spread = np.ptp(table, axis=0)
    varying = [whole[at] for at in range(first, first + 3) if spread[at]]
    if any(varying[:2]) and not all(varying):
        return "a table of branches or measurements, since it starts with counts or ids"
    fractions = table[:, [at for at in range(first + 3, len(whole)) if not whole[at]]]
    if _are_cylinders(table[:, first : first + 3], fractions):
        return f"a table of cylinders {name_them}"
    return None


def _are_cylinders(xyz: Floats, others: Floats) -> bool:
    """Whether the supposed x is a size, or the other columns hold ends, or axes with sizes."""
    table, extent = np.column_stack([xyz, others]), np.ptp(xyz, axis=0)
    mostly_small = xyz[:, 0].min() >= 0 and np.median(xyz[:, 0]) < extent[0] / 3  # as radii are
    sizes = np.median(others[:, others.min(axis=0) >= 0], axis=0)
    has_sizes = len(sizes) >= 2 and sizes.min() < extent.max() / 100
    for at in range(1, table.shape[1] - 2):
        triple = table[:, at : at + 3]
        if np.abs(triple).max() <= 1.01:  # axes, but without sizes they are normals or colors
            if has_sizes and abs(np.median(np.linalg.norm(triple, axis=1)) - 1) < 0.01:
                return True
        elif (mostly_small and np.ptp(triple, axis=0).min() > 5 * extent[0]) or (
            at >= 3 and np.median(np.abs(triple - xyz)) < 0.05 * extent.max()
        ):
            return True
    return False


def _has_parents(columns: list[Floats]) -> bool:
    """Whether a column names, for nearly every row, another row: by its position or by its id."""
    count = len(columns[0]) if columns else 0
    positions = [np.arange(count) + 0.0, np.arange(count) + 1.0]
    distinct = [len(np.unique(column)) for column in columns]
    ids = [column for column, number in zip(columns, distinct, strict=True) if number == count]
    for column, number in zip(columns, distinct, strict=True):
        if count < 3 or 2 * number < count:
            continue
        if any(np.array_equal(column, own) for own in positions):
            continue  # row numbers, whose "parent" would always be the row before
        if any(np.mean(column < own) > 0.99 and column.min() >= -1 for own in positions) and column.min() < 1:
            return True
        if any(own is not column and np.count_nonzero(~np.isin(column, own)) == 1 for own in ids):
            return True
    return False
