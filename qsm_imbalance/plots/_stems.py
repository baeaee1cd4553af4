"""A plot's stems: the ways up from the ground that carry something tall, and that climb on a tube."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._graphs import pieces
from .._jit import compiled
from .._types import Floats, Ints
from ._graph import Web
from ._paths import flood
from ._tubes import Tube, column_like, tube_along, tube_like

_STEP = 0.3
_HIGHEST_START = 6.0
_LONGEST_HIDDEN = 1.8
_SNUG = 0.85  # the share of the points near a straight tube that lie on it


@dataclass(frozen=True)
class Stem:
    foot: Floats
    radius: float
    nodes: Ints


def start_cost(height: Floats, highest: float) -> Floats:
    """Any low node may start a way up, since the foot of a stem may be hidden. The higher, the dearer."""
    return np.where(height < highest, 30 * np.maximum(height - 0.25, 0), np.inf)


def find_stems(web: Web, height: Floats, min_height: float) -> list[Stem]:
    search, stems = _Search(web, height), []
    taken = np.zeros(len(height), dtype=bool)
    for path in _ways_up(web, height, min_height):
        if taken[path].mean() < 0.3 and (stem := search.stem_along(path)):
            stems.append(stem)
            taken[stem.nodes] = True
    return _joined(stems, height)


class _Search:
    def __init__(self, web: Web, height: Floats) -> None:
        self._web, self._xyz, self._height = web, web.xyz, height
        self._index = KDTree(web.xyz, leafsize=64, balanced_tree=False, compact_nodes=False)

    def stem_along(self, path: Ints) -> Stem | None:
        height, random = self._height[path], np.random.default_rng(0)
        level = float(self._xyz[path[0], 2] - height[0])
        for middle in np.arange(0.9, min(height.max(), _HIGHEST_START), 2 * _STEP):
            # A sparse stem needs a long stretch, and a crooked one a short.
            for half in (2 * _STEP, _STEP, _STEP / 2):
                own = self._xyz[path[np.abs(height - middle) < half]]
                if len(own) < 3:
                    continue
                tube = tube_along(own, self._xyz[self._around(own.mean(axis=0), 0.7, half)], random)
                if tube is None:
                    continue
                tubes = [
                    *self._followed(tube, -_STEP, level)[::-1],
                    tube,
                    *self._followed(tube, _STEP, level),
                ]
                if _stands(tubes, level) and not self._is_cage(stem := self._stem(tubes, level), tubes):
                    return stem
        return None

    def _is_cage(self, stem: Stem, tubes: list[Tube]) -> bool:
        """Whether a short run of tubes is only some thin branches that happen to stand in a circle."""
        radius = float(np.median([tube.radius for tube in tubes]))
        is_short = sum(tube.is_clear for tube in tubes) <= 12
        return is_short and bool(self._web.on_lines(stem.nodes, 0.7 * radius).mean() > 0.35)

    def _around(self, middle: Floats, reach: float, half: float) -> Ints:
        near = np.array(self._index.query_ball_point(middle, np.hypot(reach, half), return_sorted=True), int)
        nodes: Ints = near[np.abs(self._xyz[near, 2] - middle[2]) < half]
        return nodes

    def _followed(self, tube: Tube, step: float, level: float) -> list[Tube]:
        """The tubes that continue this one, up or down, across stretches where it is hidden."""
        tubes, misses = [tube], 0
        while misses * _STEP < _LONGEST_HIDDEN:
            guess = tubes[-1].moved(step * (misses + 1))
            if guess.center[2] < level + _STEP / 2:
                break
            reach = 2 * guess.radius + 0.25 + 2 * _STEP * float(np.linalg.norm(guess.slope))
            xyz = self._xyz[self._around(guess.center, reach, 2 * _STEP)]
            short = xyz[np.abs(xyz[:, 2] - guess.center[2]) < _STEP]
            found = (
                tube_like(guess, short, _SNUG)
                or (None if misses else self._round_a_bend(tubes[-1], step))
                or tube_like(guess, short)
                or tube_like(guess, xyz)
                or column_like(guess, xyz)
            )
            if not found and step < 0 and (in_a_shrub := tube_like(guess, short, 0.4)):
                found = in_a_shrub._replace(is_clear=False)  # a stem must go on to the ground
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
            found = tube_like(guess, self._xyz[near], stiffness=0.05)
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
        return Stem(np.append(lowest.axis_at(level), level), lowest.radius, np.unique(np.concatenate(nodes)))


def _stands(tubes: list[Tube], level: float) -> bool:
    """Whether the tubes are enough for a stem. What starts far up is a branch, unless thick and upright."""
    clear, radius = (
        sum(tube.is_clear for tube in tubes),
        float(np.median([tube.radius for tube in tubes[:6]])),
    )
    run = tubes[-1].center - tubes[0].center
    if radius < 0.02 or not (
        clear >= 5 + (tubes[0].center[2] - level > 1) or (clear >= 2 and len(tubes) > 15)
    ):
        return False
    is_upright = radius > 0.04 and len(tubes) > 12 and np.linalg.norm(run[:2]) < 0.2 * run[2]
    return bool(is_upright or tubes[0].center[2] - level < 1.5)


def _ways_up(web: Web, height: Floats, min_height: float) -> Iterator[Ints]:
    """The lower part of each way that passes breast height and leads well beyond, the most used first."""
    _, parent, order = flood(web, start_cost(height, 2.5), np.full(len(height), -1), height)
    load, top, heir = _carried(parent, order, height)
    breast = min(1.3, min_height / 2)
    passes = (height >= breast) & ((parent < 0) | (height[parent] < breast))
    gates = np.flatnonzero(passes & (top > 0.75 * min_height) & (load >= 20))
    for gate in gates[np.argsort(-load[gates], kind="stable")]:
        path = [gate]
        while parent[path[-1]] >= 0:
            path.append(parent[path[-1]])
        path.reverse()
        while heir[path[-1]] >= 0 and height[path[-1]] < _HIGHEST_START + 1:
            path.append(heir[path[-1]])
        yield np.array(path)


@compiled
def _carried(parent: Ints, order: Ints, height: Floats) -> tuple[Floats, Floats, Ints]:
    """How many nodes each carries, the highest of them, and its child that carries most."""
    load, top, heir = np.ones(len(parent)), height.copy(), np.full(len(parent), -1)
    for node in order[::-1]:
        below = parent[node]
        if below >= 0:
            load[below] += load[node]
            top[below] = max(top[below], top[node])
            if heir[below] < 0 or load[node] > load[heir[below]]:
                heir[below] = node
    return load, top, heir


def _joined(stems: list[Stem], height: Floats) -> list[Stem]:
    """Stems that meet at the ground, or that were found twice, as one."""
    if not stems:
        return []
    feet, radius = np.array([stem.foot[:2] for stem in stems]), np.array([stem.radius for stem in stems])
    pairs = KDTree(feet).query_pairs(2 * radius.max() + 0.1, output_type="ndarray")
    same = [
        *pairs[
            np.linalg.norm(feet[pairs[:, 0]] - feet[pairs[:, 1]], axis=1) < radius[pairs].sum(axis=1) + 0.1
        ]
    ]
    owner = np.full(len(height), -1)
    for number, stem in enumerate(stems):
        low = stem.nodes[height[stem.nodes] < height[stem.nodes].min() + 2]
        others, shared = np.unique(owner[low], return_counts=True)
        same += [[number, other] for other in others[(others >= 0) & (shared > 0.3 * len(low))]]
        owner[stem.nodes] = number
    tree = pieces(np.array(same, dtype=np.int64).reshape(-1, 2), len(stems))
    groups = [[stems[at] for at in np.flatnonzero(tree == number)] for number in range(tree.max() + 1)]
    return [Stem(own[0].foot, own[0].radius, np.concatenate([stem.nodes for stem in own])) for own in groups]
