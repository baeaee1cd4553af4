"""Pairing scanned trees with the stems of a field map by where they stand."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import KDTree

from .._types import Floats, Ints

_MOST_RIVALS = 8
_RIVAL_FACTOR = 1.5
_RIVAL_MARGIN = 0.1
_FEWEST_FOR_A_SHIFT = 5
_MOST_VOTES = 200_000
_SHIFTS_TRIED = 10


@dataclass(frozen=True)
class Pairs:
    tree: Ints
    stem: Ints
    distance: Floats

    def __len__(self) -> int:
        return len(self.tree)

    @classmethod
    def of(cls, trees: Floats, stems: Floats, within: float) -> Self:
        """One to one, by least squares, in which a tree that is left over counts as `within` away.

        So a close pair is never broken up to make two loose ones. Both arrays are (n, 2), and finite.
        """
        found = KDTree(stems).query(trees, _MOST_RIVALS, distance_upper_bound=within * (1 + 1e-9))
        distance, near = map(np.asarray, found)
        tree, rank = np.nonzero(np.isfinite(distance))
        everyone = np.arange(len(trees))
        # Each tree has a stand-in stem of its own. No cost may be 0, which would mean no edge.
        cost = 1 + np.append((distance[tree, rank] / within) ** 2, np.full(len(trees), 1 + 1e-6))
        edges = np.append(tree, everyone), np.append(near[tree, rank], len(stems) + everyone)
        graph = csr_array(
            (cost, tuple(np.array(edges, np.int32))), shape=(len(trees), len(stems) + len(trees))
        )
        pairs = np.array(min_weight_full_bipartite_matching(graph), dtype=np.int64)
        tree, stem = pairs[:, pairs[1] < len(stems)]
        return cls(tree, stem, np.linalg.norm(trees[tree] - stems[stem], axis=1))

    def doubtful(self, trees: Floats, stems: Floats) -> Ints:
        """The trees of those pairs in which either side has another partner that is nearly as close."""
        reach = _RIVAL_FACTOR * self.distance + _RIVAL_MARGIN
        around_tree = KDTree(stems).query_ball_point(trees[self.tree], reach, return_length=True)
        around_stem = KDTree(trees).query_ball_point(stems[self.stem], reach, return_length=True)
        return self.tree[np.maximum(around_tree, around_stem) > 1]


def better_offset(trees: Floats, stems: Floats, within: float, paired: int) -> tuple[Floats, int] | None:
    """What to add to the stems, and how many then pair up, if that is clearly more than chance and `paired`.

    A map that is off by a few meters still pairs some trees, each with a neighbor's stem.
    """
    least = max(_FEWEST_FOR_A_SHIFT, 1.5 * paired, 0.7 * min(len(trees), len(stems)))
    if least > min(len(trees), len(stems)):
        return None
    voters = trees[:: len(trees) * len(stems) // _MOST_VOTES + 1]
    offsets = (voters[:, None] - stems).reshape(-1, 2)
    cells = np.round(offsets / within)
    _, first, votes = np.unique(cells[:, 0] + 1j * cells[:, 1], return_index=True, return_counts=True)
    best, most = np.zeros(2), 0
    for offset in offsets[first[np.argsort(-votes, kind="stable")[:_SHIFTS_TRIED]]]:
        pairs = Pairs.of(trees, stems + offset, 1.5 * within)
        centered = np.median(trees[pairs.tree] - stems[pairs.stem], axis=0)
        if (count := len(Pairs.of(trees, stems + centered, within))) > most:
            best, most = centered, count
    return (best, most) if most >= least else None
