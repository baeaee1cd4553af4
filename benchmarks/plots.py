"""Plots: accuracy on simulated ones, steadiness on real ones, speed beside sylva-rs, and a hectare.

python benchmarks/plots.py accuracy
python benchmarks/plots.py turned
python benchmarks/plots.py speed [PYTHON]   # the Python of another environment, with sylva-rs 0.3.0
python benchmarks/plots.py real_speed [PYTHON]
python benchmarks/plots.py first_run
python benchmarks/plots.py hectare [--split-only]
"""

import os
import resource
import subprocess
import sys
import warnings
from contextlib import suppress
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import laspy
import numpy as np
from measure import DATA, PROJECT, TINY, Report, command_megabytes, command_seconds, few, seconds, sized
from trust_scans import grow_walked

import qsm_imbalance as qi
from qsm_imbalance.inputs._open import open_object
from qsm_imbalance.inputs._options import ReadOptions
from qsm_imbalance.samples._species import grow_species
from qsm_imbalance.samples._stand import grow_stand

COMMAND = [sys.executable, "-m", "qsm_imbalance"]
TREES, HEIGHT, SPARSER = sized((9, 8, 1), tiny=(2, 4, 3))
PEER = """
import sys, sylva
from sylva import ground, qsm, trees
cloud = ground.classify_ground_csf(sylva.read(sys.argv[1]))
cloud = ground.normalize_height(cloud, ground.make_dtm(cloud, resolution=0.5))
stems = trees.detect_stems(cloud)
qsm.build_plot(cloud, trees.segment_trees(cloud, stems), stems)
"""


def accuracy(report):
    """On seeds that nothing was tuned on. The second plot of each kind is from another generator."""
    for foliage, least_overlap, limits in ((0, 0.97, (3, 3, 5)), (0.4, 0.92, (8, 8, 20))):
        report.heading("In leaf" if foliage else "Bare")
        overlaps, errors, surplus = [], [], 0
        for seed, grow in few(((21, grow_species), (22, grow_walked))):
            stand = grow_stand(seed, TREES, height=HEIGHT, foliage=foliage, grow=grow)
            truth = stand.survey(seed, spacing=0.012 * SPARSER)
            found = qi.split_trees(qi.Scan(truth.xyz))
            rows = [qi.score(tree) for tree in qi.read_all(found)]
            surplus += abs(len(rows) - len(stand.trees))
            for number, tree in enumerate(stand.trees, 1):
                true, expected = truth["true_tree"] == number, qi.score(tree)
                match = np.bincount(found["treeID"][true])[1:].argmax()
                own = found["treeID"] == match + 1
                overlaps.append((true & own).sum() / (true | own).sum())
                errors.append([rows[match][name] / expected[name] - 1 for name in ("A_w", "volume", "A_l")])
        report.at_most("trees missed or invented", surplus, 0)
        report.at_least("mean IoU", np.mean(overlaps), least_overlap)
        for name, error, limit in zip(("A_w", "volume", "A_l"), np.abs(errors).T, limits, strict=True):
            report.at_most(f"median error of {name}", 100 * np.median(error), limit, "%")


def imbalances(scan):
    for entry in open_object(scan, ReadOptions()):
        with suppress(qi.InputError):
            yield qi.score(entry.load())["A_w"]


def turned(report):
    cos, sin = np.cos(np.radians(40)), np.sin(np.radians(40))
    for path in few(sorted((DATA / "plots").iterdir(), key=lambda path: path.stat().st_size)):
        report.heading(f"{path.name}, turned by 40°")
        scan = qi.read_scan(path)
        if TINY:
            scan = scan.subset((scan.xyz[:, :2] < np.percentile(scan.xyz[:, :2], 40, axis=0)).all(axis=1))
        moved = (scan.xyz - scan.xyz[0]) @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]
        both = [qi.split_trees(qi.Scan(xyz, scan.fields)) for xyz in (scan.xyz, moved)]
        report.figure("trees", both[0]["treeID"].max())
        report.at_least(
            "points with the same id", 100 * np.mean(both[0]["treeID"] == both[1]["treeID"]), 99, "%"
        )
        one, other = (list(imbalances(each)) for each in both)
        report.figure("trees that could not be fitted", both[0]["treeID"].max() - len(one))
        report.at_most("change of the median A_w", 100 * abs(np.median(other) / np.median(one) - 1), 3, "%")


def write(path, parts):
    header = laspy.LasHeader(point_format=0)
    header.scales = [0.001] * 3
    with laspy.open(path, "w", header=header) as file:
        for xyz in parts:
            points = laspy.ScaleAwarePointRecord.zeros(len(xyz), header=header)
            points.x, points.y, points.z = xyz.T
            file.write_points(points)
        return file.header.point_count


def cpu_seconds(work):
    """Of the processes that `work` starts, and what it returns."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    answer = work()
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, answer


def speed(report, peer=None):
    with TemporaryDirectory() as folder:
        path = Path(folder, "plot.laz")
        for foliage, target in few(((0, 0.6), (0.4, 1))):
            xyz = (
                grow_stand(21, TREES, height=HEIGHT, foliage=foliage).survey(21, spacing=0.012 * SPARSER).xyz
            )
            report.heading(f"{'In leaf' if foliage else 'Bare'}: {write(path, [xyz]):,} points")
            one = beside_peer(report, [path], peer, target)
            if not foliage:
                two = command_seconds([*COMMAND, "score", path, "--workers", 2], repeats=1)
                report.at_least("two workers against one", one / two, 1.7, "×")


def real_speed(report, peer=None):
    report.heading("The real plots together")
    if paths := few(sorted(DATA.glob("plots/*.laz"), key=lambda path: path.stat().st_size)):
        beside_peer(report, paths, peer, 1)
    else:
        report.skipped("their speed", "needs the reference data")


def beside_peer(report, paths, peer, target):
    """From files to scores on one worker. Returns the default's wall time."""

    def score(*flags):  # a tree that is too sparse to model ends the command with 1
        command = [*COMMAND, "score", *paths, "--workers", "1", *flags]
        assert subprocess.run(command, capture_output=True).stdout

    single = cpu_seconds(lambda: score("--fits", "1"))[0]
    report.figure("--fits 1, CPU", single, "s")
    if TINY:
        return single
    default, wall = cpu_seconds(lambda: seconds(score, repeats=1))
    report.figure("by default, CPU", default, "s")
    if peer is None:
        report.without_peer("beside sylva-rs", "name its Python")
        return wall
    theirs = cpu_seconds(lambda: [subprocess.run([peer, "-c", PEER, path], check=True) for path in paths])[0]
    report.figure("sylva-rs, CPU", theirs, "s")
    report.at_most("--fits 1 over sylva-rs", single / theirs, target, "×")
    report.figure("the default over sylva-rs", default / theirs, "×")
    return wall


def first_run(report):
    """How much longer a first scan and a first plot take than the next, which find their loops compiled."""
    paths = few(PROJECT / "sample_scans" / name for name in ("scans", "plot_scan/synthetic_plot.laz"))
    with TemporaryDirectory() as folder:
        env = os.environ | sized({"NUMBA_CACHE_DIR": folder}, tiny={})

        def score():
            for path in paths:
                subprocess.run([*COMMAND, "score", path], env=env, check=True, capture_output=True)

        report.figure("waiting for the compiler", seconds(score, repeats=1) - seconds(score, repeats=1), "s")


def hectare(report, split_only=None):
    """Copies of one level plot of four trees, 10 m wide. With --split-only, just one tree is fitted."""
    stand = grow_stand(23, sized(4, tiny=2), height=HEIGHT, slope=0)
    xyz = stand.survey(23, spacing=0.0095 * SPARSER, apart=14).xyz
    xyz = xyz - stand.terrain.under(xyz[:, :2]) * [0, 0, 1] - stand.bases.mean(axis=0) * [1, 1, 0]
    xyz, spent = xyz[(np.abs(xyz[:, :2]) < 5).all(axis=1)], []
    for columns, rows in sized(((2, 5), (10, 10)), tiny=((1, 1), (1, 2))):
        with TemporaryDirectory() as folder:
            path, places = Path(folder, "plot.las"), product(range(columns), range(rows), [0])
            report.heading(f"{write(path, (xyz + 10 * np.array(place) for place in places)):,} points")
            job = ["convert", "--tree", len(stand.trees) * columns * rows] if split_only else ["score"]
            command = [*COMMAND, *job, path, "--workers", 1, "-o", Path(folder, "out.csv")]
            cpu, megabytes = cpu_seconds(lambda command=command: command_megabytes(command))
        report.figure("CPU", cpu, "s")
        report.at_most("peak memory", megabytes, 4000, "MB")
        spent.append(cpu)
    report.at_most("ten times the plot", spent[1] / spent[0], 11, "×")


if __name__ == "__main__":
    warnings.simplefilter("ignore", qi.QsmWarning)
    parts, figures = (
        {part.__name__: part for part in (accuracy, turned, speed, real_speed, first_run, hectare)},
        Report(),
    )
    for name in sys.argv[1:2] or sized(["accuracy"], tiny=parts):
        parts[name](figures, *sys.argv[2:])
    sys.exit(figures.status)
