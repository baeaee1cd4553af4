"""One tree's detailed results as data frames."""

from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._axes import unit_axis
from .._errors import UsageError, require_choice
from .._types import INDICES, STATISTICS, Columns, Floats, Index, Ints
from ..tree import Tree
from ._branches import branch_labels, shown_attributes, source_ids
from ._indices import height_above_root, statistic_row
from ._metrics import branch_metrics, taper_columns, tree_as_read
from ._statistics import EdgeShapes, Loads, edge_means
from ._wood import Wood

if TYPE_CHECKING:
    import pandas as pd


def node_table(tree: Tree) -> "pd.DataFrame":
    """A row for each node, describing it and its incoming edge. `source_id` joins back to the file.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> len(qi.node_table(tree)) == len(tree)
    True
    """
    return as_frame(tree, {name: values.copy() for name, values in node_columns(tree).items()})


def branch_table(tree: Tree, index: Index = "A_w", *, metrics: bool = False) -> "pd.DataFrame":
    """A row for each branch, the largest `share` first.

    `share` is the part of the tree's index that the branch's own edges make up, so shares sum to the index.
    `subtree_share` and `subtree_imbalance` (the index of the branch alone) include all that it carries.
    `metrics` adds each branch's `diameter`, `angle_deg` and `azimuth_deg`, as read.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> round(float(qi.branch_table(tree)["share"].sum()), 2)
    0.27
    """
    columns = branch_columns(tree, index)
    return as_frame(tree, _with_metrics(tree, columns) if metrics else columns)


def limb_table(tree: Tree, index: Index = "A_w", count: int = 3, *, metrics: bool = False) -> "pd.DataFrame":
    """The `count` branches off the stem that, with all they carry, add most to the index.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> qi.limb_table(tree, count=1)["branch"].tolist()
    [3]
    """
    columns = limb_columns(tree, index, count)
    return as_frame(tree, _with_metrics(tree, columns) if metrics else columns)


def taper_table(tree: Tree) -> "pd.DataFrame":
    """The stem's `diameter` against `distance` along it and `height`: at each cylinder's start, and the tip.

    A harmonized tree gives the stem of the model as read.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> taper = qi.taper_table(tree)
    """
    tree = tree_as_read(tree)
    return as_frame(tree, taper_columns(Wood.of(tree)))


def _with_metrics(tree: Tree, columns: Columns) -> Columns:
    original, names = tree_as_read(tree), columns["branch"]
    if original is not tree and "branch" not in original.attributes:  # harmonizing numbers them anew
        names = branch_labels(original)[0][_rows_of(columns["source_id"], source_ids(original))]
    wood = Wood.of(original)
    rows = _rows_of(names, wood.branches.names)  # a branch of links alone has none
    return columns | {name: np.append(values, np.nan)[rows] for name, values in branch_metrics(wood).items()}


def _rows_of(wanted: NDArray[Any], labels: NDArray[Any]) -> Ints:
    """Where each wanted label first stands; −1 where it does not."""
    row = {label: number for number, label in reversed(list(enumerate(labels.tolist())))}
    return np.array([row.get(label, -1) for label in wanted.tolist()], dtype=np.int64)


def as_frame(tree: Tree, columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(columns, copy=False)
    if tree.info.harmonize_scale is not None:
        table["harmonize_scale"] = tree.info.harmonize_scale
    return table


def node_columns(tree: Tree) -> Columns:
    """A row for each node, describing it and its incoming edge."""
    loads = Loads.of(tree)
    means = edge_means(tree, loads)
    branch, order = branch_labels(tree)
    at_nodes = EdgeShapes.of(tree, loads).at(slice(None), 0.0)
    columns: Columns = {
        "node": np.arange(len(tree)),
        "parent": tree.parent,
        "source_id": source_ids(tree),
        "branch": branch,
        "branch_order": order,
        "link": tree.link,
        **dict(zip("xyz", tree.xyz.T, strict=True)),
        "length": tree.length,
        "radius": tree.radius if tree.info.has_volume else np.full(len(tree), np.nan),
        "weight": tree.weight,
        "subtree_weight": loads.weight,
        **{f"centroid_{name}": v for name, v in zip("xyz", (tree.xyz + loads.offset).T, strict=True)},
        **{f"node_{name}": values for name, values in zip(STATISTICS, at_nodes, strict=True)},
        **{f"edge_{name}": values for name, values in zip(STATISTICS, means.values, strict=True)},
        "severe_fraction": means.severe,
    }
    return columns | {name: values for name, values in shown_attributes(tree).items() if name not in columns}


def branch_columns(tree: Tree, index: Index = "A_w") -> Columns:
    """A row for each branch, the largest `share` first."""
    require_choice("index", index, INDICES)
    weights = tree.weight if index.endswith("_w") else tree._counted_length
    parts = edge_means(tree).values[statistic_row(index[:-2])] * weights
    labels, order = branch_labels(tree)
    edges = np.flatnonzero(tree.parent >= 0)
    names, group_of_edges = np.unique(labels[edges], return_inverse=True)
    group = np.full(len(tree), -1)
    group[edges] = group_of_edges
    bases = _outermost_bases(tree, group)
    base = bases[np.unique(group[bases], return_index=True)[1]]
    carried_part, carried_weight = (
        np.bincount(group[bases], sums[bases])
        for sums in tree._topology.subtree_sum(np.column_stack([parts, weights])).T
    )

    def total(values: Floats) -> Floats:
        return np.bincount(group_of_edges, values[edges]).astype(np.float64)

    on_root = tree.parent[base] == tree.root
    share = total(parts) / weights.sum()
    columns: Columns = {
        "branch": names,
        "parent_branch": np.where(on_root, None, labels[tree.parent[base]].astype(object)),  # type: ignore[call-overload]
        "branch_order": order[base],
        "source_id": source_ids(tree)[base],
        "base_height": height_above_root(tree, unit_axis(tree.info.growth_axis))[tree.parent[base]],
        "length": total(np.where(tree.link, 0.0, tree.length)),
        "volume": total(tree.volume) if tree.info.has_volume else np.full(len(names), np.nan),
        "index": np.full(len(names), index),
        "share": share,
        "subtree_share": carried_part / weights.sum(),
        "subtree_imbalance": carried_part / np.where(carried_weight > 0, carried_weight, 1),
    }
    ranking = np.argsort(-share, kind="stable")
    return {name: values[ranking] for name, values in columns.items()}


def limb_columns(tree: Tree, index: Index, count: int) -> Columns:
    """The branches off the stem that, with all they carry, add most to the index."""
    if not (isinstance(count, Integral) and count > 0):
        raise UsageError(f"The number of limbs must be a whole number, 1 or more, not {count!r}.")
    columns = branch_columns(tree, index)
    # By parent, not by order: an edited file can skip an order.
    is_stem = columns["branch_order"] == columns["branch_order"].min()
    stems = {None, *columns["branch"][is_stem].tolist()}
    limbs = np.flatnonzero(~is_stem & [parent in stems for parent in columns["parent_branch"]])
    limbs = limbs[np.argsort(-columns["subtree_share"][limbs], kind="stable")][:count]
    return {name: values[limbs] for name, values in columns.items()}


def _outermost_bases(tree: Tree, group: Ints) -> Ints:
    """The edges that have no edge of their own branch below them. A file's branch can have several."""
    position, size = tree._topology.preorder()
    bases = np.flatnonzero((group >= 0) & (group != group[tree.parent]))
    begin = group[bases] * len(tree) + position[bases]
    bases, begin = bases[np.argsort(begin)], np.sort(begin)
    covered = np.maximum.accumulate(begin + size[bases])
    outermost: Ints = bases[np.append(True, begin[1:] >= covered[:-1])]
    return outermost
