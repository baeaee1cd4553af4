import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from qsm_imbalance._errors import InputError, OutputError, QsmWarning, UsageError
from qsm_imbalance.tree import Tree
from qsm_imbalance.writers._mesh import view
from tests.support import need_module, need_program

TREE = Tree([[0, 0, 0], [0, 0, 1], [1, 0, 1]], [-1, 0, 1], radius=0.05)

# The real window, which takes a picture where it would wait for the user.
PHOTOGRAPHER = """
import numpy as np, open3d
from qsm_imbalance.tree import Tree
from qsm_imbalance.writers._mesh import view

open3d.visualization.Visualizer.run = lambda window: window.capture_screen_image(f"{name}.png", True)
xyz, scan = np.array([[0, 0, 0], [0, 0, 1], [1, 0, 1]]), np.random.default_rng(0).random((3000, 3))
utm = np.array([512345.6789, 5712345.6789, 80])
for name, origin, points in [("local", 0, None), ("utm", utm, None), ("scan", utm, scan + utm)]:
    view(Tree(xyz + origin, [-1, 0, 1], radius=0.05), points)
"""


def test_the_window_shows_the_colored_tree_and_its_scan_steadily_in_map_coordinates(tmp_path):
    need_module("open3d")
    command = [need_program("xvfb-run"), "-a", sys.executable, "-c", PHOTOGRAPHER]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    local, utm, scan = (
        np.asarray(Image.open(tmp_path / f"{name}.png"), dtype=int) for name in ("local", "utm", "scan")
    )
    red, green, blue = np.moveaxis(local, 2, 0)
    assert (green > blue + 60).sum() > 1000  # the imbalanced top of the stem
    assert ((blue > green + 40) & (red > green)).sum() > 1000  # the balanced tip
    assert (np.abs(local - utm).max(axis=2) > 8).sum() < 20
    assert (np.abs(scan - utm).max(axis=2) > 8).sum() > 1000


@pytest.fixture
def no_display(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


def test_without_a_display_it_points_to_the_report(no_display):
    with pytest.raises(OutputError, match=r"no display.*qsm-imbalance report"):
        view(TREE)


def test_without_open3d_it_points_to_the_extra_and_the_report(monkeypatch):
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.setitem(sys.modules, "open3d", None)
    with pytest.raises(UsageError, match=r"(?s)\[open3d\].*qsm-imbalance report"):
        view(TREE)


@pytest.mark.parametrize("scan", [np.zeros((4, 2)), "scan.laz"])
def test_a_scan_must_be_points(scan):
    with pytest.raises(InputError, match=r"shape \(n, 3\)"):
        view(TREE, scan)


def test_a_scan_in_other_coordinates_gets_a_warning(no_display):
    with pytest.warns(QsmWarning, match="same coordinates"), pytest.raises(OutputError):
        view(TREE, [[512345, 5712345, 80]])
