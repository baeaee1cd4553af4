"""The base is found from the wood, and what is not the tree is left out."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from qsm_imbalance import Scan, read, score
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._survey import survey_tree
from qsm_imbalance.skeleton._centerline import link_points
from qsm_imbalance.skeleton._options import FitOptions
from qsm_imbalance.skeleton._skeletonize import Fitter

STEM = np.array([[0, 0, 0], [0.05, 0, 1.5], [0.25, 0.1, 2.5], [0.3, 0.1, 3.2], [0.5, 0, 4]])
LIMBS = [
    (STEM[1], [-0.8, 0.3, 2.2], 0.025),
    (STEM[2], [1.1, -0.4, 3.1], 0.025),
    (STEM[2], [0.1, 0.9, 3.2], 0.02),
    (STEM[3], [-0.3, -0.3, 3.7], 0.015),
]
WOOD = [(STEM[i], STEM[i + 1], 0.08 - 0.016 * i) for i in range(4)] + LIMBS


def bark(parts):
    random, points = np.random.default_rng(0), []
    for start, end, radius in parts:
        axis = np.subtract(end, start)
        count = int(25_000 * radius * np.linalg.norm(axis))
        outward = np.cross(axis, random.normal(size=(count, 3)))
        outward *= radius / np.linalg.norm(outward, axis=1, keepdims=True)
        points.append(random.normal(start + random.random((count, 1)) * axis + outward, 0.002))
    return np.vstack(points)


def fit(*clouds, root=None, **options):
    return Fitter(Scan(np.vstack(clouds)), FitOptions(**options), root).fit().judged()


TREE = bark(WOOD)
SHRUB = np.random.default_rng(1).normal(0, 0.2, (1500, 3))


@cache
def clean():
    return score(fit(TREE))


def assert_same_wood(model):
    for name in ("A_w", "A_l", "volume"):
        assert score(model)[name] == pytest.approx(clean()[name], rel=0.05), name


def test_a_clean_scan_loses_and_gains_nothing():
    assert (clean()["scan_left_out"], clean()["repairs"]) == (0, "")
    assert clean()["scan_invented"] < 0.005


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (TREE[TREE[:, 2] > 2.3] + [2.2, 0, 0], "neighbor's crown"),
        (SHRUB + np.array([2.5, 0, -0.6]), "shrub"),
        (TREE[::2] * 0.8 + [3, 0, 1], "two trees"),
        (TREE[::2] * 0.8 + [80, 0, 0], "two trees"),
    ],
    ids=["crown", "shrub downhill", "tree uphill", "tree far away"],
)
def test_other_plants_are_left_out_and_reported(other, words):
    model = fit(TREE, other)
    assert_same_wood(model)
    assert score(model)["scan_left_out"] == pytest.approx(len(other) / (len(other) + len(TREE)), abs=0.01)
    assert words in model.info.warnings_text


def test_a_neighbors_limb_that_reaches_toward_the_stem_is_left_out():
    fork = np.array([1.9, 0, 3.0])
    limb = bark(
        [([2.6, 0, 2.9], fork, 0.03), (fork, [1.45, 0.25, 3.1], 0.015), (fork, [1.45, -0.1, 2.7], 0.015)]
    )
    model = fit(TREE, limb)
    assert_same_wood(model)
    assert model.xyz[:, 0].max() < 1.2


def test_a_limb_whose_butt_is_hidden_is_kept():
    start, end = np.array(LIMBS[1][:2])
    hidden = (np.linalg.norm(TREE - (0.7 * start + 0.3 * end), axis=1) < 0.2) & (TREE[:, 0] > 0.35)
    model = fit(TREE[~hidden])
    assert np.linalg.norm(model.xyz - end, axis=1).min() < 0.03
    assert score(model)["scan_left_out"] < 0.005


def test_nothing_is_left_out_on_request():
    model = fit(TREE, TREE[TREE[:, 2] > 2.3] + [2.2, 0, 0], remove_outliers=False)
    assert score(model)["scan_left_out"] == 0
    assert score(model)["volume"] > 1.1 * clean()["volume"]


def test_phantom_points_at_the_origin_of_a_map():
    assert_same_wood(fit(TREE + np.array([4e5, 5e6, 90]), np.zeros((200, 3))))


def test_a_hidden_stretch_is_bridged_and_reported():
    model = fit(TREE[np.abs(TREE[:, 2] - 0.9) > 0.3])
    assert_same_wood(model)
    # Within two radii of a fork or an end, wood is expected to have no points of its own.
    hidden = np.pi * 0.08**2 * 0.6 / clean()["volume"]
    assert hidden / 2 < score(model)["scan_invented"] <= hidden
    assert "bridges gaps" in model.info.warnings_text


def test_stems_of_one_stool_stay_one_tree():
    model = fit(TREE, bark([([-0.3, 0, 0], [-1.2, -0.8, 2.5], 0.05)]))
    assert score(model)["scan_left_out"] == 0
    assert model.xyz[:, 0].min() < -1.1


def test_a_limb_that_hangs_below_the_base_is_not_the_stem():
    model = fit(
        TREE, bark([([1.1, -0.4, 3.1], [1.8, -0.4, 2.2], 0.02), ([1.8, -0.4, 2.2], [2, 0, -0.6], 0.015)])
    )
    assert np.linalg.norm(model.xyz[model.root]) < 0.03
    assert model.xyz[:, 2].min() < -0.5


def test_a_steep_lean_keeps_its_base():
    model = fit(Rotation.from_euler("y", 75, degrees=True).apply(TREE))
    assert_same_wood(model)
    assert np.linalg.norm(model.xyz[model.root]) < 0.03


@pytest.mark.parametrize(("turn", "given", "up"), [(-90, None, "y"), (180, None, "-z"), (0, "y", "z")])
def test_a_scan_that_is_not_upright_names_its_up(tmp_path, turn, given, up):
    np.savetxt(tmp_path / "tree.xyz", Rotation.from_euler("x", turn, degrees=True).apply(TREE))
    with pytest.warns(UserWarning, match=f'leans by.*up="?{up}'):
        assert_same_wood(read(tmp_path / "tree.xyz", up=given, foliage="keep"))


@pytest.mark.parametrize("apart", [3, 80])
def test_the_root_chooses_the_tree(apart):
    base = np.array([apart, 0.0, 0.0])
    model = fit(TREE, 0.8 * TREE[::2] + base, root=base)
    assert np.linalg.norm(model.xyz[model.root] - base) < 0.03


def test_the_stem_runs_straight_through_its_buttresses():
    stem = bark([([0, 0, 0], [0, 0, 8], 0.15)])
    lobes = np.maximum(np.cos(3 * np.arctan2(stem[:, 1], stem[:, 0])), 0) ** 2 * (1.5 + 4 * stem[:, 0])
    stem[:, :2] *= 1 + (lobes * np.exp(-stem[:, 2] / 0.35))[:, None]
    model = fit(stem)
    assert np.hypot(*model.xyz[:, :2].T).max() < 0.03
    assert abs(model.xyz[model.root, 2]) < 0.05


def test_the_base_lies_in_the_middle_of_a_lobed_foot():
    tree = grow_tree(4, "crooked", height=4, orders=2)
    model = fit(survey_tree(tree, 1, spacing=0.012).xyz)
    assert score(model)["root_A"] == pytest.approx(score(tree)["root_A"], abs=0.006)


def test_stray_center_line_points_are_removed():
    lines = np.vstack([np.linspace(start, end, 40)[1:] for start, end, _ in WOOD]) + 5
    model = link_points(Scan(np.vstack([lines, [[0, 0, 0], [6.5, 7, 7]]])))
    assert model.info.repairs["stray points removed"] == 2
    assert score(model)["A_w"] == pytest.approx(score(link_points(Scan(lines)))["A_w"])
