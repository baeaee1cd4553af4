"""A plot's stems: the paths up from the ground that carry something tall, and that climb on a tube."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from .._graphs import pieces
from .._jit import compiled
from .._types import Floats, Ints, Mask
from .._vectors import norm, unit
from ._built import is_machined
from ._graph import NeighborGraph
from ._paths import cheapest_paths
from ._tubes import CLEAR, THIN_RING, Tube, column_like, fit_like, tube_along, tube_like

# Lengths are in meters.
_STEP = 0.3  # from one tube of a stem to the next
_HIGHEST_FOOT = 2.5  # undergrowth may hide a stem up to here
_HIGHEST_SEED = 6.0  # a stem's first tube is sought up to here, and tracked up and down from there
_LONGEST_HIDDEN = 1.8  # tracking ends after so long a stretch without a tube
_SEED_REACH = 0.7  # around a path, which climbs on the bark and not along the axis
_BREAST_HEIGHT = 1.3
_THINNEST = 0.02  # a radius; the voxels show no thinner tube
_SNUG = 0.85  # the share of the points near a straight tube that lie on it
_IN_A_SHRUB = 0.4  # that share where twigs crowd around the foot
_LONG_RUN = 12  # tubes; branches do not line up by chance for longer
_MAX_LINEAR_SHARE = 0.35  # of a short stem's nodes; above this, a ring of twigs
_MAX_INNER_SHARE = 0.15  # of its nodes, that lie deep inside it
_SAME_STEM = 0.3  # the share of nodes that a path or a stem has in common with one that it repeats
_LEAST_LOAD = 20  # voxels; a path that carries fewer is no tree's
_KNEE_HEIGHT, _SHORTEST = 0.7, 1.1  # where a rod is sought, and how high it must lead
_UPRIGHT = np.cos(np.radians(25))  # a rod that leans more is tracked along its own axis
_LEANING = np.cos(np.radians(10))
AGAINST = 0.4  # tracking ends about this far from where two stems meet
_ROD_REACH = 0.16  # around its path
_LONGEST_ROD = 15
_MOST_THICKENING = 1.2  # of a rod from its foot to its top; more is a limb that droops to the ground
_LIMB_RATIO, _CROWN_RATIO = 2, 40  # a stem's radius over that of its limbs, and its crown's over its own


@dataclass(frozen=True)
class Stem:
    foot: Floats
    radius: float
    nodes: Ints
    tubes: list[Tube]
    is_rod: bool = False
    """It was not found by what it carries."""
    is_upright: bool = True
    """If not, its tubes are in coordinates of their own."""


def start_cost(height: Floats, highest: float) -> Floats:
    """Any low node may start a path up, since the foot of a stem may be hidden. The higher, the dearer."""
    return np.where(height < highest, 30 * np.maximum(height - 0.25, 0), np.inf)


def find_stems(
    graph: NeighborGraph, index: KDTree, height: Floats, is_built: Mask, min_height: float
) -> list[Stem]:
    """First those that carry something tall. Then, with one try each, those that are short or lean far."""
    search, stems = _Search(graph, is_built, np.arange(len(height)), graph.xyz, height, index), []
    paths, taken = _Paths(graph, height, is_built), np.zeros(len(height), dtype=bool)
    for path in paths.through(min(_BREAST_HEIGHT, min_height / 2), 0.75 * min_height):
        if taken[path].mean() < _SAME_STEM and (stem := search.stem_along(path)):
            stems.append(stem)
            taken[stem.nodes] = True
    for path in paths.through(_KNEE_HEIGHT, _SHORTEST):
        is_new = height[path[0]] < _STEP and taken[path[height[path] < _BREAST_HEIGHT]].mean() < _SAME_STEM
        if is_new and (stem := search.rod_along(path)):
            stems.append(stem)
            taken[stem.nodes] = True
    return [search.until_it_rests(stem, stems) for stem in stems if not _is_a_limb(stem, stems, height)]


def _is_a_limb(stem: Stem, stems: list[Stem], height: Floats) -> bool:
    """Whether it hangs in the air within the reach of a far thicker stem."""
    return height[stem.nodes].min() > _KNEE_HEIGHT and any(
        other.radius > _LIMB_RATIO * stem.radius
        and np.hypot(*(other.foot - stem.foot)[:2]) < _CROWN_RATIO * other.radius
        for other in stems
    )


@dataclass(frozen=True)
class _Search:
    """Among some `nodes` of the graph, in coordinates where the stems that are sought run along z."""

    _graph: NeighborGraph
    _is_built: Mask
    _nodes: Ints
    _xyz: Floats
    _height: Floats
    _index: KDTree

    def stem_along(self, path: Ints) -> Stem | None:
        height, random = self._height[path], np.random.default_rng(0)
        level = float(self._xyz[path[0], 2] - height[0])
        for middle in np.arange(0.9, min(height.max(), _HIGHEST_SEED), 2 * _STEP):
            # A sparse stem needs a long stretch, and a crooked one a short.
            for half in (2 * _STEP, _STEP, _STEP / 2):
                tubes = self._tubes(
                    self._xyz[path[np.abs(height - middle) < half]], (_SEED_REACH, half), level, random
                )
                if (
                    tubes
                    and _stands(tubes, level)
                    and not self._is_twig_ring(stem := self._stem(tubes, level))
                ):
                    return stem
        return None

    def rod_along(self, path: Ints) -> Stem | None:
        """A stem that is clear from the ground on: a stake, a small tree, or one that rests on another."""
        low = self._xyz[path[(self._height[path] > _STEP / 2) & (self._height[path] < _SHORTEST)]]
        if len(low) < 5:
            return None
        axis = unit(low[len(low) // 2 :].mean(axis=0) - low[: len(low) // 2].mean(axis=0))
        foot = self._xyz[path[0]] - [0, 0, self._height[path[0]]]
        search, turn = self, np.eye(3)
        if axis[2] < _UPRIGHT:
            side = unit(np.cross(axis, [0, 0, 1]))
            turn = np.array([side, np.cross(axis, side), axis])
            line = low.mean(axis=0) + np.outer(np.arange(-1, _LONGEST_ROD), axis)
            near = np.unique(np.concatenate(list(self._index.query_ball_point(line, 1.2)))).astype(np.int64)
            turned = self._xyz[near] @ turn.T
            search = _Search(
                self._graph, self._is_built, near, turned, (self._xyz[near] - foot) @ axis, KDTree(turned)
            )
        level = float(foot @ turn[2])
        tubes = search._tubes(low @ turn.T, (_ROD_REACH, 1.5 * _STEP), level, np.random.default_rng(0))
        while tubes and not tubes[-1].is_clear:
            tubes.pop()
        if not _is_a_rod(tubes, level):
            return None
        stem = search._stem(tubes, level)
        stem = replace(stem, foot=stem.foot @ turn, is_rod=True, is_upright=search is self)
        return None if self._is_twig_ring(stem) else stem

    def until_it_rests(self, stem: Stem, stems: list[Stem]) -> Stem:
        """Where a leaning stem ends against another, tracking may go on along a limb of that."""
        end = next((at for at, tube in enumerate(stem.tubes) if not tube.is_clear), 0)
        if end < _SHORTEST / _STEP or not stem.is_upright:
            return stem
        last = stem.tubes[end - 1].center
        rests = unit(last - stem.foot)[2] < _LEANING and any(
            np.hypot(*(other.foot - stem.foot)[:2]) > 2 * AGAINST
            and norm(self._xyz[other.nodes] - last).min() < AGAINST
            for other in stems
        )
        return replace(self._stem(stem.tubes[:end], stem.foot[2]), is_rod=True) if rests else stem

    def _tubes(
        self, path: Floats, window: tuple[float, float], level: float, random: np.random.Generator
    ) -> list[Tube]:
        """The tube that a stretch of a path climbs on, and those that continue it, from the lowest."""
        if len(path) < 3:
            return []
        reach, half = window
        near = self._around(path.mean(axis=0), reach, half)
        if reach < _SEED_REACH:  # a stake must not be taken for part of the stem beside it
            near = near[KDTree(path).query(self._xyz[near])[0] < reach]
        if len(near) < 3:
            return []
        tube = tube_along(path, self._xyz[near], random)
        if tube and not tube.is_clear:  # of a giant, so near a path only an arc is seen
            tube = tube_like(
                tube, self._xyz[self._around(tube.center, 1.3 * tube.radius, half)], damping=0.05
            )
        if tube is None:
            return []
        below, above = (self._tracked(tube, step, level) for step in (-_STEP, _STEP))
        return _to_end_of_post([*below[::-1], tube, *above])

    def _is_twig_ring(self, stem: Stem) -> bool:
        """Whether a short run of tubes is only some thin branches or stakes that stand in a circle."""
        radius = float(np.median([tube.radius for tube in stem.tubes]))
        is_short = sum(tube.is_clear for tube in stem.tubes) <= _LONG_RUN
        return is_short and (
            bool(self._graph.on_lines(stem.nodes, 0.7 * radius).mean() > _MAX_LINEAR_SHARE)
            or (radius > THIN_RING and stem.is_upright and self._inner_share(stem) > _MAX_INNER_SHARE)
        )

    def _inner_share(self, stem: Stem) -> float:
        """No ray gets into a stem, but stakes and guards have one in their midst."""
        xyz = self._xyz[stem.nodes]
        own = [(tube, xyz[np.abs(xyz[:, 2] - tube.center[2]) < _STEP / 2]) for tube in stem.tubes]
        return float(
            np.concatenate([norm(tube.offsets(near)) < 0.7 * tube.radius for tube, near in own]).mean()
        )

    def _around(self, middle: Floats, reach: float, half: float) -> Ints:
        near = np.array(self._index.query_ball_point(middle, np.hypot(reach, half), return_sorted=True), int)
        nodes: Ints = near[
            (np.abs(self._xyz[near, 2] - middle[2]) < half) & ~self._is_built[self._nodes[near]]
        ]
        return nodes

    def _tracked(self, tube: Tube, step: float, level: float) -> list[Tube]:
        """The tubes that continue this one, up or down, across stretches where it is hidden."""
        tubes, misses = [tube], 0
        while misses * _STEP < _LONGEST_HIDDEN:
            guess = tubes[-1].moved(step * (misses + 1))
            if guess.center[2] < level + _STEP / 2:
                break
            reach = 2 * guess.radius + 0.25 + 2 * _STEP * float(np.linalg.norm(guess.slope))
            xyz = self._xyz[self._around(guess.center, reach, 2 * _STEP)]
            short = xyz[np.abs(xyz[:, 2] - guess.center[2]) < _STEP]
            straight, share = fit_like(guess, short)
            found = (
                (straight if share >= _SNUG else None)
                or (None if misses else self._round_a_bend(tubes[-1], step))
                or (straight if share >= CLEAR else None)
                or tube_like(guess, xyz)
                or column_like(guess, xyz)
            )
            if not found and step < 0 and share >= _IN_A_SHRUB:
                found = straight._replace(is_clear=False)  # a stem must go on to the ground
            if found and (not found.is_clear or len(short) < 60):  # so few points say little of the slope
                before = tubes[-min(len(tubes), 8)].center - found.center
                found = found._replace(slope=(before[:2] / before[2] + tubes[-1].slope) / 2)
            tubes, misses = ([*tubes, found], 0) if found else (tubes, misses + 1)
        return tubes[1:]

    def _round_a_bend(self, tube: Tube, step: float) -> Tube | None:
        """The next tube, reached in short steps, since no long one fits a crooked stem."""
        for rise in (0, step / 3, step / 3, step / 3):
            guess = tube.moved(rise)
            near = self._around(guess.center, 2 * guess.radius + 0.3, _STEP / 2)
            found = tube_like(guess, self._xyz[near], damping=0.05)
            if found is None:
                return None
            tube = found
        return tube

    def _stem(self, tubes: list[Tube], level: float) -> Stem:
        lowest = tubes[0]
        hidden = [lowest.moved(-drop) for drop in np.arange(_STEP, lowest.center[2] - level, _STEP)]
        nodes = []
        for tube in (*hidden, *tubes):
            near = self._around(tube.center, 1.6 * tube.radius + 0.4, _STEP)
            flare = tube.radius * (0.15 + 0.6 * np.maximum(0.6 - self._height[near], 0))
            nodes.append(
                near[np.linalg.norm(tube.offsets(self._xyz[near]), axis=1) < tube.radius + flare + 0.03]
            )
        foot = np.append(lowest.axis_at(level), level)
        return Stem(foot, lowest.radius, self._nodes[np.unique(np.concatenate(nodes))], tubes)


def _stands(tubes: list[Tube], level: float) -> bool:
    """Whether the tubes are enough for a stem. What starts far up is a branch, unless thick and upright."""
    clear, start = sum(tube.is_clear for tube in tubes), tubes[0].center[2] - level
    radius, run = np.median([tube.radius for tube in tubes[:6]]), tubes[-1].center - tubes[0].center
    is_enough = clear >= 5 + (start > 1) or (clear >= 2 and len(tubes) > 15)
    is_upright = radius > 2 * _THINNEST and len(tubes) > _LONG_RUN and np.linalg.norm(run[:2]) < 0.2 * run[2]
    return bool(radius >= _THINNEST and is_enough and (is_upright or start < 1.5))


def _to_end_of_post(tubes: list[Tube]) -> list[Tube]:
    """Tracking may step from the top of a stake onto the stem beside it."""
    for count, (last, tube) in enumerate(pairwise(tubes), 1):
        aside = np.linalg.norm(tube.center[:2] - tubes[max(count - 2, 0)].axis_at(tube.center[2]))
        if count > 2 and aside > last.radius:
            return tubes[:count] if is_machined(tubes[:count]) else tubes
    return tubes


def _is_a_rod(tubes: list[Tube], level: float) -> bool:
    radii = [tube.radius for tube in tubes if tube.is_clear]
    if len(radii) < max(3, 0.7 * len(tubes)) or tubes[0].center[2] - level > _KNEE_HEIGHT:
        return False
    foot, top = (np.median(half) for half in np.array_split(radii, 2))
    return bool(foot >= _THINNEST and top < _MOST_THICKENING * foot)


class _Paths:
    """The cheapest from the ground to each node that is not built."""

    def __init__(self, graph: NeighborGraph, height: Floats, is_built: Mask) -> None:
        cost = np.where(is_built, np.inf, start_cost(height, _HIGHEST_FOOT))
        _, self._parent, order = cheapest_paths(graph, cost, np.where(is_built, 1, -1), height)
        self._load, self._top, self._main_child = _subtrees(self._parent, order, height)
        self._height = height

    def through(self, level: float, least_top: float) -> Iterator[Ints]:
        """The lower part of each that passes a height and leads well beyond, the most used first."""
        height, parent, main_child = self._height, self._parent, self._main_child
        passes = (height >= level) & ((parent < 0) | (height[parent] < level))
        crossings = np.flatnonzero(passes & (self._top > least_top) & (self._load >= _LEAST_LOAD))
        for crossing in crossings[np.argsort(-self._load[crossings], kind="stable")]:
            path = [crossing]
            while parent[path[-1]] >= 0:
                path.append(parent[path[-1]])
            path.reverse()
            while main_child[path[-1]] >= 0 and height[path[-1]] < _HIGHEST_SEED + 1:
                path.append(main_child[path[-1]])
            yield np.array(path)


@compiled
def _subtrees(parent: Ints, order: Ints, height: Floats) -> tuple[Floats, Floats, Ints]:
    """How many nodes each carries, the highest of them, and its child that carries most."""
    load, top, main_child = np.ones(len(parent)), height.copy(), np.full(len(parent), -1)
    for node in order[::-1]:
        below = parent[node]
        if below >= 0:
            load[below] += load[node]
            top[below] = max(top[below], top[node])
            if main_child[below] < 0 or load[node] > load[main_child[below]]:
                main_child[below] = node
    return load, top, main_child


def stools(stems: list[Stem], height: Floats, apart: Mask) -> Ints:
    """Which stems are one, as they were found twice or meet at the ground. Those `apart` meet none."""
    feet, radius = np.array([stem.foot[:2] for stem in stems]), np.array([stem.radius for stem in stems])
    pairs = KDTree(feet).query_pairs(2 * radius.max() + 0.1, output_type="ndarray")
    gap = np.linalg.norm(feet[pairs[:, 0]] - feet[pairs[:, 1]], axis=1) - radius[pairs].sum(axis=1)
    same = [*pairs[gap < np.where(apart[pairs].any(axis=1), -radius[pairs].min(axis=1), 0.1)]]
    owner = np.full(len(height), -1)
    for number, stem in enumerate(stems):
        low = stem.nodes[height[stem.nodes] < height[stem.nodes].min() + 2]
        others, shared = np.unique(owner[low], return_counts=True)
        same += [[number, other] for other in others[(others >= 0) & (shared > _SAME_STEM * len(low))]]
        owner[stem.nodes] = number
    return pieces(np.array(same, dtype=np.int64).reshape(-1, 2), len(stems))
