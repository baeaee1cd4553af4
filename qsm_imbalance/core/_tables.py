"""One tree's detailed results as data frames."""

from typing import TYPE_CHECKING

from .._types import Columns, Index, Statistic
from ..tree import Tree
from ._branches import branch_columns, limb_columns, node_columns

if TYPE_CHECKING:
    import pandas as pd


def profile(
    tree: Tree, statistic: Statistic = "A", *, max_length: float | None = None, window: float = 0.1
) -> "pd.DataFrame":
    """A statistic at each node but the root, and at points between, against height and path lengths.

    Args:
        max_length: edges are cut into equal sections no longer than this. By default a hundredth of the
            tree's extent.
        window: the width of the moving averages (`A_by_height` and so on), as a fraction of each range.
    """
    from ._profile import profile_columns  # loads Numba

    return _frame(tree, profile_columns(tree, statistic, max_length, window))


def node_table(tree: Tree) -> "pd.DataFrame":
    """A row for each node, describing it and its incoming edge. `source_id` joins back to the file."""
    return _frame(tree, {name: values.copy() for name, values in node_columns(tree).items()})


def branch_table(tree: Tree, index: Index = "A_w") -> "pd.DataFrame":
    """A row for each branch, the largest `share` first.

    `share` is the part of the tree's index that the branch's own edges make up, so shares sum to the index.
    `subtree_share` and `subtree_imbalance` (the index of the branch alone) include all that it carries.
    """
    return _frame(tree, branch_columns(tree, index))


def limb_table(tree: Tree, index: Index = "A_w", count: int = 3) -> "pd.DataFrame":
    """The `count` branches off the stem that, with all they carry, add most to the index."""
    return _frame(tree, limb_columns(tree, index, count))


def _frame(tree: Tree, columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(columns, copy=False)
    if tree.info.harmonize_scale is not None:
        table["harmonize_scale"] = tree.info.harmonize_scale
    return table
