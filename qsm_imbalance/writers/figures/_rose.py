"""The directions in which the trees lean, as a rose."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from ..._errors import InputError, UsageError
from ..._types import Floats
from ...analysis._circular import circular_summary
from ...analysis._scores import Scores, column_names, scored_rows
from . import _style as style

_SECTORS = 16
_MOST_GROUPS, _IN_A_ROW = 12, 3


def rose(scores: Scores, column: str = "lean_azimuth_deg", *, by: str | None = None) -> Figure:
    """How many trees lean each way, with the mean direction, its concentration and Rayleigh's test.

    Args:
        column: any column of directions, in degrees clockwise from +y.
        by: a column, such as the species or the plot, whose groups get a rose each.

    >>> figure = qi.figures.rose([qi.score(tree) for tree in qi.read_all("sample_scans/models")])
    """
    import pandas as pd

    table = scored_rows(scores)
    azimuths = pd.to_numeric(table[column_names(table, column)[0]], errors="coerce").to_numpy(float)
    if not np.isfinite(azimuths).any():
        raise InputError(f"Column '{column}' holds no directions. Choose another, such as lean_azimuth_deg.")
    group = np.full(len(table), "") if by is None else style.group_names(table[column_names(table, by)[0]])
    if len(names := np.unique(group)) > _MOST_GROUPS:
        raise UsageError(f"'{by}' has {len(names)} groups, and only {_MOST_GROUPS} roses fit on a page.")
    columns = min(len(names), _IN_A_ROW)
    side, rows = min(style.COLUMN, style.PAGE / columns), math.ceil(len(names) / columns)
    figure = style.new_figure(side * columns, (side + 0.5) * rows)
    for at, name in enumerate(names, 1):
        axes = figure.add_subplot(rows, columns, at, projection="polar")
        assert isinstance(axes, PolarAxes)
        _draw(axes, azimuths[(group == name) & np.isfinite(azimuths)], style.as_label(name, 24))
    what = "Direction of lean" if column == "lean_azimuth_deg" else style.as_label(column)
    figure.supxlabel(f"{what}. The arrow is the mean; at the rim, all agree.", fontsize=style.SMALL)
    return figure


def _draw(axes: PolarAxes, azimuths: Floats, name: str) -> None:
    width = 360 / _SECTORS
    counts = np.bincount(np.rint(azimuths / width).astype(int) % _SECTORS, minlength=_SECTORS)
    rim = max(int(counts.max()), 1)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    middles = np.radians(width * np.arange(_SECTORS))
    # A petal's area, not its length, tells the count.
    axes.bar(middles, np.sqrt(counts), np.radians(width), color=style.PALETTE[5], edgecolor="white", zorder=2)
    rings = [ring for ring in MaxNLocator(3, integer=True).tick_values(0, rim) if 0 < ring <= rim]
    axes.set_rgrids(np.sqrt(rings), [f"{ring:g}" for ring in rings], angle=45, color=style.GRAY)
    axes.set_thetagrids([0, 90, 180, 270], ["N (+y)", "E", "S", "W"])
    axes.set_ylim(0, math.sqrt(rim))
    axes.tick_params(labelsize=style.SMALL, pad=0)
    axes.grid(linewidth=0.4, color=style.LIGHT)
    axes.spines["polar"].set(linewidth=0.6, color=style.GRAY)
    mean, concentration, p, count = circular_summary(azimuths)
    words = [f"n = {count}"]
    if not math.isnan(mean):
        arrow = {"arrowstyle": "-|>", "color": style.PALETTE[1], "linewidth": 1.4, "shrinkA": 0, "shrinkB": 0}
        tip = (math.radians(mean), concentration * math.sqrt(rim))
        axes.annotate("", tip, (0, 0), arrowprops=arrow, annotation_clip=False, zorder=3)
        words += [f"mean {mean:.0f}°", f"R = {concentration:.2f}"]
    if not math.isnan(p):
        words.append("p < 0.001" if p < 0.001 else f"p = {p:.2g}")
    axes.set_title(f"{name}\n{', '.join(words)}".strip(), fontsize=style.NORMAL, color=style.INK)
