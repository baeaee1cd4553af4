"""Figures of many trees, from their scores."""

import itertools
import math
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..._errors import UsageError
from ..._types import INDICES, ROOT_VALUES, Floats
from ...analysis._comparisons import Method, cluster, correlations, linkage
from ...analysis._scores import Names, Scores, column_names, labels, numbers, scored_rows
from .._scene import ColorOptions
from . import _style as style
from ._marks import dots_for, draw_intervals, is_in_meters, name_points, quantity_in, ring_doubts

_MARKERS = "os^Dv"
_KINDS = dict.fromkeys(INDICES, "Internal imbalance ") | dict.fromkeys(ROOT_VALUES, "External imbalance ")
_MOST_GROUPS = 20
_MOST_LEAF_LABELS = 120
_LEAN_KEYS = {5: 1, 10: 2, 20: 5, 45: 5, 90: 10}  # degrees of the key's long arrow, and of its short one


def internal_external(
    scores: Scores, internal: str = "A_w", external: str = "root_A", *, by: str | None = None, named: int = 5
) -> Figure:
    """Each tree's internal against its external imbalance, or against any other column, such as `dbh`.

    Intervals are drawn as bars, and doubtful scans are outlined.

    Args:
        by: a column, such as the species, whose groups get a color and a marker each.
        named: how many of the most unusual trees are named, as far as there is room.

    >>> scores = [qi.score(tree) for tree in qi.read_all("sample_scans/plot/*.mat")]
    >>> figure = qi.figures.internal_external(scores)
    """
    table = scored_rows(scores)
    x, y = (numbers(table, column_names(table, name))[:, 0] for name in (external, internal))
    groups = np.full(len(table), "") if by is None else style.group_names(table[column_names(table, by)[0]])
    if len(names := np.unique(groups)) > _MOST_GROUPS:
        raise UsageError(f"'{by}' has {len(names)} groups, and only {_MOST_GROUPS} can be told apart.")

    figure = style.new_figure(4.4 if by is None else 5.4, 3.6)
    axes = figure.subplots()
    looks = zip(itertools.cycle(style.PALETTE), itertools.cycle(_MARKERS))
    handles = [
        axes.scatter(x[groups == name], y[groups == name], color=color, marker=marker, **dots_for(len(x)))
        for name, (color, marker) in zip(names, looks, strict=False)
    ]
    points = np.column_stack([x, y])
    draw_intervals(axes, table, points, (external, internal))
    ring_doubts(figure, axes, table, points)
    axes.update_datalim([(0, 0), (0.01, 0.01)])
    axes.autoscale_view()
    style.style_axes(
        axes, *(_KINDS.get(name, "") + quantity_in(table, name) for name in (external, internal))
    )
    if by is not None:
        entries = [style.as_label(name, 24) for name in names]
        text: dict[str, Any] = {"fontsize": style.SMALL, "title_fontsize": style.NORMAL, "frameon": False}
        figure.legend(handles, entries, loc="outside right upper", title=style.as_label(by, 24), **text)
    oddness = np.hypot(*((points - np.median(points, axis=0)) / np.maximum(points.std(axis=0), 1e-12)).T)
    unusual = np.argsort(-oddness, kind="stable")[: max(named, 0)]
    name_points(figure, axes, points, labels(table).tolist(), unusual.tolist())
    return figure


def dendrogram(
    scores: Scores,
    columns: Names = ("A_l", "root_mu"),
    *,
    indices: Names | None = None,
    groups: int | None = None,
    method: Method = "average",
) -> Figure:
    """The trees' hierarchical clustering, colored by the clusters that `cluster` gives for these arguments.

    `groups` defaults to four, or to one for each tree where there are fewer.

    >>> scores = [qi.score(tree) for tree in qi.read_all("sample_scans/plot/*.mat")]
    >>> figure = qi.figures.dendrogram(scores)
    """
    columns = indices or columns
    from scipy.cluster.hierarchy import leaves_list

    table = scored_rows(scores, least=2)
    count = len(table)
    groups = min(4, count) if groups is None else groups
    clusters = cluster(table, columns, groups=groups, method=method)["cluster"].tolist()
    merges = linkage(table, columns, method=method)
    order = leaves_list(merges)

    def color(number: int) -> str:
        return style.PALETTE[(number - 1) % len(style.PALETTE)] if number else style.GRAY

    # Leaves first, then a node for each merge. Above the cut, a node is of the cluster 0.
    place, distance, member = np.argsort(order).astype(float).tolist(), [0.0] * count, list(clusters)
    elbows, colors = [], []
    for first, second, height, _ in merges:
        pair = int(first), int(second)
        middle = (place[pair[0]] + place[pair[1]]) / 2
        for node in pair:
            elbows.append([(distance[node], place[node]), (height, place[node]), (height, middle)])
            colors.append(color(member[node]))
        place.append(middle)
        distance.append(height)
        member.append(member[pair[0]] if member[pair[0]] == member[pair[1]] else 0)

    named = count <= _MOST_LEAF_LABELS
    figure = style.new_figure(5.2, max(1.1 + 0.105 * count, 2.2) if named else 7)
    axes = figure.subplots()
    axes.add_collection(LineCollection(elbows, colors=colors, linewidths=0.9 if named else 0.5))
    reach = max(distance) or 1
    axes.set(xlim=(-0.004 * reach, 1.02 * reach), ylim=(count - 0.3, -0.7), yticks=[])
    on = ", ".join(style.symbol(name) for name in column_names(table, columns))
    style.style_axes(
        axes, f"Distance of z-scored {on} ({method} linkage)", "" if named else f"{count:,} trees"
    )
    axes.spines["left"].set_visible(False)
    if named:
        axes.set_yticks(range(count), [style.as_label(name, 40) for name in labels(table).iloc[order]])
        axes.tick_params(axis="y", length=0, labelsize=style.SMALL - 0.5)
    if groups <= len(style.PALETTE):
        shown = range(1, groups + 1)
        handles = [Line2D([], [], color=color(number)) for number in shown]
        names = [f"cluster {number} (n = {clusters.count(number):,})" for number in shown]
        figure.legend(
            handles,
            names,
            loc="outside upper center",
            ncols=4,
            frameon=False,
            fontsize=style.SMALL,
            handlelength=1,
            columnspacing=1,
        )
    return figure


def pairs(scores: Scores, columns: Names = INDICES, *, indices: Names | None = None) -> Figure:
    """Each index against each other one, with histograms and Spearman's rank correlations.

    >>> scores = [qi.score(tree) for tree in qi.read_all("sample_scans/plot/*.mat")]
    >>> figure = qi.figures.pairs(scores)
    """
    table = scored_rows(scores, least=2)
    names = column_names(table, indices or columns)
    values = numbers(table, names)
    spearman = correlations(table, names).set_index(["first", "second"])["spearman"].to_dict()
    limits = [_padded(column) for column in values.T]

    side = min(style.PAGE, 1 + 1.2 * len(names))
    figure = style.new_figure(side, side)
    for (row, column), axes in np.ndenumerate(figure.subplots(len(names), len(names))):
        if column > row:
            rho = spearman[names[row], names[column]]
            text = "–" if math.isnan(rho) else rf"$r_s$ = {rho:.3f}".replace("-", "−")
            axes.text(0.5, 0.5, text, ha="center", va="center", size=style.SMALL, transform=axes.transAxes)
            axes.set(xticks=[], yticks=[], facecolor="#f3f5f6")
            axes.spines[:].set_visible(False)
            continue
        last = row == len(names) - 1
        style.style_axes(
            axes, quantity_in(table, names[column]) * last, quantity_in(table, names[row]) * (column == 0)
        )
        axes.set_xlim(limits[column])
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 3, 4, 5, 10]))
        axes.tick_params(labelbottom=last, labelleft=column == 0, labelsize=style.SMALL - 1)
        if column == row:
            axes.hist(values[:, row], bins=14, range=limits[row], color=style.LIGHT)
            axes.set(yticks=[], ylabel="")
            axes.set_title(style.symbol(names[row]), size=style.NORMAL + 1, x=0.85, y=0.68, pad=0)
            axes.margins(y=0.35)
            axes.spines["left"].set_visible(False)
        else:
            dots = dots_for(len(values), 0.35) | {"rasterized": len(values) > 200}
            axes.scatter(values[:, column], values[:, row], color=style.PALETTE[0], **dots)
            axes.set_ylim(limits[row])
            axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 3, 4, 5, 10]))
    return figure


def _padded(values: Floats) -> tuple[float, float]:
    margin = max(0.08 * float(np.ptp(values)), 1e-3)
    return float(values.min()) - margin, float(values.max()) + margin


def stem_map(scores: Scores, column: str = "A_w", *, ramp: str = "viridis", named: int = 30) -> Figure:
    """Each stem's place, colored by a column, with an arrow towards its lean.

    An arrow grows with the square root of the angle, so that slight leans show beside fallen trees.
    Trees are named if there are no more than `named`. Doubtful scans and cut crowns are outlined.

    >>> scores = [qi.score(tree) for tree in qi.read_all("sample_scans/plot/*.mat")]
    >>> figure = qi.figures.stem_map(scores)
    """
    table = scored_rows(scores)
    base = numbers(table, column_names(table, ("base_x", "base_y")))
    values, lean = (numbers(table, column_names(table, name))[:, 0] for name in (column, "root_alpha"))
    # A tree that does not lean has no azimuth.
    azimuth = np.radians(table[column_names(table, "lean_azimuth_deg")[0]].to_numpy(float, na_value=np.nan))
    key = next((degrees for degrees in _LEAN_KEYS if np.degrees(lean.max()) <= degrees), 90)
    extent = float(np.ptp(base, axis=0).max())
    key_length = extent * min(0.18, 1.3 / math.sqrt(len(base))) or 1.0
    arrows = np.nan_to_num(np.column_stack([np.sin(azimuth), np.cos(azimuth)]))
    arrows *= (np.sqrt(np.degrees(lean) / key) * key_length)[:, None]

    figure = style.new_figure(5.6, 4.8)
    axes = figure.subplots()
    shaft = 0.004 if len(base) <= 200 else 0.002
    field = axes.quiver(
        *base.T, *arrows.T, scale_units="x", scale=1, width=shaft, color=style.INK, minlength=0
    )
    axes.set_title(" ")  # keeps room for the key
    for place, degrees in ((0.22, _LEAN_KEYS[key]), (0.58, key)):
        length, font = key_length * math.sqrt(degrees / key), {"size": style.SMALL}
        axes.quiverkey(field, place, 1.03, length, f"lean of {degrees}°", labelpos="E", fontproperties=font)
    dots: dict[str, Any] = dots_for(len(base), 1.2) | {"alpha": 1, "edgecolors": style.INK, "linewidths": 0.3}
    stems = axes.scatter(
        base[:, 0], base[:, 1], c=values, cmap=ColorOptions(ramp=ramp).ramp, zorder=3, **dots
    )
    axes.update_datalim(np.concatenate([base + arrows, base - key_length / 2, base + key_length / 2]))
    axes.margins(0.07)
    axes.set_aspect("equal", adjustable="datalim")
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params("x", nbins=6, steps=[1, 2, 5, 10])
    axes.locator_params("y", nbins=9, steps=[1, 2, 5, 10])
    unit = "m, " * is_in_meters(table)
    style.style_axes(axes, f"x ({unit}east)", f"y ({unit}north)")
    ring_doubts(figure, axes, table, base, 1.2)
    style.add_color_bar(figure, stems, quantity_in(table, column), ax=axes, shrink=0.7, aspect=26)
    names = labels(table).astype(str).tolist()
    plots, _, numbered = zip(*(name.rpartition("_") for name in names), strict=True)
    if len(names) > 1 and len(set(plots)) == 1 and all(map(str.isdigit, numbered)):
        names = list(numbered)  # the trees of one plot
    name_points(figure, axes, base, names, range(len(base) if len(base) <= named else 0), arrows)
    return figure
