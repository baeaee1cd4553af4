"""Which points of a cloud a tree is made from, and where they lie once in meters with z up."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, listing
from .._files._roles import field_key
from .._files._source import Source
from .._info import Info, Origin
from .._options import values_of
from .._types import Floats, Ints, Mask
from ..scan import HEIGHT, LABELS, TREE_ID, WOOD, Scan
from ._cloud import Cloud, CloudOptions, Points
from ._crs import unit_of
from ._formats import open_cloud
from ._objects import object_cloud

_FLAGS = {
    "withheld": ((1,), "withheld points left out"),
    "classification": ((7, 18), "points classified as noise left out"),
}
_TRUTH = {"true": "1", "false": "0"}


class Selection:
    """A cloud with the options `where`, `tree_field`, `units` and `up` applied."""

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

    def beside(self, xyz: Floats) -> "Selection":
        """For a model of unknown units: with the CRS ignored if the model, made by others, ignored it."""
        if self._given.units or self.cloud.crs.units == (1, 1):
            return self
        as_stored = Selection(self.cloud, replace(self._given, units="m"), self.path)
        as_stored._doubts = (
            f"The scan is in {self.cloud.crs.in_words}, as is the model. For meters, give --units.",
        )
        first = next((points.xyz for points in self.cloud.chunks()), np.zeros((1, 3)))
        middle, sample = xyz.mean(axis=0), first[:: len(first) // 1000 + 1]
        return min(
            self, as_stored, key=lambda own: np.linalg.norm(np.median(own.placed(sample), axis=0) - middle)
        )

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
        return cls(cloud, options)

    def chunks(self, names: Iterable[str] = ()) -> Iterator[tuple[Points, Mask]]:
        """All points with these fields, labels also under our names, and which points are selected."""
        tests, flags = [*self.cloud.hits.items(), *self.where.items()], self._flags()
        needed = [*names, *(name for name, _ in tests), *flags, *filter(None, [self.tree_field])]
        self.left_out.clear()
        for points in self.cloud.chunks(dict.fromkeys(self._labels.get(name, name) for name in needed)):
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
            yield points, kept

    def _flags(self) -> dict[str, tuple[tuple[int, ...], str]]:
        """The fields by which LAS marks points as deleted or as noise, unless the user asks for those."""
        names = {field_key(name).removesuffix("flag"): name for name in self.cloud.names}
        asked = {name for name, test in self.where.items() if not str(test).strip().startswith("!")}
        asked |= {name for name in names.values() if self.our_name(name) == self.tree_field}
        found = {names[key]: flag for key, flag in _FLAGS.items() if key in names and "withheld" in names}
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
        xyz = _joined([part.xyz for part in parts])
        return Scan(
            self.placed(xyz),
            {name: _typed(name, _joined([part[name] for part in parts])) for name in names},
            rows=np.flatnonzero(_joined(masks)) if len(xyz) < total else np.arange(total),
            added=tuple(self._labels) if self.is_segmented else (),
            info=self._info(unplaced).warned(*self.cloud.crs.doubts(xyz)),
        )

    @property
    def is_segmented(self) -> bool:
        """It has the labels that `segment` gives a plot, so its ids count from 1."""
        needed = {TREE_ID, HEIGHT, *(() if self.cloud.is_ours else [WOOD])}
        return self._labels.keys() >= needed

    def _info(self, unplaced: int) -> Info:
        cloud, options = self.cloud, values_of(self._given, CloudOptions) | {"format": None}
        origin = Origin(os.path.realpath(self.path) if self.path else None, options, dict(cloud.no_data))
        info = Info(format=cloud.format, route="scan", origin=origin).warned(*cloud.warnings, *self._doubts)
        info = info.repaired("points without a position dropped", unplaced)
        info = info.repaired(f"columns converted from {cloud.units}", cloud.units not in (None, "m"))
        for reason, count in (*cloud.repairs.items(), *self.left_out.items()):
            info = info.repaired(reason, count)
        return self._with_units(info)

    def _with_units(self, info: Info) -> Info:
        crs, given = self.cloud.crs, self._given.units
        if crs.units == (1, 1) or (given and not crs.is_mixed):
            return info
        stated = f"Its coordinate system is in {crs.in_words}"
        if given:
            return info.warned(
                f"{stated}, but all three were taken for {given}. To follow it, leave out --units."
            )
        if crs.is_mixed:
            return info.repaired(f"converted from {crs.in_words}", 1)
        same = f", as with --units {self.options.units}" if self.options.units else ""
        return info.repaired(f"converted from {crs.in_words}", 1).warned(
            f"{stated}, so x, y and z were converted to meters{same}. If that is wrong, give --units m."
        )

    def placed(self, xyz: Floats) -> Floats:
        across, upward = self.cloud.crs.units
        with np.errstate(all="ignore"):
            if not self._given.units and (self.cloud.crs.is_mixed or not unit_of(across)):
                xyz = xyz * (np.array([across, across, upward]) / self.options.meters)
            return self.options.placed(xyz)


def _joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _label_fields(names: Sequence[str]) -> dict[str, str]:
    """Which field is which label. CloudCompare adds a prefix, and turns underscores into spaces."""
    plain = {name.removeprefix("scalar_").replace(" ", "_").lower(): name for name in reversed(names)}
    return {
        label: label if label in names else plain[label.lower()] for label in LABELS if label.lower() in plain
    }


def _typed(name: str, values: NDArray[Any]) -> NDArray[Any]:
    """Labels as whole numbers again, where a program saved them as floats."""
    if name not in LABELS or values.dtype.kind != "f":
        return values
    with np.errstate(all="ignore"):
        usual: NDArray[Any] = values.astype(LABELS[name])
    return usual if (usual == values).all() else values


def passes(values: NDArray[Any], test: object, name: str) -> Mask:
    """Which values pass a test such as "4,5", "0.5..", "1..3" or "!2,7", or equal one of a list's."""
    text = ",".join(map(str, test)) if isinstance(test, list | tuple | set | np.ndarray) else str(test)
    parts = [part.strip().casefold() for part in text.strip().removeprefix("!").split(",")]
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
