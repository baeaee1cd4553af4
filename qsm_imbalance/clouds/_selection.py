"""Which points of a cloud a tree is made from, and where they lie once in meters with z up."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, listing
from .._files._layout import MISSING
from .._files._roles import field_key
from .._files._source import Source
from .._info import Info, Origin
from .._options import values_of
from .._remarks import Grave
from .._types import Floats, Ints, Mask
from ..scan import HEIGHT, LABELS, TREE_ID, WOOD, Scan
from ._cloud import Cloud, CloudOptions, Points, likely_tree_field
from ._crs import unit_of
from ._formats import open_cloud
from ._normalized import NO_TERRAIN, RESTORED, ROUNDING, fits_a_terrain, zref_field
from ._objects import object_cloud

_FLAGS = {
    "withheld": ((1,), "withheld points left out"),
    "classification": ((7, 18), "points classified as noise left out"),
}
_OF_LAS = {"withheld", "returnnumber", "numberofreturns", "pointsourceid", "scananglerank", "userdata"}
_SAMPLE = 4_000  # points of each chunk, by which the coordinates are judged
_TRUTH = {"true": "1", "false": "0"}


class Selection:
    """A cloud with the options `where`, `tree_field`, `zref`, `units` and `up` applied."""

    def __init__(self, cloud: Cloud, options: CloudOptions, path: Path | None = None) -> None:
        self.cloud, self.path = cloud, path
        self._given, self._doubts = options, tuple[str, ...]()
        stated = None if cloud.crs.units == (1, 1) else unit_of(cloud.crs.units[0])
        self.options = replace(options, units=cloud.units or options.units or stated)  # type: ignore[arg-type]
        self.where = {cloud.field(str(name)): test for name, test in (options.where or {}).items()}
        self._labels = _label_fields(cloud.names)
        self.tree_field = self.our_name(cloud.field(options.tree_field)) if options.tree_field else None
        self.left_out = Counter[str]()
        """By reason, the points that the last pass found to be no real ones."""
        self._zref = zref_field(cloud.names) if options.zref == "restore" else None
        self._is_restored, self._samples = False, list[Floats]()
        self._whole_types: dict[str, np.dtype[Any]] = {}
        """Of the fields that became floats, to hold NaN."""

    def beside(self, xyz: Floats) -> "Selection":
        """For a model that others made: with the CRS or Zref ignored, if the model ignored them."""
        readings = [self]
        if self._zref:
            readings.append(Selection(self.cloud, replace(self._given, zref="ignore"), self.path))
        if not self._given.units and self.cloud.crs.units != (1, 1):
            for reading in readings[:]:
                readings.append(Selection(self.cloud, replace(reading._given, units="m"), self.path))
                readings[-1]._doubts = (
                    f"The scan is in {self.cloud.crs.in_words}, as is the model. For meters, give --units.",
                )
        return min(readings, key=lambda reading: reading._distance_to(xyz)) if readings[1:] else self

    def _distance_to(self, xyz: Floats) -> float:
        """From a model's nodes to the points."""
        from scipy.spatial import KDTree

        for _ in self.chunks():
            pass
        sample = self.placed(np.vstack([np.zeros((0, 3)), *self._samples]))
        return float(np.median(KDTree(sample).query(xyz[:: len(xyz) // 100 + 1])[0]))

    def our_name(self, name: str) -> str:
        """What a scan calls one of the cloud's fields: the same, unless it is a label."""
        return next((label for label, own in self._labels.items() if own == name), name)

    @classmethod
    def of(cls, scan: Any, options: CloudOptions | None = None, **changes: Any) -> "Selection":
        """From a path, or from points in memory."""
        options = replace(options or CloudOptions(), **changes)
        if isinstance(scan, str | os.PathLike):
            return cls(open_cloud(Source(Path(scan)), options), options, Path(scan))
        if (cloud := object_cloud(scan)) is None:
            raise InputError(
                "a scan must be a path, a Scan, an (n, 3) array, a laspy LasData or an Open3D PointCloud, "
                f"not a {type(scan).__name__}."
            )
        return cls(cloud, replace(options, zref="ignore") if isinstance(scan, Scan) else options)

    def chunks(self, names: Iterable[str] = ()) -> Iterator[tuple[Points, Mask]]:
        """All points with these fields, labels also under our names, and which points are selected."""
        tests, flags = [*self.cloud.hits.items(), *self.where.items()], self._flags()
        needed = [*names, *(name for name, _ in tests), *flags]
        needed += filter(None, [self.tree_field, self._zref])
        self.left_out.clear()
        self._is_restored, self._samples = False, []
        for points in self.cloud.chunks(dict.fromkeys(self._labels.get(name, name) for name in needed)):
            for name in points.no_data.keys() & points.fields.keys():
                points.fields[name] = self._with_gaps(name, points[name], points.no_data[name])
            points.fields.update(
                {label: points[own] for label, own in self._labels.items() if own in points.fields}
            )
            kept = np.ones(len(points.xyz), dtype=bool)
            for name, test in tests:
                kept &= passes(points[name], test, name)
            for name, (values, reason) in flags.items():
                flagged = reduce(np.logical_or, (points[name] == value for value in values)) & kept
                self.left_out[reason] += int(np.count_nonzero(flagged))
                kept ^= flagged
            points = self._with_true_heights(points)
            sample = points.xyz[np.flatnonzero(kept)[:: np.count_nonzero(kept) // _SAMPLE + 1]]
            self._samples.append(sample[(np.abs(sample) < 1e15).all(axis=1)])
            yield points, kept

    def _with_gaps(self, name: str, values: NDArray[Any], no_data: float) -> NDArray[Any]:
        """With NaN where it is missing. Ids too long for a float get their type's largest: no tree."""
        is_id = self.our_name(name) == self.tree_field or likely_tree_field([name])
        with np.errstate(over="ignore"):
            is_missing = values == no_data
        if is_id and values.dtype.kind in "iu" and values.itemsize == 8:
            return np.where(is_missing, np.iinfo(values.dtype).max, values)
        self._whole_types |= {self.our_name(name): values.dtype} if values.dtype.kind in "iu" else {}
        return np.where(is_missing, np.float32("nan"), values)

    def _with_true_heights(self, points: Points) -> Points:
        """The first chunk decides for all."""
        if self._zref is None:
            return points
        zref = points[self._zref]
        if zref.dtype.kind not in "fiu" or not (self._samples or fits_a_terrain(points.xyz, zref)):
            self._zref, self._doubts = None, (*self._doubts, NO_TERRAIN)
            return points
        differs = ~np.isclose(zref, points["z"], rtol=0, atol=ROUNDING)
        self._is_restored |= bool(differs.any())
        return replace(points, xyz=np.column_stack([points.xyz[:, :2], np.where(differs, zref, points["z"])]))

    def _flags(self) -> dict[str, tuple[tuple[int, ...], str]]:
        """The fields by which LAS marks points as deleted or as noise, unless the user asks for those."""
        names = {field_key(name).removesuffix("flag"): name for name in self.cloud.names}
        asked = {name for name, test in self.where.items() if not str(test).strip().startswith("!")}
        asked |= {name for name in names.values() if self.our_name(name) == self.tree_field}
        # Elsewhere the classes may be a user's own. CloudCompare and PDAL give those of LAS a capital.
        is_of_las = names.keys() & _OF_LAS or names.get("classification", "").endswith("Classification")
        found = {names[key]: flag for key, flag in _FLAGS.items() if key in names and is_of_las}
        return {name: flag for name, flag in found.items() if name not in asked}

    def scan(self, names: Iterable[str] = ()) -> Scan:
        """The selected points that have a position, with these fields, the labels and the tree field."""
        names = dict.fromkeys([*map(self.our_name, names), *self._labels, *filter(None, [self.tree_field])])
        parts, masks, total, unplaced = [], [], 0, 0
        seen: dict[str, set[str]] = {name: set() for name in self.where}
        for points, kept in self.chunks(names):
            if not (points.xyz.min() > -1e15 and points.xyz.max() < 1e15):
                placed = (np.abs(points.xyz) < 1e15).all(axis=1)
                unplaced, kept = unplaced + int(np.count_nonzero(kept & ~placed)), kept & placed
            own = Points(points.xyz, {name: points[name].copy() for name in names})
            if kept.any():
                parts.append(own if kept.all() else own.keep(kept))
            elif not parts:
                for name, values in seen.items():
                    values.update(map(id_label, np.unique(points[name])[:20]))
            masks.append(kept)
            total += len(kept)
        if not parts and self.left_out.total():
            raise InputError(
                f"all {self.left_out.total():,} of its selected points are withheld or noise. To use them "
                "all the same, add --where withheld=0,1 and --where classification=0..255."
            )
        if not parts and total and self.where and not unplaced:
            wanted = " and ".join(f"{name}={test}" for name, test in self.where.items())
            has = "; ".join(f"{name} has {listing(sorted(values))}" for name, values in seen.items())
            raise InputError(f"none of its {total:,} points has {wanted} ({has}).")
        if not parts:
            raise InputError("it holds no points with x, y and z. Check that the export finished.")
        xyz, types = _joined([part.xyz for part in parts]), self._whole_types | LABELS
        return Scan(
            self.placed(xyz),
            {name: _typed(_joined([part[name] for part in parts]), types.get(name)) for name in names},
            rows=np.flatnonzero(_joined(masks)) if len(xyz) < total else np.arange(total),
            added=tuple(self._labels) if self.is_segmented else (),
            info=self._info(unplaced),
        )

    @property
    def is_segmented(self) -> bool:
        """It has the labels that `segment` gives a plot, so its ids count from 1."""
        needed = {TREE_ID, HEIGHT, *(() if self.cloud.is_ours else [WOOD])}
        return self._labels.keys() >= needed

    def _info(self, unplaced: int) -> Info:
        """After a pass over all points, of which some were selected."""
        cloud, options = self.cloud, values_of(self._given, CloudOptions) | {"format": None}
        origin = Origin(os.path.realpath(self.path) if self.path else None, options)
        info = Info(format=cloud.format, route="scan", origin=origin).warned(*cloud.warnings, *self._doubts)
        info = info.repaired("points without a position dropped", unplaced)
        info = info.repaired(f"columns converted from {cloud.units}", cloud.units not in (None, "m"))
        for reason, count in (*cloud.repairs.items(), *self.left_out.items()):
            info = info.repaired(reason, count)
        info = self._with_units(info.repaired(RESTORED, self._is_restored))
        return info.warned(*cloud.crs.doubts(np.vstack(self._samples), self.options.meters))

    def _with_units(self, info: Info) -> Info:
        crs, given = self.cloud.crs, self._given.units
        if crs.units == (1, 1) or (given and (crs.is_upward_implied or not crs.is_mixed)):
            return info
        stated = f"Its coordinate system is in {crs.in_words}"
        if given:
            return info.warned(
                f"{stated}, but all three were taken for {given}. To follow it, leave out --units."
            )
        info = info.repaired(f"converted from {crs.in_words}", 1)
        if crs.is_mixed:
            doubt = (
                f"{stated}. That of z is only implied by a datum. If z has the unit of x and y, give "
                f"--units {self.options.units or 'UNIT'}."
            )
            return info.warned(Grave(doubt)) if crs.is_upward_implied else info
        same = f", as with --units {self.options.units}" if self.options.units else ""
        return info.warned(
            f"{stated}, so x, y and z were converted to meters{same}. If that is wrong, give --units m."
        )

    def placed(self, xyz: Floats) -> Floats:
        across, upward = self.cloud.crs.units
        with np.errstate(all="ignore"):
            if not self._given.units and (self.cloud.crs.is_mixed or not unit_of(across)):
                xyz = xyz * (np.array([across, across, upward]) / self.options.meters)
            return self.options.placed(xyz)


def _joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    if len({part.dtype.kind == "U" for part in parts}) > 1:  # of several files, only some have ids as text
        parts = [_as_text(part) for part in parts]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _as_text(ids: NDArray[Any]) -> NDArray[np.str_]:
    distinct, which = np.unique(ids, return_inverse=True)
    return np.array(list(map(id_label, distinct)))[which]


def _label_fields(names: Sequence[str]) -> dict[str, str]:
    """Which field is which label. CloudCompare adds a prefix, and turns underscores into spaces."""
    plain = {name.removeprefix("scalar_").replace(" ", "_").lower(): name for name in reversed(names)}
    return {
        label: label if label in names else plain[label.lower()] for label in LABELS if label.lower() in plain
    }


def _typed(values: NDArray[Any], usual_type: Any) -> NDArray[Any]:
    """Floats as whole numbers again, where all are."""
    if usual_type is None or values.dtype.kind != "f":
        return values
    with np.errstate(all="ignore"):
        usual: NDArray[Any] = values.astype(usual_type)
    return usual if (usual == values).all() else values


def passes(values: NDArray[Any], test: object, name: str) -> Mask:
    """Which values pass a test such as "4,5", "0.5..", "1..3" or "!2,7", or equal one of a list's."""
    text = ",".join(map(str, test)) if isinstance(test, list | tuple | set | np.ndarray) else str(test)
    parts = [part.strip().casefold() for part in text.strip().removeprefix("!").split(",")]
    if values.dtype.kind == "U" and ".." in text:  # ids such as 007 have a range too
        with suppress(ValueError):
            values = np.where(np.isin(np.strings.lower(values), list(MISSING)), "nan", values).astype(float)
    if values.dtype.kind not in "fiub":
        found = np.isin(np.strings.lower(values.astype(str)), parts)
    else:
        found = np.zeros(len(values), dtype=bool)
        for part in parts:
            low, dots, high = _TRUTH.get(part, part).partition("..")
            try:
                bounds = (float(low or "-inf"), float(high or "inf")) if dots else (float(low), float(low))
            except ValueError:
                raise InputError(
                    f"the field '{name}' holds numbers, so '{text}' selects nothing. Give values (4,5), "
                    "a range (0.5.. or 1..3), or either after ! to leave them out."
                ) from None
            if values.dtype.kind in "iu" and part.isdecimal():
                bounds = (int(part[:30]),) * 2  # a long id has more digits than a float
            with np.errstate(over="ignore", invalid="ignore"):
                found |= (values >= bounds[0]) & (values <= bounds[1])
    return ~found if text.strip().startswith("!") else found


def id_label(value: Any) -> str:
    """A tree's id as text, the same whether the field holds 7 or 7.0."""
    is_whole = isinstance(value, float | np.floating) and value.is_integer() and abs(float(value)) < 1e20
    return str(int(value)) if is_whole else str(value)


def grouped(ids: NDArray[Any], selected: Mask) -> dict[str, Ints]:
    """The selected rows of each id, in order of id."""
    rows = np.flatnonzero(selected)
    rows = rows[np.argsort(ids[rows], kind="stable")]
    ordered = ids[rows]
    starts = np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1])[: len(rows)])
    return dict(zip(map(id_label, ordered[starts]), np.split(rows, starts[1:]), strict=False))


def name_of(scan: Any) -> str:
    """What messages call a path, or points in memory."""
    return os.fspath(scan) if isinstance(scan, str | os.PathLike) else "The scan"
