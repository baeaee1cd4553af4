from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qsm_imbalance.analysis._comparisons import correlations, disagreements
from tests.core.trees import seeded
from tests.support import real_data

PAPERS_ORDER = ("A_w", "A_l", "alpha_w", "alpha_l", "M_w", "M_l", "mu_w", "mu_l")


def test_the_beans_disagreements_count_each_pair_once():
    table = disagreements(pd.read_csv(real_data("expected_beans.csv")), PAPERS_ORDER)
    assert table["count"].tolist() == [
        *(427, 33, 442, 56, 384, 65, 392),
        *(448, 69, 473, 125, 480, 153),
        *(447, 31, 393, 32, 397),
        *(474, 88, 477, 88),
        *(414, 9, 418),
        *(419, 28),
        423,
    ]
    assert table["ratio"].tolist() == (table["count"] / 1953).tolist()


def test_the_papers_counts_take_the_inner_beans_twice():
    beans = pd.read_csv(real_data("expected_beans.csv"))
    counts = [disagreements(part, PAPERS_ORDER)["count"] for part in (beans, beans.iloc[1:-1])]
    assert sum(counts).tolist()[:7] == [834, 65, 864, 111, 747, 129, 762]


@seeded
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=2, max_size=30))
def test_a_tie_is_no_disagreement(values):
    expected = sum((a[0] - b[0]) * (a[1] - b[1]) < 0 for a, b in combinations(values, 2))
    assert disagreements([{"x": x, "y": y} for x, y in values], ["x", "y"])["count"].tolist() == [expected]


def test_correlations_leave_out_failures_and_constant_columns_have_none():
    table = pd.DataFrame(np.random.default_rng(1).random((9, 2)), columns=["x", "y"]).assign(z=0.1)
    found = correlations([*table.to_dict("records"), {"error": "empty"}], ["x", "y", "z"])
    assert found[["first", "second", "n_trees"]].iloc[0].tolist() == ["x", "y", 9]
    for method in ("pearson", "spearman"):
        assert found[method][0] == pytest.approx(table[["x", "y"]].corr(method).iloc[0, 1])
        assert found[method][1:].isna().all()
