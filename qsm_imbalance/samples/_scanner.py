"""A simulated terrestrial laser scanner."""

import numpy as np

from .._errors import UsageError, require_positive
from .._jit import compiled
from .._types import Floats, Ints
from ..core._operations import subdivide
from ..tree import Tree


def scan_tree(
    tree: Tree, seed: int, *, stations: int = 3, spacing: float | None = None, noise: float = 0.002
) -> Floats:
    """The first hit of every ray from stations that stand evenly around the tree.

    Args:
        spacing: between neighboring rays where they reach the stem. By default 1/800 of the tree's size.
        noise: the standard deviation of each range.
    """
    require_positive("number of stations", stations)
    if not noise >= 0:
        raise UsageError(f"The noise must be 0 or more, not {noise!r}.")
    size = float(np.ptp(tree.xyz, axis=0).max())
    spacing = size / 800 if spacing is None else spacing
    require_positive("ray spacing", spacing)

    pieces = subdivide(tree, size / 100)  # short enough that their ends bound them in the scanner's view
    wood = np.flatnonzero((pieces.radius > 0) & (pieces.length > 0))
    xyz = pieces.xyz - tree.xyz[tree.root]
    ends, radius = np.stack([xyz[pieces.parent[wood]], xyz[wood]], axis=1), pieces.radius[wood]
    distance = max(size, 1.5 * (np.hypot(xyz[:, 0], xyz[:, 1]).max() + radius.max()))
    station = np.array([-distance, 0, 0.18 * size])

    random = np.random.default_rng(seed)
    clouds = []
    for bearing in random.uniform(0, 2 * np.pi) + 2 * np.pi * np.arange(stations) / stations:
        cos, sin = np.cos(bearing), np.sin(bearing)
        turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        rays, ranges = _sweep(ends @ turn - station, radius, spacing / distance)
        clouds.append((station + rays * random.normal(ranges, noise)[:, None]) @ turn.T)
    points: Floats = np.concatenate(clouds) + tree.xyz[tree.root]
    return points


def _sweep(ends: Floats, radius: Floats, step: float) -> tuple[Floats, Floats]:
    """The direction and range of each ray that hits, on a grid of angles about a scanner at the origin."""
    level = np.hypot(ends[..., 0], ends[..., 1])
    angles = np.stack([np.arctan2(ends[..., 1], ends[..., 0]), np.arctan2(ends[..., 2], level)], axis=-1)
    margin = (1.1 * radius / level.min(axis=1))[:, None]
    low, high = angles.min(axis=1) - margin, angles.max(axis=1) + margin
    corner = low.min(axis=0)
    window = np.ceil(np.hstack([low - corner, high - corner]) / step).astype(np.int64)
    azimuth, elevation = (corner[i] + step * np.arange(window[:, 2 + i].max()) for i in (0, 1))
    ranges = np.full((len(azimuth), len(elevation)), np.inf)
    _cast(ends, radius, window, np.cos(azimuth), np.sin(azimuth), np.tan(elevation), ranges)
    column, row = np.nonzero(np.isfinite(ranges))
    rays = np.column_stack([np.cos(azimuth[column]), np.sin(azimuth[column]), np.tan(elevation[row])])
    stretch = np.linalg.norm(rays, axis=1)
    return rays / stretch[:, None], ranges[column, row] * stretch


@compiled
def _cast(
    ends: Floats, radius: Floats, window: Ints, cos: Floats, sin: Floats, tan: Floats, ranges: Floats
) -> None:
    """Keep, for each ray (cos, sin, tan), the least multiple of it that enters a cylinder's side."""
    for k in range(len(radius)):
        x, y, z = ends[k, 0, 0], ends[k, 0, 1], ends[k, 0, 2]
        u, v, w = ends[k, 1, 0] - x, ends[k, 1, 1] - y, ends[k, 1, 2] - z
        length = np.sqrt(u * u + v * v + w * w)
        u, v, w = u / length, v / length, w / length
        start = x * u + y * v + z * w
        c = x * x + y * y + z * z - start**2 - radius[k] ** 2
        for i in range(window[k, 0], window[k, 2]):
            for j in range(window[k, 1], window[k, 3]):
                along = cos[i] * u + sin[i] * v + tan[j] * w
                a = 1 + tan[j] ** 2 - along**2
                b = cos[i] * x + sin[i] * y + tan[j] * z - along * start
                if b * b > a * c:
                    reach = (b - np.sqrt(b * b - a * c)) / a
                    if 0 <= reach * along - start <= length and reach < ranges[i, j]:
                        ranges[i, j] = reach
