"""Trees in leaf: accuracy, steadiness and speed. Run: python benchmarks/leaves.py [PART...]

The parts are added, steps, labeled, bare, stand, steady and speed. twins.py has the trees with a known score.
"""

import sys
import time
import warnings

import numpy as np
from leaves_cases import BARE, LEAVES, dressed, leaves_for
from measure import DATA, Report, few, seconds, sized
from scans import load, thinned

import qsm_imbalance as qi
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._survey import survey_tree

VALUES = ("A_w", "A_l", "volume")
IN_LEAF = (
    "arbor_tree_qsm.laz",
    "treeaibox_280_T2_486.laz",
    "treels_pine.laz",
    "itsme_pc_tree.las",
    "pytlidar_tree_2.las",
)
LABELED = {
    "ghent_dro_056": 0.89,
    "heidelberg_beech": 0.86,
    "heidelberg_pine": 0.89,
    "heidelberg_red_oak": 0.84,
    "heidelberg_spruce": 0.83,
}
STEPS = (0, 0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3)  # shares of foliage


def values(tree):
    row = qi.score(tree)
    return np.array([row[name] for name in VALUES])


def errors(tree, truth):
    return 100 * (values(tree) / values(truth) - 1)


def added(report):
    found = []
    for seed in few(range(12)):
        tree, leaves = leaves_for(bare := load(BARE[seed % 3]), seed)
        xyz = dressed(bare, leaves, (0.5, 0.75, 0.62)[(seed + seed // 3) % 3])
        found.append(errors(qi.skeletonize(xyz), tree))
        print(
            f"  {BARE[seed % 3]:<17} {1 - len(bare) / len(xyz):.0%} {LEAVES[seed % 4]:<8}", found[-1].round(1)
        )
    for name, error, target in zip(VALUES, np.median(np.abs(found), axis=0), (8, 20, 8), strict=True):
        report.at_most(f"Median error of {name}", error, target, "%")
    report.at_most("Worst error of A_w", np.abs(found)[:, 0].max(), 20, "%")


def steps(report):
    """Whole leaves are added to a real bare scan, a few at a time."""
    for seed, name in few(enumerate(BARE)):
        _, leaves = leaves_for(bare := load(name), seed)
        clump = np.unique(np.floor(leaves / 0.15), axis=0, return_inverse=True)[1]
        leaves = leaves[np.argsort(np.random.default_rng(seed).permutation(clump.max() + 1)[clump])]
        rows = [qi.score(qi.skeletonize(dressed(bare, leaves, share))) for share in few(STEPS, 2)]
        a_w = np.array([row["A_w"] for row in rows])
        print("  removed:", *(f"{row['scan_foliage']:5.1%}" for row in rows), "\n  A_w:    ", a_w.round(3))
        report.at_most(f"{name}: largest jump of A_w", 100 * np.abs(a_w[1:] / a_w[:-1] - 1).max(), 5, "%")


def labeled(report):
    for name, target in few(LABELED.items()):
        scan = qi.read_scan(DATA / "labeled" / f"{name}.laz")
        scan = scan.subset(thinned(np.arange(len(scan))))
        true, wood = scan["true_wood"] > 0, qi.classify_wood(scan.xyz)["wood"] > 0
        overlaps = [(a & b).sum() / (a | b).sum() for a, b in ((wood, true), (~wood, ~true))]
        report.at_least(f"{name}: mean IoU (of wood {overlaps[0]:.3f})", np.mean(overlaps), target)


def bare(report):
    wytham = {
        name: thinned(qi.read_scan(DATA / "wytham" / name).xyz) for name in few(("Tf12.laz", "Tf16.laz"))
    }
    for name, xyz in (wytham | {name: load(name) for name in few(BARE)}).items():
        auto, keep = (qi.skeletonize(xyz, foliage=choice).length.sum() for choice in ("auto", "keep"))
        report.at_least(f"{name}: length, auto against keep", auto / keep, 0.75, "×")


def stand(report):
    """The pines of one stand. A tree that passes for bare must not stand out."""
    plot = qi.read_scan(DATA / "plots" / "treels_pine_plot.laz")
    plot = qi.split_trees(plot.subset(sized(np.arange(len(plot)), tiny=np.arange(0, len(plot), 2))))
    ratios = []
    for number in few(range(1, plot["treeID"].max() + 1)):
        xyz = plot.xyz[plot["treeID"] == number]
        auto, forced = (qi.score(qi.skeletonize(xyz, foliage=choice)) for choice in ("auto", "remove"))
        print(
            f"  {number:>2} {auto['scan_foliage']:>4.0%} foliage, A_w {auto['A_w']:.3f}, {forced['A_w']:.3f}"
        )
        ratios.append(auto["A_w"] / forced["A_w"])
    report.at_most(
        "Largest difference of A_w, auto against remove", 100 * np.abs(np.log(ratios)).max(), 20, "%"
    )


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
    for name in sized((*BARE, *IN_LEAF), tiny=["treels_pine.laz"]):
        path = DATA / "scans" / name
        report.figure(f"{name}: auto against keep", cpu(path) / cpu(path, foliage="keep"), "×")
    report.at_most(f"{len(large) / len(small):.1f} times the points", cpu(large) / cpu(small), 12, "×")


PARTS = {part.__name__: part for part in (added, steps, labeled, bare, stand, steady, speed)}

if __name__ == "__main__":
    warnings.simplefilter("ignore", qi.QsmWarning)
    results = Report()
    for part in sys.argv[1:] or PARTS:
        results.heading(part)
        PARTS[part](results)
    sys.exit(results.status)
