"""One tree's stem, slice by slice: is it in a sleeve of ivy or in a guard, or is it a bare pole?"""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple, Self

import numpy as np

from .._types import Floats, Mask
from .._vectors import norm
from ..points._circles import ransac_circle
from ..points._thinning import sample

# Lengths are in meters.
_SLICE, _HIGHEST = 0.25, 6.0
_MOST_IN_SLICE, _FEWEST_IN_SLICE = 800, 15  # points
_TRIALS, _MOST_JUDGED, _CLUTTER = 100, 200, 1.5  # see `ransac_circle`
_NEAR = 0.12  # beyond this from the bark, limbs do not hide it
_REACH = 0.6  # how far from the bark a slice is looked at
_THICKEST_SLEEVE = 0.35
_BARK = (0.008, 0.05)  # how far points on bark stray from a circle: meters, plus a share of the radius
_CLEAR = 0.6  # the share of a slice that lies on its circle, where nothing hides the stem
_BESIDE, _CROWDED = 0.05, 0.1  # so far off the bark, and so large a share of the points
_SHORTEST_SLEEVE = 3  # slices; a burl or a whorl is shorter
_SWOLLEN = 1.35  # a sleeve's radius over that of the stem above it
_TOO_SWOLLEN = 1.8  # wood does not thin so abruptly, even at a fork
_IN_SLEEVE = 0.4  # the least share of a slice that is no bark; less is a stem that is not round
_COMPACT = 0.85  # the share of the points in a sleeve, where limbs and shrubs would reach on
_MAX_ONE_SIDED = 0.7  # the mean resultant length of a sleeve's directions; above this, a neighbor
_SEEN = 1.5  # points on bark that is seen, over those in a band as wide just outside
_THIN_SHELL = 0.015  # the scatter of a guard's points, where leaves scatter more
_DEAD_STRAIGHT, _PLUMB = 0.005, 0.02  # how far a post's axis strays from a line, and its run over rise
_ON_POLE = 0.65  # the share of a post's points that are not on its arms


class _Circle(NamedTuple):
    """The bark in one slice, whose points have z from its middle."""

    center: Floats
    slope: Floats
    radius: float

    @classmethod
    def among(cls, xyz: Floats, slope: Floats, widest: float) -> "_Circle":
        triples = np.random.default_rng(0).integers(len(xyz), size=(_TRIALS, 3))
        judged, slopes = (0, len(xyz), len(xyz) // _MOST_JUDGED + 1), np.tile(slope, (_TRIALS, 1))
        x, y, radius, *_ = ransac_circle(xyz, judged, triples, slopes, widest, (*_BARK, _SLICE), _CLUTTER)
        return cls(np.array([x, y]), slope, radius).refined(xyz, (2.5, 1.5))

    def offsets(self, xyz: Floats) -> Floats:
        return xyz[:, :2] - self.center - xyz[:, 2:] * self.slope

    def off(self, xyz: Floats) -> Floats:
        """How far outside each point lies."""
        return norm(self.offsets(xyz)) - self.radius

    @property
    def band(self) -> float:
        return _BARK[0] + _BARK[1] * self.radius

    def refined(self, xyz: Floats, widths: tuple[float, ...]) -> "_Circle":
        """Damped Gauss-Newton steps with Tukey's biweight, each within so many bands."""
        circle = self
        for width in widths:
            offsets = circle.offsets(xyz)
            distance = np.hypot(*offsets.T) + 1e-9
            off, outward = distance - circle.radius, offsets / distance[:, None]
            weight = np.maximum(1 - (off / (width * circle.band)) ** 2, 0) ** 2
            rows = np.column_stack([outward, outward * xyz[:, 2:], np.ones(len(xyz))])
            step = np.linalg.solve((rows.T * weight) @ rows + 0.05 * np.eye(5), rows.T @ (weight * off))
            circle = _Circle(circle.center + step[:2], circle.slope + step[2:4], abs(circle.radius + step[4]))
        return circle


class Sleeve(NamedTuple):
    points: Mask
    """Those outside the bark. There are none if too little of that is seen."""
    is_built: bool


@dataclass(frozen=True)
class Profile:
    xyz: Floats
    """Measured from the foot."""
    slices: list[Floats]
    circles: list[_Circle]
    is_clear: Mask

    @classmethod
    def of(cls, xyz: Floats) -> Self:
        xyz = xyz - xyz[xyz[:, 2].argmin()]
        low = xyz[xyz[:, 2] < _HIGHEST]
        level = (low[:, 2] / _SLICE).astype(int)
        slices: list[Floats] = []
        circles: list[_Circle] = []
        is_clear: list[bool] = []
        for number in range(level.max() + 1):
            own = sample(low[level == number], _MOST_IN_SLICE) - [0, 0, (number + 0.5) * _SLICE]
            if len(own := own[circles[-1].off(own) < _REACH] if circles else own) < _FEWEST_IN_SLICE:
                break
            slope = circles[-1].slope if circles and is_clear[-1] else np.zeros(2)
            widest = (
                max(circle.radius for circle in circles) + _NEAR if circles else np.ptp(own, axis=0).max()
            )
            off = (circle := _Circle.among(own, slope, float(widest))).off(own)
            slices.append(own)
            circles.append(circle)
            is_clear.append(
                (np.abs(off) < circle.band).sum() > _CLEAR * max((off < _NEAR).sum(), _FEWEST_IN_SLICE)
            )
        return cls(xyz, slices, circles, np.array(is_clear, dtype=bool))

    @cached_property
    def _spread(self) -> list[float]:
        """The radius that holds most of each slice."""
        return [float(np.percentile(norm(own[:, :2] - own[:, :2].mean(axis=0)), 75)) for own in self.slices]

    def is_crowded(self) -> bool:
        """Whether much stands beside the stem below breast height."""
        off = [
            circle.off(own) > _BESIDE for circle, own in zip(self.circles[1:5], self.slices[1:5], strict=True)
        ]
        return bool(off) and bool(np.concatenate(off).mean() > _CROWDED or not self.is_clear[1:5].any())

    def is_a_pole(self) -> bool:
        """Whether it has hardly a branch, and is as straight and plumb as a post."""
        if len(clear := np.flatnonzero(self.is_clear)) < max(8, 0.8 * len(self.circles)):
            return False
        z, centers = (clear + 0.5) * _SLICE, np.array([self.circles[at].center for at in clear])
        slope, foot = np.polyfit(z, centers, 1)
        if np.median(norm(centers - foot - np.outer(z, slope))) > _DEAD_STRAIGHT or np.hypot(*slope) > _PLUMB:
            return False
        widest = max(self.circles[at].radius + 2 * self.circles[at].band for at in clear)
        return bool(
            (norm(self.xyz[:, :2] - foot - np.outer(self.xyz[:, 2], slope)) < widest).mean() > _ON_POLE
        )

    def sleeve(self) -> Sleeve | None:
        """What surrounds the stem from its foot up to where it is suddenly thinner and clear."""
        tops = filter(self._is_swollen_below, np.flatnonzero(self.is_clear[:-1] & self.is_clear[1:]).tolist())
        return next(filter(None, map(self._sleeve_below, islice(tops, 2))), None)

    def _is_swollen_below(self, top: int) -> bool:
        least, below = _SWOLLEN * (self.circles[top].radius + self.circles[top].band), self._below(top)
        return top > _SHORTEST_SLEEVE and all(
            least < spread < least + _THICKEST_SLEEVE for spread in self._spread[below]
        )

    @staticmethod
    def _below(top: int) -> slice:
        """The slices that a sleeve must fill. It may end within the one between."""
        return slice(top - 1 - _SHORTEST_SLEEVE, top - 1)

    def _sleeve_below(self, top: int) -> Sleeve | None:
        stem, width = self.circles[top], min(self._spread[self._below(top)])
        barks, seen, shells = [stem], [], []
        for own in self.slices[top - 1 :: -1]:
            guess = barks[-1]._replace(center=barks[-1].center - _SLICE * barks[-1].slope)
            bark = guess.refined(own, (1.5, 1.5, 1, 1, 0.7, 0.7))
            off = bark.off(own) / bark.band
            on, outside = (np.abs(off) < 0.7).sum(), (np.abs(off - 1.4) < 0.7).sum()
            is_alike = 0.85 < bark.radius / guess.radius < 1.25
            seen.append(is_alike and on > max(_FEWEST_IN_SLICE, _SEEN * outside, (off < -1).sum()))
            barks.append(bark if seen[-1] else guess)
            shells.append(barks[-1].offsets(own)[barks[-1].off(own) > 2 * bark.band])
        shell = np.vstack(shells)
        distance = norm(shell)
        is_sleeve = (
            np.median([len(out) / len(own) for out, own in zip(shells[::-1], self.slices, strict=False)])
            > _IN_SLEEVE
            and width > _SWOLLEN * np.median([bark.radius for bark in barks])
            and (distance < barks[-1].radius + _THICKEST_SLEEVE).mean() > _COMPACT
            and np.linalg.norm((shell / distance[:, None]).mean(axis=0)) < _MAX_ONE_SIDED
        )
        if not is_sleeve or (np.mean(seen) < 0.7 and width < _TOO_SWOLLEN * self._spread[top]):
            return None
        if np.mean(seen) < 0.7:
            return Sleeve(np.zeros(len(self.xyz), dtype=bool), is_built=False)
        z = (np.arange(top + 1) + 0.5) * _SLICE
        x, y, radius, band = (
            np.interp(self.xyz[:, 2], z, values)
            for values in np.array([[*bark.center, bark.radius, bark.band] for bark in barks[::-1]]).T
        )
        off = np.hypot(self.xyz[:, 0] - x, self.xyz[:, 1] - y) - radius
        flat = [np.pad(xy, ((0, 0), (0, 1))) for xy in shells if len(xy) > _FEWEST_IN_SLICE]
        scatter = [np.median(np.abs(_Circle.among(own, np.zeros(2), _REACH).off(own))) for own in flat]
        is_built = bool(np.median(scatter) < _THIN_SHELL)
        least = (np.median(distance) - radius) / 2 if is_built else 0.7 * band  # a guard stands off
        return Sleeve((self.xyz[:, 2] < (top + 0.5) * _SLICE) & (off > least) & (off < _REACH), is_built)
