"""From bare center-line points to a rooted tree."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._errors import InputError, UsageError
from .._info import Info
from .._types import Floats, Ints
from ..tree import Tree
from ._arborescence import shortest_paths
from ._assembly import assemble
from ._cloud import Cloud, as_points, finite
from ._lineness import clearest_scale, lie_on_lines
from ._linking import Lines, linked
from ._radii import pipe_model
from ._search import find_strands
from ._smoothing import jitter_and_bend, smoothed, with_true_forks
from ._strands import norm

_BLURRED = 0.17  # the median turn from point to point, in radians, beyond which jitter may hide the lines
_GAP = 5  # times the median link
_MOST_GAPS = 0.02  # for each point


def looks_like_skeleton(points: Any) -> bool:
    """Whether the points are center lines, rather than a scan of the wood's surface."""
    return lie_on_lines(finite(as_points(points)))


def link_points(points: Any, radius: ArrayLike | None = None, *, root: ArrayLike | None = None) -> Tree:
    """A rooted tree through center-line points given in any order.

    Clean points become the nodes. Jittered ones are smoothed, since a zigzag would count as imbalance.

    Args:
        radius: the radius at each point. Without it the tree is a pipe model, and claims no volume.
        root: a position near the root. By default the lowest point is the root.
    """
    given = as_points(points)
    usable = np.flatnonzero(np.isfinite(given).all(axis=1))
    rows = usable[np.sort(np.unique(given[usable], axis=0, return_index=True)[1])]
    if len(rows) < 2:
        raise InputError(f"A skeleton needs at least 2 different points, not {len(rows)}.")
    info = Info(route="skeleton points")
    info = info.repaired("points without coordinates removed", len(given) - len(usable))
    info = info.repaired("duplicate points removed", len(usable) - len(rows))
    radii = None if radius is None else _radii(radius, len(given), rows)
    origin = given[rows[0]]
    xyz = given[rows] - origin
    base = None if root is None else _position(root) - origin

    lines = Lines.through(xyz)
    scale, width = clearest_scale(xyz) if np.median(lines.turn) > _BLURRED else (0.0, 1.0)
    if scale and (width < 0.3 or len(xyz) > 20_000):
        nodes, parent, gaps = _fitted(xyz, base, 0.6 * scale)
        source = np.asarray(KDTree(xyz).query(nodes)[1])
        info = info.repaired("jittered points smoothed", len(xyz))
    else:
        parent = linked(xyz, lines, _root_node(xyz, base))
        length = norm(xyz - xyz[parent])[parent >= 0]
        gaps = int((length > _GAP * np.median(length)).sum())
        jitter, bend = jitter_and_bend(xyz, parent)
        nodes = smoothed(xyz, parent, jitter, bend) if jitter else xyz
        nodes, parent, source = with_true_forks(nodes, parent)
        info = info.repaired("jittered points smoothed", len(xyz) * (jitter > 0))
        info = info.repaired("forks added", len(nodes) - len(xyz))
    nodes = given[rows[source]] + (nodes - xyz[source])
    info = info.repaired("gaps bridged", gaps)
    if gaps > max(20, _MOST_GAPS * len(xyz)):
        info = info.warned(
            f"The points do not form clear lines: {gaps:,} links are guesses, so the scores are unreliable. "
            "Look at the mesh. If you have the scan, score that."
        )
    if radii is None:
        return pipe_model(Tree(nodes, parent, radius=1, info=info))
    return Tree(nodes, parent, radius=_edge_radii(radii[source], parent), info=info)


def _fitted(xyz: Floats, base: Floats | None, step: float) -> tuple[Floats, Ints, int]:
    """Lines blurred by jitter are a scan of very thin wood."""
    strands = find_strands(Cloud.of(xyz), step)
    everywhere = np.ones(len(strands.xyz))
    skeleton = assemble(strands, everywhere < 0, everywhere, step, drop_scraps=False)
    nodes, parent = skeleton.at_nodes(strands.xyz), skeleton.parent
    if base is not None:
        child = np.flatnonzero(parent >= 0)
        parent = shortest_paths(child, parent[child], np.ones(len(child)), _root_node(nodes, base))
    return nodes, parent, skeleton.gaps


def _root_node(xyz: Floats, base: Floats | None) -> int:
    return int(np.argmin(xyz[:, 2] if base is None else norm(xyz - base)))


def _edge_radii(radii: Floats, parent: Ints) -> Floats:
    """Truncated cones, except that a side branch does not start as thick as the stem it leaves."""
    thickest = np.zeros(len(radii))
    np.maximum.at(thickest, parent[parent >= 0], radii[parent >= 0])
    start = np.where(radii < thickest[parent], radii, radii[parent])
    cylinder: Floats = np.sqrt((start**2 + start * radii + radii**2) / 3)
    return cylinder


def _radii(radius: ArrayLike, count: int, rows: Ints) -> Floats:
    radii = np.asarray(radius, dtype=np.float64)
    if radii.shape not in ((), (count,)):
        raise InputError(f"'radius' needs one value for each of the {count} points, not shape {radii.shape}.")
    radii = np.broadcast_to(radii, count)[rows]
    if (bad := ~(np.isfinite(radii) & (radii >= 0))).any():
        raise InputError(
            f"Point {rows[bad][0]} has radius {radii[bad][0]:g}. It must be a finite number, 0 or more."
        )
    return radii


def _position(root: ArrayLike) -> Floats:
    try:
        position = np.asarray(root, dtype=np.float64)
    except (TypeError, ValueError):
        position = np.zeros(0)
    if position.shape != (3,) or not np.isfinite(position).all():
        raise UsageError(f"The root must be a position, three numbers x, y and z, not {root!r}.")
    return position
