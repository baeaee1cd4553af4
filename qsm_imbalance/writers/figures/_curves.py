"""One tree's imbalance as curves: along its wood, and against scale."""

from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from ..._types import Statistic
from ...analysis._scales import scale_profile
from ...core._indices import score, statistic_row
from ...tree import Tree
from .._scene import length_unit
from . import _style as style

_AXIS_NAMES = {
    "height": "Height above the root",
    "path_from_root": "Path from the root",
    "path_to_tip": "Path to the nearest tip",
}


def profiles(
    tree: Tree,
    statistic: Statistic = "A",
    *,
    max_length: float | None = None,
    window: float = 0.1,
    unit: str | None = None,
) -> Figure:
    """A statistic along the wood against height and the two path lengths, with moving averages.

    `max_length` and `window` are those of `profile`; `unit` names the unit of length.
    """
    from ...core._profile import profile_columns  # loads Numba

    if max_length is None:  # finer than a table needs, where the tree is small enough
        max_length = max(float(np.ptp(tree.xyz, axis=0).max()) / 400, float(tree.length.sum()) / 20_000)
    columns = profile_columns(tree, statistic, max_length, window)
    counted = tree._counted_length[columns["node"]] > 0
    values = columns[statistic][counted]
    unit = length_unit(tree.info) if unit is None else style.plain(unit)
    many = len(values) > style.MOST_VECTORS
    size = np.clip(30 / len(values) ** 0.4, 1, 3)
    dots = {"markersize": size, "markeredgewidth": 0, "alpha": 0.3 if many else 0.7, "rasterized": many}
    on_link = columns["link"][counted]

    figure = style.new_figure(style.PAGE, 3.2)
    for axes, (axis, name) in zip(figure.subplots(1, 3, sharex=True), _AXIS_NAMES.items(), strict=True):
        position, average = columns[axis][counted], columns[f"{statistic}_by_{axis}"][counted]
        order = np.argsort(position, kind="stable")
        if on_link.any():
            axes.plot(
                values[on_link], position[on_link], "o", color="#e3cd8f", label="links over gaps", **dots
            )
        axes.plot(values[~on_link], position[~on_link], "o", color="#8499a8", label="wood", **dots)
        label = f"moving average over {window:.0%} of the range"
        axes.plot(average[order], position[order], color=style.PALETTE[1], linewidth=1.2, label=label)
        style.style_axes(axes, style.quantity(statistic), style.with_unit(name, unit))
    if values.max() < 0.01:  # rounding noise must not fill the axis
        axes.set_xlim(-0.0005, 0.01)
    legend = figure.legend(
        handles=axes.lines, loc="outside lower center", ncols=3, frameon=False, fontsize=style.SMALL
    )
    for sample in legend.get_lines():
        sample.set(markersize=3, alpha=1)
    style.add_tree_title(figure, tree.info)
    return figure


def scales(
    tree: Tree, statistic: Statistic = "A", *, scales: Iterable[float] | None = None, unit: str | None = None
) -> Figure:
    """A statistic's two indices after harmonizing at each scale: is the tree crooked in twigs or in limbs?

    `scales` are those of `scale_profile`; `unit` names the unit of length.
    """
    statistic_row(statistic)
    table, given = scale_profile(tree, scales), score(tree)
    unit = length_unit(tree.info) if unit is None else style.plain(unit)
    figure = style.new_figure(style.COLUMN, 3.2)
    axes = figure.subplots()
    for weighting, color, marker in zip("wl", style.PALETTE, "os", strict=False):
        index = f"{statistic}_{weighting}"
        name = style.symbol(index)
        axes.plot(
            table["scale"],
            table[index],
            marker=marker,
            color=color,
            markersize=3.5,
            label=f"{name} harmonized",
        )
        axes.axhline(given[index], color=color, linewidth=0.8, dashes=(4, 2), label=f"{name} as given")
    axes.set_xscale("log")
    ticks = table["scale"][:: -(-len(table) // 8)]
    axes.set_xticks(ticks, [f"{scale:.3g}" for scale in ticks])
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_ylim(0, max(1.05 * axes.get_ylim()[1], 0.01))
    angle = "rad" if statistic in ("A", "alpha") else ""
    style.style_axes(axes, style.with_unit("Scale", unit), style.with_unit("Internal imbalance", angle))
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=style.SMALL)
    style.add_tree_title(figure, tree.info)
    return figure
