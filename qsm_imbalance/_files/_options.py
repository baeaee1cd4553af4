"""The choices that concern any file, be it a model or a cloud."""

from dataclasses import dataclass
from typing import Literal

from .._axes import METERS_IN, Axis, Unit, upright_turn
from .._errors import require_choice
from .._options import Options, option
from .._types import Floats
from ._roles import ROLES


@dataclass(frozen=True, kw_only=True)
class FileOptions(Options):
    format: str | None = option(None, "The input's format. By default it is recognized by content.")
    units: Unit | None = option(None, "The input's unit of length. Results are converted to meters.")
    up: Axis | None = option(None, "The input's upward axis. The tree is turned so that it becomes z.")
    columns: dict[str, str] | None = option(
        None, "Which column of a table plays which role, such as radius=thickness.", metavar="ROLE=NAME"
    )
    decimal: Literal["point", "comma"] | None = option(
        None, "A table's decimal mark, where it is ambiguous. The other mark then groups thousands."
    )
    tree_field: str | None = option(None, "The field that splits a segmented plot or a table into trees.")
    points: Literal["auto", "scan", "skeleton"] = option(
        "auto", "Whether a point cloud is a scan of bark or a skeleton of center-line points."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for role in self.columns or {}:
            require_choice("column role", role, ROLES)

    @property
    def meters(self) -> float:
        """The length of the input's unit."""
        return METERS_IN[self.units or "m"]

    def placed(self, xyz: Floats) -> Floats:
        """The file's coordinates in meters, with z up."""
        is_placed = self.up in (None, "z") and self.meters == 1
        return xyz if is_placed else xyz @ upright_turn(self.up).T * self.meters

    def unplaced(self, xyz: Floats) -> Floats:
        return xyz @ upright_turn(self.up) / self.meters
