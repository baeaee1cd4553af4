"""Compiles the loops for scans, by modeling two poles. The fit goes first, as a command gets to it last."""

import numpy as np

from ..inputs._corrected import label_scan
from ..inputs._fitting import skeletonize

if __name__ == "__main__":
    random = np.random.default_rng(0)
    turn, height = random.uniform(0, [2 * np.pi, 4], (5000, 2)).T
    pole = np.column_stack([0.1 * np.cos(turn), 0.1 * np.sin(turn), height])
    skeletonize(pole, foliage="keep")
    ground = random.uniform([-2, -2, 0], [4, 2, 0.01], (5000, 3))
    label_scan(np.vstack([ground, pole, pole + np.array([2, 0, 0])]), foliage="remove")
