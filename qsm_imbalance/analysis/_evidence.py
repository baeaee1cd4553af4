"""How well a scan shows the wood that was fitted to it."""

from dataclasses import dataclass

import numpy as np

from .._types import Floats, Ints, Mask
from .._vectors import cross_frames, dot, sums, unit
from ..core._nearest import nearest_edges
from ..points._thinning import sample
from ..tree import Tree

_SAMPLE = 30_000
_SECTIONS_TALL = 25
_FEWEST_AROUND = 8


@dataclass(frozen=True)
class Evidence:
    coverage: float
    """The share of the way round that the wood was seen, as a mean by volume."""
    unseen_bearing: float
    """Where the unseen sides face, in degrees clockwise from +y."""
    spacing: float
    """Between the points on typical wood of the crown."""
    twig_diameter: float
    """That wood's diameter: the median by length."""
    unresolved: float
    """The share of the volume that is less than three point spacings thick."""
    clutter: float
    """The share of the points that lie off the wood."""
    roughness: float
    """How far the points on the thicker half of the volume lie from its cylinders, in radii."""

    @classmethod
    def of(cls, tree: Tree, points: Floats) -> "Evidence":
        xyz = sample(points, _SAMPLE)
        stands_for = len(points) / len(xyz)
        size, base = float(np.ptp(tree.xyz, axis=0).max()), tree.xyz[tree.root]
        edge, _, distance = nearest_edges(tree, xyz)
        on_wood = distance < 0.3 * tree.radius[edge] + size / 800
        above_litter = xyz[:, 2] > base[2] + 0.1 * (tree.xyz[:, 2].max() - base[2])
        clutter = (above_litter & ~on_wood).sum() / len(xyz)
        edge, xyz, distance = edge[on_wood], xyz[on_wood], distance[on_wood]
        thick = tree.radius[edge] >= _median(tree.radius, tree.volume)
        roughness = float((distance / tree.radius[edge])[thick].sum() / max(thick.sum(), 1))

        section = _sections(tree, size / _SECTIONS_TALL)
        count = int(section.max()) + 1
        volume = sums(section, tree.volume, count)
        axis = unit(tree._edges)[edge]
        offset = xyz - tree.xyz[edge]
        outward = offset - axis * dot(offset, axis)[:, None]
        frames = cross_frames(unit(sums(section, tree._edges, count)))
        seen, unseen_side, judged = _seen_around(section[edge], outward, frames)
        east, north, _ = (volume * (1 - seen))[judged] @ unseen_side[judged]
        coverage = float(np.average(seen, weights=volume * judged + 1e-300))

        # Twigs have too few points each, so their density is pooled.
        twig = _median(tree.radius, tree.length)
        crown = tree.radius <= 2 * twig
        area = 2 * np.pi * float(tree.radius[crown] @ tree.length[crown])
        spacing = float(np.sqrt(area / (stands_for * max(crown[edge].sum(), 1))))
        thin = 1 / (1 + (2 * tree.radius / (3 * spacing)) ** 4)
        unresolved = float(np.average(thin, weights=tree.volume))
        bearing = float(np.degrees(np.arctan2(east, north)) % 360)
        return cls(coverage, bearing, spacing, 2 * twig, unresolved, float(clutter), roughness)


def _sections(tree: Tree, length: float) -> Ints:
    """For each edge, the number of its stretch of wood, which is unbranched and at most about this long."""
    stretch = tree._topology.path_sum(tree.length) // length
    thickest = np.zeros(len(tree))
    np.maximum.at(thickest, tree.parent, tree.radius)
    starts = (stretch != stretch[tree.parent]) | (tree.radius < thickest[tree.parent])
    return np.unique(tree._topology.nearest_marked(starts), return_inverse=True)[1]


def _seen_around(section: Ints, outward: Floats, frames: Floats) -> tuple[Floats, Floats, Mask]:
    """Of each section: the share seen, where its widest gap faces, and whether its points can tell."""
    count = np.bincount(section, minlength=len(frames))
    seen, middle = np.zeros(len(frames)), np.zeros(len(frames))
    angle = np.arctan2(dot(outward, frames[section, 1]), dot(outward, frames[section, 0]))
    order = np.lexsort((angle, section))
    section, angle = section[order], angle[order]
    last = (np.cumsum(count) - 1)[count > 0]
    following = np.roll(angle, -1)
    following[last] = angle[last - count[count > 0] + 1] + 2 * np.pi
    widest = np.lexsort((following - angle, section))[last]
    by_chance = (np.log(count[count > 0] + 1) + 0.58) / (count[count > 0] + 1)  # on wood seen all round
    seen[count > 0] = np.minimum((1 - (following - angle)[widest] / (2 * np.pi)) / (1 - by_chance), 1)
    middle[count > 0] = (following + angle)[widest] / 2
    side = frames[:, 0] * np.cos(middle)[:, None] + frames[:, 1] * np.sin(middle)[:, None]
    return seen, side, count >= _FEWEST_AROUND


def _median(values: Floats, weights: Floats) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))
