"""Simulated field scans, whose points carry the fields `true_tree`, `true_wood` and `true_ground`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._types import Columns, Floats
from .._vectors import dot, norm, unit
from ..core._operations import subdivide
from ..scan import Scan
from ..tree import Tree
from ._foliage import Leaves, grow_foliage
from ._rays import Hits, Shapes, sweep

_MIXING_DEPTH = 0.4  # an echo merges with a second one that is at most this far behind


@dataclass(frozen=True)
class Roughness:
    """Lengths are in meters. The defaults are those of a calm day with a tripod scanner."""

    noise: float = 0.002
    """The standard deviation of each range."""
    beam: float = 0.001
    """How far beside a twig a ray may pass and still return."""
    oval: float = 0.06
    """How far sections are out of round, as a share of the radius."""
    buttress: float = 0.15
    """The same for the lobes of the foot."""
    bark: float = 0.003
    """The depth of the furrows on thick wood."""
    mixed: float = 0.15
    """The share of rays at an edge that end between it and what lies behind."""
    registration: float = 0.002
    """The standard deviation of each station's shift along each axis."""
    wind: float = 0.005
    """The standard deviation of the sway of leaves and the thinnest twigs."""


FIELD = Roughness()
SMOOTH = Roughness(beam=0, oval=0, buttress=0, bark=0, mixed=0, registration=0, wind=0)


def measured(
    hits: Hits, shapes: Shapes, station: Floats, feet: Floats, rough: Roughness, random: np.random.Generator
) -> Floats:
    """The points that one station records. `feet` holds the height of each tree's base, after a first NaN."""
    xyz = station + hits.ray * hits.range[:, None]
    radius = shapes.radius[hits.shape]
    thick = np.flatnonzero(radius > 0.01)
    xyz[thick] += _relief(xyz[thick], shapes[hits.shape[thick]], feet, rough)

    loose = np.flatnonzero((radius < 0.02) & ~shapes.ground[hits.shape])
    # Gusts pass while the scanner turns, so the sway changes over decimeters.
    waves = np.sin(xyz[loose] @ random.normal(0, 3, (3, 3)) + random.uniform(0, 2 * np.pi, 3))
    xyz[loose] += rough.wind * np.sqrt(2) * waves * (1 - radius[loose, None] / 0.02) ** 2

    mixed = (hits.behind > 0.03) & (hits.behind < _MIXING_DEPTH) & (random.random(len(xyz)) < rough.mixed)
    error = random.normal(0, rough.noise, len(xyz)) + mixed * hits.behind * random.random(len(xyz)) ** 2
    points: Floats = xyz + hits.ray * error[:, None] + random.normal(0, rough.registration, 3)
    return points


def _relief(xyz: Floats, rods: Shapes, feet: Floats, rough: Roughness) -> Floats:
    """From a point on a rod to the surface of oval, lobed and furrowed wood of the same cross-section."""
    axis, offset = unit(rods.along), xyz - rods.center
    outward = offset - axis * dot(offset, axis)[:, None]
    zero = unit(np.cross(axis, [0.8, 0.6, 0.0]))
    around = np.arctan2(dot(outward, np.cross(axis, zero)), dot(outward, zero)) + 2.4 * rods.tree
    height = np.nan_to_num(xyz[:, 2] - feet[rods.tree], nan=np.inf)
    lobes = rough.buttress * np.exp(-np.maximum(height, 0) / (3 * rods.radius))
    shape = 1 + rough.oval * np.cos(2 * around + 0.4 * xyz[:, 2]) + lobes * np.cos(5 * around)
    shape /= np.sqrt(1 + (rough.oval**2 + lobes**2) / 2)
    furrows = np.sin(17 * around + 2 * np.sin(9 * xyz.sum(axis=1))) * np.minimum(rods.radius / 0.1, 1)
    relief: Floats = outward * (shape - 1 + rough.bark * furrows / np.maximum(norm(outward), 0.01))[:, None]
    return relief


@dataclass(frozen=True)
class Scanner:
    spacing: float
    """Between neighboring rays at `distance`."""
    distance: float
    rough: Roughness = FIELD
    reach: float = np.inf

    def stations(self, shapes: Shapes, trees: Sequence[Tree], places: Floats, seed: int) -> Iterator[Scan]:
        """A scan from each place. As in the field, the crowded points near the tripod are thinned."""
        random, step = np.random.default_rng(seed), self.spacing / self.distance
        feet = np.array([np.nan, *(tree.xyz[tree.root, 2] for tree in trees)])
        for place in places:
            within = norm(shapes.center[:, :2] - place[:2]) < self.reach
            near = shapes if within.all() else shapes[within]
            hits = sweep(near, place, step, self.rough.beam)
            cell = (hits.range * step) ** 2 * norm(hits.ray[:, :2])
            finest = self.spacing * np.where(near.ground[hits.shape], 3, 0.6)
            hits = hits[random.random(len(cell)) * finest**2 < cell]
            labels: Columns = {
                "true_tree": near.tree[hits.shape].astype(np.int32),
                "true_wood": (near.radius[hits.shape] > 0).astype(np.uint8),
                "true_ground": near.ground[hits.shape].astype(np.uint8),
            }
            yield Scan(measured(hits, near, place, feet, self.rough, random), labels)


def survey_tree(
    tree: Tree,
    seed: int,
    *,
    stations: int = 3,
    spacing: float | None = None,
    foliage: float = 0.0,
    leaves: Leaves = "blades",
    rough: Roughness = FIELD,
) -> Scan:
    """One tree without ground, from stations that stand about evenly around it.

    Args:
        spacing: between neighboring rays where they reach the stem. By default 1/800 of the tree's size.
        foliage: about this share of the points will lie on leaves.
    """
    size = float(np.ptp(tree.xyz, axis=0).max())
    shapes = [wood_of(tree), *([foliage_of(tree, seed, leaves, foliage)] if foliage else [])]
    places, distance = _around(tree, seed, stations)
    scanner = Scanner(spacing or size / 800, distance, rough)
    return merged(scanner.stations(Shapes.joined(shapes), [tree], places, seed))


def merged(scans: Iterable[Scan]) -> Scan:
    parts = list(scans)
    fields = {name: np.concatenate([part[name] for part in parts]) for name in parts[0].fields}
    return Scan(np.concatenate([part.xyz for part in parts]), fields)


def wood_of(tree: Tree) -> Shapes:
    pieces = subdivide(tree, np.ptp(tree.xyz, axis=0).max() / 50)  # short rods cover few rays in vain
    wood = np.flatnonzero((pieces.radius > 0) & (pieces.length > 0))
    return Shapes.rods(pieces.xyz[pieces.parent[wood]], pieces.xyz[wood], pieces.radius[wood], tree=1)


def foliage_of(tree: Tree, seed: int, leaves: Leaves, share: float) -> Shapes:
    """As many leaves as take this share of the points, which is found by coarse scans."""
    wood, size = wood_of(tree), float(np.ptp(tree.xyz, axis=0).max())
    places, distance = _around(tree, seed, 2)
    scanner, odds = Scanner(size / 200, distance, SMOOTH), share / (1 - share)
    area = odds * 3 * float(tree.radius @ tree.length)
    for _ in range(2):
        shapes = Shapes.joined([wood, grow_foliage(tree, seed, leaves, area)])
        seen = merged(scanner.stations(shapes, [tree], places, seed))["true_wood"]
        area *= np.clip(odds * (seen.sum() + 1) / (len(seen) - seen.sum() + 1), 0.2, 5)
    return grow_foliage(tree, seed, leaves, area)


def _around(tree: Tree, seed: int, count: int) -> tuple[Floats, float]:
    """Stations outside the crown, and their distance from the base."""
    random, base = np.random.default_rng(seed), tree.xyz[tree.root]
    size = float(np.ptp(tree.xyz, axis=0).max())
    distance = max(size, 1.5 * float(norm(tree.xyz[:, :2] - base[:2]).max()))
    bearing = random.uniform(0, 7) + 2 * np.pi * np.arange(count) / count + random.normal(0, 0.15, count)
    tripod = np.full(count, min(1.5, 0.3 * size))
    return base + np.column_stack([distance * np.cos(bearing), distance * np.sin(bearing), tripod]), distance
