"""The time to write a large mesh, and the size and opening time of reports of 1,000 models and of 400 scans.

    python benchmarks/pictures.py [--trees N] [--scans N]

The mesh and the pine plot need the reference data; opening a report needs Playwright and `chromium`.
"""

import argparse
import importlib.util
import itertools
import shutil
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path
from statistics import mean, median

from measure import DATA, Report, few, seconds, sized

import qsm_imbalance as qi
from qsm_imbalance.samples._grower import grow_tree

CHERRY = DATA / "models" / "treeqsm_mat_struct" / "qsm2shade__Prunus_avium_QSM_optimised.mat"
PINES = DATA / "plots" / "treels_pine_plot.laz"
SAMPLE_PLOT = Path(__file__).parents[1] / "sample_scans" / "plot_scan" / "synthetic_plot.laz"
WOOD_IS_DRAWN = """() => {
    if (!document.querySelector("#tree-name")?.textContent) return false;
    const copy = new OffscreenCanvas(64, 64).getContext("2d");
    copy.drawImage(document.querySelector("#wood"), 0, 0, 64, 64);
    return copy.getImageData(0, 0, 64, 64).data.some(Boolean);
}"""


def mesh(report, folder):
    report.heading("Mesh of the cherry, 23,653 cylinders")
    if not CHERRY.exists():
        report.skipped("write the PLY", "needs the reference data")
        return
    tree, path = qi.read(CHERRY), folder / "cherry.ply"
    report.at_most("write the PLY, first call", seconds(lambda: qi.write_mesh(tree, path), repeats=1), 1, "s")
    report.at_most("write the PLY, later calls", seconds(lambda: qi.write_mesh(tree, path)), 1, "s")
    report.figure("its size", path.stat().st_size / 1e6, "MB")


def report_of_models(report, folder, count):
    models = [
        grow_tree(seed, ("upright", "leaning", "crooked")[seed % 3], step=0.035) for seed in few(range(9))
    ]
    edges = sum(len(model) - 1 for model in models) // len(models)
    report.heading(f"Report of {count:,} trees of about {edges:,} cylinders")

    def trees():
        for number in range(count):
            model = models[number % len(models)]
            stretched = model.xyz * [1 + number / count / 2, 1, 1]
            yield model._replace(xyz=stretched, info=replace(model.info, tree_id=f"T{number:04}"))

    write_and_open(report, folder / "models.html", trees, 50)


def report_of_pines(report, folder):
    report.heading("Report of the pine plot")
    if not PINES.exists():
        report.skipped("its size", "needs the reference data")
        return
    trees = list(itertools.islice(qi.read_all(PINES), sized(None, tiny=1)))
    path = qi.write_report(folder / "pines.html", map(qi.score, trees), trees)
    report.at_most("its size", path.stat().st_size / 1e6, 10, "MB")


def report_of_scans(report, folder, count):
    """Copies of the sample plot's trees, 3 m apart, each with all of its points."""
    fitted = list(itertools.islice(qi.read_all(SAMPLE_PLOT), sized(6, tiny=1)))
    edges, points = (
        round(mean(each)) for each in zip(*((len(t), len(t.info.sample.xyz)) for t in fitted), strict=True)
    )
    report.heading(f"Report of {count:,} scanned trees of about {edges:,} cylinders and {points:,} points")

    def trees():
        for number in range(count):
            tree = fitted[number % len(fitted)]
            shift = [3 * (number % 20), 3 * (number // 20), 0] - tree.xyz[tree.root]
            sample = replace(tree.info.sample, xyz=tree.info.sample.xyz + shift)
            info = replace(tree.info, tree_id=f"T{number:04}", sample=sample)
            yield tree._replace(xyz=tree.xyz + shift, info=info)

    write_and_open(report, folder / "scans.html", trees, 60)


def write_and_open(report, path, trees, most_megabytes):
    rows = [qi.score(tree) for tree in trees()]
    report.figure("write it", seconds(lambda: qi.write_report(path, rows, trees()), repeats=1), "s")
    report.at_most("its size", path.stat().st_size / 1e6, most_megabytes, "MB")
    if not (shutil.which("chromium") and importlib.util.find_spec("playwright")):
        report.skipped("open it", "needs Playwright and chromium")
        return
    opening, choosing = zip(*(browse(path) for _ in few(range(3))), strict=True)
    report.at_most("open it, until the table and first tree show (median of 3)", median(opening), 3, "s")
    report.figure("sort, and choose another tree", median(choosing), "s")


def browse(path):
    from playwright.sync_api import sync_playwright

    with (
        sync_playwright() as driver,
        driver.chromium.launch(executable_path=shutil.which("chromium")) as browser,
    ):
        page = browser.new_page()
        page.wait_for_timeout(sized(3000, tiny=0))  # the browser's own start is no part of the figure
        start = time.perf_counter()
        page.goto(path.as_uri(), wait_until="commit")
        page.wait_for_function(WOOD_IS_DRAWN)
        opened = time.perf_counter()
        page.click("#scores th:nth-child(2) button")
        page.click("#scores td")
        page.wait_for_function("document.querySelector('#tree-name').textContent !== 'T0000'")
        return opened - start, time.perf_counter() - opened


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trees", type=int, default=sized(1000, tiny=4))
    parser.add_argument("--scans", type=int, default=sized(400, tiny=2))
    counts, report = parser.parse_args(), Report()
    warnings.simplefilter("ignore", qi.QsmWarning)
    with tempfile.TemporaryDirectory() as folder:
        mesh(report, Path(folder))
        report_of_models(report, Path(folder), counts.trees)
        report_of_pines(report, Path(folder))
        report_of_scans(report, Path(folder), counts.scans)
    sys.exit(report.status)
