"""The doubts about a tree that was fitted to a scan. Those that its grade also weighs are only notes."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from .._axes import Axis, unit_axis, upright_turn
from .._remarks import Grave, Note
from .._types import Floats
from .._vectors import unit
from ..tree import Tree
from ._preparation import FEWEST_POINTS

_MUCH_LEFT_OUT = 0.05
_MUCH_INVENTED = 0.1
_LITTLE_MEASURED = 0.4
_POOR_FIT = 1 / 250  # the mean distance of the points, as a share of the tree's size
_STEEPEST_LEAN = np.radians(60)
_MUCH_TANGLED = 0.25
_SPARSE = 1 / 110  # the step along the wood, as a share of the tree's size
_TANGLED = Note(
    "Over a quarter of the cloud is foliage or too tangled to follow, so the crown's branches and the "
    "indices are unreliable. Keep only the wood points, or scan without leaves."
)


def of_cloud(cluttered: float, step: float, size: float) -> Iterator[str]:
    if cluttered > _MUCH_TANGLED:
        yield _TANGLED
    if step > _SPARSE * size:
        yield Note(
            f"The scan is sparse: branches shorter than about {2 * step:.2g} m are missed, so the indices by "
            "length are unreliable."
        )


def of_radii(measured: float) -> Iterator[str]:
    if measured < _LITTLE_MEASURED:
        yield Note(
            f"Only {measured:.0%} of the wood shows as clear tubes. The other radii are inferred, so the "
            "volume and the indices by weight are uncertain."
        )


def of_left_out(foreign: Floats, share: float, tree: Tree) -> Iterator[str]:
    if share < _MUCH_LEFT_OUT:
        return
    if len(foreign) > FEWEST_POINTS and _is_like_a_tree(foreign, tree):
        yield Grave(
            f"The cloud seems to hold two trees or more. One was modeled, and {share:.0%} of the points were "
            "left out. Check the segmentation, or choose the tree with --root x,y,z."
        )
    else:
        yield (
            f"{share:.0%} of the points stand apart from the tree, as a neighbor's crown or a shrub would, "
            "and were left out. Check the segmentation."
        )


def _is_like_a_tree(xyz: Floats, tree: Tree) -> bool:
    """Whether the points are about as tall as the tree, and fill that height."""
    low, high = np.percentile(xyz[:, 2], [1, 99])
    filled = np.histogram(xyz[:, 2], 10, (low, high))[0] > len(xyz) / 500
    return bool((high - low) * filled.mean() > 0.6 * np.ptp(tree.xyz[:, 2]))


def of_tree(tree: Tree, *, rooted: bool) -> Iterator[str]:
    info = tree.info
    invented = float(info.measures["scan_invented"] or 0)
    distance = info.fit_mean_distance or 0
    if invented > _MUCH_INVENTED:
        yield f"{invented:.0%} of the wood bridges gaps in the scan, and is a guess. Look at the mesh."
    elif distance > _POOR_FIT * np.ptp(tree.xyz, axis=0).max() and _TANGLED not in info.notes:
        yield f"The model fits poorly: the points lie {distance:.2g} m from it on average. Look at the mesh."
    growth = unit(np.average(tree.xyz, axis=0, weights=tree.volume) - tree.xyz[tree.root])
    if (lean := np.arccos(growth[2])) > _STEEPEST_LEAN and not rooted:
        in_file = growth @ upright_turn(info.origin.options.get("up") if info.origin else None)
        name = max(get_args(Axis), key=lambda axis: float(in_file @ unit_axis(axis)))
        yield Grave(
            f"The tree leans by {np.degrees(lean):.0f} degrees. If it did not grow so, its height and root "
            f"values are wrong: add --up={name}."
        )
