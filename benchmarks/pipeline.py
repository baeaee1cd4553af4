"""A study the size of the method's own: 876 trees with ten models each, from MAT files to a table.

    python benchmarks/pipeline.py [--one-model-per-file]

It needs about 2 GB in the temporary folder. Memory is summed over the run and its workers.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
from measure import DATA, Report, command_seconds, few, sized

from qsm_imbalance.samples._files import treeqsm_mat
from qsm_imbalance.samples._grower import grow_tree

TREES, REPLICATES = sized((876, 10), tiny=(10, 2))
COMMAND = Path(sys.executable).with_name("qsm-imbalance")


def write_study(folder, models_per_file):
    """Returns the mean number of cylinders. As in real models they do not touch, so each gets a link."""
    random, contents, sizes = np.random.default_rng(0), [], []
    for seed in few(range(6)):
        tree = grow_tree(seed, "crooked", height=12, step=0.056)
        fits = [
            tree._replace(xyz=tree.xyz + random.normal(0, 0.004, tree.xyz.shape), weight=None)
            for _ in range(models_per_file)
        ]
        contents.append(treeqsm_mat(fits))
        sizes.append(len(tree) - 1)
    count = TREES * REPLICATES // models_per_file
    for number in range(count):
        part = folder / "models" / ("tenth" if number < round(count / 10) else "rest")
        part.mkdir(parents=True, exist_ok=True)
        (part / f"tree{number}.mat").write_bytes(contents[number % len(contents)])
    (folder / "study.yaml").write_text("version: 1\ninputs: [models]\nsteps: [score, write_table]\n")
    return np.mean(sizes)


def run(folder, output, *flags):
    """Seconds, peak megabytes and the number of models."""
    command = [COMMAND, "run", "study.yaml", "--output", output, *flags]
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children()]))
        with suppress(psutil.TimeoutExpired):
            process.wait(0.25)
    seconds = time.perf_counter() - start
    record = json.loads((folder / output / "run.json").read_text())
    if record["failures"]:
        sys.exit(record["failures"][0])
    return seconds, peak / 1e6, record["trees"]["total"]


def study(report, models_per_file):
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        cylinders = write_study(folder, models_per_file)
        report.heading(
            f"{TREES * REPLICATES:,} models of {cylinders:,.0f} cylinders, {models_per_file} to a file"
        )
        _, small_peak, few = run(folder, "small", "--workers", "2", "--input", "models/tenth")
        two, peak, models = run(folder, "two", "--workers", "2")
        again, _, _ = run(folder, "two", "--workers", "2")
        one, _, _ = run(folder, "one", "--workers", "1")
        report.at_least("models a second, two workers", models / two, 40)
        report.at_least("two workers against one", one / two, 1.7, "×")
        report.figure("peak memory", peak, "MB")
        report.at_most(f"peak memory against that for {few} models", peak / small_peak, 1.5, "×")
        report.at_most("running again, against the first run", 100 * again / two, 10, "%")


def start_up(report):
    report.heading("The whole score command")
    model = DATA / "models/simpleforest_csv/rTwig__QSM.csv"
    if not model.exists():
        report.skipped(model.name, "needs the reference data")
        return
    commands = ([COMMAND, "score", model], [sys.executable, "-c", "import numpy, scipy.io"])
    ours, imports = np.min(
        [[command_seconds(each, repeats=1) for each in commands] for _ in few(range(15))], axis=0
    )
    report.figure(model.name, ours, "s")
    report.at_most("against importing numpy and scipy.io", ours / imports, 2.5, "×")


if __name__ == "__main__":
    report = Report()
    start_up(report)
    study(report, 1 if "--one-model-per-file" in sys.argv else REPLICATES)
    sys.exit(report.status)
