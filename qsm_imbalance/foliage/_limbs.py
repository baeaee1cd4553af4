"""Where hidden wood runs: a leader to the top, then a limb to whichever foliage is farthest from any wood."""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from .._types import Floats
from .._vectors import dot, norm, unit
from ..tree import Tree

_UP = np.array([0.0, 0.0, 1.0])
# Foliage this near to wood hangs on twigs. Guessing those would only dilute the indices by length.
_TWIG_METERS, _TWIG_SHARE = 0.55, 1 / 27  # the longer counts
_LEAF_METERS = 0.1  # how far the topmost leaves stand above the wood
_CLUMP = 0.7  # of a twig's length: the foliage in whose middle a limb ends
_MOST_LIMBS = 400  # bounds the time
_HOSTS = 60  # the cheapest nodes, whose ways are checked for open air
_THIN = 0.2  # of the stem's radius: where limbs begin

# As shares of the tree's size:
_STEP = 1 / 70
_AT_TOP = 0.02  # wood that ends this near to the top needs no leader
_HEADING = 0.08  # the stretch of wood that gives its heading
_APEX = 0.1  # the part of the crown that gives its apex

# What a meter of the way from the root to the foliage costs, along a stem and along thin wood.
# A meter of new wood costs 1, so these are the cosines of the angles at which limbs leave them.
_LIMB_WAY = (0.1, 0.4)
_LEADER_WAY = (0.35, 0.9)
# In addition, for a meter of new wood:
_IN_OPEN_AIR = 3.0  # where a scanner would have seen it
_LIMB_TURN = 1.5  # at a right angle to a thin host; limbs leave a stem at any angle
_LEADER_TURN = 2.0


class Growth:
    """A fitted tree's nodes, followed by the inferred ones."""

    def __init__(self, seen: Tree, size: float) -> None:
        self.xyz, self.parent, self.radius, self._size = seen.xyz, seen.parent, seen.radius, size
        self._heading = _headings(seen, _HEADING * size)
        self._thin = 1 / (1 + (seen.radius / (_THIN * seen.radius.max())) ** 4)
        self._way = seen._topology.path_sum(_by_kind(seen.length, self._thin))

    def add_leader(self, cells: Floats, top: float) -> None:
        """It grows from the wood that heads for the apex, which need not be the highest or a tip."""
        if top - (self.xyz[:, 2] + self.radius).max() < max(_AT_TOP * self._size, _LEAF_METERS):
            return
        depth = _APEX * self._size
        weight = np.exp(2 * (cells[:, 2] - top) / depth)
        apex = np.append(np.average(cells[:, :2], axis=0, weights=weight), top)
        host = int(self._costs(apex, _LEADER_WAY, _LEADER_TURN).argmin())

        # A crown may be seen from one side, or hold a neighbor's limb, so the heading has half of the say.
        start, onward = self.xyz[host], unit(self._heading[host] + _UP / 2)
        ahead = start + onward * (top - start[2]) / max(onward[2], 0.5)
        weight *= np.exp(-0.5 * (norm((cells - ahead)[:, :2]) / depth) ** 2) + 1e-9
        apex[:2] = (np.average(cells[:, :2], axis=0, weights=weight) + ahead[:2]) / 2
        along, outset = self._steps(apex - start), self._heading[host] * norm(apex - start)
        self._add(host, start + outset * along * (1 - along) + (apex - start) * along**2, thin=0)

    def add_limbs(self, foliage: Floats, cells: Floats) -> None:
        """`cells` are all that is not open air."""
        twig, filled = max(_TWIG_SHARE * self._size, _TWIG_METERS), KDTree(cells)
        distance = from_bark(self.xyz, self.radius, foliage)
        for _ in range(_MOST_LIMBS):
            if distance.max(initial=0) < twig:
                return
            tip = foliage[norm(foliage - foliage[distance.argmax()]) < _CLUMP * twig].mean(axis=0)
            cost = self._costs(tip, _LIMB_WAY, _LIMB_TURN * self._thin)
            hosts = np.argsort(cost)[:_HOSTS]
            host = hosts[(cost[hosts] + _IN_OPEN_AIR * self._open_air(self.xyz[hosts], tip, filled)).argmin()]
            chord = tip - self.xyz[host]
            self._add(host, limb := self.xyz[host] + chord * self._steps(chord), thin=1)
            distance = np.minimum(distance, cdist(limb, foliage).min(axis=0))

    def _costs(self, tip: Floats, of_way: tuple[float, float], of_turn: float | Floats) -> Floats:
        """Of reaching `tip` from the root, with new wood from each node on."""
        length = norm(chord := tip - self.xyz)
        costs: Floats = self._way @ of_way + length + of_turn * (length - dot(chord, self._heading))
        return costs

    def _open_air(self, starts: Floats, tip: Floats, filled: KDTree) -> Floats:
        """The length of each straight way that is far from any point."""
        probes = tip + (starts - tip)[:, None] * np.linspace(0.1, 0.9, 8)[:, None]
        is_open = np.clip(filled.query(probes)[0] / (_STEP * self._size) - 0.5, 0, 1)
        length: Floats = is_open.mean(axis=1) * norm(starts - tip)
        return length

    def _steps(self, chord: Floats) -> Floats:
        return np.linspace(0, 1, int(norm(chord) / (_STEP * self._size)) + 2)[1:, None]

    def _add(self, host: int, nodes: Floats, thin: float) -> None:
        edges, thinness = np.diff(nodes, axis=0, prepend=self.xyz[host, None]), np.full(len(nodes), thin)
        self.parent = np.concatenate([self.parent, [host], len(self.xyz) + np.arange(len(nodes) - 1)])
        self.xyz = np.vstack([self.xyz, nodes])
        self.radius = np.append(self.radius, np.zeros(len(nodes)))
        self._heading = np.vstack([self._heading, unit(edges)])
        self._thin = np.append(self._thin, thinness)
        self._way = np.vstack([self._way, self._way[host] + _by_kind(norm(edges), thinness).cumsum(axis=0)])


def from_bark(nodes: Floats, radius: Floats, xyz: Floats) -> Floats:
    distance, nearest = KDTree(nodes).query(xyz)
    return np.asarray(distance - radius[nearest])


def _by_kind(length: Floats, thin: Floats) -> Floats:
    """Each edge's length of stem, and of thin wood."""
    return np.column_stack([length * (1 - thin), length * thin])


def _headings(tree: Tree, stretch: float) -> Floats:
    """The direction in which the wood arrives at each node, over its last `stretch`."""
    along = tree._topology.path_sum(tree.length)
    back = above = np.where(tree.parent < 0, tree.root, tree.parent)
    while (near := (along - along[back] < stretch) & (back != tree.root)).any():
        back = np.where(near, above[back], back)
    heading = unit(tree.xyz - tree.xyz[back])
    heading[tree.root] = _UP
    return heading
