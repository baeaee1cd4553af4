"""A scan on its way to a file, with new fields and colors. Every format's writer takes this."""

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, QsmWarning
from .._files._roles import field_key
from .._types import Columns, Ints, Mask
from ..clouds._cloud import CHANNELS, PAINTED_FIELDS, PAINTED_PREFIX, Points
from ..clouds._selection import Selection
from ..tree import Tree
from ._scene import ColorOptions, ShiftOptions


@dataclass(frozen=True)
class Run:
    points: Points
    """As the scan has them."""
    values: Columns
    """The new fields. The first is the one to show."""
    rgb: NDArray[np.uint8]
    tree: Ints | None = None
    """Each point's place among the trees that it is painted with, or -1."""

    def keep(self, kept: Mask) -> "Run":
        values = {name: own[kept] for name, own in self.values.items()}
        return Run(
            self.points.keep(kept), values, self.rgb[kept], None if self.tree is None else self.tree[kept]
        )


class Painting:
    """Runs of points, to be gone through once. With `trees` and `colors` they are painted, else labeled."""

    def __init__(
        self,
        selection: Selection,
        runs: Iterator[Run],
        shift: ShiftOptions,
        trees: Sequence[Tree] = (),
        colors: ColorOptions | None = None,
    ) -> None:
        if (first := next(runs, None)) is None:
            raise InputError("it holds no points. Check that the export finished.")
        self.selection, self.cloud, self.colors = selection, selection.cloud, colors
        self.shift, self.trees = shift, trees
        self.first, self.runs = first, chain([first], runs)
        self.legend = colors.legend if colors else "color shows the tree, with dark wood and pale leaves"
        self.replaced = self._replaced()

    def _replaced(self) -> set[str]:
        """The scan's fields that the new ones take the place of."""
        cloud, new = self.cloud, {name.lower() for name in self.first.values}
        found = set(cloud.painted_fields if self.colors else ())
        new -= {name.lower() for name in PAINTED_FIELDS if self.colors}
        found |= {name for name in cloud.names if self.selection.our_name(name).lower() in new}
        if cloud.is_ours or cloud.painted_fields or "originalred" in map(field_key, cloud.names):
            found |= {name for name in cloud.names if field_key(name) in (*CHANNELS, "r", "g", "b")}
        return found

    def kept_names(self, spelled: Callable[[str], str]) -> dict[str, str]:
        """What each of the scan's own fields is called in the output."""
        names: dict[str, str] = {}
        for name in numeric(self.first.points.fields, self.cloud.names):
            if name not in self.replaced:
                new = spelled(f"original_{field_key(name)}" if field_key(name) in CHANNELS else name)
                names[name] = new if new not in names.values() else spelled(f"{len(names)}_{name}")
        return names

    def new_names(self, taken: Iterable[str]) -> dict[str, str]:
        """What each new field is called, beside fields of these names."""
        lower = {name.lower() for name in taken}
        return {
            name: PAINTED_PREFIX + name if name in PAINTED_FIELDS and name.lower() in lower else name
            for name in self.first.values
        }


def numeric(fields: Columns, names: Collection[str]) -> list[str]:
    """The names without those of text, which no point format holds."""
    texts = [name for name in names if name in fields and fields[name].dtype.kind not in "fiub"]
    for name in texts:
        warnings.warn(f"The scan's field '{name}' holds text, so it is left out.", QsmWarning, stacklevel=2)
    return [name for name in names if name not in texts]
