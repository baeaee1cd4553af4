"""The chance that each point is wood, from a cascade of three small multilayer perceptrons.

The first glances at coarse shapes. Each later one looks closely at what the last took for wood, and at the
paths that lead through it. `benchmarks/wood_training.py` makes their weights, from simulated scans only.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TypeAlias

import numpy as np
from scipy.special import expit

from .._types import Floats, Ints
from ..points._thinning import center_and_size, even_voxels, sample
from ..skeleton._preparation import FEWEST_POINTS
from ._levels import Level, Singles, levels_of
from ._routes import Routes
from ._shapes import offsets, shapes, spreads

WEIGHTS = Path(__file__).with_name("wood_weights.npz")
ROUNDS = 3
_CLOSEST = 8  # neighbors, for the finest shape
_LEAST_WEIGHT = 0.02  # so that a neighborhood of nothing but leaves still has a shape
_SETTLED = 0.005  # a chance this near to 0 or 1 is not judged again
_BLOCK = 1024

Evidence: TypeAlias = list[tuple[Singles, Ints]]
"""Tables of measures, each with the row that describes each point."""
Network: TypeAlias = list[Singles]
"""Layers, each a matrix whose last row is the bias."""
_WORTH_A_GLANCE = 100_000  # points; with fewer, the whole verdict is as quick
_WEDGE = 0.27  # the tangent of 15 degrees: two wedges of twice that are a sixth of the tree
_CLEARLY_FOLIAGE = 0.2  # a chance of wood
_IN_LEAF = (0.015, 0.04, 0.09)  # the share of clear foliage below which each network calls a tree bare


def wood_chances(levels: list[Level]) -> Iterator[Singles]:
    """The verdict of each network in turn."""
    chance = None
    for network in networks():
        yield (chance := judged(network, evidence(levels, chance), levels, chance))


def evidence(levels: list[Level], chance: Singles | None) -> Evidence:
    """What a network is shown. `chance` is the verdict of the one before it."""
    points, each = levels[0].xyz, levels[0].cell
    ones = np.ones(len(points), np.float32)
    weight = ones if chance is None else chance + _LEAST_WEIGHT
    known: Evidence = []
    for level in levels[1:] if chance is None else levels:
        middle, mass = level.means(points, weight)
        measures, frames = shapes(middle, level.near, mass, level.size)
        known += [(measures, level.cell), (offsets(points, level.cell, frames), each)]
        if chance is not None:
            inside = level.means(chance[:, None], ones)[0][:, 0]
            known.append((np.column_stack([inside, inside.take(level.near).mean(axis=1)]), level.cell))
    if chance is not None:
        closest = np.ascontiguousarray(levels[0].near[:, :_CLOSEST])
        measures, frames = spreads(points, closest, weight, levels[0].size)
        known += [(measures, each), (offsets(points, each, frames), each)]
        known.append((Routes.through(levels, weight).measures(), levels[1].cell))
    return known


def judged(network: Network, known: Evidence, levels: list[Level], chance: Singles | None) -> Singles:
    if chance is None:  # one point speaks for its cell
        cell = levels[1].cell
        return _chance_at(np.unique(cell, return_index=True)[1], network, known)[cell]
    points, chance = unsettled(chance), chance.copy()
    chance[points] = _chance_at(points, network, known)
    return chance


def unsettled(chance: Singles) -> Ints:
    return np.flatnonzero(np.abs(chance - 0.5) < 0.5 - _SETTLED)


def _chance_at(points: Ints, network: Network, known: Evidence) -> Singles:
    blocks = np.array_split(points, len(points) // _BLOCK + 1)
    odds = [activations(network, rows_of(known, block))[-1][:, 0] for block in blocks]
    return np.asarray(expit(np.concatenate(odds)), dtype=np.float32)


def rows_of(known: Evidence, points: Ints) -> Singles:
    return np.hstack([table.take(row[points], axis=0) for table, row in known], dtype=np.float32)


def activations(network: Network, rows: Singles) -> list[Singles]:
    """The input, and the output of each layer (ReLU). The last is the log odds of wood."""
    values = [rows]
    for layer in network:
        out = values[-1] @ layer[:-1]
        out += layer[-1]
        values.append(out if layer is network[-1] else np.maximum(out, 0, out=out))
    return values


@cache
def networks() -> list[Network]:
    with np.load(WEIGHTS) as stored:
        return [[stored[name] for name in stored if name.startswith(f"{k}_")] for k in range(ROUNDS)]


@dataclass(frozen=True)
class Verdict:
    """On the voxels of one tree's scan, without its ground."""

    voxel: Ints
    """Of each point."""
    xyz: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """The voxels, in units of their spacing. None are listed for a bare tree."""
    chance: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def on(cls, xyz: Floats, *, surely_in_leaf: bool) -> "Verdict":
        bare = cls(np.zeros(len(xyz), dtype=np.int64))
        if len(xyz) < FEWEST_POINTS:
            return bare
        voxels = even_voxels(xyz, *center_and_size(xyz))
        if len(voxels.xyz) < FEWEST_POINTS:
            return bare
        levels = levels_of(voxels.xyz)
        for chance, least in zip(wood_chances(levels), _IN_LEAF, strict=True):
            if not surely_in_leaf and (chance < _CLEARLY_FOLIAGE).mean() < least:
                return bare
        return cls(
            voxels.of_point.astype(np.int64), levels[0].xyz.astype(np.float64), chance.astype(np.float64)
        )


def is_clearly_bare(xyz: Floats) -> bool:
    """A glance at a sixth of a large scan, which spares most bare trees the whole verdict.

    The sixth is two opposite wedges around the middle at each height. Cutting wood in any other way makes
    more of it look like leaves.
    """
    if len(xyz) < _WORTH_A_GLANCE:
        return False
    few = sample(xyz, 20_000)
    center, size = center_and_size(few)
    low, high = np.percentile(few[:, 2], [0.1, 99.9])
    layer = np.digitize(few[:, 2], np.linspace(low, high, 9)[1:-1])
    middles = np.array([np.median(few[layer == k], axis=0) for k in np.unique(layer)])
    x, y = (xyz[:, axis] - np.interp(xyz[:, 2], middles[:, 2], middles[:, axis]) for axis in (0, 1))
    wedges = xyz[(np.abs(y) < _WEDGE * np.abs(x)) & (xyz[:, 2] > low + 0.05 * (high - low))]
    if len(wedges) < len(xyz) / 20 or len(means := even_voxels(wedges, center, size).xyz) < FEWEST_POINTS:
        return False
    return bool((next(wood_chances(levels_of(means))) < _CLEARLY_FOLIAGE).mean() < _IN_LEAF[0])
