"""The choices that a user has when reading."""

from dataclasses import dataclass
from typing import Literal

from .._errors import UsageError, require_choice, require_positive
from .._options import Options, option
from ..core._indices import unit_axis
from ._columns import METERS_IN, ROLES


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Options):
    format: str | None = option(None, "The input's format. By default it is recognized by content.")
    links: Literal["ends", "axis"] = option(
        "ends",
        "Where gaps between cylinders are bridged from: the parent's ends, as in the published values, "
        "or its axis, which is closer to the true tree.",
    )
    detached: Literal["attach", "drop", "error"] = option(
        "attach", "What happens to pieces that are not connected to the tree."
    )
    units: Literal["m", "dm", "cm", "mm", "in", "ft"] | None = option(
        None, "The input's unit of length. Results are converted to meters."
    )
    up: Literal["x", "y", "z", "-x", "-y", "-z"] | None = option(
        None, "The input's upward axis. The tree is turned so that it becomes z."
    )
    growth_axis: str | None = option(
        None, "The direction that leaning is measured against: z, -z (root systems) or a vector (0,1,5)."
    )
    density: float | None = option(None, "Wood density in kg/m³, to weigh by mass and report it.")
    columns: dict[str, str] | None = option(
        None, "Which column of a table plays which role, such as radius=thickness."
    )
    decimal: Literal["point", "comma"] | None = option(
        None, "A table's decimal mark, where it is ambiguous. The other mark then groups thousands."
    )
    variable: str | None = option(None, "The variable to read from a MAT or R file that holds several.")
    root: tuple[float, float, float] | None = option(
        None, "Root a skeleton at the node nearest to x,y,z. By default its base is found."
    )
    dbh: float | None = option(None, "Stem diameter at 1.3 m, in meters, for a skeleton without radii.")
    base_radius: float | None = option(None, "Stem radius at the base, in meters, in place of dbh.")
    scan: str | None = option(None, "The scan that a skeleton was made from, to fit its radii to.")
    points: Literal["auto", "scan", "skeleton"] = option(
        "auto", "Whether a point cloud is a scan of bark or a skeleton of center-line points."
    )
    where: dict[str, str] | None = option(
        None, "Keep only the points whose field has one of these values, such as classification=4,5."
    )
    tree_field: str | None = option(None, "The field that splits a segmented plot or a table into trees.")
    voxel: float | None = option(None, "Thin a scan to one point per cube of this size, in meters.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("density", "dbh", "base_radius", "voxel"):
            if getattr(self, name) is not None:
                require_positive(name.replace("_", " "), getattr(self, name))
        if sum(given is not None for given in (self.dbh, self.base_radius, self.scan)) > 1:
            raise UsageError("Give only one of dbh, base_radius and scan: each of them sets the radii.")
        if self.growth_axis is not None:
            unit_axis(self.growth_axis)
        for role in self.columns or {}:
            require_choice("column role", role, ROLES)
        if self.format is not None:
            from ._formats import READERS

            READERS[self.format]

    @property
    def meters(self) -> float:
        """The length of the input's unit."""
        return METERS_IN[self.units or "m"]
