"""The map of a plot."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...analysis._scores import Scores, column_names, labels, numbers, scored_rows
from .._scene import ColorOptions
from . import _style as style
from ._marks import dots_for, is_in_meters, name_points, quantity_in, ring_doubts

_LEAN_KEYS = {5: 1, 10: 2, 20: 5, 45: 5, 90: 10}  # degrees of the key's long arrow, and of its short one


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
