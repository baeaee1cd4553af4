"""The ground of a scan, be it of a plot or of one tree, and each point's height above it.

A lowest-point filter: the lowest points of grid cells that form a smooth sheet are the seeds, the sheet grows
over its neighbors, and moving least squares make it a terrain model. Without ground, the feet of the stems
stand in for it. Lengths are meters. A tree that shows no ground in meters is scaled to a standard size and
searched again on a finer grid, which finds a small patch, the soil of a seedling, and ground in other units.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from .._graphs import pieces
from .._types import Floats, Ints, Mask
from .._vectors import least_of_each, sums
from ..points._thinning import center_and_size, remote, sample
from ..points._voxels import VOXEL, Frame, Voxels
from ..scan import CLASS, GROUND, HEIGHT, UNCLASSIFIED, Scan, ground_of

_CELL = 0.4  # wide enough to see the ground between herbs
_PATCH_CELL = 0.1  # so that a patch little wider than the stem has enough cells
_STANDARD_SIZE = 16.0  # of a tree that these lengths suit
_SMALLEST, _TALLEST = 3.0, 130.0  # a smaller cloud has too few cells; a taller one is not in meters
_FARTHEST = 1000  # times the cloud's size: points beyond are phantoms, and would push it off the voxel grid

_STEEPEST = 1.2  # rise over run; bare soil slides beyond it
_STEEPEST_BETWEEN_FEET = 0.7  # less, so that the ends of low limbs are no feet
_STEP = 0.15  # what stones and litter add to the slope, and so how far from the seeds ground may lie
_ROUGHEST = 0.07  # how far the lowest points of neighboring cells may scatter about a plane
_BUMPS = (0.5, 0.25, 0.12, 0.08, 0.05)  # removed in turn, since a high bump hides the lower ones beside it
_FEWEST_CELLS = 20  # fewer lie in a plane by chance
_LEAST_SHEET_SHARE = 0.2  # of the lowest points; less is a smooth spot in a crown's underside
_PLOT_CELLS = 200  # 32 square meters: no tree has so large a smooth underside
_LEAST_PATCH_SHARE = 0.4  # of a small sheet, whose other pieces lie under limbs and leaves
_LEAST_BREADTH = 0.3  # of a patch, as variance across over variance along; less is a limb
_HEADROOM = 2.5  # what lies higher above a patch is a crown, not the top of a fallen stem
_MOST_COVERED = 0.75  # of a patch; the underside of a fallen stem or of foliage is covered all over
_MOST_BENEATH = 0.1  # of a patch's points; more are no false echoes, but the stem going on below
_THINNEST, _THICKEST = 0.04, 0.2  # the layer of ground points: from a voxel to deep litter
_DEVIATIONS = 5  # median absolute deviations that the layer holds: 3.4 standard deviations
_FOOT_CLEARANCE = 2.5  # ground that is nearer to a stem tells its level better than its foot does
_FLARE = 0.25  # how far a foot may lie beside its stem
_SLENDER = np.array([1, 1, 0.2])  # so that what is near lies in one column
_CROWN_SLICE = (
    1.3,
    1.5,
    0.6,
)  # above a foot so high and so wide, points lie within this of their middle
_WIDE = 0.2  # the share of them that may lie farther
_GENTLE = 0.1  # rise over run; a crown's underside lies higher than this above its own foot
_SQUAT = np.array([1, 1, 6])  # so that the nearest point is one at the same height


def with_ground(scan: Scan, frame: Frame | None = None) -> Scan:
    """The scan with `classification` and `height_above_ground`. Ground and heights that it has are kept.

    Only the feet of stems are taken back from a ground class that reaches up them, unless it has heights too.
    A tile is given the `frame` of its plot. Points without a usable position get no height.
    """
    if {CLASS, HEIGHT} <= scan.fields.keys():
        return scan
    classes = scan.fields.get(CLASS, np.full(len(scan), UNCLASSIFIED, dtype=np.uint8)).copy()
    height, known = np.full(len(scan), np.nan, dtype=np.float32), ground_of(scan)
    usable, is_ground, height[usable] = _find(scan.xyz, known, frame)
    if not known.any():
        classes[usable] = np.where(is_ground, GROUND, classes[usable])
    elif len(feet := np.flatnonzero(usable)[known[usable] & ~is_ground]):
        classes[feet] = UNCLASSIFIED
        scan = replace(scan, info=scan.info.repaired("points of stems taken back from class 2", len(feet)))
    scan = scan.with_field(CLASS, classes)
    return scan if HEIGHT in scan.fields else scan.with_field(HEIGHT, height)


def _find(xyz: Floats, known: Mask, frame: Frame | None) -> tuple[Mask, Mask, Floats]:
    """The usable points, and for each of those whether it is ground, and its height."""
    few = sample(xyz, 100_000)
    if not len(few := few[np.isfinite(few).all(axis=1)]):
        return np.zeros(len(xyz), dtype=bool), np.zeros(0, dtype=bool), np.zeros(0)
    few = few[~remote(few)]
    center, size = center_and_size(few)
    reach = _FARTHEST * max(size, _STANDARD_SIZE)
    usable: Mask = np.asarray(((xyz > center - reach) & (xyz < center + reach)).all(axis=1))
    if not usable.all():
        xyz, known = xyz[usable], known[usable]
    is_tile, frame = frame is not None, frame or Frame.of(xyz)

    def search(unit: float, cell: float) -> tuple[_Terrain, Mask, Floats]:
        voxels = Voxels.of(xyz, frame, VOXEL * unit)
        thinned = voxels.xyz / unit
        given = sums(voxels.of_point, known, len(thinned))
        terrain = _terrain(thinned, given > voxels.count / 2, cell)
        is_ground = terrain.ground(thinned)
        if known.any():
            is_ground = ~_are_swallowed(
                thinned, terrain.height, (given > 0) & ~is_ground, given < voxels.count
            )
        level = voxels.xyz[:, 2] - unit * terrain.height + frame.center[2]
        return terrain, is_ground[voxels.of_point], xyz[:, 2] - level[voxels.of_point]

    rise = np.ptp(np.percentile(few[:, 2], [0.5, 99.5]))
    if size and not is_tile and (size < _SMALLEST or rise > max(_TALLEST, size / 2)):
        return usable, *search(size / _STANDARD_SIZE, _PATCH_CELL)[1:]
    terrain, is_ground, height = search(1.0, _CELL)
    is_stand = len(terrain.feet) > 2 and np.ptp(terrain.feet[:, :2], axis=0).max() > size / 3
    if size and not (is_tile or is_stand or known.any() or terrain.thickness.any()):
        _, is_patch, above_patch = search(size / _STANDARD_SIZE, _PATCH_CELL)
        if is_patch.any():
            return usable, is_patch, above_patch
    return usable, is_ground, height


@dataclass(frozen=True)
class _Terrain:
    height: Floats
    """Of each point above the surface."""
    thickness: Floats
    """Of the layer of ground points there; 0 if the scan shows none."""
    feet: Floats
    """Of the stems that have no ground near them."""

    def ground(self, xyz: Floats) -> Mask:
        """The points in that layer, but for those right under something upright, such as a stem."""
        ground = (self.height < self.thickness) & (self.thickness > 0)
        rise = self.height - self.thickness
        covered = np.flatnonzero(ground & (self.height > 0.2 * self.thickness))
        for low in (0.0, 0.1, 0.2):
            above = KDTree(xyz[(rise > low) & (rise < low + 0.1), :2])
            covered = covered[above.query(xyz[covered, :2], distance_upper_bound=0.04)[0] < np.inf]
        ground[covered] = False
        return ground


def _terrain(xyz: Floats, known: Mask, size: float) -> _Terrain:
    """The terrain under thinned points, of which some may be `known` to be ground, from cells of a `size`."""
    cell = _cells(xyz, size)
    lowest = xyz[least_of_each(cell, xyz[:, 2])]
    rise = xyz[:, 2] - lowest[cell, 2]
    low = KDTree(xyz[rise < 2] * _SQUAT, balanced_tree=False, compact_nodes=False)
    is_floor = ~_are_pits(lowest)
    is_floor[~is_floor] = _are_feet(lowest[~is_floor], low)
    floor = lowest[is_floor]
    headroom = np.full(len(lowest), np.inf)
    np.minimum.at(headroom, cell[rise > _STEP], rise[rise > _STEP])
    # A stem's cut end has no open air above it. Nor have most wide cells, for the herbs.
    is_open = (headroom > _CELL) | (size == _CELL)
    if known.any():
        ground = xyz[known][least_of_each(cell[known], xyz[known, 2])]
    else:
        possible = np.flatnonzero(is_floor)[is_open[is_floor] & _are_lowest(floor, _STEEPEST, size)]
        sheet = possible[_sheet(lowest[possible], low, size)]
        if size < _CELL or len(sheet) < _PLOT_CELLS:
            sheet = sheet[_patch(lowest[sheet], headroom[sheet], xyz, size)]
        ground = lowest[sheet]
    feet = _feet(floor, low, ground, size)
    if not len(ground):
        return _Terrain(_height_above(feet, xyz, cell, size, 3), np.zeros(len(xyz)), feet)
    ground = _grown(ground, lowest[is_floor & is_open], size)
    height = _height_above(np.vstack([ground, feet]), xyz, cell, size, 6)

    # The lowest points lie below the middle of the layer, by as much as the scan is noisy.
    near = np.flatnonzero((np.abs(height) < _STEP) & is_open[cell])
    if not len(near):  # the points that were given as ground form no surface
        return _Terrain(height, np.zeros(len(xyz)), feet)
    middles = xyz[near[_medians(height[near], cell[near])]]
    height = _height_above(np.vstack([middles[_without_bumps(middles, size)], feet]), xyz, cell, size, 6)
    typical = near[_medians(np.abs(height[near]), cell[near])]
    deviation = np.median(np.abs(height[typical])[_nearest(xyz[typical], lowest, 40)[1]], axis=1)
    return _Terrain(height, np.clip(_DEVIATIONS * deviation, _THINNEST, _THICKEST)[cell], feet)


def smooth_area(xyz: Floats) -> float:
    """A quick look for ground: over how many square meters the lowest points form a smooth sheet."""
    size = 2 * _CELL
    floor = xyz[least_of_each(_cells(xyz, size), xyz[:, 2])]
    return size**2 * int((_planes(floor, floor, size, 10)[1] < _ROUGHEST).sum())


def _are_swallowed(xyz: Floats, height: Floats, doubtful: Mask, standing: Mask) -> Mask:
    """Of the points that are given as ground but lie above it, those that something stands on."""
    swallowed = np.zeros(len(xyz), dtype=bool)
    high = np.flatnonzero(doubtful & (height > _STEP))
    if len(high):
        above = KDTree(xyz[standing & (height > _STEP) & (height < height[high].max() + _STEP)] * _SLENDER)
        high = high[above.query(xyz[high] * _SLENDER, distance_upper_bound=_FLARE)[0] < np.inf]
        feet = KDTree(xyz[high, :2])
        swallowed[doubtful] = feet.query(xyz[doubtful, :2], distance_upper_bound=_FLARE / 2)[0] < np.inf
    return swallowed


def _cells(xyz: Floats, size: float) -> Ints:
    grid = np.floor(xyz[:, :2] / size).astype(np.int64)
    return np.unique((grid[:, 0] << 32) + grid[:, 1], return_inverse=True)[1]


def _nearest(among: Floats, xyz: Floats, count: int) -> tuple[Floats, Ints]:
    """On the map."""
    distance, index = KDTree(among[:, :2]).query(xyz[:, :2], range(1, min(count, len(among)) + 1))
    return np.asarray(distance), np.asarray(index)


def _are_pits(floor: Floats) -> Mask:
    """The points that lie far below nearly all around them: false echoes, or the feet of stems."""
    distance, nearby = _nearest(floor, floor, 25)
    level = floor[nearby, 2] - floor[:, 2:] < 0.1 + 0.15 * distance
    pits: Mask = level.sum(axis=1) < 4
    return pits & ~pits.all()


def _are_lowest(floor: Floats, slope: float, size: float) -> Mask:
    """A slope filter: the points from which no other lies more steeply downhill than ground can."""
    lowest = np.ones(len(floor), dtype=bool)
    for window in (size, 4 * size, 16 * size):
        others = floor[least_of_each(_cells(floor, window), floor[:, 2])]
        distance, nearby = _nearest(others, floor, 20)
        lowest &= (floor[:, 2:] - others[nearby, 2] < _STEP + slope * distance).all(axis=1)
    return lowest


def _planes(anchors: Floats, xyz: Floats, size: float, count: int) -> tuple[Floats, Floats]:
    """Moving least squares: each point's height above the plane of the nearest anchors, and their scatter."""
    distance, nearby = _nearest(anchors, xyz, count)
    weight = 1 / (distance + size) ** 2
    weight /= weight.sum(axis=1, keepdims=True)
    around = anchors[nearby] - xyz[:, None]
    middle = np.einsum("ij,ijk->ik", weight, around)
    around -= middle[:, None]
    spread = (around * weight[..., None]).transpose(0, 2, 1) @ around
    # Anchors in a row say nothing of the slope across it, which a ridge penalty then keeps level.
    ridge = 0.002 * ((size / _CELL) ** 2 + distance[:, :1, None] ** 2) * np.eye(2)
    slope = np.linalg.solve(spread[:, :2, :2] + ridge, spread[:, :2, 2:])
    misfit = around[..., 2] - (around[..., :2] @ slope)[..., 0]
    return (middle[:, :2] * slope[..., 0]).sum(axis=1) - middle[:, 2], np.sqrt((misfit**2).mean(axis=1))


def _sheet(floor: Floats, low: KDTree, size: float) -> Ints:
    """The lowest points that form a smooth sheet; none if there are too few to be ground."""
    none = np.zeros(0, dtype=np.int64)
    if len(floor) < _FEWEST_CELLS:
        return none
    level = _without_bumps(floor, size)
    sheet = floor[level]
    # The cut ends of stems lie in a plane too, but far apart, and each under its stem.
    is_dense = len(sheet) > 40 and np.median(_nearest(sheet, sheet, 40)[0][:, -1]) < 7 * size
    if not is_dense and _are_feet(sheet, low).mean() > 0.7:
        return none
    level = level[_planes(sheet, sheet, size, 10)[1] < _ROUGHEST]
    return level if len(level) >= max(_FEWEST_CELLS, _LEAST_SHEET_SHARE * len(floor)) else none


def _patch(sheet: Floats, headroom: Floats, xyz: Floats, size: float) -> Mask:
    """The lowest piece of a small sheet, unless that is the underside of a crown, a limb or a fallen stem."""
    none = np.zeros(len(sheet), dtype=bool)
    if not len(sheet):
        return none
    link = 2 * np.median(_nearest(sheet, sheet, 5)[0][:, -1])
    piece = pieces(KDTree(sheet).query_pairs(link, output_type="ndarray"), len(sheet))
    cells = np.bincount(piece)[piece]
    large = np.flatnonzero(cells >= np.clip(_LEAST_PATCH_SHARE * len(sheet), _FEWEST_CELLS, _PLOT_CELLS))
    if not len(large):
        return none
    own: Mask = piece == piece[large[sheet[large, 2].argmin()]]
    patch = sheet[own]
    groups = patch[_nearest(patch, sample(patch, 500), 9)[1], :2]
    around = groups - groups.mean(axis=1, keepdims=True)
    across, along = np.linalg.eigvalsh(around.transpose(0, 2, 1) @ around).T
    width = 4 * np.sqrt(abs(np.linalg.eigvalsh(np.cov(patch[:, :2].T))[0]))
    few = sample(xyz, 50_000)
    height = _planes(patch, few, size, 6)[0]
    on_patch = (height < _STEP) & (_nearest(patch, few, 1)[0][:, 0] < link)
    is_line = np.median(across / along) < _LEAST_BREADTH
    is_covered = (headroom[own] < np.clip(1.5 * width, _CELL, _HEADROOM)).mean() > _MOST_COVERED
    is_aloft = (height < -_CELL).sum() > _MOST_BENEATH * on_patch.sum()
    return none if is_line or is_covered or is_aloft else own


def _without_bumps(floor: Floats, size: float) -> Ints:
    """All but the points on logs, shrubs and stems, which stand out from their neighbors."""
    level = np.arange(len(floor))
    for tolerance in _BUMPS:
        is_level = _planes(floor[level], floor[level], size, 16)[0] < tolerance
        level = level[is_level] if is_level.any() else level
    return level


def _grown(ground: Floats, floor: Floats, size: float) -> Floats:
    """Progressive densification: with the lowest points that continue the ground, as over a ridge."""
    for _ in range(4):
        gap = _nearest(ground, floor, 1)[0][:, 0]
        floor, gap = floor[gap > 0], gap[gap > 0]
        height = _planes(ground, floor, size, 8)[0]
        ground = np.vstack([ground, floor[(height < 0.05 + 0.08 * np.minimum(gap, 3)) & (height > -0.5)]])
    return ground


def _feet(floor: Floats, low: KDTree, ground: Floats, size: float) -> Floats:
    """The lower ends of stems that have no ground near them."""
    ends = floor[_are_lowest(floor, _STEEPEST_BETWEEN_FEET, size)]
    distance, nearby = _nearest(ends, ends, 20)
    ends = ends[((ends[nearby, 2] >= ends[:, 2:]) | (distance > 1)).all(axis=1)]
    if len(ground):
        ends = ends[_nearest(ground, ends, 1)[0][:, 0] > _FOOT_CLEARANCE]
    feet = ends[_are_feet(ends, low)]
    feet = feet[~_are_undersides(feet, low)]
    found: Floats = feet if len(feet) or len(ground) else ends[[ends[:, 2].argmin()]]
    return found


def _are_undersides(feet: Floats, low: KDTree) -> Mask:
    """The low ends of a wide crown: unlike a foot they widen at once, and a true one lies well below them."""
    rise, reach, column = _CROWN_SLICE
    is_wide = np.zeros(len(feet), dtype=bool)
    for number, foot in enumerate(feet):
        near = low.data[
            low.query_ball_point(np.add(foot, [0, 0, rise / 2]) * _SQUAT, rise / 2 * _SQUAT[2]), :2
        ]
        near = near[np.linalg.norm(near - foot[:2], axis=1) < reach]
        if len(near):
            is_wide[number] = np.mean(np.linalg.norm(near - np.median(near, axis=0), axis=1) > column) > _WIDE
    if is_wide.all() or not is_wide.any():
        return np.zeros(len(feet), dtype=bool)
    distance, nearby = _nearest(feet[~is_wide], feet, 3)
    is_above: Mask = (feet[:, 2:] - feet[~is_wide][nearby, 2] > _CELL + _GENTLE * distance).all(axis=1)
    return is_wide & is_above


def _are_feet(ends: Floats, low: KDTree) -> Mask:
    """Whether something rises from each to breast height, without a break."""
    rise = np.arange(0.25, 1.6, 0.25)
    column = ends[:, None] + rise[:, None] * [0, 0, 1]
    gap = np.asarray(low.query(column * _SQUAT, distance_upper_bound=1.2)[0])
    stands: Mask = np.asarray((gap < 0.35 + 0.5 * rise).all(axis=1))
    return stands


def _medians(values: Floats, cell: Ints) -> Ints:
    """Where each cell has its middle value."""
    order = np.lexsort((values, cell))
    _, starts, counts = np.unique(cell[order], return_index=True, return_counts=True)
    middles: Ints = order[starts + (counts - 1) // 2]
    return middles


def _height_above(anchors: Floats, xyz: Floats, cell: Ints, size: float, count: int) -> Floats:
    """The surface is found at the corners of the occupied cells, and is bilinear between them."""
    grid = np.zeros((cell.max() + 1, 2))
    grid[cell] = np.floor(xyz[:, :2] / size)
    corners, corner = np.unique((grid @ [1, 1j])[:, None] + [0, 1, 1j, 1 + 1j], return_inverse=True)
    places = size * np.column_stack([corners.real, corners.imag, np.zeros(len(corners))])
    level = -_planes(anchors, places, size, count)[0][corner.reshape(-1, 4)][cell]
    u, v = (xyz[:, :2] / size - grid[cell]).T
    front, back = (level[:, at] + u * (level[:, at + 1] - level[:, at]) for at in (0, 2))
    height: Floats = xyz[:, 2] - front - v * (back - front)
    return height
