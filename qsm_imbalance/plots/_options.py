"""The choices that concern a plot."""

from dataclasses import dataclass
from typing import Literal

from .._options import Options, option
from ._outline import Outline


@dataclass(frozen=True, kw_only=True)
class SplitOptions(Options):
    min_height: float = option(
        3.0, "In a plot, a plant lower than this, in meters, is no tree.", positive="least height"
    )
    within: str | None = option(
        None,
        "In a plot, keep the trees whose stems stand in a circle (x,y,radius), a box (x1,y1,x2,y2) or a "
        "polygon (x,y of each corner), in meters.",
        metavar="NUMBERS",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.within is not None:
            Outline.of(self.within)


@dataclass(frozen=True, kw_only=True)
class PlotOptions(SplitOptions):
    plot: Literal["auto", "yes", "no"] = option(
        "auto", "Whether a scan is a plot, to be split into trees. By default it is if stems stand apart."
    )
    one_plot: bool = option(False, "All files are tiles or stations of one plot, in the same coordinates.")
    tile: float | None = option(
        None,
        "Split a plot in tiles this wide, in meters. By default only a large plot is tiled.",
        positive="tile width",
    )
