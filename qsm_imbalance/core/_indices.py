"""A tree's row of results: internal and external imbalance, size, and how the tree was made."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from .._axes import unit_axis
from .._columns import SCORE_COLUMNS, STAND_COLUMNS, notes_last
from .._errors import UsageError, require_choice
from .._remarks import Minor
from .._types import INDICES, ROOT_VALUES, STATISTICS, Floats, Row, Statistic
from ..tree import Tree
from ._statistics import EdgeShapes, Loads, edge_means, statistics


def score(tree: Tree, *, growth_axis: ArrayLike | None = None, combined: float | None = None) -> Row:
    """The eight indices, the four root values and the tree's other results, by column name.

    Args:
        growth_axis: a vector, or a name such as "-z", to measure external imbalance against. By default
            the tree's own, which is +z unless it was read as a root system.
        combined: adds `combined_A_w` and so on: (combined · root value + index) / (1 + combined).

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> round(qi.score(tree)["A_w"], 2)
    0.27
    """
    if not isinstance(tree, Tree):
        raise UsageError(f"A Tree is needed, not a {type(tree).__name__}. For a file, use score(read(path)).")
    info = tree.info
    axis = unit_axis(info.growth_axis if growth_axis is None else growth_axis)
    if info.as_read and not np.allclose(axis, unit_axis(info.growth_axis), rtol=0, atol=1e-12):
        raise UsageError(
            "A harmonized tree keeps the external imbalance of the model as read. "
            "Give growth_axis when reading it, or score the original tree."
        )
    row = score_row(tree, Loads.of(tree), axis)
    return row if combined is None else notes_last(row | _combined(row, combined))


def score_row(tree: Tree, loads: Loads, axis: Floats) -> Row:
    info, means = tree.info, edge_means(tree, loads)
    row: Row = dict.fromkeys(SCORE_COLUMNS)
    for suffix, weights in (("w", tree.weight), ("l", tree._counted_length)):
        total = weights.sum()
        for statistic, values in zip(STATISTICS, means.values, strict=True):
            row[f"{statistic}_{suffix}"] = float((values * weights).sum() / total)
        row[f"severe_share_{suffix}"] = float((means.severe * weights).sum() / total)
    row |= whole_tree_columns(tree, loads, axis) | dict(info.as_read)
    row |= {name: value for name, value in vars(info).items() if name in row}
    row |= {name: value for name, value in info.measures.items() if name not in STAND_COLUMNS}  # on request
    if stale := [
        name for name, value in info.as_fitted.items() if not np.isclose(row[name], value, rtol=1e-9)
    ]:
        row |= {f"{name}_{end}": None for name in stale for end in ("low", "high")}
        info = info.warned(
            Minor("Intervals hold for the tree as fitted, so those of changed scores are left out.")
        )
    row |= {
        "n_edges": len(tree) - 1,
        "growth_axis": " ".join(f"{component + 0.0:.12g}" for component in axis),
        "detached_volume": info.detached_volume if info.has_volume else None,
    }
    return notes_last(row | info.remarks)


def whole_tree_columns(tree: Tree, loads: Loads, axis: Floats) -> dict[str, float | None]:
    """External imbalance, size and place: the columns that harmonizing must leave as they were read."""
    centroid = loads.offset[tree.root]
    ahead = (centroid * axis).sum(keepdims=True)
    lean = centroid - ahead * axis
    values = statistics(np.array([math.hypot(*lean)]), ahead)[:, 0]
    leans = math.hypot(*lean[:2]) > 1e-12 * math.hypot(*centroid)
    elevation = height_above_root(tree, axis)
    return dict(zip(ROOT_VALUES, values.tolist(), strict=True)) | {
        "lean_azimuth_deg": (math.degrees(math.atan2(lean[0], lean[1])) + 360) % 360 if leans else None,
        "volume": float(tree.volume.sum()) if tree.info.has_volume else None,
        "mass": float(tree.weight.sum()) if tree.info.weighting == "mass" else None,
        "length": float(tree.length[~tree.link].sum()),
        "link_length": float(tree.length[tree.link].sum()),
        "height": float(elevation.max() - elevation.min()),
        **dict(zip(("base_x", "base_y", "base_z"), tree.xyz[tree.root].tolist(), strict=True)),
    }


def height_above_root(tree: Tree, axis: Floats) -> Floats:
    height: Floats = np.zeros(len(tree))
    for column in np.flatnonzero(axis):
        height += (tree.xyz[:, column] - tree.xyz[tree.root, column]) * axis[column]
    return height


def _combined(row: Row, factor: float) -> Row:
    if not (isinstance(factor, Real) and 0 <= factor < math.inf):
        raise UsageError(f"The root value's weight in a combined index must be 0 or more, not {factor!r}.")
    return {
        f"combined_{index}": (factor * row[f"root_{index[:-2]}"] + row[index]) / (1 + factor)
        for index in INDICES
    }


def statistic_row(statistic: str) -> int:
    """Where a statistic stands in the 4 × n arrays."""
    require_choice("statistic", statistic, STATISTICS)
    return [*map(str, STATISTICS)].index(statistic)


def edge_imbalance(tree: Tree, statistic: Statistic = "A") -> Floats:
    """The mean of a statistic along each node's incoming edge; 0 at the root.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> worst_edge = qi.edge_imbalance(tree, "mu").argmax()
    """
    values: Floats = edge_means(tree).values[statistic_row(statistic)]
    return values


def node_imbalance(tree: Tree, statistic: Statistic = "A") -> Floats:
    """A statistic at each node, against its incoming edge; 0 at the root and the tips.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> worst_node = qi.node_imbalance(tree, "A").argmax()
    """
    values: Floats = EdgeShapes.of(tree, Loads.of(tree)).at(slice(None), 0.0)[statistic_row(statistic)]
    return values


def subtree_centroids(tree: Tree) -> tuple[Floats, Floats]:
    """The centroid (n × 3) and weight (n) of all that lies beyond each node. A tip is its own centroid.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> centroids, weights = qi.subtree_centroids(tree)
    """
    loads = Loads.of(tree)
    return tree.xyz + loads.offset, loads.weight
