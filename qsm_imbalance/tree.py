"""A rooted 3D tree with a weight on each edge."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError, UsageError, listing
from ._info import Info
from ._topology import Topology
from ._types import Floats, Ints, Mask

__all__ = ["Tree"]

# Far above any real value, and low enough that no product in the method overflows.
_LARGEST_COORDINATE = 1e15
_LARGEST_WEIGHT = 1e50


class Tree:
    """A rooted 3D tree, validated once and read-only.

    Nodes may come in any order, and keep it. Every per-edge array has a value for each node that describes
    the edge coming into that node; the root's value is ignored and stored as 0.

    Args:
        xyz: (n, 3) coordinates. (n, 2) is taken as (x, z), so that the second column points up.
        parent: each node's parent, counted from 0, with −1 at the root.
        weight: each edge's volume, or any other weight.
        radius: each edge's radius. Without `weight`, edges are cylinders of this radius.
        density: one value or one per edge; `weight` then holds volume times density.
        link: marks weightless edges that only bridge a gap in the wood.
        count_links: whether links count in the indices by length.
        attributes: further per-edge arrays, such as `source_id`, `branch` and `branch_order`.

    >>> qi.Tree([(0, 0, 0), (0, 0, 2), (1, 0, 3)], parent=[-1, 0, 1], weight=[0, 2, 1])
    <Tree 'tree': 2 edges, weight 3>
    """

    xyz: Floats
    parent: Ints
    root: int
    length: Floats
    radius: Floats
    volume: Floats
    weight: Floats
    link: Mask
    count_links: bool
    info: Info

    def __init__(
        self,
        xyz: ArrayLike,
        parent: ArrayLike,
        weight: ArrayLike | None = None,
        *,
        radius: ArrayLike | None = None,
        density: ArrayLike | None = None,
        link: ArrayLike | None = None,
        count_links: bool = True,
        attributes: Mapping[str, ArrayLike] | None = None,
        info: Info | None = None,
    ) -> None:
        points = _coordinates(xyz)
        parents, root = _parents(parent, len(points))
        topology = Topology(parents)
        if cycle := topology.cycle():
            raise InputError(f"Nodes {listing(cycle)} form a cycle. Correct the parent of one of them.")
        edges = points - points.take(parents, axis=0)
        edges[root] = 0
        length = np.sqrt(np.einsum("ij,ij->i", edges, edges))
        is_link = np.zeros(len(points), dtype=bool)
        if link is not None:
            is_link = _per_edge("link", link, len(points), root) > 0
        radii, volume = _radius_and_volume(radius, weight, length, is_link, root)
        info = info or Info()
        mass = volume
        if density is not None:
            mass = volume * _per_edge("density", density, len(points), root)
            info = replace(info, weighting="mass") if info.has_volume else info
        if not length[~is_link].any():
            raise InputError("The tree has no length: all of its nodes coincide. Check the coordinates.")
        if not mass.any():
            raise InputError("The tree has no weight: every edge's is 0. Check the radii or weights.")
        self._topology: Topology
        self._edges: Floats
        self._attributes: dict[str, NDArray[Any]]
        self.__setstate__(
            {
                "xyz": points,
                "parent": parents,
                "root": root,
                "length": length,
                "radius": radii,
                "volume": volume,
                "weight": mass,
                "link": is_link,
                "count_links": bool(count_links),
                "info": info,
                "_topology": topology,
                "_edges": edges,
                "_attributes": _attributes(attributes or {}, len(points)),
            }
        )

    @property
    def attributes(self) -> Mapping[str, NDArray[Any]]:
        return MappingProxyType(self._attributes)

    def with_density(self, density: ArrayLike) -> "Tree":
        """The same tree weighted by mass, from one density or one for each edge."""
        if self.info.as_read:
            raise UsageError(
                "A harmonized tree reports the mass as read. Give the density before harmonizing."
            )
        return self._replace(density=density)

    def __len__(self) -> int:
        return len(self.parent)

    def __repr__(self) -> str:
        return f"<Tree {self.info.tree_id!r}: {len(self) - 1:,} edges, weight {self.weight.sum():.4g}>"

    def _repr_html_(self) -> str:
        from ._notebook import tree_html

        return tree_html(self.xyz, self.parent, self.radius, self.link, self.volume, self.info)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Tree is read-only. Build a new one from changed copies of its arrays.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        for value in (*state.values(), *state["_attributes"].values()):
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(state)

    @property
    def _counted_length(self) -> Floats:
        """Each edge's weight in the indices by length."""
        return self.length if self.count_links else np.where(self.link, 0.0, self.length)

    @property
    def _density(self) -> Floats | None:
        if self.weight is self.volume:
            return None
        return np.divide(self.weight, self.volume, out=np.zeros(len(self)), where=self.volume > 0)

    def _with_info(self, info: Info) -> Self:
        twin = copy.copy(self)
        twin.__dict__["info"] = info
        return twin

    def _shifted(self, offset: Floats) -> Self:
        """The tree moved, with its edges as they are: at map coordinates, `xyz` holds fewer digits."""
        twin = copy.copy(self)
        twin.__setstate__(self.__dict__ | {"xyz": self.xyz + offset})
        return twin

    def _replace(self, rows: Ints | slice = slice(None), **changes: Any) -> "Tree":
        """A new tree whose edges are `rows` of this one's, but for the constructor arguments given."""
        density = self._density
        arguments: dict[str, Any] = {
            "xyz": self.xyz[rows],
            "parent": self.parent,
            "weight": self.volume[rows],
            "radius": self.radius[rows],
            "density": None if density is None else density[rows],
            "link": self.link[rows],
            "count_links": self.count_links,
            "attributes": {name: values[rows] for name, values in self._attributes.items()},
            "info": self.info,
        }
        return Tree(**(arguments | changes))


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"'{name}' must be an array of numbers: {error}") from None


def _coordinates(xyz: ArrayLike) -> Floats:
    points = _numbers("xyz", xyz)
    if points.ndim != 2 or points.shape[1] not in (2, 3) or len(points) < 2:
        raise InputError(f"'xyz' needs shape (n, 3) or (n, 2) with at least 2 nodes, not {points.shape}.")
    if not (points.min() > -_LARGEST_COORDINATE and points.max() < _LARGEST_COORDINATE):
        bad = np.flatnonzero(~(np.abs(points) < _LARGEST_COORDINATE).all(axis=1))
        raise InputError(f"Node {listing(bad)} has a missing or absurd coordinate. Correct or remove it.")
    return np.insert(points, 1, 0.0, axis=1) if points.shape[1] == 2 else points


def _parents(parent: ArrayLike, count: int) -> tuple[Ints, int]:
    given = _numbers("parent", parent)
    if given.shape != (count,):
        raise InputError(f"'parent' needs one value for each of the {count} nodes, not shape {given.shape}.")
    bad = np.flatnonzero(~((given >= -1) & (given < count) & (given == np.floor(given))))
    if bad.size:
        raise InputError(
            f"Node {bad[0]} has parent {given[bad[0]]:g}, which is not a node. "
            "Count nodes from 0 and give the root the parent -1."
        )
    roots = np.flatnonzero(given < 0)
    if len(roots) != 1:
        found = f"nodes {listing(roots)} all have it" if roots.size else "none has it, so they form a cycle"
        raise InputError(f"Exactly one node, the root, must have the parent -1; {found}.")
    return given.astype(np.int64), int(roots[0])


def _per_edge(name: str, values: ArrayLike, count: int, root: int) -> Floats:
    array = _numbers(name, values)
    if array.ndim == 0:
        array = np.full(count, array)
    if array.shape != (count,):
        raise InputError(
            f"'{name}' needs one value for each of the {count} nodes (the root's is ignored), "
            f"not shape {array.shape}."
        )
    array[root] = 0
    if not (array.min() >= 0 and array.max() < _LARGEST_WEIGHT):
        bad = np.flatnonzero(~((array >= 0) & (array < _LARGEST_WEIGHT)))[0]
        raise InputError(f"Node {bad} has {name} {array[bad]:g}. It must be a finite number, 0 or more.")
    return array


def _radius_and_volume(
    radius: ArrayLike | None, weight: ArrayLike | None, length: Floats, link: Mask, root: int
) -> tuple[Floats, Floats]:
    count = len(length)
    if weight is not None:
        volume = _per_edge("weight", weight, count, root)
        if volume[link].any():
            raise InputError(f"Node {np.argmax(link & (volume > 0))} is a link, so its weight must be 0.")
        if radius is not None:
            return _per_edge("radius", radius, count, root), volume
        return np.sqrt(np.divide(volume, np.pi * length, out=np.zeros(count), where=length > 0)), volume
    if radius is None:
        raise InputError("A Tree needs 'weight' or 'radius'. For equally thick edges, pass radius=1.")
    radii = _per_edge("radius", radius, count, root)
    radii[link] = 0
    return radii, np.pi * radii**2 * length


def _attributes(attributes: Mapping[str, ArrayLike], count: int) -> dict[str, NDArray[Any]]:
    arrays = {name: np.array(values) for name, values in attributes.items()}
    for name, array in arrays.items():
        if array.shape != (count,):
            raise InputError(f"Attribute '{name}' needs one value for each of the {count} nodes.")
    return arrays
