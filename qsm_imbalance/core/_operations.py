"""New trees from old: subtrees, subdivision, and the bare topology."""

from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from .._errors import InputError, UsageError, require_positive
from .._options import Options, option
from .._types import Floats, Ints, Mask
from .._vectors import sections
from ..tree import Tree
from ._twigs import correct_twigs

_MOST_BYTES = 4e9


def subtree(tree: Tree, node: int) -> Tree:
    """All that lies beyond a node, rooted there. Nodes keep their order.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> crown = qi.subtree(tree, 20)
    """
    if not (isinstance(node, Integral) and 0 <= node < len(tree)):
        raise UsageError(f"There is no node {node}: this tree's are numbered 0 to {len(tree) - 1}.")
    if not tree._topology.child_count[node]:
        raise UsageError(f"Node {node} is a tip, so nothing lies beyond it. Choose its parent.")
    inside = tree._topology.nearest_marked(np.arange(len(tree)) == node) == node
    rows = np.flatnonzero(inside)
    return tree._replace(rows, parent=renumbered(tree.parent, inside), info=replace(tree.info, as_read={}))


def subdivide(tree: Tree, max_length: float) -> Tree:
    """Split edges into equal parts no longer than `max_length`. New nodes follow the old ones.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> round(qi.score(qi.subdivide(tree, 0.05))["A_w"], 2)
    0.27
    """
    counts = section_counts(tree, max_length, bytes_each=250)
    edge, step = sections(counts - 1)
    return split(tree, edge, (step + 1) / counts[edge])


def split(tree: Tree, edge: Ints, fraction: Floats) -> Tree:
    """Add a node at each `fraction` of the way out along an `edge`. Both must be sorted, by edge first."""
    added = len(tree) + np.arange(len(edge))
    first, last = np.diff(edge, prepend=-1) > 0, np.diff(edge, append=len(tree)) > 0
    parent = np.concatenate([tree.parent, np.where(first, tree.parent[edge], added - 1)])
    parent[edge[last]] = added[last]
    part = np.concatenate([np.ones(len(tree)), np.where(first, fraction, np.diff(fraction, prepend=0))])
    part[edge[last]] -= fraction[last]
    rows = np.concatenate([np.arange(len(tree)), edge])
    xyz = np.concatenate([tree.xyz, tree.xyz[edge] - tree._edges[edge] * (1 - fraction)[:, None]])
    return tree._replace(rows, xyz=xyz, parent=parent, weight=tree.volume[rows] * part)


def topology(tree: Tree) -> Tree:
    """The tree without pass-through nodes: one straight edge with the summed weight for each run of wood.

    Its attribute `path_length` holds each run's length along the wood. Its scores differ from the tree's.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> forks_and_tips = qi.topology(tree)
    """
    keep, top = forks_and_tips(tree)

    def along_runs(values: Floats) -> Floats:
        return np.bincount(top, values, len(tree))[top[keep]].astype(np.float64)

    volume = along_runs(tree.volume)
    density = None if tree._density is None else along_runs(tree.weight) / np.where(volume > 0, volume, 1)
    attributes = {name: values[keep] for name, values in tree.attributes.items()}
    return Tree(
        tree.xyz[keep],
        renumbered(tree.parent[top], keep),
        volume,
        density=density,
        link=along_runs(np.where(tree.link, 0.0, 1.0)) == 0,
        count_links=tree.count_links,
        attributes=attributes | {"path_length": along_runs(tree.length)},
        info=replace(tree.info, as_read={}),
    )


def forks_and_tips(tree: Tree) -> tuple[Mask, Ints]:
    """The root, forks and tips; and for each edge, the first edge of its unbranched run."""
    keep = (tree._topology.child_count != 1) | (tree.parent < 0)
    return keep, tree._topology.nearest_marked(keep[tree.parent])


def section_counts(tree: Tree, max_length: float, *, bytes_each: int, asked: str = "") -> Ints:
    """How many equal sections each edge needs. Refuses a length that would exhaust the memory."""
    require_positive("section length", max_length)
    with np.errstate(over="ignore"):
        counts = np.maximum(np.ceil(tree.length / max_length), 1)
        total = float(counts.sum())
    if total > max(_MOST_BYTES / bytes_each, 2 * len(tree)):
        raise UsageError(
            f"{asked or f'A section length of {max_length:g}'} cuts this tree, {tree.length.sum():,.4g} long "
            f"in all, into {total:.3g} sections, which need about {total * bytes_each / 1e9:,.3g} GB; the "
            f"limit is {_MOST_BYTES / 1e9:g} GB. Give it in the units of the tree's coordinates."
        )
    return counts.astype(np.int64)


def renumbered(parent: Ints, keep: Mask) -> Ints:
    """The parents of the kept nodes, counted among those."""
    number = np.append(np.where(keep, np.cumsum(keep) - 1, -1), -1)
    kept: Ints = number[parent[keep]]
    return kept


@dataclass(frozen=True, kw_only=True)
class PruneOptions(Options):
    min_diameter: float | None = option(
        None,
        "Leave out the wood that is thinner than this, in meters.",
        metavar="METERS",
        positive="diameter",
    )
    twig_diameter: str | float | None = option(
        None,
        "Correct thin wood toward twigs this thick, in meters; or name a joined column that holds that.",
        metavar="METERS",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.twig_column is None and self.twig_diameter is not None:
            require_positive("twig diameter", float(self.twig_diameter))
        if self.twig_column and self.min_diameter:
            raise UsageError("Twigs cannot be both pruned and corrected by a column. Use the step `prune`.")

    @property
    def twig_column(self) -> str | None:
        try:
            float(self.twig_diameter or 0)
        except ValueError:
            return str(self.twig_diameter)
        return None

    def sized(self, tree: Tree) -> Tree:
        """The tree with its twigs corrected and then pruned, as far as either is asked for."""
        if self.twig_column:
            raise UsageError(f"The twig diameter '{self.twig_column}' is no number. In Python, give meters.")
        if self.twig_diameter is not None:
            tree = correct_twigs(tree, float(self.twig_diameter))
        return tree if self.min_diameter is None else prune(tree, self.min_diameter)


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
