"""How far the scores of real scans move by chance. Run: python benchmarks/scans_steadiness.py

Each scan is fitted six times: turned about z, shifted, and without a random tenth of its points.
"""

import sys

import laspy
import numpy as np
from measure import DATA, Report, few
from scans import load
from scipy.spatial.transform import Rotation

import qsm_imbalance as qi

SCANS = ("rtwig_cloud.txt", "voxr_t0.asc", "archi_tree_1.las", "adtree_tree7.xyz", "adtree_tree33.xyz")
# For the median scan, and for the worst that gets no warning.
TARGETS = {"A_w": (2, 4, "%"), "A_l": (2, 4, "%"), "volume": (2, 4, "%"), "root_A": (0.002, 0.005, "rad")}


def disturbed(points, seed):
    random = np.random.default_rng(seed)
    turn = Rotation.from_euler("z", random.uniform(0, 2 * np.pi))
    return turn.apply(points[random.random(len(points)) > 0.1]) + random.uniform(-50, 50, 3)


def deviations(rows):
    values = {name: np.array([row[name] for row in rows]) for name in TARGETS}
    return {
        name: own.std(ddof=1) * (1 if name == "root_A" else 100 / own.mean()) for name, own in values.items()
    }


def main():
    report = Report()
    if not DATA.is_dir():
        report.skipped("real scans", "needs ../shared/data")
        return report.status
    ghent = laspy.read(DATA / "labeled" / "ghent_dro_056.laz")
    clouds = {name: load(name) for name in SCANS} | {"Ghent, wood": ghent.xyz[ghent["true_wood"] > 0]}
    every, unwarned = [], []
    for name, points in few(clouds.items()):
        rows = [qi.score(qi.skeletonize(disturbed(points, seed))) for seed in few(range(100, 106), 2)]
        warned = sum(bool(row["warnings"]) for row in rows)
        report.heading(f"{name}: standard deviations; {warned} of 6 fits have a warning")
        every.append(deviations(rows))
        if warned < len(rows):
            unwarned.append(every[-1])
        for column, (*_, unit) in TARGETS.items():
            report.figure(column, every[-1][column], unit)

    report.heading("All scans")
    for column, (usual, worst, unit) in TARGETS.items():
        report.at_most(f"{column}, median", np.median([scan[column] for scan in every]), usual, unit)
        largest = max((scan[column] for scan in unwarned), default=0)
        report.at_most(f"{column}, worst without a warning", largest, worst, unit)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
