"""Errors of the whole chain on twins.

python benchmarks/twins.py [bare] [leaf] [tuning] [held-out] [NAME...] [true-wood]

By default it fits all twins, bare and in leaf. With `true-wood`, the fit is given their true labels.
"""

import sys
import warnings

import numpy as np
from measure import Report, few
from twins_cases import HELD_OUT, TUNING, TWINS

import qsm_imbalance as qi

VALUES = ("A_w", "A_l", "volume", "height", "length")


def errors(tree, truth):
    """Of each of the `VALUES`, in percent."""
    found, true = qi.score(tree), qi.score(truth)
    return {name: 100 * (found[name] / true[name] - 1) for name in VALUES}


def errors_of(twins, *, in_leaf, true_wood=False):
    """For each of the `VALUES`, the errors of the twins."""
    rows = []
    for twin in few(twins):
        scan = twin.scan(in_leaf=in_leaf)
        tree = qi.skeletonize(scan, wood_field="true_wood" if true_wood else None)
        rows.append(errors(tree, twin.tree))
        print(
            f"  {twin.name:<10} {len(scan):>7,} points, {1 - scan['true_wood'].mean():>3.0%} foliage, "
            f"{qi.score(tree)['scan_foliage']:>3.0%} removed:",
            *(f" {name} {error:+5.1f}%" for name, error in rows[-1].items()),
            flush=True,
        )
    return {name: np.array([row[name] for row in rows]) for name in VALUES}


def bare(report, found):
    for name, target in {"A_w": 3, "A_l": 6, "volume": 4}.items():
        report.at_most(f"Median error of {name}", np.median(abs(found[name])), target, "%")
    report.at_most("Worst error of volume", abs(found["volume"]).max(), 20, "%")


def leaf(report, found):
    for name, target in {"A_w": 6, "A_l": 25, "volume": 5}.items():
        report.at_most(f"Median error of {name}", np.median(abs(found[name])), target, "%")
    for name, target in {"A_w": 20, "height": 4}.items():
        report.at_most(f"Worst error of {name}", abs(found[name]).max(), target, "%")
    report.at_most("Greatest length, against the true one", 1 + found["length"].max() / 100, 1.15, "×")


if __name__ == "__main__":
    warnings.simplefilter("ignore", qi.QsmWarning)
    words, results = sys.argv[1:], Report()
    parts, groups = {"bare": bare, "leaf": leaf}, {"tuning": TUNING, "held-out": HELD_OUT}
    if unknown := set(words) - {*parts, *groups, *TWINS, "true-wood"}:
        sys.exit(f"Unknown: {', '.join(unknown)}. The twins are {', '.join(TWINS)}.")
    chosen = {name: groups[name] for name in words if name in groups}
    if named := [TWINS[name] for name in words if name in TWINS]:
        chosen["named"] = named
    for part in [name for name in words if name in parts] or parts:
        for group, members in few((chosen or groups).items()):
            results.heading(f"{part}, {group}")
            parts[part](results, errors_of(members, in_leaf=part == "leaf", true_wood="true-wood" in words))
    sys.exit(results.status)
