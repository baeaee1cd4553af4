from itertools import product

import numpy as np
import pytest

from qsm_imbalance._graphs import cheapest_arborescence
from qsm_imbalance._topology import Topology


@pytest.mark.parametrize("seed", range(20))
def test_it_agrees_with_trying_every_tree(seed):
    cost = np.random.default_rng(seed).integers(1, 6, (5, 5)).astype(float)
    cost[0] += 4  # dear arcs from the root, so that the cheapest arcs form cycles
    parent, child = np.indices((5, 5)).reshape(2, -1)
    chosen = cheapest_arborescence(parent, child, cost.ravel(), 0)
    chosen = chosen[np.argsort(child[chosen])]

    trees = [choice for choice in product(range(5), repeat=4) if reaches_the_root(choice)]
    assert child[chosen].tolist() == [1, 2, 3, 4]
    assert not Topology(np.append(-1, parent[chosen])).cycle()
    assert cost.ravel()[chosen].sum() == min(cost[choice, range(1, 5)].sum() for choice in trees)


def reaches_the_root(choice):
    above = np.array([0, *choice])
    return not above[above][above[above]].any()
