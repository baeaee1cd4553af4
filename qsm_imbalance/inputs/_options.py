"""All the choices between a file and its trees. Each layer declares its own."""

from dataclasses import dataclass

from .._errors import require_choice
from ..analysis._trust_options import IntervalOptions
from ..clouds._cloud import CloudOptions
from ..core._prune import PruneOptions
from ..foliage._options import WoodOptions
from ..plots._options import PlotOptions
from ..readers._reader import ModelOptions
from ..skeleton._options import FitOptions
from ._formats import (
    format_summaries,
)


@dataclass(frozen=True, kw_only=True)
class SkeletonizeOptions(IntervalOptions, PruneOptions, WoodOptions, FitOptions):
    """From the points of one tree to that tree."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions(SkeletonizeOptions, PlotOptions, CloudOptions, ModelOptions):
    def __post_init__(self) -> None:
        super().__post_init__()
        if self.format is not None:
            require_choice("format", self.format, format_summaries())
