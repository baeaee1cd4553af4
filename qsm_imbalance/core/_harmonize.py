"""A common form for models of any tool, at a stated length scale."""

from dataclasses import replace

import numpy as np

from .._errors import UsageError, require_positive
from .._types import Floats
from ..tree import Tree
from ._indices import unit_axis, whole_tree_columns
from ._operations import subdivide
from ._statistics import Loads


def harmonize(tree: Tree, scale: float) -> Tree:
    """The tree smoothed at `scale`, with cross-sections in proportion to the length that they carry."""
    require_positive("scale", scale)
    if scale >= reach(tree):
        raise UsageError(
            f"The scale {scale:g} exceeds the tree, which reaches {reach(tree):.3g} from its root."
        )
    fine = subdivide(tree, scale / 2)
    topology = fine._topology
    carried = topology.subtree_sum(fine.length)
    xyz = _smoothed(fine, carried)
    length = np.linalg.norm(xyz - xyz[fine.parent], axis=1) * (fine.parent >= 0)
    volume = length * (topology.subtree_sum(length) - length / 2)
    as_read = tree.info.as_read or whole_tree_columns(tree, Loads.of(tree), unit_axis(tree.info.growth_axis))
    info = replace(tree.info, harmonize_scale=float(scale), as_read=as_read)
    return Tree(xyz, fine.parent, volume * tree.weight.sum() / volume.sum(), info=info)


def reach(tree: Tree) -> float:
    """The distance from the root to the farthest node."""
    return float(np.linalg.norm(tree.xyz - tree.xyz[tree.root], axis=1).max())


def _smoothed(tree: Tree, carried: Floats) -> Floats:
    from ._branches import main_children

    main = np.flatnonzero(main_children(tree, carried) & (tree.parent != tree.root))
    node, xyz = tree.parent[main], tree.xyz.copy()
    for _ in range(8):
        xyz[node] = xyz[node] / 2 + (xyz[main] + xyz[tree.parent[node]]) / 4
    return xyz
