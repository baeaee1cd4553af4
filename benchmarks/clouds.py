"""A 10-million-point LAZ from file to scores, and painted again. Run: python benchmarks/clouds.py"""

import json
import sys
import tempfile
import time
from pathlib import Path

import laspy
import numpy as np
from measure import Report, command_megabytes, sized

import qsm_imbalance as qi
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree

POINTS = sized(10_000_000, tiny=20_000)
MAP_POSITION = np.array([512_000.0, 5_712_000.0, 250.0])
COMMAND = [sys.executable, "-m", "qsm_imbalance"]


def write_scan(tree, count, path):
    rough = 0.02
    spacing = 0.98 * rough * (len(scan_tree(tree, 1, spacing=rough)) / count) ** 0.5
    xyz = scan_tree(tree, 1, spacing=spacing)
    xyz = xyz[np.linspace(0, len(xyz) - 1, count).astype(np.int64)] + MAP_POSITION
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets = [0.0001] * 3, MAP_POSITION
    data = laspy.LasData(header)
    data.x, data.y, data.z = xyz.T
    data.intensity = np.random.default_rng(0).integers(0, 4096, count)
    data.write(path)


def run(*arguments):
    """The wall time and peak memory of one command."""
    start = time.perf_counter()
    megabytes = command_megabytes([*COMMAND, *arguments])
    return time.perf_counter() - start, megabytes


def main(folder):
    report, tree = Report(), grow_tree(1, height=sized(20, tiny=5))
    small, large, scores = folder / "small.laz", folder / "large.laz", folder / "scores.json"
    write_scan(tree, sized(50_000, tiny=10_000), small)
    write_scan(tree, POINTS, large)
    run("paint", small, "-o", folder / "warm.laz")  # fills Numba's cache

    report.heading(f"qsm-imbalance score, on a simulated scan of {POINTS:,} points as LAZ")
    seconds, megabytes = run("score", large, "-o", scores)
    report.at_most("time from file to scores", seconds, 60, "s")
    report.at_most("peak memory", megabytes, 3000, "MB")
    (found,), true = json.loads(scores.read_text()), qi.score(tree)
    for name in ("volume", "A_w"):
        report.at_most(f"error of {name}", 100 * abs(found[name] / true[name] - 1), 5, "%")

    report.heading("qsm-imbalance paint, with the true tree as the model")
    model = folder / "model.csv"
    qi.write_model(qi.Tree(tree.xyz + MAP_POSITION, tree.parent, radius=tree.radius), model)
    for suffix in (".laz", ".ply"):
        seconds, megabytes = run("paint", large, "--model", model, "-o", folder / f"painted{suffix}")
        report.figure(f"time to {suffix}", seconds, "s")
        report.figure(f"peak memory to {suffix}", megabytes, "MB")
    return report.status


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(main(Path(temporary)))
