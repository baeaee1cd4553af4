"""The paper's definitions, word for word and slowly. It shares no code and no shortcut with the package."""

import math

import numpy as np
from scipy.integrate import quad_vec
from scipy.optimize import brentq


def edges_beyond(tree, node):
    found, waiting = [], [node]
    while waiting:
        children = np.flatnonzero(tree.parent == waiting.pop()).tolist()
        found += children
        waiting += children
    return found


def pieces_beyond(tree, node):
    """The weight and the midpoint of each edge of a node's subtree."""
    return [(tree.weight[e], (tree.xyz[e] + tree.xyz[tree.parent[e]]) / 2) for e in edges_beyond(tree, node)]


def centroid(pieces, otherwise):
    total = sum(weight for weight, _ in pieces)
    return sum(weight * middle for weight, middle in pieces) / total if total else otherwise


def statistics(direction, towards):
    """A, alpha, M and mu of a centroid that lies `towards` from a point."""
    distance = math.hypot(*towards)
    if distance == 0:
        return np.zeros(4)
    along = float(towards @ direction) / math.hypot(*direction)
    from_line = math.hypot(*(towards - along * direction / math.hypot(*direction)))
    angle, mu = math.atan2(from_line, along), from_line / distance
    return np.array([angle, min(angle, math.pi - angle), mu if angle <= math.pi / 2 else 2 - mu, mu])


def edge_values(tree, node):
    """The means of A, alpha, M and mu along a node's incoming edge, and the fraction where A > π/2."""
    end, start = tree.xyz[node], tree.xyz[tree.parent[node]]
    beyond = pieces_beyond(tree, node)
    if node == tree.root or (start == end).all() or not any(weight for weight, _ in beyond):
        return np.zeros(5)

    def towards(x):
        point = end + x * (start - end)
        return centroid([*beyond, (x * tree.weight[node], (point + end) / 2)], point) - point

    def ahead(x):
        return towards(x) @ (end - start)

    kink = 0 if ahead(0) >= 0 else 1 if ahead(1) <= 0 else brentq(ahead, 0, 1, xtol=1e-15)
    means = sum(
        quad_vec(lambda x: statistics(end - start, towards(x)), low, high, epsabs=1e-12, epsrel=0)[0]
        for low, high in ((0, kink), (kink, 1))
        if high - low > 1e-13
    )
    return np.append(means, kink)


def twelve_values(tree, edge_table):
    base = tree.xyz[tree.root]
    length = [math.dist(tree.xyz[v], tree.xyz[p]) if p >= 0 else 0 for v, p in enumerate(tree.parent)]
    return np.concatenate(
        [
            np.average(edge_table[:, :4], axis=0, weights=tree.weight),
            np.average(edge_table[:, :4], axis=0, weights=length),
            statistics(np.array([0.0, 0.0, 1.0]), centroid(pieces_beyond(tree, tree.root), base) - base),
        ]
    )
