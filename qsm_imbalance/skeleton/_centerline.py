"""From bare center-line points to a rooted tree."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

from .._info import Info
from ..tree import Tree
from ._cloud import as_points
from ._radii import pipe_model


def looks_like_skeleton(points: Any) -> bool:
    xyz = np.unique(as_points(points), axis=0)
    if len(xyz) < 20:
        return True
    distance = KDTree(xyz).query(xyz, 17)[0]
    return bool(np.median(distance[:, 16] / distance[:, 4]) > 2.6)


def link_points(points: Any, radius: ArrayLike | None = None, *, root: ArrayLike | None = None) -> Tree:
    xyz, rows = np.unique(as_points(points), axis=0, return_index=True)
    start, b = Delaunay(xyz - xyz[0], qhull_options="QJ").vertex_neighbor_vertices
    a = np.repeat(np.arange(len(xyz)), np.diff(start))
    graph = minimum_spanning_tree(csr_array((np.linalg.norm(xyz[a] - xyz[b], axis=1), (a, b))))
    base = xyz[:, 2].argmin() if root is None else np.linalg.norm(xyz - root, axis=1).argmin()
    parent = np.maximum(breadth_first_order(graph, base, directed=False)[1], -1)
    info = Info(route="skeleton points")
    if radius is None:
        return pipe_model(Tree(xyz, parent, radius=1, info=info))
    return Tree(xyz, parent, radius=np.asarray(radius)[rows], info=info)
