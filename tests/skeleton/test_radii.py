import subprocess
import sys

import numpy as np
import pytest

from qsm_imbalance import Scan
from qsm_imbalance._errors import InputError, UsageError
from qsm_imbalance.core._indices import score
from qsm_imbalance.core._operations import subdivide
from qsm_imbalance.core._pipe_model import pipe_model
from qsm_imbalance.skeleton._measuring import fit_radii
from qsm_imbalance.tree import Tree
from tests.skeleton.shapes import scanned

# A stem of two edges of 1, which forks into a branch of 1 and a branch of 2.
FORK = Tree([[0, 0, 0], [0, 0, 1], [0, 0, 2], [1, 0, 2], [0, 0, 4]], [-1, 0, 1, 2, 2], radius=1)
CARRIED = np.array([0, 4.5, 3.5, 0.5, 1]) + 0.25 * np.array([0, 2, 2, 1, 1])  # length and tips


def test_cross_sections_follow_the_length_carried():
    assert pipe_model(FORK, base_radius=0.3).radius == pytest.approx(0.3 * np.sqrt(CARRIED / 5))
    assert pipe_model(FORK, dbh=0.3).radius == pytest.approx(0.15 * np.sqrt(CARRIED / 4))


def test_without_a_size_no_volume_is_claimed():
    bare, sized = score(pipe_model(FORK)), score(pipe_model(FORK, dbh=0.3))
    assert (bare["weighting"], bare["volume"]) == ("pipe model", None)
    assert sized["volume"] > 0
    assert bare["A_w"] == pytest.approx(sized["A_w"])


def test_links_carry_nothing():
    linked = Tree(FORK.xyz, FORK.parent, radius=1, link=[0, 0, 1, 0, 0])
    assert pipe_model(linked, base_radius=1).radius ** 2 == pytest.approx(
        np.array([0, 3.9, 0, 0.7, 1.2]) / 3.9
    )


def test_wrong_sizes_are_refused():
    with pytest.raises(UsageError, match="not both"):
        pipe_model(FORK, dbh=1, base_radius=1)
    with pytest.raises(UsageError, match="positive"):
        pipe_model(FORK, dbh=-1)
    with pytest.raises(InputError, match="short of breast height"):
        pipe_model(Tree(FORK.xyz / 10, FORK.parent, radius=1), dbh=0.1)


def test_the_pipe_model_does_not_load_numba():
    code = "import sys, qsm_imbalance.core._pipe_model; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(("spacing", "shift"), [(1, 0), (0.01, 0), (1, 0.025)])
def test_radii_come_from_the_scan_even_for_a_skeleton_off_center(spacing, shift):
    tree, points, _ = scanned()
    tree = subdivide(tree, spacing)
    bare = pipe_model(Tree(tree.xyz + np.array([shift, 0, 0]), tree.parent, radius=1))
    fitted = fit_radii(bare, Scan(points))
    assert np.array_equal(fitted.xyz, bare.xyz)
    assert score(fitted)["volume"] == pytest.approx(tree.volume.sum(), rel=0.05)
    assert np.median(np.abs(fitted.radius[1:] / tree.radius[1:] - 1)) < 0.15
    assert (fitted.info.weighting, fitted.info.fit_explained > 0.5) == ("volume", True)


def test_a_scan_of_another_place_is_refused():
    tree, points, _ = scanned()
    with pytest.raises(InputError, match="does not lie in the scan"):
        fit_radii(tree, Scan(points + 100))
