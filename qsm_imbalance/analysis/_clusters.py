"""Groups of trees with a similar pattern of imbalance."""

from numbers import Integral
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

import numpy as np

from .._errors import UsageError, require_choice
from .._types import Floats
from ._scores import Names, Scores, column_names, labels, numbers, scored_rows, with_scale

if TYPE_CHECKING:
    import pandas as pd

Method: TypeAlias = Literal["average", "complete", "single", "ward"]


def cluster(
    scores: Scores, columns: Names = ("A_l", "root_mu"), *, groups: int = 4, method: Method = "average"
) -> "pd.DataFrame":
    """Hierarchical clusters on z-scored columns: a row for each scored tree, in order, with its `cluster`.

    Clusters are numbered from 1, the largest first.
    """
    table = scored_rows(scores, least=2)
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
