import base64
import io
import json
import re
import weakref
import zlib
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from qsm_imbalance import write_report
from qsm_imbalance._errors import OutputError, UsageError
from qsm_imbalance._info import Info
from qsm_imbalance.core._indices import edge_imbalance, score
from qsm_imbalance.core._profile import profile
from qsm_imbalance.core._tables import branch_table
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.tree import Tree
from qsm_imbalance.writers import report as _page
from tests.support import need_module, need_program

UTM = np.array([512345.6789, 5712345.6789, 80])
MARKUP = """</script><!--<script><img src=x onerror="document.title='run'"> $data &amp; Bök"""


def named(tree, name, **info):
    return tree._with_info(replace(tree.info, tree_id=name, **info))


def hook(name, origin=(0, 0, 0)):
    """A stem whose tip hangs back down beside it, so that all four statistics differ."""
    xyz = np.add([[0, 0, 0], [0, 0, 2], [0.8, 0, 0.8]], origin)
    return Tree(xyz, [-1, 0, 1], radius=0.1, attributes={"source_id": [0, 41, 42]}, info=Info(tree_id=name))


@pytest.fixture(scope="module")
def trees():
    return [
        hook("hook 10"),
        hook("hook 9", UTM),
        named(grow_tree(1, "crooked", orders=2), "crooked", harmonize_scale=0.1),
        named(grow_tree(2, "leaning", orders=1), MARKUP, warnings=(f"of one tree {MARKUP}",)),
    ]


@pytest.fixture(scope="module")
def report(trees, tmp_path_factory):
    species = ["oak", None, "ash", MARKUP]
    rows = [score(tree) | {"species": kind} for tree, kind in zip(trees, species, strict=True)]
    rows.append({"tree_id": "broken", "source": "broken.mat", "error": f"cut off {MARKUP}"})
    path = tmp_path_factory.mktemp("report") / "report.html"
    texts = {"title": MARKUP, "record": {"note": MARKUP}, "warnings": [f"of the run {MARKUP}"]}
    return write_report(path, rows, iter(trees), **texts)


def run_data(path):
    return json.loads(re.search(r'id="data">(.*?)</script>', path.read_text("utf-8"))[1])


def details(path, part="tree"):
    found = re.findall(rf'id="{part}-(\d+)">(.*?)</script>', path.read_text("utf-8"))
    return {int(number): json.loads(zlib.decompress(base64.b64decode(text))) for number, text in found}


# The file


def test_the_same_scores_give_the_same_bytes_from_rows_or_a_data_frame(tmp_path):
    rows = [score(hook("a")), score(hook("b"))]
    first = write_report(tmp_path / "a.html", rows, [hook("a"), hook("b")])
    second = write_report(tmp_path / "b" / "b.html", pd.DataFrame(rows), [hook("a"), hook("b")])
    assert first.read_bytes() == second.read_bytes()
    assert "Permission is hereby granted" in first.read_text("utf-8")


def test_missing_values_of_any_kind_become_empty(tmp_path):
    fields = {"a": np.nan, "b": pd.NA, "c": np.float32("inf"), "d": np.int64(3), "error": np.nan}
    data = run_data(write_report(tmp_path / "a.html", [score(hook("a")) | fields], []))
    assert [data["rows"][0][data["columns"].index(name)] for name in "abcd"] == [None, None, None, 3]
    assert data["failures"] == []


def test_trees_are_matched_by_id_and_held_one_at_a_time(tmp_path):
    alive = weakref.WeakSet()

    def trees():
        for name, radius in [("b", 1), ("unscored", 2), ("a", 3), ("b", 4)]:
            assert len(alive) <= 1
            alive.add(tree := hook(name)._replace(radius=radius))
            yield tree

    path = write_report(tmp_path / "a.html", [score(hook(name)) for name in "abcb"], trees())
    assert {number: each["radius"][0] for number, each in details(path).items()} == {0: 3, 1: 1, 3: 4}
    assert "For 1 tree, only the scores" in run_data(path)["omissions"][0]


def test_profiles_and_branches_are_those_of_the_tables(report, trees):
    held = details(report)[2]
    for index in ("A_w", "mu_l"):
        table = branch_table(trees[2], index).head(8)
        names, orders, _, lengths, _, shares = zip(*held["branches"][index], strict=True)
        assert (list(names), list(orders)) == (table["branch"].tolist(), table["branch_order"].tolist())
        np.testing.assert_allclose(lengths, table["length"], rtol=5e-3)
        np.testing.assert_allclose(shares, table["share"] / score(trees[2])[index], atol=5e-4)
    table = profile(trees[2], "M").sort_values("height")
    heights = np.linspace(table["height"].min(), table["height"].max(), 50)
    expected = np.interp(heights, table["height"], table["M_by_height"])
    np.testing.assert_allclose(held["profiles"]["height"]["M"], expected, atol=5e-4)


@pytest.fixture(scope="module")
def tight_report(trees, tmp_path_factory):
    """A report with room for only a part of the most imbalanced tree."""
    pair = [trees[3], trees[2]]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_page, "DETAIL_BYTES", 8000)
        patch.setattr(_page, "MOST_DETAILED", 1)
        return write_report(tmp_path_factory.mktemp("tight") / "a.html", [score(tree) for tree in pair], pair)


def test_simplifying_keeps_to_its_room_and_changes_no_number(report, tight_report, trees):
    whole, (simplified,) = details(report)[2], details(tight_report).values()
    assert len(re.search(r'id="tree-1">(.*?)<', tight_report.read_text("utf-8"))[1]) <= 8000
    kept = simplified["id"]
    assert 50 < len(kept) < len(whole["id"]) / 2
    assert set(trees[2].parent[kept]) <= {0, *kept}
    assert [simplified[part] for part in ("profiles", "branches", "centroids")] == [
        whole[part] for part in ("profiles", "branches", "centroids")
    ]
    np.testing.assert_allclose(simplified["A"], 1000 * edge_imbalance(trees[2])[kept], atol=0.5)


def test_a_large_tree_may_use_the_room_that_small_ones_leave(tmp_path, monkeypatch, report, trees):
    needed = len(re.search(r'id="tree-2">(.*?)<', report.read_text("utf-8"))[1])
    monkeypatch.setattr(_page, "DETAIL_BYTES", 2 * needed)
    monkeypatch.setattr(_page, "_RESERVED_BYTES", 3000)
    large_first = trees[2::-1]
    path = write_report(tmp_path / "a.html", [score(tree) for tree in large_first], large_first)
    assert run_data(path)["omissions"] == []


def test_wrong_usage_writes_nothing(tmp_path):
    with pytest.raises(UsageError, match="must end in"):
        write_report(tmp_path / "a.pdf", [], [])
    with pytest.raises(UsageError, match="lacks A_w"):
        write_report(tmp_path / "a.html", [{"tree_id": "a"}], [])
    (tmp_path / "in.html").write_text("input")
    with pytest.raises(OutputError, match="is an input"):
        write_report(tmp_path / "in.html", [{"source": str(tmp_path / "in.html"), "error": "unknown"}], [])
    assert [file.read_text() for file in tmp_path.iterdir()] == ["input"]


# The page


@pytest.fixture(scope="module")
def playwright():
    need_program("chromium")
    with need_module("playwright.sync_api").sync_playwright() as driver:
        yield driver


@pytest.fixture(scope="module")
def browser(playwright):
    with playwright.chromium.launch(executable_path=need_program("chromium")) as chromium:
        yield chromium


@contextmanager
def opened(browser, path, **device):
    """The page, which must log no error and ask for nothing but its own file."""
    errors, requests = [], []
    with browser.new_page(**{"viewport": {"width": 1100, "height": 750}} | device, offline=True) as page:
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        yield page
    assert errors == []
    assert {url for url in requests if not url.startswith(("data:", "blob:", "about:"))} == {path.as_uri()}


@pytest.fixture
def page(browser, report):
    with opened(browser, report) as page:
        wait_for_tree(page, "hook 10")
        page.uncheck("[data-layer=neighbors]")
        page.select_option("#scale", label="1.57")
        yield page


def wait_for_tree(page, name):
    page.wait_for_function("name => document.querySelector('#tree-name').textContent === name", arg=name)


def choose(page, name):
    page.locator("#scores tbody tr", has_text=name).locator("td").first.click()
    wait_for_tree(page, name)


def names(page):
    return page.locator("#scores td:first-child").all_text_contents()


def wood(page):
    """The pixels of the wood, with their opacity, once the next frames are drawn."""
    address = page.evaluate(
        """async () => {
            for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
            return document.querySelector('#wood').toDataURL();
        }"""
    )
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(address.split(",")[1]))), dtype=int)


def pixels_of(page, color):
    """The x and y on the stage of each pixel with exactly this color."""
    return np.argwhere((wood(page) == [*bytes.fromhex(color[1:]), 255]).all(axis=2))[:, ::-1]


def changed(before, after):
    return (np.abs(before - after).max(axis=2) > 20).sum()


def test_the_table_sorts_and_searches(page, trees):
    by_name = page.get_by_role("button", name="tree_id")
    by_name.click()
    assert names(page) == [MARKUP, "crooked", "hook 9", "hook 10"]
    by_name.click()
    assert names(page) == ["hook 10", "hook 9", "crooked", MARKUP]
    page.get_by_role("button", name="A_w", exact=True).click()
    shown = page.locator("#scores td:nth-child(2)").all_text_contents()
    assert shown == sorted((f"{score(tree)['A_w']:.3f}" for tree in trees), reverse=True)
    page.fill("#search", "ASH")
    assert names(page) == ["crooked"]
    assert page.locator("#scatter .unmatched").count() == 3


def test_the_table_works_by_keyboard(page):
    page.focus("#search")
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.get_attribute("#scores th", "aria-sort") == "ascending"
    page.keyboard.press("ArrowRight")
    assert page.text_content("th :focus") == "A_w"
    page.keyboard.press("Tab")
    for key, name in [("ArrowUp", "hook 9"), ("Home", MARKUP), ("ArrowDown", "crooked"), ("End", "hook 10")]:
        page.keyboard.press(key)
        wait_for_tree(page, name)
        assert name in page.text_content("#scores tr[aria-selected=true]:focus")


def test_a_long_table_is_paged_and_follows_the_keyboard(browser, tmp_path):
    row = score(hook("a"))
    path = write_report(tmp_path / "a.html", [row | {"tree_id": f"T{n}"} for n in range(450)], [])
    with opened(browser, path) as page:
        page.get_by_label("Next page").click()
        assert names(page) == [f"T{n}" for n in range(200, 400)]
        page.locator("#scores tbody tr").first.press("End")
        wait_for_tree(page, "T449")
        assert page.text_content("#matches") == "401–450 of 450 trees"


def test_the_scatter_plot_and_the_table_choose_together(page):
    page.add_style_tag(content="#tree-notes { position: fixed; bottom: 0 }")  # the view keeps its size
    before = wood(page)
    page.click("#scatter [data-tree='2']")
    wait_for_tree(page, "crooked")
    assert "crooked" in page.text_content("#scores tr[aria-selected=true]")
    assert changed(before, wood(page)) > 1000
    assert "Harmonized at the scale 0.1" in page.inner_text("#tree-notes")
    choose(page, "hook 9")
    assert page.get_attribute("#scatter .chosen", "cx") == page.get_attribute(
        "#scatter [data-tree='1']", "cx"
    )


def test_each_statistic_has_its_own_pixels_profiles_and_branches(page):
    pictures, curves = [], set()
    for statistic in ("A", "alpha", "M", "mu"):
        page.select_option("#statistic", statistic)
        assert all(changed(earlier, wood(page)) > 200 for earlier in pictures)
        pictures.append(wood(page))
        curves.add(page.locator("#profiles polyline").first.get_attribute("points"))
        assert f"Own {statistic}_w" in page.text_content("#branches")
    assert len(curves) == 4


def test_the_tree_turns_zooms_resets_and_gains_its_balanced_version(page):
    start = wood(page)
    box = page.locator("#stage").bounding_box()
    page.mouse.move(box["x"] + 50, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 250, box["y"] + 90)
    page.mouse.up()
    turned = wood(page)
    assert changed(start, turned) > 1000
    page.press("#stage", "+")
    assert wood(page)[..., 3].sum() > 1.2 * turned[..., 3].sum()
    page.click("#reset")
    assert changed(start, wood(page)) == 0
    page.check("#balanced")
    filled_columns = wood(page)[..., 3].any(axis=0)
    assert np.diff(filled_columns).sum() == 4


def test_pointing_at_a_limb_gives_its_values(page, trees):
    rows, columns = np.nonzero(wood(page)[..., 3] == 255)
    lowest = rows > rows.max() - 30
    page.hover("#stage", position={"x": columns[lowest].mean(), "y": rows[lowest].mean()})
    text = page.text_content("#tooltip")
    assert "Edge 41, radius 0.1" in text
    for statistic in ("A", "alpha", "M", "mu"):
        assert f"{statistic} {edge_imbalance(trees[0], statistic)[1]:.3f}" in text
    page.hover("#stage", position={"x": 5, "y": 5})
    assert page.is_hidden("#tooltip")


def test_choosing_a_branch_fades_the_others(page):
    choose(page, "crooked")
    before = wood(page)
    page.locator("#branches tbody tr").nth(1).press("Enter")
    assert 1000 < changed(before, wood(page)) < (before[..., 3] > 0).sum() - 100


def test_map_coordinates_do_not_jitter(page):
    local = wood(page)
    choose(page, "hook 9")
    assert local[..., 3].any()
    assert changed(local, wood(page)) == 0


def test_markup_stays_text(page):
    choose(page, MARKUP)
    assert page.title() == page.text_content("h1") == MARKUP
    for part in ("#scores", "#scatter", "#run-warnings", "#tree-notes", "#facts", "#failures"):
        assert MARKUP in page.text_content(part)
    assert page.text_content("#warnings").count(MARKUP) == 3
    assert json.loads(page.text_content("#record pre")) == {"note": MARKUP}
    assert page.locator("img").count() == 0
    assert page.text_content("#summary") == "4 trees scored · 1 failure · 2 warnings"


def test_simplified_and_omitted_geometry_is_announced(browser, tight_report):
    with opened(browser, tight_report) as page:
        wait_for_tree(page, "crooked")
        assert re.search(r"twigs of 1 tree.*highest A_w.*whole trees", page.inner_text("#omissions"))
        assert re.search(r"Simplified: this view shows \d+ of \d+ edges", page.inner_text("#tree-notes"))
        choose(page, MARKUP)
        assert "no geometry" in page.inner_text("#absent")


def test_a_report_of_failures_alone(browser, tmp_path):
    with opened(
        browser, write_report(tmp_path / "a.html", [{"source": "a.mat", "error": "cut off"}], [])
    ) as page:
        assert page.is_hidden("#results")
        assert page.locator("#failures dd").all_inner_texts() == ["cut off"]


def test_without_webgl_the_flat_drawing_shows_the_same_tree(playwright, page, report):
    assert page.is_hidden("#tree-notes")
    solid = wood(page)
    launch = {"executable_path": need_program("chromium"), "args": ["--disable-3d-apis"]}
    with playwright.chromium.launch(**launch) as browser, opened(browser, report) as plain:
        wait_for_tree(plain, "hook 10")
        assert "the drawing is flat" in plain.inner_text("#tree-notes")
        plain.add_style_tag(content="#tree-notes { display: none }")
        plain.uncheck("[data-layer=neighbors]")
        plain.select_option("#scale", label="1.57")
        flat = wood(plain)
        plain.select_option("#statistic", "mu")
        assert changed(flat, wood(plain)) > 200
    both = (solid[..., 3] == 255) & (flat[..., 3] == 255)
    assert both.sum() > 0.9 * (solid[..., 3] == 255).sum()
    assert np.median(np.abs(solid - flat)[both].max(axis=1)) < 15


def test_a_lost_graphics_card_falls_back_to_the_flat_drawing(page):
    page.eval_on_selector(
        "#wood", "c => c.getContext('webgl2').getExtension('WEBGL_lose_context').loseContext()"
    )
    page.get_by_text("the drawing is flat").wait_for()
    assert (wood(page)[..., 3] > 0).sum() > 1000
