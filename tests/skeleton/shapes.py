"""Point clouds whose right answer is known."""

from functools import cache

import numpy as np

from qsm_imbalance import skeletonize
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree


def tube(radius, height, count, arc=2 * np.pi):
    random = np.random.default_rng(0)
    turn, z = random.uniform(0, arc, count), random.uniform(0, height, count)
    return random.normal(np.column_stack([radius * np.cos(turn), radius * np.sin(turn), z]), 0.002)


def ground(reach, count, slope=0.0):
    random = np.random.default_rng(1)
    x, y = random.uniform(-reach, reach, (2, count))
    z = slope * x + 0.04 * np.sin(2 * y) + random.normal(0, 0.01, count)
    return np.column_stack([x, y, z])[np.hypot(x, y) > 0.15]


@cache
def scanned():
    """A small leaning tree, its scan, and the model of that scan."""
    tree = grow_tree(5, "leaning", orders=2)
    points = scan_tree(tree, 5, spacing=0.016)
    points.flags.writeable = False
    return tree, points, skeletonize(points)
