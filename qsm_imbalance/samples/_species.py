"""Three kinds of tree, from generators that share no rule."""

from typing import Literal, get_args

import numpy as np
from scipy.spatial import KDTree

from .._info import Info
from .._topology import Topology
from .._types import Floats, Ints
from .._vectors import norm, sums, unit
from ..tree import Tree
from ._grower import Habit, grow_tree

Species = Literal["curved", "colonized", "conifer"]

_UP = np.array([0.0, 0.0, 1.0])


def grow_species(seed: int, species: Species, height: float = 8.0) -> Tree:
    """A tree with its base at the origin: one of two broadleaves, or a conifer."""
    if species == "curved":
        return grow_tree(seed, get_args(Habit)[seed % 3], height=height, step=height / 55)
    random = np.random.default_rng(seed)
    xyz, parent, radius = _colonized(random) if species == "colonized" else _conifer(random)
    radius *= 1 + random.uniform(0.2, 0.6) * np.exp(-norm(xyz) / 0.035)  # the flare of the base
    info = Info(tree_id=f"synthetic_{species}", format="synthetic")
    return Tree(xyz * height, parent, radius=radius * height, info=info)


def _colonized(random: np.random.Generator) -> tuple[Floats, Ints, Floats]:
    """Shoots grow toward free space in a crown, and use it up (Runions, Lane and Prusinkiewicz, 2007)."""
    step, depth, width = 0.018, random.uniform(0.28, 0.36), random.uniform(0.22, 0.34)
    middle = np.append(random.normal(0, 0.06, 2), 1 - depth)
    ball = unit(random.normal(size=(1500, 3))) * random.random((1500, 1)) ** (1 / 3)
    space = middle + ball * [width, width, depth]
    xyz, heading, parent = np.zeros((1, 3)), unit(middle)[None], np.array([-1])
    shoots = np.zeros(1)
    for _ in range(110):
        distance, nearest = map(np.asarray, KDTree(xyz).query(space))
        free = distance > 2.2 * step
        space, distance, nearest = space[free], distance[free], nearest[free]
        if not len(space):
            break
        felt = distance < max(9 * step, 1.3 * distance.min())
        pull = sums(nearest[felt], unit(space[felt] - xyz[nearest[felt]]), len(xyz))
        buds = np.flatnonzero((norm(pull) > 0) & (shoots < 2))
        keeps = np.where(shoots[buds, None] > 0, 0.5, 1.5)  # a tip holds its course more than a side bud
        new = unit(unit(pull[buds]) + keeps * heading[buds] + random.normal(0, 0.12, (len(buds), 3)))
        shoots[buds] += 1
        xyz, heading = np.vstack([xyz, xyz[buds] + step * new]), np.vstack([heading, new])
        parent, shoots = np.append(parent, buds), np.append(shoots, np.zeros(len(buds)))
    carried = Topology(parent).subtree_sum(np.ones(len(parent)))
    radius = random.uniform(0.013, 0.019) * (carried / carried[0]) ** 0.47
    return xyz, parent, np.maximum(radius * (1.1 - 0.25 * xyz[:, 2]), 0.0004)


def _conifer(random: np.random.Generator) -> tuple[Floats, Ints, Floats]:
    """A tapering stem with whorls of sagging limbs, which bear side shoots in one plane."""
    xyz, parent, radius = [np.zeros(3)], [-1], [0.0]

    def extend(node: int, start: Floats, end: Floats, length: float, girth: float) -> range:
        """Add an axis whose direction turns from `start` to `end`."""
        count, first = max(2, round(length / 0.018)), len(xyz)
        along = (np.arange(count)[:, None] + 0.5) / count
        course = unit(start + (end - start) * along**2 + random.normal(0, 0.3 / count, (count, 3)))
        xyz.extend(xyz[node] + np.cumsum(course, axis=0) * length / count)
        parent.extend([node, *range(first, first + count - 1)])
        radius.extend(0.0004 + girth * (1 - along[:, 0]) ** 0.8)
        return range(first, first + count)

    lean = np.append(random.normal(0, 0.07, 2), 1)
    stem = extend(0, lean, _UP, 1.0, random.uniform(0.011, 0.016))
    spread, sag = random.uniform(0.2, 0.28), random.uniform(-0.1, 0.45)
    for node in stem[int(random.uniform(0.2, 0.45) * len(stem)) : -2 : 3]:
        count, height = random.integers(3, 6), xyz[node][2]
        for turn in (
            random.uniform(0, 7) + 2 * np.pi * np.arange(count) / count + random.normal(0, 0.2, count)
        ):
            out = np.array([np.cos(turn), np.sin(turn), 0])
            length = (0.03 + spread * (1 - height) ** 0.8) * random.uniform(0.7, 1.15)
            limb = extend(node, out + (0.7 * height - sag - 0.2) * _UP, out + 0.4 * _UP, length, length / 90)
            for rank, fork in enumerate(limb[2:-1]):
                aside = out + np.cross(out, _UP) * (-1) ** rank * random.uniform(0.9, 1.5)
                extend(fork, aside, aside - 0.3 * _UP, 0.009 * (limb.stop - fork), 0.0003)
    return np.array(xyz), np.array(parent), np.array(radius)
