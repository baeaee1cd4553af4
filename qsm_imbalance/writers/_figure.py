"""A figure chosen by name, for pipelines and the command line. Matplotlib is loaded only to draw it."""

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


@dataclass(frozen=True, kw_only=True)
class FigureOptions(ColorOptions):
    kind: Literal[
        "tree", "balanced", "profiles", "scales", "internal_external", "dendrogram", "pairs", "stem_map"
    ] = option("tree", "What to draw. The first four show one tree, and the others the scores of all.")
    indices: tuple[str, ...] | None = option(
        None,
        "The score columns to show: two for internal_external, one for stem_map, any for the others.",
        metavar="NAMES",
    )
    by: str | None = option(None, "For internal_external: a column, such as species, to color by.")
    groups: int | None = option(None, "For dendrogram: the number of clusters to color.")
    method: Method = option("average", "For dendrogram: the linkage.")

    def __post_init__(self) -> None:
        super().__post_init__()
        count = {"internal_external": 2, "stem_map": 1}.get(self.kind)
        if count and self.indices and len(self.indices) != count:
            raise UsageError(f"The figure {self.kind} takes {count} of `indices`, not {len(self.indices)}.")

    @property
    def is_of_a_tree(self) -> bool:
        return self.kind in _TREE_KINDS


def tree_figure(tree: Tree, options: FigureOptions, path: Path) -> None:
    from . import figures

    colors = {"ramp": options.ramp, "range": options.range} if options.kind in ("tree", "balanced") else {}
    figures.save(getattr(figures, options.kind)(tree, statistic=options.statistic, **colors), path)


def scores_figure(scores: Scores, options: FigureOptions, path: Path) -> None:
    from . import figures

    spread = options.indices or ()
    listed = (spread,) if spread else ()
    arguments: dict[str, tuple[tuple[Any, ...], dict[str, Any]]] = {
        "internal_external": (spread, {"by": options.by}),
        "dendrogram": (listed, {"groups": options.groups, "method": options.method}),
        "pairs": (listed, {}),
        "stem_map": (spread, {"ramp": options.ramp}),
    }
    columns, keywords = arguments[options.kind]
    figures.save(getattr(figures, options.kind)(scores, *columns, **keywords), path)
