"""Checking and correcting: a limb is given to the wrong tree of a simulated plot. Is it found, and put right?

python benchmarks/checking.py suspicion
python benchmarks/checking.py corrections
"""

import sys
import warnings
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measure import Report, few, sized
from scipy.spatial import KDTree
from trust_scans import grow_walked

import qsm_imbalance as qi
from qsm_imbalance._files._corrections import FIRST_LINE
from qsm_imbalance.core._limbs import carried_by, limb_handles, limb_starts
from qsm_imbalance.core._nearest import nearest_edges
from qsm_imbalance.samples._species import grow_species
from qsm_imbalance.samples._stand import grow_stand

TREES, HEIGHT, SPACING, CASES = sized((10, 7, 0.02, 10), tiny=(2, 4, 0.04, 1))
# Nothing was tuned on these seeds.
PLOTS = ((41, grow_species, 0.0), (42, grow_walked, 0.0), (43, grow_species, 0.4))
LIMB_SHARES = (0.03, 0.25)  # of a tree's points
VALUES = ("A_w", "volume", "length")
WITHIN_REACH = 1.0  # meters from the limb to the tree that is given it


@dataclass(frozen=True)
class Mistake:
    owner: int
    thief: int
    rows: np.ndarray
    position: np.ndarray


@cache
def plot(seed, grow, foliage):
    stand = grow_stand(seed, TREES, height=HEIGHT, foliage=foliage, grow=grow)
    truth = stand.survey(seed, spacing=SPACING)
    scan = qi.Scan(truth.xyz, {"treeID": np.maximum(truth["true_tree"], 0)})
    return stand.trees, qi.classify_ground(scan)


def mistakes(trees, scan, count):
    """Limbs of any order, each with the other tree that comes nearest to it."""
    ids, found = scan["treeID"], []
    for owner, tree in enumerate(trees, 1):
        own, others = np.flatnonzero(ids == owner), np.flatnonzero((ids != owner) & (ids > 0))[::3]
        edge, index = nearest_edges(tree, scan.xyz[own])[0], KDTree(scan.xyz[others])
        share = tree._topology.subtree_sum(np.bincount(edge, minlength=len(tree)) / len(own))
        starts, handles = np.setdiff1d(limb_starts(tree), tree.root), limb_handles(tree)
        for start in starts[(share[starts] > LIMB_SHARES[0]) & (share[starts] < LIMB_SHARES[1])]:
            rows = own[carried_by(tree, start)[edge]]
            gap, nearest = index.query(scan.xyz[rows[::5]], distance_upper_bound=WITHIN_REACH)
            if np.isfinite(gap.min()):
                found.append(Mistake(owner, int(ids[others[nearest[gap.argmin()]]]), rows, handles[start]))
    return [found[at] for at in np.random.default_rng(0).permutation(len(found))[:count]]


def with_mistake(scan, mistake):
    ids = scan["treeID"].copy()
    ids[mistake.rows] = mistake.thief
    return qi.Scan(scan.xyz, {**scan.fields, "treeID": ids})


def fitted(scan, number):
    """A tree of a split plot, with what its neighbors say of it. One fit each keeps this to minutes."""
    return qi.skeletonize(scan.subset(scan["treeID"] == number), fits=1)


@cache
def true_rows(*kind):
    split = qi.split_trees(plot(*kind)[1])
    return [qi.score(fitted(split, number)) for number in range(1, TREES + 1)]


def suspicion(report):
    """Only the two trees are fitted again. The others keep their rank from the plot without the mistake."""
    hits, placed = [], []
    for kind in few(PLOTS):
        trees, scan = plot(*kind)
        for mistake in mistakes(trees, scan, CASES):
            split, rows = qi.split_trees(with_mistake(scan, mistake)), list(true_rows(*kind))
            both = [mistake.owner - 1, mistake.thief - 1]
            for at in both:
                rows[at] = qi.score(fitted(split, at + 1))
            values = np.array([row["scan_suspicion"] for row in rows])
            hits.append((values >= values[both].max()).sum() <= max(TREES // 5, 1))
            place = [rows[both[1]][f"scan_suspicion_{axis}"] or 0 for axis in "xyz"]
            placed.append(np.linalg.norm(scan.xyz[mistake.rows] - place, axis=1).min() < 0.2)
    report.figure("mistakes", len(hits))
    report.at_least("one of the two trees is in the top fifth", 100 * np.mean(hits), 90, "%")
    report.figure("the place lies on the limb", 100 * np.mean(placed), "%")


def corrections(report):
    """One line, with a position on the true limb, against the same plot without the mistake."""
    for kind in few(PLOTS):
        report.heading(f"Seed {kind[0]}, {'in leaf' if kind[2] else 'bare'}")
        (trees, scan), errors = plot(*kind), []
        for mistake in mistakes(trees, scan, CASES):
            base = trees[mistake.owner - 1].xyz[0]
            with TemporaryDirectory() as folder:
                line = ",".join(map(str, ["move_limb", *mistake.position, *base]))
                Path(folder, "fix.csv").write_text(f"{FIRST_LINE}\naction,x,y,z,to_x,to_y,to_z\n{line}\n")
                both = with_mistake(scan, mistake)
                both = both.subset(np.isin(both["treeID"], [0, mistake.owner, mistake.thief]))
                found = qi.read_all(both, corrections=Path(folder, "fix.csv"), fits=1)
                rows = zip(map(qi.score, found), sorted([mistake.owner, mistake.thief]), strict=True)
                pairs = [(row, true_rows(*kind)[number - 1]) for row, number in rows]
            errors.append(max(abs(row[name] / true[name] - 1) for row, true in pairs for name in VALUES))
        report.at_least("both trees are back within 4%", 100 * np.mean(np.less(errors, 0.04)), 100, "%")
        report.figure("the worst of their six errors, median", 100 * np.median(errors), "%")


if __name__ == "__main__":
    warnings.simplefilter("ignore", qi.QsmWarning)
    parts, figures = {part.__name__: part for part in (suspicion, corrections)}, Report()
    for name in sys.argv[1:] or parts:
        parts[name](figures)
    sys.exit(figures.status)
