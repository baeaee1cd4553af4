"""Simulated field scans, whose points carry the fields `true_tree`, `true_wood` and `true_ground`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._types import Columns, Floats
from .._vectors import norm
from ..core._operations import subdivide
from ..scan import Scan
from ..tree import Tree
from ._foliage import Leaves, grow_foliage
from ._rays import Shapes, sweep
from ._roughness import FIELD, SMOOTH, Roughness, measured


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
