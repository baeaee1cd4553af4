"""What makes a field scan differ from rays on perfect cylinders."""

from dataclasses import dataclass

import numpy as np

from .._types import Floats
from .._vectors import dot, norm, unit
from ._rays import Hits, Shapes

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
