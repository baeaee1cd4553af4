"""Skeleton graphs and point clouds. What reads them is imported on use, so that other formats start fast."""

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any

from ..._clouds._signs import is_las, is_pcd, is_ply, is_text_cloud
from ..._types import Floats, StrPath
from ...tree import Tree
from .._options import ReadOptions
from .._reader import Model, Reader
from .._source import Source

_OBJ_VERTEX = re.compile(r"\s*v(\s+[-+.,\d]\S*){3}")


def _is_obj(source: Source) -> bool:
    return any(map(_OBJ_VERTEX.match, source._first_lines))


def _on_use(module: str, function: str) -> Callable[[Source, ReadOptions], list[Model]]:
    def read(source: Source, options: ReadOptions) -> list[Model]:
        return list(getattr(import_module(module, __name__), function)(source, options))

    return read


READERS = (
    Reader("ply", "PLY skeletons with edges, and PLY point clouds", is_ply, _on_use("._ply", "read_ply")),
    Reader("obj", "OBJ polylines", _is_obj, _on_use("._obj", "read_obj")),
    Reader("las", "LAS and LAZ scans", is_las, _on_use("._points", "read_cloud")),
    Reader("pcd", "PCD point clouds, through Open3D", is_pcd, _on_use("._points", "read_cloud")),
    Reader(
        "xyz", "points as text: XYZ, TXT, ASC, CSV, PTS", is_text_cloud, _on_use("._points", "read_cloud")
    ),
)


def read_object(obj: Any, options: ReadOptions) -> list[Model] | None:
    """The trees in a NumPy array, a laspy LasData or an Open3D PointCloud or LineSet; else None."""
    from ._objects import object_models

    return object_models(obj, options)


def with_radii_from_scan(tree: Tree, options: ReadOptions) -> Tree:
    """The tree, already in meters with z up, with radii measured in `options.scan`."""
    from ._points import fitted_to_scan

    return fitted_to_scan(tree, options)


def read_points(path: StrPath, options: ReadOptions) -> Floats:
    """The points of a cloud that pass `options.where`, in meters with z up."""
    from ._points import placed_points

    return placed_points(path, options)
