"""The choices that concern a plot, and the outline that `within` names."""

import re
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from .._errors import InputError, UsageError, counted
from .._files._options import FileOptions
from .._options import Options, option
from .._types import Floats, Mask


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
    tree_field: str | None = option(None, FileOptions.describe("tree_field"))
    points: Literal["auto", "scan", "skeleton"] = option("auto", FileOptions.describe("points"))


@dataclass(frozen=True, kw_only=True)
class TileOptions(Options):
    one_plot: bool = option(False, "All files are tiles or stations of one plot, in the same coordinates.")
    tile: float | None = option(
        None,
        "Split a plot in tiles this wide, in meters. By default only a large plot is tiled.",
        positive="tile width",
    )


@dataclass(frozen=True)
class Outline:
    numbers: Floats

    @classmethod
    def of(cls, given: Any) -> Self:
        """From numbers, or from text that lists them."""
        try:
            parts = re.split(r"[,;\s]+", given.strip()) if isinstance(given, str) else given
            numbers = np.array(parts, dtype=np.float64).ravel()
        except (ValueError, TypeError):
            numbers = np.zeros(0)
        is_circle = len(numbers) == 3 and numbers[2] > 0
        has_corners = len(numbers) >= 4 and len(numbers) % 2 == 0
        if not np.isfinite(numbers).all() or not (is_circle or has_corners):
            raise UsageError(
                f"'{given}' is no outline. Give --within as x,y,radius for a circle, as x1,y1,x2,y2 for a "
                "box, or as x,y of three or more corners."
            )
        return cls(numbers)

    def holds(self, xy: Floats) -> Mask:
        if len(self.numbers) == 3:
            inside = np.linalg.norm(xy - self.numbers[:2], axis=1) <= self.numbers[2]
        elif len(corners := self.numbers.reshape(-1, 2)) == 2:
            inside = ((xy >= corners.min(axis=0)) & (xy <= corners.max(axis=0))).all(axis=1)
        else:  # a ray from inside crosses an odd number of sides
            start = corners - xy[:, None]
            end = np.roll(start, 1, axis=1)
            turn = start[..., 0] * end[..., 1] - start[..., 1] * end[..., 0]
            rises = end[..., 1] > 0
            inside = (((start[..., 1] > 0) != rises) & ((turn > 0) == rises)).sum(axis=1) % 2 == 1
        return np.asarray(inside, dtype=np.bool_)


def are_within(feet: Floats, within: str | None) -> Mask:
    if within is None:
        return np.ones(len(feet), dtype=bool)
    if not (inside := Outline.of(within).holds(feet[:, :2])).any():
        low, high = feet.min(axis=0), feet.max(axis=0)
        raise InputError(
            f"none of its {counted(len(feet), 'stem')} stands within {within}. They stand between x = "
            f"{low[0]:.1f} and {high[0]:.1f}, and y = {low[1]:.1f} and {high[1]:.1f}. Check --within."
        )
    return inside
