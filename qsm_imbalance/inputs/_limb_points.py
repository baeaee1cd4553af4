"""What a position names among a scan's points: a tree, or a limb with all that it carries."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from .._errors import InputError
from .._files._corrections import at
from .._graphs import pieces, spanning
from .._options import values_of
from .._types import Floats, Ints, Mask
from .._vectors import norm
from ..core._limbs import carried_by, edge_at, limb_starts
from ..core._nearest import nearest_edges
from ..foliage._options import CrownOptions, WoodOptions
from ..plots._disputes import lead_of_rival
from ..plots._splitting import foot_of
from ..points._voxels import Voxels
from ..scan import HEIGHT, WOOD, Scan
from ..skeleton._options import FitOptions
from ..tree import Tree
from ._fitting import fit_and_grade
from ._labeling import label
from ._options import LabelOptions, SkeletonizeOptions

# Lengths are in meters.
NEAR_A_STEM = 1.0
HIDDEN_FOOT = 3.0  # a base may lie this far beneath the lowest points
LONGEST_LIMB = 12.0  # of one that belongs to no tree
_NEAR_A_LIMB, _NEAR_INFERRED_WOOD = 0.5, 1.5
_ON_THE_MODEL = 0.1  # a position may miss the wood by this much, as the next fit does
_EXPLAINED = 0.04  # points this near to the model go where its wood goes
_WIDEST_GAP = 0.5  # within a limb that the model lacks
_UNDERGROWTH = 1.0
_SLABS = np.arange(0.25, 2.6, 0.25)  # above a position; a stem fills them all
_FINEST_GAP = 0.025
_CLEAR_LEAD = 1.0  # in the cost of paths; where neither tree has it, the widest gap decides
_NEIGHBORS = 10
NO_TREE = -1


def owner_at(xyz: Floats, owner: Ints, position: Floats, target: int) -> int | None:
    """Whose the nearest point is; None if none is near. Only a tree's inferred wood may lie farther off."""
    near = _around(xyz, position, _NEAR_INFERRED_WOOD)
    distance = norm(xyz[near] - position)
    if not (distance < _NEAR_INFERRED_WOOD).any():
        return None
    nearest = int(owner[near[distance.argmin()]])
    return nearest if distance.min() < _NEAR_A_LIMB or nearest not in (NO_TREE, target) else None


def tree_at(xyz: Floats, owner: Ints, position: Floats) -> int | None:
    """The nearest tree. None if a stem of no tree is nearer, so that a dropped one names no neighbor."""
    near = _around(xyz, position, NEAR_A_STEM)
    offsets = {own: xyz[near[owner[near] == own]] - position for own in np.unique(owner[near]).tolist()}
    distance = {own: float(norm(offset).min()) for own, offset in offsets.items()}
    loose = distance.pop(NO_TREE, np.inf)
    for own in distance:
        *aside, rise = foot_of(xyz[owner == own]) - position
        if 0 < rise < HIDDEN_FOOT:
            distance[own] = min(distance[own], float(np.hypot(*aside)))
    nearest = min(distance, key=distance.__getitem__, default=None)
    if nearest is None or distance[nearest] > NEAR_A_STEM:
        return None
    is_dropped = loose < distance[nearest] and _column(offsets[NO_TREE]) < _column(offsets[nearest])
    return None if is_dropped else int(nearest)


def _around(xyz: Floats, position: Floats, reach: float) -> Ints:
    near = np.flatnonzero(np.abs(xyz[:, 0] - position[0]) < reach)
    return np.compress(np.abs(xyz[near, 1] - position[1]) < reach, near)


def _column(offset: Floats) -> float:
    """How far aside these points rise without a break."""
    least = np.full(len(_SLABS) + 1, np.inf)
    np.minimum.at(least, np.searchsorted(_SLABS, offset[:, 2]), norm(offset[:, :2]))
    return float(np.sort(least[1:-1])[-2])


def loose_limb(scan: Scan, position: Floats) -> Mask:
    """Among points of no tree, the clump at a position, but not the undergrowth that it may reach into."""
    near = np.flatnonzero(norm(scan.xyz - position) < LONGEST_LIMB)
    xyz, seed = scan.xyz[near], norm(scan.xyz[near] - position).argmin()
    is_low = scan[HEIGHT][near] < min(_UNDERGROWTH, scan[HEIGHT][near[seed]] / 2)
    limb = np.zeros(len(scan), dtype=bool)
    limb[near] = _clinging(xyz, np.arange(len(xyz)) == seed, is_low)
    return limb


@dataclass(frozen=True)
class FittedPoints:
    """One tree's points, and the tree that the report showed over them."""

    scan: Scan
    options: LabelOptions

    @cached_property
    def _labeled(self) -> Scan:
        one = replace(self.scan, info=replace(self.scan.info, tree_field=None, of_trees={}))
        return label(one, self.options, is_one_tree=True)

    @cached_property
    def _is_wood(self) -> Mask:
        if self.options.foliage == "keep":
            return np.ones(len(self.scan), dtype=bool)
        return np.asarray(self._labeled[WOOD] == 1)

    @cached_property
    def _tree(self) -> Tree:
        kinds = [kind for kind in (WoodOptions, FitOptions, CrownOptions) if isinstance(self.options, kind)]
        chosen = {name: value for kind in kinds for name, value in values_of(self.options, kind).items()}
        return fit_and_grade(self._labeled, SkeletonizeOptions(**chosen))

    def limb_of(self, rival: Floats, position: Floats) -> Mask | None:
        """The limb at a position as it grows from another tree; None unless it fits that one better.

        Our own model cannot tell where such a limb ends, since it hangs it on any twig, often back to front.
        """
        xyz = self.scan.xyz
        lead = lead_of_rival(xyz, rival, position)
        distance = norm(xyz - position)
        if distance.min() > _NEAR_A_LIMB or (here := lead[distance.argmin()]) < _CLEAR_LEAD / 2:
            return None
        goes, stays = lead >= min(here, _CLEAR_LEAD), lead < -_CLEAR_LEAD
        is_wood = self._is_wood if (goes & self._is_wood).any() else np.ones(len(xyz), dtype=bool)
        limb = _clinging(xyz[is_wood], goes[is_wood], stays[is_wood])
        return limb if is_wood.all() else np.asarray(limb[KDTree(xyz[is_wood]).query(xyz)[1]])

    def limb_at(self, position: Floats, *, from_fork: bool) -> Mask:
        """Wood that the model lacks goes with what it clings to, and foliage with the nearest wood."""
        xyz, tree = self.scan.xyz, self._tree
        clicked, outside = edge_at(tree, position)
        is_wood, from_position = self._is_wood, norm(xyz - position)
        if outside > _ON_THE_MODEL and from_position.min() > _NEAR_A_LIMB:
            raise InputError(f"there are no points {at(position)}.")
        if outside > _ON_THE_MODEL and from_position[is_wood].min() > _ON_THE_MODEL + from_position.min():
            is_wood = np.ones(len(xyz), dtype=bool)  # a stray limb is easily taken for foliage
        edge, _, distance = nearest_edges(tree, xyz)
        is_explained, seed = distance < _EXPLAINED, np.where(is_wood, from_position, np.inf).argmin()
        if outside > _ON_THE_MODEL and not is_explained[seed]:
            limb, goes = np.zeros(len(xyz), dtype=bool), np.arange(len(xyz)) == seed
        elif (start := limb_starts(tree)[clicked] if from_fork else clicked) == tree.root:
            raise InputError(
                "it is on a stem, not on a limb. For a whole tree, use merge_trees or drop_tree."
            )
        else:
            limb = carried_by(tree, int(start))[edge]
            goes = limb & is_explained
        limb[is_wood] = _clinging(xyz[is_wood], goes[is_wood], (is_explained & ~goes)[is_wood])
        if len(foliage := np.flatnonzero(~is_wood)):
            to_wood, nearest = KDTree(xyz[is_wood]).query(xyz[foliage])
            limb[foliage] = np.where(to_wood < distance[foliage], limb[is_wood][nearest], limb[foliage])
        return limb


def _clinging(xyz: Floats, goes: Mask, stays: Mask) -> Mask:
    """Those that go, and the undecided points that a chain of shorter steps ties to them than to any other.

    This is a minimum spanning forest with the two kinds as its roots, which parts them at the widest gap.
    """
    voxels = Voxels.around(xyz, xyz[0], _FINEST_GAP)
    count = len(voxels.xyz)
    # The nearest few see no farther than their own twig, so coarser voxels lend steps across gaps.
    coarse = np.unique(Voxels.around(voxels.xyz, np.zeros(3), _WIDEST_GAP / 4).of_point, return_index=True)[1]
    steps = np.vstack([own[_steps(voxels.xyz[own])] for own in (np.arange(count), coarse)])
    length = norm(voxels.xyz[steps[:, 0]] - voxels.xyz[steps[:, 1]])
    node = np.arange(count)
    node[voxels.of_point[goes]] = count
    node[voxels.of_point[stays]] = count + 1
    links = np.vstack([[count, count + 1], node[steps]])
    forest = links[spanning(links, count + 2, np.append(0, length))]
    piece = pieces(forest[forest.min(axis=1) < count], count + 2)
    return np.asarray(goes | ~stays & (piece[node] == piece[count])[voxels.of_point])


def _steps(xyz: Floats) -> Ints:
    distance, near = KDTree(xyz).query(xyz, range(2, _NEIGHBORS + 2), distance_upper_bound=_WIDEST_GAP)
    return np.column_stack([np.nonzero(np.isfinite(distance))[0], np.asarray(near)[np.isfinite(distance)]])
