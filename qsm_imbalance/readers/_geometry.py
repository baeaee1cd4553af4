"""Cylinders checked against their own geometry: their direction, and whether they touch their parents."""

from dataclasses import dataclass, field, replace

import numpy as np

from .._errors import counted
from .._info import Info
from .._remarks import Grave
from .._topology import Topology
from .._types import Columns, Floats, Ints, Mask
from .._vectors import dot, norm
from ._forest import Hierarchy

RELINKED = "parents taken from where cylinders touch"
_TOUCH = 0.01  # of the mean length, which leaves room for ends that were computed from rounded axes
_SEAMLESS = 0.8
"""A model in which this share of the cylinders touch was built without gaps. Real TreeQSM has up to 0.5."""
_SAMPLE = 100
_FEWEST_LOOKS, _PAIRS_AT_A_GLANCE = 4, 200_000


@dataclass(frozen=True, kw_only=True)
class Cylinders:
    start: Floats
    end: Floats
    radius: Floats | None
    """None where the file has no radii."""
    hierarchy: Hierarchy
    extension: Ints | None = None
    """The row that continues each cylinder's branch; −1 where none does."""
    length: Floats | None = None
    """The stored length, where the ends were computed from it and so have fewer digits."""
    density: Floats | None = None
    attributes: Columns = field(default_factory=dict)
    first_is_root: bool = False

    def from_parent(self, points: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """How far these rows' points are from the nearer end of their parents."""
        above, own = self.hierarchy.parent[rows], points[rows]
        to_start, to_end = own - self.start.take(above, axis=0), own - self.end.take(above, axis=0)
        return np.sqrt(np.minimum(dot(to_start, to_start), dot(to_end, to_end)))


def as_they_lie(cylinders: Cylinders, length: Floats, info: Info) -> tuple[Cylinders, Info]:
    """The cylinders pointing outward, each with the parent that it touches, or else with a warning."""
    parent = cylinders.hierarchy.parent
    children, tolerance = np.flatnonzero(parent >= 0), _TOUCH * float(length.mean())
    sample = children[:: len(children) // _SAMPLE + 1]
    is_suspect = 2 * cylinders.hierarchy.orphan.sum() > max(len(parent), 4)
    if children.size:
        gap = cylinders.from_parent(cylinders.start) * (parent >= 0)
        if (backward := _backward(cylinders, gap, sample, tolerance)).any():
            start, end, turn = cylinders.start, cylinders.end, backward[:, None]
            cylinders = replace(cylinders, start=np.where(turn, end, start), end=np.where(turn, start, end))
            info = info.repaired("cylinders that pointed inward turned", int(backward.sum()))
            gap = cylinders.from_parent(cylinders.start) * (parent >= 0)
        is_suspect |= 2 * np.count_nonzero(gap[sample] > length[sample] / 2) > len(sample)
        is_suspect |= _loose_ones_touch_others(cylinders, gap, tolerance)
    mended, noted = (
        _with_touching_parents(cylinders, length, tolerance, info) if is_suspect else (cylinders, info)
    )
    if mended is cylinders and children.size and (doubt := _other_unit(cylinders, length, sample)):
        return cylinders, info.warned(Grave(doubt))
    return mended, noted


def _other_unit(cylinders: Cylinders, length: Floats, sample: Ints) -> str | None:
    """Most children start one length from their parent's start. Side branches may start nearer."""
    above = cylinders.hierarchy.parent[sample]
    reach = norm(cylinders.start.take(sample, axis=0) - cylinders.start.take(above, axis=0))
    claimed = length[above]
    too_long, too_short = (reach > 0) & (reach < 0.4 * claimed), reach > 2.8 * claimed
    if max(np.count_nonzero(too_long), np.count_nonzero(too_short)) < max(0.9 * len(sample), 4):
        return None
    return (
        f"Its cylinders are {np.median(claimed):.3g} long, but start {np.median(reach):.3g} from their "
        "parents' starts. Either lengths and coordinates have different units, which belong in the columns' "
        "names, as in 'length (cm)'; or the stated parents are wrong."
    )


def _backward(cylinders: Cylinders, gap: Floats, sample: Ints, tolerance: float) -> Mask:
    """In a model with gaps, all or none. In a seamless one, each cylinder shows its own direction."""
    parent = cylinders.hierarchy.parent
    inner, outer = gap[sample], cylinders.from_parent(cylinders.end, sample)
    backward = np.full(len(parent), 2 * np.count_nonzero(2 * outer < inner) > len(sample))
    if np.count_nonzero(np.minimum(inner, outer) <= tolerance) < _SEAMLESS * len(sample):
        return backward
    loose = np.flatnonzero(gap > tolerance)
    backward[(gap <= tolerance) & (parent >= 0)] = False
    backward[loose[cylinders.from_parent(cylinders.end, loose) <= tolerance]] = True
    # A base has no parent to tell by. It is backward if its children meet it only at its start.
    first = np.flatnonzero((parent >= 0) & (parent[parent] < 0))
    joint = np.where(backward[first, None], cylinders.end[first], cylinders.start[first])
    backward[parent[first[norm(joint - cylinders.start[parent[first]]) <= tolerance]]] = True
    backward[parent[first[norm(joint - cylinders.start[parent[first]]) > tolerance]]] = False
    return backward


def _loose_ones_touch_others(cylinders: Cylinders, gap: Floats, tolerance: float) -> bool:
    """A quick look, which spares sound models the search among all their cylinders."""
    loose, most = np.flatnonzero(gap > tolerance), _FEWEST_LOOKS + _PAIRS_AT_A_GLANCE // len(gap)
    if len(loose) > (1 - _SEAMLESS) * len(gap):  # gaps are usual here, so only the widest are telling
        loose, most = np.flatnonzero(gap > gap.max() / 2), _FEWEST_LOOKS
    starts = cylinders.start[loose[:: len(loose) // most + 1]]
    base = int(cylinders.hierarchy.parent.argmin())
    if (norm(starts - cylinders.start[base]) <= tolerance).any():
        return True
    start, end = np.nonzero(np.abs(starts[:, 2:] - cylinders.end[:, 2]) <= tolerance)
    return bool((norm(starts[start] - cylinders.end[end]) <= tolerance).any())


def _with_touching_parents(
    cylinders: Cylinders, length: Floats, tolerance: float, info: Info
) -> tuple[Cylinders, Info]:
    hierarchy, start = cylinders.hierarchy, cylinders.start
    parent, has_parent = hierarchy.parent, hierarchy.parent >= 0
    distance, nearest = _nearest_other_end(cylinders, length > tolerance)
    gap = np.where(has_parent, cylinders.from_parent(start), 0.0)
    girth = 0.0 if cylinders.radius is None else cylinders.radius[parent]
    touches = distance <= tolerance
    astray = touches & (gap > 3 * tolerance) & ~_on_parents_side(cylinders, 1.5 * girth + tolerance)
    if touches.sum() >= _SEAMLESS * (len(parent) - 1) and (astray | (touches & hierarchy.orphan)).any():
        apart = ~has_parent | (norm(start - cylinders.end[parent]) > 3 * tolerance)
        moved = touches & apart & (nearest != parent) & (astray | (gap <= 3 * tolerance))
        relinked = np.where(moved, nearest, parent)
        if not Topology(relinked).cycle():
            info = info.repaired(RELINKED, int(moved.sum())).warned(
                f"For {_named(moved, hierarchy)}, the stated parent does not end where it starts, but "
                "another cylinder does. That one was taken. Check that ids and parents are counted alike."
            )
            hierarchy = replace(hierarchy, parent=relinked, orphan=hierarchy.orphan & ~moved)
            return replace(cylinders, hierarchy=hierarchy, extension=None), info
    else:
        nearer = 3 * distance < gap
        astray = (
            nearer if 2 * nearer.sum() > has_parent.sum() else astray & (gap > 3 * (girth + length[parent]))
        )
    if astray.any():
        info = info.warned(
            Grave(
                f"For {_named(astray, hierarchy)}, the stated parent lies apart while another cylinder ends "
                "right there, so the scores are unreliable. Check that ids and parents are counted alike, "
                "and that no rows were moved."
            )
        )
    return cylinders, info


def _named(rows: Mask, hierarchy: Hierarchy) -> str:
    return f"{counted(int(rows.sum()), 'cylinder')}, first at {hierarchy.places([int(rows.argmax())])}"


def _nearest_other_end(cylinders: Cylinders, has_length: Mask) -> tuple[Floats, Ints]:
    """For each start, the nearest end of another cylinder, or the start of a base; and whose it is."""
    from scipy.spatial import KDTree

    parent = cylinders.hierarchy.parent
    ending = np.flatnonzero(has_length)
    _, found = KDTree(cylinders.end[ending]).query(cylinders.start, 2)
    candidates = np.append(ending, -1)[found]
    nearest = np.where(candidates[:, 0] == np.arange(len(parent)), candidates[:, 1], candidates[:, 0])
    distance = np.where(nearest < 0, np.inf, norm(cylinders.start - cylinders.end[nearest]))
    for base in np.flatnonzero((parent < 0) & ~cylinders.hierarchy.orphan)[:1]:
        to_base = norm(cylinders.start - cylinders.start[base])
        shares_it = (to_base < distance) & (parent >= 0)
        distance, nearest = np.where(shares_it, to_base, distance), np.where(shares_it, base, nearest)
    return distance, nearest


def _on_parents_side(cylinders: Cylinders, reach: Floats | float) -> Mask:
    parent = cylinders.hierarchy.parent
    along, offset = (cylinders.end - cylinders.start)[parent], cylinders.start - cylinders.start[parent]
    share = dot(offset, along) / np.maximum(dot(along, along), np.finfo(float).tiny)
    beside: Mask = (share > 0) & (share < 1) & (norm(offset - along * share.clip(0, 1)[:, None]) <= reach)
    return beside
