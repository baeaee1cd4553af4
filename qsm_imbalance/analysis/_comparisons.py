"""Trees and indices compared: clusters of similar trees, and how far the indices agree."""

import math
from collections.abc import Iterator
from itertools import combinations
from numbers import Integral
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

import numpy as np

from .._errors import UsageError, require_choice
from .._types import INDICES, Floats, Row
from ._scores import Names, Scores, column_names, labels, numbers, scored_rows, with_scale

if TYPE_CHECKING:
    import pandas as pd


Method: TypeAlias = Literal["average", "complete", "single", "ward"]


def cluster(
    scores: Scores,
    columns: Names = ("A_l", "root_mu"),
    *,
    indices: Names | None = None,
    groups: int = 4,
    method: Method = "average",
) -> "pd.DataFrame":
    """Hierarchical clusters on z-scored columns: a row for each scored tree, in order, with its `cluster`.

    Clusters are numbered from 1, the largest first. `indices` is the name that `columns` has in every front.

    >>> scores = [qi.score(tree) for tree in qi.read_all("sample_scans/plot/*.mat")]
    >>> int(qi.cluster(scores, groups=3)["cluster"].max())
    3
    """
    table, columns = scored_rows(scores, least=2), indices or columns
    if not (isinstance(groups, Integral) and 1 <= groups <= len(table)):
        raise UsageError(f"{len(table):,} trees make 1 to {len(table):,} groups, not {groups!r}.")
    result = labels(table).to_frame()
    for name in column_names(table, columns):
        result[name] = table[name].to_numpy()
    result["cluster"] = _cut(linkage(table, columns, method=method), groups)
    return with_scale(result, table, np.arange(len(table)))


def linkage(scores: Scores, columns: Names = ("A_l", "root_mu"), *, method: Method = "average") -> Floats:
    """SciPy's linkage matrix, for a dendrogram. Its leaves are the rows of `cluster`."""
    from scipy.cluster import hierarchy
    from scipy.spatial.distance import pdist

    require_choice("linkage method", method, get_args(Method))
    table = scored_rows(scores, least=2)
    values = numbers(table, column_names(table, columns))
    spread = values.std(axis=0, ddof=1)
    # Z-scoring a column that differs only by rounding would blow that up to full weight.
    spread[spread <= 1e-12 * np.abs(values).max(axis=0)] = np.inf
    return np.asarray(hierarchy.linkage(pdist(values / spread), method), dtype=np.float64)


def _cut(merges: Floats, groups: int) -> list[int]:
    """Undo the last merges. SciPy's own cut by height gives too few groups where heights tie."""
    count = len(merges) + 1
    top = np.arange(2 * count - 1)
    for step in reversed(range(count - groups)):
        top[merges[step, :2].astype(np.int64)] = top[count + step]
    _, first, group, size = np.unique(top[:count], return_index=True, return_inverse=True, return_counts=True)
    return [int(rank) + 1 for rank in np.argsort(np.lexsort((first, -size)))[group]]


def correlations(scores: Scores, columns: Names = INDICES, *, indices: Names | None = None) -> "pd.DataFrame":
    """A row for each pair of columns (`first`, `second`), with `pearson` and `spearman` coefficients.

    >>> scores = [qi.score(tree) for tree in qi.read_all("sample_scans/plot/*.mat")]
    >>> table = qi.correlations(scores, indices=["A_w", "A_l"])
    """
    import pandas as pd
    from scipy.stats import rankdata

    table = scored_rows(scores, least=2)
    result = pd.DataFrame(
        names | {"n_trees": len(x), "pearson": _pearson(x, y), "spearman": _pearson(rankdata(x), rankdata(y))}
        for names, x, y in _column_pairs(table, indices or columns)
    )
    return with_scale(result, table)


def disagreements(
    scores: Scores, columns: Names = INDICES, *, indices: Names | None = None
) -> "pd.DataFrame":
    """A row for each pair of columns, with the `count` and `ratio` of tree pairs that they rank oppositely.

    Each pair of trees counts once, and a tie is no disagreement.

    >>> scores = [qi.score(tree) for tree in qi.read_all("sample_scans/plot/*.mat")]
    >>> qi.disagreements(scores, indices=["A_w", "A_l"])["n_pairs"].tolist()
    [435]
    """
    import pandas as pd

    table = scored_rows(scores, least=2)
    result = pd.DataFrame(
        names | {"n_pairs": math.comb(len(x), 2), "count": _discordant_pairs(x, y)}
        for names, x, y in _column_pairs(table, indices or columns)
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
