"""What the figures of many trees share: their dots, and the names, intervals and doubts beside them."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from ..._types import Floats
from ...analysis._scores import are_in_meters, bound_names, declared_columns, shown_unit
from . import _style as style

if TYPE_CHECKING:
    import pandas as pd

# The column and value that call for it, and the outline's shape, color and size.
_DOUBTS = {
    "fair scan": ("scan_grade", "fair", "o", "#e69f00", 3),
    "poor scan": ("scan_grade", "poor", "D", "#c0392b", 2.6),
    "crown cut by the scan's edge": ("scan_cut_crown", 1, "s", style.INK, 5),
}


def dots_for(count: int, size: float = 1) -> dict[str, Any]:
    return {
        "s": size * np.clip(160 / math.sqrt(count), 4, 24),
        "alpha": 0.85 if count < 300 else 0.55,
        "linewidths": 0,
        "rasterized": count > style.MOST_VECTORS,
    }


def is_in_meters(table: "pd.DataFrame") -> bool:
    """A tree with a grade is from a scan, even if it was saved as a model since."""
    ungraded = table[table["scan_grade"].isna()] if "scan_grade" in table else table
    return "route" in table and are_in_meters(ungraded["route"].astype(str))


def quantity_in(table: "pd.DataFrame", name: str) -> str:
    """A column's symbol or name, with its unit where that is known."""
    if (column := declared_columns(table).get(name)) is None:
        return style.quantity(name)
    return style.with_unit(style.symbol(name), shown_unit(column, in_meters=is_in_meters(table)))


def draw_intervals(axes: Axes, table: "pd.DataFrame", points: Floats, names: Sequence[str]) -> None:
    """A bar through each point, along each axis whose column has intervals."""
    bars = []
    for axis, name in enumerate(names):
        ends = np.stack([points, points], axis=1)
        ends[:, :, axis] = table.reindex(columns=bound_names(name)).to_numpy(float, na_value=np.nan)
        bars += list(ends[np.isfinite(ends).all(axis=(1, 2))])
    if bars:
        look: dict[str, Any] = {"colors": style.LIGHT, "linewidths": 0.7, "zorder": 0.5}
        many = len(bars) > style.MOST_VECTORS
        axes.add_collection(LineCollection(bars, label="90% interval", rasterized=many, **look))


def ring_doubts(figure: Figure, axes: Axes, table: "pd.DataFrame", points: Floats, size: float = 1) -> None:
    """Outline the scans that are in doubt, and explain every mark that has a label."""
    for label, (column, value, marker, color, area) in _DOUBTS.items():
        if column in table and (chosen := table[column].isin([value]).to_numpy()).any():
            look = dots_for(len(points), size * area)
            look.update(linewidths=0.7, alpha=1, facecolors="none")
            axes.scatter(*points[chosen].T, marker=marker, edgecolors=color, label=label, zorder=2.5, **look)
    if axes.get_legend_handles_labels()[0]:
        spacing: dict[str, Any] = {"handlelength": 1.2, "columnspacing": 1.2, "handletextpad": 0.5}
        figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize=style.SMALL, **spacing)


def name_points(
    figure: Figure,
    axes: Axes,
    points: Floats,
    names: Sequence[object],
    chosen: Sequence[int],
    arrows: Floats | None = None,
) -> None:
    """Put each chosen name at a side of its point where it covers nothing; drop it if there is none."""
    if not chosen:
        return
    figure.draw_without_rendering()
    marks = (
        points
        if arrows is None
        else np.concatenate([points + arrows * part for part in np.linspace(0, 1, 9)])
    )
    marks, taken = axes.transData.transform(marks), list[Bbox]()
    gap = 7 if axes.get_legend_handles_labels()[0] else 5  # in points, and clear of any outline
    room = axes.bbox.padded(0.06 * figure.dpi)
    for row in chosen:
        for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)):
            text = axes.annotate(
                style.as_label(names[row], 28),
                tuple(points[row]),
                (gap * dx, gap * dy),
                textcoords="offset points",
                ha=("center", "left", "right")[dx],
                va=("center", "bottom", "top")[dy],
                size=style.SMALL - 0.5,
                color=style.GRAY,
                in_layout=False,
            )
            box = text.get_window_extent().padded(0.06 * figure.dpi)
            if room.count_contains(box.corners()) == 4 and not (
                box.count_contains(marks) or box.padded(-0.05 * figure.dpi).count_overlaps(taken)
            ):
                taken.append(box)
                break
            text.remove()
