"""A plot's stems: the paths up from the ground that carry something tall, and that climb on a tube."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._graphs import pieces
from .._jit import compiled
from .._types import Floats, Ints
from .._vectors import sums
from ..points._voxels import Voxels
from ._graph import NeighborGraph
from ._paths import cheapest_paths
from ._tubes import Tube, column_like, tube_along, tube_like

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
_SAME_STEM = 0.3  # the share of nodes that a path or a stem has in common with one that it repeats
_LEAST_LOAD = 20  # voxels; a path that carries fewer is no tree's
_HIGHEST_SHRUB_FOOT = 1.0  # meters; undergrowth may start from any voxel below this
_MAX_FLAT_SHARE = 0.5  # above this, a building
_FLAT_VOXEL = 0.8  # meters; larger than a leaf, and than a stretch of bark that looks flat
_PLANE = (0.015, 0.12)  # a plane's standard deviation in meters: at most across it, and at least along it


@dataclass(frozen=True)
class Stem:
    foot: Floats
    radius: float
    nodes: Ints


def start_cost(height: Floats, highest: float) -> Floats:
    """Any low node may start a path up, since the foot of a stem may be hidden. The higher, the dearer."""
    return np.where(height < highest, 30 * np.maximum(height - 0.25, 0), np.inf)


def find_stems(graph: NeighborGraph, height: Floats, min_height: float) -> list[Stem]:
    search, stems = _Search(graph, height), []
    taken = np.zeros(len(height), dtype=bool)
    for path in _paths_up(graph, height, min_height):
        if taken[path].mean() < _SAME_STEM and (stem := search.stem_along(path)):
            stems.append(stem)
            taken[stem.nodes] = True
    return _joined(stems, height)


class _Search:
    def __init__(self, graph: NeighborGraph, height: Floats) -> None:
        self._graph, self._xyz, self._height = graph, graph.xyz, height
        self._index = KDTree(graph.xyz, leafsize=64, balanced_tree=False, compact_nodes=False)

    def stem_along(self, path: Ints) -> Stem | None:
        height, random = self._height[path], np.random.default_rng(0)
        level = float(self._xyz[path[0], 2] - height[0])
        for middle in np.arange(0.9, min(height.max(), _HIGHEST_SEED), 2 * _STEP):
            # A sparse stem needs a long stretch, and a crooked one a short.
            for half in (2 * _STEP, _STEP, _STEP / 2):
                own = self._xyz[path[np.abs(height - middle) < half]]
                if len(own) < 3:
                    continue
                tube = tube_along(own, self._xyz[self._around(own.mean(axis=0), _SEED_REACH, half)], random)
                if tube is None:
                    continue
                below, above = (self._tracked(tube, step, level) for step in (-_STEP, _STEP))
                tubes = [*below[::-1], tube, *above]
                if _stands(tubes, level) and not self._is_twig_ring(stem := self._stem(tubes, level), tubes):
                    return stem
        return None

    def _is_twig_ring(self, stem: Stem, tubes: list[Tube]) -> bool:
        """Whether a short run of tubes is only some thin branches that happen to stand in a circle."""
        radius = float(np.median([tube.radius for tube in tubes]))
        is_short = sum(tube.is_clear for tube in tubes) <= _LONG_RUN
        return is_short and bool(self._graph.on_lines(stem.nodes, 0.7 * radius).mean() > _MAX_LINEAR_SHARE)

    def _around(self, middle: Floats, reach: float, half: float) -> Ints:
        near = np.array(self._index.query_ball_point(middle, np.hypot(reach, half), return_sorted=True), int)
        nodes: Ints = near[np.abs(self._xyz[near, 2] - middle[2]) < half]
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
            found = (
                tube_like(guess, short, _SNUG)
                or (None if misses else self._round_a_bend(tubes[-1], step))
                or tube_like(guess, short)
                or tube_like(guess, xyz)
                or column_like(guess, xyz)
            )
            if not found and step < 0 and (in_a_shrub := tube_like(guess, short, _IN_A_SHRUB)):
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
        return Stem(np.append(lowest.axis_at(level), level), lowest.radius, np.unique(np.concatenate(nodes)))


def _stands(tubes: list[Tube], level: float) -> bool:
    """Whether the tubes are enough for a stem. What starts far up is a branch, unless thick and upright."""
    clear, start = sum(tube.is_clear for tube in tubes), tubes[0].center[2] - level
    radius, run = np.median([tube.radius for tube in tubes[:6]]), tubes[-1].center - tubes[0].center
    is_enough = clear >= 5 + (start > 1) or (clear >= 2 and len(tubes) > 15)
    is_upright = radius > 2 * _THINNEST and len(tubes) > _LONG_RUN and np.linalg.norm(run[:2]) < 0.2 * run[2]
    return bool(radius >= _THINNEST and is_enough and (is_upright or start < 1.5))


def _paths_up(graph: NeighborGraph, height: Floats, min_height: float) -> Iterator[Ints]:
    """The lower part of each path that passes breast height and leads well beyond, the most used first."""
    cost = start_cost(height, _HIGHEST_FOOT)
    _, parent, order = cheapest_paths(graph, cost, np.full(len(height), -1), height)
    load, top, main_child = _subtrees(parent, order, height)
    breast = min(_BREAST_HEIGHT, min_height / 2)
    passes = (height >= breast) & ((parent < 0) | (height[parent] < breast))
    crossings = np.flatnonzero(passes & (top > 0.75 * min_height) & (load >= _LEAST_LOAD))
    for crossing in crossings[np.argsort(-load[crossings], kind="stable")]:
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


def _joined(stems: list[Stem], height: Floats) -> list[Stem]:
    """Stems that meet at the ground, or that were found twice, as one."""
    if not stems:
        return []
    feet, radius = np.array([stem.foot[:2] for stem in stems]), np.array([stem.radius for stem in stems])
    pairs = KDTree(feet).query_pairs(2 * radius.max() + 0.1, output_type="ndarray")
    apart = np.linalg.norm(feet[pairs[:, 0]] - feet[pairs[:, 1]], axis=1)
    same = [*pairs[apart < radius[pairs].sum(axis=1) + 0.1]]
    owner = np.full(len(height), -1)
    for number, stem in enumerate(stems):
        low = stem.nodes[height[stem.nodes] < height[stem.nodes].min() + 2]
        others, shared = np.unique(owner[low], return_counts=True)
        same += [[number, other] for other in others[(others >= 0) & (shared > _SAME_STEM * len(low))]]
        owner[stem.nodes] = number
    tree = pieces(np.array(same, dtype=np.int64).reshape(-1, 2), len(stems))
    groups = [[stems[at] for at in np.flatnonzero(tree == number)] for number in range(tree.max() + 1)]
    return [Stem(own[0].foot, own[0].radius, np.concatenate([stem.nodes for stem in own])) for own in groups]


def grow_trees(xyz: Floats, height: Floats, min_height: float) -> Ints:
    """The tree of each voxel above the ground, or 0. Some numbers may be skipped."""
    if len(xyz) < 50:
        return np.zeros(len(xyz), dtype=np.int64)
    graph = NeighborGraph.of(xyz)
    cost = start_cost(height, _HIGHEST_SHRUB_FOOT)
    owner = np.where(cost < np.inf, 0, -1)
    stems = find_stems(graph, height, min_height)
    for number, stem in enumerate(stems, 1):
        # A shrub that touches a stem should be nearer to its own root.
        own = height[stem.nodes]
        owner[stem.nodes], cost[stem.nodes] = number, 10 * np.maximum(min(2.5, own.max() - 0.5) - own, 0)
    owner = np.maximum(cheapest_paths(graph, cost, owner, height)[0], 0)

    top = np.zeros(len(stems) + 1)
    np.maximum.at(top, owner, height)
    flat = sums(owner, _are_flat(xyz), len(top)) > _MAX_FLAT_SHARE * np.bincount(owner, minlength=len(top))
    return np.where(((top >= min_height) & ~flat)[owner], owner, 0)


def flat_share(xyz: Floats) -> float:
    return float(_are_flat(Voxels.of(xyz).xyz).mean()) if len(xyz) else 0.0


def _are_flat(xyz: Floats) -> Floats:
    """Whether each point lies in a cube that holds nothing but a plane, as walls and roofs do."""
    cubes = Voxels.of(xyz, size=_FLAT_VOXEL)
    around = xyz - cubes.xyz[cubes.of_point]
    scatter = [sums(cubes.of_point, around * around[:, [axis]], len(cubes.count)) for axis in range(3)]
    spread = np.linalg.eigvalsh(np.stack(scatter, axis=1) / cubes.count[:, None, None])
    is_flat = (spread[:, 0] < _PLANE[0] ** 2) & (spread[:, 1] > _PLANE[1] ** 2) & (cubes.count > 8)
    return is_flat[cubes.of_point].astype(np.float64)
