"""A scan written again, with the imbalance of the nearest wood at each point."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from .._errors import UsageError, require_positive
from .._options import option
from .._types import StrPath
from ..tree import Tree
from ._colors import ColorOptions


@dataclass(frozen=True, kw_only=True)
class PaintOptions(ColorOptions):
    max_distance: float | None = option(
        None, "Points farther from the wood, in meters, stay gray. By default 2% of the tree's size."
    )
    only_kept: bool = option(False, "Write only the points that pass `where` and belong to the trees.")
    units: Literal["m", "dm", "cm", "mm", "in", "ft"] | None = option(
        None, "The scan's unit of length. By default as when the trees were read from it."
    )
    up: Literal["x", "y", "z", "-x", "-y", "-z"] | None = option(
        None, "The scan's upward axis. By default as when the trees were read from it."
    )
    where: dict[str, str] | None = option(
        None, "Paint only the points whose field has one of these values. By default as when reading."
    )
    tree_field: str | None = option(
        None, "The field that names each point's tree. By default as when reading, or else the nearest tree."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_distance is not None:
            require_positive("max distance", self.max_distance)


def paint_scan(trees: Tree | Iterable[Tree], scan: Any, path: StrPath, **options: Any) -> Path:
    """Write a scan with each point's A, alpha, M, mu and distance from the wood as fields, and in color.

    A tree that was read from this scan remembers its `units`, `up`, `where` and its id in `tree_field`.

    Args:
        trees: one tree, or the trees of a plot.
        scan: a file, an (n, 3) array, a laspy LasData or an Open3D PointCloud.
        path: ends in .las, .laz or .ply. The points stay in the scan's own coordinates.
        options: `statistic`, `ramp`, `range`, `max_distance`, `only_kept`, `units`, `up`, `where` and
            `tree_field`.
    """
    chosen, target = PaintOptions.of(**options), Path(path)
    if target.suffix.lower() not in (".las", ".laz", ".ply"):
        raise UsageError(f"{target}: the name of a painted scan must end in .las, .laz or .ply.")
    trees = [trees] if isinstance(trees, Tree) else list(trees)
    if not trees:
        raise UsageError(f"{target}: there is no tree to paint the scan with.")
    from ._paint_points import write_painted

    write_painted(trees, scan, target, chosen)
    return target
