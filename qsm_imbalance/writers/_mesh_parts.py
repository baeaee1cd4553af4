"""What goes into a mesh of any format: its options, and each tree's tubes with their values."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .._errors import UsageError
from .._options import option
from .._types import INFERRED, STATISTICS, Columns, Floats
from ..core._branches import source_ids
from ..core._indices import statistic_row
from ..tree import Tree
from ._scene import ColorOptions, ShiftOptions, paled, to_rgb
from ._tubes import Tubes, drawn_radius, inferred


@dataclass(frozen=True, kw_only=True)
class MeshOptions(ShiftOptions, ColorOptions):
    resolution: int = option(12, "Sides around each tube. More also makes the color finer along it.")
    colors_only: bool = option(
        False, "Leave the scalar fields out of a PLY or BIN, so that CloudCompare shows the plain colors."
    )
    balanced: bool = option(False, "Put the balanced version of each tree beside it, towards +x.")
    y_up: bool = option(False, "Turn a GLB so that it stands upright in viewers that take y as up.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.resolution, Integral) or not 3 <= self.resolution <= 128:
            raise UsageError(f"The resolution must be a whole number from 3 to 128, not {self.resolution!r}.")

    def check_output(self, target: Path) -> None:
        self.check_shift(target)
        if self.y_up and target.suffix.lower() != ".glb":
            raise UsageError(f"{target}: only a .glb can be turned. Write one, or leave out --y-up.")


@dataclass(frozen=True, kw_only=True)
class Part:
    """The seen or the inferred wood of one tree of a mesh, with its root at `origin`."""

    tubes: Tubes
    origin: Floats
    sides: int
    colors: ColorOptions
    labels: Mapping[str, int]
    """Fields that tell this part from the others."""
    has_fields: bool
    is_inferred: bool

    @property
    def name(self) -> str:
        version = "_balanced" if self.labels.get("balanced") else ""
        return self.tubes.tree.info.tree_id + version + ("_inferred" if self.is_inferred else "")

    @property
    def is_first(self) -> bool:
        """Whether this is the part that stands for its tree."""
        return not (self.is_inferred or self.labels.get("balanced"))

    @property
    def treatment(self) -> str:
        scale = self.tubes.tree.info.harmonize_scale
        return f", harmonized at {scale:g}" if scale else ""

    @property
    def vertex_count(self) -> int:
        return len(self.tubes.edge) * self.sides

    @property
    def shown(self) -> Floats:
        """The chosen statistic at each ring."""
        values: Floats = self.tubes.values[statistic_row(self.colors.statistic)]
        return values

    @property
    def rgb(self) -> NDArray[np.uint8]:
        colors = to_rgb(self.shown, self.colors)
        return paled(colors) if self.is_inferred else colors

    def fields(self) -> Columns:
        """Values for each ring. CloudCompare shows the first."""
        if not self.has_fields:
            return {}
        tree, edge = self.tubes.tree, self.tubes.edge
        try:
            ids = source_ids(tree).astype(np.float64)
        except (TypeError, ValueError):  # a field cannot hold text
            ids = np.arange(len(tree), dtype=np.float64)
        singles = {self.colors.statistic: self.shown} | dict(zip(STATISTICS, self.tubes.values, strict=True))
        radius = tree.radius[edge] if tree.info.has_volume else np.full(len(edge), np.nan)
        return {
            **{name: values.astype(np.float32) for name, values in singles.items()},
            "radius": radius.astype(np.float32),
            "source_id": ids[edge],
            **{name: np.full(len(edge), label, dtype=np.int32) for name, label in self.labels.items()},
            INFERRED: np.full(len(edge), self.is_inferred, dtype=np.int32),
        }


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
        tubes, hidden = Tubes.of(version, step, is_balanced=bool(is_twin)), inferred(version)
        kinds = np.unique(hidden[tubes.edge]).tolist()
        for is_inferred in kinds:
            yield Part(
                tubes=tubes.only(hidden == is_inferred) if len(kinds) > 1 else tubes,
                origin=tree.xyz[tree.root] + shift,
                sides=int(options.resolution),
                colors=options,
                labels={name: label for name, label in labels.items() if label is not None},
                has_fields=not options.colors_only,
                is_inferred=is_inferred,
            )
