"""Nodes that may fall into several pieces, and the rules that make one tree of them."""

from dataclasses import dataclass, field, replace

import numpy as np

from .._errors import InputError, counted
from .._info import Info
from .._topology import Topology
from .._types import Columns, Floats, Ints, Mask
from ..tree import Tree
from ._hierarchy import Places

_MOST_PAIRS_BY_BRUTE_FORCE = 5_000_000


@dataclass(frozen=True, kw_only=True)
class Forest:
    """Arrays as in `Tree`, but with the parent −1 at the base of every piece."""

    xyz: Floats
    parent: Ints
    radius: Floats
    volume: Floats
    link: Mask
    density: Floats | None = None
    attributes: Columns = field(default_factory=dict)
    places: Places
    may_be_root: Mask
    """The bases that can be the tree's own. The one that carries the most volume is."""

    def joined(self, detached: str, info: Info, *, count_links: bool = True) -> Tree:
        """One tree, with the other pieces attached, dropped or refused."""
        bases = np.flatnonzero(self.parent < 0)
        parent, link = self.parent, self.link
        rows: Ints | slice = slice(None)
        info = replace(info, detached=detached)
        if len(bases) > 1:
            piece = Topology(parent).nearest_marked(parent < 0)
            volumes = np.bincount(piece, self.volume, len(parent))[bases]
            root = bases[np.lexsort((volumes, self.may_be_root[bases]))[-1]]
            others, main = bases[bases != root], np.flatnonzero(piece == root)
            info = self._reported(info, others, float(volumes[bases != root].sum()))
            if detached == "drop":
                rows = main
                parent = np.where(parent[main] < 0, -1, np.searchsorted(main, parent[main]))
            else:
                parent, link = parent.copy(), link.copy()
                parent[others], link[others] = main[_nearest(self.xyz[main], self.xyz[others])], True
        return Tree(
            self.xyz[rows],
            parent,
            self.volume[rows],
            radius=np.where(link, 0.0, self.radius)[rows],
            density=None if self.density is None else self.density[rows],
            link=link[rows],
            count_links=count_links,
            attributes={name: values[rows] for name, values in self.attributes.items()},
            info=info,
        )

    def _reported(self, info: Info, bases: Ints, volume: float) -> Info:
        share = volume / max(float(self.volume.sum()), np.finfo(float).tiny)
        pieces = f"{counted(len(bases), 'detached piece')} ({100 * share:.2g}% of the volume)"
        if info.detached == "error":
            raise InputError(
                f"it has {pieces}, from {self.places(bases)}. Use --detached attach or --detached drop."
            )
        done = "attached" if info.detached == "attach" else "dropped"
        info = replace(info, detached_pieces=len(bases), detached_volume=volume)
        if share > 0.1:
            info = info.warned(
                f"{pieces} {done}: that is much. Check that the file holds one tree and has lost no rows."
            )
        return info.repaired(f"detached pieces {done}", len(bases))


def _nearest(nodes: Floats, points: Floats) -> Ints:
    if len(nodes) * len(points) > _MOST_PAIRS_BY_BRUTE_FORCE:
        from scipy.spatial import KDTree

        return np.asarray(KDTree(nodes).query(points)[1], dtype=np.int64)
    return np.array([((nodes - point) ** 2).sum(axis=1).argmin() for point in points], dtype=np.int64)


def labels(**given: np.ndarray | None) -> Columns:
    """The attributes that a file supplies in full, with whole numbers as integers."""
    kept = {}
    for name, values in given.items():
        if values is not None and values.dtype.kind != "f":
            kept[name] = values
        elif values is not None and (np.abs(values) < 2**53).all() and (values == np.floor(values)).all():
            kept[name] = values.astype(np.int64)
    return kept
