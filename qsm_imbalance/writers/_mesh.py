"""Meshes of trees, colored by a statistic: in a file, for trimesh, or in Open3D's window."""

import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, OutputError, QsmWarning, UsageError
from .._files._outputs import refuse_inputs, whole_file
from .._open3d import load_open3d
from .._types import Floats, StrPath
from ..tree import Tree
from ._bin_trees import write_mesh_bin
from ._mesh_formats import as_arrays, as_trimesh, obj_companions, write_glb, write_mesh_ply, write_obj
from ._mesh_parts import MeshOptions, Part, mesh_parts
from ._scene import ColorOptions, camera, lean_view

if TYPE_CHECKING:
    from trimesh import Trimesh


__all__ = ["MeshOptions", "to_trimesh", "view", "write_mesh"]
_WRITERS = {".ply": write_mesh_ply, ".obj": write_obj, ".glb": write_glb, ".bin": write_mesh_bin}
_INSTEAD = "To see the tree in a browser instead, run: qsm-imbalance report PATH -o report.html"
_SCAN_COLOR = (0.62, 0.58, 0.52)


def write_mesh(trees: Tree | Iterable[Tree], path: StrPath, **options: Any) -> list[Path]:
    """Write one mesh of a tree, or of many on one color scale, in the input's coordinates.

    Args:
        path: ends in .bin (for CloudCompare), .ply, .obj or .glb. All but GLB hold one tree in memory
            at a time.
        options: `statistic`, `ramp`, `range`, `resolution`, `colors_only`, `balanced`, `shift`,
            `shift_scale` and `y_up`.

    Returns:
        The files written: `path`, and for an OBJ also its material and its ramp's image.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> files = qi.write_mesh(tree, "crooked.bin", statistic="mu")
    """
    chosen, target = MeshOptions.of(**options), Path(path)
    suffix = target.suffix.lower()
    if suffix not in _WRITERS:
        raise UsageError(f"{target}: the name of a mesh must end in .bin, .ply, .obj or .glb.")
    chosen.check_output(target)
    companions = obj_companions(target, chosen) if suffix == ".obj" else {}
    files = [target, *companions]

    def parts() -> Iterator[Part]:
        number = 0
        for number, tree in enumerate([trees] if isinstance(trees, Tree) else trees, 1):
            for file in files:
                refuse_inputs(file, [tree.info.source])
            yield from mesh_parts(tree, chosen, None if isinstance(trees, Tree) else number)
        if not number:
            raise UsageError(f"{target}: there is no tree to make a mesh of.")

    with whole_file(target) as partial:
        _WRITERS[suffix](partial, parts(), target.stem, chosen)
        for file, content in companions.items():
            with whole_file(file) as companion:
                companion.write_bytes(content)
    return files


def to_trimesh(tree: Tree, **options: Any) -> "Trimesh":
    """The tree's mesh with vertex colors, and the PLY's scalar fields as `vertex_attributes`.

    It takes the options of `write_mesh`.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> mesh = qi.to_trimesh(tree, resolution=8)
    """
    return as_trimesh(list(mesh_parts(tree, MeshOptions.of(**options))), np.zeros(3))


def view(tree: Tree, scan: ArrayLike | None = None, **options: Any) -> None:
    """Show the tree in a window, and return when that is closed. Needs the extra `open3d`.

    Args:
        scan: (n, 3) points to show around the tree, in the same coordinates.
        options: `statistic`, `ramp` and `range`, as for meshes.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> qi.view(tree)  # doctest: +SKIP
    """
    colors = ColorOptions.of(**options)
    # The graphics card works in single precision, in which map coordinates would jitter.
    origin = tree.xyz[tree.root]
    scan_points = None if scan is None else _scan_points(scan, tree) - origin
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise OutputError(f"There is no display to open a window on. {_INSTEAD}")
    try:
        open3d = load_open3d("Viewing a tree")
    except UsageError as error:
        raise UsageError(f"{error.text}\n{_INSTEAD}") from None

    vectors = open3d.utility.Vector3dVector
    points, normals, faces, shades = as_arrays(list(mesh_parts(tree, MeshOptions(**options))), origin)
    mesh = open3d.geometry.TriangleMesh(
        vectors(points), open3d.utility.Vector3iVector(faces.astype(np.int32))
    )
    mesh.vertex_normals, mesh.vertex_colors = vectors(normals), vectors(shades / 255)
    mesh.compute_triangle_normals()  # Open3D lights a mesh only if it has both kinds

    window = open3d.visualization.Visualizer()
    with open3d.utility.VerbosityContextManager(open3d.utility.VerbosityLevel.Error):
        if not window.create_window(f"{tree.info.tree_id}: {colors.legend}", 1000, 900):
            raise OutputError(f"Open3D cannot open a window with OpenGL on this display. {_INSTEAD}")
    try:
        window.add_geometry(mesh)
        if scan_points is not None:
            cloud = open3d.geometry.PointCloud(vectors(scan_points)).paint_uniform_color(_SCAN_COLOR)
            window.add_geometry(cloud, reset_bounding_box=False)
        look = window.get_render_option()
        look.point_size = 1.5
        look.mesh_shade_option = open3d.visualization.MeshShadeOption.Color  # its name for smooth shading
        _, up, towards_viewer = camera(tree, lean_view(tree))
        control = window.get_view_control()
        control.set_front(towards_viewer)
        control.set_up(up)
        control.set_zoom(0.65)
        window.run()
    finally:
        window.destroy_window()


def _scan_points(scan: ArrayLike, tree: Tree) -> Floats:
    try:
        points = np.asarray(scan, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("The scan must be an array of points, with shape (n, 3).") from None
    if points.ndim != 2 or points.shape[1] != 3:
        raise InputError(f"The scan must be an array of points, with shape (n, 3), not {points.shape}.")
    finite: Floats = points[np.isfinite(points).all(axis=1)]
    margin = np.ptp(tree.xyz, axis=0).max()
    if (
        not ((finite > tree.xyz.min(axis=0) - margin) & (finite < tree.xyz.max(axis=0) + margin))
        .all(axis=1)
        .any()
    ):
        message = "No point of the scan is near the tree. Check that both are in the same coordinates."
        warnings.warn(message, QsmWarning, stacklevel=3)
    return finite
