"""Stations or passes that are out of register show each twig twice, always at the same offset.

That offset is a peak in the autocorrelation of the points. Wood itself gives only ridges there: along each
limb from the origin, and upright where stems stand side by side.
"""

from itertools import product

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates
from scipy.spatial import KDTree

from .._types import Floats
from .._vectors import norm, unit
from ..points._thinning import sample
from ..points._voxels import Voxels

# Lengths are in meters.
REACH = 0.6
_NEAREST, _FARTHEST = 0.04, 0.5  # offsets; a smaller one only thickens the twigs
_SQUAT = np.array([1, 1, 2])  # scanners are leveled, so offsets are smaller in height
_BIN, _BLUR = 0.02, 0.7  # and the blur in bins
_BINS_BLURRED = (4 * np.pi * _BLUR**2) ** 1.5
_DIRECTIONS = unit(np.array([step for step in product((-1.0, 0.0, 1.0), repeat=3) if any(step)]))
_PROBES, _PROBE_CUBE = 600, 0.15  # one in a cube, so that twigs count for as much as the stem
_ASIDE = 0.06  # how far from a peak it must have fallen off
_LEAST_ECHO = 0.05  # a peak's height over that at the origin; two whole copies give 0.5
_SIGNIFICANT = 5.0  # standard deviations of a count


def offset_of_copy(own: Floats, around: Floats) -> float:
    """How far from a tree's points those `around` it, its own among them, repeat them; 0 if they do not."""
    cubes = Voxels.around(own, own[0], _PROBE_CUBE)
    probes = sample(own[np.unique(cubes.of_point, return_index=True)[1]], 2 * _PROBES)
    index = KDTree((around - own[0]) * _SQUAT, balanced_tree=False, compact_nodes=False)
    crowding = index.query_ball_point((probes - own[0]) * _SQUAT, _ASIDE, return_length=True)
    probes = probes[
        np.argsort(crowding, kind="stable")[: len(probes) // 2 + 1]
    ]  # thin wood gives a sharp peak
    pairs = KDTree((probes - own[0]) * _SQUAT).sparse_distance_matrix(index, REACH, output_type="ndarray")
    pairs = pairs[pairs["v"] > 0]
    middle = np.ceil(REACH / _SQUAT / _BIN).astype(int)
    shape, size = tuple(2 * middle + 1), int(np.prod(2 * middle + 1))
    bins = np.rint((around[pairs["j"]] - probes[pairs["i"]]) / _BIN).astype(int) + middle
    # Each probe has one vote for each offset, however many points it sees there.
    ballots = np.sort(pairs["i"] * size + np.ravel_multi_index(tuple(bins.T), shape))
    votes = np.bincount(ballots[np.diff(ballots, prepend=-1) > 0] % size, minlength=size).reshape(shape)
    density = gaussian_filter((votes + votes[::-1, ::-1, ::-1]).astype(np.float32), _BLUR, truncate=2.5)
    least = max(_LEAST_ECHO * density[tuple(middle)], _SIGNIFICANT**2 / _BINS_BLURRED)
    offsets = _BIN * (np.argwhere(density[middle[0] :] > least) - middle * [0, 1, 1])
    offsets = offsets[(norm(offsets[:, :2]) > _NEAREST) & (norm(offsets * _SQUAT) < _FARTHEST)]
    if not len(offsets):
        return 0.0

    def at(places: Floats) -> Floats:
        return np.asarray(map_coordinates(density, (places / _BIN + middle).T, order=1))

    length, rim = norm(offsets), at(2 * offsets)  # scan lines repeat again and again
    for direction in (unit(offsets), -unit(offsets), *_DIRECTIONS):
        rim = np.maximum(rim, at(offsets + np.minimum(_ASIDE, length / 2.5)[:, None] * direction))
    best = int((echo := at(offsets) - rim).argmax())
    noise = np.sqrt(at(offsets[[best]])[0] / _BINS_BLURRED)
    return float(length[best]) if echo[best] > max(least, _SIGNIFICANT * noise) else 0.0
