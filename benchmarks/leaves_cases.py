"""Scans in leaf whose wood is known. The classifier was trained on none of their generators."""

import numpy as np
from measure import sized
from scans import load
from scans_trees import walk_tree

import qsm_imbalance as qi
from qsm_imbalance.samples._species import grow_species
from qsm_imbalance.samples._survey import survey_tree

SIMULATED = (
    ("curved", "blades"),
    ("curved", "tufts"),
    ("colonized", "blades"),
    ("colonized", "sprays"),
    ("forking", "tufts"),
    ("spreading", "blades"),
    ("conifer", "needles"),
    ("conifer", "sprays"),
    ("whorled", "needles"),
)
BARE = ("rtwig_cloud.txt", "voxr_t0.asc", "archi_tree_1.las")


def share_of(seed):
    return (0.5, 0.75, 0.62)[seed % 3]


def simulated(seed):
    """A name, points, their true labels, and the true tree."""
    form, leaves = SIMULATED[seed % len(SIMULATED)]
    tree = grow_species(seed, form) if form in ("curved", "colonized", "conifer") else walk_tree(seed, form)
    scan = survey_tree(
        tree,
        seed,
        stations=4,
        spacing=sized(0.015, tiny=0.04),
        foliage=share_of(seed + seed // 9),
        leaves=leaves,
    )
    return f"{form}, {leaves}", scan.xyz, scan["true_wood"] > 0, tree


def real_with_leaves(seed):
    """The same for a real bare scan, with leaves grown on its own model and scanned there."""
    name, leaves = BARE[seed % 3], ("blades", "tufts", "sprays", "needles")[seed % 4]
    bare, share = load(name), share_of(seed // 3 + seed)
    tree = qi.skeletonize(bare)
    spacing = np.sqrt(4 * (tree.radius @ tree.length) / len(bare))
    scan = survey_tree(tree, seed, spacing=spacing, foliage=share, leaves=leaves)
    added = np.random.default_rng(seed).permutation(scan.xyz[scan["true_wood"] == 0])
    xyz = np.vstack([bare, added[: int(len(bare) * share / (1 - share))]])
    return f"{name.split('_')[0]}, {leaves}", xyz, np.arange(len(xyz)) < len(bare), tree
