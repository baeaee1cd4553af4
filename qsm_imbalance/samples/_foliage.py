"""Leaves and needles on a tree's twigs, in four unlike arrangements."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from .._types import Floats
from .._vectors import unit
from ..tree import Tree
from ._rays import Shapes

Leaves = Literal["blades", "tufts", "needles", "sprays"]

_UP = np.array([0.0, 0.0, 1.0])


def grow_foliage(tree: Tree, seed: int, leaves: Leaves, area: float, size: float = 1.0) -> Shapes:
    """About `area` square meters of foliage. The seed also varies the leaves' `size` by a third."""
    random = np.random.default_rng(seed)
    arrange, length, width = _KINDS[leaves]
    size *= random.uniform(0.7, 1.35)
    count = max(1, round(area / (np.pi / 4 * length * width * size**2)))
    stalk, heading, facing = arrange(tree, count, random)
    half = size / 2 * random.uniform(0.7, 1.3, (count, 1))
    along = unit(heading) * length * half
    return Shapes.ellipses(stalk + along, along, unit(np.cross(heading, facing)) * width * half, tree=1)


_Arrangement = tuple[Floats, Floats, Floats]
"""Where each leaf starts, where it points, and roughly where its face looks."""


def _blades(tree: Tree, count: int, random: np.random.Generator) -> _Arrangement:
    """Single leaves on petioles along the twigs, with their faces to the sky."""
    place, twig = _on_twigs(tree, count, 0.07, random)
    heading = unit(np.cross(twig, random.normal(size=(count, 3))) * [1, 1, 0.5] + 0.4 * twig - 0.2 * _UP)
    petiole = heading * random.uniform(0.01, 0.05, (count, 1))
    return place + petiole, heading, _UP + random.normal(0, 0.5, (count, 3))


def _tufts(tree: Tree, count: int, random: np.random.Generator) -> _Arrangement:
    """Clumps of small leaves around the ends of twigs, facing anywhere."""
    clumps, _ = _on_twigs(tree, count // 40 + 1, 0.03, random)
    place = clumps[random.integers(len(clumps), size=count)] + random.normal(0, 0.07, (count, 3))
    return place, random.normal(size=(count, 3)), random.normal(size=(count, 3))


def _needles(tree: Tree, count: int, random: np.random.Generator) -> _Arrangement:
    """Needles all around the twigs, like bottle brushes."""
    place, twig = _on_twigs(tree, count, 0.05, random)
    heading = unit(np.cross(twig, random.normal(size=(count, 3)))) + 0.6 * twig
    return place, heading, random.normal(size=(count, 3))


def _sprays(tree: Tree, count: int, random: np.random.Generator) -> _Arrangement:
    """Flat, drooping fronds with two rows of leaflets, as on a fir or an ash."""
    place, twig = _on_twigs(tree, count // 16 + 1, 0.08, random)
    midrib = unit(twig + random.normal(0, 0.7, twig.shape) * [1, 1, 0.3] - 0.3 * _UP)
    facing = _UP + random.normal(0, 0.3, twig.shape)
    frond, rank = np.divmod(np.arange(count), 16)
    aside = unit(np.cross(midrib, facing))[frond] * np.where(rank % 2, 1, -1)[:, None]
    stalk = place[frond] + midrib[frond] * (0.02 + 0.011 * rank)[:, None]
    return stalk, aside + 0.6 * midrib[frond], facing[frond] + random.normal(0, 0.2, (count, 3))


def _on_twigs(tree: Tree, count: int, reach: float, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Places on wood that carries less than `reach` times the tree's size, and its direction there."""
    beyond = tree._topology.subtree_sum(tree.length) - tree.length
    chance = tree.length * (beyond < reach * np.ptp(tree.xyz, axis=0).max())
    edge = random.choice(len(tree), count, p=chance / chance.sum())
    return tree.xyz[edge] - tree._edges[edge] * random.random((count, 1)), unit(tree._edges[edge])


_KINDS: dict[Leaves, tuple[Callable[[Tree, int, np.random.Generator], _Arrangement], float, float]] = {
    "blades": (_blades, 0.09, 0.055),
    "tufts": (_tufts, 0.05, 0.03),
    "needles": (_needles, 0.055, 0.004),  # as wide as the beam makes them
    "sprays": (_sprays, 0.045, 0.012),
}
