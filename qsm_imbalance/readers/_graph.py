"""From vertices and undirected edges to a tree."""

from dataclasses import dataclass, replace

import numpy as np

from .._axes import unit_axis
from .._errors import InputError, NotATreeError, UsageError, listing
from .._graphs import distinct, nearest_others, parents, pieces, spanning
from .._info import Info
from .._types import Floats, Ints
from .._vectors import cone_radius
from ..tree import Tree
from ._checks import coarse_coordinates
from ._forest import Forest, Places
from ._reader import ModelOptions
from ._rooting import find_base

# A chain usually starts at its fork, so its other end must be this much nearer to be taken for the base.
_TIP_PENALTY = 4


@dataclass(frozen=True, kw_only=True)
class Graph:
    xyz: Floats
    edges: Floats
    """Pairs of rows of `xyz`, as the file has them: not yet known to be whole, or in range."""
    radius: Floats | None = None
    """At each vertex, so that edges are cones."""
    edge_radius: Floats | None = None
    root: int | None = None
    first_number: int = 0
    """What the file calls its first vertex."""


def stated_root(comments: list[str]) -> int | None:
    """The root's row, in a skeleton that this package wrote."""
    return 0 if any("the first node is the root" in comment for comment in comments) else None


def tree_from_graph(graph: Graph, options: ModelOptions, info: Info) -> Tree:
    edges, radius, info = _checked(graph, replace(info, route="skeleton"))
    used, edges = _renumbered(edges)
    info = info.repaired("vertices without edges dropped", len(graph.xyz) - len(used))
    rows, info = _without_cycles(graph.xyz[used], edges, radius, info)
    stand_in = welded(graph.xyz[used], None if graph.radius is None else graph.radius[used], edges[rows])
    kept, edges = _renumbered(stand_in[edges[rows]])
    info = info.repaired("pieces joined at shared vertices", len(used) - len(kept))
    places = Places("node", used[kept] + graph.first_number)
    xyz, radius = graph.xyz[used[kept]], None if radius is None else radius[rows]
    joined = np.concatenate([edges, links(xyz, edges)])
    if options.root is not None:
        root = root_nearest(xyz, options)
    elif graph.root == used[0]:
        root = 0
    else:
        thickness = None if radius is None else np.append(radius, np.zeros(len(joined) - len(edges)))
        up = unit_axis(options.growth_axis or "z")
        root, doubts = find_base(options.placed(xyz - xyz[0]), joined, thickness, up)
        info = info.warned(*doubts)
    return _assembled(xyz, edges, radius, parents(joined, len(xyz), root), places, options, info)


def _checked(graph: Graph, info: Info) -> tuple[Ints, Floats | None, Info]:
    """The distinct edges, and their radii if the file has any."""
    count = len(graph.xyz)
    valid = (graph.edges >= 0) & (graph.edges < count) & (graph.edges == np.floor(graph.edges))
    if not valid.all():
        wrong = [f"{value + graph.first_number:g}" for value in np.unique(graph.edges[~valid])]
        raise InputError(
            f"its edges name vertex {listing(wrong)}, but its {count:,} vertices count from "
            f"{graph.first_number}. Correct the edges, or export the file again."
        )
    rows = distinct(graph.edges.astype(np.int64), count)
    if not len(rows):
        raise InputError("it has no edge between two vertices. Export the skeleton with its edges.")
    info = info.repaired("repeated or looping edges dropped", len(graph.edges) - len(rows))
    edges = graph.edges[rows].astype(np.int64)
    used = np.unique(edges)
    places = Places("node", used + graph.first_number)
    places.require_finite("position", graph.xyz[used])
    if graph.edge_radius is not None and graph.edge_radius[rows].any():
        Places("edge", rows).require_finite("radius", graph.edge_radius[rows], negative=False)
        return edges, graph.edge_radius[rows], info
    if graph.radius is not None and graph.radius[used].any():
        places.require_finite("radius", graph.radius[used], negative=False)
        return edges, cone_radius(*graph.radius[edges].T), info
    return edges, None, info.repaired("radii ignored, being all 0", graph.radius is not None)


def _renumbered(edges: Ints) -> tuple[Ints, Ints]:
    used, inverse = np.unique(edges, return_inverse=True)
    return used, inverse.reshape(-1, 2)


def _without_cycles(xyz: Floats, edges: Ints, radius: Floats | None, info: Info) -> tuple[Ints, Info]:
    """The rows that are left once each cycle has lost its thinnest edge, or else its longest."""
    length = np.linalg.norm(xyz[edges[:, 0]] - xyz[edges[:, 1]], axis=1)
    cost = length if radius is None else np.lexsort((length, -radius)).argsort().astype(np.float64)
    rows = spanning(edges, len(xyz), cost)
    cycles = len(edges) - len(rows)
    if cycles > max(len(rows) / 3, 4):
        raise NotATreeError(
            f"its {len(edges):,} edges form {cycles:,} cycles, so this is a mesh's wireframe or a graph of "
            "neighbors, not a skeleton. Use the skeleton or scan that it was made from."
        )
    if length[rows].sum() < 0.95 * length.sum():
        info = info.warned(
            f"Breaking cycles removed {100 - 100 * length[rows].sum() / length.sum():.2g}% of the length. "
            "Check that the skeleton is that of a tree."
        )
    return rows, info.repaired("cycles broken", cycles)


def _assembled(
    xyz: Floats,
    edges: Ints,
    radius: Floats | None,
    parent: Ints,
    places: Places,
    options: ModelOptions,
    info: Info,
) -> Tree:
    """`parent` leads along the `edges`, and along links between their pieces."""
    child = np.where(parent[edges[:, 1]] == edges[:, 0], edges[:, 1], edges[:, 0])
    wood_parent, radii, length = np.full(len(xyz), -1), np.zeros(len(xyz)), np.zeros(len(xyz))
    wood_parent[child], radii[child] = parent[child], 1.0 if radius is None else radius
    length[child] = np.linalg.norm(xyz[child] - xyz[parent[child]], axis=1)
    if radius is None:
        info = replace(info, has_volume=False, weighting="")
    info = (
        info.repaired("zero-length edges", int((length[child] == 0).sum()))
        .repaired("zero radii without weight", int(((length > 0) & (radii == 0)).sum()))
        .warned(*coarse_coordinates(xyz, length[child]))
    )
    tree = Forest(
        xyz=xyz,
        parent=wood_parent,
        radius=radii,
        volume=np.pi * radii**2 * length,
        link=np.zeros(len(xyz), dtype=bool),
        attributes={"source_id": places.numbers},
        places=places,
        may_be_root=parent < 0,
    ).joined(options.detached, info)
    # A forest hangs every piece on the main one, but a skeleton's loose twigs belong on its loose branches.
    return tree._replace(parent=parent) if tree.link.any() else tree


def root_nearest(xyz: Floats, options: ModelOptions) -> int:
    """The node nearest to `options.root`, which is in the input's coordinates like `xyz`."""
    try:
        position = np.asarray(options.root, dtype=np.float64).reshape(3)
    except (TypeError, ValueError):
        raise UsageError(f"The root must be a position, x, y and z; not {options.root!r}.") from None
    distance = np.linalg.norm(xyz - position, axis=1)
    if not distance.min() <= np.ptp(xyz, axis=0).max():
        lowest = ",".join(f"{value:.10g}" for value in xyz[xyz[:, 2].argmin()])
        raise InputError(
            f"the given root lies {distance.min():,.4g} from the nearest point, far outside the tree. "
            f"Give it in the file's own coordinates; the lowest point is at {lowest}."
        )
    return int(distance.argmin())


def welded(xyz: Floats, radius: Floats | None, edges: Ints) -> Ints:
    """For each node, the one that stands for it: an earlier one at the same place, if that joins two pieces.

    Nodes that merely coincide within what is connected already stay apart, since joining them makes cycles.
    """
    piece, nodes = pieces(edges, len(xyz)), np.arange(len(xyz))
    if not piece.any():
        return nodes
    places = [xyz] if radius is None else [np.column_stack([xyz, radius]), xyz]
    pairs = np.concatenate([np.column_stack([nodes, _first_equal(rows)]) for rows in places])
    # AdTree starts each branch with a copy of its fork, radius included. Those come first.
    is_start = np.zeros(len(xyz), dtype=bool)
    is_start[np.unique(piece, return_index=True)[1]] = True
    pairs = pairs[spanning(piece[pairs], int(piece.max()) + 1, 1.0 * ~is_start[pairs[:, 0]])]
    group = pieces(pairs, len(xyz))
    return np.unique(group, return_index=True)[1][group]


def _first_equal(rows: Floats) -> Ints:
    _, first, group = np.unique(rows + 0.0, axis=0, return_index=True, return_inverse=True)
    return first[group.ravel()]


def links(xyz: Floats, edges: Ints) -> Ints:
    """The shortest links that join all pieces, each from a piece's end to the nearest node of another."""
    piece = pieces(edges, len(xyz))
    if not piece.any():
        return np.zeros((0, 2), dtype=np.int64)
    from scipy.spatial import KDTree

    ends = np.flatnonzero(np.bincount(edges.ravel(), minlength=len(xyz)) <= 1)
    found = [np.column_stack(batch[:2]) for batch in nearest_others(xyz, piece, ends)]
    largest = np.flatnonzero(piece == np.bincount(piece).argmax())
    found.append(np.column_stack([ends, largest[KDTree(xyz[largest]).query(xyz[ends])[1]]]))
    pairs = np.concatenate(found)
    cost = np.linalg.norm(xyz[pairs[:, 0]] - xyz[pairs[:, 1]], axis=1)
    if (edges[:, 1] == edges[:, 0] + 1).all():
        cost[np.isin(pairs[:, 0], edges[:, 1])] *= _TIP_PENALTY
    return pairs[spanning(piece[pairs], int(piece.max()) + 1, cost)]
