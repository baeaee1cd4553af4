"""Grades and intervals of scans."""

import math
from functools import cache

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._remarks import Grave
from qsm_imbalance.analysis._error_model import VALUES, half_width, intervals
from qsm_imbalance.analysis._evidence import Evidence
from qsm_imbalance.analysis._grades import _reason, grade_of, graded
from qsm_imbalance.analysis._trust_options import of_least_grade
from qsm_imbalance.core._nearest import nearest_edges
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._survey import survey_tree

TREE = grow_tree(4, "crooked", height=4, orders=2)


@cache
def seen(stations=3, spacing=0.007, foliage=0.0):
    return survey_tree(TREE, 1, stations=stations, spacing=spacing, foliage=foliage)


def row_of(scan, **measures):
    """As if the fit had found the true tree."""
    return qi.score(graded(TREE._with_info(TREE.info.measured(**measures)), scan.xyz))


def widths(row, refitted=None):
    bounds = intervals(row, [row] if refitted is None else refitted)
    return np.array([bounds[f"{name}_high"] - bounds[f"{name}_low"] for name in VALUES])


@pytest.mark.parametrize("share", [0.25, 0.5, 1])
@pytest.mark.parametrize("count", [1_500, 40_000])
def test_the_measures_of_a_pole(share, count):
    pole = qi.Tree(np.outer(np.arange(21), [0, 0, 0.2]), np.arange(-1, 20), radius=0.1)
    random = np.random.default_rng(0)
    bearing = np.radians(120 + 360 * share * random.uniform(-0.5, 0.5, count))
    xyz = np.column_stack([0.1 * np.sin(bearing), 0.1 * np.cos(bearing), random.uniform(0, 4, count)])
    evidence = Evidence.of(pole, xyz)
    assert evidence.coverage == pytest.approx(share, abs=0.03)
    assert evidence.spacing == pytest.approx(math.sqrt(0.2 * math.pi * 4 / count))
    assert (evidence.twig_diameter, evidence.clutter) == (0.2, 0)
    if share < 1:
        assert evidence.unseen_bearing == pytest.approx(300, abs=3)


def test_a_fine_scan_from_all_round_is_good():
    row = row_of(seen())
    assert (row["scan_grade"], row["scan_reason"]) == ("good", "")


@pytest.mark.parametrize(("side", "toward"), [("north-east", (1, 1)), ("west", (-1, 0))])
def test_a_scan_from_one_side_says_where_to_add_a_station(side, toward):
    xyz = seen(stations=4).xyz
    edge, back, _ = nearest_edges(TREE, xyz)
    outward = xyz - TREE.xyz[edge] + back[:, None] * TREE._edges[edge]
    row = row_of(qi.Scan(xyz[outward[:, :2] @ toward < 0]))
    assert row["scan_grade"] != "good"
    assert row["scan_reason"].split("; ")[0].endswith(f"add a station to the {side}")


@pytest.mark.parametrize(
    ("measure", "size", "words"),
    [
        ("scan_foliage", 0.75, "75% of the points are foliage"),
        ("scan_invented", 0.5, "50% of the wood is inferred"),
        ("scan_left_out", 0.5, "50% of the points were left out"),
        ("scan_contact", 0.4, "40.0% of the crown touches others"),
        ("scan_cut_crown", 1, "the crown is cut"),
    ],
)
def test_each_flaw_lowers_the_grade_and_widens_every_interval(measure, size, words):
    row = row_of(seen(), **{measure: size})
    assert row["scan_grade"] != "good"
    assert row["scan_reason"].startswith(words)
    assert (widths(row) > widths(row_of(seen()))).all()


def test_a_crown_that_barely_touches_another_is_not_good():
    row = row_of(seen(), scan_contact=0.003)
    assert row["scan_grade"] == "fair"
    assert "0.3% of the crown touches others" in row["scan_reason"]


def test_a_straight_tree_is_not_poor_for_a_small_absolute_error():
    row = row_of(seen(spacing=0.012)) | {"A_w": 0.01}
    assert half_width("A_w", row, ()) > 0.25 * row["A_w"]
    assert grade_of(row, ()) == "fair"
    assert "a neighbor's A_w must differ by 0.0" in _reason(row, (), 0)


def test_the_lean_has_a_grade_of_its_own_and_the_error_grows_with_the_flaws():
    whole, cut = row_of(seen()), row_of(seen(), scan_cut_crown=1)
    assert whole["scan_lean_grade"] == "good" != cut["scan_lean_grade"]
    assert 0 < whole["scan_error"] < 0.04 < cut["scan_error"]


def test_a_tree_with_a_grave_warning_is_never_good():
    row = qi.score(graded(TREE._with_info(TREE.info.warned(Grave("Sheared."))), seen().xyz))
    assert (row["scan_grade"], row["scan_lean_grade"]) == ("fair", "fair")


def test_a_sparse_scan_is_not_good():
    row = row_of(seen(spacing=0.04))
    assert row["scan_grade"] != "good"
    assert "scan closer or finer" in row["scan_reason"]


def test_leaves_that_are_fitted_are_clutter():
    scan = seen(foliage=0.6)
    assert (
        row_of(scan)["scan_clutter"] > 0.4 > 5 * row_of(scan.subset(scan["true_wood"] == 1))["scan_clutter"]
    )


def test_fits_that_disagree_widen_the_intervals_within_what_is_possible():
    row = row_of(seen())
    off = row | {name: 1.3 * row[name] for name in VALUES}
    assert (widths(row) < widths(row, [row, off])).all()
    bounds = intervals(row, [row, row | dict.fromkeys(VALUES, 100.0)])
    assert [bounds[name] for name in ("A_w_low", "A_w_high", "root_mu_high")] == [0, math.pi, 1]


def test_intervals_mostly_hold_the_true_values_and_repeat():
    """One scan in ten may miss, so this counts over several. `benchmarks/trust.py` has the real figures."""
    scans = [survey_tree(TREE, seed, spacing=0.012).xyz for seed in (1, 2, 3, 4)]
    rows, truth = [qi.score(qi.skeletonize(xyz, intervals=True)) for xyz in scans], qi.score(TREE)
    assert rows[0] == qi.score(qi.skeletonize(scans[0], intervals=True))
    held = [row[f"{name}_low"] < truth[name] < row[f"{name}_high"] for row in rows for name in VALUES]
    assert np.mean(held) >= 0.75
    assert np.median([(row["A_w_high"] - row["A_w_low"]) / row["A_w"] for row in rows]) < 0.2


def test_a_least_grade_keeps_models_and_names_what_it_drops():
    rows = [{"tree_id": grade, "scan_grade": grade} for grade in ("good", "fair", "poor")] + [
        {"tree_id": "m"}
    ]
    kept, note = of_least_grade(rows, "good")
    assert [row["tree_id"] for row in kept] == ["good", "m"]
    assert note == "Left out 2 trees graded worse than good: fair, poor."
    assert of_least_grade(rows, "poor") == (rows, None)
