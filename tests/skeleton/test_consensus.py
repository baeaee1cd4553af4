"""Several fits, and scores that do not hang on one point."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance.points._voxels import turn_about_z
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._survey import Roughness, survey_tree
from qsm_imbalance.skeleton._consensus import consensus
from qsm_imbalance.skeleton._skeletonize import Fit
from tests.skeleton.test_own_tree import STEM, TREE, bark, fit

CROOKED = grow_tree(4, "crooked", height=4, orders=2)
SCORES = ("A_w", "A_l", "volume")


@cache
def coarse():
    return survey_tree(CROOKED, 1, spacing=0.022).xyz


@cache
def coarse_tree():
    return qi.skeletonize(coarse(), foliage="keep")


def scores(tree):
    return [qi.score(tree)[name] for name in SCORES]


def chosen(bends, count=None, clear=0.5, *, in_plot=False):
    """The tip and number of fits, from fits that bend so far. None is a refusal."""

    def one(number):
        if bends[number] is None:
            raise qi.InputError(f"Fit {number} failed.")
        tree = qi.Tree([(0, 0, 0), (0, 0, 1), (bends[number], 0, 2)], [-1, 0, 1], radius=0.1)
        return Fit(tree._with_info(tree.info.measured(scan_invented=0)), tree.xyz, True, clear)

    tree = consensus(SimpleNamespace(fit=one, is_in_a_plot=in_plot), count, lambda tree: tree)
    return tree.xyz[2, 0], tree.info.measures["scan_fits"]


def test_fits_go_on_while_they_disagree_and_the_typical_one_is_kept():
    assert chosen([0.5], clear=0.95) == (0.5, 1)
    assert chosen([0.501, 0.5, 0.499]) == (0.5, 3)
    assert chosen([3, 0.4, 0.6, 0.5, 0.45, 0.55, 0.1]) == (0.5, 7)
    assert chosen([0.4, 0.6, 0.5, 0.45, 0.55], in_plot=True) == (0.5, 5)
    assert chosen([0.4, 0.6, 0.5], count=3, clear=0.95) == (0.5, 3)


def test_a_scan_is_refused_only_if_every_fit_fails():
    assert chosen([None, 0.5], count=2) == (0.5, 1)
    with pytest.raises(qi.InputError, match="Fit 0"):
        chosen([None, None], count=2)


def test_the_row_is_the_exact_score_of_one_of_the_fits():
    tree = coarse_tree()
    assert qi.score(tree)["scan_fits"] == len(tree.info.refits) >= 3
    assert scores(tree) in [[one[name] for name in SCORES] for one in tree.info.refits]


def test_the_command_takes_the_number_of_fits(cli):
    np.savetxt("tree.xyz", TREE)
    assert [
        cli("score", "tree.xyz", "--json", *flag).json[0]["scan_fits"] for flag in ([], ["--fits", 2])
    ] == [1, 2]


@pytest.mark.parametrize("count", [0, -1, 2.5, "many", True])
def test_a_wrong_number_of_fits_is_refused(count):
    with pytest.raises(qi.UsageError, match="number of fits"):
        qi.skeletonize(TREE, fits=count)


def test_neither_a_turn_nor_the_order_of_the_points_changes_a_fit():
    moved = np.random.default_rng(0).permutation(coarse()) @ turn_about_z(0.7) + [30, -20, 5]
    assert scores(fit(moved)) == pytest.approx(scores(fit(coarse())), rel=1e-3)


def test_one_point_less_hardly_changes_the_scores():
    less = qi.skeletonize(np.delete(coarse(), 1000, axis=0), foliage="keep")
    assert scores(less) == pytest.approx(scores(coarse_tree()), rel=0.02)


def test_a_crown_beyond_a_gap_is_not_thrown_out_for_a_stump():
    crown = TREE[TREE[:, 2] > 1.3] + [0.9, 0, 0]
    tree = fit(bark([(STEM[0], [0, 0, 0.5], 0.08)]), crown)
    assert qi.score(tree)["scan_left_out"] < 1 / 3
    assert np.ptp(tree.xyz[:, 2]) > 2.5


def test_spots_that_were_measured_many_times_count_once():
    sweeps = np.random.default_rng(0).normal(np.tile(TREE, (30, 1)), 0.002)
    once, often = (qi.score(qi.skeletonize(xyz)) for xyz in (TREE, sweeps))
    for name in (*SCORES, "length"):
        assert often[name] == pytest.approx(once[name], rel=0.05), name
    assert often["scan_spacing"] > 0.6 * once["scan_spacing"]


def test_a_wide_beam_and_wind_hardly_swell_the_twigs():
    thin = qi.Tree(CROOKED.xyz, CROOKED.parent, radius=np.maximum(CROOKED.radius - 0.002, 0.002))
    windy = Roughness(beam=0.0035, mixed=0.25, registration=0.003, wind=0.01)
    tree = fit(survey_tree(thin, 0, stations=4, spacing=0.008, rough=windy).xyz)
    ours, true = (
        np.quantile(one.radius, 0.25, weights=one.length, method="inverted_cdf") for one in (tree, thin)
    )
    assert ours < true + 0.0025
    assert 0.9 < tree.volume.sum() / thin.volume.sum() < 1.33  # the blur as measured gives 1.43
