"""Small array functions: on vectors, and on values in groups."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._types import Floats, Ints, Mask


def least_of_each(group: Ints, values: Floats) -> Ints:
    """Where each group has its least value, the first on a tie, for the groups that occur."""
    group = group - group.min()
    least = np.full(group.max() + 1, np.inf)
    np.minimum.at(least, group, values)
    hits = np.flatnonzero(values == least[group])
    return hits[np.unique(group[hits], return_index=True)[1]]


def sums(group: NDArray[np.integer], values: Floats | Mask, count: int) -> Floats:
    if values.ndim == 2:
        return np.column_stack([sums(group, column, count) for column in values.T])
    return np.bincount(group, values, count).astype(np.float64)


def between(values: Floats, edge: Ints, along: Floats) -> Floats:
    share = along if values.ndim == 1 else along[:, None]
    return values[edge] * (1 - share) + values[edge + 1] * share


def dot(a: Floats, b: Floats) -> Floats:
    products: Floats = np.einsum("...i,...i->...", a, b)
    return products


def norm(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(norm(vectors), 1e-150)[..., None]


def cross_frames(direction: Floats) -> Floats:
    """Two unit vectors square to each direction and to each other, as (n, 2, 3)."""
    across = unit(np.cross(direction, np.eye(3)[np.abs(direction).argmin(axis=1)]))
    return np.stack([across, np.cross(direction, across)], axis=1)


def nearest_to_ray(axis: Floats, offset: Floats, ray: Floats) -> Floats:
    """The fraction along an edge nearest to the line from `offset`, drawn a little toward that point."""
    slant = 0.97 * dot(axis, ray)
    along = (dot(offset, axis) - slant * dot(offset, ray)) / (
        dot(axis, axis) - slant * dot(axis, ray) + 1e-300
    )
    return np.clip(along, 0, 1)


def angle(a: Floats, b: Floats) -> Floats:
    """Between unit vectors."""
    return np.arccos(np.clip(dot(a, b), -1, 1))


def sections(counts: Ints) -> tuple[Ints, Ints]:
    """Each item's number, repeated by its count, and the repeats numbered from 0."""
    item = np.repeat(np.arange(len(counts)), counts)
    return item, np.arange(len(item)) - (np.cumsum(counts) - counts)[item]


def as_floats(values: NDArray[Any]) -> Floats:
    with np.errstate(invalid="ignore"):  # damaged bytes may spell a signaling NaN
        return np.asarray(values, dtype=np.float64)


def cone_radius(one: Floats, other: Floats) -> Floats:
    """The radius of the cylinder that has a truncated cone's length and volume."""
    radius: Floats = np.sqrt((one**2 + one * other + other**2) / 3)
    return radius
