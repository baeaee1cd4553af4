"""What CloudCompare's command line finds in a file."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import trimesh

from tests.support import need_program

UTM = np.array([512345.6789, 5712345.6789, 123.456])


@dataclass
class Opened:
    log: str
    meshes: list
    """Each with the PLY's columns by name, and `xyz` and `faces`."""
    clouds: list

    @property
    def mesh_names(self):
        return re.findall(r"Found one mesh .*: '(.*)'", self.log)


def cloudcompare(path, commands):
    """Runs the commands on a copy of the file, and returns the log and the folder with what they save."""
    folder = Path(mkdtemp(dir=path.parent))
    (folder / f"in{path.suffix}").hardlink_to(path)
    start = f"-SILENT -AUTO_SAVE OFF -NO_TIMESTAMP -O -GLOBAL_SHIFT AUTO in{path.suffix}"
    done = subprocess.run(
        [need_program("CloudCompare"), *start.split(), *commands.split()],
        cwd=folder,
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "LC_ALL": "C.UTF-8"},
        check=True,
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )
    return done.stdout, folder


def opened(path):
    formats = "-M_EXPORT_FMT PLY -C_EXPORT_FMT PLY -EXT cloud -PLY_EXPORT_FMT BINARY_LE"
    log, folder = cloudcompare(path, f"{formats} -SAVE_MESHES -SAVE_CLOUDS")
    saved = [ply_columns(folder / name) for name in re.findall(r"File '(.*)' saved", log)]
    return Opened(log, [own for own in saved if "faces" in own], [own for own in saved if "faces" not in own])


def ply_columns(path):
    elements = trimesh.load(path, file_type="ply", process=False).metadata["_ply_raw"]
    rows = elements["vertex"]["data"]
    columns = {name.removeprefix("scalar_"): rows[name] for name in rows.dtype.names}
    columns["xyz"] = np.column_stack([columns.pop(axis) for axis in "xyz"])
    columns["rgb"] = np.column_stack(
        [columns.pop(channel) for channel in ("red", "green", "blue")] if "red" in columns else [[]]
    )
    if "face" in elements:
        columns["faces"] = elements["face"]["data"]["vertex_indices"]["f1"]
    return columns


def pole(at=(0, 0, 0), count=4000):
    """The scan of a leaning stem, 3 m long."""
    angle, z = np.random.default_rng(1).uniform((0, 0), (2 * np.pi, 3), (count, 2)).T
    return np.column_stack([0.08 * np.cos(angle) + 0.03 * z**2, 0.08 * np.sin(angle), z]) + at
