"""Trees in leaf: accuracy, steadiness and speed. Run: python benchmarks/leaves.py [PART...]

The parts are simulated, added, labeled, bare, steady and speed.
"""

import sys
import time
import warnings

import laspy
import numpy as np
from leaves_cases import BARE, real_with_leaves, simulated
from measure import DATA, Report, few, seconds, sized
from scans import load, thinned

import qsm_imbalance as qi
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._survey import survey_tree

VALUES = ("A_w", "A_l", "volume")
IN_LEAF = ("arbor_tree_qsm.laz", "treeaibox_280_T2_486.laz", "treels_pine.laz", "itsme_pc_tree.las")


def values(tree):
    row = qi.score(tree)
    return np.array([row[name] for name in VALUES])


def errors(tree, truth):
    return 100 * (values(tree) / values(truth) - 1)


def against_truth(report, cases):
    found = []
    for name, xyz, wood, truth in cases:
        labeled = qi.classify_wood(xyz)
        found.append(errors(qi.skeletonize(labeled), truth))
        right = (labeled["wood"] == wood).mean()
        print(f"  {name:<20} {1 - wood.mean():.0%} foliage, {right:.1%} right, errors {found[-1].round(1)}")
    for name, error, target in zip(VALUES, np.median(np.abs(found), axis=0), (8, 20, 8), strict=True):
        report.at_most(f"Median error of {name}", error, target, "%")
    report.at_most("Worst error of A_w", np.abs(found)[:, 0].max(), 20, "%")


def labeled(report):
    las = laspy.read(DATA / "labeled" / "ghent_dro_056.laz")
    rows = thinned(np.arange(len(las)))
    xyz, true = np.asarray(las.xyz)[rows], np.asarray(las["true_wood"])[rows] > 0
    wood = qi.classify_wood(xyz)["wood"] > 0
    report.at_least("Accuracy", (wood == true).mean(), 0.94)
    report.at_least("Wood IoU", (wood & true).sum() / (wood | true).sum(), 0.78)
    a_w, _, volume = errors(qi.skeletonize(xyz), qi.skeletonize(xyz[true], foliage="keep"))
    report.at_most("A_w against that of the labeled wood", abs(a_w), 25, "%")
    report.at_most("Volume against that of the labeled wood", abs(volume), 10, "%")


def bare(report):
    for name in few(BARE):
        moved = errors(qi.skeletonize(load(name)), qi.skeletonize(load(name), foliage="keep"))
        report.at_most(f"{name}: auto against keep", np.abs(moved).max(), 2, "%")


def disturbed(xyz, seed):
    """Turned about z, shifted, and without a tenth of its points."""
    random = np.random.default_rng(seed)
    turn = random.uniform(0, 2 * np.pi)
    rotation = [[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0], [0, 0, 1]]
    return xyz[random.random(len(xyz)) < 0.9] @ rotation + random.uniform(-5, 5, 3)


def steady(report):
    spreads = []
    for name in few(IN_LEAF):
        xyz = load(name)
        trees = [qi.skeletonize(disturbed(xyz, seed)) for seed in few(range(6), 2)]
        found, lean = np.array([values(tree) for tree in trees]), [qi.score(tree)["root_A"] for tree in trees]
        spreads.append([*100 * found.std(axis=0, ddof=1) / found.mean(axis=0), 1000 * np.std(lean, ddof=1)])
        warned = sum(bool(tree.info.warnings) for tree in trees)
        print(
            f"  {name:<26} mean {found.mean(axis=0).round(3)}, SD {np.round(spreads[-1], 1)}, {warned} warned"
        )
    units = ("%", "%", "%", "mrad")
    for name, spread, unit in zip((*VALUES, "root_A"), np.median(spreads, axis=0), units, strict=True):
        report.at_most(f"Median standard deviation of {name}", spread, 2, unit)


def speed(report):
    def cpu(source, **options):
        return seconds(lambda: qi.score(qi.read(source, **options)), repeats=1, clock=time.process_time)

    tree = grow_tree(1)
    small, large = (
        survey_tree(tree, 1, spacing=spacing, foliage=0.6).xyz
        for spacing in sized((0.02, 0.0063), tiny=(0.06, 0.04))
    )
    cpu(small)
    for name in sized(IN_LEAF, tiny=["treels_pine.laz"]):
        path = DATA / "scans" / name
        report.figure(f"{name}: auto against keep", cpu(path) / cpu(path, foliage="keep"), "×")
    report.at_most(f"{len(large) / len(small):.1f} times the points", cpu(large) / cpu(small), 12, "×")


PARTS = {
    "simulated": lambda report: against_truth(report, map(simulated, few(range(18)))),
    "added": lambda report: against_truth(report, map(real_with_leaves, few(range(12)))),
    **{part.__name__: part for part in (labeled, bare, steady, speed)},
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", qi.QsmWarning)
    results = Report()
    for part in sys.argv[1:] or PARTS:
        results.heading(part)
        PARTS[part](results)
    sys.exit(results.status)
