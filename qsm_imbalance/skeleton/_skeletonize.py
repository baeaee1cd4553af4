"""From the laser scan of one tree to its cylinders."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._errors import InputError
from .._types import INFERRED, Floats, Ints, Mask
from ..core._nearest import nearest_edges
from ..points._thinning import notched, remote
from ..scan import HEIGHT, Scan
from ..tree import Tree
from . import _doubts
from ._assembly import assemble
from ._belonging import own_strands
from ._fitting import assign, coverage, cylinders, noise_level
from ._foot import Foot, footed
from ._mending import certainty, cleanness, is_round
from ._options import FitOptions
from ._preparation import Prepared, prepare, require_points
from ._radii import eased, sway, tapered
from ._search import find_strands
from ._strands import Strands

_STEPS = (1.5, 1.45, 1.55, 1.475, 1.525)  # in spacings; each fit cuts the wood at other places
_FINEST_STEP = (
    6  # in the points' scatter; a finer one takes noise, or each station's copy of a twig, for wood
)
_NOISY_VOXEL = 3.6  # in that scatter, which gives a step of 7 or more
_EXPLAINED_WITHIN = 0.02
_WORTH_A_REFIT = 0.03  # the share of foreign points that may have swayed the scale or the search


def with_fit(tree: Tree, xyz: Floats) -> Tree:
    distance = nearest_edges(tree, xyz)[2]
    mean, explained = float(distance.mean()), float((distance < _EXPLAINED_WITHIN).mean())
    return tree._with_info(replace(tree.info, fit_mean_distance=mean, fit_explained=explained))


@dataclass(frozen=True)
class Fit:
    tree: Tree
    points: Floats
    """By which to judge it."""
    is_rooted: bool
    clear: float
    """The share of the volume that the points show as clear tubes."""

    def judged(self) -> Tree:
        """The tree with its distance from the points, and the doubts about it."""
        tree = with_fit(self.tree, self.points)
        return tree._with_info(tree.info.warned(*_doubts.of_tree(tree, rooted=self.is_rooted)))


class Fitter:
    """Fits trees to one scan, whose ground has been taken out. They share its voxels and its neighbors.

    `root` is a position near the stem's base, which is otherwise found from the wood.
    """

    def __init__(self, given: Scan, options: FitOptions, root: Floats | None = None) -> None:
        usable = np.isfinite(given.xyz).all(axis=1)
        info = replace(given.info, route="scan")
        info = info.repaired("points without coordinates removed", (~usable).sum())
        xyz = given.xyz if usable.all() else given.xyz[usable]
        require_points(len(xyz), " above the ground" if HEIGHT in given.fields else "")
        fields = {HEIGHT: given[HEIGHT][usable]} if HEIGHT in given.fields else {}
        self._scan, self._options, self._root = Scan(xyz, fields, info=info), options, root
        self._remote = remote(xyz, root) if options.remove_outliers else np.zeros(len(xyz), dtype=bool)
        self._voxel = options.voxel
        self._prepared = self._prepare(~self._remote)
        self._first: _Wood | None = None
        with suppress(InputError):  # another fit may succeed
            self._first = _Wood.found_in(self._prepared, 0, options, root)
            noise = noise_level(self._first.strands)
            if options.voxel is None and self._first.step < _FINEST_STEP * noise:
                self._voxel = notched(_NOISY_VOXEL * noise, self._prepared.size)
                self._prepared, self._first = self._prepare(~self._remote), None

    @property
    def is_in_a_plot(self) -> bool:
        return self._scan.info.measures.get("scan_contact") is not None

    @property
    def voxels(self) -> Floats:
        """The points as the fits see them."""
        return self._prepared.frame.placed(self._prepared.cloud.xyz)

    def _prepare(self, kept: Mask) -> Prepared:
        scan = self._scan if kept.all() else self._scan.subset(kept)
        return prepare(scan, voxel=self._voxel, remove_outliers=self._options.remove_outliers)

    def fit(self, number: int = 0) -> Fit:
        """Each number gives another tree, which differs from the rest only by the chance in fitting."""
        xyz, options, foreign = self._scan.xyz, self._options, self._remote
        wood = (None if number else self._first) or _Wood.found_in(
            self._prepared, number, options, self._root
        )
        if options.remove_outliers:
            if (apart := wood.apart(xyz) & ~foreign).mean() > _WORTH_A_REFIT:
                with suppress(InputError):  # the rest may be too sparse to fit by itself
                    wood = _Wood.found_in(self._prepare(~foreign & ~apart), number, options, self._root)
                    apart |= wood.apart(xyz)
            foreign, wood = foreign | apart, wood.own_part()
        tree, clear = _tree_of(wood, drop_scraps=options.remove_outliers)
        share = min(float(foreign.sum() + wood.scan.outliers) / len(xyz), 1.0)
        info = tree.info.repaired("points apart from the tree left out", foreign.sum())
        info = info.measured(scan_left_out=share).warned(*_doubts.of_left_out(xyz[foreign], share, tree))
        return Fit(tree._with_info(info), wood.scan.judged, wood.is_rooted, clear)


@dataclass(frozen=True)
class _Wood:
    """The strands that were found in a scan, and how well its points bear them out."""

    scan: Prepared
    strands: Strands
    step: float
    is_rooted: bool

    @classmethod
    def found_in(cls, prepared: Prepared, number: int, options: FitOptions, root: Floats | None) -> "_Wood":
        scan = prepared.shaken(number)
        step, xyz = _STEPS[number % len(_STEPS)] * scan.cloud.spacing, scan.cloud.xyz
        foot = None if root is None else Foot.near(scan.frame.local(root), xyz)
        strands = find_strands(scan.cloud, step, foot)
        if options.remove_ground:
            strands = footed(strands, scan.size, xyz, scan.ground)
        return cls(scan, strands, step, root is not None)

    @cached_property
    def assigned(self) -> tuple[Ints, Floats]:
        return assign(self.strands, self.scan.cloud.xyz, self.step)

    @cached_property
    def round_(self) -> Mask:
        lined = is_round(self.strands, coverage(self.strands, self.scan.cloud.xyz, self.assigned[0]))
        # A few round nodes among leaves are chance.
        return np.asarray(self.strands.around(lined, 3).mean(axis=0) > 0.7)

    @cached_property
    def own(self) -> Mask:
        """For each node, whether it is this tree's."""
        own = own_strands(self.strands, self.round_, self.step, self.scan.size, is_rooted=self.is_rooted)
        return own[self.strands.strand]

    def apart(self, xyz: Floats) -> Mask:
        """The points that are nearest to the wood of other plants."""
        if self.own.all():
            return np.zeros(len(xyz), dtype=bool)
        edge = cylinders(self.strands, self.strands.radius).nearest(self.scan.frame.local(xyz))[0]
        return ~self.own[self.strands.edges[edge]]

    def own_part(self) -> "_Wood":
        if self.own.all():
            return self
        cloud, judged = self.scan.cloud.keep(self.own[self.assigned[0]]), self.scan.judged
        scan = replace(self.scan, cloud=cloud, judged=judged[~self.apart(judged)])
        return replace(self, scan=scan, strands=self.strands.keep(self.own))


def _tree_of(wood: _Wood, *, drop_scraps: bool) -> tuple[Tree, float]:
    """With the share of its volume that shows as clear tubes."""
    strands, step, round_ = wood.strands, wood.step, wood.round_
    clean = cleanness(strands, *wood.assigned, step)
    # The more clutter a scan has, the more of its tubes are chance, and the less a lone one is believed.
    clutter = float(np.interp(clean.mean(), (0.64, 0.78), (1, 0)))
    certain = certainty(strands, round_, step)
    sure = np.maximum(
        certain, strands.around(round_, 1).mean(axis=0) * np.minimum(clean + 0.5, 1) * (1 - clutter)
    )
    clear = (certain > 0.3) | round_ & (clutter < 0.5)
    skeleton = assemble(strands, clear, clean, step, clutter=clutter, drop_scraps=drop_scraps)

    xyz, parent, sure = skeleton.at_nodes(strands.xyz), skeleton.parent, skeleton.at_nodes(sure)
    radius = skeleton.at_nodes(strands.radius)
    radius = np.where(skeleton.joins, radius, (radius + radius[parent]) / 2)
    thickest_twig = step * (0.7 - 0.45 * clutter)
    scatter, is_clean = skeleton.at_nodes(strands.scatter), skeleton.at_nodes(clean)
    # In leaf, the outermost wood that is seen is no twig: it carries more than it shows.
    bare = 1 - float(wood.scan.info.measures.get("scan_foliage") or 0)
    swayed = bare * sway(strands, wood.scan.cloud, wood.assigned[0], step)
    radius = tapered(Tree(xyz, parent, radius=radius), scatter, sure, is_clean, thickest_twig, step, swayed)
    raw = Tree(eased(Tree(xyz, parent, radius=radius), sure, skeleton.joins, clutter), parent, radius=radius)

    unseen = strands.around(strands.support, 1).mean(axis=0) < 0.25
    air = np.maximum(raw.length - radius[raw.parent] - 2 * np.maximum(step, radius), 0)
    bridged = np.where(skeleton.joins, air, raw.length * skeleton.at_nodes(unseen.astype(np.float64)))
    cluttered = float((~round_ & (clean < 0.5))[wood.assigned[0]].mean())
    info = wood.scan.info.warned(*_doubts.of_cloud(cluttered, step, float(np.ptp(strands.xyz, axis=0).max())))
    measured = float(np.average(sure, weights=raw.volume))
    info = info.warned(*_doubts.of_radii(measured))
    info = info.measured(scan_invented=float(bridged @ radius**2 / (raw.length @ radius**2)))
    info = info.repaired("gaps bridged", skeleton.gaps + (unseen & ~np.roll(unseen, 1)).sum())
    info = info.repaired("detached scraps removed", skeleton.scraps)
    xyz, attributes = wood.scan.frame.placed(raw.xyz), {INFERRED: (bridged > raw.length / 2).astype(np.uint8)}
    return Tree(xyz, raw.parent, radius=radius, attributes=attributes, info=info), measured
