"""Pruning by diameter."""

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance.core._operations import prune
from qsm_imbalance.core._pipe_model import pipe_model

# A stem with a waist, a twig on it, and a twig behind a link. The root comes last.
XYZ = [(0, 0, 1), (0, 0, 2), (0, 0, 3), (1, 0, 1), (0, 1, 2), (0, 2, 2), (0, 0, 0)]
PARENT = [6, 0, 1, 0, 1, 4, -1]
RADIUS = [0.1, 0.01, 0.05, 0.02, 0, 0.01, 0]


@pytest.fixture
def tree():
    link = np.arange(7) == 4
    return qi.Tree(XYZ, PARENT, radius=RADIUS, link=link, density=500, attributes={"source_id": range(7)})


@pytest.mark.parametrize(
    ("diameter", "kept"),
    [(0.02, [0, 1, 2, 3, 4, 5, 6]), (0.04, [0, 1, 2, 3, 6]), (0.041, [0, 1, 2, 6]), (0.15, [0, 6])],
)
def test_thin_wood_goes_unless_it_carries_thick_wood(tree, diameter, kept):
    pruned = prune(tree, diameter)
    assert pruned.attributes["source_id"].tolist() == kept
    assert pruned.length.tolist() == tree.length[kept].tolist()
    assert pruned.weight.tolist() == pytest.approx(tree.weight[kept].tolist())
    assert qi.score(pruned)["min_diameter"] == diameter


def test_a_stem_without_its_twigs_is_balanced(tree):
    assert qi.score(tree)["A_l"] > 0.01
    assert qi.score(prune(tree, 0.05))["A_l"] == pytest.approx(0)


def test_a_diameter_in_centimeters_is_refused(tree):
    with pytest.raises(qi.InputError, match=r"thickest is 0\.2.*meters"):
        prune(tree, 5)


@pytest.mark.parametrize("diameter", [0, -1, float("nan")])
def test_the_diameter_must_be_positive(tree, diameter):
    with pytest.raises(qi.UsageError, match="diameter"):
        prune(tree, diameter)


def test_relative_radii_are_refused(tree):
    with pytest.raises(qi.InputError, match="only relative"):
        prune(pipe_model(tree), 0.01)
