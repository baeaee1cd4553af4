"""Speed and memory of scoring, balancing and profiles. Run: python benchmarks/core.py

All of it runs on one core, so times are CPU times. The comparison with treeDbalance needs R with that
package installed, and the reference data.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from measure import DATA, PROJECT, Report, command_megabytes, few, seconds, sized

import qsm_imbalance as qi
from qsm_imbalance.samples._grower import grow_tree

sys.path.append(str(PROJECT))
from tests.core.trees import large_tree, shuffled, twelve_values

cpu_seconds = partial(seconds, clock=time.process_time)
# Quadratic growth would show as 100. Linear work exceeds 10 where the larger tree outgrows the caches.
LINEAR = 20

IN_R = """
edges <- as.matrix(read.table(commandArgs(TRUE)[1]))
inner <- length(unique(edges[edges[, 1] > 0, 1]))
rows <- which(edges[, 1] > 0)
tree <- structure(class = "phylo3D", list(
  edge = unname(cbind(edges[rows, 1], rows)), Nnode = inner, tip.label = rep("", nrow(edges) - inner),
  node.coord = unname(edges[, 2:4]), edge.weight = edges[rows, 5]))
loadNamespace("treeDbalance") -> ignored
time <- system.time({
  tree <- treeDbalance::extendPhylo(tree)
  values <- sapply(c("edge_weight", "edge_length"), function(weight)
    sapply(c("A", "alpha", "M", "mu"), function(type) treeDbalance::all3DImbalIndices(tree, type, weight)))
})
cat(sprintf("%.17g", c(time[["user.self"]] + time[["sys.self"]], values)))
"""

SCORE_SAVED_ARRAYS = """
import sys, numpy, qsm_imbalance as qi
qi.score(qi.Tree(**numpy.load(sys.argv[1])))
"""


def in_r(*arguments):
    environment = os.environ | {"RGL_USE_NULL": "TRUE"}
    return subprocess.run(["Rscript", *map(str, arguments)], capture_output=True, text=True, env=environment)


def against_treedbalance(report, folder):
    report.heading("Against treeDbalance, on rTwig__QSM.csv")
    model = DATA / "models" / "simpleforest_csv" / "rTwig__QSM.csv"
    if not model.exists():
        return report.skipped("speed", "needs the reference data in ../shared/data")
    if not shutil.which("Rscript") or in_r("-e", "library(treeDbalance)").returncode:
        return report.without_peer("speed", "needs R with the package treeDbalance")
    tree = sized(qi.read(model), tiny=grow_tree(0, orders=1))
    np.savetxt(folder / "tree.txt", np.column_stack([tree.parent + 1, tree.xyz, tree.weight]))
    (folder / "score.R").write_text(IN_R)
    result = in_r(folder / "score.R", folder / "tree.txt")
    result.check_returncode()
    theirs, *values = map(float, result.stdout.split())
    ours = cpu_seconds(lambda: qi.score(qi.Tree(tree.xyz, tree.parent, tree.weight)), repeats=50)
    report.figure("treeDbalance, eight indices", theirs, "s")
    report.figure("building a Tree and all twelve values", ours * 1000, "ms")
    report.at_least("ratio", theirs / ours, 1000, "×")
    return report.at_most(
        "largest difference in an index", np.abs(twelve_values(tree)[:8] - values).max(), 1e-8
    )


def growth(report, name, work, sizes, limit, most_growth):
    # In turns and for equally long, so that a busy machine slows both sizes alike.
    def mean_time(tree, calls):
        return np.mean([cpu_seconds(lambda: work(tree), repeats=1) for _ in range(calls)])

    small, large = np.min([(mean_time(sizes[0], 10), mean_time(sizes[1], 1)) for _ in few(range(5))], axis=0)
    report.at_most(f"{name}, a million edges", large, limit, "s")
    report.at_most(f"{name}, time for ten times the edges", large / small, most_growth, "×")


def large_trees(report, shape, folder):
    report.heading(f"A {shape} tree" if shape == "bushy" else "A single chain")
    trees = []
    for edges in sized((100_000, 1_000_000), tiny=(100, 1000)):
        xyz, parent, radius = large_tree(edges, shape)
        trees.append(qi.Tree(xyz, parent, radius=radius))

    def build_and_score(tree):
        qi.score(qi.Tree(tree.xyz, tree.parent, radius=tree.radius))

    growth(report, "Tree and score", build_and_score, trees, 1.5, 14)
    mixed = shuffled(trees[1], 0)
    report.at_most(
        "the same with nodes in random order", cpu_seconds(lambda: build_and_score(mixed)), 1.5, "s"
    )
    np.savez(folder / "tree.npz", xyz=mixed.xyz, parent=mixed.parent, radius=mixed.radius)
    peak = command_megabytes([sys.executable, "-c", SCORE_SAVED_ARRAYS, folder / "tree.npz"])
    report.at_most("peak memory of a process that scores it", peak, 600, "MB")
    growth(report, "balance", qi.balance, trees, 3, LINEAR)
    growth(report, "profile", lambda tree: qi.profile(tree, max_length=0.1), trees, 3, LINEAR)


def main():
    report = Report()
    with tempfile.TemporaryDirectory() as folder:
        against_treedbalance(report, Path(folder))
        for shape in ("bushy", "chain"):
            large_trees(report, shape, Path(folder))
    return report.status


if __name__ == "__main__":
    sys.exit(main())
