"""The voxel grid and the circle search that plots, foliage and fitting share."""

import numpy as np
import pytest

from qsm_imbalance.plots._neighborhood import contact_shares
from qsm_imbalance.points._circles import ransac_circle
from qsm_imbalance.points._thinning import center_and_size, even_voxels, sample
from qsm_imbalance.points._voxels import Voxels


@pytest.mark.parametrize("count", [0, 1, 300_000])  # the last outgrows the first hash table
@pytest.mark.parametrize("unit", [1e-6, 1e3])
def test_voxels_hold_the_means_of_their_points_in_any_unit(count, unit):
    corners = np.random.default_rng(0).integers(-40, 40, (count, 3))
    xyz = corners + np.random.default_rng(1).uniform(-0.3, 0.3, (count, 3))
    voxels = Voxels.around(unit * (xyz + 7), np.full(3, 7 * unit), unit)
    assert len(voxels.xyz) == len(np.unique(corners @ [1, 100, 10_000]))
    assert (np.round(voxels.xyz / unit)[voxels.of_point] == corners).all()
    assert voxels.count @ voxels.xyz / unit == pytest.approx(xyz.sum(axis=0))


def test_ransac_finds_a_leaning_half_tube_among_clutter():
    random = np.random.default_rng(0)
    turn, z = random.uniform(0, np.pi, 200), random.uniform(-1, 1, 200)
    tube = np.column_stack([1 + 0.3 * z + 0.2 * np.cos(turn), 2 + 0.2 * np.sin(turn), z])
    xyz = np.vstack([tube, random.uniform([0, 1, -1], [2, 3, 1], (100, 3))])
    triples, slopes = random.integers(0, 300, (60, 3)), np.tile([[0.0, 0], [0.3, 0]], (30, 1))
    *circle, trial, _ = ransac_circle(xyz, (0, 300, 1), triples, slopes, 1.0, (0.01, 0.0, 0.01), 1.0)
    assert [*circle, *slopes[trial]] == pytest.approx([1, 2, 0.2, 0.3, 0])


def test_contact_does_not_depend_on_far_trees():
    random = np.random.default_rng(0)
    a, b, far = (random.normal([3e5 + east, 6e6, 100], 1, (2000, 3)) for east in (0, 2, -5000))
    shares = contact_shares([a, b])
    assert 0.1 < min(shares) <= max(shares) < 0.5
    assert contact_shares([far, a, b]) == [0, *shares]


def test_contact_is_the_share_of_a_tree_that_lies_in_another():
    line = np.outer(np.linspace(0.01, 5.99, 500), [1, 0, 0]) + np.array([-3e5, 6e6 + 0.1, 0.1])
    assert contact_shares([line + np.array([shift, 0, 0]) for shift in (0, 4.5, 30)]) == [0.25, 0.25, 0]


def test_samples_and_grids_stay_put_when_points_are_shuffled_or_one_is_lost():
    xyz = np.random.default_rng(0).normal(size=(5000, 3))
    other = np.random.default_rng(1).permutation(xyz[1:])
    assert len({*map(tuple, sample(xyz, 500))} & {*map(tuple, sample(other, 500))}) >= 499
    assert sample(xyz, 500).mean(axis=0) == pytest.approx(0, abs=0.15)
    assert np.array_equal(np.hstack(center_and_size(xyz)), np.hstack(center_and_size(other)))


def test_repeated_spots_get_about_a_voxel_each_but_leaves_of_all_sizes_keep_theirs():
    random = np.random.default_rng(0)
    spots = random.uniform(0, 4, (1000, 3)) * [1, 1, 0]

    def count(repeats):
        xyz = random.normal(spots.repeat(repeats, axis=0), 0.002)
        return len(even_voxels(xyz, *center_and_size(xyz)).xyz)

    assert count(60) / 1.5 <= len(spots) < count(random.integers(10, 200, len(spots))) / 5
