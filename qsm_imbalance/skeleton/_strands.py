"""Unbranched runs of wood: the form a tree has while it is being fitted."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Floats, Ints, Mask
from .._vectors import between, sections, sums, unit


@dataclass(frozen=True)
class Strands:
    """Polylines of two or more nodes, stored one after another. Edge i runs from node i to node i + 1."""

    xyz: Floats
    radius: Floats
    scatter: Floats
    """How far the points near each node stray from the surface."""
    support: Floats
    """How many points lie on the surface near each node."""
    starts: Mask

    @classmethod
    def none(cls) -> "Strands":
        return cls(np.zeros((0, 3)), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0, dtype=bool))

    def __len__(self) -> int:
        return len(self.first)

    def __add__(self, other: "Strands") -> "Strands":
        return Strands(*map(np.concatenate, zip(self._columns, other._columns, strict=True)))

    @property
    def _columns(self) -> tuple[NDArray[Any], ...]:
        return self.xyz, self.radius, self.scatter, self.support, self.starts

    @cached_property
    def strand(self) -> Ints:
        return np.cumsum(self.starts) - 1

    @cached_property
    def first(self) -> Ints:
        return np.flatnonzero(self.starts)

    @cached_property
    def last(self) -> Ints:
        return np.flatnonzero(np.roll(self.starts, -1))

    @cached_property
    def ends(self) -> Ints:
        """The nodes at both ends: strand s has the ends 2s and 2s + 1."""
        return np.column_stack([self.first, self.last]).ravel()

    @cached_property
    def edges(self) -> Ints:
        return np.flatnonzero(~self.starts[1:])

    @cached_property
    def edge_length(self) -> Floats:
        """The length of the edge that leaves each node; 0 at a strand's last."""
        length: Floats = np.linalg.norm(self.xyz[self.shifted(1)] - self.xyz, axis=1)
        return length

    @cached_property
    def _bounds(self) -> tuple[Ints, Ints]:
        return self.first[self.strand], self.last[self.strand]

    def shifted(self, by: int) -> Ints:
        """The node so many places further along each node's strand, stopping at its ends."""
        nodes: Ints = np.arange(by, len(self.xyz) + by)
        return np.minimum(nodes, self._bounds[1]) if by > 0 else np.maximum(nodes, self._bounds[0])

    def running_median(self, values: Floats, reach: int) -> Floats:
        return np.asarray(np.median(self.around(values, reach), axis=0))

    def enclosing(self, marked: Mask) -> tuple[Ints, Ints]:
        """The nearest marked node of the same strand at or before each node, and at or after it; or −1."""
        index = np.arange(len(marked))
        before = np.maximum.accumulate(np.where(marked, index, -1))
        after = np.minimum.accumulate(np.where(marked, index, len(marked))[::-1])[::-1]
        first, last = self._bounds
        return np.where(before < first, -1, before), np.where(after > last, -1, after)

    def tangent(self, reach: int = 1) -> Floats:
        return unit(self.xyz[self.shifted(reach)] - self.xyz[self.shifted(-reach)])

    def outward(self, reach: int) -> Floats:
        """The direction in which each of `ends` points."""
        direction: Floats = self.tangent(reach)[self.ends] * np.tile([-1.0, 1.0], len(self))[:, None]
        return direction

    def total(self, values: Floats | Mask) -> Floats:
        return sums(self.strand, values, len(self))

    def around(self, values: Floats | Mask, reach: int) -> Floats:
        """The values of each node's neighbors along its strand, in the first axis."""
        return np.stack([values.take(self.shifted(by), 0) for by in range(-reach, reach + 1)], dtype=float)

    def take(self, nodes: Ints, starts: Mask) -> "Strands":
        """New strands through these nodes, without any of a single node."""
        kept = ~(starts & np.roll(starts, -1))
        nodes = nodes[kept]
        return Strands(
            self.xyz[nodes], self.radius[nodes], self.scatter[nodes], self.support[nodes], starts[kept]
        )

    def keep(self, kept: Mask) -> "Strands":
        """Without the other nodes. A strand splits where it loses one."""
        return self.take(np.flatnonzero(kept), (self.starts | ~np.roll(kept, 1))[kept])

    def resampled(self, step: float) -> "Strands":
        """With even edges, `step` long, or longer on thick wood."""
        span = self.edge_length / np.maximum(step, 0.6 * self.around(self.radius, 1).mean(axis=0)) + 1e-9
        position = np.cumsum(span) - span
        extent = position[self.last] - position[self.first]
        counts = np.maximum(np.rint(extent), 1).astype(np.int64)
        strand, place = sections(counts + 1)
        wanted = position[self.first][strand] + extent[strand] * place / counts[strand]
        edge = np.searchsorted(position, wanted, side="right") - 1
        edge = np.clip(edge, self.first[strand], self.last[strand] - 1)
        along = (wanted - position[edge]) / span[edge]
        support = between(self.support, edge, along) * ((self.last - self.first + 1) / (counts + 1))[strand]
        xyz, radius, scatter = (between(values, edge, along) for values in self._columns[:3])
        return Strands(xyz, radius, scatter, support, place == 0)
