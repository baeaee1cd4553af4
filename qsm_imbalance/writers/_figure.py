"""A figure chosen by name, for pipelines and the command line. Matplotlib is loaded only to draw it."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from .._errors import UsageError
from .._options import option
from ..analysis._comparisons import Method
from ..analysis._scores import Scores
from ..tree import Tree
from ._scene import ColorOptions

_TREE_KINDS = ("tree", "balanced", "profiles", "scales")
_MOST_PIXELS = 30_000  # in height; many viewers open no taller picture


@dataclass(frozen=True, kw_only=True)
class FigureOptions(ColorOptions):
    kind: Literal[
        "tree",
        "balanced",
        "profiles",
        "scales",
        "internal_external",
        "dendrogram",
        "pairs",
        "stem_map",
        "rose",
        "sheet",
    ] = option(
        "tree", "What to draw. The first four show one tree, sheet all trees, and the others their scores."
    )
    indices: tuple[str, ...] | None = option(
        None,
        "The score columns to show: two for internal_external, one for stem_map and rose, else any.",
        metavar="NAMES",
    )
    by: str | None = option(None, "For internal_external and rose: a column, such as species, to group by.")
    groups: int | None = option(None, "For dendrogram: the number of clusters to color.")
    method: Method = option("average", "For dendrogram: the linkage.")
    azimuth: float | None = option(
        None, "For tree, balanced and sheet: the compass direction to look in.", metavar="DEGREES"
    )
    elevation: float = option(0.0, "For the same: how far to look down. 90 is from above.", metavar="DEGREES")

    def __post_init__(self) -> None:
        super().__post_init__()
        count = {"internal_external": 2, "stem_map": 1, "rose": 1}.get(self.kind)
        if count and self.indices and len(self.indices) != count:
            raise UsageError(f"The figure {self.kind} takes {count} of `indices`, not {len(self.indices)}.")

    @property
    def is_of_a_tree(self) -> bool:
        return self.kind in _TREE_KINDS


def tree_figure(tree: Tree, options: FigureOptions, path: Path) -> None:
    from . import figures

    names = ("ramp", "range", "azimuth", "elevation") if options.kind in ("tree", "balanced") else ()
    looks = {name: getattr(options, name) for name in names}
    figures.save(getattr(figures, options.kind)(tree, statistic=options.statistic, **looks), path)


def sheet_figure(trees: Iterable[Tree], options: FigureOptions, path: Path) -> None:
    """A PDF gets as many pages as it needs, and other formats one tall sheet."""
    from .figures._sheet import sheets
    from .figures._style import save, save_pages

    is_pdf = path.suffix.lower() == ".pdf"
    pages = sheets(trees, options.azimuth or 0.0, options.elevation, paged=is_pdf)
    if is_pdf:
        save_pages(pages, path)
    else:
        page = next(pages)
        save(page, path, dpi=min(300, _MOST_PIXELS / page.get_figheight()))


def scores_figure(scores: Scores, options: FigureOptions, path: Path) -> None:
    from . import figures

    spread = options.indices or ()
    listed = (spread,) if spread else ()
    arguments: dict[str, tuple[tuple[Any, ...], dict[str, Any]]] = {
        "internal_external": (spread, {"by": options.by}),
        "dendrogram": (listed, {"groups": options.groups, "method": options.method}),
        "pairs": (listed, {}),
        "rose": (spread, {"by": options.by}),
        "stem_map": (spread, {"ramp": options.ramp}),
    }
    columns, keywords = arguments[options.kind]
    figures.save(getattr(figures, options.kind)(scores, *columns, **keywords), path)
