"""The wood that a crown hides. Every leaf hangs on something, so wood is continued to the foliage."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from .._graphs import pieces
from .._types import INFERRED, Floats, Mask
from ..points._thinning import center_and_size, own_frame, remote
from ..points._voxels import Voxels
from ..tree import Tree
from ._limbs import Growth, from_bark
from ._options import CrownOptions
from ._taper import tapered

# As shares of the tree's size:
_CELL = 1 / 70
_GAP_IN_CROWN = 0.035  # foliage beyond a wider gap is a neighbor's
_GAP_BELOW_TOP = 0.12  # a top that its own crown shades shows only in patches
_UNDERGROWTH = 0.05  # foliage below this height is not the tree's
_WELL_SHORT = 0.1

_SHADING = (0.1, 0.4)  # the share of the cells that lie off the stem: in a snag, and in the thinnest crown
_STRAY = 15  # in point spacings: the points of a sparse top are nearer to each other, and noise is not
_FEW_CELLS = 0.02  # more than this share above the top is a part of the scan that the model lacks


@dataclass(frozen=True)
class Crown:
    """The space that a tree's points fill, as cells, so that densely scanned parts count no more."""

    cells: Floats
    is_leafy: Mask
    tops: Floats
    """The highest z in each cell."""
    size: float

    @classmethod
    def of(cls, xyz: Floats, is_foliage: Mask) -> Self:
        """From all of a tree's points but the ground."""
        near = ~remote(xyz)
        xyz, is_foliage, frame = xyz[near], is_foliage[near], own_frame(xyz[near])
        size = center_and_size(frame.local(xyz))[1]
        voxels = Voxels.of(xyz, frame, _CELL * size)
        is_leafy = np.bincount(voxels.of_point, is_foliage) > voxels.count / 2
        tops = np.full(len(is_leafy), -np.inf)
        np.maximum.at(tops, voxels.of_point, xyz[:, 2])
        kept = ~_strays(voxels, _CELL * size)
        return cls(frame.placed(voxels.xyz[kept]), is_leafy[kept], tops[kept], size)

    def completed(self, seen: Tree, options: CrownOptions) -> Tree:
        """A fitted tree with the wood that the points imply, after its own nodes."""
        away = from_bark(seen.xyz, seen.radius, self.cells)
        joined = _joined(self.cells, away, _GAP_IN_CROWN * self.size)
        own = _joined(self.cells, away, self._gap_below_top(seen, joined))
        top = float(self.tops.max(where=own, initial=seen.xyz[:, 2].max()))
        tree = self._continued(seen, joined, own, top) if options.infer_wood and joined.any() else seen

        top = max(top, float(np.quantile(self.tops, 1 - _FEW_CELLS)))
        info = tree.info.measured(scan_height=top - float(seen.xyz[seen.root, 2]))
        if (short := top - tree.xyz[:, 2].max()) > _WELL_SHORT * self.size:
            advice = (
                "Check the segmentation." if options.infer_wood else "To continue it, drop --no-infer-wood."
            )
            info = info.warned(
                f"The model ends {short:.1f} m below the top of its points, so its height, volume and "
                f"indices may be those of a part of the tree. {advice}"
            )
        return tree._with_info(info)

    def _gap_below_top(self, seen: Tree, joined: Mask) -> float:
        """Nothing shades the air above a snag, so wood that went on there would show."""
        stem = seen.radius > seen.radius.max() / 3
        off_stem = (
            from_bark(seen.xyz[stem], seen.radius[stem], self.cells[joined]) > _GAP_IN_CROWN * self.size
        )
        share = off_stem.sum() / max(len(off_stem), 1)
        return self.size * float(np.interp(share, _SHADING, (_GAP_IN_CROWN, _GAP_BELOW_TOP)))

    def _continued(self, seen: Tree, joined: Mask, own: Mask, top: float) -> Tree:
        growth = Growth(seen, self.size)
        growth.add_leader(self.cells[own], top)
        # Anew, since the leader may pass through patches of foliage that were apart.
        joined = _joined(
            self.cells, from_bark(growth.xyz, growth.radius, self.cells), _GAP_IN_CROWN * self.size
        )
        is_high = self.cells[:, 2] > seen.xyz[seen.root, 2] + _UNDERGROWTH * self.size
        growth.add_limbs(self.cells[joined & self.is_leafy & is_high], self.cells)
        if not (added := len(growth.parent) - len(seen)):
            return seen
        tree = tapered(seen, growth.xyz, growth.parent, self.cells[joined & is_high])
        bridges = seen.attributes.get(INFERRED, np.zeros(len(seen), dtype=np.uint8))
        tree = tree._replace(attributes={INFERRED: np.pad(bridges, (0, added), constant_values=1)})
        shown = (1 - float(seen.info.measures.get("scan_invented") or 0)) * seen.volume.sum()
        return tree._with_info(seen.info.measured(scan_invented=float(1 - shown / tree.volume.sum())))


def _strays(voxels: Voxels, cell: float) -> Mask:
    """Cells that hold next to nothing, and lie far from others for a scan of this density."""
    spacing = cell / np.sqrt(np.median(voxels.count[voxels.of_point]))
    strays: Mask = voxels.count < 3
    second = np.asarray(KDTree(voxels.xyz).query(voxels.xyz[strays], [3])[0])[:, 0]
    strays[strays] = second > max(_STRAY * spacing, 1.5 * cell)
    return strays


def _joined(cells: Floats, from_wood: Floats, gap: float) -> Mask:
    """The cells that can be reached from the wood in steps no longer than `gap`."""
    reached = from_wood < gap
    rest = np.flatnonzero(~reached)
    if len(rest) and reached.any():
        piece = pieces(KDTree(cells[rest]).query_pairs(gap, output_type="ndarray"), len(rest))
        touches = KDTree(cells[reached]).query(cells[rest], distance_upper_bound=gap)[0] < gap
        reached[rest] = np.isin(piece, piece[touches])
    return reached
