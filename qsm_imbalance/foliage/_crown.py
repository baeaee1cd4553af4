"""The wood that a crown hides. Every leaf hangs on something, so wood is continued to the foliage."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from .._graphs import pieces
from .._types import INFERRED, Floats, Mask
from .._vectors import norm
from ..points._voxels import Frame, Voxels
from ..tree import Tree
from ._limbs import Growth
from ._options import CrownOptions
from ._taper import with_taper

# As shares of the tree's size:
_CELL = 1 / 70
_GAP_BELOW_TOP = 0.12  # a top that is scanned from below shows only in patches
_GAP_IN_CROWN = 0.035  # foliage beyond a wider gap is a neighbor's
_WELL_SHORT = 0.1  # of the height


def with_crown(tree: Tree, xyz: Floats, is_foliage: Mask, options: CrownOptions) -> Tree:
    """A fitted tree with the wood that its points imply. `xyz` is all of them, without the ground."""
    crown = Crown.of(tree, xyz, is_foliage)
    whole = _continued(tree, crown) if options.infer_wood else tree
    base = tree.xyz[tree.root, 2]
    info = whole.info.measured(scan_height=crown.top - base)
    if (short := crown.top - whole.xyz[:, 2].max()) > _WELL_SHORT * (crown.top - base):
        advice = "Check the segmentation." if options.infer_wood else "To continue it, drop --no-infer-wood."
        info = info.warned(
            f"The model ends {short:.1f} m below the top of its points, so its height, volume and indices "
            f"are those of a part of the tree. {advice}"
        )
    return whole._with_info(info)


@dataclass(frozen=True)
class Crown:
    """The space that a tree's points fill, as cells, so that near and densely scanned parts count no more."""

    cells: Floats
    foliage: Floats
    """The cells with foliage that hangs together with the wood."""
    top: float
    size: float

    @classmethod
    def of(cls, tree: Tree, xyz: Floats, is_foliage: Mask) -> Self:
        base = tree.xyz[tree.root]
        near = norm(xyz - base) < 4 * norm(tree.xyz - base).max()
        xyz, is_foliage = xyz[near], is_foliage[near]
        size = float(max(np.percentile(xyz[:, 2], 99) - base[2], norm(tree.xyz - base).max()))
        frame = Frame.of(xyz)
        voxels = Voxels.of(xyz, frame, _CELL * size)
        cells = voxels.xyz @ frame.turn.T + frame.center
        is_leafy = np.bincount(voxels.of_point, is_foliage) > voxels.count / 2
        own = _joined(cells, tree.xyz, _GAP_BELOW_TOP * size)
        foliage = cells[is_leafy & _joined(cells, tree.xyz, _GAP_IN_CROWN * size)]
        return cls(cells[own], foliage, float(xyz[own[voxels.of_point], 2].max()), size)


def _joined(cells: Floats, wood: Floats, gap: float) -> Mask:
    """The cells that can be reached from the wood in steps no longer than `gap`."""
    reached = KDTree(wood).query(cells, distance_upper_bound=gap)[0] < gap
    rest = np.flatnonzero(~reached)
    if not len(rest) or not reached.any():
        return reached
    piece = pieces(KDTree(cells[rest]).query_pairs(gap, output_type="ndarray"), len(rest))
    touches = KDTree(cells[reached]).query(cells[rest], distance_upper_bound=gap)[0] < gap
    reached[rest] = np.isin(piece, piece[touches])
    return reached


def _continued(seen: Tree, crown: Crown) -> Tree:
    growth = Growth(seen, crown.size)
    growth.add_leader(crown.cells, crown.top)
    growth.add_limbs(crown.foliage)
    if len(growth.parent) == len(seen):
        return seen
    radius = with_taper(seen, growth.xyz, growth.parent)
    bridges = seen.attributes.get(INFERRED, np.zeros(len(seen), dtype=np.uint8))
    inferred = np.pad(bridges, (0, len(radius) - len(seen)), constant_values=1)
    tree = Tree(growth.xyz, growth.parent, radius=radius, attributes={INFERRED: inferred})
    shown = (1 - float(seen.info.measures.get("scan_invented") or 0)) * seen.volume.sum()
    return tree._with_info(seen.info.measured(scan_invented=float(1 - shown / tree.volume.sum())))
