"""The choices that a user has when a tree is fitted to a scan."""

from dataclasses import dataclass

from .._options import Options, option


@dataclass(frozen=True, kw_only=True)
class FitOptions(Options):
    voxel: float | None = option(
        None,
        "Average a scan's points in cubes of this size, in meters. By default 1/1000 of the tree's size, or "
        "as much more as leaves half a million points.",
        positive="voxel size",
    )
    remove_outliers: bool = option(True, "Drop a scan's isolated points, and scraps far from any branch.")
    remove_ground: bool = option(True, "Drop the ground and litter around a scan's base.")
