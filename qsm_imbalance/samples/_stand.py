"""Simulated plots: trees with touching crowns on uneven ground, among shrubs and logs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import get_args

import numpy as np

from .._types import Floats
from .._vectors import norm, unit
from ..scan import Scan
from ..tree import Tree
from ._foliage import Leaves
from ._rays import Shapes
from ._species import Species, grow_species
from ._survey import FIELD, Roughness, Scanner, foliage_of, merged, wood_of

_TILE = 0.4  # the ground is a pavement of overlapping disks, this far apart
_LEAVES: dict[Species, tuple[Leaves, Leaves]] = {
    "curved": ("blades", "tufts"),
    "colonized": ("tufts", "blades"),
    "conifer": ("needles", "sprays"),
}


@dataclass(frozen=True)
class Terrain:
    slope: float

    def under(self, xy: Floats) -> Floats:
        """The points of the ground at these places."""
        x, y = xy.T
        bumps = 0.15 * np.sin(0.5 * x + 1) * np.cos(0.4 * y) + 0.03 * np.sin(1.9 * x - 1.3 * y)
        return np.column_stack([x, y, self.slope * (0.8 * x + 0.6 * y) + bumps])

    def paved(self, low: Floats, high: Floats) -> Shapes:
        xy = _grid(low, high, _TILE)
        center = self.under(xy)
        east, north = (unit(self.under(xy + step) - center) for step in 0.01 * np.eye(2))
        north = np.cross(unit(np.cross(east, north)), east)
        return Shapes.ellipses(center, 0.8 * _TILE * east, 0.8 * _TILE * north, ground=True)


@dataclass(frozen=True)
class Stand:
    trees: list[Tree]
    """In place. The first has the `true_tree` 1."""
    species: list[Species]
    terrain: Terrain
    shapes: Shapes

    @property
    def bases(self) -> Floats:
        return np.array([tree.xyz[tree.root] for tree in self.trees])

    def stations(
        self, seed: int, *, spacing: float = 0.015, apart: float = 8.0, rough: Roughness = FIELD
    ) -> Iterator[Scan]:
        """A scan from each station of a grid, at most `apart` wide, that reaches 3 m past the stems.

        `spacing` is that of the rays 10 m away. Nothing is seen beyond 25 m.
        """
        random, stems = np.random.default_rng(seed), self.bases[:, :2]
        places = _grid(stems.min(axis=0) - 3, stems.max(axis=0) + 3, apart)
        for place in places:  # step to the freest spot nearby
            tries = place + random.uniform(-1, 1, (8, 2))
            place[:] = tries[norm(tries[:, None] - stems).min(axis=1).argmax()]
        tripods = self.terrain.under(places) + np.array([0, 0, 1.6])
        return Scanner(spacing, 10.0, rough, reach=25.0).stations(self.shapes, self.trees, tripods, seed)

    def survey(
        self, seed: int, *, spacing: float = 0.015, apart: float = 8.0, rough: Roughness = FIELD
    ) -> Scan:
        """All `stations` as one scan."""
        return merged(self.stations(seed, spacing=spacing, apart=apart, rough=rough))


def grow_stand(
    seed: int,
    count: int = 9,
    *,
    height: float = 8.0,
    apart: float | None = None,
    species: Sequence[Species] = get_args(Species),
    foliage: float = 0.0,
    slope: float = 0.15,
    shrubs: float = 0.7,
    logs: float = 0.25,
    variety: int = 24,
    grow: Callable[[int, Species, float], Tree] = grow_species,
) -> Stand:
    """A plot of `count` trees, each within a fifth of `height`.

    Args:
        apart: the mean distance between neighbors. By default crowns touch.
        foliage: about this share of each tree's points will lie on leaves.
        shrubs: how many there are for each tree, and likewise `logs`.
        variety: beyond this many, trees are turned copies of the first ones.
    """
    random, terrain, apart = np.random.default_rng(seed), Terrain(slope), apart or 0.45 * height

    @cache
    def model(number: int) -> tuple[Tree, Species, Shapes]:
        kind, own = species[number % len(species)], 1000 * seed + 4 * number + number // 3
        tree = grow(own, kind, height * random.uniform(0.8, 1.2))
        return tree, kind, _dressed(tree, own, _LEAVES[kind][random.integers(2)], foliage)

    rows = np.column_stack(np.divmod(np.arange(count), np.ceil(np.sqrt(count))))
    bases = terrain.under(apart * (rows + random.uniform(-0.22, 0.22, rows.shape)))
    trees, kinds, parts = [], [], []
    for number, base in enumerate(bases):
        (tree, kind, shapes), turn = model(number % variety), _turn(random)
        trees.append(
            tree._replace(xyz=tree.xyz @ turn + base, info=replace(tree.info, tree_id=f"{number + 1}"))
        )
        kinds.append(kind)
        parts.append(shapes.placed(turn, base, number + 1))

    low, high = bases[:, :2].min(axis=0), bases[:, :2].max(axis=0)
    bushes = [_shrub(seed + number, foliage) for number in range(3 if shrubs else 0)]
    for number, foot in enumerate(
        terrain.under(random.uniform(low - 2, high + 2, (round(shrubs * count), 2)))
    ):
        parts.append(bushes[number % 3].placed(_turn(random), foot, 0))
    parts += [_log(terrain, random.uniform(low - 1, high + 1), random) for _ in range(round(logs * count))]
    margin = max(0.6 * height, 4.5)
    return Stand(trees, kinds, terrain, Shapes.joined([*parts, terrain.paved(low - margin, high + margin)]))


def _dressed(tree: Tree, seed: int, leaves: Leaves, foliage: float) -> Shapes:
    return Shapes.joined([wood_of(tree), *([foliage_of(tree, seed, leaves, foliage)] if foliage else [])])


def _shrub(seed: int, foliage: float) -> Shapes:
    """Five thin shoots, up to 1.5 m tall, that fan out from one stool."""
    random = np.random.default_rng(seed)
    shoot = grow_species(3 * seed + 1, "curved", random.uniform(0.8, 1.5))
    shapes = _dressed(shoot._replace(radius=shoot.radius * 0.6, weight=None), seed, "tufts", foliage)
    return Shapes.joined(shapes.placed(_turn(random), np.zeros(3), 0) for _ in range(5))


def _log(terrain: Terrain, middle: Floats, random: np.random.Generator) -> Shapes:
    radius, half = random.uniform(0.06, 0.16), random.uniform(1, 2.2) * _turn(random)[0, :2]
    ends = terrain.under(np.array([middle - half, middle + half])) + np.array([0, 0, 0.9 * radius])
    axis = np.linspace(ends[0], ends[1], 16)
    return Shapes.rods(axis[:-1], axis[1:], radius * np.linspace(1, 0.75, 15))


def _turn(random: np.random.Generator) -> Floats:
    cos, sin = unit(random.normal(size=2))
    return np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])


def _grid(low: Floats, high: Floats, step: float) -> Floats:
    x, y = (np.linspace(a, b, int(np.ceil((b - a) / step)) + 1) for a, b in zip(low, high, strict=True))
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
