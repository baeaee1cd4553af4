"""An example plugin: a reader, a step and a writer."""

from dataclasses import dataclass

import numpy as np

import qsm_imbalance as qi


def read_pole(source, options):
    """After the line POLE come x, y, z and radius, from the base to the top."""
    table = np.loadtxt(source.path, skiprows=1)
    return [qi.Tree(table[:, :3], np.arange(len(table)) - 1, radius=table[:, 3])]


def write_pole(tree, path):
    np.savetxt(path, np.column_stack([tree.xyz, tree.radius]), header="POLE", comments="")
    return ["Forks are not kept."] if len(set(tree.parent)) < len(tree) else []


@dataclass(frozen=True, kw_only=True)
class SlendernessOptions(qi.Options):
    column: str = qi.option("slenderness", "The new column's name.")


def add_slenderness(item, options):
    item.row[options.column] = np.ptp(item.tree.xyz[:, 2]) / (2 * item.tree.radius.max())


READER = qi.Reader("pole", "Unbranched poles", lambda source: source.head.startswith(b"POLE"), read_pole)
WRITER = qi.Writer("pole", ".pole", "Unbranched poles", write_pole)
SLENDERNESS = qi.Step(
    "slenderness", "Height over diameter.", options=SlendernessOptions, each=add_slenderness
)
