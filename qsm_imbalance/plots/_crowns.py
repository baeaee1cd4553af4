"""Stems, undergrowth and what is built compete for the voxels above the ground."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .._errors import InputError
from .._types import Floats, Ints, Mask
from .._vectors import least_of_each, sums
from ..points._voxels import Frame, Voxels
from ..scan import HEIGHT, Scan, ground_of
from ._built import is_machined, on_planes, on_spans
from ._graph import NeighborGraph
from ._paths import cheapest_paths
from ._stems import AGAINST, Stem, find_stems, start_cost, stools

_FEWEST_VOXELS = 50
_FEWEST_OF_A_ROD = 100  # voxels; fewer are a shoot of the undergrowth
_HIGHEST_SHRUB_FOOT = 1.0  # meters; undergrowth may start from any voxel below this
_LATE_START = 400.0  # the cost of a few meters of limb: what seems to bear no crown gets only what is left
_MOST_ABOVE_POST = (0.5, 0.25)  # how far a lamp or a sign rises above its post: meters, plus a share of it
_BARE = 0.6  # the share of a plant's voxels on its stem, from which on it has no crown


@dataclass(frozen=True)
class Found:
    """All that has a stem, of any height, in a scan that has its ground. Plants count from 1."""

    of_point: NDArray[np.int32]
    is_built: Mask
    """Of each point."""
    frame: Frame
    is_tall: Mask
    is_bare: Mask

    @classmethod
    def of(cls, scan: Scan, frame: Frame | None, min_height: float) -> Self:
        if not len(scan) or not np.isfinite(scan.xyz.sum()):
            raise InputError("The scan is empty, or has points without coordinates. Read it with read_scan.")
        voxels, is_ground = Voxels.of(scan.xyz, frame or Frame.of(scan.xyz)), ground_of(scan)
        ground, height = (sums(voxels.of_point, own, len(voxels.count)) for own in (is_ground, scan[HEIGHT]))
        height /= voxels.count
        standing = np.flatnonzero((ground < voxels.count) & (height > -0.3))
        plants = _Plants.of(voxels.xyz[standing], height[standing], min_height)
        owner, is_built = np.zeros(len(height), dtype=np.int32), np.zeros(len(height), dtype=bool)
        owner[standing], is_built[standing] = plants.of_voxel, plants.is_built
        is_tall = (plants.top >= min_height) & (np.arange(len(plants.top)) > 0)
        of_point, built = owner[voxels.of_point] * ~is_ground, is_built[voxels.of_point] & ~is_ground
        return cls(of_point, built, voxels.frame, is_tall, plants.is_bare)


@dataclass(frozen=True)
class _Plants:
    of_voxel: Ints
    is_built: Mask
    """Of each voxel."""
    top: Floats
    is_bare: Mask

    @classmethod
    def of(cls, xyz: Floats, height: Floats, min_height: float) -> Self:
        if len(xyz) < _FEWEST_VOXELS:
            return cls(np.zeros(len(xyz), np.int64), np.zeros(len(xyz), bool), np.zeros(1), np.zeros(1, bool))
        graph, index = (
            NeighborGraph.of(xyz),
            KDTree(xyz, leafsize=64, balanced_tree=False, compact_nodes=False),
        )
        is_built = on_planes(graph, index, height)
        stems = find_stems(graph, index, height, is_built, min_height)
        machined = np.array([stem.is_upright and is_machined(stem.tubes) for stem in stems], dtype=bool)
        plant = stools(stems, height, machined) + 1 if stems else np.zeros(0, dtype=np.int64)
        on_stem = np.zeros(len(xyz), dtype=np.int64)
        for number, stem in zip(plant[::-1], stems[::-1], strict=True):  # the first carries most
            on_stem[stem.nodes] = number
        race = _Race(graph, height, on_stem, is_built)

        count = plant.max(initial=0) + 1
        may_be_post, is_rod = (np.bincount(plant, ~marks, count) == 0 for marks in (machined, _rods(stems)))
        may_be_post[0], is_late = False, is_rod | _are_resting(xyz, on_stem, count)
        if may_be_post.any():
            posts = [stem for number, stem in zip(plant, stems, strict=True) if may_be_post[number]]
            ends = np.array([[*stem.foot, np.ptp(xyz[stem.nodes, 2])] for stem in posts])
            for nodes in on_spans(xyz, index, ends):
                is_built[nodes[on_stem[nodes] == 0]] = True
            end, top = (
                _tops(on_stem, height, count),
                _tops(race.run(is_late | may_be_post), height, count + 1),
            )
            is_post = may_be_post & (top[:-1] - end < _MOST_ABOVE_POST[0] + _MOST_ABOVE_POST[1] * end)
            is_built |= is_post[on_stem]
            on_stem[is_built] = 0
        owner = race.run(is_late)
        is_built = owner == count
        owner[is_built] = 0
        owner[(is_rod & (np.bincount(owner, minlength=count) < _FEWEST_OF_A_ROD))[owner]] = 0
        is_bare = np.bincount(on_stem, minlength=count) > _BARE * np.bincount(owner, minlength=count)
        return cls(owner, is_built, _tops(owner, height, count), is_bare)


def _are_resting(xyz: Floats, on_stem: Ints, count: int) -> Mask:
    """The plants whose stem leans over and ends against another, which goes on."""
    resting, nodes = np.zeros(count, dtype=bool), np.flatnonzero(on_stem)
    if count > 2:
        ends = nodes[least_of_each(on_stem[nodes], -xyz[nodes, 2])]
        top, index = np.zeros(count), KDTree(xyz[nodes])
        top[on_stem[ends]] = xyz[ends, 2]
        for end, near in zip(ends, index.query_ball_point(xyz[ends], AGAINST), strict=True):
            resting[on_stem[end]] = top[on_stem[nodes[near]]].max() > xyz[end, 2] + 2 * AGAINST
        feet = nodes[least_of_each(on_stem[nodes], xyz[nodes, 2])]
        resting[on_stem[ends]] &= np.hypot(*(xyz[ends] - xyz[feet])[:, :2].T) > 2 * AGAINST
    return resting


def _rods(stems: list[Stem]) -> Mask:
    return np.array([stem.is_rod for stem in stems], dtype=bool)


@dataclass(frozen=True)
class _Race:
    graph: NeighborGraph
    height: Floats
    on_stem: Ints
    is_built: Mask

    def run(self, is_late: Mask) -> Ints:
        """The plant of each voxel: 0 for undergrowth, and one more than the last for what is built."""
        cost = start_cost(self.height, _HIGHEST_SHRUB_FOOT)
        owner, stem = np.where(cost < np.inf, 0, -1), np.flatnonzero(self.on_stem)
        owner[stem] = plant = self.on_stem[stem]
        # A shrub that touches a stem should be nearer to its own root.
        crown = np.minimum(2.5, _tops(self.on_stem, self.height, len(is_late)) - 0.5)
        cost[stem] = 10 * np.maximum(crown[plant] - self.height[stem], 0) + _LATE_START * is_late[plant]
        owner[self.is_built], cost[self.is_built] = len(is_late), _LATE_START
        return np.maximum(cheapest_paths(self.graph, cost, owner, self.height)[0], 0)


def _tops(owner: Ints, height: Floats, count: int) -> Floats:
    top = np.zeros(count)
    np.maximum.at(top, owner, height)
    return top
