"""From the nodes or the cylinders of any format to a tree."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from .._axes import refuse_degrees
from .._errors import InputError
from .._info import LONG_LINKS, Info
from .._types import Columns, Floats, Mask
from .._vectors import cone_radius, norm
from ..tree import Tree
from ._checks import coarse_coordinates
from ._forest import Forest, Hierarchy, Places
from ._geometry import Cylinders, as_they_lie
from ._reader import ModelOptions

# A start this near to the parent's end, in parent radii, is at that end but for rounding.
_ROUNDING_GAP = 0.05
_WIDEST_IN_DEGREES = 0.01  # about a kilometer


@dataclass(frozen=True, kw_only=True)
class Nodes:
    """With neither `radius` nor `volume`, the tree is left for a pipe model or a scan to weigh."""

    xyz: Floats
    hierarchy: Hierarchy
    radius: Floats | None = None
    cones: bool = False
    """Whether a radius belongs to its node, so that edges taper, or to the whole edge that leads there."""
    volume: Floats | None = None
    """Where both are given, the volume counts and the radius is only drawn."""
    link: Mask | None = None
    density: Floats | None = None
    attributes: Columns = field(default_factory=dict)


def tree_from_nodes(nodes: Nodes, options: ModelOptions, info: Info) -> Tree:
    parent, places = nodes.hierarchy.parent, nodes.hierarchy.places
    if len(parent) == 1:
        raise InputError("it holds a root and nothing else, so there is no tree to score. Export it again.")
    places.require_finite("position", nodes.xyz)
    _require_lengths(nodes.xyz)
    link = np.zeros(len(parent), dtype=bool) if nodes.link is None else nodes.link & (parent >= 0)
    is_wood = (parent >= 0) & ~link
    length = np.linalg.norm(nodes.xyz - nodes.xyz[parent], axis=1) * is_wood

    def checked(what: str, values: Floats, *, everywhere: bool = False) -> Floats:
        used = values if everywhere else np.where(is_wood, values, 0.0)
        places.require_finite(what, used, negative=False)
        return used

    radius = np.ones(len(length))
    if nodes.radius is not None:
        radius = checked("radius", nodes.radius, everywhere=nodes.cones)
        radius = cone_radius(radius, radius[parent]) if nodes.cones else radius
    volume = np.pi * radius**2 * length if nodes.volume is None else checked("volume", nodes.volume)
    if nodes.radius is None and nodes.volume is None:
        info = replace(info, has_volume=False, weighting="")
    elif nodes.radius is None:
        radius = np.sqrt(np.divide(volume, np.pi * length, out=np.zeros(len(length)), where=length > 0))
    if link.any():
        info = replace(info, links="axis" if options.links == "axis" else info.links or "ends")
    info = (
        info.repaired("orphans treated as detached", int(nodes.hierarchy.orphan.sum()))
        .repaired("zero-length edges", int((is_wood & (length == 0)).sum()))
        .repaired("zero radii without weight", int(((length > 0) & (volume == 0)).sum()))
        .warned(*coarse_coordinates(nodes.xyz, length[is_wood]))
    )
    return Forest(
        xyz=nodes.xyz,
        parent=parent,
        radius=radius,
        volume=volume,
        link=link,
        density=None if nodes.density is None else checked("density", nodes.density),
        attributes={"source_id": nodes.hierarchy.ids} | nodes.attributes,
        places=places,
        may_be_root=~nodes.hierarchy.orphan,
    ).joined(options.detached, info, count_links="axis" not in (info.links, options.links))


def _require_lengths(xyz: Floats) -> None:
    """Two points clear nearly every tree of being in degrees."""
    if math.dist(xyz[0, :2], xyz[-1, :2]) < _WIDEST_IN_DEGREES:
        refuse_degrees(xyz)


def ends_along_axes(
    start: Floats, axis: Floats, length: Floats, places: Places, info: Info
) -> tuple[Floats, Info]:
    places.require_finite("start", start)
    places.require_finite("length", length, negative=False)
    axis = np.where((length == 0)[:, None], [0.0, 0.0, 1.0], axis)
    places.require_finite("axis", axis)
    axis_length = norm(axis)
    if not axis_length.all():
        raise InputError(
            f"{places(np.flatnonzero(axis_length == 0))}: the axis is 0, 0, 0. Give it a direction."
        )
    info = info.repaired("axes scaled to unit length", int(np.sum(np.abs(axis_length - 1) > 2e-3)))
    return start + axis * (length / axis_length)[:, None], info


def tree_from_cylinders(cylinders: Cylinders, options: ModelOptions, info: Info) -> Tree:
    hierarchy, start = cylinders.hierarchy, cylinders.start
    hierarchy.places.require_finite("start", start)
    hierarchy.places.require_finite("end", cylinders.end)
    _require_lengths(start)
    length = norm(cylinders.end - start) if cylinders.length is None else cylinders.length
    radius = cylinders.radius
    if radius is None:
        radius, info = np.ones(len(start)), replace(info, has_volume=False, weighting="")
    hierarchy.places.require_finite("radius", radius, negative=False)
    if cylinders.density is not None:
        hierarchy.places.require_finite("density", cylinders.density, negative=False)
    cylinders, info = as_they_lie(cylinders, length, info)
    info = (
        replace(info, route="cylinders", links=options.links)
        .repaired("orphans treated as detached", int(np.sum(cylinders.hierarchy.orphan)))
        .repaired("zero-length cylinders without weight", int(np.sum(length == 0)))
        .repaired("zero radii without weight", int(np.sum(radius == 0)))
        .warned(*coarse_coordinates(start, length))
    )
    forest = _linked(cylinders, radius, length, _link_positions(cylinders, radius, options.links))
    tree = forest.joined(options.detached, info, count_links=options.links == "ends")
    if tree.count_links and tree.length[tree.link].sum() > 0.1 * tree.length.sum():
        return tree._with_info(tree.info.warned(LONG_LINKS))
    return tree


def _link_positions(cylinders: Cylinders, radius: Floats, rule: str) -> Floats:
    """Where on its parent each cylinder is joined: 0 at the start, 1 at the end."""
    parent = cylinders.hierarchy.parent
    from_start = cylinders.start - cylinders.start.take(parent, axis=0)
    gap = norm(cylinders.start - cylinders.end.take(parent, axis=0))
    if rule == "axis":
        along = (cylinders.end - cylinders.start)[parent]
        squared = np.einsum("ij,ij->i", along, along)
        reach = np.einsum("ij,ij->i", from_start, along).clip(0, squared)
        position: Floats = np.divide(reach, squared, out=np.ones(len(parent)), where=squared * gap > 0)
        return position
    at_end: Mask = gap <= norm(from_start)
    if cylinders.extension is not None:
        at_end &= gap <= _ROUNDING_GAP * radius[parent]
        at_end |= cylinders.extension[parent] == np.arange(len(parent))
    return at_end.astype(np.float64)


def _linked(cylinders: Cylinders, radius: Floats, length: Floats, position: Floats) -> Forest:
    """Each cylinder becomes a run of nodes: its start if a link leads there, its splits, and its end."""
    start, end, hierarchy = cylinders.start, cylinders.end, cylinders.hierarchy
    above, count = hierarchy.parent, len(start)
    touches = (np.abs(start - end.take(above, axis=0)) <= 4 * np.spacing(np.abs(start))).all(axis=1)
    has_start = (above < 0) | (position < 1) | ~touches
    splitting = np.flatnonzero((above >= 0) & (position > 0) & (position < 1))
    splitting = splitting[np.lexsort((position[splitting], above[splitting]))]
    split = above[splitting]
    sizes = 1 + has_start + np.bincount(split, minlength=count)
    end_node = np.cumsum(sizes) - 1
    first_node = end_node - sizes + 1
    split_node = (first_node + has_start)[split] + np.arange(len(split)) - np.searchsorted(split, split)

    cylinder = np.repeat(np.arange(count), sizes)
    is_start = np.zeros(len(cylinder), dtype=bool)
    is_start[first_node[has_start]] = True
    reached = np.where(is_start, 0.0, 1.0)
    reached[split_node] = position[splitting]
    xyz = np.vstack([end, start]).take(cylinder + count * is_start, axis=0)
    xyz[split_node] = start[split] + (end[split] - start[split]) * position[splitting, None]

    start_node = np.where(has_start, first_node, end_node[above])
    joint = np.where(position == 0, start_node[above], end_node[above])
    joint[splitting] = split_node
    parent = np.arange(len(cylinder)) - 1
    parent[first_node] = np.where(above < 0, -1, joint)
    part = np.diff(reached, prepend=0.0)
    part[first_node] = reached[first_node]

    ids = {"source_id": hierarchy.ids, "_parent_id": np.where(above < 0, hierarchy.ids, hierarchy.ids[above])}
    return Forest(
        xyz=xyz,
        parent=parent,
        radius=radius[cylinder],
        volume=(np.pi * radius**2 * length)[cylinder] * part,
        link=is_start & (parent >= 0),
        density=None if cylinders.density is None else cylinders.density[cylinder],
        attributes={name: values[cylinder] for name, values in (ids | cylinders.attributes).items()},
        places=hierarchy.places.take(cylinder),
        may_be_root=cylinder == 0
        if cylinders.first_is_root and above[0] < 0
        else ~hierarchy.orphan[cylinder],
    )
