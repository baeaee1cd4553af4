import csv
import math

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

from qsm_imbalance import Tree, edge_imbalance, score
from qsm_imbalance._columns import SCORE_COLUMNS
from qsm_imbalance._errors import UsageError
from qsm_imbalance._types import STATISTICS
from qsm_imbalance.core._indices import node_imbalance, subtree_centroids
from qsm_imbalance.core._statistics import edge_means
from qsm_imbalance.samples._grower import grow_tree
from tests.core import literal
from tests.core.trees import UTM, any_trees, large_tree, moved, paper_tree, seeded, shuffled, twelve_values
from tests.support import real_data


def two_edges(tip_x, tip_z, inner_weight, tip_weight):
    return Tree([(0, -1), (0, 0), (tip_x, tip_z)], [-1, 0, 1], [0, inner_weight, tip_weight])


def test_the_papers_example():
    row = score(paper_tree())
    printed = {"A_w": 0.3752615, "alpha_l": 0.2071388, "M_l": 0.1953228, "mu_w": 0.3509838}
    assert {name: row[name] for name in printed} == pytest.approx(printed, abs=5e-8)
    assert tuple(row) == SCORE_COLUMNS
    assert (row["base_x"], row["base_y"], row["base_z"], row["height"], row["n_edges"]) == (4, 0, 0, 3, 6)


def test_the_papers_centroids_and_node_values():
    centroids, weights = subtree_centroids(paper_tree())
    assert_allclose(centroids[:, 0], [1, 3, 5, 3.44, 3.09, 5, 2], atol=0.005)
    assert_allclose(centroids[:, 2], [3, 3, 3, 1.28, 1.77, 2.5, 2.5], atol=0.005)
    assert_allclose(weights, [0, 0, 0, 0.73, 0.45, 0.03, 0.09], atol=0.005)
    assert_allclose(node_imbalance(paper_tree(), "mu"), [0, 0, 0, 0, 0.76, 0.71, 0.89], atol=0.005)


def test_edges_computed_to_forty_digits():
    with real_data("expected_edges.csv").open() as file:
        rows = [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]
    assert len(rows) > 100
    for row in rows:
        tree = two_edges(row["tip_x"], row["tip_z"], row["inner_weight"], row["tip_weight"])
        assert_allclose(edge_means(tree).values[:, 1], [row[s] for s in STATISTICS], rtol=0, atol=1e-10)


@settings(seeded, max_examples=30)
@given(any_trees)
def test_agrees_with_the_literal_definitions(tree):
    expected = np.array([literal.edge_values(tree, node) for node in range(len(tree))])
    for column, statistic in enumerate(STATISTICS):
        assert_allclose(edge_imbalance(tree, statistic), expected[:, column], rtol=0, atol=1e-10)
    assert_allclose(twelve_values(tree), literal.twelve_values(tree, expected), rtol=0, atol=1e-10)
    row = score(tree)
    assert row["severe_share_w"] == pytest.approx(np.average(expected[:, 4], weights=tree.weight), abs=1e-10)
    assert row["severe_share_l"] == pytest.approx(np.average(expected[:, 4], weights=tree.length), abs=1e-10)


@pytest.mark.parametrize("width", [0.01, 1, 100])
def test_an_edge_is_wholly_reversed_from_the_papers_threshold(width):
    lengths = (1 + math.sqrt(1 + 1 / width)) * np.array([1.001, 0.999])
    above, below = (edge_imbalance(two_edges(0, -length, 1, length * width))[1] for length in lengths)
    assert above == math.pi
    assert below < math.pi


def test_the_papers_nearly_largest_alpha():
    tree = two_edges(1e4 * math.sin(1.570926), 1e4 * math.cos(1.570926), 1, 1e4 * 1000)
    assert edge_imbalance(tree, "alpha")[1] == pytest.approx(1.570742, abs=1e-6)


def test_tiny_angles_keep_their_digits():
    # The centroid lies 1 ahead and 1e-12 aside, so the mean angle is 1e-12 times the integral of 1/(1 + x).
    assert edge_imbalance(two_edges(2e-12, 2, 0, 1))[1] == pytest.approx(1e-12 * math.log(2), rel=1e-9, abs=0)


def test_a_twig_keeps_its_digits_beside_a_trunk():
    xz = [(0, -1), (0, 0), (1, 1), (5, 5)]
    tree = Tree(xz, [-1, 0, 1, 0], [0, 1e-20, 2e-20, 1e10])
    assert edge_imbalance(tree)[1] == pytest.approx(edge_imbalance(two_edges(1, 1, 1, 2))[1], abs=1e-14)


def test_map_coordinates_move_no_value():
    tree = grow_tree(3, "crooked", height=3, step=0.02)
    assert_allclose(twelve_values(moved(tree, tree.xyz + UTM)), twelve_values(tree), rtol=0, atol=1e-7)


@pytest.mark.parametrize("shape", ["bushy", "chain"])
def test_node_order_does_not_matter_in_a_large_tree(shape):
    xyz, parent, radius = large_tree(30_000, shape)
    tree = Tree(xyz, parent, radius=radius)
    assert_allclose(twelve_values(shuffled(tree, 1)), twelve_values(tree), rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("axis", "angle"),
    [(None, 0.25), ("-z", 0.75), ("+X", 0.25), ("y", 0.5), ((-2, 0, -2), 1), ("1, 0, 1", 0)],
)
def test_root_values_against_any_axis(axis, angle):
    row = score(Tree([(0, 0), (1, 1)], [-1, 0], radius=1), growth_axis=axis)
    angle *= math.pi
    sine = math.sin(angle)
    expected = [angle, min(angle, math.pi - angle), sine if angle <= math.pi / 2 else 2 - sine, sine]
    assert [row[f"root_{statistic}"] for statistic in STATISTICS] == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(
    ("top", "azimuth"), [((0, 1, 5), 0), ((1, 0, 5), 90), ((-1, -1, 5), 225), ((0, 0, 5), None)]
)
def test_lean_azimuth_runs_clockwise_from_north(top, azimuth):
    assert score(Tree([(0, 0, 0), top], [-1, 0], radius=1))["lean_azimuth_deg"] == pytest.approx(azimuth)


def test_combined_index():
    row = score(paper_tree(), combined=1 / 3)
    assert row["combined_mu_l"] == pytest.approx(row["root_mu"] / 4 + row["mu_l"] * 3 / 4)


def test_links_count_by_length_only_if_asked():
    arguments = {"xyz": [(0, 0), (0, 1), (1, 1), (1, 2)], "parent": [-1, 0, 1, 2], "link": [0, 0, 1, 0]}
    counted, left_out = (Tree(**arguments, radius=1, count_links=count) for count in (True, False))
    edges = edge_imbalance(counted)
    assert score(counted)["A_l"] == pytest.approx((edges[1] + edges[2]) / 3)
    assert score(left_out)["A_l"] == pytest.approx(edges[1] / 2)
    assert score(counted)["A_w"] == score(left_out)["A_w"] == pytest.approx(edges[1] / 2)
    assert (score(counted)["length"], score(counted)["link_length"]) == (2, 1)


@pytest.mark.parametrize(
    "options",
    [{"growth_axis": axis} for axis in ("up", (0, 0, 0), (1, 2), (0, 0, math.nan))]
    + [{"combined": factor} for factor in (-1, math.inf, "much")],
)
def test_wrong_options_are_refused(options):
    with pytest.raises(UsageError):
        score(paper_tree(), **options)


def test_a_misspelt_statistic_gets_the_nearest_name():
    with pytest.raises(UsageError, match="Did you mean 'alpha'"):
        edge_imbalance(paper_tree(), "alfa")
