"""The balanced version of a tree."""

import math
from dataclasses import replace

import numpy as np

from .._jit import compiled
from .._types import Floats, Ints
from ..tree import Tree
from ._statistics import Loads


def balance(tree: Tree) -> Tree:
    """Turn each subtree about its node until its centroid lies straight ahead of the incoming edge.

    The root, all lengths and weights, and the angles between sister edges stay as they are.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> round(qi.score(qi.balance(tree))["A_w"], 9)
    0.0
    """
    lever = Loads.of(tree).weight + tree.weight / 2
    order = tree._topology.order
    moments = _balanced_moments(order, tree.parent, tree._edges, tree.length, lever)
    offsets = _turned_offsets(order, tree.parent, tree._edges, _smallest_turns(moments, tree._edges))
    return tree._replace(xyz=offsets, info=replace(tree.info, as_read={}))._shifted(tree.xyz[tree.root])


@compiled
def _balanced_moments(order: Ints, parent: Ints, edges: Floats, length: Floats, lever: Floats) -> Floats:
    """Each subtree's moment about its node, once all subtrees below it are balanced but it is not turned."""
    moment = np.zeros(edges.shape)
    for node in order[:0:-1]:
        size = math.sqrt(moment[node, 0] ** 2 + moment[node, 1] ** 2 + moment[node, 2] ** 2)
        for k in range(3):
            if length[node] > 0:
                moment[parent[node], k] += edges[node, k] * (lever[node] + size / length[node])
            else:
                moment[parent[node], k] += moment[node, k]
    return moment


@compiled
def _smallest_turns(source: Floats, target: Floats) -> Floats:
    """Unit quaternions (w, x, y, z) that turn each `source` to point along its `target`."""
    turns = np.zeros((len(source), 4))
    for row in range(len(source)):
        ax, ay, az = source[row, 0], source[row, 1], source[row, 2]
        bx, by, bz = target[row, 0], target[row, 1], target[row, 2]
        x, y, z = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
        sine, cosine = math.sqrt(x * x + y * y + z * z), ax * bx + ay * by + az * bz
        if sine == 0 and cosine >= 0:
            turns[row, 0] = 1
            continue
        if sine <= -1e-14 * cosine:  # exactly backwards: any axis across the edge serves
            x, y, z = (0.0, 1.0, 0.0) if abs(by) <= max(abs(bx), abs(bz)) else (1.0, 0.0, 0.0)
        # Near a half turn, rounding tilts the axis towards the edge; take that out.
        tilt = (x * bx + y * by + z * bz) / (bx * bx + by * by + bz * bz)
        x, y, z = x - tilt * bx, y - tilt * by, z - tilt * bz
        half = math.atan2(sine, cosine) / 2
        size = math.sqrt(x * x + y * y + z * z)
        scale = math.sin(half) / size if size > 0 else 0.0
        turns[row, 0], turns[row, 1], turns[row, 2], turns[row, 3] = (
            math.cos(half),
            x * scale,
            y * scale,
            z * scale,
        )
    return turns


@compiled
def _turned_offsets(order: Ints, parent: Ints, edges: Floats, turns: Floats) -> Floats:
    """Each node's offset from the root after all turns above it. Composes `turns` in place."""
    offset = np.zeros(edges.shape)
    for node in order[1:]:
        up = parent[node]
        w, x, y, z = turns[up, 0], turns[up, 1], turns[up, 2], turns[up, 3]
        ex, ey, ez = edges[node, 0], edges[node, 1], edges[node, 2]
        tx, ty, tz = 2 * (y * ez - z * ey), 2 * (z * ex - x * ez), 2 * (x * ey - y * ex)
        offset[node, 0] = offset[up, 0] + (ex + w * tx + y * tz - z * ty)
        offset[node, 1] = offset[up, 1] + (ey + w * ty + z * tx - x * tz)
        offset[node, 2] = offset[up, 2] + (ez + w * tz + x * ty - y * tx)

        a, b, c, d = turns[node, 0], turns[node, 1], turns[node, 2], turns[node, 3]
        product = (
            w * a - x * b - y * c - z * d,
            w * b + x * a + y * d - z * c,
            w * c - x * d + y * a + z * b,
            w * d + x * c - y * b + z * a,
        )
        size = math.sqrt(product[0] ** 2 + product[1] ** 2 + product[2] ** 2 + product[3] ** 2)
        for k in range(4):
            turns[node, k] = product[k] / size
    return offset
