"""A scan written again with its labels and colored by them, and the formats that scans are written in."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, UsageError, blaming
from .._files._outputs import whole_file
from .._files._ply_writing import TAKEN_FOR_A_NORMAL, PlyWriter
from .._types import Columns, Mask, StrPath
from ..clouds._cloud import AXES, CHANNELS, CloudOptions, Points
from ..clouds._selection import Selection, name_of
from ..scan import CLASS, GROUND, LABELS, TREE_ID, WOOD, Scan
from ._bin_scans import write_bin_scan
from ._painting import Painting, Run, numeric
from ._scene import ShiftOptions

LEAF_COLOR = (196, 226, 170)  # paler than any color of the usual ramps
_WOOD_COLOR, _GROUND_COLOR, _OTHER_COLOR = (112, 72, 40), (150, 135, 115), (160, 160, 160)
_GOLDEN = 0.618034  # steps of this part of a turn keep neighbors' hues far apart


def write_scan(
    scan: Scan,
    path: StrPath,
    *,
    only_kept: bool = False,
    shift: tuple[float, float, float] | None = None,
    shift_scale: float = 1.0,
) -> Path:
    """Write a scan with its fields, colored by tree, with dark wood and pale leaves.

    A scan that was read from a file is written as that file has it: every point in order, with the same
    coordinates and fields, and with the fields that steps have added. Points that were left out of the
    scan get 0 or NaN in those.

    Args:
        scan: from `read_scan` or a step, or made in memory.
        path: ends in .las, .laz, .ply or .bin.
        only_kept: write only the points that the scan holds.
        shift: a BIN's global shift, which goes with `shift_scale`.

    >>> scan = qi.read_scan("sample_scans/scans/synthetic_scan.laz")
    >>> path = qi.write_scan(scan.with_field("wood", scan["z"] < 3), "labeled.laz")
    """
    if not isinstance(scan, Scan):
        raise UsageError(f"write_scan takes a Scan, not a {type(scan).__name__}. Use read_scan first.")
    with blaming(name_of(file_of(scan))):
        shifting = ShiftOptions(shift=shift, shift_scale=shift_scale)
        return write_labels(Labels.of(scan), selection_of(scan), path, shifting, only_kept=only_kept)


def write_labels(
    labels: "Labels", selection: Selection, path: StrPath, shifting: ShiftOptions, *, only_kept: bool = False
) -> Path:
    """Write the points of a selection, with labels whose rows count them."""
    target = Path(path)
    write = scan_writer(target)
    shifting.check_shift(target)
    with whole_file(target, [selection.path] if selection.path else []) as partial:
        runs = _labeled(selection, labels, only_kept=only_kept)
        write(partial, Painting(selection, runs, shifting))
    return target


def _numbered(scan: Scan) -> Scan:
    """With rows that count the points of `selection_of(scan)`."""
    return scan if file_of(scan) else Scan(scan.xyz, scan.fields, added=scan.added)


def file_of(scan: Scan) -> str | None:
    return scan.info.origin.path if scan.info.origin else None


def selection_of(scan: Scan, **changes: Any) -> Selection:
    """The scan's file as it was read, or else its own points."""
    if (origin := scan.info.origin) and origin.path:
        return Selection.of(origin.path, CloudOptions(**origin.options), **changes)
    return Selection.of(scan, **changes)


class Labels:
    """The fields that steps added to scans of one file, by each point's row in that file."""

    def __init__(self, scans: Sequence[Scan]) -> None:
        added = {name: scan[name] for scan in scans for name in scan.added}
        names = numeric(added, list(dict.fromkeys([*(name for name in LABELS if name in added), *added])))
        self._types = {name: _stored_type(name, scans) for name in names}
        self._scans = [
            scan
            if (np.diff(scan.rows) > 0).all()
            else scan.subset(np.unique(scan.rows, return_index=True)[1])
            for scan in scans
        ]

    @classmethod
    def of(cls, scan: Scan) -> "Labels":
        """For the points of `selection_of(scan)`."""
        return cls([_numbered(scan)])

    def __contains__(self, name: str) -> bool:
        return name in self._types

    def chunks(self, selection: Selection) -> Iterator[tuple[Points, Mask, Columns, Mask]]:
        """All points, which are selected, their labels, and which of them the scans hold."""
        start, known = 0, selection.cloud.rows
        for points, selected in selection.chunks(selection.cloud.names):
            end = start + len(selected)
            rows = np.arange(start, end) if known is None else known[start:end]
            values = {name: _blank(name, kind, points) for name, kind in self._types.items()}
            held = np.zeros(len(rows), dtype=bool)
            for scan in self._scans:
                own = np.arange(*np.searchsorted(scan.rows, [rows[0], rows[-1] + 1]))
                at = np.searchsorted(rows, scan.rows[own])
                own, at = (part[rows[at] == scan.rows[own]] for part in (own, at))
                placed = selection.placed(points.xyz[at])
                if not np.allclose(placed, scan.xyz[own], rtol=0, atol=1e-6, equal_nan=True):
                    raise _other_points()
                held[at] = True
                for name in values.keys() & scan.fields.keys():
                    values[name][at] = scan[name][own]
            yield points, selected, values, held
            start = end
        if known is None and any(len(scan) and scan.rows[-1] >= start for scan in self._scans):
            raise _other_points()


def _stored_type(name: str, scans: Sequence[Scan]) -> np.dtype[Any]:
    """A label's usual type if its values fit that, or else their own."""
    parts = [scan[name] for scan in scans if name in scan.fields]
    own = np.result_type(*{part.dtype for part in parts})
    usual = np.dtype(LABELS.get(name, own))
    with np.errstate(all="ignore"):
        return (
            usual if usual.kind == "f" or all((part.astype(usual) == part).all() for part in parts) else own
        )


def _other_points() -> InputError:
    return InputError(
        "its points are not those of the labels, so the file or the scan has changed since it was read. "
        "Read it again or, to write a scan as it is now, give Scan(scan.xyz, scan.fields)."
    )


def _blank(name: str, kind: np.dtype[Any], points: Points) -> NDArray[Any]:
    """For points without a label. Their class stays, but an id of another numbering must not."""
    if name == CLASS and name in points.fields and points[name].dtype.kind in "fiu":
        return points[name].astype(np.result_type(kind, points[name].dtype))
    return np.full(len(points.xyz), np.nan if kind.kind == "f" else 0, dtype=kind)


def _labeled(selection: Selection, labels: Labels, *, only_kept: bool) -> Iterator[Run]:
    for points, _, values, held in labels.chunks(selection):
        run = Run(points, values, _colors({**points.fields, **values}, held))
        if held.any() or not only_kept:
            yield run.keep(held) if only_kept else run


def leaves(fields: Columns, among: Mask) -> Mask:
    """Those points that are labeled as neither wood nor ground."""
    return among & _equals(fields, WOOD, 0, len(among)) & ~_equals(fields, CLASS, GROUND, len(among))


def _equals(fields: Columns, name: str, value: int, count: int) -> Mask:
    return np.asarray(fields[name] == value) if name in fields else np.zeros(count, dtype=bool)


def _colors(fields: Columns, held: Mask) -> NDArray[np.uint8]:
    from matplotlib.colors import hsv_to_rgb

    rgb = np.full((len(held), 3), _OTHER_COLOR, dtype=np.uint8)
    is_leaf = leaves(fields, held)
    if TREE_ID in fields and fields[TREE_ID].dtype.kind in "fiu":
        in_tree = held & (fields[TREE_ID] > 0) & (fields[TREE_ID] < 1e18)
        ids, own = np.unique(fields[TREE_ID][in_tree], return_inverse=True)
        shades = np.empty((len(ids), 2, 3))
        shades[..., 0], shades[..., 1:] = (ids * _GOLDEN % 1)[:, None], [(0.9, 0.6), (0.35, 0.95)]
        rgb[in_tree] = (255 * hsv_to_rgb(shades)).astype(np.uint8)[own, is_leaf[in_tree].astype(int)]
    else:
        rgb[held], rgb[is_leaf] = _WOOD_COLOR, LEAF_COLOR
    rgb[_equals(fields, CLASS, GROUND, len(held))] = _GROUND_COLOR
    return rgb


def write_ply(path: Path, painting: Painting) -> None:
    cloud = painting.cloud
    kept = painting.kept_names(partial(_spelled, from_ply=cloud.format == "ply"))
    own = painting.new_names(name.removeprefix("scalar_") for name in kept.values() if name != "alpha")
    own = {name: _spelled(new, from_ply=False) for name, new in own.items()}
    with PlyWriter(path) as ply:
        ply.comments += [painting.legend, *cloud.crs.comments]
        for run in painting.runs:
            columns = {
                **dict(zip(AXES, run.points.xyz.T, strict=True)),
                **dict(zip(CHANNELS, run.rgb.T, strict=True)),
                **{new: _storable(run.values[name]) for name, new in own.items()},
                **{new: _storable(run.points[name]) for name, new in kept.items()},
            }
            layout = [(name, values.dtype) for name, values in columns.items()]
            ply.add("vertex", np.rec.fromarrays(list(columns.values()), dtype=layout))


def _spelled(name: str, *, from_ply: bool) -> str:
    """With the prefix that makes CloudCompare load a field, unless it is a normal or came from a PLY."""
    name = re.sub(r"[^!-~]", "_", name)
    if TAKEN_FOR_A_NORMAL.search(name):
        return name.removeprefix("scalar_")
    return name if from_ply or name.startswith("scalar_") else f"scalar_{name}"


def _storable(values: NDArray[Any]) -> NDArray[Any]:
    """PLY has no booleans, half floats or 64-bit integers."""
    wider = {"b1": np.uint8, "f2": np.float32, "i8": np.float64, "u8": np.float64}
    return values.astype(wider.get(values.dtype.str[1:], values.dtype), copy=False)


def _write_las(path: Path, painting: Painting) -> None:
    from ._paint_las import write_las  # loads laspy

    write_las(path, painting)


SCAN_WRITERS: dict[str, Callable[[Path, Painting], None]] = {
    ".las": _write_las,
    ".laz": _write_las,
    ".ply": write_ply,
    ".bin": write_bin_scan,
}


def scan_writer(target: Path) -> Callable[[Path, Painting], None]:
    if (writer := SCAN_WRITERS.get(target.suffix.lower())) is None:
        *others, last = SCAN_WRITERS
        raise UsageError(f"{target}: the name of a scan must end in {', '.join(others)} or {last}.")
    return writer
