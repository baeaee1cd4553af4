"""Skeletons and clouds that are in memory."""

from functools import partial
from typing import Any

import numpy as np

from ..._clouds._objects import is_from, object_cloud
from ..._info import Info
from .._options import ReadOptions
from .._reader import Model
from ._graph import Graph, tree_from_graph
from ._lookalikes import refuse_model_matrix
from ._points import cloud_models


def object_models(obj: Any, options: ReadOptions) -> list[Model] | None:
    if is_from(obj, "open3d", "LineSet"):
        lines = obj.to_legacy() if hasattr(obj, "to_legacy") else obj
        graph = Graph(xyz=np.array(lines.points), edges=np.array(lines.lines, dtype=np.float64))
        return [Model(partial(tree_from_graph, graph, options, Info(format="open3d")))]
    cloud = object_cloud(obj)
    if isinstance(obj, np.ndarray) and obj.ndim == 2 and options.points == "auto":
        refuse_model_matrix(np.asarray(obj))
    return None if cloud is None else cloud_models(cloud, options, None)
