"""Whether points lie on lines, and at what scale."""

import numpy as np
from scipy.spatial import KDTree

from .._types import Floats
from ._cloud import center_and_size, sample
from ._linking import Lines
from ._strands import norm

_MOST_SKELETON_POINTS = 2_000_000


def lie_on_lines(xyz: Floats) -> bool:
    """A scan shows its stem as a surface, and a skeleton as a line."""
    if not 5 <= len(xyz) <= _MOST_SKELETON_POINTS:
        return False
    center, size = center_and_size(xyz)
    xyz = np.unique(sample(xyz, 100_000) - center, axis=0)
    if len(xyz) < 5:
        return False
    index, height = KDTree(xyz, balanced_tree=False), xyz[:, 2]

    def share_on_lines(probes: Floats) -> float:
        reach = np.maximum(size / 40, 1.001 * np.asarray(index.query(probes, [4])[0])[:, 0])
        return float(np.mean([_is_line(xyz[group]) for group in index.query_ball_point(probes, reach)]))

    stem = xyz[height <= max(height.min() + size / 8, np.sort(height)[4])]
    if share_on_lines(sample(stem, 50)) < 0.7:
        return share_on_lines(sample(xyz, 100)) > 0.9  # a root system, or a tree that is not upright
    # A few points of a very sparse scan may line up by chance, but not most of them.
    return len(xyz) > 1000 or float(np.median(Lines.through(xyz).turn)) < 0.4


def _is_line(group: Floats) -> bool:
    centered = group - group.mean(axis=0)
    spread, axes = np.linalg.eigh(centered.T @ centered)
    if spread[1] < 0.05**2 * spread[2]:
        return True
    # A slender stem is hollow, so its points are all about as far from its axis. Jitter is not.
    aside = norm(centered @ axes[:, :2])
    return bool(spread[1] < 0.22**2 * spread[2] and (len(group) < 16 or aside.std() > 0.45 * aside.mean()))


def clearest_scale(xyz: Floats) -> tuple[float, float]:
    """The least radius within which blurred points look most like lines, and their width over length."""
    index, probes = KDTree(xyz), sample(xyz, 1000)
    options = [(1.0, 0.0)]
    for count in (8, 16, 32, 64, 128, 256):
        if 10 * count <= len(xyz):
            distance, near = map(np.asarray, index.query(probes, count + 1))
            centered = xyz[near] - xyz[near].mean(axis=1, keepdims=True)
            spread = np.linalg.eigvalsh(centered.transpose(0, 2, 1) @ centered)
            width = float(np.percentile(np.sqrt(np.abs(spread[:, 1]) / spread[:, 2]), 35))
            options.append((max(width, 0.17), float(np.median(distance[:, -1]))))  # that thin is thin enough
    return min(options)[::-1]
