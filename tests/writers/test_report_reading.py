"""The report as a colleague meets it: taking things away, printing, searching, on a phone."""

import csv
import io
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import qsm_imbalance as qi
from qsm_imbalance._columns import COLUMNS, STAND_COLUMNS
from qsm_imbalance._info import PointSample
from qsm_imbalance._remarks import Grave, Minor, Note
from qsm_imbalance._types import INFERRED
from qsm_imbalance.analysis._circular import circular_summary
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.writers import report as _page
from tests.support import PROJECT
from tests.writers.test_report import (  # noqa: F401
    MARKUP,
    UTM,
    browser,
    details,
    names,
    opened,
    pixels_of,
    playwright,
    run_data,
    wait_for_tree,
    wood,
)

# ruff: noqa: F811
FORMULA = '=HYPERLINK("x", "y")'
IDS = ["upright_tree_of_the_northern_plot", FORMULA, MARKUP, "fourth"]
CUT, TWO = Grave("The crown is cut."), Grave("The cloud holds two trees.")
WARNINGS = [
    (),
    (Minor("A unit is odd."), CUT, "13% were left out."),
    (CUT, TWO, "9% were left out.", "So much is wrong. " * 40),
    (Minor("A unit is odd."),),
]
GIRTHS, DEPTHS = ["12.5", "12.25", "9.75", ""], ["-1", "-10", "-2.5", "3"]
COLORS = {"wood": "#a08a70", "foliage": "#a9c791", "left out": "#d1342b"}


def scanned(number):
    """An upright tree among points of each kind: foliage at its top, and left-out ones low on one side."""
    tree, base = grow_tree(number, "upright", orders=1), UTM + np.array([3 * number, 2 * (number % 2), 0])
    centers = np.repeat([[0, 0, 2], [0, 0, tree.xyz[:, 2].max()], [1.5, 0, 1]], 400, axis=0)
    xyz = base + np.random.default_rng(0).normal(centers, 0.2)
    sample = PointSample(xyz, np.repeat(np.arange(3, dtype=np.uint8), 400), 5000)
    info = replace(tree.info, tree_id=IDS[number], route="scan", source="plot.laz", sample=sample)
    info = info.warned(*WARNINGS[number]).measured(scan_grade="fair", scan_error=0.1, scan_lean_grade="good")
    inferred = (tree.xyz[:, 2] > 0.7 * tree.xyz[:, 2].max()).astype(int)
    return tree._replace(xyz=tree.xyz + base, attributes={INFERRED: inferred}, info=info)


TREES = [scanned(number) for number in range(4)]
ROWS = [
    qi.score(tree)
    | dict.fromkeys(STAND_COLUMNS, 0.5)
    | {"girth": girth, "depth": depth, "remark": "@SUM(A1)\x01"}
    for tree, girth, depth in zip(TREES, GIRTHS, DEPTHS, strict=True)
]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    remarks = [Note("A routine thing."), "A plain thing.", Grave("A grave thing.")]
    return qi.write_report(tmp_path_factory.mktemp("reading") / "a.html", ROWS, TREES, warnings=remarks)


@pytest.fixture(scope="module")
def page(browser, report):
    with opened(browser, report) as page:
        wait_for_tree(page, IDS[0])
        yield page


def saved(page, button):
    with page.expect_download() as download:
        page.click(button)
    return download.value.suggested_filename, download.value.path().read_bytes()


def show(page, number):
    page.click(f"#map [data-tree='{number}']")
    wait_for_tree(page, IDS[number])


def test_a_row_is_two_keys_away(page):
    for key in ("Tab", "Enter", "ArrowDown"):
        page.keyboard.press(key)
    wait_for_tree(page, IDS[1])
    assert page.eval_on_selector("#trees .scroll", "box => box.scrollLeft") == 0


def test_each_kind_of_point_and_inferred_wood_show_at_their_place(page):
    show(page, 0)
    heights = {kind: pixels_of(page, color)[:, 1].mean() for kind, color in COLORS.items()}
    assert heights["foliage"] < heights["wood"] < heights["left out"]

    def pink():
        red, green, blue, _ = wood(page).T
        return ((red > green + 60) & (blue > green + 35) & (red > blue)).sum()

    assert pink() > 50
    page.uncheck("[data-layer=inferred]")
    assert pink() < 5
    with_neighbors = (wood(page)[..., 3] > 0).sum()
    page.uncheck("[data-layer=neighbors]")
    assert (wood(page)[..., 3] > 0).sum() < with_neighbors - 500
    assert "1,200 of the tree's 5,000 points" in page.text_content("#tree-routine")


def test_the_default_colors_show_a_straight_tree_s_pattern_and_hold_for_all(page):
    show(page, 0)
    top = page.input_value("#scale")
    angles = qi.edge_imbalance(TREES[0])[1:]
    assert 0.2 < np.median(angles) / float(top) < 0.8
    show(page, 3)
    assert page.input_value("#scale") == top


def test_the_whole_plot_is_colored_by_tree_and_a_click_chooses_one(page):
    show(page, 0)
    page.click("#whole-plot")
    page.locator("#coloring").wait_for(state="hidden")
    colors = [crown.get_attribute("fill") for crown in page.locator("#map .crown").all()]
    assert len(set(colors)) == 4
    picture = wood(page)
    for number in (1, 2, 3):
        is_own = np.abs(picture[..., :3] - list(bytes.fromhex(colors[number][1:]))).max(axis=2) < 12
        assert is_own.sum() > 20
    y, x = np.argwhere(is_own)[-1].tolist()
    page.click("#stage", position={"x": x, "y": y})
    wait_for_tree(page, IDS[3])
    page.click("#whole-plot")


def test_the_table_is_saved_whole_and_formulas_stay_text(page):
    name, content = saved(page, "#save-table")
    rows = list(csv.DictReader(io.StringIO(content.decode())))
    assert name == "scores.csv"
    assert [row["tree_id"] for row in rows] == [IDS[0], f"'{FORMULA}", *IDS[2:]] and names(page) == IDS
    assert [float(row["A_w"]) for row in rows] == [row["A_w"] for row in ROWS]
    assert (rows[0]["remark"], rows[0]["depth"], set(rows[0])) == ("'@SUM(A1)\x01", "-1", set(ROWS[0]))


@pytest.mark.parametrize(
    ("section", "legend"),
    [("#plot", "A_w (rad)"), ("#overview", "fair"), ("#lean", "Rayleigh"), ("#tree-profiles", MARKUP)],
)
def test_each_chart_is_saved_with_its_legend_and_markup_stays_text(page, section, legend):
    show(page, 2)
    name, content = saved(page, f"{section} .save :text('SVG')")
    picture = ElementTree.fromstring(content)
    assert legend in "".join(picture.itertext())
    assert not {"script", "img"} & {node.tag.split("}")[1] for node in picture.iter()}
    assert re.fullmatch(r"\w[\w.-]*\.svg", name)


def test_the_3d_view_is_saved_with_its_color_bar(page):
    picture = np.asarray(Image.open(io.BytesIO(saved(page, "#tree .save button")[1])).convert("RGB"), int)
    view_ends = 3 * (round(page.locator("#stage").bounding_box()["height"]) + 42)
    assert (np.abs(picture[:view_ends] - [169, 199, 145]).max(axis=2) < 5).sum() > 1000  # foliage
    for end_of_ramp in ([68, 4, 87], [248, 230, 33]):
        assert (np.abs(picture[view_ends:] - end_of_ramp).max(axis=2) < 12).sum() > 100


def test_numbers_in_a_field_table_s_text_sort_as_numbers(page):
    for column, order in (("girth", [0, 1, 2, 3]), ("depth", [3, 0, 2, 1])):
        page.get_by_role("button", name=column, exact=True).click()
        assert names(page) == [IDS[number] for number in order]


def test_the_search_matches_what_is_shown_and_ranges(page):
    hidden_digits = f"{ROWS[0]['A_w']:.12f}"[-7:-1]
    queries = {
        hidden_digits: [],
        "12.25": [1],
        "two trees": [2],
        "girth>10": [0, 1],
        "depth = -3..0": [0, 2],
        "cut GIRTH <= 9.75": [2],
    }
    for query, found in queries.items():
        page.fill("#search", query)
        assert sorted(map(IDS.index, names(page))) == found, query
    page.fill("#search", "")


def test_warnings_come_worst_first_each_once_and_apart_from_notes(page):
    listed = page.eval_on_selector_all(
        "#warnings li", "all => all.map(item => item.firstChild.data.slice(0, 9))"
    )
    assert listed == [
        "A grave t",
        "A plain t",
        "The cloud",
        "The crown",
        "So much i",
        "13% were ",
        "A unit is",
    ]
    assert page.inner_text("#run-notes") == "A routine thing."
    signs = {
        name: [sign.get_attribute("data-rank") for sign in cell.locator("[data-rank]").all()]
        for name, cell in zip(names(page), page.locator("#scores td:first-child").all(), strict=True)
    }
    assert [signs[name] for name in IDS] == [[], ["-1"], ["-1"], ["1"]]
    show(page, 2)
    assert page.inner_text("#tree-notes").startswith(f"{TWO}\n{CUT}\n")


def test_the_map_stays_under_the_pointer(page):
    boxes = []
    for number in (0, 2):
        show(page, number)
        boxes.append(page.locator("#map [data-tree='3']").bounding_box())
    assert boxes[0] == boxes[1]


def test_words_and_columns_are_explained(page):
    text = page.inner_text("#meanings")
    assert all(words in text for words in ("Full swing counts", "balanced version has", "grade says"))
    for name in ("severe_share_w", "scan_error", "scan_lean_grade", "competition"):
        assert COLUMNS[name].meaning in text
        assert name == "severe_share_w" or name in page.text_content("#scores thead")


def test_the_rose_counts_the_trees_and_points_to_their_mean(page):
    azimuths = np.array([row["lean_azimuth_deg"] for row in ROWS])
    counts = [int(petal.get_attribute("data-count")) for petal in page.locator("#rose .petal").all()]
    assert counts == np.histogram((azimuths + 15) % 360, np.arange(0, 361, 30))[0].tolist()
    mean, concentration, p, _ = circular_summary(azimuths)
    assert f"mean {mean:.0f}°concentration {concentration:.2f}Rayleigh's p = {p:#.2g}" in page.text_content(
        "#rose-key"
    )
    assert page.get_attribute("#rose .mean", "transform").endswith(f"rotate({mean})")


def test_nothing_is_lost_on_paper(page):
    page.set_viewport_size({"width": 718, "height": 1047})  # A4 within margins of 1 cm
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    clipped = page.eval_on_selector_all(
        "body :not(svg *, option)",
        """all => all.filter(node => node.getBoundingClientRect().right > innerWidth + 1
            || (getComputedStyle(node).overflow !== 'visible' && !node.matches('select, input')
                && (node.scrollHeight > node.clientHeight + 1 || node.scrollWidth > node.clientWidth + 1))
        ).map(node => node.outerHTML.slice(0, 80))""",
    )
    assert clipped == []
    printed = page.locator("#printed-scores th").all_inner_texts()
    assert set(printed) == set(page.locator("#scores th").all_text_contents())
    assert page.locator("#printed-scores tbody tr").count() == 4 * printed.count("tree_id")
    assert all(page.is_visible(part) for part in ("#map-key .color-bar", "#ramp .color-bar", "#facts"))
    page.emulate_media(media="screen")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.is_hidden("#facts")


def test_the_search_and_its_list_come_back_together(page):
    page.fill("#search", "fourth")
    page.goto("about:blank")
    page.go_back()
    page.wait_for_function("document.querySelector('#tree-name').textContent")
    assert (page.input_value("#search"), names(page)) == ("fourth", ["fourth"])


def test_on_a_phone_scores_show_a_pinch_zooms_and_a_swipe_scrolls(browser, report):
    phone = {"viewport": {"width": 375, "height": 667}, "is_mobile": True, "has_touch": True}
    with opened(browser, report, **phone) as page:
        wait_for_tree(page, IDS[0])
        score = page.locator("#scores td:nth-child(2)").first.bounding_box()
        assert score["x"] + score["width"] < 375 and score["y"] + score["height"] < 667
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        page.eval_on_selector("#stage", "stage => stage.scrollIntoView({block: 'center'})")
        screen = page.context.new_cdp_session(page)

        def touch(*steps):
            for step, fingers in enumerate((*steps, [])):
                kind = "touchEnd" if not fingers else "touchMove" if step else "touchStart"
                points = [{"x": x, "y": y} for x, y in fingers]
                screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

        def apart():
            on_wood, left_out = (pixels_of(page, COLORS[kind]) for kind in ("wood", "left out"))
            return on_wood.mean(axis=0) - left_out.mean(axis=0)

        before = apart()
        touch(*([(187 - half, 400), (187 + half, 400)] for half in (80, 90, 100)))
        np.testing.assert_allclose(apart(), 1.25 * before, atol=4)
        scrolled = page.evaluate("scrollY")
        touch(*([(187, y)] for y in (400, 350, 300, 250)))
        page.wait_for_function("before => scrollY > before + 50", arg=scrolled)


@pytest.mark.parametrize("way", ["command", "pipeline"])
def test_a_failed_join_is_told(cli, tmp_path, way):
    model = PROJECT / "sample_scans" / "models" / "synthetic_crooked.txt"
    (tmp_path / "field.csv").write_text("tree_id,girth\nelsewhere,1\n")
    steps = ["score", {"join": {"table": "field.csv"}}, "report"]
    pipeline = {"version": 1, "inputs": [str(model)], "output": ".", "steps": steps}
    (tmp_path / "a.yaml").write_text(json.dumps(pipeline))
    words = ["report", model, "--join", "field.csv"] if way == "command" else ["run", "a.yaml"]
    assert cli(*words).status == 1
    data = run_data(tmp_path / "report.html")
    assert "field.csv" in data["run"]["warnings"][0]
    assert "field.csv" in json.dumps(data["record"])


def test_trees_that_are_left_out_are_told(cli, browser, tmp_path):
    for grade in ("good", "poor"):
        info = replace(TREES[0].info, tree_id=grade).measured(scan_grade=grade)
        qi.write_model(TREES[0]._with_info(info), f"{grade}.csv")
    cli("report", "good.csv", "poor.csv", "--min-grade", "fair")
    with opened(browser, tmp_path / "report.html") as page:
        wait_for_tree(page, "good")
        assert "Left out 1 tree graded worse than fair: poor." in page.inner_text("#run-notes")
        assert page.text_content("#command") == (
            "qsm-imbalance report good.csv poor.csv --min-grade fair --corrections corrections.csv"
        )


def test_points_keep_to_their_room_and_the_page_says_how(tmp_path, monkeypatch):
    monkeypatch.setattr(_page, "POINT_BYTES", 6000)
    path = qi.write_report(tmp_path / "a.html", ROWS, TREES)
    assert sum(map(len, re.findall(r'id="points-\d">(.*?)<', path.read_text("utf-8")))) <= 6000
    held = details(path, "points")
    count = sum(each["count"] for each in held.values())
    assert f"at random within each tree, from 20,000 to {count:,}" in run_data(path)["omissions"][0]
    xyz = TREES[1].xyz[0] + held[1]["step"] * np.cumsum(held[1]["moves"]["left out"], axis=1).T
    gaps = np.linalg.norm(xyz[:, None] - TREES[1].info.sample.of_kind("left out"), axis=2).min(axis=1)
    assert len(gaps) > 50 and gaps.max() < 0.005
