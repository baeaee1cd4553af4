"""What happens to simulated trees and plots between two surveys."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from .._types import Floats, Mask
from ..core._branches import main_children
from ..core._operations import renumbered
from ..tree import Tree
from ._rays import Shapes
from ._species import grow_species
from ._stand import Stand
from ._survey import wood_of


def without(tree: Tree, is_cut: Mask) -> Tree:
    """The tree without these edges, and all that they carry."""
    kept = tree._topology.path_sum(is_cut.astype(np.float64)) == 0
    return tree._replace(np.flatnonzero(kept), parent=renumbered(tree.parent, kept))


def without_limb(tree: Tree, share: float = 0.08) -> tuple[Tree, Floats]:
    """The tree without the side branch that is nearest to this share of its volume, and where that began."""
    carried = tree._topology.subtree_sum(tree.volume) / tree.volume.sum()
    limb = np.where(main_children(tree, carried), np.inf, np.abs(carried - share)).argmin()
    return without(tree, np.arange(len(tree)) == limb), tree.xyz[tree.parent[limb]]


def bent(tree: Tree, rotation_vectors: Floats) -> Tree:
    """The tree with each edge turned, and all that it carries moved along."""
    edges = Rotation.from_rotvec(rotation_vectors).apply(np.array(tree._edges))
    return tree._replace(xyz=tree.xyz[tree.root] + tree._topology.path_sum(edges))


def grown(tree: Tree, *, shoot: float = 0.04, ring: float = 0.08, sag: float = 0.1) -> Tree:
    """The tree with new shoots, thicker wood, and its branches on the side of +x bent down.

    Args:
        shoot: the length of the shoots on that side, as a share of the height.
        ring: the share that the thickest radius gains. Thinner wood gains a greater share.
        sag: the angle by which the outermost wood on that side turns down.
    """
    base = tree.xyz[tree.root]
    reach = np.maximum(tree.xyz[:, 0] - base[0], 0)
    xyz = bent(tree, np.outer(sag * reach / max(reach.max(), 1), [0, 1, 0])).xyz
    tips = np.flatnonzero((tree._topology.child_count == 0) & (xyz[:, 0] > base[0]) & (tree.length > 0))
    heading = (tree._edges[tips] / tree.length[tips, None] + [0, 0, 0.3]) * shoot * np.ptp(xyz[:, 2])
    thickened = tree.radius + ring * tree.radius**0.7 * tree.radius.max() ** 0.3
    radius = np.append(thickened, tree.radius[tips])
    parent = np.append(tree.parent, tips)
    return Tree(np.vstack([xyz, xyz[tips] + heading]), parent, radius=radius, info=tree.info)


def later_stand(stand: Stand, *, felled: int, tilted: int, degrees: float = 2.0) -> Stand:
    """A bare stand without one tree, with one tilted towards +x, and with a new one beside the last."""
    trees, base = list(stand.trees), stand.bases[tilted]
    turn = Rotation.from_rotvec([0, degrees, 0], degrees=True).as_matrix().T
    trees[tilted] = trees[tilted]._replace(xyz=(trees[tilted].xyz - base) @ turn + base)
    height = 0.7 * float(np.ptp(trees[-1].xyz[:, 2]))
    young = grow_species(1, "curved", height)
    foot = stand.terrain.under(stand.bases[-1:, :2] + 0.45 * height)[0]
    trees.append(young._replace(xyz=young.xyz + foot))
    del trees[felled]
    wood = (wood_of(tree).placed(np.eye(3), np.zeros(3), number) for number, tree in enumerate(trees, 1))
    shapes = Shapes.joined([*wood, stand.shapes[stand.shapes.tree == 0]])
    species = [*stand.species[:felled], *stand.species[felled + 1 :], "curved"]
    return replace(stand, trees=trees, species=species, shapes=shapes)
