"""Which points of a cloud a tree is made from, and where they lie once in meters with z up."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, UsageError
from .._info import Info
from .._types import Floats, Ints, Mask
from ..readers._finish import placed
from ..readers._options import ReadOptions
from ..readers._source import Source
from ..tree import Tree
from ._cloud import Cloud, Points
from ._objects import object_cloud
from ._open import open_cloud

_TRUTH = {"true": "1", "false": "0"}


@dataclass(frozen=True)
class Origin:
    """The points that a tree was made from."""

    path: str | None
    """Absolute; None for points in memory."""
    options: ReadOptions
    tree: str | None = None
    """The tree's id in `options.tree_field`."""

    def is_in(self, scan: Any) -> bool:
        if isinstance(scan, str | os.PathLike):
            return self.path == os.path.realpath(scan)
        return self.path is None


@dataclass(frozen=True, kw_only=True)
class CloudInfo(Info):
    """The `Info` of a tree that was made from points, or measured in them."""

    origin: Origin


def with_origin(tree: Tree, origin: Origin) -> Tree:
    known = {entry.name: getattr(tree.info, entry.name) for entry in fields(Info)}
    return tree._with_info(CloudInfo(**known, origin=origin))


def origin_of(tree: Tree) -> Origin | None:
    return tree.info.origin if isinstance(tree.info, CloudInfo) else None


class Selection:
    """A cloud with the options `where`, `tree_field`, `units` and `up` applied."""

    def __init__(self, cloud: Cloud, options: ReadOptions) -> None:
        if not isinstance(options.where or {}, Mapping):
            raise UsageError(
                f"`where` maps fields to values, as in {{'label': '4,5'}}; not {options.where!r}."
            )
        self.cloud = cloud
        self.options = replace(options, units=cloud.units or options.units)  # type: ignore[arg-type]
        self.where = {cloud.field(str(name)): test for name, test in (options.where or {}).items()}
        self.tree_field = cloud.field(options.tree_field) if options.tree_field else None

    @classmethod
    def of(cls, scan: Any, options: ReadOptions | None = None, **changes: Any) -> "Selection":
        """From a path, or from points in memory."""
        options = replace(options or ReadOptions(), **changes)
        if isinstance(scan, str | os.PathLike):
            return cls(open_cloud(Source(Path(scan)), options), options)
        if (cloud := object_cloud(scan)) is None:
            raise InputError(
                "a scan must be a path, an (n, 3) array, a laspy LasData or an Open3D PointCloud, "
                f"not a {type(scan).__name__}."
            )
        return cls(cloud, options)

    def chunks(self, names: Iterable[str] = ()) -> Iterator[tuple[Points, Mask]]:
        """All points with these fields, and which of them are selected."""
        tests = [*self.cloud.hits.items(), *self.where.items()]
        needed = [*names, *(name for name, _ in tests), *filter(None, [self.tree_field])]
        for points in self.cloud.chunks(dict.fromkeys(needed)):
            kept = np.ones(len(points.xyz), dtype=bool)
            for name, test in tests:
                kept &= passes(points[name], test, name)
            yield points, kept

    def placed(self, xyz: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return placed(xyz, self.options)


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
            with np.errstate(over="ignore", invalid="ignore"):
                found |= (values >= bounds[0]) & (values <= bounds[1])
    return ~found if text.strip().startswith("!") else found


def id_label(value: Any) -> str:
    """A tree's id as text, the same whether the field holds 7 or 7.0."""
    return str(int(value)) if isinstance(value, float | np.floating) and value.is_integer() else str(value)


def grouped(ids: NDArray[Any], selected: Mask) -> dict[str, Ints]:
    """The selected rows of each id, in order of id."""
    rows = np.flatnonzero(selected)
    rows = rows[np.argsort(ids[rows], kind="stable")]
    ordered = ids[rows]
    starts = np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1])[: len(rows)])
    return dict(zip(map(id_label, ordered[starts]), np.split(rows, starts[1:]), strict=False))


def described(where: Mapping[str, object]) -> str:
    return " and ".join(f"{name}={test}" for name, test in where.items())


@contextmanager
def blaming(scan: Any) -> Iterator[None]:
    """Puts the scan's name before its errors."""
    try:
        yield
    except InputError as error:
        name = os.fspath(scan) if isinstance(scan, str | os.PathLike) else "The scan"
        raise InputError(f"{name}: {error}") from None
