"""What a scan's points show against its labels, tree by tree.

Only the points and their labels are looked at, so a file that `segment` wrote gives the same warnings again.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from .._graphs import pieces
from .._remarks import Grave, Note
from .._threads import in_threads
from .._types import Floats, Ints
from .._vectors import sums
from ..points._thinning import sample, thin
from ..points._voxels import VOXEL, Voxels
from ..scan import CLASS, HEIGHT, Scan, ground_of
from ._census import BUILT
from ._registration import REACH, offset_of_copy
from ._sleeves import Profile

# Lengths are in meters.
_HEIGHTS = (1.0, 130.0)  # of a tree that is checked; others may be in other units
_FEWEST_POINTS, _MOST_POINTS = 300, 30_000  # of a tree
_CUBE, _LINK = 0.15, 0.35  # wood goes on if its cubes are this near
_LITTER = 0.15  # what lies lower is as good as ground
_ALOFT, _HIGHEST_HIDDEN = 0.3, 6.0  # a base above the first may be cut off, and above the second it is
_UNDERGROWTH = 1.0  # what reaches below this may have a root of its own
_MUCH_LOOSE = 0.15  # of a tree's cubes
_TOUCHING = 0.08
_ROUGH = 0.008  # a median deviation; soil that is so rough is never so level by nature
_LEVEL = 0.02  # four fifths of a normalized ground lie this near to zero, as means over square meters
_SHEARED = 0.15  # a slope that limbs have in common; by chance they have less
_NORMALIZED = (
    "The ground lies level at z = 0, as after normalizing heights, which shears the trees on a slope and so "
    "changes their scores. If the scan was normalized, use the original."
)


def can_be_judged(scan: Scan, rows: Ints) -> bool:
    if len(rows) < _FEWEST_POINTS:
        return False
    extent = np.ptp(scan.xyz[rows], axis=0)
    return bool(_HEIGHTS[0] < extent[2] and extent.max() < _HEIGHTS[1])


def doubts_about(scan: Scan, trees: Sequence[Ints], wanted: Sequence[int]) -> list[dict[str, float]]:
    """For the rows of each tree, its flaws if it is `wanted`, by their names in `_ids.DOUBTS`."""
    plot = _Plot(scan, trees)
    found: list[dict[str, float]] = [{} for _ in trees]
    judged = sorted(plot.samples.keys() & wanted)
    for number, flaws in zip(judged, in_threads(lambda own: dict(plot.flaws(own)), judged), strict=True):
        found[number] = flaws
    for number, below in plot.crowns_aloft():
        found[number]["aloft"] = round(float(scan[HEIGHT][trees[number]].min()), 1)
        if below >= 0:
            found[below]["topped"] = 1
    return found


class _Plot:
    def __init__(self, scan: Scan, trees: Sequence[Ints]) -> None:
        self._scan, self._trees, self._height = scan, trees, scan[HEIGHT]
        self.samples = {
            number: sample(scan.xyz[rows], _MOST_POINTS)
            for number, rows in enumerate(trees)
            if can_be_judged(scan, rows)
        }
        self._boxes = {number: (xyz.min(axis=0), xyz.max(axis=0)) for number, xyz in self.samples.items()}
        self._owner = np.full(len(scan), -1, dtype=np.int32)
        for number, rows in enumerate(trees):
            self._owner[rows] = number
        self._is_built = (scan[CLASS] == BUILT) & (self._owner < 0)
        # A grid that is fixed to the map is the same in every tile.
        self._origin = np.round(scan.xyz[trees[0][0]] / 300) * 300

    def flaws(self, number: int) -> Iterator[tuple[str, float]]:
        xyz, (low, high) = self.samples[number], self._boxes[number]
        around = [
            self.samples[other]
            for other, box in self._boxes.items()
            if (box[0] < high + REACH).all() and (box[1] > low - REACH).all()
        ]
        near = np.vstack(around)
        if offset := offset_of_copy(xyz, near[((near > low - REACH) & (near < high + REACH)).all(axis=1)]):
            yield "copy", 5 * round(offset * 20)
        rows = self._trees[number]
        profile = Profile.of(self._scan.xyz[rows])
        if profile.is_a_pole():
            yield "pole", 1
        elif not offset and profile.sleeve():
            yield "sleeve", 1
        if self._built is not None:
            raised = xyz[xyz[:, 2] > low[2] + _ALOFT] - self._origin
            if np.isfinite(self._built.query(raised, distance_upper_bound=_TOUCHING)[0]).any():
                yield "built", 1
        if self._loose is not None:
            cubes = thin(self._scan.xyz[rows], self._origin, _CUBE)[0]
            index, piece = self._loose
            touched = piece[KDTree(cubes).sparse_distance_matrix(index, _LINK, output_type="ndarray")["j"]]
            if np.isin(piece, touched).sum() > _MUCH_LOOSE * len(cubes):
                yield "loose", 1

    @cached_property
    def _built(self) -> KDTree | None:
        return (
            KDTree(thin(self._scan.xyz[self._is_built], self._origin, VOXEL)[0])
            if self._is_built.any()
            else None
        )

    @cached_property
    def _loose(self) -> tuple[KDTree, Ints] | None:
        """The cubes of no tree that hang in the air, and which of them hang together."""
        rows = np.flatnonzero((self._owner < 0) & ~self._is_built & (self._height > 2 * _LITTER))
        if not (self._height[rows] > _UNDERGROWTH).any():
            return None
        cubes = Voxels.around(self._scan.xyz[rows], self._origin, _CUBE)
        piece = pieces(KDTree(cubes.xyz).query_pairs(_LINK, output_type="ndarray"), len(cubes.xyz))
        hangs = ~np.isin(piece, piece[cubes.of_point[self._height[rows] < _UNDERGROWTH]])
        return (KDTree(cubes.xyz[hangs]), piece[hangs]) if hangs.any() else None

    def crowns_aloft(self) -> Iterator[tuple[int, int]]:
        """Each tree that starts in the air or on other wood, and the tree beneath it, or -1."""
        lowest = {number: self._height[self._trees[number]].min() for number in self.samples}
        if not (aloft := [number for number in lowest if lowest[number] > _ALOFT]):
            return
        rows = np.flatnonzero(self._height > _LITTER)
        rows = rows[np.unique(Voxels.around(self._scan.xyz[rows], self._origin, VOXEL).of_point, True)[1]]
        index = KDTree(self._scan.xyz[rows], balanced_tree=False, compact_nodes=False)
        for number in aloft:
            xyz = self._scan.xyz[self._trees[number]]
            base = sample(xyz[xyz[:, 2] < xyz[:, 2].min() + VOXEL], 100) - [0, 0, _CUBE]
            gap, nearest = index.query(base)
            below = self._owner[rows[np.asarray(nearest)[gap < 1.5 * VOXEL]]]
            if len(below := below[below != number]) > len(base) / 2:
                yield number, int(np.bincount(below + 1).argmax()) - 1
            elif lowest[number] > _HIGHEST_HIDDEN:
                yield number, -1


def of_heights(scan: Scan) -> Iterator[str]:
    """Whether they seem to be normalized. A floor or a simulated ground may be as level by right."""
    ground = sample(scan.xyz[ground_of(scan)], _MOST_POINTS)
    if len(ground) < _FEWEST_POINTS or abs(np.median(ground[:, 2])) > _ALOFT:
        return
    cells = Voxels.around(ground * [1, 1, 0], ground[0] * [1, 1, 0], 1.0)
    level = sums(cells.of_point, ground[:, 2], len(cells.count)) / cells.count
    if len(level) < 16 or np.percentile(np.abs(level), 80) > _LEVEL:
        return
    is_exact = (ground[:, 2] == 0).mean() > 0.5  # as a triangulated ground gives it
    is_rough = np.median(np.abs(ground[:, 2] - level[cells.of_point])) > _ROUGH  # as a raster leaves it
    is_sure = is_exact or is_rough or _shear(scan.xyz[scan[HEIGHT] > _UNDERGROWTH]) > _SHEARED
    yield Grave(_NORMALIZED) if is_sure else Note(_NORMALIZED)


def _shear(xyz: Floats) -> float:
    """The slope that shallow limbs have in common. Unsheared, as many rise to one side as to the other."""
    if len(xyz) < _FEWEST_POINTS:
        return 0.0
    cubes = thin(sample(xyz, 20 * _MOST_POINTS), xyz[0], 2 * VOXEL)[0]
    probes = sample(cubes, _MOST_POINTS // 3)
    pairs = KDTree(probes).sparse_distance_matrix(KDTree(cubes), _LINK, output_type="ndarray")
    steps = (cubes[pairs["j"]] - probes[pairs["i"]])[pairs["v"] > _CUBE]
    slope = np.zeros(2)
    for _ in range(8):
        rise = steps[:, 2] - steps[:, :2] @ slope
        shallow = np.abs(rise) < 1.5 * np.hypot(*steps[:, :2].T)
        slope += np.linalg.lstsq(steps[shallow, :2], rise[shallow])[0]
    return float(np.hypot(*slope))
