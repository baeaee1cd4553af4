"""Whose point is this? The trees of a scan, by its own ids or from their stems."""

from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._info import NUMBERED
from .._types import Floats, Ints, Mask
from ..clouds._selection import grouped
from ..points._voxels import Frame
from ..scan import CLASS, HEIGHT, TREE_ID, Scan, ground_of
from ._census import BUILT, COUNTS, FEWEST_POINTS, remarks, things
from ._crowns import Found
from ._doubts import can_be_judged, doubts_about, of_heights
from ._ids import ALONE, POINTS, id_field, rows_by_tree, with_doubts_about_ids, with_measures
from ._neighborhood import Edge, contact_shares
from ._options import PlotOptions, are_within
from ._recognition import are_a_plot, may_be_a_plot, no_trees, refuse_other_up, why_no_tree
from ._sleeves import Profile
from ._slope import slopes

TAKEN_FOR_A_PLOT = "The scan was taken for a plot, and split into trees. If it is one tree, add --plot no."
_NEARLY_ALL = 0.9  # of the points above the ground
_FOOT = 0.5  # meters
_SHORTEST_COUNTED = 1.3  # meters; foresters count no stem that ends below breast height


@dataclass(frozen=True, eq=False, repr=False)
class Tile(Scan):
    """Part of a plot, with what it needs of the whole to be labeled in the same way.

    Splitting leaves the `COUNTS` of its core among `info.measures`, to be added up and worded for the plot.
    """

    frame: Frame = field(kw_only=True)
    edge: Edge = field(kw_only=True)
    core: Floats | None = field(default=None, kw_only=True)
    """The lowest and highest x and y, without the buffer."""


def with_trees(scan: Scan, options: PlotOptions) -> Scan:
    """A scan that has its ground, with `info.tree_field` and `info.of_trees` if it is parted into trees."""
    if scan.info.tree_field is None:
        if options.plot != "no":
            refuse_other_up(scan, options.min_height)
        scan = replace(scan, info=scan.info.warned(*of_heights(scan)))
    if (name := id_field(scan, options)) is not None:
        return _with_neighborhoods(scan, name, options.within)
    if isinstance(scan, Tile) and options.plot != "no":  # whether it is a plot is judged on the whole
        found = Found.of(scan, scan.frame, options.min_height)
        return _with_neighborhoods(_as_plot(scan, found, options.min_height), TREE_ID, None)
    if options.plot == "auto" and (doubted := with_doubts_about_ids(scan)) is not None:
        return doubted
    if options.plot == "no" or (options.plot == "auto" and not may_be_a_plot(scan)):
        return _as_one_tree(scan, None, options.min_height)
    found = Found.of(scan, None, options.min_height)
    plot, plants = _as_plot(scan, found, options.min_height), _plants(scan, found)
    feet, tops = feet_and_tops([scan.subset(rows) for rows in plants.values()])
    is_plot, count = are_a_plot(feet, tops), plot[TREE_ID].max()
    if not count and ((reason := why_no_tree(plot, len(plants) * is_plot)) or options.plot == "yes"):
        raise no_trees(reason, options.min_height)
    if options.plot == "auto":
        if not (is_plot and count):
            return _as_one_tree(scan, found, options.min_height)
        plot = replace(plot, info=plot.info.noted(TAKEN_FOR_A_PLOT))
    elif count == 1 and not is_plot:
        # A lone tree keeps its stray twigs, as it does when nobody asks for a split.
        is_own, is_built = _own_points(scan, found, options.min_height)
        if (plot[TREE_ID] > 0).sum() > _NEARLY_ALL * is_own.sum():
            plot = _with_labels(replace(scan, info=scan.info.noted(NUMBERED)), is_own, is_built)
    return _with_neighborhoods(plot, TREE_ID, options.within)


def _with_neighborhoods(scan: Scan, name: str, within: str | None) -> Scan:
    """Records what only the whole plot shows of each tree, so that it outlasts `Scan.subset`."""
    rows, known = rows_by_tree(scan, name)[0], scan.info.of_trees if scan.info.tree_field == name else {}
    if not rows and not isinstance(scan, Tile):
        raise InputError(f"no point has a tree's id in the field '{name}'. Name another --tree-field.")
    everyone = [*rows.values()]
    places = {label: place for place, label in enumerate(rows) if label in known or not known}
    trees = {label: scan.xyz[rows[label]] for label in places}
    feet = np.array([foot_of(xyz) for xyz in trees.values()])
    found = {label: {**known.get(label, {}), POINTS: len(rows[label])} for label in places}
    if changed := [label for label, measures in found.items() if known.get(label) != measures]:
        doubts = doubts_about(scan, everyone, [places[label] for label in changed])
        found |= {label: doubts[places[label]] | found[label] for label in changed}
    if changed and (len(trees) > 1 or isinstance(scan, Tile)):
        edge = scan.edge if isinstance(scan, Tile) else Edge.of(scan.xyz)
        around = zip(trees.items(), contact_shares([*trees.values()]), slopes(scan, feet), strict=True)
        for (label, xyz), share, slope in around:
            is_cut = found[label].get("scan_cut_crown") or edge.cuts(xyz)
            found[label] = slope | {"scan_contact": share} | found[label] | {"scan_cut_crown": int(is_cut)}
    if within is not None:
        found = dict(compress(found.items(), are_within(feet, within)))
    return replace(scan, info=replace(scan.info, tree_field=name, of_trees=found))


def _plants(scan: Scan, found: Found) -> dict[int, Ints]:
    """The rows of the trees, and of those with a crown that are too short. Stumps and rods are neither."""
    return {
        int(label): rows
        for label, rows in grouped(found.of_point, found.of_point > 0).items()
        if found.is_tall[int(label)]
        or (not found.is_bare[int(label)] and scan[HEIGHT][rows].max() > _SHORTEST_COUNTED)
    }


def _as_plot(scan: Scan, found: Found, min_height: float) -> Scan:
    """With `treeID`, which may be 0 throughout, and with a word on what was left out."""
    plants, ids, is_built = _plants(scan, found), np.zeros(len(scan), dtype=np.int32), found.is_built.copy()
    short = [rows for plant, rows in plants.items() if not found.is_tall[plant]]
    tall = [rows for plant, rows in plants.items() if found.is_tall[plant]]
    trees, sparse = ([rows for rows in tall if (len(rows) < FEWEST_POINTS) == few] for few in (False, True))
    feet = np.array([foot_of(scan.xyz[rows]) for rows in trees])
    for number, rows in zip(numbers(feet, found.frame), trees, strict=True):
        ids[rows] = number
        if sleeve := Profile.of(scan.xyz[rows]).sleeve():
            ids[rows[sleeve.points]], is_built[rows[sleeve.points]] = 0, sleeve.is_built

    is_high = (scan[HEIGHT] > min_height) & ~is_built
    places = (
        *(np.array([foot_of(scan.xyz[rows]) for rows in stems]).reshape(-1, 3) for stems in (short, sparse)),
        things(scan.xyz[is_built]),
        scan.xyz[is_high, :2],
        scan.xyz[is_high & (ids == 0), :2],
    )
    counts = {name: _count_in_core(scan, own) for name, own in zip(COUNTS, places, strict=True)}
    info = scan.info.noted(NUMBERED)
    if not isinstance(scan, Tile):
        info = info.warned(*remarks(counts, min_height))
    elif scan.core is not None:
        info = info.measured(**counts)
    return _with_labels(replace(scan, info=info), ids, is_built)


def _count_in_core(scan: Scan, places: Floats) -> int:
    if not isinstance(scan, Tile) or scan.core is None:
        return len(places)
    return int(((places[:, :2] >= scan.core[0]) & (places[:, :2] < scan.core[1])).all(axis=1).sum())


def _as_one_tree(scan: Scan, found: Found | None, min_height: float) -> Scan:
    """It gets ids only if some of its points are clearly not the tree's."""
    if not can_be_judged(scan, rows := np.flatnonzero(~ground_of(scan))):
        return scan
    is_own, is_built = _own_points(scan, found, min_height)
    if is_own.sum() == len(rows):
        return replace(scan, info=with_measures(scan.info, doubts_about(scan, [rows], [0])[0]))
    counts = {"built things": len(things(scan.xyz[is_built]))}
    info = scan.info.warned(ALONE, *remarks(counts, min_height))
    return _with_neighborhoods(_with_labels(replace(scan, info=info), is_own, is_built), TREE_ID, None)


def _own_points(scan: Scan, found: Found | None, min_height: float) -> tuple[Mask, Mask]:
    """Of the scan of one tree: which points are its own, and which are built."""
    is_own, is_built = ~ground_of(scan), np.zeros(len(scan), dtype=bool)
    profile = Profile.of(scan.xyz[is_own])
    if profile.is_crowded() or may_be_a_plot(scan):
        found = found or Found.of(scan, None, min_height)
        size = np.bincount(found.of_point, minlength=len(found.is_bare))
        is_tree = ~found.is_bare & (size > 0)
        is_tree[0] = False
        if is_tree.any() and (found.is_built.any() or size[1:][~is_tree[1:]].any()):
            is_own, is_built = is_tree[found.of_point], found.is_built.copy()
            profile = Profile.of(scan.xyz[is_own])
    if sleeve := profile.sleeve():
        rows = np.flatnonzero(is_own)[sleeve.points]
        is_own[rows], is_built[rows] = False, sleeve.is_built
    return is_own, is_built


def _with_labels(scan: Scan, ids: NDArray[np.int32] | Mask, is_built: Mask) -> Scan:
    if is_built.any():
        scan = scan.with_field(CLASS, np.where(is_built, np.uint8(BUILT), scan[CLASS]))
    return scan.with_field(TREE_ID, ids.astype(np.int32))


def foot_of(xyz: Floats) -> Floats:
    """Where a tree stands: amid its lowest half meter."""
    foot: Floats = xyz[xyz[:, 2] < xyz[:, 2].min() + _FOOT].mean(axis=0)
    return foot


def feet_and_tops(trees: list[Scan]) -> tuple[Floats, Floats]:
    return np.array([foot_of(tree.xyz) for tree in trees]), np.array([tree[HEIGHT].max() for tree in trees])


def numbers(feet: Floats, frame: Frame) -> Ints:
    """Ids from 1 that run across the plot, whatever the order of its points and wherever north is."""
    return np.argsort(np.argsort(frame.local(feet.reshape(-1, 3))[:, 0])) + 1
