"""Where hidden wood runs: a leader to the top, then a limb to whichever foliage is farthest from any wood."""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from .._types import Floats
from .._vectors import dot, norm, unit
from ..tree import Tree

_UP = np.array([0.0, 0.0, 1.0])
# As shares of the tree's size:
_STEP = 1 / 70
_TWIG = 1 / 30  # foliage this near to wood hangs on twigs, which are not modeled
_HEADING = 0.08  # the stretch of wood that gives its heading
_APEX = 0.1  # the depth of the crown that gives its apex
_MOST_LIMBS = 400
# The cost of a meter of the way from the root, where a new meter costs 1. It is the cosine of a limb's angle.
_ALONG_WOOD = 0.35
_ALONG_THIN_WOOD = 0.35  # in addition
_TURN = 0.25
_LEADER_TURN = 2.0


class Growth:
    """A fitted tree's nodes, followed by the inferred ones."""

    def __init__(self, seen: Tree, size: float) -> None:
        self.size, self.xyz, self.parent = size, seen.xyz, seen.parent
        self.heading = _headings(seen, _HEADING * size)
        thin = 1 / (1 + (seen.radius / (0.2 * seen.radius.max())) ** 2)
        self.cost = seen._topology.path_sum(seen.length * (_ALONG_WOOD + _ALONG_THIN_WOOD * thin))

    def add_leader(self, cells: Floats, top: float) -> None:
        if top - self.xyz[:, 2].max() < _TWIG * self.size:
            return
        weight = np.exp((cells[:, 2] - top) / (_APEX * self.size / 2))
        apex = np.append(np.average(cells[:, :2], axis=0, weights=weight), top)
        host = self._host(apex, _LEADER_TURN)
        start, onward = self.xyz[host], unit(self.heading[host] + 0.5 * _UP)
        ahead = start + onward * (top - start[2]) / max(onward[2], 0.5)
        weight *= np.exp(-0.5 * (norm((cells - ahead)[:, :2]) / (_APEX * self.size)) ** 2) + 1e-9
        apex[:2] = (np.average(cells[:, :2], axis=0, weights=weight) + ahead[:2]) / 2
        self._add(host, self._curve(host, apex, 1.0), _ALONG_WOOD)

    def add_limbs(self, foliage: Floats) -> None:
        if not len(foliage):
            return
        twig = _TWIG * self.size
        distance = np.asarray(KDTree(self.xyz).query(foliage)[0])
        for _ in range(_MOST_LIMBS):
            if distance[farthest := distance.argmax()] < twig:
                break
            clump = norm(foliage - foliage[farthest]) < twig / 2
            tip = foliage[clump].mean(axis=0)
            host = self._host(tip, _TURN)
            limb = self._curve(host, tip, 0.3)
            self._add(host, limb, _ALONG_WOOD + _ALONG_THIN_WOOD)
            distance = np.minimum(distance, cdist(limb, foliage).min(axis=0))

    def _host(self, tip: Floats, turn: float) -> int:
        way = tip - self.xyz
        length = norm(way)
        return int((self.cost + length + turn * (length - dot(way, self.heading))).argmin())

    def _curve(self, host: int, tip: Floats, stiffness: float) -> Floats:
        """A parabola that sets out along the host's heading, or without stiffness along its chord."""
        chord = tip - self.xyz[host]
        length = float(norm(chord))
        outset = unit(stiffness * self.heading[host] + (1 - stiffness) * unit(chord)) * length
        along = np.linspace(0, 1, int(length / (_STEP * self.size)) + 2)[1:, None]
        curve: Floats = self.xyz[host] + outset * along * (1 - along) + chord * along**2
        return curve

    def _add(self, host: int, limb: Floats, cost: float) -> None:
        edges = np.diff(limb, axis=0, prepend=self.xyz[host, None])
        self.parent = np.concatenate([self.parent, [host], len(self.xyz) + np.arange(len(limb) - 1)])
        self.xyz = np.concatenate([self.xyz, limb])
        self.heading = np.concatenate([self.heading, unit(edges)])
        self.cost = np.concatenate([self.cost, self.cost[host] + cost * np.cumsum(norm(edges))])


def _headings(tree: Tree, stretch: float) -> Floats:
    """The direction in which the wood arrives at each node, over its last `stretch`."""
    along, above = tree._topology.path_sum(tree.length), np.where(tree.parent < 0, tree.root, tree.parent)
    back = above
    while (near := (along - along[back] < stretch) & (back != tree.root)).any():
        back = np.where(near, above[back], back)
    heading = unit(tree.xyz - tree.xyz[back])
    heading[tree.root] = _UP
    return heading
