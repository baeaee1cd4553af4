"""What is built: flat surfaces, posts, and what spans between posts. Nothing that grows is so regular."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.ndimage import maximum_filter
from scipy.spatial import KDTree

from .._types import Floats, Ints, Mask
from .._vectors import least_of_each, norm, sums
from ..points._voxels import Voxels
from ._graph import NeighborGraph
from ._tubes import Tube

# Lengths are in meters.
_LOWEST = 0.3  # what lies lower may be ground or a log
_PATCH = 0.6  # the radius of a patch that is tried; so wide, even a giant's bark is curved
_ON_PLANE = 0.03
_FLAT_CUBE = (0.012, 0.055)  # where a patch is worth a try: the most scatter across, and the least along
_FEWEST_ON_PLANE = 40  # nodes
_MOST_BESIDE = 0.25  # nodes just off a plane, against those on it; more are a slice of foliage
_LEAST_SPREAD = (0.24, 0.12)  # of a patch, as standard deviations along the level and across it
_MOST_CURVED = 0.15  # one over the radius, along the level
_TRUE = 0.004  # how far a post's axis and radius stray
_MOST_TAPER = 0.04  # of a post's radius, from end to end
_MOST_LEAN = 0.2  # run over rise
_LONGEST_SPAN, _SPANS_OF_A_POST = 12.0, 4
_BESIDE_POSTS = 0.3  # how far to the side of two posts a bar may be nailed
_CELL, _STRETCHES = 0.03, 20  # across a span, and how many along it
_SPANNED, _CLEAR = 0.75, 0.5  # the least share of the stretches that a span fills, and the most beside it


def on_planes(graph: NeighborGraph, index: KDTree, height: Floats) -> Mask:
    """The nodes on walls, roofs and the sides of cars."""
    found, is_smooth = np.zeros(len(height), dtype=bool), graph.on_surfaces()
    if not len(smooth := np.flatnonzero(is_smooth & (height > _LOWEST))):
        return found
    cubes = Voxels.of(graph.xyz[smooth], size=_PATCH / 2)
    seeds = smooth[
        least_of_each(cubes.of_point.astype(np.int64), norm(graph.xyz[smooth] - cubes.xyz[cubes.of_point]))
    ]
    around = graph.xyz[smooth] - cubes.xyz[cubes.of_point]
    scatter = [sums(cubes.of_point, around * around[:, [axis]], len(seeds)) for axis in range(3)]
    spread = np.linalg.eigvalsh(np.stack(scatter, axis=1) / cubes.count[:, None, None])
    is_tried = found.copy()
    for seed in seeds[(spread[:, 0] < _FLAT_CUBE[0] ** 2) & (spread[:, 1] > _FLAT_CUBE[1] ** 2)]:
        if is_tried[seed]:
            continue
        near = np.array(index.query_ball_point(graph.xyz[seed], 1.3 * _PATCH, return_sorted=True))
        around = graph.xyz[near] - graph.xyz[seed]
        inner = norm(around) < _PATCH
        if (plane := _plane(around[inner], graph.normal(seed), is_smooth[near[inner]])) is not None:
            found[near[np.abs((around - plane[0]) @ plane[1]) < _ON_PLANE]] = True
        is_tried[near[norm(around) < _PATCH / 2]] = True
    return found


def _plane(xyz: Floats, normal: Floats, is_smooth: Mask) -> tuple[Floats, Floats] | None:
    """A point and the normal of the plane through the origin, if the points fill a wide one."""
    middle = np.zeros(3)
    for _ in range(2):
        on = np.abs((xyz - middle) @ normal) < _ON_PLANE
        if on.sum() < _FEWEST_ON_PLANE or is_smooth[on].mean() < 0.5:
            return None
        middle, normal = xyz[on].mean(axis=0), np.linalg.eigh(np.cov(xyz[on].T))[1][:, 0]
    off = (xyz - middle) @ normal
    level = np.cross(normal, [1e-6, 0, 1])
    level /= np.linalg.norm(level)
    along, across = (xyz[on] - middle) @ level, (xyz[on] - middle) @ np.cross(normal, level)
    if along.std() < _LEAST_SPREAD[0] or across.std() < _LEAST_SPREAD[1]:
        return None
    is_alone = (~on & (np.abs(off) < 3 * _ON_PLANE)).sum() < _MOST_BESIDE * on.sum()
    return (middle, normal) if is_alone and 2 * abs(np.polyfit(along, off[on], 2)[0]) < _MOST_CURVED else None


def is_machined(tubes: Sequence[Tube]) -> bool:
    """Whether a stem is upright, dead straight, and as thick at its top as at its foot."""
    clear = np.array([[*tube.center, tube.radius] for tube in tubes if tube.is_clear]).reshape(-1, 4)
    if len(clear) < max(3, 0.7 * len(tubes)):
        return False
    z, values = clear[:, 2], clear[:, [0, 1, 3]]
    low, high = np.triu_indices(len(z), 1)  # Theil-Sen, since a socket or a lamp must not tilt the line
    slope = np.median((values[high] - values[low]) / (z[high] - z[low])[:, None], axis=0)
    rest = values - np.outer(z, slope)
    is_true = np.percentile(norm(rest - np.median(rest, axis=0)), 70) < _TRUE
    is_even = abs(slope[2]) * np.ptp(z) < _MOST_TAPER * np.median(values[:, 2]) + _TRUE / 4
    return bool(is_true and is_even and np.hypot(*slope[:2]) < _MOST_LEAN)


def on_spans(xyz: Floats, index: KDTree, posts: Floats) -> Iterator[Ints]:
    """The nodes of wires, rails and bars between posts, which are given as x, y, z of the foot and length."""
    if len(posts) < 2:
        return
    apart, others = KDTree(posts[:, :2]).query(posts[:, :2], range(2, _SPANS_OF_A_POST + 2))
    first, rank = np.nonzero((np.asarray(apart) < _LONGEST_SPAN) & (np.asarray(apart) > _BESIDE_POSTS))
    for one, other in posts[
        np.unique(np.sort(np.column_stack([first, np.asarray(others)[first, rank]])), axis=0)
    ]:
        run, top = (other - one)[:3], min(one[3], other[3]) + _LOWEST
        length = float(np.hypot(*run[:2]))
        near = np.array(
            index.query_ball_point(one[:3] + run / 2 + [0, 0, top / 2], np.hypot(length, top)), int
        )
        offset = xyz[near] - one[:3]
        along = offset[:, :2] @ run[:2] / length**2
        side, rise = offset[:, :2] @ [-run[1], run[0]] / length, offset[:, 2] - along * run[2]
        inside = (along > 0) & (along < 1) & (np.abs(side) < _BESIDE_POSTS) & (rise > _LOWEST) & (rise < top)
        stretch = (along[inside] * min(_STRETCHES, length // (2 * _CELL))).astype(int)
        if inside.any():
            yield near[inside][_are_spanning(stretch, side[inside] + _BESIDE_POSTS, rise[inside])]


def _are_spanning(stretch: Ints, side: Floats, rise: Floats) -> Mask:
    """Seen from one post to the next, a span is a spot filled all the way, with air above and below."""
    across, up, aside = (side / _CELL).astype(int), (rise / _CELL).astype(int), 6
    filled = np.zeros((across.max() + 1, up.max() + 2 * aside, stretch.max() + 1), dtype=bool)
    filled[across, up, stretch] = True
    share = maximum_filter(filled, (3, 3, 1)).mean(axis=2)
    beside = np.maximum(np.roll(share, aside, axis=1), np.roll(share, -aside, axis=1))
    spanning: Mask = maximum_filter((share >= _SPANNED) & (beside < _CLEAR), 2)[across, up]
    return spanning
