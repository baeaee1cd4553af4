"""Makes the tutorial's two pictures and its table, from the folder in which it was followed."""

import shutil
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import qsm_imbalance as qi

HERE = Path(__file__).parent
TURN = np.radians(62)
CAMERA = np.array([[np.cos(TURN), np.sin(TURN), 0], [0, 0, 1], [-np.sin(TURN), np.cos(TURN), 0]]).T


def plot_picture(path):
    plot = qi.split_trees(qi.read_scan(path))
    figure = Figure((9, 4), layout="constrained")
    left, right = figure.subplots(1, 2, sharex=True, sharey=True)
    seen = plot.xyz @ CAMERA
    order = np.argsort(-seen[:, 2])
    colors = np.where(plot["treeID"][:, None] > 0, colormaps["tab10"]((plot["treeID"] - 1) % 10), 0.8)
    left.scatter(*seen[order, :2].T, s=0.15, c=colors[order], linewidths=0)
    for tree in sorted(qi.read_all(plot), key=lambda tree: -(tree.xyz[tree.root] @ CAMERA)[2]):
        flat, edges = (tree.xyz @ CAMERA)[:, :2], tree.parent >= 0
        lines = LineCollection(
            np.stack([flat[tree.parent], flat], axis=1)[edges],
            array=qi.edge_imbalance(tree)[edges],
            clim=(0, 0.6),
            linewidths=np.maximum(55 * tree.radius[edges], 0.4),
            capstyle="round",
        )
        right.add_collection(lines)
    low, high = seen[plot["treeID"] > 0].min(axis=0) - 0.4, seen[plot["treeID"] > 0].max(axis=0) + 0.4
    figure.colorbar(lines, label="Imbalance A (radians)", shrink=0.7)
    for axes, title in ((left, "A simulated plot, split into trees"), (right, "The fitted wood")):
        axes.set(aspect="equal", title=title, xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        axes.set_axis_off()
    figure.savefig(HERE / "plot.png", dpi=150)


if __name__ == "__main__":
    warnings.simplefilter("ignore", qi.QsmWarning)
    folder = Path(sys.argv[1])
    shutil.copyfile(folder / "figure.png", HERE / "tutorial.png")
    plot_picture(folder / "plot.laz")
    shown = ["tree_id", "tag", "species", "A_w", "root_A", "height", "dbh", "scan_grade", "scan_suspicion"]
    for row in [shown, ["---"] * len(shown), *pd.read_csv(folder / "scores.csv")[shown].round(2).to_numpy()]:
        print("|", " | ".join(map(str, row)), "|")
