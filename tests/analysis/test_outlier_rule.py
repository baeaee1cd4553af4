"""Which of a tree's models count as outliers."""

import pytest

import qsm_imbalance as qi


@pytest.mark.parametrize("measure", ["A_w", "A_l", "volume"])
@pytest.mark.parametrize(("deviation", "is_outlier"), [(3.4, False), (3.6, True)])
def test_an_outlier_deviates_by_more_than_three_and_a_half_in_any_measure(measure, deviation, is_outlier):
    # The median is 1 and the median absolute deviation 0.1.
    values = [0.9, 0.9, 1.0, 1.1, 1 + deviation * 1.4826 * 0.1]
    flags = qi.flag_replicates(
        [
            {"tree_id": f"oak_{at}", "tree": "oak", "A_w": 0.2, "A_l": 0.3, "volume": 2.0} | {measure: value}
            for at, value in enumerate(values)
        ]
    )
    assert flags["deviation"].iloc[-1] == pytest.approx(deviation)
    assert flags["outlier"].tolist() == [False] * 4 + [is_outlier]
