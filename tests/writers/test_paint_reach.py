"""How far from the wood a point still takes its values."""

from pathlib import Path

import laspy
import numpy as np
import pytest

import qsm_imbalance as qi
from tests.pipeline.helpers import write_pipeline
from tests.skeleton.shapes import tube


def painted(tree, from_axis, path):
    """Which of the points at these distances from an upright stem's axis take a value."""
    points = np.array([[x, 0, tree.xyz[:, 2].mean()] for x in from_axis])
    return np.isfinite(laspy.read(qi.paint_scan(tree, points, path))["A"]).tolist()


@pytest.mark.parametrize("height", [2, 30])
def test_the_default_reach_is_two_percent_of_the_trees_size(tmp_path, height):
    stem = qi.Tree([[0, 0, 0], [0, 0, height]], [-1, 0], radius=0.1)
    from_axis = 0.1 + height * np.array([0.019, 0.021])
    assert painted(stem, from_axis, tmp_path / "a.las") == [True, False]


def test_a_skeleton_without_radii_reaches_the_bark_of_a_stout_stem(tmp_path):
    (tmp_path / "stem.csv").write_text("id,parent,x,y,z\n1,0,0,0,0\n2,1,0,0,10\n")
    assert painted(qi.read(tmp_path / "stem.csv"), [0.4, 1], tmp_path / "a.las") == [True, False]


def test_the_step_takes_its_max_distance(cli):
    Path("scans").mkdir()
    np.savetxt("scans/stem.xyz", np.vstack([tube(0.1, 3, 5000), [[0.5, 0, 1], [0.9, 0, 2]]]))
    assert cli("run", write_pipeline("[{paint: {max_distance: 0.6}}]", "scans"), "--workers", 1).status == 0
    assert np.isfinite(laspy.read("out/painted/stem.laz")["A"][-2:]).tolist() == [True, False]
