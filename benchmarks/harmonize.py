"""What harmonizing at 0.1 m removes, what it keeps, and its speed. Run: python benchmarks/harmonize.py

The figures on real models need the reference data.
"""

import sys
import time
import warnings

import numpy as np
from measure import DATA, PROJECT, Report, few, seconds, sized

import qsm_imbalance as qi
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree

sys.path.append(str(PROJECT))
from tests.core.trees import DISTURBANCES, forking_tree, large_tree, with_stem_wave

SCALE = 0.1
CROOKED = 0.25  # in A_w as read
INDICES = ("A_w", "A_l")
MODELS = DATA / "models"
ONE_TREE = {
    "TreeQSM": "treeqsm_mat_struct/rTwig__QSM.mat",
    "SimpleForest": "simpleforest_csv/rTwig__QSM.csv",
    "aRchi": "archi/rTwig__QSM2.csv",
    "PyTLidar": "pytlidar/cylinder_Tree_1_t1_m1.txt",
}


def as_read(tree):
    row = qi.score(tree)
    return np.array([row[index] for index in INDICES])


def harmonized(tree):
    return as_read(qi.harmonize(tree, SCALE))


def spread(values):
    return 100 * np.ptp(values, axis=0) / np.mean(values, axis=0)


def largest_change(pairs, measure):
    return 100 * np.abs([measure(changed) / measure(tree) - 1 for tree, changed in pairs]).max(axis=0)


def compare(report, name, before, after, unit="%", targets=(None, None)):
    for index, old, new, target in zip(INDICES, before, after, targets, strict=True):
        title = f"{name}, {index} (as read {old:.3g}{unit})"
        if target is None:
            report.figure(title, new, unit)
        else:
            report.at_most(title, new, target, unit)


def tools(report):
    report.heading("One real tree, modelled by five tools (links axis)")
    trees = {tool: qi.read(MODELS / file, links="axis") for tool, file in ONE_TREE.items()}
    trees["our skeleton"] = qi.read(DATA / "scans" / "rtwig_cloud.txt")
    before, after = ([measure(tree) for tree in trees.values()] for measure in (as_read, harmonized))
    for tool, old, new in zip(trees, before, after, strict=True):
        compare(report, tool, old, new, unit="")
    compare(report, "spread of the first three", spread(before[:3]), spread(after[:3]), targets=(5, 8))
    compare(report, "spread of all five", spread(before), spread(after), targets=(10, 10))


def treeqsm_trees(links):
    """The TreeQSM models, by tree. Files whose stems stand within a meter of each other are of one tree."""
    trees = []
    for file in sorted(MODELS.glob(sized("treeqsm_*/*", tiny="treeqsm_*/ITSMe__qsms_*"))):
        models = list(qi.read_all(file, links=links))
        base = models[0].xyz[models[0].root]
        same = [tree for tree in trees if np.linalg.norm(tree[0][0].xyz[tree[0][0].root] - base) < 1]
        if same:
            same[0].append(models)
        else:
            trees.append([models])
    # Of a tree's files, the one with the most models stands for it; or else the most detailed.
    return [max(files, key=lambda models: (len(models), len(models[0]))) for files in trees]


def variances(trees, measure):
    """Between all trees' means, between those of the trees with replicates, and pooled within these."""
    values = [np.array([measure(model) for model in models]) for models in trees]
    repeated = [each for each in values if len(each) > 1]
    squares = sum(each.var(axis=0) * len(each) for each in repeated)
    between = [np.var([each.mean(axis=0) for each in some], axis=0, ddof=1) for some in (values, repeated)]
    return *between, squares / sum(len(each) - 1 for each in repeated)


def replicates_and_links(report):
    by_rule = {links: treeqsm_trees(links) for links in ("ends", "axis")}
    for links, trees in by_rule.items():
        repeated = sum(len(models) > 1 for models in trees)
        report.heading(f"{len(trees)} real trees in TreeQSM, {repeated} with replicates (links {links})")
        (old, old_few, old_within), (new, new_few, new_within) = (
            variances(trees, measure) for measure in (as_read, harmonized)
        )
        compare(report, "sd between trees", np.sqrt(old), np.sqrt(new), unit="")
        compare(report, "sd between replicates", np.sqrt(old_within), np.sqrt(new_within), unit="")
        for index, before, after in zip(INDICES, old / old_within, new / new_within, strict=True):
            report.at_least(f"ratio of the variances, {index} (target: as read)", after, before)
        name = f"the ratio among those {repeated} trees alone"
        compare(report, name, old_few / old_within, new_few / new_within, unit="")

    report.heading("The same trees, links ends against axis")
    pairs = [(axis[0], ends[0]) for ends, axis in zip(*by_rule.values(), strict=True)]
    compare(report, "largest change", largest_change(pairs, as_read), largest_change(pairs, harmonized))


def generated(report):
    habits = ("upright", "leaning", "crooked")
    generators = {
        "sample": [grow_tree(seed, habit, height=5) for habit in habits for seed in few(range(4))],
        "forking": [
            forking_tree(seed, step=step)
            for step in sized((0.02, 0.05, 0.1), tiny=[0.1])
            for seed in range(4)
        ],
    }
    for kind, trees in generators.items():
        report.heading(f"{len(trees)} {kind} trees of 5 m: the largest change")
        for name, disturb in DISTURBANCES.items():
            pairs = [(tree, disturb(tree, seed)) for seed, tree in enumerate(trees)]
            changes = (largest_change(pairs, measure) for measure in (as_read, harmonized))
            compare(report, name, *changes, targets=(5, 5))
        rise = np.array(
            [[100 * (m(with_stem_wave(t))[0] / m(t)[0] - 1) for m in (as_read, harmonized)] for t in trees]
        )
        # On a stem that is crooked already, one more wave adds little, harmonized or not.
        crooked = np.array([as_read(tree)[0] > CROOKED for tree in trees])
        title = "wave: least rise in A_w, {} {} trees (as read {:.3g}%)"
        before, after = rise[~crooked].min(axis=0)
        report.at_least(title.format((~crooked).sum(), "straighter", before), after, 20, "%")
        before, after = rise[crooked].min(axis=0)
        report.figure(title.format(crooked.sum(), "crooked", before), after, "%")


def scan_density(report):
    report.heading("3 sample trees of 5 m, scanned at ray spacings of 5, 10 and 20 mm and skeletonized")
    spreads = []
    for seed, habit in enumerate(few(("upright", "leaning", "crooked"))):
        tree = grow_tree(seed, habit, height=5)
        models = [
            qi.skeletonize(scan_tree(tree, seed, spacing=step))
            for step in sized((0.005, 0.01, 0.02), tiny=(0.02, 0.03))
        ]
        spreads.append([spread([measure(model) for model in models]) for measure in (as_read, harmonized)])
    compare(report, "largest spread", *np.max(spreads, axis=0))


def speed(report):
    report.heading("CPU time")
    for shape in ("bushy", "chain"):
        times = []
        for edges in sized((100_000, 1_000_000), tiny=(100, 1000)):
            xyz, parent, radius = large_tree(edges, shape)
            tree = qi.Tree(xyz, parent, radius=radius)
            times.append(
                seconds(lambda tree=tree: qi.harmonize(tree, SCALE), repeats=5, clock=time.process_time)
            )
        report.at_most(f"{shape}, a million edges", times[1], 5, "s")
        report.at_most(f"{shape}, time for ten times the edges", times[1] / times[0], 20, "×")


def main():
    warnings.simplefilter("ignore", qi.QsmWarning)
    report = Report()
    if DATA.is_dir():
        tools(report)
        replicates_and_links(report)
    else:
        report.skipped("real models", "needs the reference data in ../shared/data")
    generated(report)
    scan_density(report)
    speed(report)
    return report.status


if __name__ == "__main__":
    sys.exit(main())
