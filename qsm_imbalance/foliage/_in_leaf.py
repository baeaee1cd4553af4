"""Fit a tree that may be in leaf, and say how much of its wood was seen."""

import numpy as np

from .._types import Floats
from ..foliage._options import WoodOptions
from ..foliage._removal import without_foliage
from ..scan import Scan
from ..skeleton._options import FitOptions
from ..skeleton._skeletonize import fit_tree
from ..tree import Tree


def fit_wood(scan: Scan, fitting: FitOptions, wood: WoodOptions, root: Floats | None = None) -> Tree:
    tree = fit_tree(without_foliage(scan, wood), fitting, root)
    return tree._with_info(tree.info.measured(scan_seen_diameter=seen_diameter(tree)))


def seen_diameter(tree: Tree) -> float:
    """The diameter by which nine in ten of the branches are still followed."""
    return 2 * float(np.percentile(tree.radius[tree._topology.child_count == 0], 90))
