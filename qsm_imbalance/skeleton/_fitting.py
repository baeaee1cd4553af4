"""Fit the strands' axes and radii to the points, all at once: Gauss-Newton with Geman-McClure weights.

Each node has four unknowns: its position and its radius. A point ties together the two nodes of its edge,
and the cost of bending ties three, so the normal equations are one banded system.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import solveh_banded

from .._jit import compiled
from .._types import Floats, Ints, Mask
from .._vectors import cross_frames, dot, norm, unit
from ..core._nearest import CylinderIndex
from ._strands import Strands

_ROUNDS = 2  # Gauss-Newton steps before the points are assigned again
_BANDS = 9  # the diagonal, and the unknowns of two more nodes
_OUTLIER = 3  # in scatters; a point this far off has a quarter of the weight
ON_SURFACE = 2.5  # in scatters; nearly all of the bark's points lie within this
_SECTORS = 16
_BEND = 0.035  # the mean turn at a node, in radians
_STIFFEST = 0.3  # the share of that left to thick wood, whose edges are short for its girth
_STRAIGHT = 0.003  # a turn that is as good as none
_TAPER = 0.04  # the usual change of radius from node to node, as a share of it


def cylinders(strands: Strands, radius: Floats, rank: Ints | None = None) -> CylinderIndex:
    """The strands' edges, in the order of `strands.edges`."""
    edges = strands.edges
    ranks = None if rank is None else rank[edges]
    return CylinderIndex(
        strands.xyz[edges], strands.xyz[edges + 1], (radius[edges] + radius[edges + 1]) / 2, ranks
    )


def assign(strands: Strands, points: Floats, step: float) -> tuple[Ints, Floats]:
    """Each point's edge, and its distance from that edge's side.

    That is the nearest edge, except that thick wood keeps the points on its bark, also a little beyond its
    ends. A false twig lying on the bark would otherwise take them, and live on.
    """
    edge, _, distance = cylinders(strands, strands.radius).nearest(points)
    edge = strands.edges[edge]
    thick = strands.edges[np.minimum(strands.radius[strands.edges], strands.radius[strands.edges + 1]) > step]
    if len(thick):
        radius = (strands.radius[thick] + strands.radius[thick + 1]) / 2
        band = np.minimum(ON_SURFACE * strands.scatter[thick], 0.15 * radius)
        start, end = strands.xyz[thick], strands.xyz[thick + 1]
        reach = unit(end - start) * radius[:, None]
        start = start - reach * np.where(strands.starts[thick], 0.7, 0.2)[:, None]
        end = end + reach * np.where(np.isin(thick + 1, strands.last), 0.7, 0.2)[:, None]
        rival = np.flatnonzero(strands.radius[edge] <= step)
        owner, _, off = CylinderIndex(start, end, radius).nearest(points[rival], within=band.max())
        won = (owner >= 0) & (off < band[owner]) & (2 * strands.radius[edge[rival]] < radius[owner])
        edge[rival[won]], distance[rival[won]] = thick[owner[won]], off[won]
    return edge, distance


def noise_level(strands: Strands) -> float:
    """The scatter of the points about the best fitted wood."""
    order = np.argsort(strands.scatter)
    held = np.cumsum(strands.support[order])
    return float(strands.scatter[order[np.searchsorted(held, 0.3 * held[-1])]])


def fit(strands: Strands, points: Floats, edge: Ints, step: float, slack: Floats | None = None) -> Strands:
    """Improve the strands, given the edge that each point belongs to.

    `slack` is the further turn, in radians, that is usual at each node.
    """
    count = len(strands.xyz)
    bend = _BEND * np.clip(step / 2 / strands.radius, _STIFFEST, 1) + (0 if slack is None else slack)
    for _ in range(_ROUNDS):
        normal, pull, tally = np.zeros((4 * count, _BANDS)), np.zeros((count, 4)), np.zeros((count, 2))
        worth = 1 / (strands.scatter**2 * (1 + strands.support / _enough(strands, step)))
        nodes = np.column_stack([strands.xyz, strands.radius, strands.scatter, worth])
        _add_points(nodes, points, edge, normal, pull, tally)
        _add_priors(nodes, strands.starts, bend, step, normal, pull)
        solution = solveh_banded(normal.T, pull.ravel(), lower=True, overwrite_ab=True, check_finite=False)
        move = solution.reshape(count, 4)
        move /= np.maximum(1, norm(move) / (0.5 * np.maximum(step, strands.radius)))[:, None]
        radius = np.maximum(strands.radius + move[:, 3], np.maximum(strands.radius / 2, step / 100))
        strands = replace(strands, xyz=strands.xyz + move[:, :3], radius=radius, support=tally[:, 0])
        strands = replace(strands, scatter=_scatter(strands, tally, step))
    return strands


def _enough(strands: Strands, step: float) -> Floats:
    """The points per node beyond which the shape of the bark limits the fit, not their number.

    Thick wood that is out of round gets few, or its axis would tilt back and forth to mimic the oval.
    """
    uneven = np.where(strands.radius > step, strands.scatter / strands.radius, 0)
    enough: Floats = 60 / (1 + np.minimum(uneven / 0.06, 4) ** 2)
    return enough


def _scatter(strands: Strands, tally: Floats, step: float) -> Floats:
    """The weighted spread of the residuals, pooled with the neighbors' and, if few, with the tree's."""
    weight, squares = strands.around(tally, 2).sum(axis=0).T
    squares = 1.5 * squares  # the weights make the spread of normal errors look this much smaller
    noise = max(noise_level(replace(strands, scatter=np.sqrt(squares / (weight + 1e-9)))), step / 200)
    scatter: Floats = np.maximum(np.sqrt((squares + 8 * noise**2) / (weight + 8)), 0.7 * noise)
    return scatter


@compiled
def _add_points(
    nodes: Floats, points: Floats, edge: Ints, normal: Floats, pull: Floats, tally: Floats
) -> None:
    """`nodes` holds position, radius, scatter and a point's worth. `normal[i, j]` is entry (i + j, i)."""
    jacobian = np.empty(8)
    for i in range(len(points)):
        k = edge[i]
        ux, uy = nodes[k + 1, 0] - nodes[k, 0], nodes[k + 1, 1] - nodes[k, 1]
        uz = nodes[k + 1, 2] - nodes[k, 2]
        x, y, z = points[i, 0] - nodes[k, 0], points[i, 1] - nodes[k, 1], points[i, 2] - nodes[k, 2]
        t = (x * ux + y * uy + z * uz) / (ux * ux + uy * uy + uz * uz)
        if not -0.75 < t < 1.75:
            continue
        x, y, z = x - t * ux, y - t * uy, z - t * uz
        reach = np.sqrt(x * x + y * y + z * z + (1e-3 * nodes[k, 3]) ** 2)  # on the axis, a point has no side
        s = min(max(t, 0.0), 1.0)
        off = reach - (1 - s) * nodes[k, 3] - s * nodes[k + 1, 3]
        weight = 1 / (1 + (off / (_OUTLIER * ((1 - s) * nodes[k, 4] + s * nodes[k + 1, 4]))) ** 2) ** 2
        for side, share in ((0, 1 - s), (1, s)):
            tally[k + side, 0] += share * weight
            tally[k + side, 1] += share * weight * off * off
            lever = (t if side else 1 - t) / reach
            jacobian[4 * side], jacobian[4 * side + 1] = lever * x, lever * y
            jacobian[4 * side + 2], jacobian[4 * side + 3] = lever * z, share
        weight *= (1 - s) * nodes[k, 5] + s * nodes[k + 1, 5]
        for a in range(8):
            pull[k + a // 4, a % 4] += weight * jacobian[a] * off
            for b in range(a, 8):
                normal[4 * k + a, b - a] += weight * jacobian[a] * jacobian[b]


@compiled
def _add_priors(nodes: Floats, starts: Mask, bend: Floats, step: float, normal: Floats, pull: Floats) -> None:
    """Wood bends and tapers gently, but for a few kinks and steps."""
    stencil, turn, tangent = np.empty(3), np.empty(3), np.empty(3)
    for k in range(len(nodes)):
        before = k if starts[k] else k - 1
        after = k if k + 1 == len(nodes) or starts[k + 1] else k + 1
        behind = ahead = across = 0.0
        for a in range(3):
            tangent[a] = nodes[after, a] - nodes[before, a]
            behind += (nodes[k, a] - nodes[before, a]) ** 2
            ahead += (nodes[after, a] - nodes[k, a]) ** 2
            across += tangent[a] ** 2
        if before < k < after:
            stencil[0], stencil[2] = 1 / max(np.sqrt(behind), step / 100), 1 / max(np.sqrt(ahead), step / 100)
            stencil[1] = -stencil[0] - stencil[2]
            for a in range(3):
                turn[a] = (
                    stencil[0] * nodes[before, a] + stencil[1] * nodes[k, a] + stencil[2] * nodes[after, a]
                )
            # An L1 penalty on turns. Any gentler cost would let kinks come and go with a few points.
            stiffness = 1 / (bend[k] * np.sqrt(_STRAIGHT**2 + turn[0] ** 2 + turn[1] ** 2 + turn[2] ** 2))
            for i in range(3):
                for a in range(3):
                    pull[before + i, a] -= stiffness * stencil[i] * turn[a]
                    for j in range(i, 3):
                        normal[4 * (before + i) + a, 4 * (j - i)] += stiffness * stencil[i] * stencil[j]

        radius, change = nodes[k, 3], nodes[after, 3] - nodes[k, 3]
        if k < after:
            stiffness = 1 / ((_TAPER * (radius + change / 2)) ** 2 + change**2 / 3)
            pull[k, 3] += stiffness * change
            pull[after, 3] -= stiffness * change
            normal[4 * k + 3, 0] += stiffness
            normal[4 * after + 3, 0] += stiffness
            normal[4 * k + 3, 4] -= stiffness

        # Points on a line or a plane fit any large radius, so the smaller one is slightly preferred.
        scale = 1 / max(radius, step / 4) ** 2
        pull[k, 3] -= scale * radius
        for a in range(4):
            normal[4 * k + a, 0] += 4 * scale
            for b in range(a, 3):  # nodes may not slide along the axis
                normal[4 * k + a, b - a] += 1e3 * scale * tangent[a] * tangent[b] / (across + 1e-300)


def coverage(strands: Strands, points: Floats, edge: Ints) -> Floats:
    """The share of the way round that has points on the surface, near each node."""
    frames = cross_frames(unit(strands.xyz[strands.shifted(1)] - strands.xyz))
    seen = np.zeros((len(frames), _SECTORS), dtype=bool)
    _mark_sectors(strands.xyz, frames, strands.radius, ON_SURFACE * strands.scatter, points, edge, seen)
    share = seen.mean(axis=1)
    share[strands.last] = share[strands.last - 1]
    return strands.running_median(share, 2)


@compiled
def _mark_sectors(
    xyz: Floats, frames: Floats, radius: Floats, band: Floats, points: Floats, edge: Ints, seen: Mask
) -> None:
    for i in range(len(points)):
        k = edge[i]
        x, y, z = points[i, 0] - xyz[k, 0], points[i, 1] - xyz[k, 1], points[i, 2] - xyz[k, 2]
        u = x * frames[k, 0, 0] + y * frames[k, 0, 1] + z * frames[k, 0, 2]
        v = x * frames[k, 1, 0] + y * frames[k, 1, 1] + z * frames[k, 1, 2]
        if abs(np.sqrt(u * u + v * v) - (radius[k] + radius[k + 1]) / 2) < band[k]:
            seen[k, int((np.arctan2(v, u) / (2 * np.pi) + 1) * _SECTORS) % _SECTORS] = True


def fit_ends(strands: Strands, points: Floats, edge: Ints, step: float) -> Strands:
    """Lengthen or shorten each strand to the last point on its surface."""
    xyz = strands.xyz.copy()
    for ends, inward in ((strands.first, 1), (strands.last, -1)):
        outward = unit(strands.xyz[ends] - strands.xyz[ends + inward])
        near = np.flatnonzero(edge == (ends + min(inward, 0))[strands.strand[edge]])
        strand = strands.strand[edge[near]]
        node = ends[strand]
        offset = points[near] - strands.xyz[node]
        ahead = dot(offset, outward[strand])
        off = np.abs(norm(offset - ahead[:, None] * outward[strand]) - strands.radius[node])
        fits = off < ON_SURFACE * strands.scatter[node] + 0.15 * np.maximum(ahead, 0)
        fits &= ahead < 1.5 * np.maximum(step, strands.radius[node])
        growth = -0.45 * strands.edge_length[ends + min(inward, 0)]
        np.maximum.at(growth, strand[fits], ahead[fits])
        xyz[ends] += growth[:, None] * outward
    return replace(strands, xyz=xyz)
