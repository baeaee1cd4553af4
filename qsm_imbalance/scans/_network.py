"""The chance that each point is wood, from three small networks in a row.

The first sees shapes alone. Each later one sees the shapes of what the last took for wood, and the ways that
lead through it. `benchmarks/wood_training.py` makes their weights, from simulated scans only.
"""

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
_CLOSEST = 8
_LEAST_WEIGHT = 0.02
_BLOCK = 1024

Evidence: TypeAlias = list[tuple[Singles, Ints]]
"""Tables of measures, each with the row that describes each point."""
Network: TypeAlias = list[Singles]
"""Layers, each a matrix whose last row is the bias."""


def wood_chance(levels: list[Level]) -> Singles:
    chance = None
    for network in networks():
        chance = judged(network, evidence(levels, chance))
    assert chance is not None
    return chance


def evidence(levels: list[Level], chance: Singles | None) -> Evidence:
    """What a network is shown. `chance` is the verdict of the one before it."""
    points, each = levels[0].xyz, levels[0].cell
    ones = np.ones(len(points), np.float32)
    weight = ones if chance is None else chance + _LEAST_WEIGHT
    closest = np.ascontiguousarray(levels[0].near[:, :_CLOSEST])
    measures, frames = spreads(points, closest, weight, levels[0].size)
    own, tables = [measures, offsets(points, each, frames)], []
    for level in levels:
        middle, mass = level.means(points, weight)
        measures, frames = shapes(middle, level.near, mass, level.size)
        own.append(offsets(points, level.cell, frames))
        tables.append((measures, level.cell))
        if chance is not None:
            inside = level.means(chance[:, None], ones)[0][:, 0]
            tables.append((np.column_stack([inside, inside.take(level.near).mean(axis=1)]), level.cell))
    if chance is not None:
        tables.append((Routes.through(levels, weight).measures(), levels[1].cell))
    return [(table, each) for table in own] + tables


def rows_of(known: Evidence, points: slice | Ints) -> Singles:
    return np.hstack([table.take(row[points], axis=0) for table, row in known])


def judged(network: Network, known: Evidence) -> Singles:
    chance = np.empty(len(known[0][1]), np.float32)
    for start in range(0, len(chance), _BLOCK):
        block = slice(start, start + _BLOCK)
        chance[block] = expit(activations(network, rows_of(known, block))[-1][:, 0])
    return chance


def activations(network: Network, rows: Singles) -> list[Singles]:
    """The input, and the output of each layer. The last is the log odds of wood."""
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
