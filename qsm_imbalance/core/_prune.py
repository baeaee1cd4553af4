"""A tree without its thin wood, so that trees and seasons compare on the wood that all of them show."""

from dataclasses import dataclass, replace

import numpy as np

from .._errors import InputError, require_positive
from .._options import Options, option
from ..tree import Tree
from ._operations import renumbered


@dataclass(frozen=True, kw_only=True)
class PruneOptions(Options):
    min_diameter: float | None = option(
        None,
        "Leave out the wood that is thinner than this, in meters.",
        metavar="METERS",
        positive="diameter",
    )


def prune(tree: Tree, min_diameter: float) -> Tree:
    """The tree without the wood thinner than `min_diameter`. Nodes keep their order.

    A thin stretch stays if thicker wood lies beyond it, so the tree stays in one piece.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> len(qi.prune(tree, 0.03)) < len(tree)
    True
    """
    require_positive("diameter", min_diameter)
    if not tree.info.has_volume:
        raise InputError(
            "This tree's radii are only relative, so it cannot be pruned by diameter. Add --dbh METERS."
        )
    diameter = np.where(tree.link | (tree.length == 0), 0, 2 * tree.radius)
    thick = diameter >= min_diameter * (1 - 1e-9)  # radii that came from volumes are rounded
    if not thick.any():
        raise InputError(
            f"No wood is as thick as {min_diameter:g}: the thickest is {diameter.max():.3g}. Give the "
            "diameter in meters."
        )
    kept = tree._topology.subtree_sum(thick.astype(np.float64)) > 0
    info = replace(tree.info, as_read={}).measured(min_diameter=float(min_diameter))
    return tree._replace(np.flatnonzero(kept), parent=renumbered(tree.parent, kept), info=info)
