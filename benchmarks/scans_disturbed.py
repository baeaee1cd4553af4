"""Real scans with things that are not the tree, or not upright. Run: python benchmarks/scans_disturbed.py

Each figure is the largest change of A_w, A_l and volume, against the median of five turned clean scans.
"""

import sys

import numpy as np
from leaves_cases import BARE
from measure import Report, few
from scans import load
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import qsm_imbalance as qi


def turned(xyz, axis, degrees):
    return Rotation.from_euler(axis, degrees, degrees=True).apply(xyz)


def beside(tree, other, bearing):
    """Both, with the other moved away until a twentieth of the tree's height lies between them."""
    gap, search = np.ptp(tree[:, 2]) / 20, KDTree(tree)
    while search.query(other, distance_upper_bound=gap)[0].min() < gap:
        other = other + turned([gap / 2, 0, 0], "z", bearing)
    return np.vstack([tree, other])


def disturbances(tree):
    height, base = np.ptp(tree[:, 2]), tree[tree[:, 2].argmin()]
    crown = tree[tree[:, 2] > 0.55 * height]
    shrub = np.random.default_rng(0).normal(base, height / 25, (len(tree) // 12, 3))
    for bearing in few((0, 120, 240)):
        ahead = crown @ turned([1, 0, 0], "z", bearing)
        yield f"a crown at {bearing}°", beside(tree, crown, bearing)
        yield (
            f"a third of a crown at {bearing}°",
            beside(tree, crown[ahead < np.percentile(ahead, 33)], bearing),
        )
    yield "a shrub downhill", np.vstack([tree, shrub + height * np.array([0.6, 0, -0.1])])
    yield "a second tree", beside(tree, tree[::2] + np.array([0, 0, height / 10]), 60)
    yield "points at the origin", np.vstack([tree + np.array([4e5, 5e6, 90]), np.zeros((200, 3))])
    yield "leaning by 70°", turned(tree, "y", 70)
    yield "y up", turned(tree, "x", -90)
    yield "upside down", turned(tree, "x", 180)


def values(xyz):
    row = qi.score(qi.skeletonize(xyz))
    return np.array([row["A_w"], row["A_l"], row["volume"]])


if __name__ == "__main__":
    report = Report()
    for name in few(BARE):
        report.heading(name)
        clean = np.median(
            [values(turned(load(name), "z", degrees)) for degrees in few(range(0, 360, 72))], axis=0
        )
        for label, xyz in disturbances(load(name)):
            report.at_most(label, 100 * np.abs(values(xyz) / clean - 1).max(), 5, "%")
    sys.exit(report.status)
