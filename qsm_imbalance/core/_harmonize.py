"""A common form for the models of any tool, at a stated length scale."""

import math
from dataclasses import replace

import numpy as np

from .._axes import unit_axis
from .._errors import InputError, UsageError, require_positive
from .._info import LONG_LINKS
from .._jit import compiled
from .._topology import Topology
from .._types import INFERRED, Floats, Ints
from ..tree import Tree
from ._branches import main_children, source_ids
from ._indices import whole_tree_columns
from ._metrics import AsRead
from ._operations import renumbered, section_counts, split
from ._statistics import Loads

_SMOOTHING_WIDTH = 2.0  # in scales: this halves a wave that is ten scales long
_FORM = 1.5  # cross-section against distance to the tip: between a paraboloid (1) and a cone (2)
_SECTION = 1.0003  # in scales; not a round number, so that rounding never decides how a round length is cut
_AT_NODE = 1e-5  # of an edge
_PASSES = 3  # of an exponential kernel, which together are close to a Gaussian
_DOMINANCE = 4  # a child that carries twice its sister's length continues their parent 16 times as much


def harmonize(tree: Tree, scale: float) -> Tree:
    """The tree without the detail below `scale`, in which modelling tools differ most.

    Branches are joined on their parent's axis, smoothed, and cut back by `scale`. Cross-sections then follow
    from the path length to the farthest tip. The root and the total weight stay, and `score` still reports
    size and external imbalance from the model as read.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> round(qi.score(qi.harmonize(tree, 0.1))["A_w"], 2)
    0.22
    """
    require_positive("scale", scale)
    if tree.info.harmonize_scale is not None:
        raise UsageError(
            f"This tree is already harmonized at scale {tree.info.harmonize_scale:g}. Use the model as read."
        )
    if scale >= reach(tree):
        raise _too_coarse(tree, scale)
    source, parent, edges = _sections(tree, scale)
    edges = smoothed_edges(parent, edges, _SMOOTHING_WIDTH * scale)

    length = np.sqrt(np.einsum("ij,ij->i", edges, edges))
    beyond = _path_to_farthest_tip(parent, length) - scale
    if beyond[0] <= _AT_NODE * scale:
        raise _too_coarse(tree, scale)
    keep = beyond + length > 0
    outer = np.maximum(beyond, 0)
    kept_length = np.where(keep, length + np.minimum(beyond, 0), 0)
    edges *= (kept_length / np.where(length > 0, length, 1))[:, None]
    volume = np.maximum((outer + kept_length) ** (_FORM + 1) - outer ** (_FORM + 1), 0)[keep]

    labels = {name: v for name, v in tree.attributes.items() if name in ("branch", "branch_order", INFERRED)}
    warnings = tuple(text for text in tree.info.warnings if text != LONG_LINKS)  # the links are gone
    as_read = AsRead.of(tree, whole_tree_columns(tree, Loads.of(tree), unit_axis(tree.info.growth_axis)))
    parent = renumbered(parent, keep)
    return Tree(
        Topology(parent).path_sum(edges[keep]),
        parent,
        volume * (tree.volume.sum() / volume.sum()),
        density=None if tree._density is None else tree.weight.sum() / tree.volume.sum(),
        attributes={name: v[source[keep]] for name, v in ({"source_id": source_ids(tree)} | labels).items()},
        info=replace(tree.info, harmonize_scale=float(scale), as_read=as_read, warnings=warnings),
    )._shifted(tree.xyz[tree.root])


def reach(tree: Tree) -> float:
    """The distance from the root to the farthest node."""
    offsets = tree.xyz - tree.xyz[tree.root]
    return float(np.sqrt(np.einsum("ij,ij->i", offsets, offsets).max()))


def _too_coarse(tree: Tree, scale: float) -> InputError:
    return InputError(
        f"The scale {scale:g} leaves nothing of this tree, which reaches {reach(tree):.3g} from its root. "
        "Give a smaller scale, in the units of the tree's coordinates."
    )


def _sections(tree: Tree, scale: float) -> tuple[Ints, Ints, Floats]:
    """The tree joined and cut finely, parents first: each section's node in `tree`, parent and vector."""
    source = np.arange(len(tree))
    if tree.link.any():
        xyz = tree.xyz - tree.xyz[tree.root]
        tree = _joined_on_axis(Tree(xyz, tree.parent, radius=1, link=tree.link, attributes={"node": source}))
        source = tree.attributes["node"]
    order, position = tree._topology.order, tree._topology.position
    counts = section_counts(tree, _SECTION * scale, bytes_each=400, asked=f"A scale of {scale:g}")[order]
    last = np.cumsum(counts) - 1
    parent = np.arange(-1, last[-1])
    parent[last[:-1] + 1] = last[position[tree.parent[order[1:]]]]
    edges = np.repeat(tree._edges.take(order, axis=0) / counts[:, None], counts, axis=0)
    return np.repeat(source[order], counts), parent, edges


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


def smoothed_edges(parent: Ints, edges: Floats, width: float) -> Floats:
    """Each edge turned to the mean direction around it; `width` is the kernel's standard deviation.

    Directions that cancel shorten an edge, so a zigzag loses its excess length. Parents must come first.
    """
    count, edges = len(parent), edges.copy()
    # Made once: for a large tree, fresh memory costs more than the arithmetic.
    ones, evidence = np.ones((count, 1)), np.empty((3, count, 1))
    trusted, means = np.empty((count, 4)), np.empty((3, count, 4))
    for _ in range(_PASSES):
        length = np.sqrt(np.einsum("ij,ij->i", edges, edges))
        share = _continuation(parent, length)
        # A branch's first and last cylinders are the least certain: how it is joined, and where it ends.
        trust = np.multiply(*_one_way_means(parent, length, share, ones, width, evidence))
        trusted[:, 3:] = trust
        np.multiply(edges, trust / np.where(length > 0, length, 1)[:, None], out=trusted[:, :3])
        sums, outward = _one_way_means(parent, length, share, trusted, width / math.sqrt(2 * _PASSES), means)
        sums += outward
        np.multiply(sums[:, :3], (length / np.where(sums[:, 3] > 0, sums[:, 3], 1))[:, None], out=edges)
    return edges


def _continuation(parent: Ints, length: Floats) -> Floats:
    """How far each edge continues its parent. Picking one child would let rounding decide an even fork."""
    claim = _carried(parent, length / (length.sum() or 1)) ** _DOMINANCE + 1e-300
    share: Floats = claim / np.bincount(parent + 1, claim)[parent + 1]
    return share


@compiled
def _carried(parent: Ints, length: Floats) -> Floats:
    """Adds each edge's descendants to its length, in place."""
    for node in range(len(parent) - 1, 0, -1):
        length[parent[node]] += length[node]
    return length


def _one_way_means(
    parent: Ints, length: Floats, share: Floats, values: Floats, decay: float, space: Floats
) -> tuple[Floats, Floats]:
    """For each edge, `values` averaged towards the root and towards the tips, fading over `decay`."""
    span = np.maximum(length / decay, 1e-100)
    lost = -np.expm1(-span)
    space.fill(0)
    _sweep(parent, share, lost, lost / span, values, *space)
    return space[0], space[1]


@compiled
def _sweep(
    parent: Ints,
    share: Floats,
    lost: Floats,
    kept: Floats,
    values: Floats,
    inward: Floats,
    outward: Floats,
    at_node: Floats,
) -> None:
    """Of the mean that enters an edge, `lost` is gone at its other end, and `kept` is left on average."""
    for node in range(len(parent) - 1, 0, -1):
        for k in range(values.shape[1]):
            own, arriving = values[node, k], at_node[node, k]
            outward[node, k] = own + kept[node] * (arriving - own)
            if parent[node] > 0:
                at_node[parent[node], k] += share[node] * (arriving + lost[node] * (own - arriving))
    for node in range(1, len(parent)):
        for k in range(values.shape[1]):
            own, arriving = values[node, k], share[node] * at_node[parent[node], k]
            inward[node, k] = own + kept[node] * (arriving - own)
            at_node[node, k] = arriving + lost[node] * (own - arriving)
