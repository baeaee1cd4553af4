"""Corrections of a tiled plot, whose trees wait on disk. Each line loads only those around it."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from .._types import Floats, Ints
from .._vectors import sections
from ..inputs._correcting import Corrector
from ..inputs._limb_points import LONGEST_LIMB, NEAR_A_STEM
from ..inputs._options import LabelOptions
from ..plots._splitting import Tile
from ..plots._squares import TiledPlot
from ..scan import TREE_ID
from ._cache import Part, keep_scan


def box_of(xyz: Floats) -> Floats:
    return np.array([xyz[:, :2].min(axis=0), xyz[:, :2].max(axis=0)])


def corrected_parts(
    plot: TiledPlot, parts: list[Part], corrector: Corrector, options: LabelOptions
) -> list[Part]:
    """The trees that are left. The tiles' own files stay as they are, for a run with other corrections."""
    stand, corrector.has_seen_a_scan = _Stand(plot, parts), True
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
            trees[number] = replace(own, path=path, box=box_of(tree.xyz))
    corrector.rename({str(part.number): part.name for part in parts})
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
        loaded = dict(zip(chosen, scans, strict=True))
        fields[TREE_ID] = np.concatenate([self.ids.get(at, own[TREE_ID]) for at, own in loaded.items()])
        which, place = sections(np.array([len(scan) for scan in scans]))
        origin = np.column_stack([np.array(chosen)[which], place])
        known = {label: own for scan in scans for label, own in scan.info.of_trees.items()}
        tile = Tile(
            np.vstack([scan.xyz for scan in scans]),
            fields,
            rows=np.concatenate([scan.rows for scan in scans]),
            added=scans[0].added,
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
