import csv
import json
from functools import cache
from pathlib import Path

import laspy
import numpy as np

from qsm_imbalance.samples._stand import grow_stand

STICK = "id,parent,x,y,z,radius\n1,0,0,0,0,0.1\n2,1,0,0,1,0.1\n3,2,{lean},0,2,0.05\n"


def write_stick(path, lean=0.5):
    """The smallest crooked tree, as a node table."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(STICK.format(lean=lean))


def write_pipeline(steps="[score, write_mesh]", inputs="models", name="pipeline.yaml", output="out"):
    Path(name).write_text(f"version: 1\ninputs: {inputs}\noutput: {output}\nsteps: {steps}\n", "utf-8")
    return name


def rows(path="out/scores.csv"):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def record(folder="out"):
    return json.loads(Path(folder, "run.json").read_text())


def results(folder):
    """The bytes of every output but the record, which holds times."""
    files = (path.relative_to(folder) for path in Path(folder).rglob("*") if path.is_file())
    return {
        file.as_posix(): Path(folder, file).read_bytes()
        for file in files
        if file.parts[0] not in (".qsm-imbalance", "run.json")
    }


@cache
def row_of_trees():
    """Four stems in 26 m, the first of which stands on the border of two tiles."""
    stand = grow_stand(2, 1, height=5, slope=0, shrubs=0, logs=0)
    one = stand.survey(2, spacing=0.06, apart=14).xyz - stand.bases[0]
    one = one[(np.abs(one[:, :2]) < 3.25).all(axis=1)]
    return np.vstack([one * [1, 1, 1 + 0.1 * at] + [8 + 6.5 * at, 4, 0] for at in range(4)])


def write_las(path, xyz):
    Path(path).parent.mkdir(exist_ok=True)
    header = laspy.LasHeader()
    header.scales = np.full(3, 0.001)  # first, or laspy 2.5 stores the points by its usual scale
    cloud = laspy.LasData(header)
    cloud.xyz = xyz
    cloud.write(path)
