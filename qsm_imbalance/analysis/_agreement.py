"""How far the indices agree with each other over a set of trees."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from .._errors import UsageError
from .._types import INDICES, Floats, Row
from ._scores import Names, Scores, column_names, numbers, scored_rows, with_scale

if TYPE_CHECKING:
    import pandas as pd


def correlations(scores: Scores, columns: Names = INDICES) -> "pd.DataFrame":
    """A row for each pair of columns (`first`, `second`), with `pearson` and `spearman` coefficients."""
    import pandas as pd
    from scipy.stats import rankdata

    table = scored_rows(scores, least=2)
    result = pd.DataFrame(
        names | {"n_trees": len(x), "pearson": _pearson(x, y), "spearman": _pearson(rankdata(x), rankdata(y))}
        for names, x, y in _column_pairs(table, columns)
    )
    return with_scale(result, table)


def disagreements(scores: Scores, columns: Names = INDICES) -> "pd.DataFrame":
    """A row for each pair of columns, with the `count` and `ratio` of tree pairs that they rank oppositely.

    Each pair of trees counts once, and a tie is no disagreement.
    """
    import pandas as pd

    table = scored_rows(scores, least=2)
    result = pd.DataFrame(
        names | {"n_pairs": math.comb(len(x), 2), "count": _discordant_pairs(x, y)}
        for names, x, y in _column_pairs(table, columns)
    )
    return with_scale(result.assign(ratio=result["count"] / result["n_pairs"]), table)


def _column_pairs(table: "pd.DataFrame", columns: Names) -> Iterator[tuple[Row, Floats, Floats]]:
    names = column_names(table, columns)
    if len(names) < 2:
        raise UsageError("Name at least two columns to compare.")
    for (first, x), (second, y) in combinations(zip(names, numbers(table, names).T, strict=True), 2):
        yield {"first": first, "second": second}, x, y


def _pearson(x: Floats, y: Floats) -> float:
    return float(np.corrcoef(x, y)[0, 1]) if np.ptp(x) and np.ptp(y) else math.nan


def _discordant_pairs(x: Floats, y: Floats) -> int:
    """From Kendall's tau, which SciPy finds without visiting every pair."""
    from scipy.stats import kendalltau

    def untied(*columns: Floats) -> int:
        repeats = np.unique(np.column_stack(columns), axis=0, return_counts=True)[1]
        return math.comb(len(x), 2) - int((repeats * (repeats - 1) // 2).sum())

    in_x, in_y = untied(x), untied(y)
    if not (in_x and in_y):
        return 0
    concordant_surplus = float(kendalltau(x, y).statistic) * math.sqrt(in_x * in_y)
    return round((in_x + in_y - untied(x, y) - concordant_surplus) / 2)
