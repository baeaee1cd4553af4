"""Simulated field scans: their geometry, their labels and their roughness."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from scipy.spatial import KDTree

import qsm_imbalance as qi
from qsm_imbalance.core._nearest import nearest_edges
from qsm_imbalance.samples._foliage import Leaves
from qsm_imbalance.samples._rays import Shapes, sweep
from qsm_imbalance.samples._species import Species, grow_species
from qsm_imbalance.samples._stand import grow_stand
from qsm_imbalance.samples._survey import SMOOTH, survey_tree

EXACT = replace(SMOOTH, noise=0)
POLE = qi.Tree([[0, 0, 0], [0, 0, 3]], [-1, 0], radius=0.15)


def disks(centers, radius):
    """Facing along x."""
    count = len(centers)
    return Shapes.ellipses(
        np.array(centers, float), *(np.tile(radius * axis, (count, 1)) for axis in np.eye(3)[1:])
    )


def test_a_disk_takes_the_rays_of_its_solid_angle_and_hides_what_is_behind():
    hits = sweep(disks([[10, 0, 0], [5, 0, 0]], 0.5), np.zeros(3), 0.002)
    assert set(hits.shape) == {1}
    assert len(hits.range) == pytest.approx(np.pi * 0.1**2 / 0.002**2, rel=0.02)


def test_rays_reach_all_round_and_overhead():
    roof = Shapes.ellipses(np.array([[0.0, 0, 1]]), np.array([[1.0, 0, 0]]), np.array([[0.0, 1, 0]]))
    hits = sweep(roof, np.zeros(3), np.radians(2))
    assert len(hits.range) == 180 * 22  # the rows from 46° to 88°
    np.testing.assert_allclose(hits.ray[:, 2] * hits.range, 1, rtol=1e-6)


@pytest.mark.parametrize("species", get_args(Species))
def test_exact_points_lie_on_the_wood(species):
    tree = grow_species(1, species, 5)
    scan = survey_tree(tree, 1, spacing=0.02, rough=EXACT)
    assert np.ptp(tree.xyz[:, 2]) == pytest.approx(5, rel=0.15)
    assert nearest_edges(tree, scan.xyz)[2].max() < 1e-5
    assert scan["true_wood"].all()


@pytest.mark.parametrize("leaves", get_args(Leaves))
def test_foliage_takes_the_wanted_share_and_hides_wood(leaves):
    tree = grow_species(2, "colonized", 4)
    bare, in_leaf = (survey_tree(tree, 2, spacing=0.02, foliage=share, leaves=leaves) for share in (0, 0.6))
    assert 1 - in_leaf["true_wood"].mean() == pytest.approx(0.6, abs=0.06)
    assert in_leaf["true_wood"].sum() < 0.95 * len(bare)


def test_a_rough_stem_is_out_of_round_but_keeps_its_cross_section():
    x, y, z = survey_tree(
        POLE, 3, stations=6, spacing=0.01, rough=replace(EXACT, oval=0.1, buttress=0.2)
    ).xyz.T
    foot, above = np.hypot(x, y)[z < 0.1], np.hypot(x, y)[z > 2]
    assert foot.std() > 1.5 * above.std() > 1.5 * 0.009
    assert np.sqrt([np.mean(foot**2), np.mean(above**2)]) == pytest.approx(0.15, rel=0.015)


@pytest.mark.parametrize("flaw", ["noise", "beam", "bark", "mixed", "registration", "wind"])
def test_each_flaw_moves_points_off_the_wood(flaw):
    tree = grow_species(1, "curved", 5)
    scan = survey_tree(
        tree, 1, spacing=0.03, rough=replace(EXACT, **{flaw: 0.2 if flaw == "mixed" else 0.003})
    )
    assert 0.001 < nearest_edges(tree, scan.xyz)[2].max() < 0.4


def test_a_stand_labels_its_trees_its_ground_and_its_litter():
    stand = grow_stand(1, 4, height=5)
    scan, again = (stand.survey(1, spacing=0.08, rough=EXACT) for _ in range(2))
    np.testing.assert_array_equal(scan.xyz, again.xyz)
    own = [scan.xyz[scan["true_tree"] == number] for number in (1, 2, 3, 4)]
    assert max(nearest_edges(tree, xyz)[2].max() for tree, xyz in zip(stand.trees, own, strict=True)) < 1e-5
    assert KDTree(own[0]).query(np.concatenate(own[1:]))[0].min() < 0.1  # crowns touch
    ground = scan.xyz[scan["true_ground"] == 1]
    np.testing.assert_allclose(ground, stand.terrain.under(ground[:, :2]), atol=0.02)
    assert ((scan["true_tree"] == 0) & (scan["true_wood"] == 1)).sum() > 100
