"""Which branch each edge belongs to, and what its file calls it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Columns, Floats, Ints, Mask
from ..tree import Tree


def source_ids(tree: Tree) -> NDArray[Any]:
    """The id that each edge has in its file; a link has that of the cylinder it leads to."""
    return tree.attributes.get("source_id", np.arange(len(tree)))


def main_children(tree: Tree, carried: Floats) -> Mask:
    """Marks, among each node's children, the one with the most `carried`."""
    sisters = np.lexsort((-carried, tree.parent))
    main = np.zeros(len(tree), dtype=bool)
    main[sisters[np.diff(tree.parent[sisters], prepend=-1) > 0]] = True
    return main


def branch_labels(tree: Tree) -> tuple[NDArray[Any], Ints]:
    """Each edge's branch and order: the file's, or else the heaviest child continues its parent's branch."""
    branch, order = tree.attributes.get("branch"), tree.attributes.get("branch_order")
    if branch is not None and order is not None:
        return branch, order
    given = branch if branch is not None else order
    if given is None:
        begins = ~main_children(tree, tree._topology.subtree_sum(tree.weight))
    else:
        begins = given != given[tree.parent]
        begins[tree.parent == tree.root] &= len(np.unique(given[tree.parent == tree.root])) > 1
    begins[tree.root] = False
    if branch is None:
        first_edge = tree._topology.nearest_marked(begins)
        branch = np.where(first_edge == tree.root, 1, 1 + np.cumsum(begins)[first_edge])
    if order is None:
        order = tree._topology.path_sum(begins.astype(np.float64)).astype(np.int64)
    return branch, order


def shown_attributes(tree: Tree) -> Columns:
    """Without those that readers keep only for the metrics."""
    return {name: values for name, values in tree.attributes.items() if name not in ("_added", "_parent_id")}
