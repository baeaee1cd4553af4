"""Which node of an undirected skeleton is its base."""

from collections.abc import Iterator

import numpy as np

from .._axes import unit_axis
from .._graphs import parents
from .._topology import Topology
from .._types import Floats, Ints

_DETOUR_WEIGHT = 0.5
_CLEARLY_BETTER = 0.05  # as a share of the tree's height


def find_base(xyz: Floats, edges: Ints, radius: Floats | None, up: Floats) -> tuple[int, list[str]]:
    """The base of a connected skeleton, and any doubts about it. `radius` is each edge's.

    That is the lowest node, unless it is the end of a hanging branch: far thinner than the thickest wood,
    or reached from the middle of the tree only by a long way round.
    """
    is_end = np.bincount(edges.ravel(), minlength=len(xyz)) == 1
    height = xyz @ up
    lowest = int(height.argmin())
    middle, way = _ways_to_middle(xyz, edges, lowest)
    cost = height + _DETOUR_WEIGHT * (way - (height[middle] - height))
    best = int(np.where(is_end & (height < height[middle]), cost, np.inf).argmin())
    clear = is_end[best] and height[best] < height[middle]
    base = best if clear and cost[best] < cost[lowest] - _CLEARLY_BETTER * np.ptp(height) else lowest
    if radius is not None:
        thickness = np.zeros(len(xyz))
        np.maximum.at(thickness, edges, radius[:, None])
        thick = thickness >= thickness.max() / 2
        if thickness[base] < thickness.max() / 4 and (thick & is_end).any():
            base = int(np.where(thick & is_end, thickness, 0).argmax())
        if thick[base] and not thick.all():
            return base, []
    doubts = list(other_up_axis(xyz, edges, base, up))
    if base != lowest and not doubts:
        doubts.append(
            "The skeleton's lowest node seems to end a hanging branch, so the base was put "
            f"{height[base] - height[lowest]:.2g} higher. If that is wrong, name it with --root x,y,z."
        )
    return base, doubts


def _ways_to_middle(xyz: Floats, edges: Ints, start: int) -> tuple[int, Floats]:
    """The node that halves the wood's length, and each node's distance from it along the wood."""

    def hung_from(root: int) -> tuple[Topology, Floats]:
        parent = parents(edges, len(xyz), root)
        return Topology(parent), np.linalg.norm(xyz - xyz[parent], axis=1) * (parent >= 0)

    topology, length = hung_from(start)
    carried = topology.subtree_sum(length)
    middle = int(np.where(carried >= carried[start] / 2, carried, np.inf).argmin())
    topology, length = hung_from(middle)
    return middle, topology.path_sum(length)


def other_up_axis(xyz: Floats, edges: Ints, base: int, up: Floats) -> Iterator[str]:
    """Warns where a stem and crown grow from another node along another axis, so that `base` is a twig."""
    middle, way = _ways_to_middle(xyz, edges, base)

    def stem_rise(node: int, axis: Floats) -> float:
        """1 where the wood leads straight along the axis from this node to the middle."""
        return float((xyz[middle] - xyz[node]) @ axis / way[node]) if way[node] > 0 else 0.0

    def growth(node: int, axis: Floats) -> float:
        """The mean cosine between the axis and the wood, if that grew from this node."""
        parent = parents(edges, len(xyz), node)
        steps = (xyz - xyz[parent])[parent >= 0]
        return float((steps @ axis).sum() / max(np.linalg.norm(steps, axis=1).sum(), 1e-300))

    for name in ("y", "-z", "-y", "x", "-x"):
        axis = unit_axis(name)
        node = int((xyz @ axis).argmin())
        has_stem = node != base and stem_rise(node, axis) > max(0.85, stem_rise(base, up))
        if has_stem and growth(node, axis) > growth(base, up) + 0.3:
            yield (
                f"The skeleton seems to grow along {name}, in which case a twig was taken for its base. Give "
                f"--up={name} if that is up, --growth-axis={name} if it grew that way, or --root x,y,z."
            )
            return
