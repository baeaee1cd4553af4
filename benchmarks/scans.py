"""Fit and speed on five real scans, beside two peers. Run: python benchmarks/scans.py [PEERS_PYTHON]

PEERS_PYTHON is the Python of a separate environment with PyTLidar 1.1.2 and sylva-rs 0.3.0. The time and
memory of a 10-million-point scan are measured by clouds.py.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import laspy
import numpy as np
from measure import DATA, PROJECT, Report, seconds, sized

import qsm_imbalance as qi
from qsm_imbalance.core._nearest import CylinderIndex, nearest_edges
from qsm_imbalance.scan import GROUND

SCANS = ("rtwig_cloud.txt", "archi_tree_1.las", "voxr_t0.asc", "treels_pine.laz", "arbor_tree_qsm.laz")


def load(name):
    """Near the origin, since the peers compute in single precision."""
    path = DATA / "scans" / name
    is_las = path.suffix in (".las", ".laz")
    points = laspy.read(path).xyz if is_las else np.loadtxt(path, skiprows=int("voxr" in name))
    return thinned(points - points.min(axis=0))


def thinned(points):
    """All of a real scan, or in a tiny run a random part."""
    return points[np.random.default_rng(0).random(len(points)) < sized(1, tiny=15_000 / len(points))]


def run_peer(python, peer, clouds):
    """The peer's CPU seconds in all, and its cylinders for each scan."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.npy") for number in range(len(clouds))]
        for path, points in zip(paths, clouds, strict=True):
            np.save(path, points)
        output, script = Path(folder, "models.npz"), PROJECT / "benchmarks/peers/scans.py"
        one_thread = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "NUMBA", "RAYON")}
        command = [Path(python).absolute(), script, peer, output, *paths]
        subprocess.run(
            command, check=True, cwd=folder, env=os.environ | one_thread, stdout=subprocess.DEVNULL
        )
        with np.load(output) as saved:
            total, models = saved["seconds"].sum(), [saved[f"arr_{number}"] for number in range(len(clouds))]
    return total, [CylinderIndex(model[:, :3], model[:, 3:6], model[:, 6]) for model in models]


def above_ground(points, tree):
    """No cylinder should be near the ground."""
    if "ground points removed" not in tree.info.repairs:
        return points
    return points[qi.classify_ground(qi.Scan(points))["classification"] != GROUND]


def compare_fit(report, name, tree, points, models):
    distance = 1000 * nearest_edges(tree, points)[2].mean()
    theirs = {peer: 1000 * model.nearest(points)[2].mean() for peer, model in models.items()}
    if theirs:
        report.at_most(name, distance, theirs["PyTLidar"], "mm")
        report.figure("  sylva-rs", theirs["sylva-rs"], "mm")
    else:
        report.figure(name, distance, "mm")


def main(python=None):
    report = Report()
    if not DATA.is_dir():
        report.skipped("real scans", "needs ../shared/data")
        return report.status
    clouds = [load(name) for name in SCANS]
    fit = partial(qi.skeletonize, foliage="keep")  # as the peers do
    trees = [fit(points) for points in clouds]
    ours = sum(seconds(partial(fit, points, fits=1), clock=time.process_time) for points in clouds)
    peers = {peer: run_peer(python, peer, clouds) for peer in ("PyTLidar", "sylva-rs") if python}

    report.heading("Mean distance from every point above the ground to the model; the target is PyTLidar's")
    for number, (name, points, tree) in enumerate(zip(SCANS, clouds, trees, strict=True)):
        models = {peer: cylinders[number] for peer, (_, cylinders) in peers.items()}
        compare_fit(report, name, tree, above_ground(points, tree), models)
        report.figure("  our volume", 1000 * tree.volume.sum(), "L")

    report.heading(f"{SCANS[0]}, against the range of TreeQSM and aRchi")
    row = qi.score(trees[0])
    for name, value, low, high in (
        ("liters", 1000 * row["volume"], 19, 25),
        ("root_A", row["root_A"], 0.1, 0.125),
    ):
        report.at_least(name, value, low)
        report.at_most(name, value, high)

    report.heading("CPU time for the five scans")
    report.figure("skeletonize, one fit", ours, "s")
    for peer, (total, _) in peers.items():
        report.figure(peer, total, "s")
    if peers:
        report.at_least("speed, relative to PyTLidar's", peers["PyTLidar"][0] / ours, 5, "×")
        report.at_most("time, relative to that of sylva-rs", ours / peers["sylva-rs"][0], 4, "×")
    else:
        report.without_peer("peers", "give their Python as the argument")
    return report.status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
