"""A table of scores, checked for the analyses across trees."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._columns import COLUMNS, METRIC_COLUMNS, STAND_COLUMNS, Column
from .._errors import InputError, QsmWarning, UsageError, counted, listing, suggestion
from .._types import Floats

if TYPE_CHECKING:
    import pandas as pd


Scores: TypeAlias = "pd.DataFrame | Iterable[Mapping[str, Any]]"
Names: TypeAlias = str | Sequence[str]
_TOOLS = {"treeqsm_mat": "treeqsm", "treeqsm_text": "treeqsm"}


def scored_rows(scores: Scores, least: int = 1) -> "pd.DataFrame":
    """The rows without an `error`, under their own index."""
    import pandas as pd

    table = scores if isinstance(scores, pd.DataFrame) else pd.DataFrame([dict(row) for row in scores])
    if "error" in table:
        table = table[(table["error"].isna() | table["error"].eq("")).to_numpy(dtype=bool)]
    if len(table) < least:
        raise InputError(f"This analysis needs at least {counted(least, 'scored tree')}, not {len(table)}.")
    described = [name for name in ("format", "route", "harmonize_scale") if name in table]
    if message := pooling_warning(table[described].drop_duplicates().to_dict("records")):  # type: ignore[arg-type]
        warnings.warn(message, QsmWarning, stacklevel=1)  # from one place, so that Python shows it once
    return table


def declared_columns(names: Iterable[Any]) -> dict[str, Column]:
    """Those of a table's columns that are ours. Without the other metrics, a `dbh` is the user's own."""
    present = list(names)
    foreign = {name for kind in (METRIC_COLUMNS, STAND_COLUMNS) if set(kind) - set(present) for name in kind}
    return {name: COLUMNS[name] for name in present if name in COLUMNS and name not in foreign}


def are_in_meters(routes: Iterable[object]) -> bool:
    """Tools for laser scans work in meters. Of other inputs, a table of scores does not tell the unit."""
    return all(route in ("cylinders", "scan") for route in routes)


def shown_unit(column: Column, *, in_meters: bool) -> str:
    unit = column.unit or ""
    return unit if in_meters or unit in ("rad", "°") else ""


def bound_names(name: str) -> list[str]:
    """The columns of a value's interval."""
    return [f"{name}_low", f"{name}_high"]


def column_names(table: "pd.DataFrame", names: Names) -> list[str]:
    chosen = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    if not chosen:
        raise UsageError("Name at least one column.")
    for name in chosen:
        if name not in table:
            raise UsageError(f"The scores have no column '{name}'. {suggestion(name, map(str, table))}")
    return chosen


def labels(table: "pd.DataFrame") -> "pd.Series[Any]":
    """What names each row: its `tree_id`, the `tree` of a summary, or else its index."""
    name = next((name for name in ("tree_id", "tree") if name in table), None)
    return table[name] if name else table.index.to_series(name="row")


def numbers(table: "pd.DataFrame", columns: list[str]) -> Floats:
    """These columns as an array (rows × columns), which must be complete."""
    import pandas as pd

    values = np.empty((len(table), len(columns)))
    for position, name in enumerate(columns):
        values[:, position] = pd.to_numeric(table[name], errors="coerce").to_numpy(float, na_value=np.nan)
        if (missing := ~np.isfinite(values[:, position])).any():
            raise InputError(
                f"Column '{name}' holds no number for {listing(labels(table)[missing].tolist())}. "
                "Choose another column, or leave those trees out."
            )
    return values


def with_scale(
    result: "pd.DataFrame", table: "pd.DataFrame", group: NDArray[Any] | None = None
) -> "pd.DataFrame":
    """Adds `harmonize_scale` if any score has one: "mixed" where a row draws on several.

    `group` is the row of `result` that each score went into; by default all scores went into every row.
    """
    if "harmonize_scale" not in table or table["harmonize_scale"].isna().all():
        return result
    scales = table["harmonize_scale"].groupby(np.zeros(len(table)) if group is None else group)
    stated = scales.first().where(scales.nunique(dropna=False) == 1, "mixed")
    return result.assign(harmonize_scale=stated.iloc[0] if group is None else stated.to_numpy())


def pooling_warning(rows: Iterable[Mapping[str, Any]]) -> str | None:
    """One message if these score rows come from several tools and are not all harmonized at one scale."""
    tools, scales = set[str](), set[float | None]()
    for row in rows:
        if not _text(row, "error") and (tool := _tool(row)):
            tools.add(tool)
            scale = row.get("harmonize_scale")
            scales.add(scale if isinstance(scale, int | float) and math.isfinite(scale) else None)
    if len(tools) < 2 or (len(scales) == 1 and None not in scales):
        return None
    return (
        f"These trees come from different tools ({listing(sorted(tools))}), and the tool alone can move an "
        "index by a third. To compare them, harmonize all at one scale, such as --harmonize 0.1."
    )


def _tool(row: Mapping[str, Any]) -> str:
    if _text(row, "route") == "scan":
        return "skeletonized scans"
    return _TOOLS.get(name := _text(row, "format"), name)


def _text(row: Mapping[str, Any], column: str) -> str:
    """An empty cell comes back from a file as NaN."""
    value = row.get(column)
    return value if isinstance(value, str) else ""
