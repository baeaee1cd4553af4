"""How far the models of four real plots end below the top of their own points.

python benchmarks/crowns.py [FOLDER]

With a folder, it also writes each plot's sheet there: every model over its points.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
from measure import DATA, Report, few

import qsm_imbalance as qi

PLOTS = ("treels_pine_plot", "treeiso_LPine1_demo", "spanner_MLS_Clip", "spanner_TLSSparse")


def shortfall(z, base, top):
    """In percent of the height of the tree's highest point."""
    return 100 * (top - z.max()) / (top - base)


def measure(report, name, folder):
    plot = qi.label_scan(qi.read_scan(DATA / "plots" / f"{name}.laz"))
    trees, rows, refused = [], [], 0
    for number in few(np.unique(plot["treeID"][plot["treeID"] > 0])):
        scan = plot.subset(plot["treeID"] == number)
        try:
            trees.append(tree := qi.skeletonize(scan))
        except qi.InputError:
            refused += 1
            continue
        z, is_inferred = tree.xyz[:, 2], tree.attributes["inferred"] > 0
        ends = z[tree.root], scan["z"].max()
        invented = 100 * qi.score(tree)["scan_invented"]
        length = 100 * np.average(is_inferred, weights=tree.length)
        rows.append([shortfall(z, *ends), shortfall(z[~is_inferred], *ends), invented, length])
    whole, seen, volume, length = np.transpose(rows)
    report.heading(f"{name}: {len(trees)} trees, and {refused} too sparse to model")
    report.figure("Seen wood ends within 5% of the top", 100 * np.mean(abs(seen) <= 5), "%")
    report.at_least("The model ends within 5% of the top", 100 * np.mean(abs(whole) <= 5), 90, "%")
    report.figure("Greatest shortfall", whole.max(), "%")
    report.figure("Median share of the volume that is inferred", np.median(volume), "%")
    report.figure("Median share of the length that is inferred", np.median(length), "%")
    if folder:
        qi.figures.sheet(trees).savefig(Path(folder) / f"{name}.png")


if __name__ == "__main__":
    warnings.simplefilter("ignore", qi.QsmWarning)
    results = Report()
    if (DATA / "plots").is_dir():
        for plot_name in few(PLOTS):
            measure(results, plot_name, sys.argv[1] if len(sys.argv) > 1 else None)
    else:
        results.skipped("Real plots", f"{DATA} is missing")
    sys.exit(results.status)
