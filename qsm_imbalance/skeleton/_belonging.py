"""Which of the strands are this tree's, and which a neighbor's or a shrub's."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from .._types import Mask
from .._vectors import least_of_each, norm
from ._pieces import Pieces
from ._strands import Strands

# Lengths, as shares of the tree's size.
_LARGE = 0.15  # the extent of a piece that needs a limb to carry it
_STOOL = 0.12


def own_strands(strands: Strands, round_: Mask, step: float, size: float) -> Mask:
    """The strands that grow from the base, which is node 0, if need be across gaps.

    A small piece goes with its nearest neighbors. A large or remote one must point back to wood that could
    carry it, and outside the crown it must grow away from the stem. One that stands on the ground must be
    a stem of the same stool.
    """
    found = Pieces(strands, step, size)
    if found.count == 1:
        return np.ones(len(strands), dtype=bool)
    piece, large = found.of_node, found.extent > _LARGE * size
    up = strands.tangent(12)[0]
    offset = strands.xyz[least_of_each(piece, strands.xyz @ up)] - strands.xyz[0]
    standing = offset @ up < 0.04 * size
    tubes = found.total(strands.edge_length * round_ * (found.girth > found.girth[0] / 5))

    own = standing & (norm(offset) < _STOOL * size) & (tubes > _LARGE * size)
    own[piece[0]] = True
    leads = own | standing | large
    while True:
        leader = dijkstra(found.gaps, False, np.flatnonzero(leads), True, min_only=True)[2]
        kept = (leader >= 0) & own[np.maximum(leader, 0)]
        waiting, enclosed = (leads | (leader < 0)) & ~kept & ~standing, found.enclosed_by(kept)
        carried = found.continuing(waiting, kept)
        if not len(carried):
            carried = found.pointing_back(waiting & (enclosed | found.grow_outward(~kept & ~enclosed)), kept)
        if not len(carried):
            carried = np.flatnonzero(waiting & enclosed & ~large)
        if not len(carried):
            return np.asarray(kept[found.of_strand])
        own[carried] = leads[carried] = True
