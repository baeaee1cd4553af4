import numpy as np
import pytest

from qsm_imbalance.core._nearest import nearest_edges
from qsm_imbalance.core._pipe_model import pipe_model
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.tree import Tree


def test_it_agrees_with_trying_every_cylinder():
    tree, random = grow_tree(1, orders=2), np.random.default_rng(0)
    points = random.normal(random.choice(tree.xyz, 600), np.geomspace(0.001, 5, 600)[:, None])
    offset = points[:, None] - tree.xyz[1:]
    axis = (tree.xyz[tree.parent[1:]] - tree.xyz[1:]) / tree.length[1:, None]
    along = (offset * axis).sum(axis=2)
    foot = np.clip(along, 0, tree.length[1:])
    every = np.hypot(np.linalg.norm(np.cross(offset, axis), axis=2) - tree.radius[1:], along - foot)

    node, back, distance = nearest_edges(tree, points)
    assert distance == pytest.approx(every.min(axis=1), abs=1e-12)
    assert distance == pytest.approx(every[np.arange(600), node - 1], abs=1e-12)
    assert back == pytest.approx(foot[np.arange(600), node - 1] / tree.length[node], abs=1e-12)


def test_links_are_never_chosen_and_missing_points_have_no_distance():
    tree = Tree([[0, 0, 0], [0, 0, 1], [0, 0, 2]], [-1, 0, 1], radius=0.1, link=[0, 1, 0])
    node, back, distance = nearest_edges(tree, [[0.1, 0, 0.25], [0.5, 0, 1.75], [np.nan, 0, 0]])
    assert node.tolist() == [2, 2, 2]
    assert back[:2] == pytest.approx([1, 0.25])
    assert distance == pytest.approx([0.75, 0.4, np.nan], nan_ok=True)


def test_nominal_radii_do_not_count():
    tree = pipe_model(Tree([[0, 0, 0], [0, 0, 1]], [-1, 0], radius=1))
    assert nearest_edges(tree, [[0.5, 0, 0.5]])[2] == pytest.approx([0.5])
