"""Tubes as PLY, OBJ and GLB, each in the form that CloudCompare or a viewer really shows."""

import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._axes import upright_turn
from .._errors import OutputError
from .._files._ply_writing import SIGNATURE, PlyWriter, one_line
from .._types import Floats
from ._mesh_parts import MeshOptions, Part
from ._scene import LEVELS, ColorOptions, paled, ramp_colors, ramp_levels

if TYPE_CHECKING:
    from trimesh import Trimesh


def write_mesh_ply(path: Path, parts: Iterable[Part], _stem: str, options: MeshOptions) -> None:
    written = 0
    with PlyWriter(path) as ply:
        ply.comments.append(options.legend)
        for part in parts:
            if part.is_first:
                ply.comments.append(f'tree {part.labels.get("tree", 1)} is "{part.name}"{part.treatment}')
            if written + part.vertex_count >= 2**31:
                raise OutputError("The mesh has too many vertices for PLY. Lower the resolution.")
            _add_vertices(ply, part)
            for faces in part.tubes.faces(part.sides):
                ply.add(
                    "face", (faces + written).astype("<i4", "C").view([("vertex_indices", "<i4", 3)])[:, 0]
                )
            written += part.vertex_count


def _add_vertices(ply: PlyWriter, part: Part) -> None:
    columns = dict(zip(("red", "green", "blue"), part.rgb.T, strict=True))
    columns |= {f"scalar_{name}": values for name, values in part.fields().items()}
    shared = np.rec.fromarrays(list(columns.values()), names=list(columns))  # type: ignore[call-overload]
    layout = [*((axis, "f8") for axis in "xyz"), *shared.dtype.descr, *((f"n{axis}", "f4") for axis in "xyz")]
    # Filled as three runs of bytes, which is several times faster than field by field.
    runs = np.dtype([("point", "f8", 3), ("shared", f"V{shared.itemsize}"), ("normal", "f4", 3)])
    for rings, points, normals in part.tubes.vertices(part.sides):
        rows = np.empty(points.shape[:2], dtype=runs)
        rows["point"], rows["normal"] = points + part.origin, normals
        rows["shared"] = np.asarray(shared[rings]).view(runs["shared"])[:, None]
        ply.add("vertex", rows.ravel().view(layout))


def obj_companions(path: Path, colors: ColorOptions) -> dict[Path, bytes]:
    """The material and its image of the ramp, full and pale. CloudCompare ignores a vertex's color."""
    from PIL import Image

    image, picture = io.BytesIO(), path.with_name(f"{path.stem}.ramp.png")
    ramp = ramp_colors(colors.ramp)
    Image.fromarray(np.stack([ramp] * 6 + [paled(ramp)] * 2)).save(image, "PNG")
    material = f"# {SIGNATURE}\nnewmtl ramp\nKa 1 1 1\nKd 1 1 1\nKs 0 0 0\nillum 1\nmap_Kd {picture.name}\n"
    return {path.with_suffix(".mtl"): material.encode(errors="surrogateescape"), picture: image.getvalue()}


def write_obj(path: Path, parts: Iterable[Part], stem: str, options: MeshOptions) -> None:
    written = 0
    with path.open("w", encoding="utf-8", errors="surrogateescape", newline="\n") as file:
        file.write(f"# {SIGNATURE}\n# {options.legend}\nmtllib {stem}.mtl\n")
        for row in (0.5, 0.125):
            _write_lines(file, f"vt %.9f {row}\n", (np.arange(LEVELS) + 0.5) / LEVELS)
        for part in parts:
            extent = np.ptp(part.tubes.center, axis=0).max()
            decimals = int(np.clip(6 - np.floor(np.log10(extent)), 6, 15))
            for _, points, normals in part.tubes.vertices(part.sides):
                _write_lines(file, f"v{f' %.{decimals}f' * 3}\n", (points + part.origin).reshape(-1, 3))
                _write_lines(file, "vn %.3f %.3f %.3f\n", normals.reshape(-1, 3))
            file.write(f'# "{one_line(part.name)}"{part.treatment}\n')
            file.write(f"g {one_line(part.name).replace(' ', '_')}\nusemtl ramp\n")
            texel = ramp_levels(part.shown, part.colors).astype(np.int64) + 1 + LEVELS * part.is_inferred
            for faces in part.tubes.faces(part.sides):
                vertex = faces + written + 1
                corners = np.stack([vertex, texel[faces // part.sides], vertex], axis=2)
                _write_lines(file, "f %d/%d/%d %d/%d/%d %d/%d/%d\n", corners)
            written += part.vertex_count


def _write_lines(file: IO[str], line: str, rows: NDArray[Any]) -> None:
    file.write(line * len(rows) % tuple(rows.ravel().tolist()))


def write_glb(path: Path, parts: Iterable[Part], _stem: str, options: MeshOptions) -> None:
    """GLB's vertices are single precision, so each tree is kept about its root and placed by its node."""
    import trimesh

    scene = trimesh.Scene(metadata={"comment": f"{SIGNATURE}; {options.legend}"})
    turn = np.eye(4)
    turn[:3, :3] = upright_turn("y" if options.y_up else "z").T
    for part in parts:
        mesh = as_trimesh([part], part.origin)
        mesh.vertex_attributes.clear()
        name = trimesh.util.unique_name(part.name, {*scene.geometry, str(scene.graph.base_frame)})
        placement = np.eye(4)
        placement[:3, 3] = part.origin
        scene.add_geometry(mesh, node_name=name, geom_name=name, transform=turn @ placement)
    path.write_bytes(trimesh.exchange.gltf.export_glb(scene, include_normals=True))  # type: ignore[no-untyped-call]


def as_trimesh(parts: Sequence[Part], origin: Floats) -> "Trimesh":
    from trimesh import Trimesh

    points, normals, faces, colors = as_arrays(parts, origin)
    fields = [part.fields() for part in parts]
    attributes: dict[str, Any] = {
        name: np.concatenate([of[name] for of in fields]).repeat(parts[0].sides) for name in fields[0]
    }
    return Trimesh(
        points,
        faces,
        vertex_normals=normals,
        vertex_colors=colors,
        vertex_attributes=attributes,
        process=False,
    )


def as_arrays(parts: Sequence[Part], origin: Floats) -> tuple[NDArray[Any], ...]:
    """Points (relative to `origin`), normals, triangles and colors of all the parts together."""
    points, normals, faces, colors = [], [], list[NDArray[Any]](), []
    written = 0
    for part in parts:
        for _, ring_points, ring_normals in part.tubes.vertices(part.sides):
            points.append(ring_points.reshape(-1, 3) + (part.origin - origin))
            normals.append(ring_normals.reshape(-1, 3))
        faces.extend(block + written for block in part.tubes.faces(part.sides))
        colors.append(part.rgb.repeat(part.sides, axis=0))
        written += part.vertex_count
    return tuple(np.concatenate(blocks) for blocks in (points, normals, faces, colors))
