"""Thin wood is swollen, and corrected from the true twig diameter: python benchmarks/twigs.py [tuning]"""

import sys

import numpy as np
from measure import DATA, Report, few
from twins_cases import HELD_OUT, TUNING

import qsm_imbalance as qi

SWELLINGS = {  # of radii r, so that twigs of this radius come out twice as thick
    "a blur": lambda r, twig: np.hypot(r, np.sqrt(3) * twig),
    "a least radius": lambda r, twig: np.maximum(r, 2 * twig),
    "a margin that fades": lambda r, twig: r + twig * np.exp(-(r - twig) / (8 * twig)),
}


def swollen(twin, kind):
    if kind not in SWELLINGS:
        return twin.swollen
    return twin.tree._replace(radius=SWELLINGS[kind](twin.tree.radius, twin.twig_diameter / 2), weight=None)


def errors(tree, truth):
    return [100 * abs(qi.score(tree)[name] / qi.score(truth)[name] - 1) for name in ("volume", "A_w")]


def main(report, twins):
    for kind in ("TreeQSM's own radii", *SWELLINGS):
        cases = [(swollen(twin, kind), twin) for twin in twins if kind in SWELLINGS or twin.kind != "conifer"]
        before = np.array([errors(tree, twin.tree) for tree, twin in cases])
        after = np.array(
            [errors(qi.correct_twigs(tree, twin.twig_diameter), twin.tree) for tree, twin in cases]
        )
        report.heading(f"{len(cases)} twins swollen by {kind}")
        for name, old, new, target in zip(("volume", "A_w"), before.T, after.T, (10, 5), strict=True):
            report.figure(f"{name}, median error as swollen", np.median(old), "%")
            report.figure(f"{name}, median error as corrected", np.median(new), "%")
            report.at_most(f"{name}, worst error as corrected", new.max(), target, "%")


if __name__ == "__main__":
    report = Report()
    if DATA.is_dir():
        main(report, few(TUNING if "tuning" in sys.argv else HELD_OUT))
    else:
        report.skipped("Twins", "needs the reference data")
    sys.exit(report.status)
