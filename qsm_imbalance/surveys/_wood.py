"""A tree as short pieces of wood, and which piece of one survey is which of the other."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from .._types import INFERRED, Floats, Ints, Mask
from .._vectors import dot, norm, unit
from ..core._operations import subdivide
from ..tree import Tree
from ..writers._tubes import drawn_radius

# Lengths are shares of the tree's size, so that they suit a seedling and an oak.
PIECE = 0.01
_TURN = 0.02  # pieces that differ by a radian in direction are as unlike as pieces this far apart
_THICKNESS = 0.008  # the same for a factor of e in radius, which growth and the scanner both change
_LIMB = 0.15  # the length of wood that a piece must carry to be more than a twig
_MOST_IN_A_POSE = 500  # pieces
_POSE_TOLERANCES = np.geomspace(0.06, 0.006, 12)
_COINCIDENT = 0.012


@dataclass(frozen=True)
class Motion:
    """A turn about the origin, and then a shift."""

    turn: Floats = field(default_factory=lambda: np.eye(3))
    shift: Floats = field(default_factory=lambda: np.zeros(3))

    @classmethod
    def about(cls, start: Floats, rotation_vector: Floats, end: Floats) -> Self:
        """Turns about `start`, and brings that to `end`."""
        turn = Rotation.from_rotvec(rotation_vector).as_matrix()
        return cls(turn, end - turn @ start)

    def __call__(self, xyz: Floats) -> Floats:
        return xyz @ self.turn.T + self.shift

    def then(self, other: "Motion") -> "Motion":
        return Motion(other.turn @ self.turn, other(self.shift))

    @property
    def inverse(self) -> "Motion":
        return Motion(self.turn.T, -self.turn.T @ self.shift)

    @property
    def yaw(self) -> float:
        """Counterclockwise about z, in radians."""
        return float(np.arctan2(self.turn[1, 0] - self.turn[0, 1], self.turn[0, 0] + self.turn[1, 1]))

    @property
    def tilt(self) -> float:
        return float(np.arctan2(norm(self.turn[:2, 2]), self.turn[2, 2]))

    def of_tree(self, tree: Tree) -> Tree:
        sample = tree.info.sample and replace(tree.info.sample, xyz=self(tree.info.sample.xyz))
        return tree._replace(xyz=self(tree.xyz), info=replace(tree.info, sample=sample))


@dataclass(frozen=True)
class Wood:
    """A tree whose edges are short enough to stand for a place each."""

    tree: Tree
    size: float

    @classmethod
    def of(cls, tree: Tree) -> Self:
        size = float(np.ptp(tree.xyz, axis=0).max())
        return cls(subdivide(tree, PIECE * size), size)

    def moved(self, motion: Motion) -> "Wood":
        return Wood(motion.of_tree(self.tree), self.size)

    @property
    def foot(self) -> Floats:
        foot: Floats = self.tree.xyz[self.tree.root]
        return foot

    @property
    def spacing(self) -> float:
        """Between the points that it was fitted to; 0 for a model."""
        return float(self.tree.info.measures.get("scan_spacing") or 0)

    @cached_property
    def middle(self) -> Floats:
        return self.tree.xyz - self.tree._edges / 2

    @cached_property
    def direction(self) -> Floats:
        return unit(self.tree._edges)

    @cached_property
    def is_seen(self) -> Mask:
        """Links and inferred wood are no evidence of anything."""
        is_inferred = self.tree.attributes.get(INFERRED, np.zeros(len(self.tree))) > 0
        is_seen: Mask = (self.tree.volume > 0) & (self.tree.length > 0) & ~is_inferred
        return is_seen

    @cached_property
    def seen(self) -> Ints:
        return np.flatnonzero(self.is_seen)

    @cached_property
    def is_limb(self) -> Mask:
        return self.is_seen & (self.tree._topology.subtree_sum(self.tree.length) > _LIMB * self.size)

    @cached_property
    def landmarks(self) -> Ints:
        """Pieces that are spread over the stem and limbs, which sway and grow less than twigs."""
        limbs = np.flatnonzero(self.is_limb if self.is_limb.any() else self.is_seen)
        odds = (self.tree.length * self.tree.radius)[limbs].cumsum()
        return np.unique(limbs[np.searchsorted(odds, np.linspace(0, odds[-1], _MOST_IN_A_POSE))])

    @cached_property
    def _log_radius(self) -> Floats:
        """Radii that are only relative become those of an ordinary tree."""
        return np.log(np.maximum(drawn_radius(self.tree), 1e-12))

    def _traits(self, pieces: Ints, motion: Motion, size: float) -> Floats:
        direction, thickness = self.direction[pieces] @ motion.turn.T, self._log_radius[pieces]
        return np.column_stack(
            [motion(self.middle[pieces]), _TURN * size * direction, _THICKNESS * size * thickness]
        )

    @cached_property
    def _index(self) -> KDTree:
        return KDTree(self._traits(self.seen, Motion(), self.size), balanced_tree=False)

    def likest(self, other: "Wood", pieces: Ints, motion: Motion | None = None) -> tuple[Ints, Floats]:
        """For pieces of the other, our most like in place, direction and radius, and how unlike that is."""
        unlike, found = self._index.query(other._traits(pieces, motion or Motion(), self.size), eps=0.2)
        return self.seen[found], np.asarray(unlike)

    def offsets(self, pieces: Ints, xyz: Floats) -> Floats:
        """From each place, square to the axis of its piece. Nothing tells how far wood has slid along."""
        offset, along = self.middle[pieces] - xyz, self.direction[pieces]
        return offset - along * dot(offset, along)[:, None]


def displacements(levers: Floats) -> Floats:
    """For each lever, the matrix (3 × 6) that takes a shift and a small rotation to the move of its end."""
    turns = np.cross(np.eye(3), levers[:, None]).transpose(0, 2, 1)
    return np.dstack([np.broadcast_to(np.eye(3), turns.shape), turns])


def across(direction: Floats) -> Floats:
    """The projections that drop what runs along each direction."""
    return np.eye(3) - direction[:, :, None] * direction[:, None, :]


def pose(moving: Wood, fixed: Wood, start: Motion) -> Motion:
    """The rigid motion that lays one tree on the other: iterative closest points, from point to line."""
    own, motion = moving.landmarks, start
    for tolerance in _POSE_TOLERANCES * fixed.size:
        partner, unlike = fixed.likest(moving, own, motion)
        xyz, foot = motion(moving.middle[own]), motion(moving.foot)
        weight = 1 / (1 + (unlike / (tolerance + PIECE * fixed.size)) ** 2) ** 2
        offset = fixed.offsets(partner, xyz)
        weight /= 1 + (norm(offset) / tolerance) ** 2
        slopes = across(fixed.direction[partner]) @ displacements(xyz - foot)
        # What the wood leaves open, as a bare pole does its height and its turn, the feet decide.
        hold = 0.002 * weight.sum() * np.repeat([1, (0.1 * fixed.size) ** 2], 3)
        normal = np.einsum("n,nij,nik->jk", weight, slopes, slopes) + np.diag(hold)
        pull = np.einsum("n,nij,ni->j", weight, slopes, offset) + hold * np.append(fixed.foot - foot, [0] * 3)
        step = np.linalg.solve(normal, pull)
        motion = motion.then(Motion.about(foot, step[3:], foot + step[:3]))
    return motion


def overlap(moving: Wood, fixed: Wood, motion: Motion, tolerance: float = _COINCIDENT) -> float:
    """The share of the limbs that have a like one in the other tree, from 0 to 1."""
    unlike = fixed.likest(moving, moving.landmarks, motion)[1]
    reach = tolerance * fixed.size + moving.tree.radius[moving.landmarks] + max(moving.spacing, fixed.spacing)
    return float(np.exp(-((unlike / reach) ** 2) / 2).mean())


def kinship(moving: Wood, fixed: Wood, motion: Motion) -> float:
    """How far the overlap exceeds that of the tree turned about its own axis: 0 by chance, and 1 at most.

    Any stem fits any other, so only this tells that two trees are one. It takes the better way round, since
    a tree may have lost half of its crown.
    """

    def beyond_chance(one: Wood, other: Wood, motion: Motion) -> float:
        axis = unit(np.average(one.middle, axis=0, weights=one.tree.volume) - one.foot)
        turned = (Motion.about(one.foot, angle * axis, one.foot).then(motion) for angle in (1.3, 3.1, 4.7))
        chance = np.mean([overlap(one, other, each) for each in turned])
        return float((overlap(one, other, motion) - chance) / max(1 - chance, 0.05))

    return max(beyond_chance(moving, fixed, motion), beyond_chance(fixed, moving, motion.inverse))
