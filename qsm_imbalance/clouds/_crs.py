"""What a coordinate system says about the units of a cloud. The tables are PROJ's."""

import math
import re
import struct
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any, Literal

import numpy as np

from .._axes import METERS_IN, is_geocentric, refuse_degrees
from .._errors import InputError
from .._types import Floats

WKT_RECORD, KEYS_RECORD, _DOUBLES = 2112, 34735, 34736
# GeoTIFF's keys, which LAS uses before version 1.4
_MODEL, _GEOGRAPHIC, _PROJECTED, _UNIT, _UNIT_SIZE = 1024, 2048, 3072, 3076, 3077
_VERTICAL, _VERTICAL_UNIT = 4096, 4099
_CODES = range(1024, 32767)
_WKT_UNIT = re.compile(
    r'(?<!ANGLE)(?<!SCALE)UNIT\s*\[\s*"(?!deg|grad|rad)[^"]*"\s*,\s*(\d+\.?\d*)', re.IGNORECASE
)
_NAMES = {
    "m": "meters",
    "dm": "decimeters",
    "cm": "centimeters",
    "mm": "millimeters",
    "in": "inches",
    "ft": "feet",
}
_EARTH_RADIUS = (6.3e6, 6.4e6)
_MOST_DISTORTION = 0.01  # which is 2% of a volume; UTM and national grids stay under 0.2%
_LOCAL = 10_000  # points this near to the origin were shifted there, so their place on the map is unknown


@dataclass(frozen=True)
class Crs:
    text: str = ""
    """WKT, or EPSG codes."""
    across: float | None = None
    """The unit of x and y in meters, if it is stated."""
    upward: float | None = None
    kind: Literal["plane", "degrees", "geocentric", "unknown"] = "plane"
    is_upward_implied: bool = False
    """Only a vertical code in meters gives the unit of z. Writers in feet use such codes to name a datum."""

    @property
    def units(self) -> tuple[float, float]:
        """In meters: that of x and y, and that of z. Where only one is stated, it counts for both."""
        across = self.across or (self.upward if self.kind == "plane" else None) or 1.0
        return across, self.upward or across

    @property
    def is_mixed(self) -> bool:
        return not _same(*self.units)

    @property
    def in_words(self) -> str:
        across, upward = (_NAMES.get(unit_of(size) or "", f"units of {size:.6g} m") for size in self.units)
        return f"{across} for x and y, but {upward} for z" if self.is_mixed else across

    @property
    def wkt(self) -> str:
        """Where the units were stated apart from the system, it is completed with them."""
        parsed, own = _parsed(self.text), crs_of_text(self.text).units
        if all(map(_same, own, self.units)):
            return _as_wkt(parsed) if parsed and self.text.startswith("EPSG:") else self.text
        across, upward = (f'UNIT["{size:.6g} m",{size!r}]' for size in self.units)
        flat = f'LOCAL_CS["unknown",{across}]'
        if parsed and _same(own[0], self.units[0]):
            flat = _as_wkt(parsed.sub_crs_list[0] if parsed.is_compound else parsed)
        return f'COMPD_CS["unknown",{flat},VERT_CS["unknown",VERT_DATUM["unknown",2005],{upward}]]'

    @property
    def comments(self) -> list[str]:
        """For the header of a PLY file, which has no other place for it."""
        line = self.text.encode("ascii", "replace").decode().translate(dict.fromkeys(range(32)))
        parts = [f"crs {part}" for part in re.findall(r".{1,400}(?<! )(?! )", line[:20_000])]
        return parts + [f"meters_per_unit {self.units[0]!r} {self.units[1]!r}"] * bool(
            self.across or self.upward
        )

    def doubts(self, xyz: Floats, meters: float) -> Iterator[str]:
        """Given the file's own coordinates, and their unit. Refuses what no factor makes meters with z up."""
        refuse_degrees(xyz)
        sample = xyz[:: len(xyz) // 1000 + 1]
        middle = np.median(sample, axis=0)
        is_narrow = np.median(np.abs(sample - middle)[:, :2]) < 0.005  # 500 m, or else 5 mm
        if self.kind == "degrees" and is_narrow and np.abs(middle[:2]).max() <= 360:
            raise InputError(
                "its coordinates are in degrees. Project them to meters first, for example to UTM."
            )
        is_on_earth = _EARTH_RADIUS[0] < np.linalg.norm(middle) < _EARTH_RADIUS[1]
        if (self.kind == "geocentric" and is_on_earth) or is_geocentric(middle * meters):
            raise InputError(
                "its coordinates are geocentric, so z is not up. Project them first, for example to UTM."
            )
        if self.kind == "unknown":
            yield "Its coordinate system is not known, so it was taken for meters. If not, give --units."
        elif self.kind != "plane":
            yield "Its points do not fit its coordinate system, which is no map projection and was ignored."
        elif abs((factor := _distortion(self.text, middle[:2] * self.units[0])) - 1) > _MOST_DISTORTION:
            yield (
                f"Its map projection makes some distances {factor:.2f} times their true length here, "
                "which distorts the tree and its scores. Project the points again, for example to UTM."
            )


def _as_wkt(crs: Any) -> str:
    """LAS asks for the first version of WKT, which cannot describe every system."""
    import pyproj

    with suppress(pyproj.exceptions.CRSError):
        return str(crs.to_wkt("WKT1_GDAL"))
    return str(crs.to_wkt())


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-5)  # the US survey foot passes for a foot


def unit_of(meters: float) -> str | None:
    return next((unit for unit, size in METERS_IN.items() if _same(size, meters)), None)


def crs_of_text(text: str) -> Crs:
    if not (text := text.strip("\0 \t\r\n'\"")):
        return Crs()
    # PROJ refuses incomplete WKT, and overlooks a vertical system that stands inside the other.
    flat, *vertical = re.split(r"VERT_?C(?=R?S)", text, maxsplit=1)
    crs = Crs(text, _last_unit(flat), _last_unit("".join(vertical)))
    if (parsed := _parsed(text)) is None:
        is_degrees = bool(re.match(r"(COMP\w+\[[^[]*)?GEOG", text))
        return replace(crs, kind="degrees" if is_degrees else "plane" if crs.across else "unknown")
    sizes = {
        axis.direction in ("up", "down"): _sound(axis.unit_conversion_factor) for axis in parsed.axis_info
    }
    crs = replace(crs, upward=sizes.get(True) or crs.upward)
    if parsed.is_geographic or parsed.is_geocentric:
        return replace(crs, across=None, kind="degrees" if parsed.is_geographic else "geocentric")
    return replace(crs, across=sizes.get(False))


def crs_of_comments(comments: list[str]) -> Crs:
    crs = crs_of_text("".join(line.removeprefix("crs ") for line in comments if line.startswith("crs ")))
    for line in comments:
        if units := re.fullmatch(r"meters_per_unit (\d+\.\d+) (\d+\.\d+)", line):
            return replace(crs, across=_sound(float(units[1])), upward=_sound(float(units[2])))
    return crs


def crs_of_las(records: Mapping[int, bytes], *, prefers_wkt: bool) -> Crs:
    """From the projection records by number. One description fills the gaps of the other."""
    wkt = crs_of_text(records.get(WKT_RECORD, b"").decode(errors="replace"))
    keys = _crs_of_keys(records.get(KEYS_RECORD, b""), records.get(_DOUBLES, b""))
    first, second = (wkt, keys) if prefers_wkt else (keys, wkt)
    if not first.across and first.kind in ("plane", "unknown") and (second.across or second.kind != "plane"):
        first, second = second, first
    stating = [crs for crs in (first, second) if crs.upward and not crs.is_upward_implied]
    upward = stating[0].upward if stating else keys.upward
    return replace(
        first, text=wkt.text or keys.text, upward=upward, is_upward_implied=bool(upward and not stating)
    )


def _crs_of_keys(directory: bytes, doubles: bytes) -> Crs:
    """A stated unit overrules that of the system's code, as it does in other programs."""
    keys: dict[int, Any] = {}
    for key, place, _, value in struct.iter_unpack("<4H", directory[8 : len(directory) // 8 * 8]):
        if place == 0:
            keys[key] = value
        elif place == _DOUBLES and key == _UNIT_SIZE and 8 * value + 8 <= len(doubles):
            keys[key] = struct.unpack_from("<d", doubles, 8 * value)[0]
    is_projected = keys.get(_MODEL) == 1 or keys.get(_PROJECTED)
    code = keys.get(_PROJECTED if is_projected else _GEOGRAPHIC, 0)
    crs = crs_of_text(f"EPSG:{code}") if code in _CODES else Crs()
    if not crs.text and not is_projected and keys.get(_MODEL) in (2, 3):
        crs = Crs(kind="degrees" if keys[_MODEL] == 2 else "geocentric")
    if crs.kind in ("plane", "unknown") and (
        unit := _epsg_unit(keys.get(_UNIT)) or _sound(keys.get(_UNIT_SIZE))
    ):
        crs = replace(crs, across=unit, kind="plane")
    vertical = _parsed(f"EPSG:{keys[_VERTICAL]}") if keys.get(_VERTICAL, 0) in _CODES else None
    if vertical and vertical.is_vertical and not vertical.is_compound:
        text = crs.text and f"{crs.text}+{keys[_VERTICAL]}"
        upward = vertical.axis_info[0].unit_conversion_factor
        crs = replace(crs, text=text, upward=upward, is_upward_implied=upward == 1)
    upward = _epsg_unit(keys.get(_VERTICAL_UNIT))
    return replace(crs, upward=upward, is_upward_implied=False) if upward else crs


def _last_unit(wkt: str) -> float | None:
    return _sound(float(found[-1])) if (found := _WKT_UNIT.findall(wkt)) else None


def _sound(meters: float | None) -> float | None:
    return meters if meters and 1e-4 < meters < 1e4 else None


@cache
def _epsg_unit(code: int | None) -> float | None:
    if not code:
        return None
    from pyproj.database import get_units_map

    units = get_units_map("EPSG", "linear", allow_deprecated=True).values()
    return next((unit.conv_factor for unit in units if unit.code == str(code)), None)


@lru_cache(64)
def _parsed(text: str) -> Any:
    """Only WKT and codes: PROJ would search for any other text as a name, or open files that it names."""
    import pyproj

    try:
        return pyproj.CRS(text) if re.match(r"EPSG:[\d+]+$|\w+\s*\[", text) else None
    except (pyproj.exceptions.CRSError, ValueError):
        return None


def _distortion(text: str, place: Floats) -> float:
    """The map's scale at a place, given in meters, in the direction in which it is farthest from 1."""
    if not text or np.abs(place).max() < _LOCAL or (crs := _parsed(text)) is None or not crs.is_projected:
        return 1.0
    while crs.is_compound or crs.is_bound:
        crs = crs.sub_crs_list[0] if crs.is_compound else crs.source_crs
    import pyproj

    # A step of a meter along each axis, measured on the ellipsoid. PROJ's own factors may be for a sphere.
    corners = (place + np.array([[0, 0], [1, 0], [0, 1]])) / crs.axis_info[0].unit_conversion_factor
    try:
        east, north = pyproj.Proj(crs)(corners[:, 0], corners[:, 1], inverse=True, errcheck=True)
    except pyproj.exceptions.ProjError:
        return 1.0
    azimuth, _, length = crs.get_geod().inv(east[[0, 0]], north[[0, 0]], east[1:], north[1:])
    steps = length * np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    if not (np.isfinite(steps).all() and np.linalg.det(steps)):
        return 1.0
    scales = 1 / np.linalg.svd(steps, compute_uv=False)
    return float(scales[np.abs(scales - 1).argmax()])
