"""What the report holds of the points that a tree was fitted to. assets/model.js reads it back."""

import numpy as np

from ..._info import POINT_KINDS, PointSample
from ..._types import Ints
from ...tree import Tree
from .._scene import upright_frame
from ._details import packed

_BITS = 11  # a tree's points are rounded to a 2,048th of its extent: 1 cm for 20 m
_BYTES_PER_POINT = 2.5  # a first guess, after compression and base64
_FEWEST_POINTS = 100


def packed_points(tree: Tree, sample: PointSample, most_bytes: int) -> tuple[str, int]:
    """Compressed JSON as base64, and how many points it holds. To fit, they are thinned at random."""
    xyz = (sample.xyz - tree.xyz[tree.root]) @ upright_frame(tree).T
    step = float(np.ptp(xyz, axis=0).max()) / (2**_BITS - 1) or 1.0
    grid = np.rint(xyz / step).astype(np.int64)
    codes, order = _morton_codes(grid - grid.min(axis=0)), np.random.default_rng(0).permutation(len(grid))
    count = min(len(order), max(int(most_bytes / _BYTES_PER_POINT), _FEWEST_POINTS))
    while True:
        kept = order[:count][np.argsort(codes[order[:count]], kind="stable")]
        moves = {
            name: np.diff(grid[kept[sample.kind[kept] == kind]], axis=0, prepend=0).T.tolist()
            for kind, name in enumerate(POINT_KINDS)
        }
        text = packed({"step": step, "count": count, "total": sample.total, "moves": moves})
        if len(text) <= most_bytes or count <= _FEWEST_POINTS:
            return text, count
        count = max(int(0.94 * count * most_bytes / len(text)), _FEWEST_POINTS)


def _morton_codes(grid: Ints) -> Ints:
    """In this order, each point lies near the last, and the moves between them compress well."""
    codes = np.zeros(len(grid), dtype=np.int64)
    for bit in range(_BITS + 1):
        codes |= ((grid >> bit) & 1) @ (1 << np.arange(3)) << 3 * bit
    return codes
