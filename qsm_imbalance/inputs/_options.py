"""All the choices between a file and its trees. Each layer declares its own."""

from dataclasses import dataclass
from typing import Literal, get_args

from .._errors import UsageError, require_choice
from .._options import Options, option
from ..analysis._trust_options import IntervalOptions
from ..clouds._cloud import CloudOptions
from ..core._operations import PruneOptions
from ..foliage._options import CrownOptions, WoodOptions
from ..plots._options import PlotOptions, TileOptions
from ..readers._reader import ModelOptions
from ..skeleton._options import FitOptions
from ._formats import format_summaries

Stage = Literal["ground", "trees", "wood"]


@dataclass(frozen=True, kw_only=True)
class RelabelOptions(WoodOptions):
    relabel: tuple[str, ...] | None = option(
        None,
        "Make these labels again, though the scan has its own: any of ground, trees and wood, or all.",
        metavar="LABELS",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for stage, field in (("trees", "tree_field"), ("wood", "wood_field")):
            if stage in self.made_again and getattr(self, field, None):
                flag = field.replace("_", "-")
                raise UsageError(f"Labels are either made again or named by --{flag}. Drop one of the two.")

    @property
    def made_again(self) -> set[str]:
        names = self.relabel.split(",") if isinstance(self.relabel, str) else self.relabel or ()
        for name in names:
            require_choice("label", name, (*get_args(Stage), "all"))
        return set(get_args(Stage) if "all" in names else names)


@dataclass(frozen=True, kw_only=True)
class CorrectOptions(Options):
    corrections: str | None = option(
        None, "Apply this file of corrections, as the report saves it.", metavar="FILE"
    )


@dataclass(frozen=True, kw_only=True)
class LabelOptions(CorrectOptions, RelabelOptions, PlotOptions):
    """From a scan to its labels."""


@dataclass(frozen=True, kw_only=True)
class SkeletonizeOptions(IntervalOptions, PruneOptions, CrownOptions, RelabelOptions, FitOptions):
    """From the points of one tree to that tree."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions(SkeletonizeOptions, TileOptions, LabelOptions, CloudOptions, ModelOptions):
    def __post_init__(self) -> None:
        super().__post_init__()
        if self.format is not None:
            require_choice("format", self.format, format_summaries())
