"""A plot of 100 trees, written as BIN and as PLY."""

import sys
import tempfile
import time
from pathlib import Path

from measure import Report, few, seconds

import qsm_imbalance as qi
from qsm_imbalance.samples._grower import grow_tree


def plot():
    """Ten by ten trees, in map coordinates."""
    kinds = [grow_tree(seed, "crooked") for seed in range(5)]
    places = [(512_000 + 8 * row, 5_712_000 + 8 * column, 0) for row in range(10) for column in range(10)]
    return [tree._replace(xyz=tree.xyz + place) for tree, place in zip(kinds * 20, places, strict=True)]


if __name__ == "__main__":
    report, trees, times = Report(), few(plot(), 2), {}
    report.heading(f"{len(trees)} trees, {sum(map(len, trees)):,} cylinders")
    with tempfile.TemporaryDirectory() as folder:
        for path in (Path(folder, "plot.ply"), Path(folder, "plot.bin")):
            times[path.suffix] = seconds(lambda to=path: qi.write_mesh(trees, to), clock=time.process_time)
            report.figure(f"{path.name}, CPU time", times[path.suffix], "s")
            report.figure(f"{path.name}, size", path.stat().st_size / 1e6, "MB")
    report.at_most("BIN against PLY", times[".bin"] / times[".ply"], 1, "×")
    sys.exit(report.status)
