import numpy as np
import pytest

from qsm_imbalance._errors import UsageError
from qsm_imbalance.core._nearest import nearest_edges
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree
from qsm_imbalance.tree import Tree

POLE = Tree([[0, 0, 0], [0, 0, 4]], [-1, 0], radius=0.1)


def test_without_noise_every_point_is_on_the_bark():
    tree = grow_tree(1, "crooked", orders=2)
    assert nearest_edges(tree, scan_tree(tree, 1, spacing=0.03, noise=0))[2].max() < 1e-9


@pytest.mark.parametrize(("stations", "low", "high"), [(1, 0.4, 0.53), (3, 1, 1)])
def test_a_station_sees_only_the_near_side(stations, low, high):
    x, y, _ = scan_tree(POLE, 1, stations=stations, noise=0).T
    assert low <= (np.histogram(np.arctan2(y, x), 36, (-np.pi, np.pi))[0] > 0).mean() <= high


def test_wood_casts_a_shadow():
    x, y, _ = scan_tree(POLE, 1, stations=1).mean(axis=0)
    toward = np.array([x, y, 0]) / np.hypot(x, y)

    def hits_on_a_twig(side):
        tree = Tree(
            [[0, 0, 0], [0, 0, 4], [*side[:2], 1], [*side[:2], 2]], [-1, 0, 0, 2], radius=[0, 0.1, 0, 0.02]
        )
        return (nearest_edges(tree, scan_tree(tree, 1, stations=1))[0] == 3).sum()

    assert hits_on_a_twig(0.5 * toward) > 500
    assert hits_on_a_twig(-0.5 * toward) == 0


def test_noise_spacing_and_seed():
    exact, noisy = scan_tree(POLE, 1, noise=0), scan_tree(POLE, 1, noise=0.003)
    assert np.sqrt(((noisy - exact) ** 2).sum(axis=1).mean()) == pytest.approx(0.003, rel=0.02)
    assert len(scan_tree(POLE, 1, spacing=0.01)) == pytest.approx(len(exact) / 4, rel=0.1)
    assert np.array_equal(noisy, scan_tree(POLE, 1, noise=0.003))
    assert not np.array_equal(noisy, scan_tree(POLE, 2, noise=0.003))


@pytest.mark.parametrize("option", [{"stations": 0}, {"spacing": -1}, {"noise": -1}])
def test_wrong_options_are_refused(option):
    with pytest.raises(UsageError):
        scan_tree(POLE, 1, **option)
