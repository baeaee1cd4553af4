"""Meshes of trees, colored by a statistic."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import UsageError
from .._options import option
from .._types import StrPath
from ..tree import Tree
from ._colors import ColorOptions
from ._files import refuse_inputs, whole_file
from ._mesh_formats import Part, as_trimesh, obj_companions, write_glb, write_mesh_ply, write_obj
from ._tubes import Tubes, drawn_radius

if TYPE_CHECKING:
    from trimesh import Trimesh

_WRITERS = {".ply": write_mesh_ply, ".obj": write_obj, ".glb": write_glb}


@dataclass(frozen=True, kw_only=True)
class MeshOptions(ColorOptions):
    resolution: int = option(12, "Sides around each tube. More also makes the color finer along it.")
    colors_only: bool = option(
        False, "Leave the scalar fields out of a PLY, so that CloudCompare shows our colors at once."
    )
    balanced: bool = option(False, "Put the balanced version of each tree beside it, towards +x.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.resolution, Integral) or not 3 <= self.resolution <= 128:
            raise UsageError(f"The resolution must be a whole number from 3 to 128, not {self.resolution!r}.")


def write_mesh(trees: Tree | Iterable[Tree], path: StrPath, **options: Any) -> list[Path]:
    """Write one mesh of a tree, or of many on one color scale, in the input's coordinates.

    Args:
        path: ends in .ply, .obj or .glb. PLY and OBJ hold one tree in memory at a time.
        options: `statistic`, `ramp`, `range`, `resolution`, `colors_only` and `balanced`.

    Returns:
        The files written: `path`, and for an OBJ also its material and its ramp's image.
    """
    chosen, target = MeshOptions.of(**options), Path(path)
    suffix = target.suffix.lower()
    if suffix not in _WRITERS:
        raise UsageError(f"{target}: the name of a mesh must end in .ply, .obj or .glb.")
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
        _WRITERS[suffix](partial, parts(), target.stem)
        for file, content in companions.items():
            with whole_file(file) as companion:
                companion.write_bytes(content)
    return files


def to_trimesh(tree: Tree, **options: Any) -> "Trimesh":
    """The tree's mesh with vertex colors, and the PLY's scalar fields as `vertex_attributes`.

    It takes the options of `write_mesh`.
    """
    return as_trimesh(list(mesh_parts(tree, MeshOptions.of(**options))), np.zeros(3))


def mesh_parts(tree: Tree, options: MeshOptions, number: int | None = None) -> Iterator[Part]:
    """The tree, and its balanced version if that is asked for."""
    low, high = options.limits
    step = np.clip(high - low, 0.5, np.pi / 2) / options.resolution
    versions = [(tree, np.zeros(3))]
    if options.balanced:
        from ..core._balance import balance

        twin = balance(tree)
        gap = 0.1 * np.ptp(tree.xyz, axis=0).max() + 2 * drawn_radius(tree).max()
        versions.append((twin, np.array([tree.xyz[:, 0].max() - twin.xyz[:, 0].min() + gap, 0, 0])))
    for is_twin, (version, shift) in enumerate(versions):
        labels = {"tree": number, "balanced": is_twin if options.balanced else None}
        yield Part(
            tubes=Tubes.of(version, step, is_balanced=bool(is_twin)),
            origin=tree.xyz[tree.root] + shift,
            sides=int(options.resolution),
            colors=options,
            labels={name: label for name, label in labels.items() if label is not None},
            has_fields=not options.colors_only,
        )
