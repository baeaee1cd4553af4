import numpy as np
import pytest

from qsm_imbalance.core._indices import score
from qsm_imbalance.samples._grower import grow_tree


def test_a_seed_always_gives_the_same_tree():
    assert np.array_equal(grow_tree(1).xyz, grow_tree(1).xyz)
    assert score(grow_tree(1))["A_w"] != score(grow_tree(2))["A_w"]


def test_the_habits_show_in_the_scores():
    upright, leaning, crooked = (score(grow_tree(1, habit)) for habit in ("upright", "leaning", "crooked"))
    assert leaning["root_A"] > 3 * upright["root_A"]
    assert crooked["A_w"] > 2 * upright["A_w"]
    assert upright["height"] == pytest.approx(8, rel=0.15)
