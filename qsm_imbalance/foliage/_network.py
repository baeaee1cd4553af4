"""The chance that each point is wood, from a cascade of three small multilayer perceptrons.

The first sees coarse shapes. Each later one looks closely at what the last took for wood, at the paths that
lead through it, and at how leafy the whole tree is. `benchmarks/wood_training.py` makes their weights, from
simulated scans only.
"""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TypeAlias

import numpy as np
from scipy.special import expit

from .._types import Ints
from ._levels import Level, Singles
from ._routes import Routes
from ._shapes import offsets, shapes, spreads

WEIGHTS = Path(__file__).with_name("wood_weights.npz")
ROUNDS = 3
_CLOSEST = 8  # neighbors, for the finest shape
_LEAST_WEIGHT = 0.02  # so that a neighborhood of nothing but leaves still has a shape
_SETTLED = 0.005  # a chance this near to 0 or 1 is not judged again
_CLEARLY_FOLIAGE = 0.2  # a chance of wood
_BLOCK = 1024

Evidence: TypeAlias = list[tuple[Singles, Ints]]
"""Tables of measures, each with the row that describes each point."""
Network: TypeAlias = list[Singles]
"""Layers, each a matrix whose last row is the bias."""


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
        known.append((_whole_tree(levels, chance)[None], np.zeros(len(points), np.int64)))
    return known


def clear_foliage(levels: list[Level], chance: Singles) -> float:
    """Its share of the points or, if that is more, as in a sparse crown, of the space."""
    return float(_whole_tree(levels, chance)[1::2].max() ** 2)


def _whole_tree(levels: list[Level], chance: Singles) -> Singles:
    """How much of the tree is foliage, and clearly so: by its points, and by the space that they fill."""
    shares = np.column_stack([1 - chance, chance < _CLEARLY_FOLIAGE]).astype(np.float32)
    by_space = levels[3].means(shares, np.ones(len(chance), np.float32))[0]
    measures: Singles = np.sqrt(np.concatenate([shares.mean(axis=0), by_space.mean(axis=0)]))
    return measures


def judged(network: Network, known: Evidence, levels: list[Level], chance: Singles | None) -> Singles:
    if chance is None:  # one point speaks for its cell
        cell, speaker = levels[1].cell, np.empty(len(levels[1].xyz), np.int64)
        speaker[cell] = levels[0].cell
        return _chance_at(speaker, network, known)[cell]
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
