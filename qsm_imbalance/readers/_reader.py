"""What a format's reader is, its options, and what it hands back."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal
from urllib.parse import unquote

from .._axes import unit_axis
from .._columns import COLUMNS, SCORE_COLUMNS
from .._errors import InputError, UsageError
from .._files._options import FileOptions
from .._files._source import Source
from .._info import Info
from .._options import option
from .._types import Floats
from ..scan import Scan
from ..tree import Tree

_SETTING = re.compile(r"\b(\w{1,64})=([\w.+/%~-]*)")


@dataclass(frozen=True, kw_only=True)
class ModelOptions(FileOptions):
    links: Literal["ends", "axis"] = option(
        "ends",
        "Where gaps between cylinders are bridged from: the parent's ends, as in the published values, "
        "or its axis, which is closer to the true tree.",
    )
    link_weight: Literal["zero", "child"] = option(
        "zero",
        "What a link across a gap weighs: nothing, or as much as wood of its child's radius, like "
        "treeDbalance's setConnection2zero = FALSE.",
    )
    detached: Literal["attach", "drop", "error"] = option(
        "attach", "What happens to pieces that are not connected to the tree."
    )
    growth_axis: str | None = option(
        None,
        "The direction that leaning is measured against: z, -z (root systems) or a vector (0,1,5).",
        metavar="AXIS",
    )
    density: float | None = option(
        None, "Wood density in kg/m³, to weigh by mass and report it.", positive="density"
    )
    variable: str | None = option(None, "The variable to read from a MAT or R file that holds several.")
    root: tuple[float, float, float] | None = option(
        None,
        "Root a skeleton or a scan at the wood nearest to x,y,z. By default its base is found.",
        metavar="X,Y,Z",
    )
    dbh: float | None = option(
        None, "Stem diameter at 1.3 m, in meters, for a skeleton without radii.", positive="dbh"
    )
    base_radius: float | None = option(
        None, "Stem radius at the base, in meters, in place of dbh.", positive="base radius"
    )
    scan: str | None = option(
        None, "The scan that a skeleton was made from, to fit its radii to.", metavar="FILE"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if sum(given is not None for given in (self.dbh, self.base_radius, self.scan)) > 1:
            raise UsageError("Give only one of dbh, base_radius and scan: each of them sets the radii.")
        if self.growth_axis is not None:
            unit_axis(self.growth_axis)


@dataclass(frozen=True)
class Model:
    """One tree of a file, not yet built: so it fails on its own, and can be built on another worker."""

    build: Callable[[], Tree]
    """Must be picklable, such as a `functools.partial` of a module's function over this tree's arrays."""
    label: str | None = None
    """The tree's id within the file. By default its position, if the file has several."""
    named: bool = False
    """The label is a name in its own right, which needs no file name before it."""
    placed: bool = False
    """`build` has already applied the options `units` and `up`."""
    scan: Scan | None = None
    """The points that `build` makes the tree from."""


@dataclass(frozen=True)
class Reader:
    """A file format.

    Args:
        name: for `--format` and the `format` column.
        summary: one line for listings.
        recognizes: given an object with the file's `path` and `head` (its first bytes), says whether it is
            of this format.
        read: given the same object and the read options, returns the file's trees; or an (n, 3) array if
            it turns out to hold bare points.

    >>> reader = qi.Reader("pole", "Poles", lambda source: source.head[:4] == b"POLE", lambda *_: [])
    """

    name: str
    summary: str
    recognizes: Callable[[Source], bool]
    read: Callable[[Source, ModelOptions], Iterable[Tree | Model] | Floats]


def as_models(items: Iterable[Tree | Model]) -> list[Model]:
    """A plugin may return finished trees."""
    return [
        item
        if isinstance(item, Model)
        else Model(partial(_itself, item), None if item.info.tree_id == "tree" else item.info.tree_id)
        for item in items
    ]


def _itself(tree: Tree) -> Tree:
    return tree


def with_settings(info: Info, written: str) -> Info:
    """Applies words such as `links=axis has_volume=no weighting=pipe_model growth_axis=0/0/-1`."""
    settings = {name: unquote(value) for name, value in _SETTING.findall(written) if value or name in COLUMNS}
    try:
        x, y, z = unit_axis(settings.get("growth_axis", "z").replace("/", ",")).tolist()
    except UsageError as error:
        raise InputError(f"its growth_axis is damaged: {error.text}") from None
    optional = [name for name in settings if name in COLUMNS and not COLUMNS[name].always]
    if settings.get("scan_grade", "good") not in ("good", "fair", "poor"):
        raise InputError("its scan_grade is damaged. Delete it, or convert the scan again.")

    def number(name: str) -> float | None:
        with suppress(ValueError):
            return float(settings[name]) if name in settings else None
        raise InputError(f"its {name} is no number. Delete it, or convert the scan again.")

    fitted = {name: number(f"as_fitted_{name}") for name in SCORE_COLUMNS if COLUMNS[name].averaged}
    return replace(
        info,
        in_meters=settings.get("units") == "m",
        measures={name: settings[name] if COLUMNS[name].unit is None else number(name) for name in optional},
        as_fitted={name: value for name, value in fitted.items() if value is not None},
        fit_mean_distance=number("fit_mean_distance"),
        fit_explained=number("fit_explained"),
        links=settings.get("links", info.links),
        weighting=settings.get("weighting", info.weighting).replace("_", " "),
        has_volume=settings.get("has_volume") != "no",
        growth_axis=(x, y, z),
    )
