"""Makes the pictures in this folder from synthetic trees. The report's needs Playwright and `chromium`."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import qsm_imbalance as qi
from qsm_imbalance import figures
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.writers._scene import ColorOptions
from qsm_imbalance.writers.figures._drawing import _side_by_side

HERE = Path(__file__).parent
HABITS = ("upright", "leaning", "crooked")


def three_trees():
    trees = {
        habit.capitalize(): grow_tree(seed, habit, step=0.04)
        for seed, habit in zip((3, 2, 2), HABITS, strict=True)
    }
    figure = _side_by_side(trees, trees["Upright"], 0, "m", ColorOptions(range=(0, 0.8)))
    figure.suptitle("Three synthetic trees", fontsize=9.5)
    figures.save(figure, HERE / "tree.png", dpi=170)


def report():
    trees = list(qi.read_all(HERE.parents[1] / "sample_scans" / "plot_scan" / "synthetic_plot.laz"))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        path = qi.write_report(Path(folder, "report.html"), [qi.score(tree) for tree in trees], trees)
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1300, "height": 800})
        page.goto(path.as_uri())
        page.click("#next-suspect")
        page.get_by_text("Give to").wait_for()
        page.click("#zoom-out")
        page.wait_for_timeout(3000)
        page.screenshot(path=HERE / "report.png")


if __name__ == "__main__":
    three_trees()
    report()
