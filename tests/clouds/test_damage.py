"""Files that are cut off or corrupted give a tree or our own error, and nothing else."""

from contextlib import suppress

import numpy as np
import pytest

from qsm_imbalance._errors import InputError
from qsm_imbalance.tree import Tree
from tests.clouds.files import EDGES, RADIUS, center_line, entries, las, obj, ply, table
from tests.support import need_module

LINE = center_line(0.2)[:60]
IDS = np.ones(len(LINE), dtype=np.int32)
ROUNDS = 100


def pcd(path, **storage):
    o3d = need_module("open3d")
    o3d.io.write_point_cloud(
        str(path), o3d.geometry.PointCloud(o3d.utility.Vector3dVector(LINE[:, :3])), **storage
    )
    return path


SAMPLES = {
    "text.ply": lambda path: ply(path, radius=RADIUS),
    "lists.ply": lambda path: ply(path, edges=[(4, 3, 0), *EDGES[:2]], lists="uchar"),
    "binary.ply": lambda path: ply(path, order="<", lists="uint32", radius=RADIUS),
    "points.ply": lambda path: ply(path, LINE[:, :3], [], order=">", radius=LINE[:, 3]),
    "a.obj": obj,
    "a.xyz": lambda path: table(path, LINE),
    "a.csv": lambda path: table(path, np.column_stack([LINE, IDS]), "x,y,z,radius,treeID", ","),
    "a.pts": lambda path: table(path, LINE[:, :3], str(len(LINE))),
    "a.las": lambda path: las(path, LINE[:, :3], treeID=IDS),
    "a.laz": lambda path: las(path, LINE[:, :3], treeID=IDS),
    "layered.laz": lambda path: las(path, LINE[:, :3], point_format=6),
    "text.pcd": lambda path: pcd(path, write_ascii=True),
    "binary.pcd": pcd,
    "packed.pcd": lambda path: pcd(path, compressed=True),
}


def corrupted(data, random):
    data = bytearray(data)
    for _ in range(random.integers(1, 4)):
        at = int(random.integers(len(data) if random.random() < 0.5 else min(len(data), 500)))
        match random.integers(5):
            case 0:
                data[at] = random.integers(256)
            case 1:
                data[at] = random.choice(list(b"0123456789-. \ne"))
            case 2:
                data[at : at + 4] = [b"\xff\xff\xff\xff", bytes(4), b"\xff\xff\xff\x7f", b" nan"][
                    random.integers(4)
                ]
            case 3:
                del data[at + 1 : at + random.integers(2, 12)]
            case 4:
                del data[at + 1 :]
    return data


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_a_tree_or_an_input_error(tmp_path, name):
    path, random = SAMPLES[name](tmp_path / name), np.random.default_rng(0)
    whole, trees = path.read_bytes(), 0
    assert len(entries(path)[0].load()) >= 5
    for _ in range(ROUNDS):
        path.write_bytes(corrupted(whole, random))
        with suppress(InputError):
            trees += sum(isinstance(entry.load(), Tree) for entry in entries(path))
    assert trees < ROUNDS


@pytest.mark.parametrize("name", ["binary.ply", "points.ply", "a.las", "a.laz", "layered.laz", "binary.pcd"])
def test_a_binary_file_that_is_cut_off_is_never_read(tmp_path, name):
    path = SAMPLES[name](tmp_path / name)
    whole = path.read_bytes()
    for size in np.linspace(0, len(whole) - 20, 40, dtype=int):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError):
            entries(path)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_skeleton_points_that_differ_by_next_to_nothing_are_one(tmp_path):
    line = np.arange(10)[:, None] * [0, 0, 0.1]
    path = ply(tmp_path / "a.ply", np.vstack([line, line + np.array([1e-320, 0, 0])]), [], order="<")
    assert len(entries(path, points="skeleton")[0].load()) == 10
