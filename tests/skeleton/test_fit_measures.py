"""The two numbers that say how well a model fits its scan."""

import numpy as np
import pytest

import qsm_imbalance as qi
from tests.skeleton.shapes import tube

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")


@pytest.mark.parametrize(("off_the_bark", "share"), [(0.015, 1), (0.026, 0), (0.5, 0)])
def test_points_count_as_explained_within_two_centimeters(off_the_bark, share):
    bark, turn = tube(0.1, 3, 10_000), np.arange(50) * 2.4
    reach = 0.1 + off_the_bark
    extra = np.column_stack([reach * np.cos(turn), reach * np.sin(turn), np.linspace(0.5, 2.5, 50)])
    points = np.vstack([bark, extra])
    explained = qi.skeletonize(points).info.fit_explained * len(points)
    assert explained == pytest.approx(len(bark) + share * len(extra), abs=15)


def test_the_command_gives_the_mean_distance_in_millimeters(cli):
    np.savetxt("stem.xyz", tube(0.1, 3, 5000))
    info = qi.read("stem.xyz").info
    printed = cli("skeletonize", "stem.xyz", "-o", "stem.csv").out
    assert f"mean distance {1000 * info.fit_mean_distance:.1f} mm, {info.fit_explained:.0%} of" in printed
