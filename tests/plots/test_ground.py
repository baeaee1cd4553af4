"""The ground of single trees, at any scale, and what only looks like ground."""

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance.plots._ground import with_ground
from tests.skeleton.shapes import ground, scanned, tube


def found(*clouds):
    scan = with_ground(qi.Scan(np.vstack(clouds)))
    return scan["classification"] == 2, scan["height_above_ground"]


@pytest.mark.parametrize("scale", [1, 0.025, 100, 1000], ids=["m", "seedling", "cm", "mm"])
@pytest.mark.parametrize(("reach", "count", "slope"), [(0.3, 600, 0), (1.2, 5000, 0.5), (3, 500, 0.2)])
def test_the_ground_around_a_stem_is_found_and_the_foot_is_kept(scale, reach, count, slope):
    soil, points = ground(reach, count, slope), scanned()[1]
    is_ground, height = found(scale * soil, scale * points)
    assert is_ground[: len(soil)][np.hypot(*soil[:, :2].T) > 0.22].mean() > 0.97  # nearer, it may be the foot
    assert points[is_ground[len(soil) :], 2].max(initial=0) < 0.12
    assert height[~is_ground].min() < 0.02 * scale
    assert np.abs(np.median(height[: len(soil)])) < 0.01 * scale


@pytest.mark.parametrize(
    "pose", [np.eye(3), np.eye(3)[::-1], -np.eye(3)], ids=["upright", "lying", "upside down"]
)
def test_a_tree_or_a_stem_alone_has_no_ground(pose):
    for points in (scanned()[1], tube(0.1, 3, 9000), tube(0.4, 12, 9000), tube(0.6, 8, 25_000)):
        assert not found(points @ pose)[0].any()


def test_missing_coordinates_and_phantoms_at_the_origin_change_nothing():
    points = np.vstack([ground(0.6, 2000), scanned()[1]]) + np.array([5e5, 6e6, 300])
    is_ground, height = found(points, np.zeros((2000, 3)), [[np.nan, 0, 0], [np.inf, 0, 0]])
    assert np.array_equal(is_ground[: len(points)], found(points)[0])
    assert np.isnan(height[len(points) :]).all() and not is_ground[len(points) :].any()


@pytest.mark.parametrize("count", [0, 1, 5, 300])
@pytest.mark.parametrize("extent", [(0, 0, 0), (0, 0, 9), (9, 0, 0), (9, 0, 9)])
def test_points_lines_and_walls_have_heights_but_no_ground(count, extent):
    is_ground, height = found(np.random.default_rng(0).random((count, 3)) * extent)
    assert np.isfinite(height).all() and not is_ground.any()


def test_a_scans_own_ground_gives_the_heights_and_its_own_heights_are_kept():
    soil, points = ground(0.6, 2000), scanned()[1]
    classes = np.repeat([2, 5], [len(soil), len(points)])
    scan = with_ground(qi.Scan(np.vstack([soil - [0, 0, 1], points]), {"classification": classes}))
    assert np.array_equal(scan["classification"], classes)
    assert scan["height_above_ground"][len(soil) + points[:, 2].argmin()] == pytest.approx(
        1 + points[:, 2].min(), abs=0.03
    )
    own = with_ground(qi.Scan(points, {"height_above_ground": points[:, 0]}))
    assert np.array_equal(own["height_above_ground"], points[:, 0])
