"""Painting the trees of a plot with a pipeline: the time must grow with their number, not its square."""

import tempfile
import time
from pathlib import Path

import laspy
import numpy as np

import qsm_imbalance as qi
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree

PIPELINE = "version: 1\ninputs: plot.laz\nsteps: [read: {tree_field: user_data}, skeletonize, score, paint]"


def seconds_to_paint_again(trees: int) -> float:
    """With another ramp, so that the fits are reused."""
    points = scan_tree(grow_tree(4, height=6, orders=2), 4, spacing=0.01)
    plot = laspy.create()
    plot.header.scales = [0.001] * 3
    plot.xyz = np.vstack([points + np.array([8 * number, 0, 0]) for number in range(trees)])
    plot.user_data = np.repeat(np.arange(trees) + 1, len(points))
    with tempfile.TemporaryDirectory() as folder:
        plot.write(Path(folder, "plot.laz"))
        (pipeline := Path(folder, "paint.yaml")).write_text(PIPELINE)
        qi.run(pipeline, workers=1)
        start = time.perf_counter()
        assert not qi.run(pipeline, workers=1, overrides={"paint.ramp": "plasma"})["failures"]
        return time.perf_counter() - start


if __name__ == "__main__":
    few, many = seconds_to_paint_again(6), seconds_to_paint_again(24)
    print(f"6 trees {few:.1f} s, 24 trees {many:.1f} s: {many / few:.1f} times (at most 5)")
    raise SystemExit(many > 5 * few)
