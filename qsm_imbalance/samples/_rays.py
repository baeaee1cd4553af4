"""Rods and ellipses, and the first one that each ray of a scanner meets."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._jit import compiled
from .._types import Floats, Ints, Mask

_LOWEST_RAY = -1.0  # radians: the tripod hides the rest


@dataclass(frozen=True)
class Shapes:
    """Rods, which have a `radius` and the half axis `along`; and ellipses, which have two half axes."""

    center: Floats
    along: Floats
    across: Floats
    radius: Floats
    tree: Ints
    """From 1; 0 for what belongs to no tree."""
    ground: Mask

    @classmethod
    def rods(cls, start: Floats, end: Floats, radius: Floats, tree: int = 0) -> "Shapes":
        return cls._of((start + end) / 2, (end - start) / 2, np.zeros_like(start), radius, tree, False)

    @classmethod
    def ellipses(
        cls, center: Floats, along: Floats, across: Floats, tree: int = 0, *, ground: bool = False
    ) -> "Shapes":
        return cls._of(center, along, across, np.zeros(len(center)), tree, ground)

    @classmethod
    def _of(
        cls, center: Floats, along: Floats, across: Floats, radius: Floats, tree: int, ground: bool
    ) -> "Shapes":
        return cls(center, along, across, radius, np.full(len(center), tree), np.full(len(center), ground))

    @classmethod
    def joined(cls, parts: Iterable["Shapes"]) -> "Shapes":
        return cls(*map(np.concatenate, zip(*(part._arrays() for part in parts), strict=True)))

    def placed(self, turn: Floats, offset: Floats, tree: int) -> "Shapes":
        center = self.center @ turn + offset
        return self._of(center, self.along @ turn, self.across @ turn, self.radius, tree, False)

    def __getitem__(self, rows: Mask | Ints) -> "Shapes":
        return Shapes(*(values[rows] for values in self._arrays()))

    def _arrays(self) -> list[NDArray[Any]]:
        return [getattr(self, field.name) for field in fields(self)]


@dataclass(frozen=True)
class Hits:
    """The rays that met a shape, in the order in which the scanner swept."""

    ray: Floats
    range: Floats
    shape: Ints
    behind: Floats
    """How much farther the farthest of the four neighboring rays went before it met something."""

    def __getitem__(self, rows: Mask) -> "Hits":
        return Hits(self.ray[rows], self.range[rows], self.shape[rows], self.behind[rows])


def sweep(shapes: Shapes, station: Floats, step: float, beam: float = 0.0) -> Hits:
    """Cast rays `step` radians apart. One that passes within `beam` of a rod still returns from it."""
    center = shapes.center - station
    around = round(2 * np.pi / step)
    step, heading = 2 * np.pi / around, float(np.arctan2(center[:, 1].mean(), center[:, 0].mean()))
    girth = np.where(shapes.radius > 0, shapes.radius + beam, 0.0)
    window = np.ceil(_windows(center, shapes.along, shapes.across, girth, heading) / step).astype(np.int64)
    first, last = window[:, :2].min(axis=0), window[:, 2:].max(axis=0)
    azimuth = heading + step * np.arange(first[0], min(last[0], first[0] + around))
    elevation = step * np.arange(first[1], last[1])
    level = np.column_stack([np.cos(azimuth), np.sin(azimuth)])
    rise = np.column_stack([np.cos(elevation), np.sin(elevation)])
    ranges = np.full((len(azimuth), len(elevation)), np.inf, dtype=np.float32)
    met = np.empty(ranges.shape, dtype=np.int32)
    window -= np.tile(first, 2)
    _cast(center, shapes.along, shapes.across, shapes.radius, beam, window, level, rise, ranges, met)

    column, row = np.nonzero(np.isfinite(ranges))
    reach, behind = ranges[column, row].astype(np.float64), np.zeros(len(row))
    for right, up in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        gap = ranges[(column + right) % len(azimuth), (row + up) % len(elevation)] - reach
        behind = np.maximum(behind, np.where(np.isfinite(gap), gap, 0))
    ray = np.column_stack([level[column] * rise[row, :1], rise[row, 1]])
    return Hits(ray, reach, met[column, row].astype(np.int64), behind)


@compiled
def _windows(center: Floats, along: Floats, across: Floats, girth: Floats, heading: float) -> Floats:
    """Bounds of each shape as seen from the origin: least azimuth and elevation, then the greatest."""
    bounds = np.empty((len(center), 4))
    for k in range(len(center)):
        x, y, z = center[k]
        x += 1e-12  # a shape right overhead needs some azimuth
        level = np.hypot(x, y)
        reach = np.hypot(level, z)
        wide = deep = tall = far = girth[k]
        for axis in (along[k], across[k]):
            outward = (axis[0] * x + axis[1] * y) / level
            wide += abs(axis[1] * x - axis[0] * y) / level
            deep += abs(outward)
            tall += abs(axis[2] * level - outward * z) / reach
            far += abs(outward * level + axis[2] * z) / reach
        sideways = np.arctan(wide / (level - deep)) if level > deep else np.pi
        bulge = wide * wide / (2 * (level - deep)) if level > deep + wide else 2 * (wide + deep)
        upward = (tall + bulge) / (reach - far) if reach > far else np.pi
        azimuth = (np.arctan2(y, x) - heading + np.pi) % (2 * np.pi) - np.pi
        elevation = np.arctan2(z, level)
        bounds[k, 0], bounds[k, 2] = azimuth - sideways, azimuth + sideways
        bounds[k, 1] = max(elevation - upward, _LOWEST_RAY)
        bounds[k, 3] = min(elevation + upward, np.pi / 2)
    return bounds


@compiled
def _cast(
    center: Floats,
    along: Floats,
    across: Floats,
    radius: Floats,
    beam: float,
    window: Ints,
    level: Floats,
    rise: Floats,
    ranges: NDArray[np.float32],
    met: NDArray[np.int32],
) -> None:
    """Keep, for each ray, the range and the number of the nearest shape."""
    for k in range(len(radius)):
        x, y, z = center[k]
        a, b, c = along[k]
        d, e, f = across[k]
        long, broad = a * a + b * b + c * c, d * d + e * e + f * f
        along_center, across_center = x * a + y * b + z * c, x * d + y * e + z * f
        p, q, r = b * f - c * e, c * d - a * f, a * e - b * d
        for turn in range(window[k, 0], window[k, 2]):
            i = turn % len(level)
            for j in range(window[k, 1], window[k, 3]):
                u, v, w = level[i, 0] * rise[j, 0], level[i, 1] * rise[j, 0], rise[j, 1]
                along_ray = u * a + v * b + w * c
                if radius[k] > 0:
                    slant = 1 - along_ray**2 / long
                    nearest = (u * x + v * y + w * z - along_ray * along_center / long) / slant
                    miss = x * x + y * y + z * z - along_center**2 / long - slant * nearest**2
                    if not miss < (radius[k] + beam) ** 2:
                        continue
                    reach = nearest - np.sqrt(max(radius[k] ** 2 - miss, 0.0) / slant)
                    out = ((reach * along_ray - along_center) / long) ** 2
                else:
                    reach = (x * p + y * q + z * r) / (u * p + v * q + w * r)
                    out = ((reach * along_ray - along_center) / long) ** 2
                    out += ((reach * (u * d + v * e + w * f) - across_center) / broad) ** 2
                if out <= 1 and 0 < reach < ranges[i, j]:
                    ranges[i, j], met[i, j] = reach, k
