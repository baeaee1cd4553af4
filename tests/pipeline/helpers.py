import csv
import json
from pathlib import Path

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
