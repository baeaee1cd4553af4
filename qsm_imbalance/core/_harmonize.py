"""A common form for the models of any tool, at a stated length scale."""

from dataclasses import replace

import numpy as np

from .._errors import InputError, UsageError, require_positive
from .._jit import compiled
from .._topology import Topology
from .._types import Floats, Ints
from ..tree import Tree
from ._branches import main_children, source_ids
from ._indices import unit_axis, whole_tree_columns
from ._operations import renumbered, section_counts, split, split_evenly
from ._smoothing import smoothed_edges
from ._statistics import Loads

_SMOOTHING_WIDTH = 1.5  # in scales: bends under 4 scales long all but vanish, and those over 20 all but stay
_SECTION = 0.5003  # in scales; not a round number, so that rounding never decides how a round length is cut
_AT_NODE = 1e-5  # of an edge


def harmonize(tree: Tree, scale: float) -> Tree:
    """The tree without the detail below `scale`, in which modelling tools differ most.

    Branches are joined on their parent's axis, smoothed, and cut back by `scale`. Radii are then set in
    proportion to the path length to the farthest tip. The root and the total weight stay, and `score`
    still reports size and external imbalance from the model as read.
    """
    require_positive("scale", scale)
    if tree.info.harmonize_scale is not None:
        raise UsageError(
            f"This tree is already harmonized at scale {tree.info.harmonize_scale:g}. Use the model as read."
        )
    if scale >= reach(tree):
        raise _too_coarse(tree, scale)
    source, parent, edges = _sections(tree, scale)
    topology = Topology(parent)
    edges = smoothed_edges(topology, edges, _SMOOTHING_WIDTH * scale)

    length = np.sqrt(np.einsum("ij,ij->i", edges, edges))
    beyond = _path_to_farthest_tip(parent, length) - scale
    if beyond[0] <= _AT_NODE * scale:
        raise _too_coarse(tree, scale)
    keep = beyond + length > 0
    outer = np.maximum(beyond, 0)
    kept_length = np.where(keep, length + np.minimum(beyond, 0), 0)
    edges *= (kept_length / np.where(length > 0, length, 1))[:, None]
    cone = (kept_length * (outer * (outer + kept_length) + kept_length**2 / 3))[keep]

    labels = {name: tree.attributes[name] for name in ("branch", "branch_order") if name in tree.attributes}
    as_read = whole_tree_columns(tree, Loads.of(tree), unit_axis(tree.info.growth_axis))
    return Tree(
        topology.path_sum(edges)[keep],
        renumbered(parent, keep),
        cone * (tree.volume.sum() / cone.sum()),
        density=None if tree._density is None else tree.weight.sum() / tree.volume.sum(),
        attributes={name: v[source[keep]] for name, v in ({"source_id": source_ids(tree)} | labels).items()},
        info=replace(tree.info, harmonize_scale=float(scale), as_read=as_read),
    )._shifted(tree.xyz[tree.root])


def reach(tree: Tree) -> float:
    """The distance from the root to the farthest node."""
    return float(np.linalg.norm(tree.xyz - tree.xyz[tree.root], axis=1).max())


def _too_coarse(tree: Tree, scale: float) -> InputError:
    return InputError(
        f"The scale {scale:g} leaves nothing of this tree, which reaches {reach(tree):.3g} from its root. "
        "Give a smaller scale, in the units of the tree's coordinates."
    )


def _sections(tree: Tree, scale: float) -> tuple[Ints, Ints, Floats]:
    """The tree joined and cut finely, parents first: each section's node in `tree`, parent and vector."""
    bare = Tree(
        tree.xyz - tree.xyz[tree.root],
        tree.parent,
        radius=1,
        link=tree.link,
        attributes={"source": np.arange(len(tree))},
    )
    if tree.link.any():
        bare = _joined_on_axis(bare)
    fine = split_evenly(bare, section_counts(bare, _SECTION * scale, 400, asked=f"A scale of {scale:g}"))
    order = fine._topology.order
    parent = fine._topology.position[fine.parent[order]]
    return fine.attributes["source"][order], parent, fine._edges.take(order, axis=0)


def _joined_on_axis(tree: Tree) -> Tree:
    """Start each link at the nearest point of the wood beside it, whichever rule made it."""
    links = np.flatnonzero(tree.link)
    wood = ~tree.link & (tree.length > 0)
    onward = np.arange(len(tree))
    leaders = np.flatnonzero(main_children(tree, tree._topology.subtree_sum(tree.length) * wood) & wood)
    onward[tree.parent[leaders]] = leaders

    hosts = np.array([tree.parent[links], onward[tree.parent[links]]])
    along, back = tree._edges[hosts], tree.xyz[links] - tree.xyz[hosts]
    square = np.where(wood[hosts], tree.length[hosts] ** 2, np.inf)
    fractions = np.clip(1 + (back * along).sum(axis=2) / square, 0, 1)
    gaps = np.linalg.norm(back + (1 - fractions)[..., None] * along, axis=2)
    nearer = gaps.argmin(axis=0), np.arange(len(links))
    host, fraction = hosts[nearer], fractions[nearer]

    inside = np.flatnonzero((fraction > _AT_NODE) & (fraction < 1 - _AT_NODE))
    inside = inside[np.lexsort((fraction[inside], host[inside]))]
    joint = np.where(fraction > 0.5, host, tree.parent[host])
    joint[inside] = len(tree) + np.arange(len(inside))
    cut = split(tree, host[inside], fraction[inside])
    parent = cut.parent.copy()
    parent[links] = joint
    return cut._replace(parent=parent)


@compiled
def _path_to_farthest_tip(parent: Ints, length: Floats) -> Floats:
    farthest = np.zeros(len(parent))
    for node in range(len(parent) - 1, 0, -1):
        farthest[parent[node]] = max(farthest[parent[node]], farthest[node] + length[node])
    return farthest
