"""What is known about a tree besides its geometry."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ._remarks import RANKS, SEPARATOR, Note, worst_first
from ._types import Floats

LONG_LINKS = (
    "Links across the gaps between cylinders exceed a tenth of the length. They count in the _l indices and "
    "inflate them. To leave them out, use --links axis; published values use the default."
)
POINT_KINDS = ("wood", "foliage", "left out")
NUMBERED = "The trees were numbered from their points, so their ids are no tags."


@dataclass(frozen=True)
class Origin:
    """The points that a scan or a tree came from, so that they can be found again."""

    path: str | None
    """Absolute; None for points in memory."""
    options: Mapping[str, Any]
    """How they were read."""
    tree: str | None = None
    """The id of this tree's points in a plot."""


@dataclass(frozen=True, eq=False)
class PointSample:
    """Some of the points that a tree was fitted to, without the ground, to show the model over them."""

    xyz: Floats
    kind: NDArray[np.uint8]
    """Each point's position in `POINT_KINDS`."""
    total: int
    """How many points these stand for."""

    def of_kind(self, kind: str) -> Floats:
        return np.compress(self.kind == POINT_KINDS.index(kind), self.xyz, axis=0)


@dataclass(frozen=True, kw_only=True)
class Info:
    """Where a tree came from, the rules applied to it and the repairs made. `score` reports all of it."""

    tree_id: str = "tree"
    source: str = ""
    format: str = ""
    route: str = "nodes"
    """cylinders, nodes, skeleton, skeleton points or scan."""
    links: str = ""
    detached: str = ""
    weighting: str = "volume"
    """volume, mass, or the name of the model that stands in for missing radii."""
    has_volume: bool = True
    """False where weights are only relative, so that no volume may be claimed."""
    in_meters: bool = False
    """The user named the input's unit of length."""
    growth_axis: tuple[float, float, float] = (0.0, 0.0, 1.0)
    detached_pieces: int = 0
    detached_volume: float = 0.0
    fit_mean_distance: float | None = None
    fit_explained: float | None = None
    harmonize_scale: float | None = None
    as_read: Mapping[str, float | None] = field(default_factory=dict)
    """Score columns of the original model, which a harmonized tree reports in place of its own."""
    measures: Mapping[str, float | str | None] = field(default_factory=dict)
    """Columns that only some trees have, such as those of scans."""
    as_fitted: Mapping[str, float] = field(default_factory=dict)
    """The scores that the intervals among `measures` belong to."""
    refits: tuple[Mapping[str, float], ...] = field(default=(), repr=False, compare=False)
    """The indices, root values and volume of each fit that a scan's tree was chosen from, its own too."""
    origin: Origin | None = None
    sample: PointSample | None = field(default=None, repr=False, compare=False)
    repairs: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    """What a user should act on, the worst first."""
    ranks: Mapping[str, int] = field(default_factory=dict, repr=False)
    """Of the warnings that were given as `Grave` or `Minor`."""
    notes: tuple[str, ...] = ()
    """What is routine."""
    tree_field: str | None = None
    """The field that parts a labeled plot into trees."""
    of_trees: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For each tree of a labeled plot, by id, the `measures` that only the whole plot shows."""

    @property
    def repairs_text(self) -> str:
        return "; ".join(f"{kind}: {count}" for kind, count in self.repairs.items())

    @property
    def warnings_text(self) -> str:
        return SEPARATOR.join(self.warnings)

    @property
    def remarks(self) -> dict[str, str]:
        """The columns of a row that are not measured."""
        notes = SEPARATOR.join(self.notes)
        return {"repairs": self.repairs_text, "warnings": self.warnings_text, "error": "", "notes": notes}

    def repaired(self, kind: str, count: int) -> Self:
        if not count:
            return self
        return replace(self, repairs={**self.repairs, kind: self.repairs.get(kind, 0) + int(count)})

    def warned(self, *messages: str) -> Self:
        """With these messages too, each placed by its type: `Grave`, plain text, `Minor` or `Note`."""
        ranks = {**self.ranks, **{str(text): RANKS[type(text)] for text in messages if type(text) in RANKS}}
        new = (str(text) for text in messages if not isinstance(text, Note))
        warnings = worst_first((*self.warnings, *new), ranks)
        notes = (text for text in messages if isinstance(text, Note))
        return replace(self, warnings=tuple(warnings), ranks=ranks).noted(*notes)

    def noted(self, *messages: str) -> Self:
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *map(str, messages)))))

    def measured(self, **columns: float | str | None) -> Self:
        return replace(self, measures={**self.measures, **columns})

    @property
    def leaves(self) -> Floats:
        return np.zeros((0, 3)) if self.sample is None else self.sample.of_kind("foliage")
