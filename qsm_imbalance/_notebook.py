"""What a notebook shows of a tree and of a scan: small pictures beside a summary."""

import base64
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._info import Info
from ._types import Floats, Ints, Mask

_SIZE = 280  # pixels
_MOST_MARKS = 8_000
_WOOD, _LEAF, _GRAY = "#6b4a2b", "#5aa646", "#b9c2c9"
_TREES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f3c8d", "#80ba5a", "#a50f15")
_HEIGHTS = ("#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39")
_VIEWS = {"from the south": [0, 2], "from above": [0, 1]}


def tree_html(xyz: Floats, parent: Ints, radius: Floats, link: Mask, volume: Floats, info: Info) -> str:
    wood = np.flatnonzero((parent >= 0) & ~link)
    drawn = wood[np.argsort(-radius[wood], kind="stable")[:_MOST_MARKS]]
    leaves = info.leaves[::4]
    frame = _Frame(np.vstack([xyz, leaves]))
    thickness = radius[drawn] * (2 * frame.scale if info.has_volume else 2 / (radius.max() or 1))
    widths = np.round(np.maximum(thickness, 0.4), 1)
    pictures = {
        name: [
            frame.strokes(leaves, leaves, axes, _LEAF, 1),
            *(
                frame.strokes(xyz[parent[edges]], xyz[edges], axes, _WOOD, width)
                for width in np.unique(widths)
                for edges in [drawn[widths == width]]
            ),
        ]
        for name, axes in _VIEWS.items()
    }
    facts = {
        "edges": f"{len(xyz) - 1:,}" + f", the thickest {len(drawn):,} drawn" * (len(drawn) < len(wood)),
        "extent in x, y, z": frame.extent,
        "length": float(np.linalg.norm(xyz[wood] - xyz[parent[wood]], axis=1).sum()),
        "volume": float(volume.sum()) if info.has_volume else "unknown: the radii are only relative",
        "harmonized at": info.harmonize_scale,
    }
    return _card(f"Tree {info.tree_id}", frame, pictures, facts, info)


def scan_html(xyz: Floats, fields: Mapping[str, NDArray[Any]], info: Info) -> str:
    rows = np.sort(np.random.default_rng(0).choice(len(xyz), min(len(xyz), _MOST_MARKS), replace=False))
    rows = rows[np.isfinite(xyz[rows]).all(axis=1)]
    if not rows.size:
        return f"<p>A scan of {len(xyz):,} points, with nothing to draw.</p>"
    frame, points = _Frame(xyz), xyz[rows]
    meaning, colors = _point_colors(points, {name: values[rows] for name, values in fields.items()})
    layers = [color for color in (_GRAY, *_HEIGHTS, *_TREES, _LEAF, _WOOD) if color in colors]
    pictures = {
        name: [
            frame.strokes(dots, dots, axes, color, 1.4)
            for color in layers
            for dots in [points[colors == color]]
        ]
        for name, axes in _VIEWS.items()
    }
    facts = {
        "points": f"{len(xyz):,}",
        "extent in x, y, z": frame.extent,
        "fields": ", ".join(fields),
        "color": meaning,
    }
    return _card("Scan", frame, pictures, facts, info)


def _point_colors(xyz: Floats, fields: Mapping[str, NDArray[Any]]) -> tuple[str, NDArray[np.str_]]:
    trees, tree = np.unique(fields.get("treeID", np.zeros(len(xyz))).astype(str), return_inverse=True)
    if len(trees) > 1 + ("wood" in fields):
        return "treeID", np.where(fields["treeID"] == 0, _GRAY, np.take(_TREES, tree, mode="wrap"))
    if "wood" in fields:
        return "wood (brown) and the rest (green)", np.where(fields["wood"] == 1, _WOOD, _LEAF)
    level = (xyz[:, 2] - xyz[:, 2].min()) / (np.ptp(xyz[:, 2]) or 1) * len(_HEIGHTS)
    return "height", np.take(_HEIGHTS, level.astype(np.int64), mode="clip")


class _Frame:
    """One scale for all views of some points."""

    def __init__(self, xyz: Floats) -> None:
        bounds = np.array(
            [(known.min(), known.max()) for axis in xyz.T for known in [axis[np.isfinite(axis)]]]
        ).T
        size = bounds[1] - bounds[0]
        self.middle, self.scale = bounds.mean(axis=0), (_SIZE - 20) / (size.max() or 1)
        self.pixels = size * self.scale + 20
        self.extent = " × ".join(f"{side:.4g}" for side in size)

    def strokes(self, starts: Floats, ends: Floats, axes: list[int], color: str, width: float) -> str:
        """A stroke without length is a dot."""
        marks = (
            np.hstack([(starts - self.middle)[:, axes], (ends - starts)[:, axes]])
            * [1, -1, 1, -1]
            * self.scale
        )
        path = "".join(f"M{x:g} {y:g}l{dx:g} {dy:g}" for x, y, dx, dy in (marks.round(1) + 0.0).tolist())
        return f'<path d="{path}" stroke="{color}" stroke-width="{width:g}"/>'

    def image(self, view: str, paths: Iterable[str]) -> str:
        """As an image, since notebooks that are not trusted drop inline SVG."""
        width, height = self.pixels[_VIEWS[view]].round()
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" fill="none" '
            f'viewBox="{-width / 2} {-height / 2} {width} {height}" stroke-linecap="round" '
            f'style="background:white">{"".join(paths)}</svg>'
        )
        source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
        return f'<div style="text-align:center"><img src="{source}" alt="Seen {view}"><br>{view}</div>'


def _card(
    title: str, frame: _Frame, pictures: Mapping[str, list[str]], facts: Mapping[str, Any], info: Info
) -> str:
    known = {"source": info.source, "format": info.format, **facts}
    known |= {name: info.measures.get(name) for name in ("scan_grade", "scan_reason", "scan_foliage")}
    known |= info.remarks
    rows = "".join(
        f'<tr><th style="text-align:right">{escape(name)}</th><td style="text-align:left">'
        f"{escape(f'{value:.4g}' if isinstance(value, float) else str(value))}</td></tr>"
        for name, value in known.items()
        if value not in (None, "")
    )
    images = "".join(frame.image(view, paths) for view, paths in pictures.items())
    return (
        f'<div style="display:flex;flex-wrap:wrap;gap:16px;align-items:center">{images}'
        f'<div style="max-width:32em"><b>{escape(title)}</b><table>{rows}</table></div></div>'
    )
