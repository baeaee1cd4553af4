"""Reading: a million rows within 4 s and 1 GB, linear growth, and the time for one TreeQSM model.

Run from the checkout: python benchmarks/readers.py
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.io
from measure import Report, command_megabytes, seconds, sized

import qsm_imbalance as qi

ROWS = sized(1_000_000, tiny=1000)


def cylinders(count):
    """Shoots of 20 cylinders, each from an earlier cylinder, with small gaps as TreeQSM leaves them."""
    random = np.random.default_rng(0)
    row = np.arange(count)
    parent = np.where(row % 20 == 0, (row * random.random(count)).astype(int), row - 1)
    parent[0] = -1
    axis = random.normal([0, 0, 1], 0.5, (count, 3))
    axis /= np.linalg.norm(axis, axis=1, keepdims=True)
    length = random.uniform(0.03, 0.08, count)
    steps, start = (axis * length[:, None]).tolist(), [[0.0, 0.0, 0.0]]
    for above in parent[1:].tolist():
        start.append([at + step for at, step in zip(start[above], steps[above], strict=True)])
    return {
        "radius": random.uniform(0.002, 0.02, count),
        "length": length,
        "start": np.array(start) + random.normal(0, 0.001, (count, 3)),
        "axis": axis,
        "parent": parent + 1,
        "extension": np.where((row % 20 == 19) | (row == count - 1), 0, row + 2),
    }


def write_treeqsm(path, model):
    row = np.arange(len(model["radius"]))
    frame = pd.DataFrame(np.column_stack(list(model.values()))).astype({8: int, 9: int})
    frame = frame.assign(branch=row // 20 + 1, order=1, position=row % 20 + 1, added=0, raw=model["radius"])
    frame.round(4).to_csv(path, sep="\t", header=False, index=False)


def write_simpleforest(path, model, **style):
    """Its layout of 17 columns."""
    row, end = np.arange(len(model["radius"])), model["start"] + model["axis"] * model["length"][:, None]
    columns = {"ID": row, "parentID": model["parent"] - 1}
    columns |= dict(zip(["startX", "startY", "startZ"], model["start"].T, strict=True))
    columns |= dict(zip(["endX", "endY", "endZ"], end.T, strict=True))
    columns |= dict.fromkeys(["radius", "averagePointDistance"], model["radius"])
    columns |= dict.fromkeys(["length", "growthLength"], model["length"])
    columns |= dict.fromkeys(["segmentID", "parentSegmentID", "branchID"], row // 20)
    columns |= dict.fromkeys(["branchOrder", "reverseBranchOrder"], 1)
    frame = pd.DataFrame(columns).round(6)
    (frame.sample(frac=1, random_state=0) if style else frame).to_csv(path, index=False, **style)


TABLES = {
    "TreeQSM text": write_treeqsm,
    "SimpleForest CSV": write_simpleforest,
    "the same, shuffled, with decimal commas": lambda *given: write_simpleforest(
        *given, sep=";", decimal=","
    ),
}


def main():
    warnings.simplefilter("ignore", qi.QsmWarning)
    report, models = Report(), {count: cylinders(count) for count in (ROWS // 10, ROWS)}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tree.txt")
        for name, write in TABLES.items():
            report.heading(name)
            times = []
            for model in models.values():
                write(path, model)
                times.append(seconds(lambda: qi.read(path)))
            code = "import sys, qsm_imbalance; qsm_imbalance.read(sys.argv[1])"
            memory = command_megabytes([sys.executable, "-W", "ignore", "-c", code, path])
            report.at_most("a million rows to a Tree", times[1], 4, "s")
            report.at_most("peak memory of the process", memory, 1000, "MB")
            report.at_most("time for ten times the rows", times[1] / times[0], 14, "×")

        report.heading("TreeQSM MAT")
        path = Path(folder, "tree.mat")
        model = {name: values.reshape(4000, -1) for name, values in cylinders(4000).items()}
        scipy.io.savemat(path, {"QSM": {"cylinder": model}}, do_compression=True)
        report.figure("4,000 cylinders to a Tree", 1000 * seconds(lambda: qi.read(path), repeats=20), "ms")
    return report.status


if __name__ == "__main__":
    sys.exit(main())
