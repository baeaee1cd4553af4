"""Shortest paths (Dijkstra) from the foot to each point. Many paths share the wood, and leaves end them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from .._jit import compiled
from .._types import Floats, Ints
from .._vectors import least_of_each, norm
from ._levels import Level, Singles

_LINKS = 11  # neighbors of each cell in the graph
_BRIDGES = 7  # neighbors of each cell of a coarser level, which span the gaps
_DOUBT = 0.08  # a path through leaves costs 1 / _DOUBT times as much as one along wood


@dataclass(frozen=True)
class Routes:
    """A shortest-path tree over the cells of one level."""

    level: Level
    parent: Ints
    """A cell is its own parent at the foot, and where no path leads."""
    order: Ints
    """From the foot outward."""
    step: Floats
    chance: Floats
    """That each cell holds wood."""

    @classmethod
    def through(cls, levels: list[Level], weight: Singles) -> "Routes":
        level = levels[1]
        count = len(level.xyz)
        xyz = level.means(levels[0].xyz, weight)[0].astype(np.float64)
        chance = level.means(weight[:, None], weight)[0][:, 0].astype(np.float64)
        starts = [np.arange(count).repeat(_LINKS)]
        ends: list[NDArray[np.integer]] = [level.near[:, 1 : _LINKS + 1].ravel()]
        for coarse in levels[2:]:  # gaps are bridged between the woodiest cells of coarser ones
            holder = np.empty(count, dtype=np.int64)
            holder[level.cell] = coarse.cell
            woodiest = least_of_each(holder, -chance)
            starts.append(woodiest.repeat(_BRIDGES))
            ends.append(woodiest[coarse.near[:, 1 : _BRIDGES + 1]].ravel())
        a, b = np.concatenate(starts), np.concatenate(ends)
        length, rate = norm(xyz.take(a, axis=0) - xyz.take(b, axis=0)), 1 / (chance + _DOUBT)
        cost = length * (rate[a] + rate[b] + np.minimum(length**2 / 2, 3 / _DOUBT))
        order = np.argsort(a, kind="stable")
        graph = csr_array((cost[order], b[order], np.append(0, np.bincount(a).cumsum())), (count, count))
        distance, parent, _ = dijkstra(
            graph, directed=False, indices=[_foot(xyz, chance)], return_predecessors=True, min_only=True
        )
        parent = np.where(parent < 0, np.arange(count), parent)
        return cls(level, parent.astype(np.int64), np.argsort(distance), norm(xyz - xyz[parent]), chance)

    def measures(self) -> Singles:
        """What lies beyond each cell and before it, and the same for the busiest path that passes near."""
        found = _path_features(self.parent, self.order, self.step, self.chance)
        near = self.level.near[:, :8]
        busiest = near[np.arange(len(near)), found[near, 0].argmax(axis=1)]
        return np.hstack([found, found[busiest]]).astype(np.float32)


def _foot(xyz: Floats, chance: Floats) -> int:
    """A low cell of the surest wood, though not the very lowest, which may be a stray."""
    sure = np.flatnonzero(chance >= min(0.8, np.percentile(chance, 90)))
    return int(sure[np.argsort(xyz[sure, 2])[len(sure) // 100]])


@compiled
def _path_features(parent: Ints, order: Ints, step: Floats, chance: Floats) -> Floats:
    cells, wood, reach = np.ones(len(parent)), chance**2, np.zeros(len(parent))
    ahead, behind, gaps = chance.copy(), chance.copy(), np.zeros(len(parent))
    for i in order[::-1]:
        up = parent[i]
        if up != i:
            cells[up] += cells[i]
            wood[up] += wood[i]
            if reach[i] + step[i] > reach[up]:
                reach[up], ahead[up] = reach[i] + step[i], 0.8 * ahead[i] + 0.2 * chance[up]
    for i in order:
        behind[i] = 0.8 * behind[parent[i]] + 0.2 * chance[i]
        gaps[i] = 0.85 * gaps[parent[i]] + max(step[i] - 1.5, 0)
    sizes = (
        np.log1p(np.minimum(cells, 2000)),
        np.log1p(np.minimum(wood, 300)),
        np.log1p(np.minimum(reach, 80)),
    )
    return np.column_stack((*sizes, ahead, behind, np.log1p(gaps)))
