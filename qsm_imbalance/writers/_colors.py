"""From a statistic's values to colors, on a fixed scale so that trees compare."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import UsageError, require_choice
from .._options import Options, option
from .._types import Statistic

LEVELS = 256
# Nearly all wood stays below a right angle, so a ramp over the whole range would leave real trees one color.
RIGHT_ANGLE = {"A": math.pi / 2, "alpha": math.pi / 2, "M": 1.0, "mu": 1.0}
_DEFAULT_RAMP = "viridis"
_MISSING = (160, 160, 160)


@dataclass(frozen=True, kw_only=True)
class ColorOptions(Options):
    statistic: Statistic = option("A", "The statistic that sets the color.")
    ramp: str = option(_DEFAULT_RAMP, "A Matplotlib colormap, such as viridis, plasma or cividis.")
    range: tuple[float, float] | None = option(
        None, "The values at the two ends of the ramp. By default, those of 0 and of a right angle."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.ramp != _DEFAULT_RAMP:
            from matplotlib import colormaps

            require_choice("ramp", self.ramp, colormaps)
        if self.range is not None:
            object.__setattr__(self, "range", _checked_range(self.range))

    @property
    def limits(self) -> tuple[float, float]:
        return self.range or (0.0, RIGHT_ANGLE[self.statistic])

    @property
    def legend(self) -> str:
        """The scale in words, for a file's header."""
        low, high = self.limits
        return f"color shows {self.statistic} from {low:.6g} to {high:.6g} on the ramp {self.ramp}"


def to_rgb(values: ArrayLike, options: ColorOptions) -> NDArray[np.uint8]:
    """Red, green and blue (n × 3). Values beyond the range take the ramp's ends, and NaN is gray."""
    colors = ramp_colors(options.ramp)[ramp_levels(values, options)]
    colors[np.isnan(values)] = _MISSING
    return colors


def ramp_levels(values: ArrayLike, options: ColorOptions) -> NDArray[np.uint8]:
    """Each value's row in `ramp_colors`."""
    low, high = options.limits
    position = (np.clip(np.asarray(values, dtype=np.float64), low, high) - low) / (high - low)
    levels: NDArray[np.uint8] = np.minimum(np.nan_to_num(position) * LEVELS, LEVELS - 1).astype(np.uint8)
    return levels


@cache
def ramp_colors(ramp: str) -> NDArray[np.uint8]:
    from matplotlib import colormaps

    colors: NDArray[np.uint8] = colormaps[ramp]((np.arange(LEVELS) + 0.5) / LEVELS, bytes=True)[:, :3]
    return colors


def _checked_range(given: tuple[float, float]) -> tuple[float, float]:
    try:
        low, high = given
        if math.isfinite(high - low) and low < high:
            return float(low), float(high)
    except (TypeError, ValueError):
        pass
    raise UsageError(f"The range must be two numbers, the lower first, such as 0 and 1; not {given!r}.")
