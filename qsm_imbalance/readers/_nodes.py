"""From nodes with parents to a tree."""

from dataclasses import dataclass, field, replace

import numpy as np

from .._errors import InputError
from .._info import Info
from .._types import Columns, Floats, Mask
from ..tree import Tree
from ._checks import coarse_coordinates
from ._forest import Forest
from ._hierarchy import Hierarchy
from ._options import ReadOptions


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


def cone_radius(one: Floats, other: Floats) -> Floats:
    """The radius of the cylinder that has a truncated cone's length and volume."""
    radius: Floats = np.sqrt((one**2 + one * other + other**2) / 3)
    return radius


def tree_from_nodes(nodes: Nodes, options: ReadOptions, info: Info) -> Tree:
    parent, places = nodes.hierarchy.parent, nodes.hierarchy.places
    if len(parent) == 1:
        raise InputError("it holds a root and nothing else, so there is no tree to score. Export it again.")
    places.require_finite("position", nodes.xyz)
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
