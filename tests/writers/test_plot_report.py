"""Metrics, grades, intervals, leaves and the map: in the report, the figures and the summaries."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import LineCollection, PathCollection

import qsm_imbalance as qi
from qsm_imbalance._info import Info, PointSample
from tests.writers.test_report import MARKUP, UTM, browser, opened, pixels_of, playwright, wait_for_tree  # noqa: F401

# ruff: noqa: F811
PLACES = [(0, 0), (10, 0), (0, 20)]
GRADES = ["good", "poor", "fair"]


def scanned(number):
    """Each leans more, and to another side: east, north, west. The second has leaves and a cut crown."""
    base, angle = UTM + np.append(PLACES[number], 0), number * math.pi / 2
    top = [(1 + number) * math.cos(angle), (1 + number) * math.sin(angle), 6]
    info = Info(tree_id=f"plot_{number + 1}", route="scan")
    tree = qi.Tree(base + np.array([[0, 0, 0], [0, 0, 2], top]), [-1, 0, 1], radius=0.1 * (1 + number))
    value = qi.score(tree)["A_w"]
    info = info.measured(scan_grade=GRADES[number], scan_reason=MARKUP * (number == 1))
    info = info.measured(scan_cut_crown=int(number == 1), A_w_low=0.8 * value, A_w_high=1.1 * value)
    leaves = base + np.random.default_rng(0).normal(top, 0.5, (500 * (number == 1), 3))
    sample = PointSample(leaves, np.ones(len(leaves), "u1"), len(leaves)) if len(leaves) else None
    return tree._with_info(replace(info, sample=sample))


TREES = [scanned(number) for number in range(3)]
ROWS = [qi.score(tree) | qi.metrics(tree) | {"species": "oak"} for tree in TREES]
WITH_FIELD_DBH = [qi.score(tree) | {"species": "oak", "dbh": 30 + at} for at, tree in enumerate(TREES)]


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    with opened(browser, qi.write_report(tmp_path_factory.mktemp("plot") / "a.html", ROWS, TREES)) as page:
        wait_for_tree(page, "plot_1")
        yield page


def places(page, chart):
    dots = [page.locator(f"{chart} [data-tree='{number}']") for number in range(3)]
    return np.array([[float(dot.get_attribute(name)) for name in ("cx", "cy")] for dot in dots])


def test_the_map_is_true_to_scale_with_north_up(page):
    pixels = places(page, "#map") - places(page, "#map")[0]
    np.testing.assert_allclose(pixels / pixels[1, 0] * [10, -10], PLACES, atol=1e-3)
    for number, azimuth in enumerate([90, 0, 270]):
        turn = page.get_attribute(f"#map [data-lean='{number}']", "transform").split("rotate(")[1][:-1]
        assert math.cos(math.radians(float(turn) - azimuth)) == pytest.approx(1)
    assert float(page.get_attribute("#map .cut", "x")) + 8 == pytest.approx(places(page, "#map")[1, 0])
    assert sorted(page.locator("#map .name").all_text_contents()) == ["1", "2", "3"]
    page.select_option("#map-color", "dbh")
    assert page.locator("#map-key .color-bar text").all_text_contents() == ["0.200", "dbh (m)", "0.600"]
    assert page.get_attribute("#map [data-tree='2']", "fill") == "rgb(253,231,36)"


def test_a_click_on_the_map_shows_the_tree_with_its_leaves_and_doubts(page):
    def leaf_pixels():
        return len(pixels_of(page, "#a9c791"))

    assert page.is_hidden("[data-layer=foliage]")
    assert leaf_pixels() == 0
    page.click("#map [data-tree='1']")
    wait_for_tree(page, "plot_2")
    assert leaf_pixels() > 500
    assert f"poor ({MARKUP})" in page.text_content("#tree-routine")
    assert f"({ROWS[1]['A_w_low']:.3f}–{ROWS[1]['A_w_high']:.3f})" in page.text_content("#tree-numbers")
    page.uncheck("[data-layer=foliage]")
    assert leaf_pixels() == 0


def test_the_scatter_plot_takes_any_column_and_shows_intervals(page):
    page.select_option("#scatter-x", "dbh")
    assert "dbh (m)" in page.text_content("#scatter")
    x, y = places(page, "#scatter").T
    assert x[2] - x[1] == pytest.approx(x[1] - x[0])
    low, high = map(float, page.get_attribute("#scatter .interval", "d").split("M")[1].split()[1].split("V"))
    assert (low - y[0]) / (y[0] - high) == pytest.approx(2)


def test_grades_are_counted_and_sorted_by_rank(page):
    assert "1 good, 1 fair, 1 poor" in page.text_content("#summary")
    page.get_by_role("button", name="scan_grade").click()
    assert page.locator("#scores [data-grade]").all_text_contents() == ["good", "fair", "poor"]
    assert "A_w_low" not in page.text_content("#scores")


def test_one_place_gets_no_map_and_a_user_s_dbh_no_unit(browser, tmp_path):
    rows = [
        row | {"base_x": 0.01 * at, "base_y": 0, "age": f"{9 + at}"} for at, row in enumerate(WITH_FIELD_DBH)
    ]
    with opened(browser, qi.write_report(tmp_path / "a.html", rows, [])) as page:
        wait_for_tree(page, "plot_1")
        assert page.is_hidden("#plot")
        assert "dbh" in page.locator("#scores th").all_text_contents()
        page.select_option("#scatter-x", "age")  # text, as a field table gives it
        assert (np.diff(places(page, "#scatter")[:, 0]) > 100).all()


def test_figures_draw_intervals_and_outline_doubts():
    axes = qi.figures.internal_external(ROWS, "A_w", "dbh").axes[0]
    assert axes.get_xlabel() == "dbh (m)"
    bars = [[[row["dbh"], row["A_w_low"]], [row["dbh"], row["A_w_high"]]] for row in ROWS]
    np.testing.assert_allclose(axes.findobj(LineCollection)[0].get_segments(), bars)
    assert qi.figures.internal_external(WITH_FIELD_DBH, "A_w", "dbh").axes[0].get_xlabel() == "dbh"
    axes = qi.figures.stem_map(ROWS).axes[0]
    assert [text.get_text() for text in axes.texts] == ["1", "2", "3"]
    marks = {each.get_label(): each for each in axes.findobj(PathCollection)}
    for label, number in {"poor scan": 1, "fair scan": 2, "crown cut by the scan's edge": 1}.items():
        assert (marks[label].get_offsets() - UTM[:2]).round().tolist() == [list(PLACES[number])]


def test_summaries_average_our_metrics_but_not_a_user_s_dbh():
    (ours,) = qi.summarize_groups(ROWS, "species").to_dict("records")
    assert (ours["dbh_mean"], ours["dbh_sd"]) == pytest.approx((0.4, 0.2))
    assert "stem_lean_azimuth_deg_mean" not in ours
    assert "dbh_mean" not in qi.summarize_groups(WITH_FIELD_DBH, "species")
    assert qi.summarize_replicates(WITH_FIELD_DBH, "tree_id")["dbh"].tolist() == [30, 31, 32]
    assert not {"dbh", "A_w_low"} & set(qi.summarize_replicates(ROWS, "tree_id"))


def test_summaries_count_each_tree_s_worst_grade_and_average_the_bounds():
    table = pd.DataFrame(ROWS).assign(tree=["a", "a", "b"])
    (row,) = qi.summarize_groups(table, "species").to_dict("records")
    assert [row[name] for name in ("n_good", "n_fair", "n_poor", "n_cut_crowns")] == [0, 1, 1, 1]
    assert np.divide([row["A_w_mean_low"], row["A_w_mean_high"]], row["A_w_mean"]) == pytest.approx(
        [0.8, 1.1]
    )
    table.loc[0, ["A_w_low", "A_w_high", "scan_grade"]] = None
    replicates = qi.summarize_replicates(table)
    assert replicates["A_w_mean_low"].isna().tolist() == [True, False]
    assert qi.summarize_groups(table, "species")["A_w_mean_high"].isna().all()
