"""Bringing the later survey into the frame of the earlier, and telling which tree is which.

The frame rests on the feet of the stems, where they meet the ground. Crowns only help to find those, so a
change of lean stays, even one that all trees share.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from .._errors import counted
from .._types import Floats, Ints
from .._vectors import norm
from ._wood import Motion, Wood, displacements, kinship, overlap, pose

_UP = np.array([0.0, 0.0, 1.0])
# Lengths are shares of the size of the typical tree.
_SAME_SPOT = 0.03  # between the feet of one tree, as two fits place them
_NEARBY = 0.12  # the same at worst, as where one fit starts at a root or in a shrub
_TIGHT = 0.003  # the same, once the wood has been laid together; no planting is as regular
_FEWEST_IN_A_PATTERN = 4  # stems; the places of fewer agree by chance
LEAST_KINSHIP = 0.5  # different trees reach about 0.3, and two scans of one tree over 0.8
_CERTAIN = 0.8  # the kinship at which the search for a better frame ends
_WITHIN = 0.9  # the overlap of a stump with the tree that it was
_YAWS = np.radians(np.arange(0, 360, 7.5))
_MOST_GUESSES, _MOST_WITNESSES, _MOST_VOTERS, _NEIGHBORS = 4, 5, 30, 6
_FOOT_ERROR = 0.0005  # the least that is assumed, where a few feet agree by luck


@dataclass(frozen=True)
class Match:
    before: int
    after: int
    motion: Motion
    """Lays the later tree, as it was read, on the earlier."""
    kinship: float


@dataclass(frozen=True)
class Alignment:
    """How the later survey was moved, and how well it then fits."""

    motion: Motion
    shift: float
    """How far that moved the stems' middle."""
    stems: int
    residual: float | None
    """The median distance between the two feet of a stem. One stem leaves none."""
    kinship: float

    @property
    def matrix(self) -> Floats:
        """4 × 4, from the later survey's coordinates to the earlier's."""
        return np.vstack([np.column_stack([self.motion.turn, self.motion.shift]), [0, 0, 0, 1]])

    def __str__(self) -> str:
        turn, tilt = np.degrees([self.motion.yaw, self.motion.tilt])
        feet = "" if self.residual is None else f"The feet then lie a median of {self.residual:.3f} m apart. "
        tilted = f"tilted by {tilt:.2f}°" if tilt else "not tilted"
        return (
            f"Aligned on {counted(self.stems, 'stem')}: the later survey was shifted by {self.shift:.3f} m, "
            f"turned by {round(turn, 1) + 0:.1f}° and {tilted}. {feet}"
            f"The limbs agree to {self.kinship:.2f}, where 0 is chance and 1 is perfect."
        )


def aligned(before: Sequence[Wood], after: Sequence[Wood]) -> tuple[Alignment, list[Match]] | None:
    """None if the surveys are of different places."""
    surveys = _Surveys(before, after)
    witnesses: list[Match] = []
    for guess in surveys.guesses():
        witnesses = max(witnesses, surveys.matches(guess, _MOST_WITNESSES), key=_conviction)
        if sum(match.kinship > _CERTAIN for match in witnesses) >= min(surveys.fewest, 3):
            break
    if not witnesses:
        return None
    surest = [match for match in witnesses if match.kinship >= LEAST_KINSHIP] or witnesses
    matches = surveys.matches(surveys.alignment(surest).motion)
    if not matches:
        return None
    alignment = surveys.alignment(matches)
    return (alignment, matches) if surveys.are_one_place(alignment, matches[0]) else None


def _conviction(matches: list[Match]) -> float:
    """One sure pair outweighs several that only stand in one place."""
    return sum(max(match.kinship, LEAST_KINSHIP) ** 4 for match in matches)


class _Surveys:
    def __init__(self, before: Sequence[Wood], after: Sequence[Wood]) -> None:
        self.before, self.after = before, after
        self.old_feet, self.new_feet = (np.array([wood.foot for wood in each]) for each in (before, after))
        self.size = float(np.median([wood.size for wood in (*before, *after)]))
        self.fewest = min(len(before), len(after))

    def guesses(self) -> Iterator[Motion]:
        yield Motion()
        if self.fewest > 1:
            yield from _by_pattern(self.old_feet, self.new_feet, _SAME_SPOT * self.size)
        if self.fewest < _FEWEST_IN_A_PATTERN:
            tried = [guess for old in self.before for new in self.after for guess in _by_crown(new, old)]
            yield from (motion for _, motion in sorted(tried, key=lambda guess: -guess[0])[:_MOST_GUESSES])

    def matches(self, frame: Motion, most: int | None = None) -> list[Match]:
        """One to one, among trees that stand near each other: those whose limbs or else whose feet agree."""
        apart = cdist(self.old_feet[:, :2], frame(self.new_feet)[:, :2]) / self.size
        near = np.argwhere(apart < _NEARBY)
        found, worth = {}, np.zeros(apart.shape)
        for old, new in near[:: len(near) // most + 1 if most else 1].tolist():
            fixed, moving = self.before[old], self.after[new]
            motion = pose(moving, fixed, frame)
            found[old, new] = match = Match(old, new, motion, kinship(moving, fixed, motion))
            if match.kinship >= LEAST_KINSHIP or (apart[old, new] < _SAME_SPOT and _alike(fixed, moving)):
                worth[old, new] = 1 + match.kinship - apart[old, new]
        pairs = zip(*linear_sum_assignment(worth, maximize=True), strict=True)
        return [found[pair] for pair in pairs if worth[pair] > 0]

    def alignment(self, matches: list[Match]) -> Alignment:
        old = self.old_feet[[match.before for match in matches]]
        new = np.array([match.motion.inverse(foot) for match, foot in zip(matches, old, strict=True)])
        motion = _frame(old, new, max(matches, key=lambda match: match.kinship).motion.yaw, self.size)
        return Alignment(
            motion,
            float(norm(motion(new.mean(axis=0)) - new.mean(axis=0))),
            len(matches),
            float(np.median(norm(motion(new) - old))) if len(matches) > 1 else None,
            float(np.median([match.kinship for match in matches])),
        )

    def are_one_place(self, alignment: Alignment, first: Match) -> bool:
        """By the limbs; or, where those are hidden or gone, by the stems' pattern or their coordinates."""
        old, new = self.before[first.before], self.after[first.after]
        is_pattern = alignment.stems >= max(2 * _FEWEST_IN_A_PATTERN, 0.7 * self.fewest)
        is_on_a_map = norm(old.foot) > 1000 * self.size  # near the origin stand trees of all places
        is_within = max(overlap(new, old, first.motion), overlap(old, new, first.motion.inverse)) > _WITHIN
        is_in_place = alignment.shift < _SAME_SPOT * self.size and (is_on_a_map or is_within)
        is_tight = (alignment.residual or 0) < _TIGHT * self.size
        return alignment.kinship >= LEAST_KINSHIP or bool(is_tight and (is_pattern or is_in_place))


def _alike(one: Wood, other: Wood) -> bool:
    """Whether the stems are about as thick. A sapling beside a stump is not the felled tree."""
    return bool(0.6 < one.tree.radius.max() / other.tree.radius.max() < 1 / 0.6)


def _by_crown(moving: Wood, fixed: Wood) -> Iterator[tuple[float, Motion]]:
    """The best turns, with their overlap: about the foot, and about the crown in case a foot is cut off."""
    crowns = [np.average(wood.middle, axis=0, weights=wood.tree.length) for wood in (moving, fixed)]
    for start, end in ((moving.foot, fixed.foot), crowns):
        motions = [Motion.about(start, yaw * _UP, end) for yaw in _YAWS]
        fit = np.array([overlap(moving, fixed, motion, tolerance=0.03) for motion in motions])
        peaks = np.flatnonzero((fit >= np.roll(fit, 1)) & (fit >= np.roll(fit, -1)))
        yield from ((fit[peak], motions[peak]) for peak in peaks)


def _by_pattern(old: Floats, new: Floats, tolerance: float) -> Iterator[Motion]:
    """Lays pairs of neighbors on pairs that are as far apart, and keeps what brings most stems together."""
    old_xy, new_xy = old[:, 0] + 1j * old[:, 1], new[:, 0] + 1j * new[:, 1]
    index, new_pairs = KDTree(old[:, :2]), _neighbors(new)
    voters = new_pairs[np.isin(new_pairs[:, 0], np.arange(0, len(new), len(new) // _MOST_VOTERS + 1))]
    old_pairs = _neighbors(old)
    old_span, new_span = np.diff(old_xy[old_pairs])[:, 0], np.diff(new_xy[voters])[:, 0]
    first, second = np.nonzero(np.abs(np.abs(old_span)[:, None] - np.abs(new_span)) < tolerance)
    yaw = np.angle(old_span[first]) - np.angle(new_span[second])
    start, end = voters[second, 0], old_pairs[first, 0]
    around = np.asarray(KDTree(new[:, :2]).query(new[:, :2], range(1, min(len(new), 12) + 1))[1])[start]
    placed = (new_xy[around] - new_xy[start, None]) * np.exp(1j * yaw)[:, None] + old_xy[end, None]
    missed = np.asarray(index.query(np.stack([placed.real, placed.imag], axis=-1))[0])
    votes = np.exp(-((missed / tolerance) ** 2)).sum(axis=1)
    chosen: list[Motion] = []
    for at in np.argsort(-votes, kind="stable")[:200]:
        motion = Motion.about(new[start[at]], yaw[at] * _UP, old[end[at]])
        if len(chosen) < _MOST_GUESSES and all(
            norm(motion(new) - other(new)).mean() > 5 * tolerance for other in chosen
        ):
            chosen.append(motion)
            yield motion


def _neighbors(feet: Floats) -> Ints:
    near = np.asarray(KDTree(feet[:, :2]).query(feet[:, :2], range(2, min(len(feet), _NEIGHBORS + 1) + 1))[1])
    return np.column_stack([np.arange(len(feet)).repeat(near.shape[1]), near.ravel()])


def _frame(old: Floats, new: Floats, yaw: float, size: float) -> Motion:
    """The motion that brings the feet together, tilted only if they show a tilt beyond doubt."""

    def fitted(free: list[int]) -> tuple[Motion, Floats, float]:
        center, weight = old.mean(axis=0), np.ones(len(old))
        motion = Motion.about(new.mean(axis=0), yaw * _UP, center)
        for _ in range(10):
            missed, step = old - motion(new), np.zeros(6)
            slopes = displacements(motion(new) - center)[:, :, free]
            # The crowns' turn stands where the feet are too close together to tell.
            hold = np.diag(np.repeat([0, (_SAME_SPOT * size) ** 2], 3)[free])
            normal = np.einsum("n,nij,nik->jk", weight, slopes, slopes) + hold
            step[free] = np.linalg.solve(normal, np.einsum("n,nij,ni->j", weight, slopes, missed))
            motion = motion.then(Motion.about(center, step[3:], center + step[:3]))
            distance = norm(old - motion(new))
            error = max(float(np.median(distance)), _FOOT_ERROR * size)
            weight = 1 / (1 + (distance / (2 * error)) ** 2)
        return motion, np.linalg.inv(normal), error

    if len(old) >= _FEWEST_IN_A_PATTERN:
        tilted, covariance, error = fitted([0, 1, 2, 3, 4, 5])
        if tilted.tilt > 3 * error * np.sqrt(covariance[3, 3] + covariance[4, 4]):
            return tilted
    return fitted([0, 1, 2, 5])[0]
