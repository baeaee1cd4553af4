"""A table of scores, checked for the analyses across trees."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, QsmWarning, UsageError, counted, listing, suggestion
from .._types import Floats
from ._pooling import pooling_warning

if TYPE_CHECKING:
    import pandas as pd

Scores: TypeAlias = "pd.DataFrame | Iterable[Mapping[str, Any]]"
Names: TypeAlias = str | Sequence[str]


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
