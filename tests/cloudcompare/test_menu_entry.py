"""The installed entry, in a stand-in for CloudCompare, with the real child process."""

import ast
import json
import runpy
import struct
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from qsm_imbalance.cli import _menu_job
from qsm_imbalance.cli._cloudcompare import cloudcompare
from qsm_imbalance.cli._menu_job import for_menu
from qsm_imbalance.cloudcompare._installing import ENTRY, entry_text
from tests.cloudcompare import pycc
from tests.cloudcompare.reading import UTM, opened, pole
from tests.support import PROJECT

SHIFT = (-512300.0, -5712300.0, -100.0)
STARTS_A_WORKER = """#!/bin/sh
touch "$TMPDIR/half a result"
sleep 600 &
echo '{"kind": "Progress", "text": "working", "percent": 5}'
"""


@pytest.fixture
def choose(tmp_path, monkeypatch):
    """Installs the entry, and chooses its first action. Afterwards nothing may be left of that."""
    plugins, temporary = tmp_path / "my plugins ö", tmp_path / "temporary files ö"
    temporary.mkdir()
    cloudcompare("install", plugins)
    monkeypatch.setitem(sys.modules, "pycc", pycc)
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.setenv("PYTHONHOME", "CloudCompare's own")
    entry = runpy.run_path(str(plugins / ENTRY))

    def choose(*selection, cancel_at=None, python=None):
        host = pycc.Host(list(selection), tmp_path, lambda: cancel_at in host.infos)
        monkeypatch.setattr(pycc, "host", host)
        entry["INSTALLED"]["python"] = str(python or sys.executable)
        plugin = entry["TreeImbalance"]()
        assert plugin.is_initialized
        plugin.getActions()[0].target()
        assert not (host.is_frozen or host.shows_dialog or list(temporary.iterdir()))
        deadline = time.monotonic() + 10
        while processes_in(temporary) and time.monotonic() < deadline:
            time.sleep(0.05)
        assert not processes_in(temporary)
        return host

    return choose


def processes_in(folder):
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        with suppress(OSError):
            found += [link] if link.readlink().is_relative_to(folder) else []
    return found


def script(tmp_path, text):
    if sys.platform == "win32":
        pytest.skip("needs a POSIX shell")
    (path := tmp_path / "a python").write_text(text)
    path.chmod(0o755)
    return path


def test_results_lie_over_clouds_with_a_shift_and_scale_and_a_bad_one_spares_the_rest(choose):
    xyz, pair = pole(UTM), np.vstack([pole(UTM), pole(UTM + np.array([3, 0, 0]))])
    ids = {"treeID": np.repeat([4, 9], len(xyz)), "Return Number": np.ones(len(pair))}
    tree = pycc.ccPointCloud("Bök 1.laz - Cloud", xyz, SHIFT, 2.5, {"Intensity": np.arange(len(xyz))})
    few = pycc.ccPointCloud("three points", xyz[:3], SHIFT)
    plot = pycc.ccPointCloud("a/plot", pair, SHIFT, fields=ids, year=2026)
    host = choose(tree, pycc.ccHObject("a group"), few, plot)

    (error,) = host.errors
    assert error.startswith("Tree imbalance: three points: "), error
    (group, file), (_, plot_file) = host.loaded
    assert group.getName() == "Tree imbalance of Bök 1.laz - Cloud"
    assert struct.pack("<4d", *SHIFT, 2.5) in file.read_bytes()
    found = opened(file)
    assert found.mesh_names == ["Bök 1"]
    np.testing.assert_allclose(found.clouds[0]["xyz"], xyz, rtol=0, atol=2e-5)
    np.testing.assert_array_equal(found.clouds[0]["Intensity"], np.arange(len(xyz)))
    assert np.abs(found.meshes[0]["xyz"].mean(axis=0) - xyz.mean(axis=0)).max() < 0.2
    assert [name[-1] for name in opened(plot_file).mesh_names] == ["4", "9"]
    assert [cloud._enabled for cloud in (tree, few, plot)] == [False, True, False]
    assert host.percents == sorted(host.percents)
    assert 0 < host.percents[0] < host.percents[-1] < 100


def test_canceling_ends_the_real_child(choose):
    host = choose(pycc.ccPointCloud("oak", pole(UTM), SHIFT), cancel_at="oak: modeling")
    assert not (host.loaded or host.errors)


def test_canceling_ends_workers_too(choose, tmp_path):
    python = script(tmp_path, STARTS_A_WORKER + "wait")
    assert not choose(pycc.ccPointCloud("oak", pole()), cancel_at="working", python=python).errors


def test_a_crash_is_reported_and_leaves_no_worker(choose, tmp_path):
    python = script(tmp_path, STARTS_A_WORKER + "echo 'No module named numpy' >&2; exit 1")
    (error,) = choose(pycc.ccPointCloud("oak", pole()), python=python).errors
    assert "stopped early (No module named numpy)" in error


def test_it_says_what_to_do_without_a_cloud_or_without_its_python(choose, tmp_path):
    assert "first select" in choose(pycc.ccHObject("a group")).errors[0]
    gone = choose(pycc.ccPointCloud("oak", pole()), python=tmp_path / "gone")
    assert "qsm-imbalance cloudcompare install" in gone.errors[0]


def served(folder, capsys):
    job = {"clouds": [], "models": {"shift": [1, 2, 3], "shift_scale": 2}}
    (folder / "job.json").write_text(json.dumps(job))
    _menu_job.serve(folder)
    return {event["kind"]: event for event in map(json.loads, capsys.readouterr().out.splitlines())}


def test_picked_models_take_the_selections_shift(tmp_path, monkeypatch, capsys):
    model = PROJECT / "sample_scans" / "models" / "synthetic_crooked.txt"
    window = SimpleNamespace(withdraw=list, attributes=slice, destroy=list)
    dialog = SimpleNamespace(askopenfilenames=lambda **_: (str(model),))
    toolkit = SimpleNamespace(TclError=OSError, Tk=lambda: window, filedialog=dialog)
    monkeypatch.setitem(sys.modules, "tkinter", toolkit)
    result = served(tmp_path, capsys)["Result"]
    assert result["text"] == "Tree imbalance of synthetic_crooked.txt"
    assert struct.pack("<4d", 1, 2, 3, 2) in Path(result["file"]).read_bytes()


def test_without_a_file_dialog_it_names_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "tkinter", None)
    assert "qsm-imbalance mesh MODEL" in served(tmp_path, capsys)["Error"]["text"]


def test_the_entry_needs_only_python_3_10_numpy_and_the_runtime():
    nodes = list(ast.walk(ast.parse(entry_text(), feature_version=(3, 10))))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += ["." * node.level + node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"numpy", "pycc"}


@pytest.mark.parametrize(
    ("message", "start", "advice"),
    [
        ("oak: it is 900 m tall. For meters give --units cm.", "oak: it is 900 m tall. If", "Multiply/Scale"),
        ("It lies along y; if that is up, give --up=y.", "It lies along y. If z", "Apply transformation"),
        (
            "oak: it has 3 pieces. Use --detached drop. Or not.",
            "oak: it has 3 pieces. Or not. In",
            "terminal",
        ),
    ],
)
def test_options_give_way_to_advice_for_a_menu(message, start, advice):
    worded = for_menu(message, is_of_cloud=True)
    assert worded.startswith(start)
    assert advice in worded
    assert "--" not in worded
