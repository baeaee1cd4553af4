"""Figures of one tree: drawings, and curves along its wood."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from ..._errors import UsageError
from ..._types import Floats, Mask, Statistic
from ...analysis._scales import scale_profile
from ...analysis._scores import bound_names
from ...core._indices import score, statistic_row
from ...core._statistics import UPPER_LIMITS
from ...tree import Tree
from .._scene import ColorOptions, camera, centroid_offset, lean_view, length_unit, to_rgb
from .._tubes import Tubes, inferred, organs
from . import _style as style

_ACCENT = "#d1342b"
_HALF_TURN = np.linspace(-np.pi / 2, np.pi / 2, 7)
_AXIS_NAMES = {
    "height": "Height above the root",
    "path_from_root": "Path from the root",
    "path_to_tip": "Path to the nearest tip",
}


def tree(
    tree: Tree, *, azimuth: float | None = None, elevation: float = 0, unit: str | None = None, **options: Any
) -> Figure:
    """The tree colored by a statistic, with its centroid and the plumb line from there.

    Args:
        azimuth: the compass direction to look in, in degrees. By default the one that shows the lean in full.
        elevation: how far to look down, in degrees: 90 is from above.
        unit: the unit of length, for the scale bar. By default "m" for models of laser scans, else none.
        options: `statistic`, `ramp` and `range`, as for meshes.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> figure = qi.figures.tree(tree)
    """
    return _side_by_side({"": tree}, tree, azimuth, elevation, unit, ColorOptions.of(**options))


def balanced(
    tree: Tree, *, azimuth: float | None = None, elevation: float = 0, unit: str | None = None, **options: Any
) -> Figure:
    """The tree beside its balanced version, at one scale. It takes the arguments of `tree`.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> figure = qi.figures.balanced(tree)
    """
    from ...core._balance import balance  # loads Numba

    colors = ColorOptions.of(**options)
    return _side_by_side(
        {"Original": tree, "Balanced": balance(tree)}, tree, azimuth, elevation, unit, colors
    )


def look_at(tree: Tree, azimuth: float, elevation: float) -> Floats:
    """Rows right, up and towards the viewer."""
    if not (math.isfinite(azimuth) and -90 <= elevation <= 90):
        raise UsageError("A viewpoint is an azimuth in degrees, and an elevation from -90 to 90.")
    cos, sin = math.cos(math.radians(elevation)), math.sin(math.radians(elevation))
    return np.asarray(np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]]) @ camera(tree, azimuth))


@dataclass(frozen=True)
class _Silhouette:
    """A tree's sections in the plane of the picture, the farthest first, with the root at the origin."""

    outlines: Floats
    values: Floats
    is_inferred: Mask
    midribs: Floats
    plumb: Floats
    """The centroid, and the point below it that is level with the root."""
    low: Floats
    high: Floats

    @classmethod
    def of(cls, tree: Tree, view: Floats, colors: ColorOptions, *, is_balanced: bool) -> Self:
        low, high = colors.limits
        step = max(high - low, 0.5) / (96 if len(tree) < style.MOST_VECTORS else 24)
        tubes = Tubes.of(tree, step, is_balanced=is_balanced)
        center, base, end = tubes.center @ view.T, *tubes.bands.T
        # Each ring appears as an ellipse; a section's outline is the outer half of the ellipse at each end.
        spans = (tubes.across * tubes.reach[:, :, None]) @ view[:2].T
        heading = (tree._edges[tubes.edge] @ view[:2].T)[end]
        sideways = heading @ np.array([[0.0, 1.0], [-1.0, 0.0]])

        def half_ellipse(rings: Any, outward: int) -> Floats:
            widest = np.einsum("kij,kj->ki", spans[rings], sideways)
            start = np.arctan2(widest[:, 1], widest[:, 0])[:, None]
            turn = np.where(np.linalg.det(spans[rings]) < 0, -1, 1)[:, None]
            angle = start + turn * (_HALF_TURN - outward * np.pi / 2)
            around = np.stack([np.cos(angle), np.sin(angle)], axis=2)
            points: Floats = center[rings, None, :2] + around @ spans[rings]
            return points

        outlines = np.concatenate([half_ellipse(end, 1), half_ellipse(base, -1)], axis=1)
        nearness = (center[base, 2] + center[end, 2]) / 2 + tubes.reach[end, 1]
        order = np.argsort(nearness, kind="stable")
        values = tubes.values[statistic_row(colors.statistic)]
        leaves = np.flatnonzero(organs(tree)[0])
        midribs = tree.xyz[np.column_stack([tree.parent[leaves], leaves])] - tree.xyz[tree.root]
        centroid, up = centroid_offset(tree), camera(tree, 0)[1]
        return cls(
            outlines[order],
            ((values[base] + values[end]) / 2)[order],
            inferred(tree)[tubes.edge[end]][order],
            midribs @ view[:2].T,
            np.array([centroid, centroid - (centroid @ up) * up]) @ view[:2].T,
            np.minimum(outlines.min(axis=(0, 1)), 0),
            np.maximum(outlines.max(axis=(0, 1)), 0),
        )


def _side_by_side(
    versions: dict[str, Tree],
    original: Tree,
    azimuth: float | None,
    elevation: float,
    unit: str | None,
    colors: ColorOptions,
) -> Figure:
    azimuth = lean_view(original) if azimuth is None else azimuth
    view = look_at(original, azimuth, elevation)
    drawings = [
        _Silhouette.of(each, view, colors, is_balanced=each is not original) for each in versions.values()
    ]
    bottom, top = min(each.low[1] for each in drawings), max(each.high[1] for each in drawings)
    size = max(top - bottom, *(each.high[0] - each.low[0] for each in drawings))
    widths = [max(1.08 * (each.high[0] - each.low[0]), 0.5 * size) for each in drawings]
    bottom, top = bottom - 0.09 * size, top + 0.02 * size
    inches = min(4 / size, (style.PAGE - 0.2) / sum(widths))
    height = inches * (top - bottom)

    figure = style.new_figure(max(inches * sum(widths) + 0.2, style.COLUMN), height + 1.4)
    panels = figure.subplots(1, len(drawings), squeeze=False, width_ratios=widths)[0]
    for axes, drawing, width, (name, version) in zip(panels, drawings, widths, versions.items(), strict=True):
        middle = (drawing.low[0] + drawing.high[0]) / 2
        axes.set(xlim=(middle - width / 2, middle + width / 2), ylim=(bottom, top), aspect="equal")
        axes.set_axis_off()
        axes.set_title(_caption(name, version, colors), fontsize=style.NORMAL, color=style.INK)
        _draw(axes, drawing, colors)
        if not elevation:
            axes.axhline(0, color=style.GRAY, linewidth=0.5, zorder=1)
    add_scale_bar(
        panels[0], size, length_unit(original.info) if unit is None else unit, bottom + 0.035 * size
    )

    low, high = colors.limits
    clipped = ("neither", "min", "max", "both")[(low > 0) + 2 * (high < UPPER_LIMITS[colors.statistic])]
    placement = {"location": "bottom", "shrink": 2.6 / figure.get_figwidth(), "aspect": 28, "pad": 0.01}
    ramp = ScalarMappable(Normalize(low, high), colors.ramp)
    style.add_color_bar(
        figure, ramp, style.quantity(colors.statistic), ax=list(panels), extend=clipped, **placement
    )
    style.add_tree_title(figure, original.info)
    handles, names = panels[0].get_legend_handles_labels()
    names[-1] += f"        looking towards {round(azimuth) % 360}°" + f", {elevation:g}° down" * bool(
        elevation
    )
    figure.legend(
        handles,
        names,
        loc="outside lower center",
        ncols=2,
        frameon=False,
        fontsize=style.SMALL,
        handletextpad=0.4,
    )
    return figure


def _caption(name: str, tree: Tree, colors: ColorOptions) -> str:
    row, statistic = score(tree), colors.statistic
    columns = (f"{statistic}_w", f"root_{statistic}")
    numbers = ",  ".join(f"{style.symbol(column)} = {row[column]:.2f}" for column in columns)
    bounds: list[Any] = [row.get(bound) for column in columns for bound in bound_names(column)]
    intervals = "" if None in bounds else "90% intervals {:.2f}–{:.2f} and {:.2f}–{:.2f}".format(*bounds)
    return f"{name}\n{numbers}\n{intervals}".strip()


def _draw(axes: Axes, drawing: _Silhouette, colors: ColorOptions) -> None:
    shades = to_rgb(drawing.values, colors) / 255
    if drawing.is_inferred.any():
        around = PolyCollection(list(drawing.outlines[drawing.is_inferred]), edgecolors=style.INFERRED)
        around.set(linewidth=1.1, joinstyle="round", zorder=1.5, in_layout=False)
        axes.add_collection(around, autolim=False)
        axes.plot([], [], color=style.INFERRED, linewidth=1.4, label="inferred")
    # The stroke closes the seams between sections, and keeps twigs thinner than a dot visible.
    wood = PolyCollection(drawing.outlines, facecolors=shades, edgecolors=shades, linewidths=0.25, zorder=2)  # type: ignore[arg-type]
    wood.set(rasterized=len(shades) > style.MOST_VECTORS, joinstyle="round", snap=False, in_layout=False)
    axes.add_collection(wood, autolim=False)
    axes.add_collection(LineCollection(list(drawing.midribs), colors="white", alpha=0.5, linewidths=0.4))
    x, y = drawing.plumb[0]
    axes.plot(x, y, "o", color=_ACCENT, markersize=5.5, markeredgecolor="white", zorder=4, label="centroid")
    axes.plot(*drawing.plumb.T, color=_ACCENT, linewidth=0.8, dashes=(4, 2), zorder=3, label="plumb line")


def add_scale_bar(axes: Axes, size: float, unit: str, level: float) -> None:
    power = 10.0 ** math.floor(math.log10(size / 4))
    length = max(digit * power for digit in (1, 2, 5) if digit == 1 or digit * power <= size / 4)
    left = axes.get_xlim()[0]
    axes.plot([left, left + length], [level, level], color=style.INK, linewidth=1.6, solid_capstyle="butt")
    label = f"{length:g} {style.as_label(unit) or ('unit' if length == 1 else 'units')}"
    axes.annotate(
        label, (left + length, level), (4, 0), textcoords="offset points", va="center", size=style.SMALL
    )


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

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> figure = qi.figures.profiles(tree)
    """
    from ...core._profile import profile_columns  # loads Numba

    if max_length is None:  # finer than a table needs, where the tree is small enough
        max_length = max(float(np.ptp(tree.xyz, axis=0).max()) / 400, float(tree.length.sum()) / 20_000)
    columns = profile_columns(tree, statistic, max_length, window)
    counted = tree._counted_length[columns["node"]] > 0
    values = columns[statistic][counted]
    unit = length_unit(tree.info) if unit is None else style.as_label(unit)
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

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> figure = qi.figures.scales(tree)
    """
    statistic_row(statistic)
    table, given = scale_profile(tree, scales), score(tree)
    unit = length_unit(tree.info) if unit is None else style.as_label(unit)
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
