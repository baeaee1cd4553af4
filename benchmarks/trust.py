"""Do intervals and grades hold? Run: python benchmarks/trust.py [CACHE_FOLDER]

Each kind of tree, and each scanner, is judged by weights that were calibrated without it. The stored weights
are judged on the held-out twins.
"""

import sys
from collections import Counter
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from measure import DATA, TINY, Report, few
from trust_calibration import calibrated, unexplained
from trust_scans import cached, cases, scored

from qsm_imbalance.analysis._error_model import error_models, half_width
from qsm_imbalance.analysis._grades import grade_of, lean_grade_of
from qsm_imbalance.analysis._trust_options import GRADES

CHECKED = ("A_w", "A_l", "root_A", "volume")


def judged(case):
    """With the half-widths and grades of the present weights, which a cached case may be older than."""
    given = case["row"], case["refits"]
    widths = {name: half_width(name, *given) for name in CHECKED}
    return case | {"width": widths, "grade": grade_of(*given), "lean": lean_grade_of(*given)}


def left_out(scans, key):
    """By group, its scans as judged by a calibration on all the others."""
    groups = {}
    for group in sorted({case[key] for case in scans}):
        others = [case for case in scans if case[key] != group] or scans
        with patch.dict(error_models(), {name: calibrated(others, name) for name in CHECKED}):
            groups[group] = [judged(case) for case in scans if case[key] == group]
    return groups


def off(case, name):
    return abs(case["row"][name] - case["truth"][name])


def error(case, name="A_w"):
    return 100 * off(case, name) / case["truth"][name]


def coverage(report, title, scans):
    report.heading(f"Intervals that hold the truth: {title}, {len(scans)} trees")
    for name in CHECKED:
        held = [unexplained(case, name) <= case["width"][name] for case in scans]
        report.at_least(name, 100 * np.mean(held), 80, "%")


def grades(report, scans):
    report.heading("Grades, of kinds that were left out")
    for grade in GRADES:
        if some := [case for case in scans if case["grade"] == grade]:
            errors = [*map(error, some)]
            report.figure(f"median error of A_w, of {len(some)} {grade} scans", np.median(errors), "%")
            largest = partial(report.at_most, target=10) if grade == "good" else report.figure
            largest("  the largest", max(errors), unit="%")
    for grade in GRADES:
        if errors := [np.degrees(off(case, "root_A")) for case in scans if case["lean"] == grade]:
            report.figure(f"median error of root_A, of {len(errors)} {grade} leans", np.median(errors), "deg")
            report.figure("  the largest", max(errors), "deg")
    in_widths = np.mean([off(case, "A_w") / case["width"]["A_w"] for case in scans])
    report.figure("mean error of A_w, in half-widths", in_widths)
    dense = [case for case in scans if case["fine"] and not case["in_leaf"] and (case["stations"] or 0) > 2]
    widths = [100 * case["width"]["A_w"] / case["row"]["A_w"] for case in dense]
    report.at_most(f"median half-width of A_w, of {len(dense)} dense bare scans", np.median(widths), 7, "%")


def campaign(report, scans):
    report.heading(f"The error that four in five stay under, in percent: {', '.join(CHECKED)} (radians)")
    groups = {}
    for case in scans:
        stations = {None: "plot", 1: "1", 2: "2"}.get(case["stations"], "3 or 4")
        groups.setdefault(("in leaf" if case["in_leaf"] else "bare", stations), []).append(case)
    for key, some in sorted(groups.items()):
        errors = [[error(case, name) for name in CHECKED] for case in some]
        a_w, a_l, _, volume = np.quantile(errors, 0.8, axis=0)
        lean = np.quantile([off(case, "root_A") for case in some], 0.8)
        print(f"  {' '.join(key):<24}{len(some):>3} trees {a_w:6.0f} {a_l:6.0f} {lean:8.3f} {volume:6.0f}")


def real_plots(report, folder):
    report.heading("Grades in the real plots: of A_w, and of the lean")
    for path in few(sorted((DATA / "plots").glob("*.laz"), key=lambda path: path.stat().st_size)):
        trees = [judged(case) for case in cached(folder, path.stem, partial(scored, path))]
        counts = [Counter(case[key] for case in trees) for key in ("grade", "lean")]
        print(f"  {path.stem:<24}", *(", ".join(f"{own[g]} {g}" for g in GRADES) + ";" for own in counts))


def main(folder=None):
    report, folder = Report(), folder and Path(folder)
    if not DATA.is_dir():
        report.skipped("twins", "needs ../shared/data")
        return report.status
    scans, held_out = cases(folder, held_out=False), [*map(judged, cases(folder, held_out=True))]
    by_kind = left_out(scans, "kind")
    for group, some in (by_kind | left_out(scans, "scanner") | {"held-out twins": held_out}).items():
        coverage(report, group, some)
    grades(report, every := [case for some in (*by_kind.values(), held_out) for case in some])
    campaign(report, every)
    if not TINY:  # a plot takes a minute
        real_plots(report, folder)
    return report.status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
