"""From the points as given to an even, clean cloud with its neighbors."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._graphs import pieces
from .._threads import cores
from .._types import Floats, Ints, Mask
from .._vectors import norm
from ._voxels import Frame, Voxels, turn_about_z

NEIGHBORS = 8
_MOST_POINTS = 500_000  # bounds the time and memory of a fit
_VOXELS_ACROSS = 1000  # 2 cm in a tree of 20 m, which keeps its twigs apart
_NOTCH = 1.02  # the ratio to which sizes and spacings are rounded
_FEWEST_REPEATS = 5  # fewer leave room among a point's neighbors for other spots
_VOXELS_PER_SPOT = 1.5  # some spots lie across a face; with fewer, neighboring ones would merge
_FEWEST_CRUMBS = 20  # of one size, which chance does not give
_LEAST_ALIKE = 1 / 8  # of the crumbs; many others hold several spots
_ALIKE = 1.03  # the ratio within which crumbs are of one size
_BLOCK = 2_000  # voxels that lie together; ten such blocks are searched for crumbs
_CELLS_ACROSS = 24  # of the coarse grid on which the parts of a cloud are told apart


def sample(xyz: Floats, most: int) -> Floats:
    return xyz if len(xyz) <= most else xyz[sampled_rows(xyz, most)]


def sampled_rows(xyz: Floats, most: int) -> Ints:
    return np.arange(len(xyz)) if len(xyz) <= most else np.sort(np.argpartition(lots(xyz), most)[:most])


def lots(xyz: Floats) -> Floats:
    """A random number from 0 to 1 for each point. It hashes the coordinates, so no other point sways it."""
    hashed = np.zeros(len(xyz), dtype=np.uint64)
    for bits in np.asarray(xyz, dtype=np.float64).view(np.uint64).T:
        hashed ^= bits
        hashed ^= hashed >> np.uint64(31)
        hashed *= np.uint64(0x9E3779B97F4A7C15)
    return hashed / 2.0**64


def notched(length: float, unit: float) -> float:
    """The nearest of a ladder of lengths that starts at `unit`. One point more or less seldom changes it."""
    return float(unit * _NOTCH ** np.rint(np.log(length / unit) / np.log(_NOTCH))) if length else 0.0


def center_and_size(xyz: Floats) -> tuple[Floats, float]:
    """The middle and the largest extent of the cloud, both deaf to a few far strays.

    They are rounded in the cloud's own box, since a grid that moved with every point would tip the fit.
    """
    few = np.ascontiguousarray(sample(xyz, 1_000_000).T)
    corner, low, middle, high, end = np.percentile(few, [0, 0.1, 50, 99.9, 100], axis=1)
    size = notched(float((high - low).max()), float((end - corner).max()))
    notch = (_NOTCH - 1) * size or 1.0
    return corner + notch * np.rint((middle - corner) / notch), size


def own_frame(xyz: Floats) -> Frame:
    """Axes along the widest span of one tree, which turn with it and rest on two of its points only."""
    flat = xyz[:, :2] - xyz[0, :2]
    one = norm(flat - flat.mean(axis=0)).argmax()
    x, y = flat[norm(flat - flat[one]).argmax()] - flat[one]
    turn = turn_about_z(np.arctan2(y, x))
    return Frame(xyz[one] + turn @ center_and_size((xyz - xyz[one]) @ turn)[0], turn)


def remote(xyz: Floats, root: Floats | None = None) -> Mask:
    """The points so far from the bulk that they would set the cloud's scale, as phantoms at the origin do.

    The bulk is the largest part of the cloud, or the part nearest to `root`.
    """
    probes = np.unique(sample(xyz, 10_000), axis=0)
    while True:
        low, cell = probes.min(axis=0), float(np.ptp(probes, axis=0).max()) / _CELLS_ACROSS or 1.0
        grid = ((probes - low) / cell).astype(np.int64)
        _, first, member = np.unique(grid @ [1, 32, 1024], return_index=True, return_inverse=True)
        part = pieces(KDTree(grid[first]).query_pairs(1.8, output_type="ndarray"), len(first))
        weight = np.bincount(part) * np.bincount(part[member])
        main = weight.argmax()
        if root is not None:
            rivals = np.flatnonzero(weight[part[member]] > weight.max() / 100)
            main = part[member[rivals[norm(probes[rivals] - root).argmin()]]]
        bulk = probes[part[member] == main]
        margin = 0.6 * np.ptp(bulk, axis=0).max()
        near = ((probes >= bulk.min(axis=0) - margin) & (probes <= bulk.max(axis=0) + margin)).all(axis=1)
        kept = np.isin(part[member], part[member[near]])
        if kept.all() or kept.sum() < 20:
            break
        probes = probes[kept]
    if center_and_size(sample(xyz, 100_000))[1] <= 1.3 * _CELLS_ACROSS * cell:
        return np.zeros(len(xyz), dtype=bool)
    far: Mask = ((xyz < low - 6 * cell) | (xyz > probes.max(axis=0) + 6 * cell)).any(axis=1)
    return far


def even_voxels(xyz: Floats, center: Floats, size: float) -> Voxels:
    """Voxels that keep the twigs and bound the work. They are hardly more than the spots measured."""
    voxel = size / _VOXELS_ACROSS or 1.0
    voxels = Voxels.around(xyz, center, voxel)
    most = min(_MOST_POINTS, _VOXELS_PER_SPOT * len(xyz) / _repeats(voxels))
    while len(voxels.xyz) > most:
        voxel *= notched(1.05 * (len(voxels.xyz) / most) ** 0.5, 1)  # points lie on surfaces
        voxels = Voxels.around(xyz, center, voxel)
    return voxels


def _repeats(voxels: Voxels) -> float:
    """How often each spot was measured, as by a scanner that sweeps the same rays again and again.

    Such a cloud falls into crumbs that, unlike leaves, often hold the same number of points.
    """
    if voxels.count.mean() < _FEWEST_REPEATS / 2 or len(voxels.xyz) < _BLOCK:
        return 1.0
    block = np.arange(len(voxels.xyz)) // _BLOCK
    some = block % (block[-1] // 10 + 1) == 0
    crumb = pieces(Neighbors.of(voxels.xyz[some]).pairs.T, int(some.sum()))
    held = np.bincount(crumb, voxels.count[some])
    held = np.sort(held[held >= _FEWEST_REPEATS])
    alike = np.searchsorted(held, _ALIKE * held, side="right") - np.arange(len(held))
    if alike.max(initial=0) < max(_FEWEST_CRUMBS, _LEAST_ALIKE * len(held)):
        return 1.0
    # Crumbs of two spots or more are much larger, whereas chance gives every size in between.
    usual = float(held[alike.argmax() + alike.max() // 2])
    between = (held > _ALIKE * usual) & (held <= 1.5 * usual)
    return usual if between.sum() < alike.max() / 2 else 1.0


def thin_evenly(xyz: Floats, center: Floats, size: float, voxel: float | None) -> tuple[Floats, Floats]:
    """`thin`, by default to `even_voxels`."""
    if voxel is not None:
        return thin(xyz, center, max(voxel, size / 1e5))  # voxel numbers have 21 bits
    voxels = even_voxels(xyz, center, size)
    return voxels.xyz, voxels.count


def thin(xyz: Floats, center: Floats, voxel: float) -> tuple[Floats, Floats]:
    """The mean of the points in each voxel, measured from `center`, and their number."""
    voxels = Voxels.around(xyz, center, voxel)
    return voxels.xyz, voxels.count


@dataclass(frozen=True)
class Neighbors:
    """A neighbor graph: points, and the pairs of them that are close enough to lie on the same wood."""

    xyz: Floats
    pairs: Ints
    pair_length: Floats
    reach: Floats
    """The radius that holds each point's nearest neighbors."""
    spacing: float
    """The median reach: the scale of the finest detail that the cloud shows."""

    @classmethod
    def of(cls, xyz: Floats) -> "Neighbors":
        distance, neighbor = KDTree(xyz, balanced_tree=False).query(
            xyz, range(2, NEIGHBORS + 2), workers=cores()
        )
        distance, neighbor = np.asarray(distance), np.asarray(neighbor)
        reach = distance[:, -1]
        spacing = notched(float(np.median(reach)), float(np.ptp(xyz, axis=0).max()))
        # Two points that list each other are one pair.
        listed = (neighbor > np.arange(len(xyz))[:, None]) | (distance >= reach[neighbor])
        point, rank = np.nonzero(listed & (distance < np.minimum(1.5 * reach[neighbor], 4 * spacing)))
        return cls(xyz, np.stack([point, neighbor[point, rank]]), distance[point, rank], reach, spacing)

    def keep(self, kept: Mask) -> "Neighbors":
        whole = kept[self.pairs[0]] & kept[self.pairs[1]]
        pairs = (np.cumsum(kept) - 1)[self.pairs[:, whole]]
        return Neighbors(self.xyz[kept], pairs, self.pair_length[whole], self.reach[kept], self.spacing)

    def strays(self) -> Mask:
        """Points with too few others near them to be part of even the thinnest twig."""
        return self.reach > 10 * self.spacing
