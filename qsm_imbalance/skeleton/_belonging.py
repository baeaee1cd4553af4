"""Which pieces of wood between a scan's gaps are this tree's, and which a neighbor's or a shrub's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from .._graphs import adjacency, nearest_others, pieces, spanning
from .._types import Floats, Ints, Mask
from .._vectors import angle, dot, least_of_each, norm, sums, unit
from ._fitting import cylinders
from ._mending import seniority
from ._strands import Strands

# Lengths, as shares of the tree's size.
_LARGE = 0.15  # the extent of a piece that needs a limb to carry it
_STOOL = 0.12  # stems whose feet are this close are one tree
_STANDING = 0.04  # a piece that reaches this low stands on the ground
_TOUCHING = 0.015  # strands this close are one piece
_SHORT_GAP = 0.06  # across this, a small piece goes with its neighbor
_LONGEST_GAP = 0.25  # across this, a piece may still point back to its limb
_MARGIN = 0.03  # around the crown's outline

_LEAST_OWN = 1 / 3  # of the points; one of two trees holds more, and a stem below a gap often less
_CONE = 0.7  # radians; how far an end may point past the wood that carries it
_PLAIN_GAP = 25  # in radii of the wood beyond it
_OUTWARD = 0.1  # how far a limb's twigs advance away from the stem, for each unit of its length


def own_strands(strands: Strands, round_: Mask, step: float, size: float, *, is_rooted: bool) -> Mask:
    """The strands that grow from the base, which is node 0, if need be across gaps.

    A small piece goes with its nearest neighbors. A large or remote one must point back to wood that could
    carry it, and outside the crown it must grow away from the stem. One that stands on the ground must be
    a stem of the same stool. But most of the cloud is never foreign, unless the user has named the base.
    """
    found = Pieces(strands, step, size)
    if found.count == 1:
        return np.ones(len(strands), dtype=bool)
    piece, large = found.of_node, found.extent > _LARGE * size
    up = strands.tangent(12)[0]
    offset = strands.xyz[least_of_each(piece, strands.xyz @ up)] - strands.xyz[0]
    standing = offset @ up < _STANDING * size
    tubes = found.total(strands.edge_length * round_ * (found.girth > found.girth[0] / 5))
    held = found.total(strands.support)

    own = standing & (norm(offset) < _STOOL * size) & (tubes > _LARGE * size)
    own[piece[0]] = True
    leads = own | standing | large
    while True:
        leader = dijkstra(found.gaps, False, np.flatnonzero(leads), True, min_only=True)[2]
        kept = (leader >= 0) & own[np.maximum(leader, 0)]
        waiting, enclosed = (leads | (leader < 0)) & ~kept & ~standing, found.enclosed_by(kept)
        carried = found.continuing(waiting, kept)
        if not len(carried):
            carried = found.pointing_back(waiting & (enclosed | found.grow_outward(~kept & ~enclosed)), kept)
        if not len(carried):
            carried = np.flatnonzero(waiting & enclosed & ~large)
        if not len(carried) and not is_rooted and held[kept].sum() < _LEAST_OWN * held.sum():
            carried = np.argmax(held * ~kept, keepdims=True)
        if not len(carried):
            return np.asarray(kept[found.of_strand])
        own[carried] = leads[carried] = True


@dataclass(frozen=True)
class Pieces:
    """The strands that touch form a piece, with those that touch them, and so on."""

    strands: Strands
    step: float
    size: float

    @property
    def _touching(self) -> float:
        return max(2.5 * self.step, _TOUCHING * self.size)

    @cached_property
    def _host(self) -> Ints:
        """The edge of senior wood that each node lies on, or −1."""
        rank = seniority(self.strands)[self.strands.strand]
        index = cylinders(self.strands, self.strands.radius, rank)
        return index.nearest(self.strands.xyz, below=rank, solid=True, within=self._touching)[0]

    @cached_property
    def of_strand(self) -> Ints:
        node = np.flatnonzero(self._host >= 0)
        on_bark = np.column_stack([node, self.strands.edges[self._host[node]]])
        close = KDTree(self.strands.xyz).query_pairs(self._touching, output_type="ndarray")
        return pieces(self.strands.strand[np.concatenate([on_bark, close])], len(self.strands))

    @cached_property
    def of_node(self) -> Ints:
        return self.of_strand[self.strands.strand]

    @cached_property
    def _of_end(self) -> Ints:
        return self.of_strand.repeat(2)

    @cached_property
    def count(self) -> int:
        return int(self.of_strand.max()) + 1

    def total(self, values: Floats | Mask) -> Floats:
        return sums(self.of_node, values, self.count)

    @cached_property
    def girth(self) -> Floats:
        """The radius at each node, without its chance swings."""
        return self.strands.running_median(self.strands.radius, 4)

    @cached_property
    def middle(self) -> Floats:
        return self.total(self.strands.xyz) / np.bincount(self.of_node)[:, None]

    @cached_property
    def extent(self) -> Floats:
        low, high = np.full((self.count, 3), np.inf), np.full((self.count, 3), -np.inf)
        np.minimum.at(low, self.of_node, self.strands.xyz)
        np.maximum.at(high, self.of_node, self.strands.xyz)
        return norm(high - low)

    @cached_property
    def gaps(self) -> "csr_array[np.float64]":
        """The minimum spanning forest of the pieces, over the short gaps."""
        piece = self.of_node
        asking = np.flatnonzero(piece != np.bincount(piece).argmax())
        here, there, gap = map(
            np.concatenate, zip(*nearest_others(self.strands.xyz, piece, asking), strict=True)
        )
        short = gap < max(_SHORT_GAP * self.size, 6 * self.step)
        pairs, gap = np.column_stack([piece[here], piece[there]])[short], gap[short]
        best = spanning(pairs, self.count, gap)
        return adjacency(pairs[best], self.count, gap[best] ** 2)

    def enclosed_by(self, kept: Mask) -> Mask:
        """The pieces that lie mostly over or under the crown of the kept ones."""
        turn = np.linspace(0, 2 * np.pi, 16, endpoint=False)
        reach = self.strands.xyz[:, :2] @ np.stack([np.cos(turn), np.sin(turn)])
        inside = (reach <= reach[kept[self.of_node]].max(axis=0) + _MARGIN * self.size).all(axis=1)
        return self.total(inside - 0.5) > 0

    def grow_outward(self, among: Mask) -> Mask:
        """The pieces whose twigs point away from our stem, unlike a neighbor's. Close ones vote as one."""
        strands, hangs = self.strands, self._host >= 0
        sense = hangs[strands.first].astype(float) - hangs[strands.last]
        advance = (strands.xyz[strands.last] - strands.xyz[strands.first]) * sense[:, None]
        away = unit((self.middle - strands.xyz[0]) * [1, 1, 0])
        vote = dot(sums(self.of_strand, advance, self.count), away)
        vote -= _OUTWARD * self.total(strands.edge_length)
        links = np.column_stack(self.gaps.nonzero()).astype(np.int64)
        group = pieces(links[among[links].all(axis=1)], self.count)
        return np.asarray(np.bincount(group, vote)[group] >= 0)

    def continuing(self, waiting: Mask, kept: Mask) -> Ints:
        """The waiting pieces whose butt points straight at kept wood that is as thick, and close by."""
        piece, butt = self._of_end, self._butt_girth
        butts = self._end_girth >= 0.9 * butt[piece]  # without a taper, either end can be it
        reach = np.minimum(self._reach, _PLAIN_GAP * butt)
        return self._aiming(np.flatnonzero(butts & waiting[piece]), kept, _CONE / 2, reach, 0.8 * butt)

    def pointing_back(self, waiting: Mask, kept: Mask) -> Ints:
        """The waiting pieces with a thick or lowest end that points roughly at kept wood, half as thick."""
        piece, butt = self._of_end, self._butt_girth
        usual = self.total(self.girth) / np.bincount(self.of_node)
        heel = self._end_girth > np.minimum(0.7 * butt, 1.2 * usual)[piece]
        heel[least_of_each(piece, self.strands.xyz[self.strands.ends, 2])] = True
        return self._aiming(np.flatnonzero(heel & waiting[piece]), kept, _CONE, self._reach, 0.5 * butt)

    def _aiming(self, ends: Ints, kept: Mask, cone: float, reach: Floats, thinnest: Floats) -> Ints:
        hosts, found = kept[self.of_node], []
        xyz, girth = self.strands.xyz[hosts], self.girth[hosts]
        for end, piece in zip(ends.tolist(), self._of_end[ends].tolist(), strict=True):
            way = xyz - self.strands.xyz[self.strands.ends[end]]
            able = (norm(way) < reach[piece]) & (girth > thinnest[piece])
            if (angle(unit(way[able, None]), self._aims[end]) < cone).any():
                found.append(piece)
        return np.array(found, dtype=np.int64)

    @cached_property
    def _reach(self) -> Floats:
        return np.minimum(_LONGEST_GAP * self.size, 4 * self.step + 2 * self.extent)

    @cached_property
    def _end_girth(self) -> Floats:
        piece, length = self._of_end, self.strands.total(self.strands.edge_length).repeat(2)
        longest = length[least_of_each(piece, -length)][piece]
        return self.girth[self.strands.ends] * np.minimum(3 * length / longest, 1)  # a stub's says little

    @cached_property
    def _butt_girth(self) -> Floats:
        return self._end_girth[least_of_each(self._of_end, -self._end_girth)]

    @cached_property
    def _aims(self) -> Floats:
        """Three directions in which each end can be said to point."""
        overall = unit(self.strands.xyz[self.strands.ends] - self.middle[self._of_end])
        return np.stack([self.strands.outward(3), self.strands.outward(15), overall], axis=1)
