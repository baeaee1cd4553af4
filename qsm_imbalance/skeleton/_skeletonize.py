"""From the laser scan of one tree to its cylinders."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._types import Floats, Ints, Mask
from ..core._nearest import nearest_edges
from ..points._thinning import remote
from ..scan import HEIGHT, Scan
from ..tree import Tree
from . import _doubts
from ._assembly import assemble
from ._belonging import own_strands
from ._fitting import assign, coverage, cylinders
from ._foot import Foot, footed
from ._mending import certainty, cleanness, is_round
from ._options import FitOptions
from ._preparation import Prepared, prepare, require_points
from ._radii import eased, tapered
from ._search import find_strands
from ._strands import Strands

_EXPLAINED_WITHIN = 0.02
_WORTH_A_REFIT = 0.03  # the share of foreign points that may have swayed the scale or the search


def fit_tree(scan: Scan, options: FitOptions, root: Floats | None = None) -> Tree:
    """`root` is a position near the stem's base, which is otherwise found from the wood."""
    tree = with_fit(*model_scan(scan, options, root))
    return tree._with_info(tree.info.warned(*_doubts.of_tree(tree, rooted=root is not None)))


def with_fit(tree: Tree, xyz: Floats) -> Tree:
    distance = nearest_edges(tree, xyz)[2]
    mean, explained = float(distance.mean()), float((distance < _EXPLAINED_WITHIN).mean())
    return tree._with_info(replace(tree.info, fit_mean_distance=mean, fit_explained=explained))


def model_scan(given: Scan, options: FitOptions, root: Floats | None = None) -> tuple[Tree, Floats]:
    """The tree, and the points by which to judge its fit. The ground has been taken out before."""
    usable = np.isfinite(given.xyz).all(axis=1)
    info = replace(given.info, route="scan").repaired("points without coordinates removed", (~usable).sum())
    xyz = given.xyz if usable.all() else given.xyz[usable]
    require_points(len(xyz), " above the ground" if HEIGHT in given.fields else "")
    scan = Scan(xyz, {HEIGHT: given[HEIGHT][usable]} if HEIGHT in given.fields else {}, info=info)

    def search(kept: Mask) -> _Wood:
        return _Wood.found_in(scan if kept.all() else scan.subset(kept), options, root)

    foreign = np.zeros(len(xyz), dtype=bool)
    if options.remove_outliers:
        foreign = remote(xyz, root)
    wood = search(~foreign)
    if options.remove_outliers:
        if (apart := wood.apart(xyz) & ~foreign).mean() > _WORTH_A_REFIT:
            foreign |= apart
            wood = search(~foreign)
            apart = wood.apart(xyz)
        foreign |= apart
        wood = wood.own_part()
    tree = _tree_of(wood, drop_scraps=options.remove_outliers)
    share = min(float(foreign.sum() + wood.scan.outliers) / len(xyz), 1.0)
    info = tree.info.repaired("points apart from the tree left out", foreign.sum())
    info = info.measured(scan_left_out=share).warned(*_doubts.of_left_out(xyz[foreign], share, tree))
    return tree._with_info(info), wood.scan.judged


@dataclass(frozen=True)
class _Wood:
    """The strands that were found in a scan, and how well its points bear them out."""

    scan: Prepared
    strands: Strands
    step: float

    @classmethod
    def found_in(cls, given: Scan, options: FitOptions, root: Floats | None) -> "_Wood":
        scan = prepare(given, voxel=options.voxel, remove_outliers=options.remove_outliers)
        step, xyz = 1.5 * scan.cloud.spacing, scan.cloud.xyz
        strands = find_strands(scan.cloud, step, None if root is None else Foot.near(root - scan.center, xyz))
        if options.remove_ground:
            strands = footed(strands, scan.size, xyz, scan.ground)
        return cls(scan, strands, step)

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
        return own_strands(self.strands, self.round_, self.step, self.scan.size)[self.strands.strand]

    def apart(self, xyz: Floats) -> Mask:
        """The points that are nearest to the wood of other plants."""
        if self.own.all():
            return np.zeros(len(xyz), dtype=bool)
        edge = cylinders(self.strands, self.strands.radius).nearest(xyz - self.scan.center)[0]
        return ~self.own[self.strands.edges[edge]]

    def own_part(self) -> "_Wood":
        if self.own.all():
            return self
        cloud, judged = self.scan.cloud.keep(self.own[self.assigned[0]]), self.scan.judged
        scan = replace(self.scan, cloud=cloud, judged=judged[~self.apart(judged)])
        return _Wood(scan, self.strands.keep(self.own), self.step)


def _tree_of(wood: _Wood, *, drop_scraps: bool) -> Tree:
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
    radius = tapered(Tree(xyz, parent, radius=radius), sure, skeleton.at_nodes(clean), thickest_twig, step)
    raw = Tree(eased(Tree(xyz, parent, radius=radius), sure, skeleton.joins, clutter), parent, radius=radius)

    unseen = strands.around(strands.support, 1).mean(axis=0) < 0.25
    air = np.maximum(raw.length - radius[raw.parent] - 2 * np.maximum(step, radius), 0)
    bridged = np.where(skeleton.joins, air, raw.length * skeleton.at_nodes(unseen.astype(np.float64)))
    cluttered = float((~round_ & (clean < 0.5))[wood.assigned[0]].mean())
    info = wood.scan.info.warned(*_doubts.of_cloud(cluttered, step, float(np.ptp(strands.xyz, axis=0).max())))
    info = info.warned(*_doubts.of_radii(float(np.average(sure, weights=raw.volume))))
    info = info.measured(scan_invented=float(bridged @ radius**2 / (raw.length @ radius**2)))
    info = info.repaired("gaps bridged", skeleton.gaps + (unseen & ~np.roll(unseen, 1)).sum())
    info = info.repaired("detached scraps removed", skeleton.scraps)
    return Tree(raw.xyz + wood.scan.center, raw.parent, radius=radius, info=info)
