"""The upright cylinder that a stretch of stem lines, among whatever else is around it."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .._jit import compiled
from .._types import Floats, Mask
from ..points._circles import ransac_circle

_THINNEST, _WIDEST = 0.015, 5.0  # radii in meters
_WIDEST_TRIED = 1.5  # by RANSAC, among points that cannot show more of a wider stem than a shallow arc
_TRIALS = 120  # of RANSAC; few suffice, since one point of each triple is known to be on the stem
_MOST_JUDGED = 500  # points; bounds the work of a trial
_LAYERS = 6  # a tube is cut into so many, to see whether points line it from end to end
_MAX_ONE_SIDED = 0.92  # the mean resultant length of the points' directions; above this, an arc under 80°
_TOLERANCE = (
    0.02,
    0.08,
    0.07,
)  # how far bark strays from a tube: meters, plus a share of the radius, at most
CLEAR, _CLEAR_SEED, _CLEAR_ARC = 0.6, 0.65, 0.85  # shares that lie on a tube, on the first, and on an arc
_WIDEST_GAP, _SHORTEST_ARC = 0.12, 1.3  # in meters between points on one arc, and in radians
THIN_RING = 0.3  # no narrower circle runs through a stem and its stakes
_BY_CHANCE = 8 * np.pi  # four times the mean gap around a circle; a sparse scan leaves such gaps
_CLUTTER = 1.7  # a point in or just around a tube counts this much against it, where any other counts 1


class Tube(NamedTuple):
    center: Floats
    slope: Floats
    """How far the axis moves in x and y for each meter in z."""
    radius: float
    is_clear: bool = True

    def axis_at(self, z: Floats | float) -> Floats:
        xy: Floats = self.center[:2] + np.multiply.outer(z - self.center[2], self.slope)
        return xy

    def moved(self, rise: float) -> "Tube":
        return self._replace(center=self.center + rise * np.append(self.slope, 1))

    def offsets(self, xyz: Floats) -> Floats:
        """From the axis, at each point's own height."""
        return xyz[:, :2] - self.axis_at(xyz[:, 2])


def tube_along(path: Floats, xyz: Floats, random: np.random.Generator) -> Tube | None:
    """The tube on whose surface a path climbs, if the points line one. It is not clear if only in an arc."""
    middle = path.mean(axis=0)
    path, xyz = path - middle, xyz - middle
    slope = path[:, 2] @ path[:, :2] / (path[:, 2] @ path[:, 2] + 0.01)
    xyz = xyz[np.argsort(((xyz[:, :2] - xyz[:, 2:] * slope) ** 2).sum(axis=1))]
    if len(xyz) > _MOST_JUDGED:
        xyz = xyz[np.linspace(0, len(xyz) - 1, _MOST_JUDGED).astype(int)]
    tube = _gauss_newton(xyz, _ransac_cylinder(path, xyz, slope, random), damping=0.05)
    share, is_round = _lining(tube, xyz)
    if share < CLEAR:
        return None
    if not _is_unbroken(tube, xyz):  # the path is on one of several thin things
        is_near = np.isfinite(KDTree(path).query(xyz, distance_upper_bound=_WIDEST_GAP)[0])
        return None if np.all(is_near) else tube_along(path + middle, xyz[is_near] + middle, random)
    is_found = share >= _CLEAR_SEED if is_round else share >= _CLEAR_ARC and tube.radius > _WIDEST_TRIED / 3
    return tube._replace(center=tube.center + middle, is_clear=is_round) if is_found else None


def fit_like(guess: Tube, xyz: Floats, damping: float = 0.3) -> tuple[Tube, float]:
    """The tube near a guess, and how clearly the points line it: 0 if it is not much like the guess."""
    xyz = xyz - guess.center
    tube = _gauss_newton(xyz, np.array([0, 0, *guess.slope, guess.radius]), damping)
    is_alike = 0.6 * guess.radius < tube.radius < 1.25 * guess.radius + 0.01
    share, is_round = _lining(tube, xyz) if is_alike else (0.0, False)
    is_whole = is_round and _is_unbroken(tube, xyz)
    return tube._replace(center=tube.center + guess.center), share * is_whole


def tube_like(guess: Tube, xyz: Floats, damping: float = 0.3) -> Tube | None:
    tube, share = fit_like(guess, xyz, damping)
    return tube if share >= CLEAR else None


def column_like(guess: Tube, xyz: Floats) -> Tube | None:
    """Mean shift of the guess to where points crowd about its axis: a stem too sparse or blurred for more."""
    offsets, shift, core = guess.offsets(xyz), np.zeros(2), guess.radius + 0.07
    for _ in range(3):
        distance = np.linalg.norm(offsets - shift, axis=1)
        if (inside := distance < core).sum() < 5:
            return None
        # Points on one side of a stem lie a radius from its axis, and must not draw it there.
        pull = (offsets - shift)[inside] * np.maximum(1 - 0.7 * guess.radius / distance[inside, None], 0)
        shift = shift + pull.mean(axis=0)
    if inside.sum() < 0.6 * (distance < 2 * core).sum() or _layers(xyz[:, 2], inside) < _LAYERS - 2:
        return None
    return guess._replace(center=guess.center + np.append(shift, 0), is_clear=False)


def _ransac_cylinder(path: Floats, xyz: Floats, slope: Floats, random: np.random.Generator) -> Floats:
    """RANSAC over a point of the path and two of `xyz`, nearest first. Returns x, y, slopes and radius."""
    draws = random.random((_TRIALS, 6))
    # A path may wind around an upright stem, so try none, half and all of its slope.
    slopes = np.outer(np.arange(_TRIALS) % 3 / 2, slope) + 0.1 * (draws[:, :2] - 0.5)
    pool = len(xyz) * (0.03 + 0.97 * draws[:, 2:3] ** 2)
    triples = np.column_stack([len(xyz) + draws[:, 3] * len(path), draws[:, 4:] * pool]).astype(np.int64)
    a, b, c = (2**0.5 * part for part in _TOLERANCE)
    x, y, radius, trial, _ = ransac_circle(
        np.vstack([xyz, path]), (0, len(xyz), 1), triples, slopes, _WIDEST_TRIED, (a, b, c), _CLUTTER
    )
    return np.array([x, y, *slopes[trial], radius]) if radius else np.zeros(5)


def _gauss_newton(xyz: Floats, values: Floats, damping: float) -> Tube:
    """Damped Gauss-Newton steps from x, y, both slopes and the radius."""
    for _ in range(5):
        left, right = _normal_equations(xyz, values)
        values = values + np.linalg.solve(left + damping * np.eye(5), right)
    return Tube(np.append(values[:2], 0), values[2:4], float(values[4]))


def _lining(tube: Tube, xyz: Floats) -> tuple[float, bool]:
    """The share of the points near it that lie on it, if they do from end to end; and if well around it."""
    if not (_THINNEST < tube.radius < _WIDEST and tube.slope @ tube.slope < 1.5):
        return 0.0, False
    offsets = tube.offsets(xyz)
    distance = np.linalg.norm(offsets, axis=1) + 1e-9
    residual = (distance - tube.radius) / _tolerance(tube.radius)
    on = np.abs(residual) < 1
    if on.sum() < 10 + 40 * tube.radius or _layers(xyz[:, 2], on) < _LAYERS - 1:
        return 0.0, False
    one_sided = np.linalg.norm((offsets[on] / distance[on, None]).mean(axis=0))
    return float(on.sum() / (residual < 3).sum()), bool(one_sided < _MAX_ONE_SIDED)


def _is_unbroken(tube: Tube, xyz: Floats) -> bool:
    """Whether the points line a long arc of it. A stem and two stakes also stand on a circle, but apart."""
    if tube.radius < THIN_RING:
        return True
    offsets = tube.offsets(xyz)
    on = offsets[np.abs(np.linalg.norm(offsets, axis=1) - tube.radius) < _tolerance(tube.radius)]
    along = tube.radius * np.sort(np.arctan2(on[:, 1], on[:, 0]))
    along = np.concatenate([along, along + 2 * np.pi * tube.radius])
    ends = np.flatnonzero(
        np.diff(along, append=np.inf) > max(_WIDEST_GAP, _BY_CHANCE * tube.radius / len(on))
    )
    longest = (along[ends] - along[np.append(0, ends[:-1] + 1)]).max()
    return bool(longest > _SHORTEST_ARC * min(tube.radius, _WIDEST_TRIED / 2))


def _layers(z: Floats, marked: Mask) -> int:
    """How many layers of the height hold marked points."""
    return len(set(((z[marked] - z.min()) // (np.ptp(z) / (_LAYERS - 0.001) + 1e-9)).tolist()))


@compiled
def _tolerance(radius: float) -> float:
    return min(_TOLERANCE[0] + _TOLERANCE[1] * radius, _TOLERANCE[2])


@compiled
def _normal_equations(xyz: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Of one Gauss-Newton step, with Tukey's biweight to leave out the points far from the tube."""
    left, right, row = np.zeros((5, 5)), np.zeros(5), np.ones(5)
    for i in range(len(xyz)):
        dx = xyz[i, 0] - values[0] - values[2] * xyz[i, 2]
        dy = xyz[i, 1] - values[1] - values[3] * xyz[i, 2]
        distance = np.sqrt(dx * dx + dy * dy) + 1e-9
        residual = distance - values[4]
        weight = max(0.0, 1 - (residual / (2 * _tolerance(abs(values[4])))) ** 2) ** 2
        row[0], row[1] = dx / distance, dy / distance
        row[2], row[3] = row[0] * xyz[i, 2], row[1] * xyz[i, 2]
        for a in range(5 * (weight > 0)):
            right[a] += weight * row[a] * residual
            for b in range(5):
                left[a, b] += weight * row[a] * row[b]
    return left, right
