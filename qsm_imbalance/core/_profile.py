"""A statistic sampled along the wood, against height and path lengths."""

from typing import TYPE_CHECKING

import numpy as np

from .._axes import unit_axis
from .._errors import UsageError
from .._jit import compiled
from .._types import Columns, Floats, Ints, Statistic
from .._vectors import sections
from ..tree import Tree
from ._branches import source_ids
from ._indices import height_above_root, statistic_row
from ._operations import section_counts
from ._statistics import EdgeShapes, Loads
from ._tables import as_frame

if TYPE_CHECKING:
    import pandas as pd


PROFILE_AXES = ("height", "path_from_root", "path_to_tip")
_BLOCK = 1 << 15


def profile_columns(
    tree: Tree, statistic: Statistic = "A", max_length: float | None = None, window: float = 0.1
) -> Columns:
    """A row for each node but the root, and for each point that cuts an edge into short enough sections.

    `max_length` defaults to a hundredth of the tree's extent. `<statistic>_by_<axis>` is the mean by length
    over a moving window, whose width is the fraction `window` of that axis's range.
    """
    which = statistic_row(statistic)
    if not 0 < window <= 1:
        raise UsageError(f"The window is a fraction of the range, above 0 and at most 1, not {window}.")
    if max_length is None:
        max_length = max(float(np.ptp(tree.xyz, axis=0).max()) / 100, float(tree.length.sum()) / 1e6)
    counts = section_counts(tree, max_length, bytes_each=1100)  # with the table that is written
    counts[tree.root] = 0
    node, step = sections(counts)
    back = step / counts[node]
    shapes, values = EdgeShapes.of(tree, Loads.of(tree)), np.empty(len(node))
    for start in range(0, len(node), _BLOCK):
        block = slice(start, start + _BLOCK)
        values[block] = shapes.at(node[block], back[block])[which]

    def between_nodes(at_nodes: Floats) -> Floats:
        return at_nodes[node] + back * (at_nodes[tree.parent] - at_nodes)[node]

    to_tip = _path_to_nearest_tip(tree._topology.order, tree.parent, tree.length)
    columns: Columns = {
        "node": node,
        "source_id": source_ids(tree)[node],
        "link": tree.link[node],
        "z": between_nodes(tree.xyz[:, 2]),
        "height": between_nodes(height_above_root(tree, unit_axis(tree.info.growth_axis))),
        "path_from_root": between_nodes(tree._topology.path_sum(tree.length)),
        "path_to_tip": to_tip[node] + back * tree.length[node],
        statistic: values,
    }
    weights = tree._counted_length[node] / counts[node]
    for axis in PROFILE_AXES:
        columns[f"{statistic}_by_{axis}"] = _moving_average(columns[axis], values, weights, window)
    return columns


def _moving_average(position: Floats, values: Floats, weights: Floats, window: float) -> Floats:
    order = np.argsort(position)
    reach = window * float(np.ptp(position)) / 2
    average = np.empty(len(order))
    average[order] = _window_means(position[order], values[order], weights[order], reach)
    return average


@compiled
def _window_means(position: Floats, values: Floats, weights: Floats, reach: float) -> Floats:
    means = np.full(len(position), np.nan)
    low = high = weighted = 0
    total = weight = 0.0
    for row in range(len(position)):
        while high < len(position) and position[high] <= position[row] + reach:
            total += values[high] * weights[high]
            weight += weights[high]
            weighted += weights[high] > 0
            high += 1
        while position[low] < position[row] - reach:
            total -= values[low] * weights[low]
            weight -= weights[low]
            weighted -= weights[low] > 0
            low += 1
        if weighted and weight > 0:
            means[row] = max(total / weight, 0.0)
    return means


@compiled
def _path_to_nearest_tip(order: Ints, parent: Ints, length: Floats) -> Floats:
    nearest = np.full(len(order), np.inf)
    for node in order[:0:-1]:
        if nearest[node] == np.inf:
            nearest[node] = 0
        nearest[parent[node]] = min(nearest[parent[node]], nearest[node] + length[node])
    return nearest


def profile(
    tree: Tree, statistic: Statistic = "A", *, max_length: float | None = None, window: float = 0.1
) -> "pd.DataFrame":
    """A statistic at each node but the root, and at points between, against height and path lengths.

    Args:
        max_length: edges are cut into equal sections no longer than this. By default a hundredth of the
            tree's extent.
        window: the width of the moving averages (`A_by_height` and so on), as a fraction of each range.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> curve = qi.profile(tree, "A")[["height", "A_by_height"]]
    """
    return as_frame(tree, profile_columns(tree, statistic, max_length, window))
