"""Real bare scans with simulated leaves. The networks were trained on neither."""

import numpy as np

import qsm_imbalance as qi
from qsm_imbalance.samples._survey import survey_tree

BARE = ("rtwig_cloud.txt", "voxr_t0.asc", "archi_tree_1.las")
LEAVES = ("blades", "tufts", "sprays", "needles")


def leaves_for(bare, seed):
    """The model of a real bare scan, and the shuffled points of leaves grown on it and scanned there."""
    tree = qi.skeletonize(bare)
    spacing = np.sqrt(4 * (tree.radius @ tree.length) / len(bare))
    scan = survey_tree(tree, seed, spacing=spacing, foliage=0.7, leaves=LEAVES[seed % 4])
    return tree, np.random.default_rng(seed).permutation(scan.xyz[scan["true_wood"] == 0])


def dressed(bare, leaves, share):
    return np.vstack([bare, leaves[: int(len(bare) * share / (1 - share))]])
