"""A plot's stems: the ways up from the ground that carry something tall, and that climb on a tube."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._graphs import pieces
from .._jit import compiled
from .._types import Floats, Ints
from ._tubes import Tube, tube_along
from ._web import Web

_STRETCH = 1.2  # the height of the piece of stem that one tube is fitted to
_STARTS = np.arange(0.3, 6, 0.6)


@dataclass(frozen=True)
class Stem:
    foot: Floats
    radius: float
    nodes: Ints


def start_cost(height: Floats) -> Floats:
    """Any low node may start a way up, since the foot of a stem may be hidden. The higher, the dearer."""
    return np.where(height < 2.5, 8 * np.maximum(height - 0.25, 0), np.inf)


def find_stems(web: Web, height: Floats, min_height: float) -> list[Stem]:
    low = np.flatnonzero(height < _STARTS[-1] + 2 * _STRETCH)
    index = KDTree(web.xyz[low], balanced_tree=False)

    def around(middle: Floats, reach: float) -> Ints:
        nodes: Ints = low[index.query_ball_point(middle, np.hypot(reach, _STRETCH / 2), return_sorted=True)]
        return nodes[np.abs(web.xyz[nodes, 2] - middle[2]) < _STRETCH / 2]

    stems: list[Stem] = []
    taken = np.zeros(len(height), dtype=bool)
    for path in _ways_up(web, height, min_height):
        if taken[path].mean() > 0.3:
            continue
        tubes: list[Tube] = []
        random = np.random.default_rng(0)
        for start in _STARTS[height[path].max() > _STARTS + _STRETCH / 2]:
            own = web.xyz[path[(height[path] > start) & (height[path] < start + _STRETCH)]]
            if len(own) > 2 and (tube := tube_along(own, web.xyz[around(own.mean(axis=0), 0.7)], random)):
                tubes.append(tube)
        level = float(web.xyz[path[0], 2] - height[path[0]])
        if not (tubes := _stack(tubes, level)):
            continue
        base = tubes[0]
        below = np.arange(level + 0.3, base.center[2], _STRETCH / 2)
        tubes += [base._replace(center=np.append(base.axis_at(z), z)) for z in below]
        nodes = []
        for tube in tubes:
            near = around(tube.center, 1.3 * tube.radius + 0.4)
            nodes.append(
                near[np.linalg.norm(tube.offsets(web.xyz[near]), axis=1) < 1.25 * tube.radius + 0.05]
            )
        stems.append(
            Stem(np.append(base.axis_at(level), level), base.radius, np.unique(np.concatenate(nodes)))
        )
        taken[stems[-1].nodes] = True
    return _joined(stems, len(height))


def _ways_up(web: Web, height: Floats, min_height: float) -> Iterator[Ints]:
    """The lower part of each way that passes breast height and leads well beyond, the most used first."""
    _, parent, order = web.flood(start_cost(height), np.full(len(height), -1), height)
    load, top, heir = _carried(parent, order, height)
    breast = min(1.3, min_height / 2)
    passes = (height >= breast) & ((parent < 0) | (height[parent] < breast))
    gates = np.flatnonzero(passes & (top > 0.75 * min_height) & (load >= 20))
    for gate in gates[np.argsort(-load[gates], kind="stable")]:
        path = [gate]
        while parent[path[-1]] >= 0:
            path.append(parent[path[-1]])
        path.reverse()
        while heir[path[-1]] >= 0 and height[path[-1]] < _STARTS[-1] + _STRETCH:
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


def _stack(tubes: list[Tube], level: float) -> list[Tube]:
    """The longest run of tubes that continue one another, if it can be a stem that stands at this level."""
    runs: list[list[Tube]] = []
    for tube in tubes:
        runs.append([*max((run for run in runs if _continues(run[-1], tube)), key=len, default=[]), tube])
    run = max(runs, key=len, default=[])
    if len(run) < 2 or np.median([tube.radius for tube in run]) < 0.02:
        return []
    # What is first seen far above the ground is a branch, unless it is thick and upright.
    is_sure = len(run) > 2 and run[0].radius > 0.04 and np.linalg.norm(run[0].slope) < 0.25
    return run if is_sure or run[0].center[2] - level < 1.8 else []


def _continues(lower: Tube, upper: Tube) -> bool:
    rise = upper.center[2] - lower.center[2]
    between = lower.center[2] + rise / 2
    shift = np.linalg.norm(lower.axis_at(between) - upper.axis_at(between))
    is_alike = 0.5 * lower.radius - 0.01 < upper.radius < 1.3 * lower.radius + 0.02
    return bool(is_alike and shift < 0.5 * lower.radius + 0.03 + 0.08 * rise)


def _joined(stems: list[Stem], count: int) -> list[Stem]:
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
    owner = np.full(count, -1)
    for number, stem in enumerate(stems):
        others, shared = np.unique(owner[stem.nodes], return_counts=True)
        same += [[number, other] for other in others[(others >= 0) & (shared > 0.3 * len(stem.nodes))]]
        owner[stem.nodes] = number
    tree = pieces(np.array(same, dtype=np.int64).reshape(-1, 2), len(stems))
    groups = [[stems[at] for at in np.flatnonzero(tree == number)] for number in range(tree.max() + 1)]
    return [Stem(own[0].foot, own[0].radius, np.concatenate([stem.nodes for stem in own])) for own in groups]
