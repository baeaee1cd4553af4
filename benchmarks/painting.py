"""Painting the trees of a plot with a pipeline: the time must grow with their number, not its square."""

import sys
import tempfile
import time
from pathlib import Path

import laspy
import numpy as np
from measure import Report, sized

import qsm_imbalance as qi
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree

PIPELINE = "version: 1\ninputs: plot.laz\nsteps: [read: {tree_field: user_data}, skeletonize, score, paint]"


def seconds_to_paint_again(trees: int) -> float:
    """With another ramp, so that the fits are reused."""
    points = scan_tree(grow_tree(4, height=6, orders=2), 4, spacing=sized(0.01, tiny=0.03))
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
    report, times = Report(), []
    for count in sized((6, 24), tiny=(2, 3)):
        times.append(seconds_to_paint_again(count))
        report.figure(f"{count} trees", times[-1], "s")
    report.at_most("time for four times the trees", times[1] / times[0], 5, "×")
    sys.exit(report.status)
