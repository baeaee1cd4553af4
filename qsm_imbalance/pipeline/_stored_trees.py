"""The trees of a tiled plot as they wait on disk. Each correction loads only those around it."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from .._types import Floats, Ints
from ..inputs._correcting import Corrector
from ..inputs._limb_points import LONGEST_LIMB, NEAR_A_STEM
from ..inputs._options import LabelOptions
from ..plots._ids import split_plot
from ..plots._splitting import Tile
from ..plots._squares import TiledPlot
from ..scan import TREE_ID, Scan, ground_of
from ._cache import keep_scan, kept_scan


@dataclass(frozen=True)
class Part:
    """The file of one tree, or with the number 0 that of a tile's other points."""

    path: Path
    number: int
    box: Floats
    """The least x and y, and the greatest."""

    def scan(self) -> Scan:
        """With the id that it has in the whole plot. Of other points, those of no tree above the ground."""
        scan = kept_scan(self.path)
        if not self.number:
            return scan.subset((scan[TREE_ID] == 0) & ~ground_of(scan))
        info = replace(scan.info, of_trees={str(self.number): own for own in scan.info.of_trees.values()})
        return replace(scan.with_field(TREE_ID, np.full(len(scan), self.number, np.int32)), info=info)

    def tree(self) -> Scan:
        return split_plot(self.scan())[str(self.number)]

    def is_near(self, box: Floats, reach: float) -> bool:
        return bool((self.box[0] - reach <= box[-1]).all() and (self.box[1] + reach >= box[0]).all())


def box_of(xyz: Floats) -> Floats:
    return np.array([xyz[:, :2].min(axis=0), xyz[:, :2].max(axis=0)])


def corrected_parts(
    plot: TiledPlot, parts: list[Part], corrector: Corrector, options: LabelOptions
) -> list[Part]:
    """The trees that are left. The tiles' own files stay as they are, for a run with other corrections."""
    stand = _Stand(plot, parts)
    for line in corrector.lines:
        places = [place[None, :2] for place in (line.position, line.target) if place is not None]
        near = [
            at
            for at, part in enumerate(parts)
            if any(part.is_near(place, NEAR_A_STEM if part.number else LONGEST_LIMB) for place in places)
        ]
        scan, origin = stand.joined(near or [0])
        stand.take(corrector.with_new_ids(scan, [line], options)[TREE_ID], scan[TREE_ID], origin)
    trees = {part.number: part for part in parts if part.number}
    for number in map(int, corrector.changed):
        own = trees.pop(number)
        if holders := stand.holders({number}):
            box = box_of(np.vstack([parts[at].box for at in holders]))
            near = [at for at, part in enumerate(parts) if part.is_near(box, NEAR_A_STEM)]
            new = corrector.refreshed(stand.joined(near)[0], [str(number)], options, has_own_wood=True)
            info = replace(own.scan().info, of_trees={str(number): new.info.of_trees[str(number)]})
            tree = replace(new.subset(new[TREE_ID] == number), info=info)
            keep_scan(tree, path := plot.folder / f"corrected_{number}.npz")
            trees[number] = Part(path, number, box_of(tree.xyz))
    return [trees[number] for number in sorted(trees)]


@dataclass
class _Stand:
    plot: TiledPlot
    parts: list[Part]
    ids: dict[int, Ints] = field(default_factory=dict)
    """Of each point of the parts that have changed, by their position."""

    def holders(self, numbers: Collection[int]) -> set[int]:
        """The parts that have points of these trees."""
        return {at for at in range(len(self.parts)) if not self._trees_in(at).isdisjoint(numbers)}

    def _trees_in(self, at: int) -> set[int]:
        return set(np.unique(self.ids.get(at, self.parts[at].number)).tolist()) - {0}

    def joined(self, near: list[int]) -> tuple[Tile, Ints]:
        """These parts and the rest of their trees, in the file's order; and each point's part and place."""
        chosen = sorted({*near, *self.holders(set().union(*map(self._trees_in, near)))})
        scans = [self.parts[at].scan() for at in chosen]
        fields = {name: np.concatenate([scan[name] for scan in scans]) for name in scans[0].fields}
        fields[TREE_ID] = np.concatenate(
            [self.ids.get(at, own[TREE_ID]) for at, own in zip(chosen, scans, strict=True)]
        )
        origin = np.vstack(
            [
                np.column_stack([np.full(len(own), at), np.arange(len(own))])
                for at, own in zip(chosen, scans, strict=True)
            ]
        )
        known = {label: own for scan in scans for label, own in scan.info.of_trees.items()}
        tile = Tile(
            np.vstack([scan.xyz for scan in scans]),
            fields,
            rows=np.concatenate([scan.rows for scan in scans]),
            added=tuple(fields),
            info=replace(self.plot.info, tree_field=TREE_ID, of_trees=known),
            frame=self.plot.frame,
            edge=self.plot.edge,
        )
        order = np.argsort(tile.rows, kind="stable")
        return tile.subset(order), origin[order]

    def take(self, ids: Ints, before: Ints, origin: Ints) -> None:
        for at in np.unique(origin[ids != before, 0]).tolist():
            own = origin[:, 0] == at
            self.ids[at] = ids[own][np.argsort(origin[own, 1])]
