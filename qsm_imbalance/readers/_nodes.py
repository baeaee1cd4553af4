"""From nodes with parents to a tree."""

from dataclasses import dataclass, field, replace

import numpy as np

from .._info import Info
from .._types import Columns, Floats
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
    density: Floats | None = None
    attributes: Columns = field(default_factory=dict)


def cone_radius(one: Floats, other: Floats) -> Floats:
    """The radius of the cylinder that has a truncated cone's length and volume."""
    radius: Floats = np.sqrt((one**2 + one * other + other**2) / 3)
    return radius


def tree_from_nodes(nodes: Nodes, options: ReadOptions, info: Info) -> Tree:
    parent, places = nodes.hierarchy.parent, nodes.hierarchy.places
    places.require_finite("position", nodes.xyz)
    is_edge = parent >= 0
    length = np.linalg.norm(nodes.xyz - nodes.xyz[parent], axis=1) * is_edge

    def checked(what: str, values: Floats, *, at_bases: bool = False) -> Floats:
        used = values if at_bases else np.where(is_edge, values, 0.0)
        places.require_finite(what, used, negative=False)
        return used

    if nodes.radius is not None:
        radius = checked("radius", nodes.radius, at_bases=nodes.cones)
        radius = cone_radius(radius, radius[parent]) if nodes.cones else radius
        volume = np.pi * radius**2 * length
    elif nodes.volume is not None:
        volume = checked("volume", nodes.volume)
        radius = np.sqrt(np.divide(volume, np.pi * length, out=np.zeros(len(length)), where=length > 0))
    else:
        radius, volume = np.ones(len(length)), np.pi * length
        info = replace(info, has_volume=False, weighting="")
    info = (
        info.repaired("orphans treated as detached", np.count_nonzero(nodes.hierarchy.orphan))
        .repaired("zero-length edges", np.count_nonzero(is_edge & (length == 0)))
        .repaired("zero radii without weight", np.count_nonzero((length > 0) & (radius == 0)))
        .warned(*coarse_coordinates(nodes.xyz, length[is_edge]))
    )
    return Forest(
        xyz=nodes.xyz,
        parent=parent,
        radius=radius,
        volume=volume,
        link=np.zeros(len(parent), dtype=bool),
        density=None if nodes.density is None else checked("density", nodes.density),
        attributes={"source_id": nodes.hierarchy.ids} | nodes.attributes,
        places=places,
        may_be_root=~nodes.hierarchy.orphan,
    ).joined(options.detached, info)
