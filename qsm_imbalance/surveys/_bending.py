"""One model, bent and thickened until it lies on the other.

Two fits of one tree differ by chance in their wiggles, forks and twigs. A model that is carried over keeps
its own, so these cancel, and only what differs over a good length of wood counts as change.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import coo_array, csc_array
from scipy.sparse.linalg import spsolve
from scipy.spatial.transform import Rotation

from .._types import Floats, Ints
from .._vectors import dot, norm, sums
from ..core._branches import main_children
from ._wood import PIECE, Wood, across, displacements

# Lengths are shares of the tree's size.
_SEGMENT = 0.04  # the wood bends only at joints this far apart
_LASTING = 0.07  # a fit's errors last about this long, so shorter pieces tell nothing new
_ADVANCE = 0.1  # of the front, in each round
_SETTLED = 0.3  # the way behind the front over which the tolerance for partners narrows
_TOLERANCES = (0.03, 0.004)
_LEAST_NOISE = 1e-4
_BEND = 0.003  # radians; the usual change at a joint of the stem. Thinner wood bends more.
_THICKENING = 0.005  # the usual change at a joint in the logarithm of the growth in radius
_RESOLVED = 0.75  # point spacings; a thinner radius tells more of the scanner than of the tree
_RIGID = 1e4  # how much more firmly a joint holds together than the points hold a segment


@dataclass(frozen=True)
class Carried:
    wood: Wood
    partner: Ints
    """Each piece's in the other model, or −1."""
    noise: float
    """The median distance that remains between partners."""


@dataclass(frozen=True)
class _Segments:
    of_piece: Ints
    first: Ints
    """The first piece of each."""
    child: Ints
    parent: Ints
    """These two meet at each joint."""

    @classmethod
    def of(cls, wood: Wood) -> Self:
        tree, length = wood.tree, _SEGMENT * wood.size
        carried = tree._topology.subtree_sum(tree.length)
        lap = tree._topology.path_sum(tree.length) // length
        begins = (~main_children(tree, carried) | (lap != lap[tree.parent])) & (carried > length / 2)
        first, of_piece = np.unique(tree._topology.nearest_marked(begins), return_inverse=True)
        child = np.flatnonzero(first != tree.root)
        return cls(of_piece, first, child, of_piece[tree.parent[first[child]]])

    def solve(self, own: Floats, pull: Floats, link: Floats, stiffness: Floats, strain: Floats) -> Floats:
        """The x (segments × k) that minimizes a sum of squares for each segment and each joint.

        A segment's is x·own·x − 2 pull·x, and a joint's Σ stiffness (strain + x[child] − link x[parent])².
        """
        count, k = pull.shape
        firm, back = stiffness[:, :, None] * np.eye(k), link.transpose(0, 2, 1)
        blocks = np.concatenate([own, firm, back @ firm @ link, -firm @ link, -back @ firm])
        rows = np.concatenate([np.arange(count), self.child, self.parent, self.child, self.parent])
        columns = np.concatenate([np.arange(count), self.child, self.parent, self.parent, self.child])
        within = np.indices((k, k))
        places = (
            (k * rows[:, None, None] + within[0]).ravel(),
            (k * columns[:, None, None] + within[1]).ravel(),
        )
        force = stiffness * strain
        pull = (
            pull
            - sums(self.child, force, count)
            + sums(self.parent, (back @ force[..., None])[..., 0], count)
        )
        matrix = csc_array(coo_array((blocks.ravel(), places), shape=(count * k, count * k)))
        solution: Floats = spsolve(matrix, pull.ravel()).reshape(count, k)
        return solution


def carried_over(own: Wood, other: Wood) -> Carried:
    """`own` must lie on the other already, as well as a rigid tree can.

    A front moves from the foot to the tips, and only the wood behind it looks for partners. So a limb that
    has sagged takes its twigs along, before these can cling to a neighbor's.
    """
    segments, tree, wood, foot = _Segments.of(own), own.tree, own, own.foot
    bends, path = np.zeros((len(segments.first), 3)), tree._topology.path_sum(tree.length) / own.size
    for front in np.arange(2 * _ADVANCE, path.max() + _SETTLED + _ADVANCE, _ADVANCE):
        tolerance = own.size * np.interp(front - path, (0, _SETTLED), _TOLERANCES)
        step = _step(wood, other, segments, own.seen[path[own.seen] < front], tolerance, bends)
        bends, foot = bends + step[:, 3:], foot + step[segments.of_piece[tree.root], :3]
        edges = Rotation.from_rotvec(bends[segments.of_piece]).apply(np.array(tree._edges))
        wood = Wood(tree._replace(xyz=foot + tree._topology.path_sum(edges)), own.size)

    pieces, partner, offset = _partners(wood, other, own.seen)
    noise = _noise(wood, pieces, offset)
    is_close = norm(offset) < 4 * noise + tree.radius[pieces] / 2 + _TOLERANCES[-1] * own.size
    ahead = dot(wood.middle[pieces] - other.tree.xyz[partner], other.direction[partner])
    is_close &= (ahead < 4 * noise) | (other.tree._topology.child_count[partner] > 0)  # not past a tip
    pieces, partner = pieces[is_close], partner[is_close]
    growth = _growth(wood, other, segments, pieces, partner)
    grown = wood.tree._replace(radius=tree.radius * growth, weight=tree.volume * growth**2)
    partners = np.full(len(tree), -1)
    partners[pieces] = partner
    return Carried(Wood(grown, own.size), partners, noise)


def _step(
    wood: Wood, other: Wood, segments: _Segments, asking: Ints, tolerance: Floats, bends: Floats
) -> Floats:
    """Each segment's shift, and its turn about its joint (segments × 6): one step of Gauss and Newton."""
    tree, count, thickest = wood.tree, len(segments.first), wood.tree.radius.max()
    pieces, partner, offset = _partners(wood, other, asking)
    noise, segment = _noise(wood, pieces, offset), segments.of_piece[pieces]
    error = noise * (1 + 2 * tree.radius[pieces] / thickest)
    weight = tree.length[pieces] / (_LASTING * wood.size) / error**2
    weight /= (1 + (norm(offset) / (tolerance[pieces] + 2 * error)) ** 2) ** 2

    joint = (tree.xyz - tree._edges)[segments.first]
    slopes = across(other.direction[partner]) @ displacements(wood.middle[pieces] - joint[segment])
    weighted = weight[:, None, None] * slopes.transpose(0, 2, 1)
    normal = sums(segment, (weighted @ slopes).reshape(-1, 36), count).reshape(-1, 6, 6)
    normal += np.diag(np.repeat([1 / wood.size**2, 1], 3))  # for what no partner holds
    pull = sums(segment, (weighted @ offset[..., None])[..., 0], count)

    link = np.tile(np.eye(6), (len(segments.child), 1, 1))
    link[:, :3] = displacements(joint[segments.child] - joint[segments.parent])
    bend = bends[segments.child] - bends[segments.parent]
    thinness = thickest / np.maximum(tree.radius[segments.first[segments.child]], thickest / 50)
    give = _BEND**2 * thinness + norm(bend) ** 2 / 3  # a joint that has given way gives more
    stiffness = np.column_stack([np.full_like(bend, _RIGID / noise**2), *[1 / give] * 3])
    return segments.solve(normal, pull, link, stiffness, np.hstack([0 * bend, bend]))


def _partners(own: Wood, other: Wood, asking: Ints) -> tuple[Ints, Ints, Floats]:
    """Pieces and their partners, unless those have a far better one: lost wood must not cling to the rest."""
    partner, unlike = other.likest(own, asking)
    wanted, position = np.unique(partner, return_inverse=True)
    is_mutual = unlike <= 1.3 * own.likest(other, wanted)[1][position] + PIECE * own.size / 2
    pieces, partner = asking[is_mutual], partner[is_mutual]
    return pieces, partner, other.offsets(partner, own.middle[pieces])


def _noise(wood: Wood, pieces: Ints, offset: Floats) -> float:
    return max(float(np.median(norm(offset))) if len(pieces) else wood.size, _LEAST_NOISE * wood.size)


def _growth(own: Wood, other: Wood, segments: _Segments, pieces: Ints, partner: Ints) -> Floats:
    """The factor of each radius. Wood that is too thin to measure grows as that which carries it."""
    radius, later = own.tree.radius[pieces], other.tree.radius[partner]
    is_resolved = np.sqrt(radius * later) > _RESOLVED * max(own.spacing, other.spacing)
    if not is_resolved.any():
        return np.ones(len(own.tree))
    pieces, measured = pieces[is_resolved], np.log(later / radius)[is_resolved]
    segment, count, joints = segments.of_piece[pieces], len(segments.first), len(segments.child)
    length = own.tree.length[pieces] / (_LASTING * own.size)
    growth = np.full(count, np.median(measured))
    for _ in range(4):
        misfit = measured - growth[segment]
        error = max(1.5 * float(np.median(np.abs(misfit))), 1e-3)
        weight = length / (error**2 + misfit**2 / 4)
        own_part, pull = sums(segment, weight, count), sums(segment, weight * measured, count)
        stiffness, link = np.full((joints, 1), _THICKENING**-2), np.ones((joints, 1, 1))
        growth = segments.solve(own_part[:, None, None], pull[:, None], link, stiffness, 0 * stiffness)[:, 0]
    factor: Floats = np.exp(growth[segments.of_piece])
    return factor
