"""Values of the tables that can be worked out on paper."""

import numpy as np
import pytest

import qsm_imbalance as qi


def test_the_node_table_gives_the_centroid_of_what_each_node_carries():
    # A stem of weight 2 centered on (5, 0, 1), and a level branch of weight 1 centered on (6, 0, 2).
    table = qi.node_table(qi.Tree([[5, 0, 0], [5, 0, 2], [7, 0, 2]], [-1, 0, 1], [0, 2, 1]))
    centroids = table[["centroid_x", "centroid_y", "centroid_z"]].to_numpy()
    np.testing.assert_allclose(centroids[:2], [[16 / 3, 0, 4 / 3], [6, 0, 2]])
    assert table["subtree_weight"].tolist() == [3, 1, 0]


def test_a_profiles_default_section_is_a_hundredth_of_the_trees_size():
    heights = qi.profile(qi.Tree([[0, 0, 0], [0, 0, 25]], [-1, 0], radius=0.1))["height"]
    assert sorted(heights) == pytest.approx(0.25 * np.arange(1, 101))
