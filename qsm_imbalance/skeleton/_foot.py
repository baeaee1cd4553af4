"""Where the stem begins, and how it meets the ground."""

from dataclasses import dataclass, replace

import numpy as np

from .._types import Floats, Ints, Mask
from .._vectors import angle, cross_frames, dot, least_of_each, norm, unit
from ._strands import Strands

_UP = np.array([0.0, 0.0, 1.0])
_SWEEP = 0.1  # how far a foot usually turns from the stem above it, in radians
_SECTORS = 16  # around the foot: enough to outline its buttresses
_LEAST_UPRIGHT = 0.5  # the cosine of 60 degrees; a stem that leans more may never meet the ground


@dataclass(frozen=True)
class Foot:
    """About where the stem begins, the way that it grows from there, and the tree's size."""

    xyz: Floats
    up: Floats
    size: float

    @classmethod
    def lowest(cls, xyz: Floats) -> "Foot":
        bottom = xyz[xyz[:, 2] <= np.percentile(xyz[:, 2], 1)]
        return cls(np.median(bottom, axis=0), _UP, float(np.ptp(xyz, axis=0).max()))

    @classmethod
    def near(cls, root: Floats, xyz: Floats) -> "Foot":
        size, distance = float(np.ptp(xyz, axis=0).max()), norm(xyz - root)
        nearest = xyz[distance.argmin()]
        return cls(nearest, unit(xyz[norm(xyz - nearest) < size / 6].mean(axis=0) - nearest), size)

    def beneath(self, share: float) -> Floats:
        return self.xyz - share * self.size * self.up


def stem_first(strands: Strands, foot: Foot) -> Strands:
    """The same strands, with the base as node 0. The stem is the bulkiest that ends at the foot."""
    end = _cheapest_end(strands, norm(strands.xyz[strands.ends] - foot.beneath(0.05)) / foot.size)
    own = np.flatnonzero(strands.strand == end // 2)[:: -1 if end % 2 else 1]
    others = np.flatnonzero(strands.strand != end // 2)
    return strands.take(
        np.concatenate([own, others]), np.concatenate([own == own[0], strands.starts[others]])
    )


def _cheapest_end(strands: Strands, remoteness: Floats) -> int:
    bulk = strands.total(strands.support * strands.radius)
    return int(np.argmax(np.log(bulk + 1e-300).repeat(2) - 25 * remoteness))


def true_foot(strands: Strands, round_: Mask, share: Floats, xyz: Floats, size: float) -> Foot:
    """The foot of the lowest stem, unless a bare and clearly thicker one ends elsewhere.

    `share` is the part of the cloud that each strand is connected to.
    """
    tips, outward = strands.xyz[strands.ends], strands.outward(6)
    lowest = _cheapest_end(strands, tips[:, 2] / size)
    girth, sure = _end_girths(strands, round_, size)
    # A base is thick, belongs to much of the cloud, and faces away from it.
    facing = dot(tips - xyz.mean(axis=0), outward) / size
    merit = np.log(girth) + 0.4 * np.log(share.repeat(2) + 0.02) + 0.5 * facing
    # A stout, bare, upright trunk is hard to beat: a palm's dead fronds form thicker tubes.
    is_trunk = (
        girth[lowest] > size / 120 and outward[lowest, 2] < -0.8 and _bare_girth(xyz, tips[lowest], size)
    )
    rivals = np.flatnonzero(sure & (merit > merit[lowest] + (1.4 if is_trunk else 0.35)))
    for butt in rivals[np.argsort(-merit[rivals])][:4].tolist():
        behind = tips - tips[butt]
        depth = behind @ outward[butt]
        in_line = norm(behind - depth[:, None] * outward[butt]) < 0.04 * size + 0.5 * np.maximum(depth, 0)
        if in_line[lowest]:
            break
        # The stem may go on beyond a hidden stretch.
        onward = in_line & (girth > 0.6 * girth[butt]) & (outward @ outward[butt] > 0.7)
        end = int(np.argmax(np.where(onward, depth, -np.inf)))
        if 0 < _bare_girth(xyz, tips[end], size) < 1.2 * girth[end] + size / 300:
            return Foot(tips[end], -outward[end], size)
    lying = sure[lowest] and outward[lowest, 2] > -0.5
    return Foot(tips[lowest], -outward[lowest] if lying else _UP, size)


def _bare_girth(xyz: Floats, tip: Floats, size: float) -> float:
    """The radius of the points around `tip` if they are a bare rod, or else 0."""
    near = xyz[norm(xyz - tip) < size / 7] - tip
    if len(near) < 20:
        return 0.0
    spread = (near - np.median(near, axis=0)) @ np.linalg.eigh(np.cov(near.T))[1]
    girth, bulk = np.percentile(norm(spread[:, :2]), [50, 70])
    return float(girth) if bulk < size / 25 else 0.0


def _end_girths(strands: Strands, round_: Mask, size: float) -> tuple[Floats, Mask]:
    """The radius of the wood that leads to each end, and whether enough of it lines a tube."""
    length = strands.edge_length
    position = np.cumsum(length) - length
    girth, sure = [], []
    for end in (strands.first, strands.last):
        near = length * (np.abs(position - position[end][strands.strand]) < size / 6)
        weight = near * np.where(round_, 1, 0.1)
        tube = strands.total(near * round_)
        radius = np.exp(strands.total(weight * np.log(strands.radius)) / (strands.total(weight) + 1e-300))
        girth.append(radius * np.clip(0.5 + tube / (size / 8), 0, 1))
        sure.append(tube > np.maximum(size / 16, 4 * radius))
    return np.column_stack(girth).ravel(), np.column_stack(sure).ravel()


def footed(strands: Strands, size: float, xyz: Floats, ground: Floats | None) -> Strands:
    """Without the buttresses and litter at the foot of the stem, which runs straight on to the ground.

    `ground` is points on it, and is given where the foot is hidden.
    """
    stem = np.arange(strands.last[0] + 1)
    along = np.cumsum(strands.edge_length[stem]) - strands.edge_length[stem]
    girth = float(np.median(strands.radius[stem[along < size / 5]]))
    reach = min(max(8 * girth, size / 20), size / 8)
    above = stem[(along > reach) & (along < 2 * reach)]
    first = _first_regular(strands, above) if len(above) >= 3 else 0
    # The longer the stretch that was cut off, the longer the one that gives its direction.
    last = min(int(np.searchsorted(along, 2 * along[first] + 3 * girth)), stem[-1])
    heading = unit(strands.xyz[max(last, 1)] - strands.xyz[first])
    start = strands.xyz[first]
    drop = _depth(start, heading, girth, xyz, ground)
    if not -girth < drop < along[first] + reach:
        return strands

    offset = strands.xyz - (start - drop * heading)
    rise = offset @ heading
    litter = (rise < min(max(3 * girth, size / 40), size / 10)) & (norm(offset) < size / 5)
    litter |= (rise < drop + 2 * girth) & (norm(offset - rise[:, None] * heading) < 3 * girth) & (first > 0)
    kept = (strands.total(~litter) > 0)[strands.strand] | (strands.strand == 0)
    kept[: max(first - 1, 0)] = False
    strands = strands.keep(kept)
    if drop <= 0:
        return strands
    lowered, radius = strands.xyz.copy(), strands.radius.copy()
    lowered[0], radius[0] = start - drop * heading, radius[int(first > 0)]
    lowered[0] = _amid_the_foot(lowered[0], heading, girth, xyz, leeway=_SWEEP * drop)
    if first > 0:  # the outline is drawn to the ground along the heading, which the move has turned
        heading = unit(lowered[1] - lowered[0])
        lowered[0] = _amid_the_foot(lowered[0], heading, girth, xyz, leeway=_SWEEP * drop)
    return replace(strands, xyz=lowered, radius=radius)


def _amid_the_foot(base: Floats, heading: Floats, girth: float, xyz: Floats, leeway: float) -> Floats:
    """The base, moved to the middle of the foot's outline. The more ragged that is, the less it moves."""
    frame, rise = cross_frames(heading[None])[0], (xyz - base) @ heading
    flat, shift = (xyz[(rise > 0) & (rise < girth)] - base) @ frame.T, np.zeros(2)
    for _ in range(3):
        near = flat[norm(flat - shift) < 2.5 * girth] - shift
        sector = (np.arctan2(*near.T) / (2 * np.pi) % 1 * _SECTORS).astype(np.int64)
        outline = np.array([np.median(near[sector == own], axis=0) for own in np.unique(sector)])
        if len(outline) < _SECTORS / 2:
            return base
        terms = np.column_stack([unit(outline), np.ones(len(outline))])
        ragged = np.std(norm(outline) - terms @ np.linalg.lstsq(terms, norm(outline))[0], ddof=3)
        prior = np.diag([1, 1, 0]) * (2 * ragged / leeway) ** 2  # a lobe spans several sectors
        pull = terms.T @ norm(outline) - prior[:, :2] @ shift
        shift += np.linalg.solve(terms.T @ terms + prior, pull)[:2]
    return np.asarray(base + shift @ frame)


def _first_regular(strands: Strands, above: Ints) -> int:
    """The node from which on the stem is as round as `above`. Below it, the fit followed a buttress."""
    radius, scatter = (float(np.median(values[above])) for values in (strands.radius, strands.scatter))
    below = np.arange(above[0])
    heading = unit(strands.xyz[above[-1]] - strands.xyz[above[0]])
    astray = angle(unit(strands.xyz[below + 1] - strands.xyz[below]), heading) > 0.8
    astray |= strands.scatter[below] > max(1.5 * scatter, 0.06 * radius)
    astray |= (strands.radius[below] < 0.8 * radius) & (strands.scatter[below] > scatter)
    return int(np.argmax(np.cumsum(np.append(0, astray - 0.4))))


def _depth(start: Floats, heading: Floats, girth: float, xyz: Floats, ground: Floats | None) -> float:
    """How far the stem goes on behind `start`: to the ground, or else to where its points end all round."""
    if ground is not None and heading[2] > _LEAST_UPRIGHT:
        level = ground[norm(ground[:, :2] - start[:2]).argmin(), 2]
        return float((start[2] - level) / heading[2])
    across = (xyz - start) @ cross_frames(heading[None])[0].T
    near = norm(across) < 2 * girth
    if not near.any():
        return 0.0
    rise = (xyz[near] - start) @ heading
    sector = (np.arctan2(*across[near].T) * 4 / np.pi + 4).astype(np.int64)
    ends = rise[least_of_each(sector, rise)]
    return -float(ends[ends < ends.min() + 2 * girth].mean())
