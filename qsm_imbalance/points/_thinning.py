"""From the points as given to an even, clean cloud with its neighbors."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._graphs import pieces
from .._types import Floats, Ints, Mask
from .._vectors import norm
from ._voxels import Voxels

NEIGHBORS = 8
_MOST_POINTS = 500_000  # bounds the time and memory of a fit
_VOXELS_ACROSS = 1000  # 2 cm in a tree of 20 m, which keeps its twigs apart
_CELLS_ACROSS = 24  # of the coarse grid on which the parts of a cloud are told apart


def sample(xyz: Floats, most: int) -> Floats:
    if len(xyz) <= most:
        return xyz
    return xyz[np.sort(np.random.default_rng(0).choice(len(xyz), most, replace=False))]


def center_and_size(xyz: Floats) -> tuple[Floats, float]:
    """The middle and the largest extent of the cloud, both deaf to a few far strays."""
    low, middle, high = np.percentile(sample(xyz, 1_000_000), [0.1, 50, 99.9], axis=0)
    return middle, float((high - low).max())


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
    """Voxels that keep the twigs and bound the work."""
    voxel = size / _VOXELS_ACROSS or 1.0
    while len((voxels := Voxels.around(xyz, center, voxel)).xyz) > _MOST_POINTS:
        voxel *= 1.05 * (len(voxels.xyz) / _MOST_POINTS) ** 0.5  # points lie on surfaces
    return voxels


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
        distance, neighbor = KDTree(xyz, balanced_tree=False).query(xyz, range(2, NEIGHBORS + 2))
        distance, neighbor = np.asarray(distance), np.asarray(neighbor)
        reach = distance[:, -1]
        spacing = float(np.median(reach))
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
