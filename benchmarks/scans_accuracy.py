"""Errors against the true tree, from simulated scans and skeletons. Run: python benchmarks/scans_accuracy.py

Each figure is the largest error among 18 trees 8 m tall: three of each of six forms, from two generators.
"""

import sys
from functools import partial

import numpy as np
from measure import Report, few
from scans_trees import FORMS, sprinkle, walk_tree

import qsm_imbalance as qi
from qsm_imbalance import Scan
from qsm_imbalance.core._operations import subdivide
from qsm_imbalance.core._pipe_model import pipe_model
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree
from qsm_imbalance.skeleton._centerline import link_points

SEEDS = (101, 102, 103)
TARGETS = {"volume": 5, "A_w": 5, "A_l": 10}
SCANNERS = {
    "Three stations, rays 1 cm apart, 2 mm noise": scan_tree,
    "Three stations, random points on the bark, 2 mm noise": sprinkle,
}
HARDER = {
    "5 mm noise": partial(scan_tree, noise=0.005),
    "Rays 2 cm apart": partial(scan_tree, spacing=0.02),
    "One station": partial(scan_tree, stations=1),
}


def linked_points(xyz, radius=None, **options):
    return link_points(Scan(xyz), radius, **options)


def worst(models, trees, columns):
    pairs = [(qi.score(model), qi.score(tree)) for model, tree in zip(models, trees, strict=True)]
    return {name: max(100 * abs(found[name] / true[name] - 1) for found, true in pairs) for name in columns}


def center_line(tree, spacing, jitter):
    """Shuffled points along the axes, and the radius at each."""
    random, fine = np.random.default_rng(0), subdivide(tree, spacing)
    rows = random.permutation(len(fine))
    return random.normal(fine.xyz, jitter)[rows], np.where(fine.parent < 0, fine.radius.max(), fine.radius)[
        rows
    ]


def main():
    report = Report()
    trees = [grow_tree(seed, habit) for habit in ("upright", "leaning", "crooked") for seed in SEEDS]
    trees += [walk_tree(seed, form) for form in FORMS for seed in SEEDS]
    trees = few(trees)
    for title, scanner in (SCANNERS | HARDER).items():
        report.heading(title)
        models = [qi.skeletonize(scanner(tree, seed)) for seed, tree in enumerate(trees)]
        for name, error in worst(models, trees, TARGETS).items():
            if title in SCANNERS:
                report.at_most(name, error, TARGETS[name], "%")
            else:
                report.figure(name, error, "%")
        found, true = (np.array([qi.score(tree)["root_A"] for tree in group]) for group in (models, trees))
        off = np.abs(found - true)
        report.figure("root_A", off.max(), "rad")
        if title in SCANNERS:
            beyond = (off > np.maximum(0.03 * true, 0.002)).sum()
            report.at_most("trees whose root_A is off by over 3% and 0.002 rad", beyond, 0)

    pipes = [pipe_model(subdivide(tree, 0.05)) for tree in trees]
    for spacing, jitter in ((0.05, 0), (0.02, 0.002)):
        report.heading(
            f"A_l from center-line points up to {100 * spacing:g} cm apart, {1000 * jitter:g} mm jitter"
        )
        lines = [center_line(tree, spacing, jitter) for tree in trees]
        bare, sized = [linked_points(xyz) for xyz, _ in lines], [linked_points(*line) for line in lines]
        report.at_most("with radii", worst(sized, trees, ["A_l"])["A_l"], 10, "%")
        report.at_most(
            "bare, against the true tree as a pipe model", worst(bare, pipes, ["A_l"])["A_l"], 10, "%"
        )
    report.heading("A_l of the true axes with pipe-model weights")
    report.figure("against the true tree", worst(pipes, trees, ["A_l"])["A_l"], "%")
    return report.status


if __name__ == "__main__":
    sys.exit(main())
