"""A tree's visible shape: rings around its edges, and the triangles between them.

Every edge has rings of its own, at its true radius, so that it keeps its own values. Where the wood runs on
from one edge into the next, a band joins their end rings; elsewhere a cap closes the tube.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._topology import Topology
from .._types import INFERRED, Floats, Ints, Mask
from .._vectors import sections
from ..core._statistics import EdgeShapes, Loads, statistics
from ..tree import Tree

_BLOCK = 4096  # rings at a time
_ORGAN_SECTIONS = 10
_LEAF_WIDTH, _BUD_WIDTH = 0.28, 0.25  # half-widths, as fractions of the length


@dataclass(frozen=True)
class Tubes:
    """Rings run from the base of each edge to its end; the arrays from `edge` to `values` go by ring."""

    tree: Tree
    loads: Loads
    edge: Ints
    center: Floats
    """Relative to the tree's root."""
    across: Floats
    """Two unit vectors (k × 2 × 3) that span each ring."""
    reach: Floats
    """The ring's half-widths (k × 2) along them. They differ only in leaves."""
    values: Floats
    """A, alpha, M and mu (4 × k)."""
    bands: Ints
    """Pairs of rings with a surface between them."""
    open_ends: tuple[Ints, Ints]
    """The rings that begin a tube, and those that end one."""

    @classmethod
    def of(cls, tree: Tree, step: float, *, is_balanced: bool = False) -> Self:
        """`step` is the most that the angle A may change from one ring to the next."""
        loads = Loads.of(tree)
        shapes, radius = EdgeShapes.of(tree, loads), drawn_radius(tree)
        if is_balanced:
            tree = without_gaps(tree)
        leaf, bud = organs(tree)
        drawn = (tree.length > 0) & ((radius > 0) | leaf | bud)
        direction = tree._edges / np.where(drawn, tree.length, 1)[:, None]
        before = predecessors(tree, drawn & ~leaf & ~bud)
        before[inferred(tree) != inferred(tree)[before]] = -1
        edge, back, values = _ring_positions(shapes, drawn, leaf | bud, step)

        reach = np.repeat(radius[edge, None], 2, axis=1)
        for organ, profile in ((leaf, _leaf_profile), (bud, _bud_profile)):
            rings = np.flatnonzero(organ[edge])
            reach[rings] = profile(1 - back[rings], radius[edge[rings]], tree.length[edge[rings]])

        first = np.searchsorted(edge, np.arange(len(tree)))
        last = np.searchsorted(edge, np.arange(len(tree)), side="right") - 1
        inner = np.flatnonzero(edge[:-1] == edge[1:])
        joined = np.flatnonzero(before >= 0)
        bands = np.column_stack([np.append(inner, last[before[joined]]), np.append(inner + 1, first[joined])])
        continued = np.bincount(before[joined], minlength=len(tree)) > 0
        center = (tree.xyz - tree.xyz[tree.root])[edge] - back[:, None] * tree._edges[edge]
        across = _frames(direction, before)[edge]
        open_ends = first[drawn & (before < 0)], last[drawn & ~continued]
        return cls(tree, loads, edge, center, across, reach, values, bands, open_ends)

    def only(self, edges: Mask) -> Self:
        """The tubes of some edges, which no band may join to the others."""
        kept = edges[self.edge]
        number = np.cumsum(kept) - 1
        begins, ends = (number[rings[kept[rings]]] for rings in self.open_ends)
        return replace(
            self,
            **{name: getattr(self, name)[kept] for name in ("edge", "center", "across", "reach")},
            values=self.values[:, kept],
            bands=number[self.bands[kept[self.bands[:, 0]]]],
            open_ends=(begins, ends),
        )

    def vertices(self, sides: int) -> Iterator[tuple[slice, Floats, Floats]]:
        """Blocks of rings, each with its points (relative to the root) and normals, both k × sides × 3."""
        angle = np.arange(sides) * (2 * np.pi / sides)
        cos, sin = np.cos(angle)[:, None], np.sin(angle)[:, None]
        for start in range(0, len(self.edge), _BLOCK):
            rings = slice(start, start + _BLOCK)
            u, v = cos * self.across[rings, None, 0], sin * self.across[rings, None, 1]
            a, b = self.reach[rings, 0, None, None], self.reach[rings, 1, None, None]
            if np.array_equal(a, b):
                normals = u + v
                yield rings, self.center[rings, None] + a * normals, normals
            else:
                normals = b / a * u + v
                normals /= np.linalg.norm(normals, axis=2, keepdims=True)
                yield rings, self.center[rings, None] + a * u + b * v, normals

    def faces(self, sides: int) -> Iterator[Ints]:
        """Blocks of triangles that face outwards. Vertex `i` of ring `r` is number `r · sides + i`."""
        side = np.arange(sides)
        after = np.roll(side, -1)
        corners = np.column_stack([side, after, after, side, after, side]).ravel()
        on_outer_ring = np.tile([0, 0, 1, 0, 1, 1], sides)
        for start in range(0, len(self.bands), _BLOCK):
            yield ((self.bands[start : start + _BLOCK] * sides)[:, on_outer_ring] + corners).reshape(-1, 3)
        fan = np.column_stack([np.zeros_like(side[2:]), side[1:-1], side[2:]])
        for rings, cap in zip(self.open_ends, (fan[:, ::-1], fan), strict=True):
            yield (rings[:, None, None] * sides + cap).reshape(-1, 3)


def drawn_radius(tree: Tree) -> Floats:
    """The true radii; or, where they are only relative, those of a tree of ordinary slenderness."""
    radius = np.where(tree.link, 0.0, tree.radius)
    if tree.info.has_volume and (radius * tree.length).any():
        return radius
    extent = np.ptp(tree.xyz, axis=0).max()
    if (mean := np.average(radius, weights=tree.length)) > 0:
        radius *= extent * min(0.014 / radius.max(), 0.003 / mean)
    return np.where(tree.link, 0.0, np.maximum(radius, 0.0004 * extent))


def without_gaps(balanced: Tree) -> Tree:
    """A balanced tree whose wood reaches back over its links, for drawing only.

    Balancing lays links in line with the wood, so that even cylinders that overlapped would stand apart.
    """
    last_wood = balanced._topology.nearest_marked(~balanced.link)
    return balanced._replace(parent=np.where(balanced.parent < 0, -1, last_wood[balanced.parent]))


def inferred(tree: Tree) -> Mask:
    return np.asarray(tree.attributes.get(INFERRED, np.zeros(len(tree))) == 1)


def organs(tree: Tree) -> tuple[Mask, Mask]:
    """The edges that are leaves, and those that are buds."""
    kind = tree.attributes.get("edge_type", np.full(len(tree), "d"))
    return (kind == "l") & ~tree.link, (kind == "b") & ~tree.link


def predecessors(tree: Tree, wood: Mask) -> Ints:
    """For each edge, the edge whose tube it continues, or −1. Real models leave small gaps there."""
    radius = drawn_radius(tree)
    child = np.flatnonzero(wood)
    start = tree.parent[child]
    above = tree._topology.nearest_marked(wood)[start]
    gap = np.linalg.norm(tree.xyz[start] - tree.xyz[above], axis=1)
    ahead = (tree._edges[child] * tree._edges[above]).sum(axis=1)
    fits = (
        wood[above]
        & (gap <= np.maximum(radius[above], np.minimum(tree.length[child], tree.length[above]) / 2))
        & (ahead > 1e-3 * tree.length[child] * tree.length[above])
        & (radius[child] > 0.4 * radius[above])
    )
    child, above = child[fits], above[fits]
    thickest_first = np.lexsort((gap[fits], -radius[child]))
    above, chosen = np.unique(above[thickest_first], return_index=True)
    before = np.full(len(tree), -1)
    before[child[thickest_first][chosen]] = above
    return before


def _ring_positions(shapes: EdgeShapes, drawn: Mask, organ: Mask, step: float) -> tuple[Ints, Floats, Floats]:
    """Each ring's edge, its fraction of the way back along it, and its values.

    A rises steadily from an edge's base to its end, often within a short stretch. So rings stand at equal
    steps of A, not of length.
    """
    at_base, at_end = shapes.at(slice(None), 1.0)[0], shapes.at(slice(None), 0.0)[0]
    counts = np.where(organ, _ORGAN_SECTIONS, np.maximum(np.ceil((at_end - at_base) / step), 1))
    edge, rank = sections(np.where(drawn, counts + 1, 0).astype(np.int64))
    along = rank / counts[edge]
    back = 1 - along
    values = shapes.at(edge, back)

    inner = np.flatnonzero((along > 0) & (along < 1) & ~organ[edge])
    of = edge[inner]
    angle = at_base[of] + along[inner] * (at_end - at_base)[of]
    short = np.maximum(shapes.aside[of] / np.tan(angle) - shapes.ahead[of], 0)
    back[inner] = np.minimum(2 * short / (1 + np.sqrt(1 + 4 * shapes.growth[of] * short)), 1)
    values[:, inner] = statistics(np.where(shapes.aside[of] > 0, np.sin(angle), 0), np.cos(angle))
    return edge, back, values


def _frames(direction: Floats, before: Ints) -> Floats:
    """Two unit vectors across each edge: the first level where a tube begins, then carried without twist."""
    u = np.cross((0.0, 0.0, 1.0), direction)
    u[np.abs(u).max(axis=1) < 1e-9] = (1.0, 0.0, 0.0)
    u /= np.linalg.norm(u, axis=1, keepdims=True)
    v = np.cross(direction, u)

    joined = np.flatnonzero(before >= 0)
    old, new, old_u = direction[before[joined]], direction[joined], u[before[joined]]
    carried = old_u - ((old_u * new).sum(axis=1) / (1 + (old * new).sum(axis=1)))[:, None] * (old + new)
    twist = np.zeros(len(before))
    twist[joined] = np.arctan2((carried * v[joined]).sum(axis=1), (carried * u[joined]).sum(axis=1))
    twist = Topology(before).path_sum(twist)[:, None]
    cos, sin = np.cos(twist), np.sin(twist)
    return np.stack([cos * u + sin * v, cos * v - sin * u], axis=1)


def _leaf_profile(along: Floats, radius: Floats, length: Floats) -> Floats:
    """A thin blade that faces upwards, widest below its middle and pointed at the tip."""
    stalk = np.clip(radius, 0.002 * length, 0.02 * length) * (1.01 - along)
    return np.column_stack([stalk + _LEAF_WIDTH * length * np.sin(np.pi * along**0.75), stalk])


def _bud_profile(along: Floats, radius: Floats, length: Floats) -> Floats:
    swell = np.maximum(_BUD_WIDTH * length, radius) * np.sqrt(np.abs(np.sin(np.pi * along**0.8)))
    return np.repeat(np.maximum(swell, radius * (1 - along) + 0.002 * length)[:, None], 2, axis=1)
