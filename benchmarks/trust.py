"""Do intervals and grades hold? Run: python benchmarks/trust.py [CACHE_FOLDER]

Nothing was calibrated on these simulated scans. Real scans have no truth, so they are made worse and
compared with themselves.
"""

import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from measure import DATA, PROJECT, Report, few, seconds
from scans import thinned
from trust_scans import cached, cases, grow_shoots, grow_walked, scored

import qsm_imbalance as qi
from qsm_imbalance.analysis._error_model import intervals
from qsm_imbalance.analysis._grades import grade_of, graded
from qsm_imbalance.analysis._trust_options import GRADES
from qsm_imbalance.core._nearest import nearest_edges
from qsm_imbalance.samples._species import grow_species

CHECKED = ("A_w", "A_l", "root_A", "volume")
REAL = (
    "rtwig_cloud.txt",
    "voxr_t0.asc",
    "archi_tree_1.las",
    "itsme_pc_tree.las",
    "adtree_tree7.xyz",
    "adtree_tree33.xyz",
    "treels_pine.laz",
    "pytlidar_tree_2.las",
)
CONDITIONS = {
    **{f"{count} station(s)": ("stations", count) for count in (1, 2, 3, 4)},
    "fine": ("fine", True),
    "coarse": ("fine", False),
    "bare": ("in_leaf", False),
    "in leaf": ("in_leaf", True),
    "alone": ("in_plot", False),
    "in plots": ("in_plot", True),
}


def judged(case):
    """With the grade and intervals of the present weights, which a cached case may be older than."""
    row = case["row"]
    return case | {"row": row | intervals(row, case["refits"]) | {"scan_grade": grade_of(row)}}


def holds(row, name, value):
    return row[f"{name}_low"] <= value <= row[f"{name}_high"]


def half_width(row, name="A_w"):
    return 50 * (row[f"{name}_high"] - row[f"{name}_low"]) / row[name]


def error(case, name="A_w"):
    return 100 * abs(case["row"][name] / case["truth"][name] - 1)


def covered(scans, name):
    return 100 * np.mean([holds(case["row"], name, case["truth"][name]) for case in scans])


def simulated(report, scans):
    report.heading(f"Intervals that hold the truth, of {len(scans)} simulated scans")
    for name in CHECKED:
        report.at_least(name, covered(scans, name), 85, "%")
        report.at_most(name, covered(scans, name), 97, "%")
    for label, (key, value) in CONDITIONS.items():
        if not (some := [case for case in scans if case[key] == value]):
            continue
        worst = min(CHECKED, key=partial(covered, some))
        report.at_least(
            f"{label}: the worst of the four, {worst}, of {len(some)}", covered(some, worst), 75, "%"
        )

    report.heading("Grades")
    for grade in GRADES:
        if some := [case for case in scans if case["row"]["scan_grade"] == grade]:
            report.figure(
                f"median error of A_w, of {len(some)} {grade} scans", np.median([*map(error, some)]), "%"
            )
            report.figure("  the largest", max(map(error, some)), "%")
    good = [case for case in scans if case["row"]["scan_grade"] == "good"]
    report.at_most("largest error of A_w in a good scan", max(map(error, good), default=np.nan), 10, "%")
    widths = [half_width(case["row"]) for case in good if not case["in_leaf"]]
    report.at_most("median half-width of A_w, good and bare", np.median(widths or np.nan), 5, "%")
    around = [case for case in scans if not case["in_leaf"] and (case["stations"] or 0) >= 3]
    share = 100 * np.mean([case["row"]["scan_grade"] == "good" for case in around])
    report.at_least(f"good, of {len(around)} bare scans from 3 or 4 stations", share, 80, "%")


def campaign(report, scans):
    report.heading(
        f"The error that four in five scans stay under, in percent: {', '.join(CHECKED)} (radians)"
    )
    groups = {}
    for case in scans:
        stations = "plot" if case["in_plot"] else "3 or 4" if case["stations"] > 2 else str(case["stations"])
        spacing = "" if case["in_plot"] else "fine" if case["fine"] else "coarse"
        groups.setdefault(("in leaf" if case["in_leaf"] else "bare", stations, spacing), []).append(case)
    for key, some in sorted(groups.items()):
        errors = [[error(case, name) for name in CHECKED] for case in some]
        a_w, a_l, _, volume = np.quantile(errors, 0.8, axis=0)
        lean = np.quantile([abs(case["row"]["root_A"] - case["truth"]["root_A"]) for case in some], 0.8)
        print(f"  {' '.join(key):<24}{len(some):>3} scans {a_w:6.0f} {a_l:6.0f} {lean:8.3f} {volume:6.0f}")


def from_one_side(xyz):
    """The points that lie on the side of the fitted wood that faces one station."""
    tree = qi.skeletonize(xyz)
    edge, back, _ = nearest_edges(tree, xyz)
    outward = xyz - tree.xyz[edge] + back[:, None] * (tree.xyz[edge] - tree.xyz[tree.parent[edge]])
    station = tree.xyz[tree.root] + np.ptp(tree.xyz[:, 2]) * np.array([0.8, 0.6, 0.1])
    return xyz[((station - xyz) * outward).sum(axis=1) > 0]


def made_worse(name):
    xyz = thinned(qi.read_scan(DATA / "scans" / name).xyz)
    quarter = xyz[np.random.default_rng(0).random(len(xyz)) < 0.25]
    return [scored(points, plot="no") for points in (xyz, quarter, from_one_side(xyz))]


def real(report, folder):
    report.heading("Real scans: A_w ± half-width and grade, in full, thinned to a quarter and from one side")
    noticed, held = [], []
    for name in few(REAL):
        found = cached(folder, name, partial(made_worse, name))
        full, *worse = rows = [judged(case)["row"] for one in found for case in one]
        print(
            f"  {name:<22}",
            *(f"{row['A_w']:.3f} ±{half_width(row):3.0f}% {row['scan_grade']}  " for row in rows),
        )
        for row in worse:
            is_lower = GRADES.index(row["scan_grade"]) > GRADES.index(full["scan_grade"])
            noticed.append(is_lower or half_width(row) * row["A_w"] > half_width(full) * full["A_w"])
            held.append(holds(row, "A_w", full["A_w"]))
    report.at_least(f"a lower grade or a wider interval, of {len(held)}", 100 * np.mean(noticed), 100, "%")
    report.at_least("the interval holds the full scan's A_w", 100 * np.mean(held), 80, "%")


def cost(report):
    report.heading("CPU time, against one fit of the sample scan")
    scan = qi.read_scan(PROJECT / "sample_scans/scans/synthetic_scan.laz")
    tree, cpu = qi.skeletonize(scan), partial(seconds, repeats=2, clock=time.process_time)
    once = cpu(lambda: qi.skeletonize(scan))
    report.figure("the grade's share of it", 100 * cpu(lambda: graded(tree, scan)) / once, "%")
    report.at_most("with intervals", cpu(lambda: qi.skeletonize(scan, intervals=True)) / once, 12, "×")


def main(folder=None):
    report, folder = Report(), folder and Path(folder)
    batches = ((grow_species, 60), (grow_walked, 61), (grow_shoots, 62))
    scans = [judged(case) for batch in few(batches) for case in cases(folder, *batch)]
    simulated(report, scans)
    campaign(report, scans)
    if DATA.is_dir():
        real(report, folder)
    else:
        report.skipped("real scans", "needs ../shared/data")
    cost(report)
    return report.status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
