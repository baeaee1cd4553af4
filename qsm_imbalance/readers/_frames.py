"""Tables that are already in memory: data frames of pandas or R, worksheets and the like."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._info import Info
from .._types import Floats
from ._cells import labels_of, number
from ._columns import find_roles, has_point
from ._dialects import needed_roles, table_format, text_roles, unused_size
from ._hierarchy import Places
from ._options import ReadOptions
from ._reader import Model
from ._table_trees import Table, table_models
from .geometry import read_object


def is_data_frame(given: object) -> bool:
    return any(kind.__name__ == "DataFrame" for kind in type(given).__mro__)


def data_frame_models(frame: Any, options: ReadOptions) -> list[Model] | None:
    """The trees in a data frame of pandas or Polars. Without a parent column, x, y and z are a cloud."""
    header, places = [str(name) for name in frame.columns], None
    if hasattr(frame, "iloc"):
        arrays = [column.to_numpy() for _, column in frame.items()]
        levels = [name for name in frame.index.names if name is not None and str(name) not in header]
        header += map(str, levels)
        arrays += [frame.index.get_level_values(name).to_numpy() for name in levels]
        places = Places("row", frame.index.to_numpy())
    else:
        arrays = [column.to_numpy() for column in frame.get_columns()]
    roles = find_roles(header, options.columns)
    is_cloud = options.points != "auto" or not table_format(header, options)
    if is_cloud and has_point(roles, "") and "parent" not in roles:
        return read_object(np.column_stack([arrays[roles[axis]] for axis in "xyz"]), options)
    return list(frame_models(header, arrays, options, places=places))


def frame_models(
    header: Sequence[str], arrays: Sequence[Any], options: ReadOptions, *, places: Places | None = None
) -> Iterator[Model]:
    """The trees in columns of any type, which are converted only if they are needed."""
    name = table_format(header, options) or "node_table"
    roles = needed_roles(header, name, options)
    cells = {role: np.asarray(arrays[at]) for role, at in roles.items()}
    count = next(iter(cells.values())).size
    if uneven := [role for role, values in cells.items() if values.shape != (count,)]:
        raise InputError(f"the column '{header[roles[uneven[0]]]}' needs one value in each of {count} rows.")
    places = places or Places("row", np.arange(count) + 1)
    texts = text_roles(roles, lambda role: _holds_text(cells[role]))
    columns = {
        role: _texts(values) if role in texts else _numbers(values, header[roles[role]], places, options)
        for role, values in cells.items()
    }
    written = {role: header[at] for role, at in roles.items()}
    info = Info().warned(*unused_size(header, roles))
    return table_models(Table(name, columns, written, places, info), options)


def _holds_text(values: NDArray[Any]) -> bool:
    try:
        if values.dtype.kind not in "fiub":
            for cell in _texts(values[:1000]):
                number(cell, "point", certain=True)
    except ValueError:
        return True
    return False


def _texts(values: NDArray[Any]) -> NDArray[np.str_]:
    """Whole numbers lose their '.0', so that a tree is called the same whatever its column's type."""
    cells = (f"{cell:.0f}" if isinstance(cell, float) and cell % 1 == 0 else cell for cell in values.tolist())
    return labels_of(["" if cell is None else str(cell) for cell in cells])


def _numbers(values: NDArray[Any], name: str, places: Places, options: ReadOptions) -> Floats:
    if values.dtype.kind in "fiub":
        return values.astype(np.float64)
    numbers = np.empty(len(values))
    for row, cell in enumerate(values.tolist()):
        try:
            if isinstance(cell, float | int):
                numbers[row] = cell
            else:
                numbers[row] = number(str(cell), options.decimal or "point", certain=bool(options.decimal))
        except (ValueError, OverflowError) as problem:
            raise InputError(f"{places([row])}, column {name}: '{str(cell)[:40]}' {problem}.") from None
    return numbers
