"""The choices that a user has when a tree is fitted to a scan."""

from dataclasses import dataclass
from numbers import Integral

from .._errors import UsageError
from .._options import Options, option


@dataclass(frozen=True, kw_only=True)
class FitOptions(Options):
    voxel: float | None = option(
        None,
        "Average a scan's points in cubes of this size, in meters. By default 1/1000 of the tree's size, or "
        "as much more as leaves half a million points.",
        positive="voxel size",
    )
    fits: int | None = option(
        None,
        "Fit a scan this many times, and keep the most typical tree. By default once if its wood is plain to "
        "see, and else until the fits agree.",
        positive="number of fits",
    )
    remove_outliers: bool = option(True, "Drop a scan's isolated points, and scraps far from any branch.")
    remove_ground: bool = option(True, "Drop the ground and litter around a scan's base.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fits is not None and (isinstance(self.fits, bool) or not isinstance(self.fits, Integral)):
            raise UsageError(f"The number of fits must be a whole number, not {self.fits!r}.")
