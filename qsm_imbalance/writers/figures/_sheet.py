"""Every tree of a plot from the side, model over points, at one scale: for checking on paper."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..._errors import UsageError
from ..._info import POINT_KINDS
from ..._types import Floats, Mask
from ...core._indices import score
from ...tree import Tree
from .._scene import length_unit
from .._tubes import inferred
from . import _style as style
from ._drawing import add_scale_bar, look_at

_POINT_COLORS = dict(zip(POINT_KINDS, ("#a9a39a", "#9ccb86", "#e64fa3"), strict=True))
_WOOD = "#3b2412"
_MOST_POINTS = 12_000  # of each tree; more only blacken a panel of this size
_PAGE_HEIGHT = 10.2  # inches; with the width of a journal's page, this fits both A4 and Letter
_TALLEST_PANEL, _NARROWEST_PANEL, _CAPTION, _LEGEND = 2.8, 1.15, 0.44, 0.3  # inches
_THINNEST_LINE = 0.3  # points


def sheet(trees: Iterable[Tree], *, azimuth: float = 0, elevation: float = 0) -> Figure:
    """Each tree's model over its own points, all at one scale and from one viewpoint.

    Args:
        azimuth: the compass direction to look in, in degrees.
        elevation: how far to look down, in degrees.

    >>> figure = qi.figures.sheet(qi.read_all("sample_scans/models"))
    """
    return next(sheets(trees, azimuth, elevation, paged=False))


def sheets(trees: Iterable[Tree], azimuth: float, elevation: float, *, paged: bool) -> Iterator[Figure]:
    if not (panels := [_Panel.of(tree, azimuth, elevation) for tree in trees]):
        raise UsageError("A sheet needs at least one tree.")
    size = 1.06 * np.max([panel.high - panel.low for panel in panels], axis=0)
    inches = min(_TALLEST_PANEL / max(size[1], 1e-9), style.PAGE / 2 / max(size[0], 1e-9))
    columns = min(int(style.PAGE / max(inches * size[0], _NARROWEST_PANEL)), len(panels))
    rows = int((_PAGE_HEIGHT - _LEGEND) / (inches * size[1] + _CAPTION))
    count = rows * columns if paged else len(panels)
    for first in range(0, len(panels), count):
        yield _page(panels[first : first + count], columns, inches * size[1], inches, azimuth)


@dataclass(frozen=True)
class _Panel:
    """A tree in the plane of the picture, with its root at the origin."""

    caption: str
    unit: str
    edges: Floats
    radius: Floats
    is_inferred: Mask
    points: dict[str, Floats]
    low: Floats
    high: Floats

    @classmethod
    def of(cls, tree: Tree, azimuth: float, elevation: float) -> Self:
        view, base, sample = look_at(tree, azimuth, elevation)[:2].T, tree.xyz[tree.root], tree.info.sample
        nodes, wood = (tree.xyz - base) @ view, np.flatnonzero((tree.parent >= 0) & ~tree.link)
        points = {
            kind: (sample.of_kind(kind)[:: len(sample.xyz) // _MOST_POINTS + 1] - base) @ view
            for kind in POINT_KINDS
            if sample
        }
        ends = [np.percentile(own, [0.05, 99.95], axis=0) for own in points.values() if len(own) > 100]
        shown = np.vstack([nodes, *ends])  # a few far strays must not shrink every tree
        edges = np.stack([nodes[tree.parent[wood]], nodes[wood]], axis=1)
        wood_marks = tree.radius[wood], inferred(tree)[wood]
        return cls(
            _caption(tree), length_unit(tree.info), edges, *wood_marks, points, shown.min(0), shown.max(0)
        )


def _caption(tree: Tree) -> str:
    row = score(tree)
    words = [f"{style.symbol('A_w')} {row['A_w']:.3f}", row.get("scan_grade")]
    suspicion = f"suspicion {row['scan_suspicion']:.2f}" if "scan_suspicion" in row else ""
    return f"{style.as_label(row['tree_id'], 20)}\n{', '.join(filter(None, words))}\n{suspicion}"


def _page(panels: Sequence[_Panel], columns: int, height: float, inches: float, azimuth: float) -> Figure:
    """`inches` is the length of the trees' unit on paper. The axes are placed by hand, to keep it exact."""
    rows, width = -(-len(panels) // columns), style.PAGE / columns
    total = rows * (height + _CAPTION) + _LEGEND
    figure = Figure(figsize=(style.PAGE, total), dpi=150)
    for at, panel in enumerate(panels):
        row, column = divmod(at, columns)
        bottom = 1 - (row + 1) * (height + _CAPTION) / total
        axes = figure.add_axes((column / columns, bottom, 1 / columns, height / total))
        left, floor = (
            (panel.low[0] + panel.high[0] - width / inches) / 2,
            panel.low[1] - 0.03 * height / inches,
        )
        axes.set(xlim=(left, left + width / inches), ylim=(floor, floor + height / inches))
        axes.set_axis_off()
        axes.set_title(panel.caption, fontsize=style.SMALL, color=style.INK, pad=2)
        _draw(axes, panel, inches)
    key = figure.add_axes((0.02, 0, 0.3, _LEGEND / total), xlim=(0, 0.3 * style.PAGE / inches), ylim=(0, 1))
    key.set_axis_off()
    add_scale_bar(key, min(height, style.PAGE / 2) / inches, panels[0].unit, 0.5)
    _add_legend(figure, panels, azimuth)
    return figure


def _draw(axes: Axes, panel: _Panel, inches: float) -> None:
    for kind, xy in panel.points.items():
        axes.plot(*xy.T, ".", color=_POINT_COLORS[kind], markersize=0.9, markeredgewidth=0, rasterized=True)
    lines = LineCollection(
        list(panel.edges),
        linewidths=np.maximum(2 * panel.radius * inches * 72, _THINNEST_LINE),
        colors=np.where(panel.is_inferred, style.INFERRED, _WOOD).tolist(),
        capstyle="round",
        zorder=3,
        rasterized=True,
    )
    axes.add_collection(lines, autolim=False)


def _add_legend(figure: Figure, panels: Sequence[_Panel], azimuth: float) -> None:
    marks = {"model": Line2D([], [], color=_WOOD)}
    if any(panel.is_inferred.any() for panel in panels):
        marks["inferred"] = Line2D([], [], color=style.INFERRED)
    for kind, color in _POINT_COLORS.items():
        if any(len(panel.points.get(kind, ())) for panel in panels):
            marks[kind] = Line2D([], [], color=color, marker="o", markersize=3, linestyle="")
    marks[f"looking towards {round(azimuth) % 360}°"] = Line2D([], [], linestyle="")
    spacing = {"handletextpad": 0.4, "columnspacing": 1, "handlelength": 1.2}
    figure.legend(
        marks.values(),
        marks,
        loc="lower right",
        ncols=len(marks),
        frameon=False,
        fontsize=style.SMALL,
        **spacing,
    )
