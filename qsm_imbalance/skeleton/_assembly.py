"""From loose strands to one rooted tree: each grows from where its axis, run backward, meets another."""

from dataclasses import dataclass

import numpy as np

from .._topology import Topology
from .._types import Floats, Ints, Mask
from ._arborescence import cheapest_arborescence, shortest_paths
from ._forks import Forks, possible_forks
from ._strands import Strands, between, norm


@dataclass(frozen=True)
class Skeleton:
    """A rooted tree whose nodes lie on the strands: `along` the way from the node `edge` to the next."""

    edge: Ints
    along: Floats
    parent: Ints
    joins: Mask
    """The nodes whose parent lies on another strand."""
    gaps: int
    scraps: int

    def at_nodes(self, values: Floats) -> Floats:
        return between(values, self.edge, self.along)


def assemble(strands: Strands, round_: Mask, clean: Floats, step: float, *, drop_scraps: bool) -> Skeleton:
    """One tree, rooted at node 0 of the strands. `round_` and `clean` say where the wood is seen clearly."""
    forks = possible_forks(strands, step)
    child = strands.strand[forks.node]
    chosen, hung = _cheapest(strands, forks, step)

    # Amid leaves and across gaps the cheapest forks make detours, which wood does not: allow shortcuts.
    cluttered = np.where(round_, 0, 1 - clean)
    leap = np.zeros(len(strands))
    leap[hung] = forks.gap[chosen]
    doubt = np.minimum(cluttered[forks.node], np.maximum(cluttered[forks.edge], 0.5))
    doubt = np.maximum(doubt, np.clip(leap[child] / 4 - 0.5, 0, 0.5))
    spare = np.flatnonzero((doubt > 0.1) & (forks.gap < 3 + 1.2 * leap[child]))
    spare = np.setdiff1d(spare, chosen)
    toll = np.concatenate([np.zeros(len(chosen)), step * (1 + forks.cost[spare]) / doubt[spare] ** 2])
    return _grafted(strands, forks, np.concatenate([chosen, spare]), toll, round_, step, drop_scraps)


def _cheapest(strands: Strands, forks: Forks, step: float) -> tuple[Ints, Ints]:
    """The forks of the likeliest tree, and the strand that hangs from each."""
    child, host = strands.strand[forks.node], strands.strand[forks.edge]
    at_last = forks.node == strands.last[child]
    lean = _outward_evidence(strands, step)
    against = (at_last.astype(np.float64) - strands.starts[forks.node]) * lean[child]
    forward, backward = forks.cost + np.maximum(against, 0), forks.cost_reversed + np.maximum(-against, 0)
    parents, children = np.concatenate([host, child]), np.concatenate([child, host])
    favor = 0.4 * np.log1p(strands.total(strands.support))  # main axes bear the most branches
    flipped = lean < 0
    for _ in range(2):  # branches point the way their parent does, which is known only once it is attached
        flipped[0] = False
        turn = np.where(flipped[host], np.pi - forks.turn, forks.turn)
        cost = np.concatenate([forward + 2 * np.maximum(turn - 1.2, 0), backward]) - favor[parents]
        arcs = cheapest_arborescence(parents, children, cost, 0)
        flipped[child[arcs[arcs < len(child)]]] = at_last[arcs[arcs < len(child)]]
    return arcs % max(len(child), 1), children[arcs]


def _outward_evidence(strands: Strands, step: float) -> Floats:
    """Positive where a strand, as stored, runs away from the base and gets thinner."""
    remoteness = norm(strands.xyz - strands.xyz[0])
    length = strands.total(strands.edge_length) + step
    away = (remoteness[strands.last] - remoteness[strands.first]) / length
    girth = np.log(strands.around(strands.radius, 3).mean(axis=0) + step / 8)
    evidence: Floats = 2 * away + 4 * (girth[strands.first] - girth[strands.last])
    return evidence


def _grafted(
    strands: Strands, forks: Forks, offered: Ints, toll: Floats, round_: Mask, step: float, drop_scraps: bool
) -> Skeleton:
    """Put a node into the host at each fork, and hang the branch from it."""
    count = len(strands.xyz)
    places = np.concatenate([np.arange(count), forks.edge[offered] + forks.along[offered].round(1)])
    place, node = np.unique(places, return_inverse=True)
    old = place.astype(np.int64)
    strand, edge = strands.strand[old], np.minimum(old, count - 2)
    xyz, within = between(strands.xyz, edge, place - edge), np.flatnonzero(np.diff(strand) == 0)
    tip, socket = node[forks.node[offered]], node[count:]
    a, b = np.concatenate([within, tip]), np.concatenate([within + 1, socket])
    effort = norm(xyz[a] - xyz[b])
    effort[: len(within)] *= np.where(round_[old[within]], 0.5, 1)  # ways along clear wood are preferred
    effort[len(within) :] += toll
    parent = shortest_paths(a, b, effort, 0)

    # A scrap is a piece that is much shorter than the gap it would take to reach it.
    topology, joins = Topology(parent), (strand != strand[parent]) & (parent >= 0)
    gap = np.zeros(len(place))
    for child, host in ((tip, socket), (socket, tip)):
        gap[child[parent[child] == host]] = forks.gap[offered][parent[child] == host]
    wood = topology.subtree_sum(np.where(joins | (parent < 0), 0, norm(xyz - xyz[parent]))) / step
    scrap = (gap > 4 + 2 * wood) & drop_scraps
    kept = topology.path_sum(scrap.astype(np.float64)) == 0
    forked = np.bincount(parent[joins & kept], minlength=len(place)) > 0
    kept &= (place == old) | forked | joins
    above = topology.nearest_marked(kept)[parent]
    parent = np.where(parent < 0, -1, (np.cumsum(kept) - 1)[above])
    gaps = int((gap[kept] > 2).sum())
    return Skeleton(edge[kept], (place - edge)[kept], parent[kept], joins[kept], gaps, int(scrap.sum()))
