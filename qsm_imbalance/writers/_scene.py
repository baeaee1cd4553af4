"""What every picture of a tree agrees on: which way is up, the side to look from, units and colors."""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._axes import unit_axis
from .._errors import UsageError, require_choice
from .._info import Info
from .._options import Options, option
from .._types import Floats, Statistic
from ..core._statistics import Loads
from ..tree import Tree

LEVELS = 256
# Nearly all wood stays below a right angle, so a ramp over the whole range would leave real trees one color.
RIGHT_ANGLE = {"A": math.pi / 2, "alpha": math.pi / 2, "M": 1.0, "mu": 1.0}
_DEFAULT_RAMP = "viridis"
_MISSING = (160, 160, 160)
_PALE, _PALE_SHARE = 225, 0.6


def length_unit(info: Info) -> str:
    """Tools for laser scans work in meters. Other files have no unit until the user gives one."""
    from_lidar = info.route in ("cylinders", "scan") or info.format in ("rayextract", "synthetic")
    return "m" if from_lidar or info.in_meters or "scan_grade" in info.measures else ""


def centroid_offset(tree: Tree) -> Floats:
    """From the root to the centroid of the whole tree."""
    offset: Floats = Loads.of(tree).offset[tree.root]
    return offset


def upright_frame(tree: Tree) -> Floats:
    """Rows east, north and up. Up is along the growth axis, but a root system hangs down."""
    up = unit_axis(tree.info.growth_axis)
    up = up * np.sign(up[np.abs(up).argmax()])
    east = np.eye(3)[0 if abs(up[0]) < 0.9 else 1]
    east = unit_axis(east - (east @ up) * up)
    return np.array([east, np.cross(up, east), up])


def lean_view(tree: Tree) -> float:
    """The compass direction to look in, in degrees, that shows the tree's lean in full."""
    east, north, up = upright_frame(tree) @ centroid_offset(tree)
    if np.hypot(east, north) <= 1e-9 * abs(up):
        return 0.0
    return float((np.degrees(np.arctan2(east, north)) % 180 - 90) % 360)


def camera(tree: Tree, azimuth: float) -> Floats:
    """Rows right, up and towards the viewer, for a level look in a compass direction."""
    cos, sin = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    axes: Floats = np.array([[cos, -sin, 0], [0, 0, 1], [-sin, -cos, 0]]) @ upright_frame(tree)
    return axes


@dataclass(frozen=True, kw_only=True)
class ColorOptions(Options):
    statistic: Statistic = option("A", "The statistic that sets the color.")
    ramp: str = option(_DEFAULT_RAMP, "A Matplotlib colormap, such as viridis, plasma or cividis.")
    range: tuple[float, float] | None = option(
        None,
        "The values at the two ends of the ramp. By default, those of 0 and of a right angle.",
        metavar="LOW,HIGH",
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


@dataclass(frozen=True, kw_only=True)
class ShiftOptions(Options):
    shift: tuple[float, float, float] | None = option(
        None,
        "A BIN's global shift, as CloudCompare shows it for an open scan. By default whole kilometers.",
        metavar="X,Y,Z",
    )
    shift_scale: float = option(1.0, "A BIN's global scale, which goes with the shift.", positive="scale")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.shift is not None:
            object.__setattr__(self, "shift", _checked_shift(self.shift))

    def check_shift(self, target: Path) -> None:
        if target.suffix.lower() != ".bin" and (self.shift is not None or self.shift_scale != 1):
            raise UsageError(f"{target}: only a .bin stores a shift. Write one, or leave out --shift.")


def to_rgb(values: ArrayLike, options: ColorOptions) -> NDArray[np.uint8]:
    """Red, green and blue (n × 3). Values beyond the range take the ramp's ends, and NaN is gray."""
    colors = ramp_colors(options.ramp)[ramp_levels(values, options)]
    colors[np.isnan(values)] = _MISSING
    return colors


def paled(colors: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The colors of wood that is inferred."""
    pale: NDArray[np.uint8] = np.rint(colors * (1 - _PALE_SHARE) + _PALE * _PALE_SHARE).astype(np.uint8)
    return pale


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


def _checked_shift(given: tuple[float, float, float]) -> tuple[float, float, float]:
    try:
        x, y, z = given
        if math.hypot(x, y, z) < 1e15:
            return float(x), float(y), float(z)
    except (TypeError, ValueError):
        pass
    raise UsageError(f"The shift must be three numbers, such as -512000, -5712000 and 0; not {given!r}.")
