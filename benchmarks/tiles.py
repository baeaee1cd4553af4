"""Tiles against the whole plot, for segment and for a file that has tree ids: the labels and the memory.

python benchmarks/tiles.py
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import laspy
import numpy as np
from measure import Report, command_megabytes, sized
from plots import COMMAND, cpu_seconds, write

from qsm_imbalance.samples._stand import grow_stand

COPIES, HEIGHT, SPACING = sized((16, 7, 0.022), tiny=(2, 4, 0.05))
WIDTH = 10


def strip():
    """Copies of one level plot of four trees, in a row."""
    stand = grow_stand(23, sized(4, tiny=2), height=HEIGHT, slope=0)
    xyz = stand.survey(23, spacing=SPACING, apart=14).xyz
    xyz = xyz - stand.terrain.under(xyz[:, :2]) * [0, 0, 1] - stand.bases.mean(axis=0) * [1, 1, 0]
    xyz = xyz[(np.abs(xyz[:, :2]) < WIDTH / 2).all(axis=1)]
    return (xyz + np.array([WIDTH * number, 0, 5]) for number in range(COPIES))


def compare(report, name, job, folder, suffix):
    spent = {}
    for way, flags in (("whole", []), ("tiled", ["--tile", 16])):
        command = [*COMMAND, *job, *flags, "--workers", 1, "-o", folder / f"{way}.{suffix}"]
        spent[way] = cpu_seconds(lambda command=command: command_megabytes(command))
        report.figure(f"{name}, {way}: CPU", spent[way][0], "s")
        report.figure(f"{name}, {way}: peak memory", spent[way][1], "MB")
    report.at_most(f"{name}: memory in tiles over whole", spent["tiled"][1] / spent["whole"][1], 1, "×")


if __name__ == "__main__":
    figures = Report()
    with TemporaryDirectory() as scratch:
        work = Path(scratch)
        figures.heading(f"{write(work / 'plot.las', strip()):,} points")
        compare(figures, "segment", ["segment", work / "plot.las"], work, "las")
        whole, tiled = (laspy.read(work / f"{way}.las") for way in ("whole", "tiled"))
        for field in ("treeID", "wood", "classification"):
            same = np.mean(np.array(whole[field]) == np.array(tiled[field]))
            figures.at_least(f"points with the same {field}", 100 * same, 99.9, "%")
        compare(figures, "one tree by its id", ["convert", "--tree", 1, work / "whole.las"], work, "csv")
    sys.exit(figures.status)
