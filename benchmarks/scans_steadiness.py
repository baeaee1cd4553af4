"""How far the scores of real scans move by chance, and what the consensus costs.

python benchmarks/scans_steadiness.py [scans] [plots] [cost] [NAME...]

Each NAME is part of a file's name, and keeps only such files.
"""

import sys
import time
import warnings
from functools import partial

import numpy as np
from measure import DATA, Report, few, seconds, sized
from scans import thinned
from scipy.spatial.transform import Rotation
from trust_scans import scored

import qsm_imbalance as qi
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree

COPIES = 5
NOT_ONE_TREE = ("lidr_MixedConifer.laz", "itsme_pc_tree.ply")  # a plot from the air, and a second format
VALUES = ("A_w", "A_l", "volume")


def files(folders, names):
    paths = [path for folder in folders for path in sorted((DATA / folder).iterdir())]
    paths = [path for path in paths if path.suffix != ".mat" and path.name not in NOT_ONE_TREE]
    return few([path for path in paths if not names or any(name in path.name for name in names)])


def turned(points, angle):
    return Rotation.from_euler("z", angle).apply(points - points.min(axis=0))


def disturbed(points, random):
    kept = points[random.random(len(points)) > 0.1]
    return turned(kept, random.uniform(0, 2 * np.pi)) + random.uniform(-50, 50, 3)


def less_one(points, random):
    return np.delete(points, random.integers(len(points)), axis=0)


def values(points):
    """NaN if the points are refused."""
    try:
        row = qi.score(qi.skeletonize(points))
    except qi.InputError:
        return [np.nan] * len(VALUES)
    return [row[name] for name in VALUES]


def scans(report, names):
    for change, target in ((disturbed, 3), (less_one, 2)):
        report.heading(f"Standard deviations of {', '.join(VALUES)} in percent: {change.__name__}")
        deviations, refused = [], 0
        for path in files(("scans", "labeled", "wytham", "surveys"), names):
            points, random = thinned(qi.read_scan(path).xyz), np.random.default_rng(0)
            found = np.array([values(change(points, random)) for _ in few(range(COPIES), 2)])
            refused += np.isnan(found[:, 0]).sum()
            deviations.append(100 * np.nanstd(found, axis=0, ddof=1) / np.nanmean(found, axis=0))
            print(f"  {path.name:<28}", *(f"{own:6.1f}" for own in deviations[-1]), flush=True)
        for name, median in zip(VALUES[:2], np.median(deviations, axis=0), strict=False):
            report.at_most(f"{name}, median", median, target, "%")
        report.at_most("copies refused", refused, 0)


def median_score(points, **options):
    return np.median([case["row"]["A_w"] for case in scored(qi.Scan(points), **options)])


def plots(report, names):
    for path in files(("plots",), names):
        report.heading(path.name)
        points = qi.read_scan(path).xyz
        points = points - points.min(axis=0)
        points = points[(points[:, :2] < sized(np.inf, tiny=6)).all(axis=1)]
        once = seconds(partial(median_score, points, fits=1), repeats=1, clock=time.process_time)
        start, before = time.process_time(), median_score(points)
        report.at_most("CPU time, against --fits 1", (time.process_time() - start) / once, 2.5, "×")
        copies = {"turned by 40 degrees": turned(points, np.radians(40)), "as float32": np.float32(points)}
        for label, copy in few(copies.items()):
            report.at_most(
                f"change of the median A_w, {label}", 100 * abs(median_score(copy) / before - 1), 3, "%"
            )


def cost(report, _):
    report.heading("CPU time against --fits 1, on dense bare scans")
    clouds = [thinned(scan_tree(grow_tree(seed, "crooked"), seed)) for seed in few(range(3))]
    once, default = (
        sum(seconds(partial(qi.skeletonize, xyz, fits=fits), clock=time.process_time) for xyz in clouds)
        for fits in (1, None)
    )
    report.at_most("three simulated scans", default / once, 1.5, "×")


if __name__ == "__main__":
    warnings.simplefilter("ignore", qi.QsmWarning)
    words, results, parts = sys.argv[1:], Report(), {"scans": scans, "plots": plots, "cost": cost}
    if not DATA.is_dir():
        results.skipped("real scans", "needs ../shared/data")
        sys.exit(results.status)
    for part in [word for word in words if word in parts] or parts:
        parts[part](results, [word for word in words if word not in parts])
    sys.exit(results.status)
