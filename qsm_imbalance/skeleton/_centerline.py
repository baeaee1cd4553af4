"""From bare center-line points to a rooted tree."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._errors import InputError, UsageError
from .._graphs import pieces, shortest_paths
from .._types import Floats, Ints, Mask
from .._vectors import angle, cone_radius, norm, unit
from ..core._pipe_model import pipe_model
from ..points._thinning import Neighbors, center_and_size, remote, sample
from ..scan import Scan
from ..tree import Tree
from ._assembly import assemble
from ._foot import Foot
from ._linking import Lines, jitter_and_bend, linked, smoothed, with_true_forks
from ._search import find_strands

_BLURRED = 0.17  # the median turn from point to point, in radians, beyond which jitter may hide the lines
_GAP = 5  # times the median link
_MOST_GAPS = 0.02  # for each point
_FEWEST_FOR_STRAYS = 100
_MOST_SKELETON_POINTS = 2_000_000


def link_points(scan: Scan, radius: ArrayLike | None = None, *, root: ArrayLike | None = None) -> Tree:
    """A rooted tree through center-line points given in any order.

    Clean points become the nodes. Jittered ones are smoothed, since a zigzag would count as imbalance.

    Args:
        radius: the radius at each point. Without it the tree is a pipe model, and claims no volume.
        root: a position near the root. By default the lowest point is the root.
    """
    given = scan.xyz
    usable = np.flatnonzero(np.isfinite(given).all(axis=1))
    placed = (given[usable] - given[usable[:1]]).round(12)
    rows = usable[np.sort(np.unique(placed, axis=0, return_index=True)[1])]
    if len(rows) < 2:
        raise InputError(f"A skeleton needs at least 2 different points, not {len(rows)}.")
    info = replace(scan.info, route="skeleton points")
    info = info.repaired("points without coordinates removed", len(given) - len(usable))
    info = info.repaired("duplicate points removed", len(usable) - len(rows))
    stray = _strays(given[rows], None if root is None else _position(root))
    rows, info = rows[~stray], info.repaired("stray points removed", stray.sum())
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


def _strays(xyz: Floats, root: Floats | None) -> Mask:
    """A few points far from all the lines, unless they go on where a line ends or are the given root."""
    if len(xyz) < _FEWEST_FOR_STRAYS:
        return np.zeros(len(xyz), dtype=bool)
    distance, near = map(np.asarray, KDTree(xyz).query(xyz, range(2, 8)))
    point, rank = np.nonzero(distance < _GAP * np.percentile(distance[:, 1], 98))
    part = pieces(np.column_stack([point, near[point, rank]]), len(xyz))
    stray: Mask = np.bincount(part)[part] <= 3
    if not 0 < stray.mean() < _MOST_GAPS:
        return np.zeros(len(xyz), dtype=bool)
    lines = xyz[~stray]
    gap, end = map(np.asarray, KDTree(lines).query(xyz[stray]))
    end = np.flatnonzero(~stray)[end]
    onward = angle(unit(xyz[stray] - xyz[end]), unit(xyz[end] - xyz[near[end, 1]])) < 0.25
    stray[stray] = ~onward | (gap > np.ptp(lines, axis=0).max())
    return stray if root is None else stray & (part != part[_root_node(xyz, root)])


def _fitted(xyz: Floats, base: Floats | None, step: float) -> tuple[Floats, Ints, int]:
    """Lines blurred by jitter are a scan of very thin wood."""
    strands = find_strands(Neighbors.of(xyz), step, Foot.lowest(xyz))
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
    return cone_radius(start, radii)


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


def lie_on_lines(xyz: Floats) -> bool:
    """Whether the points are center lines: a scan shows its stem as a surface, and a skeleton as a line."""
    if not 5 <= len(xyz) <= _MOST_SKELETON_POINTS:
        return False
    xyz = xyz[~remote(xyz)]
    center, size = center_and_size(xyz)
    xyz = np.unique(sample(xyz, 100_000) - center, axis=0)
    if len(xyz) < 5:
        return False
    index, height = KDTree(xyz, balanced_tree=False), xyz[:, 2]

    def share_on_lines(probes: Floats) -> float:
        reach = np.maximum(size / 40, 1.001 * np.asarray(index.query(probes, [4])[0])[:, 0])
        return float(np.mean([_is_line(xyz[group]) for group in index.query_ball_point(probes, reach)]))

    stem = xyz[height <= max(height.min() + size / 8, np.sort(height)[4])]
    if share_on_lines(sample(stem, 50)) < 0.7:
        return share_on_lines(sample(xyz, 100)) > 0.9  # a root system, or a tree that is not upright
    # A few points of a very sparse scan may line up by chance, but not most of them.
    return len(xyz) > 1000 or float(np.median(Lines.through(xyz).turn)) < 0.4


def _is_line(group: Floats) -> bool:
    centered = group - group.mean(axis=0)
    spread, axes = np.linalg.eigh(centered.T @ centered)
    if spread[1] < 0.05**2 * spread[2]:
        return True
    # A slender stem is hollow, so its points are all about as far from its axis. Jitter is not.
    aside = norm(centered @ axes[:, :2])
    return bool(spread[1] < 0.22**2 * spread[2] and (len(group) < 16 or aside.std() > 0.45 * aside.mean()))


def clearest_scale(xyz: Floats) -> tuple[float, float]:
    """The least radius within which blurred points look most like lines, and their width over length."""
    index, probes = KDTree(xyz), sample(xyz, 1000)
    options = [(1.0, 0.0)]
    for count in (8, 16, 32, 64, 128, 256):
        if 10 * count <= len(xyz):
            distance, near = map(np.asarray, index.query(probes, count + 1))
            centered = xyz[near] - xyz[near].mean(axis=1, keepdims=True)
            spread = np.linalg.eigvalsh(centered.transpose(0, 2, 1) @ centered)
            width = float(np.percentile(np.sqrt(np.abs(spread[:, 1]) / spread[:, 2]), 35))
            options.append((max(width, 0.17), float(np.median(distance[:, -1]))))  # that thin is thin enough
    return min(options)[::-1]
