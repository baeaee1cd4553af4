"""The final radii: measured where the scan shows round wood, and tapered from there where it does not."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InputError
from .._jit import compiled
from .._types import Floats, Ints
from ..tree import Tree
from ._cloud import Cloud, as_points, center_and_size, finite, sample, thin_evenly
from ._nearest import nearest_edges
from ._radii import carried_length, pipe_model
from ._strands import between, dot, norm, sums, unit


def measured_on_scan(tree: Tree, points: Any) -> Tree:
    xyz = finite(as_points(points))
    tree = tree._replace(
        weight=None, radius=1e-6, info=replace(tree.info, has_volume=True, weighting="volume")
    )
    node, _, distance = nearest_edges(tree, xyz)
    radius = sums(node, distance, len(tree)) / np.maximum(np.bincount(node, minlength=len(tree)), 1)
    return with_fit(tree._replace(weight=None, radius=radius), xyz)


def with_fit(tree: Tree, xyz: Floats) -> Tree:
    distance = nearest_edges(tree, sample(xyz, 1_000_000))[2]
    info = replace(
        tree.info, fit_mean_distance=float(distance.mean()), fit_explained=float((distance < 0.02).mean())
    )
    return tree._with_info(info)
