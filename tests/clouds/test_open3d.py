import re
import sys

import numpy as np
import pytest

from qsm_imbalance import read_scan
from qsm_imbalance._errors import InputError
from qsm_imbalance.inputs._open import open_object
from qsm_imbalance.inputs._options import ReadOptions
from qsm_imbalance.inputs._read import read
from qsm_imbalance.writers._paint import paint_scan
from tests.clouds.files import EDGES, MAP, PARENT, XYZ, entries, las, load, ply, scan, table
from tests.support import need_module

POINTS = scan()[::5] + MAP
LABEL = (np.arange(len(POINTS)) % 3).astype(np.int32)
STORAGE = [{"write_ascii": True}, {}, {"compressed": True}]


@pytest.fixture(scope="module")
def o3d():
    return need_module("open3d")


def pcd(o3d, path, **storage):
    cloud = o3d.t.geometry.PointCloud(o3d.core.Tensor(POINTS))
    cloud.point["label"] = o3d.core.Tensor(LABEL[:, None])
    assert o3d.t.io.write_point_cloud(str(path), cloud, **storage)
    return path


@pytest.mark.parametrize("storage", STORAGE)
def test_pcd_keeps_its_digits_and_fields(o3d, tmp_path, storage):
    path = pcd(o3d, tmp_path / "a.pcd", **storage).rename(tmp_path / "höhe")
    assert entries(path)[0].format == "pcd"
    found = read_scan(path, where={"label": "1"}).xyz
    np.testing.assert_allclose(
        found, POINTS[LABEL == 1], rtol=0, atol=1e-3 if "write_ascii" in storage else 0
    )


@pytest.mark.parametrize("storage", STORAGE)
def test_a_pcd_that_is_cut_off_or_claims_too_much_is_refused_quietly(o3d, tmp_path, storage, capfd):
    path = pcd(o3d, tmp_path / "a.pcd", **storage)
    whole = path.read_bytes()
    for damaged in (whole[: len(whole) // 2], whole.replace(b" %d\n" % len(POINTS), b" 150000000\n")):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=r"cut off|damaged"):
            entries(path)
    assert capfd.readouterr().out == ""


def test_line_sets_as_objects_and_as_files(o3d, tmp_path):
    lines = o3d.geometry.LineSet(o3d.utility.Vector3dVector(XYZ), o3d.utility.Vector2iVector(EDGES))
    lines.paint_uniform_color([1, 0, 0])
    for given in (lines, o3d.t.geometry.LineSet.from_legacy(lines)):
        assert read(given).parent.tolist() == PARENT
    for as_text in (False, True):
        o3d.io.write_line_set(str(tmp_path / "a.ply"), lines, write_ascii=as_text)
        assert load(tmp_path / "a.ply").parent.tolist() == PARENT


def test_point_clouds_as_objects(o3d):
    cloud = o3d.geometry.PointCloud(o3d.utility.Vector3dVector(POINTS))
    for given in (cloud, o3d.t.geometry.PointCloud.from_legacy(cloud, o3d.core.float64)):
        (entry,) = open_object(given, ReadOptions())
        assert np.array_equal(entry.model.scan.xyz, POINTS)
    assert open_object(o3d.geometry.TriangleMesh(), ReadOptions()) is None


@pytest.mark.parametrize(
    ("failure", "advice"),
    [
        ("ModuleNotFoundError('no open3d', name='open3d')", 'pip install ".[open3d]"'),
        ("ImportError('libusb-1.0.so.0: cannot open shared object file')", "apt-get install libusb-1.0-0"),
    ],
)
def test_without_open3d_only_pcd_fails(tmp_path, monkeypatch, failure, advice):
    (tmp_path / "open3d.py").write_text(f"raise {failure}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "open3d", raising=False)
    for path in (ply(tmp_path / "a.ply"), las(tmp_path / "b.laz", scan()), table(tmp_path / "c.xyz", scan())):
        tree = load(path)
    assert paint_scan(tree, path, tmp_path / "painted.ply").exists()
    (tmp_path / "d.pcd").write_text("VERSION 0.7\nFIELDS x y z\nDATA ascii\n0 0 0\n")
    with pytest.raises(InputError, match=re.escape(advice)):
        load(tmp_path / "d.pcd")
