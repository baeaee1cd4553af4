"""From a click in the page, through the file that it saves, to the right rows."""

import csv
import os
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._files._corrections import read_corrections
from qsm_imbalance.core._limbs import carried_by, edge_at, limb_starts
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._survey import survey_tree
from tests.writers.test_report import (  # noqa: F401
    MARKUP,
    UTM,
    browser,
    opened,
    pixels_of,
    playwright,
    run_data,
    wait_for_tree,
    wood,
)
from tests.writers.test_report_reading import FORMULA, IDS, ROWS, TREES

# ruff: noqa: F811
pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")


def save(page, path):
    with page.expect_download() as download:
        page.click("#save-corrections")
    download.value.save_as(path)
    return read_corrections(path)


def click(page, pixel):
    page.click("#stage", position={"x": float(pixel[0]), "y": float(pixel[1])})


def states(page):
    cells = page.locator("#scores td:first-child").all()
    return [
        next((own.get_attribute("data-state") for own in cell.locator("[data-state]").all()), "")
        for cell in cells
    ]


def two_trees():
    """Their points, their true ids, and the limb of the western one that reaches over to the eastern."""
    bases = [UTM, UTM + np.array([2.3, 0, 0])]
    stem = [[0, 0, 0], [0, 0, 1.5], [0, 0, 2.2], [0, 0, 4.5]]
    limbs = ([[0.9, 0, 2.1], [2.22, 0, 2.9], [-0.7, 0.3, 3]], [[0.4, 0, 2], [0.8, 0, 2.6], [0.3, 0.7, 3]])
    radius = [0.09, 0.09, 0.08, 0.07, 0.04, 0.03, 0.03]
    models = [qi.Tree(stem + own, [-1, 0, 1, 2, 1, 4, 2], radius=radius) for own in limbs]
    clouds = [survey_tree(model, 1, spacing=0.015).xyz for model in models]
    is_limb = np.append(clouds[0][:, 0] > 0.13, np.zeros(len(clouds[1]), dtype=bool))
    xyz = np.vstack([cloud + base for cloud, base in zip(clouds, bases, strict=True)])
    return xyz, np.repeat([1, 2], list(map(len, clouds))), is_limb


def test_a_wrong_limb_is_clicked_given_away_saved_and_applied(cli, browser, tmp_path):
    xyz, ids, is_limb = two_trees()
    right = [qi.score(tree) for tree in qi.read_all(qi.Scan(xyz, {"treeID": ids}))]
    table = np.column_stack([xyz, np.where(is_limb, 2, ids)])
    np.savetxt("my plot.xyz", table, "%.4f %.4f %.4f %d", header="x y z treeID", comments="")
    cli("report", "my plot.xyz", "--workers", "1")

    def scores():
        data = run_data(tmp_path / "report.html")
        return [dict(zip(data["columns"], row, strict=True)) for row in data["rows"]]

    west, east = wrong = scores()
    assert east["length"] > 1.2 * right[1]["length"]
    with opened(browser, tmp_path / "report.html") as page:
        page.click("#map [data-tree='1']")
        wait_for_tree(page, east["tree_id"])
        page.uncheck("[data-layer=neighbors]")
        page.click("#from-above")
        drawn = np.argwhere(wood(page)[..., 3] == 255)[:, ::-1]
        click(page, drawn[np.abs(drawn[:, 0] - drawn[:, 0].min() - 80).argmin()])
        assert page.inner_text("#pick b") == "Limb of tree 2"
        page.get_by_label(f"Give to {west['tree_id']}").click()
        assert states(page) == ["out of date"] * 2
        save(page, "corrections.csv")
        program, *words = shlex.split(page.inner_text("#command"), posix=os.name != "nt")

    assert (program, cli(*(word.strip('"') for word in words)).status) == ("qsm-imbalance", 0)
    for row, true, before in zip(scores(), right, wrong, strict=True):
        for name in ("A_w", "volume", "length"):
            assert row[name] == pytest.approx(true[name], rel=0.04) != before[name]
    assert [row["corrected"] for row in scores()] == ["gained 1 limb", "lost 1 limb"]

    with opened(browser, tmp_path / "report.html") as page:
        wait_for_tree(page, west["tree_id"])
        assert states(page) == ["", ""]
        page.click("#mark-checked")
        earlier, (kept, new) = read_corrections("corrections.csv")[0], save(page, "more.csv")
        assert (kept.action, new.action) == ("move_limb", "mark_checked")
        assert np.array_equal([kept.position, kept.target], [earlier.position, earlier.target])
        page.get_by_label("Take back line 3").click()
        assert [line.action for line in save(page, "more.csv")] == ["mark_checked"]
        assert states(page) == ["out of date"] * 2


PLACE = TREES[3].info.sample.of_kind("left out").mean(axis=0)


@pytest.fixture(scope="module")
def shared_page(browser, tmp_path_factory):
    rows = [row | {"scan_suspicion": value} for row, value in zip(ROWS, (0, 0.3, 0.01, 0.9), strict=True)]
    rows[3] |= {f"scan_suspicion_{axis}": value for axis, value in zip("xyz", PLACE, strict=True)}
    rows[3]["scan_suspicion_reason"] = MARKUP
    with opened(browser, qi.write_report(tmp_path_factory.mktemp("edit") / "a.html", rows, TREES)) as page:
        yield page


@pytest.fixture
def page(shared_page):
    shared_page.click("#map [data-tree='0']")
    wait_for_tree(shared_page, IDS[0])
    yield shared_page
    for _ in shared_page.locator("#correction-list li").all():
        shared_page.keyboard.press("Control+z")


def test_the_suspects_are_stepped_through_and_left_out_points_given_away(page, tmp_path):
    assert page.locator("#suspects li").count() == 2
    page.click("#next-suspect")
    page.get_by_text("Left-out points of tree fourth").wait_for()
    assert MARKUP in page.inner_text("#suspects [aria-current=true]")
    assert "about 1,667 points" in page.inner_text("#pick")
    page.add_style_tag(content="#pick { top: auto; bottom: 0 }")
    box = page.locator("#stage").bounding_box()
    middle = pixels_of(page, "#ff8c00").mean(axis=0)
    np.testing.assert_allclose(middle, [box["width"] / 2, box["height"] / 2], atol=10)
    page.get_by_label(f"Give to {MARKUP}").click()
    page.click("#mark-checked")
    assert page.inner_text("#checked-count") == "1 of 2 checked"
    page.click("#next-suspect")
    wait_for_tree(page, FORMULA)
    move, _ = save(page, tmp_path / "a.csv")
    assert np.linalg.norm(TREES[3].info.sample.of_kind("left out") - move.position, axis=1).min() < 0.005
    np.testing.assert_allclose(move.target, TREES[2].xyz[0], rtol=0, atol=1e-3)


def test_trees_are_merged_dropped_and_checked_and_that_outlasts_a_reload(page, tmp_path):
    page.select_option("#merge-with", "1")
    page.click("#merge")
    for number, button in ((2, "#drop-tree"), (3, "#mark-checked")):
        page.click(f"#map [data-tree='{number}']")
        wait_for_tree(page, IDS[number])
        page.click(button)
    page.reload()
    wait_for_tree(page, IDS[3])
    assert states(page) == ["out of date", "out of date", "dropped", "checked"]
    assert page.inner_text("#corrections-state") == "3 new, not saved yet"
    with page.expect_download() as table:
        page.click("#save-table")
    with table.value.path().open(encoding="utf-8") as file:
        assert [row["out_of_date"] for row in csv.DictReader(file)] == ["1", "1", "1", "0"]
    page.click("#undo")
    page.keyboard.press("Control+z")
    assert states(page) == ["out of date", "out of date", "", ""]
    page.click("#redo")
    merge, drop = save(page, tmp_path / "a.csv")
    assert (merge.action, drop.action) == ("merge_trees", "drop_tree")
    bases = [tree.xyz[0] for tree in TREES[:3]]
    np.testing.assert_allclose([merge.position, merge.target, drop.position], bases, rtol=0, atol=1e-3)
    assert page.inner_text("#corrections-state") == "2 new, saved"


def test_an_outer_part_of_the_stem_widens_to_its_fork(browser, tmp_path):
    xyz = [[0, 0, 0], [0, 0, 2], [0, 0, 2.5], [0.02, 0, 2.02], [1, 0, 3], [2, 0, 4], [3, 0, 5]]
    tree = qi.Tree(xyz, [-1, 0, 1, 1, 3, 4, 5], radius=0.05)
    with opened(browser, qi.write_report(tmp_path / "a.html", [qi.score(tree)], [tree])) as page:
        wait_for_tree(page, "tree")
        click(page, np.argwhere(wood(page)[..., 3] > 0)[0, ::-1])
        assert page.inner_text("#pick b") == "Stem of tree tree"
        for button, length in (("Only from the click on", "1.4"), ("Wider", "4.2")):
            page.get_by_role("button", name=button).click()
            assert page.inner_text("#pick p").startswith(length)
        page.click("#pick :text('Drop it')")
        (line,) = save(page, tmp_path / "a.csv")
    assert (line.action, edge_at(tree, line.position)[0]) == ("drop_beyond", 4)


def test_a_model_loses_the_limb_that_the_page_showed_and_its_name_stays_text(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grown = grow_tree(3, "crooked", orders=2)
    for name in ("=1+1,a", "other"):
        qi.write_model(grown._with_info(replace(grown.info, tree_id=name)), f"{name}.csv")
    trees = list(qi.read_all(["=1+1,a.csv", "other.csv"]))
    with opened(browser, qi.write_report(tmp_path / "a.html", map(qi.score, trees), trees)) as page:
        wait_for_tree(page, trees[0].info.tree_id)
        drawn = np.argwhere(wood(page)[..., 3] > 0)[:, ::-1]
        click(page, drawn[drawn[:, 0].argmin()])
        while page.is_visible("#pick :text('Wider')"):
            page.click("#pick :text('Wider')")
        shown = float(page.inner_text("#pick p").split()[0])
        assert "Give to" not in page.inner_text("#pick")
        page.click("#pick :text('Drop it')")
        (line,) = save(page, "fix.txt")
    assert ',"\'=1+1,a.csv",' in Path("fix.txt").read_text("utf-8")
    start = limb_starts(trees[0])[edge_at(trees[0], line.position)[0]]
    assert limb_starts(trees[0])[trees[0].parent[start]] == trees[0].root
    assert shown == pytest.approx(trees[0].length[carried_by(trees[0], start)].sum(), rel=0.05)
    after = qi.read_all(["=1+1,a.csv", "other.csv"], corrections="fix.txt")
    lost = [old.length.sum() - new.length.sum() for old, new in zip(trees, after, strict=True)]
    assert lost == pytest.approx([shown, 0], rel=0.05)
