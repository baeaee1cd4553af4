"""Whose point is this? The trees of a scan, by its own ids or from their stems."""

from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, counted
from .._info import NUMBERED
from .._types import Floats, Ints, Mask
from .._vectors import sums
from ..points._voxels import Frame, Voxels
from ..scan import HEIGHT, TREE_ID, Scan, ground_of
from ._ids import POINTS, id_field, rows_by_tree, with_doubts_about_ids
from ._neighborhood import Edge, contact_shares
from ._options import PlotOptions, are_within
from ._recognition import are_a_plot, may_be_a_plot, no_trees, why_no_tree
from ._stems import grow_trees

TAKEN_FOR_A_PLOT = "The scan was taken for a plot, and split into trees. If it is one tree, add --plot no."
_FEWEST_POINTS = 300  # that a fit needs
_WORTH_A_LOOK = 0.05  # the share of the tall points that may be on no stem
_NEARLY_ALL = 0.9  # of the points above the ground
_FOOT = 0.5  # meters


@dataclass(frozen=True, eq=False, repr=False)
class Tile(Scan):
    """Part of a plot, with what it needs of the whole to be labeled in the same way."""

    frame: Frame = field(kw_only=True)
    edge: Edge = field(kw_only=True)


def with_trees(scan: Scan, options: PlotOptions) -> Scan:
    """A scan that has its ground, with `info.tree_field` and `info.of_trees` if it is parted into trees."""
    if (name := id_field(scan, options)) is not None:
        return _with_neighborhoods(scan, name, options.within)
    if options.plot == "no":
        return scan
    if isinstance(scan, Tile):  # whether it is a plot, and which trees are wanted, is judged on the whole
        return _with_neighborhoods(_with_found_trees(scan, options.min_height), TREE_ID, None)
    if options.plot == "auto":
        if (doubted := with_doubts_about_ids(scan)) is not None:
            return doubted
        if not may_be_a_plot(scan):
            return scan
    plot = _with_found_trees(scan, options.min_height)
    trees = rows_by_tree(plot, TREE_ID)[0].values()
    if not trees and ((reason := why_no_tree(plot)) or options.plot == "yes"):
        raise no_trees(reason, options.min_height)
    if options.plot == "auto":
        if not are_a_plot(*feet_and_tops([plot.subset(rows) for rows in trees])):
            return scan
        plot = replace(plot, info=plot.info.noted(TAKEN_FOR_A_PLOT))
    elif len(trees) == 1 and (plot[TREE_ID] > 0)[standing := ~ground_of(scan)].mean() > _NEARLY_ALL:
        # A lone tree keeps its stray twigs, as it does when nobody asks for a split.
        plot = replace(plot.with_field(TREE_ID, standing.astype(np.int32)), info=scan.info.noted(NUMBERED))
    return _with_neighborhoods(plot, TREE_ID, options.within)


def _with_neighborhoods(scan: Scan, name: str, within: str | None) -> Scan:
    """Records what only the whole plot shows of each tree, so that it outlasts `Scan.subset`."""
    rows, known = rows_by_tree(scan, name)[0], scan.info.of_trees if scan.info.tree_field == name else {}
    if not rows and not isinstance(scan, Tile):
        raise InputError(f"no point has a tree's id in the field '{name}'. Name another --tree-field.")
    rows = {label: own for label, own in rows.items() if label in known or not known}
    trees = {label: scan.xyz[own] for label, own in rows.items()}
    found = {label: {**known.get(label, {}), POINTS: len(own)} for label, own in rows.items()}
    is_unchanged = all(known.get(label) == measures for label, measures in found.items())
    if not is_unchanged and (len(trees) > 1 or isinstance(scan, Tile)):
        edge = scan.edge if isinstance(scan, Tile) else Edge.of(scan.xyz)
        for (label, xyz), share in zip(trees.items(), contact_shares([*trees.values()]), strict=True):
            is_cut = found[label].get("scan_cut_crown") or edge.cuts(xyz)
            found[label] = {"scan_contact": share} | found[label] | {"scan_cut_crown": int(is_cut)}
    if within is not None:
        feet = np.array([foot_of(xyz) for xyz in trees.values()])
        found = dict(compress(found.items(), are_within(feet, within)))
    return replace(scan, info=replace(scan.info, tree_field=name, of_trees=found))


def _with_found_trees(scan: Scan, min_height: float) -> Scan:
    """With `treeID`, which may be 0 throughout."""
    if not len(scan) or not np.isfinite(scan.xyz.sum()):
        raise InputError("The scan is empty, or has points without coordinates. Read it with read_scan.")
    voxels = Voxels.of(scan.xyz, scan.frame if isinstance(scan, Tile) else Frame.of(scan.xyz))
    is_ground, height = ground_of(scan), _mean_in_each(voxels, scan[HEIGHT])
    standing = np.flatnonzero((_mean_in_each(voxels, is_ground) < 1) & (height > -0.3))
    owner = np.zeros(len(height), dtype=np.int32)
    owner[standing] = grow_trees(voxels.xyz[standing], height[standing], min_height)

    points, info = np.bincount(owner, voxels.count), scan.info.noted(NUMBERED)
    is_kept = (points >= _FEWEST_POINTS) & (np.arange(len(points)) > 0)
    ids = (np.cumsum(is_kept) * is_kept).astype(np.int32)[owner][voxels.of_point]
    ids[is_ground] = 0
    if (few := np.count_nonzero(points[1:]) - is_kept.sum()) > 0:
        info = info.warned(
            f"Left out of the plot: {counted(few, 'stem')} with under {_FEWEST_POINTS} points."
        )
    if not isinstance(scan, Tile):  # whose buffer holds crowns of stems beyond it
        info = info.warned(*_strays(ids[scan[HEIGHT] > min_height], min_height))
    trees = rows_by_tree(scan.with_field(TREE_ID, ids), TREE_ID)[0]
    number = np.zeros(len(points), dtype=np.int32)
    feet = np.array([foot_of(scan.xyz[rows]) for rows in trees.values()])
    number[list(map(int, trees))] = numbers(feet, voxels.frame)
    return replace(scan, info=info).with_field(TREE_ID, number[ids])


def _strays(tall_ids: NDArray[np.integer], min_height: float) -> list[str]:
    if not tall_ids.any() or (stray := (tall_ids == 0).mean()) <= _WORTH_A_LOOK:
        return []
    return [
        f"{stray:.0%} of the plot above {min_height:g} m is on no stem that was found, so a tree may be "
        "missing. Look at the output of segment."
    ]


def _mean_in_each(voxels: Voxels, values: Floats | Mask) -> Floats:
    return sums(voxels.of_point, values, len(voxels.count)) / voxels.count


def foot_of(xyz: Floats) -> Floats:
    """Where a tree stands: amid its lowest half meter."""
    foot: Floats = xyz[xyz[:, 2] < xyz[:, 2].min() + _FOOT].mean(axis=0)
    return foot


def feet_and_tops(trees: list[Scan]) -> tuple[Floats, Floats]:
    return np.array([foot_of(tree.xyz) for tree in trees]), np.array([tree[HEIGHT].max() for tree in trees])


def numbers(feet: Floats, frame: Frame) -> Ints:
    """Ids from 1 that run across the plot, whatever the order of its points and wherever north is."""
    return np.argsort(np.argsort(frame.local(feet.reshape(-1, 3))[:, 0])) + 1
