"""Radii for a skeleton that has none."""

from dataclasses import replace

import numpy as np

from .._errors import InputError, UsageError, require_positive
from .._types import Floats
from ..tree import Tree

_BREAST_HEIGHT = 1.3
# A twig does not end in a point: each tip counts as this share of the tree's length per tip.
_TIP_ALLOWANCE = 0.1
_NOMINAL_SLENDERNESS = 100  # size over base radius, only so that a tree without radii can be drawn


def pipe_model(tree: Tree, *, dbh: float | None = None, base_radius: float | None = None) -> Tree:
    """The tree with each cross-section in proportion to the length of wood, and the tips, that it carries.

    Args:
        dbh: the stem's diameter 1.3 m along it from the root, in meters like the coordinates.
        base_radius: the radius of the first edge. With neither, the weights are only relative.
    """
    if dbh is not None and base_radius is not None:
        raise UsageError("Give either dbh or base_radius, not both.")
    carried, is_tip = carried_length(tree), tree._topology.child_count == 0
    tips = tree._topology.subtree_sum(is_tip / is_tip.sum())
    shape = np.sqrt(np.where(carried > 0, carried + _TIP_ALLOWANCE * tree.length[~tree.link].sum() * tips, 0))
    if dbh is not None:
        require_positive("DBH", dbh)
        scale = dbh / 2 / _at_breast_height(tree, shape)
    elif base_radius is not None:
        require_positive("base radius", base_radius)
        scale = base_radius / shape.max()
    else:
        scale = np.ptp(tree.xyz, axis=0).max() / _NOMINAL_SLENDERNESS / shape.max()
    info = replace(tree.info, weighting="pipe model", has_volume=dbh is not None or base_radius is not None)
    return tree._replace(weight=None, density=None, radius=scale * shape, info=info)


def carried_length(tree: Tree) -> Floats:
    """The length of wood beyond the middle of each edge; 0 for the root and for links."""
    wood = np.where(tree.link, 0.0, tree.length)
    carried: Floats = np.where(wood > 0, tree._topology.subtree_sum(wood) - wood / 2, 0.0)
    return carried


def _at_breast_height(tree: Tree, shape: Floats) -> float:
    along = tree._topology.path_sum(tree.length)
    beyond = shape[along >= _BREAST_HEIGHT]
    if not beyond.any():
        raise InputError(
            f"The tree ends {along.max():.3g} from its root, short of breast height ({_BREAST_HEIGHT} m), so "
            "it has no DBH. Give its base radius instead."
        )
    return float(beyond.max())
