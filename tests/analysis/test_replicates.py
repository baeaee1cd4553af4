import statistics

import pandas as pd
import pytest

from qsm_imbalance._errors import InputError, UsageError
from qsm_imbalance.analysis._replicates import flag_replicates, summarize_groups, summarize_replicates

OAK = [0.20, 0.21, 0.22, 0.23, 0.60]


def models(tree, values, **columns):
    return [
        {"tree_id": f"{tree}_{number}", "tree": tree, "A_w": value, "volume": None, "error": "", **columns}
        for number, value in enumerate(values, 1)
    ]


def plot():
    failed = {"tree_id": "oak_6", "tree": "oak", "A_w": None, "error": "cut off"}
    return [
        *models("oak", OAK, species="Quercus"),
        failed,
        *models("ash", [0.1, 0.3], species="Fraxinus"),
        *models("holm", [0.4], species="Quercus"),
        *models("stray", [0.5], species=None),
    ]


def test_a_row_for_each_tree_with_its_spread():
    summary = summarize_replicates(plot()).set_index("tree")
    assert summary.index.tolist() == ["oak", "ash", "holm", "stray"]
    assert summary["n_models"].tolist() == [5, 2, 1, 1]
    assert summary["representative"].tolist() == ["oak_3", "ash_1", "holm_1", "stray_1"]
    assert summary["outliers"].tolist() == ["oak_5", "", "", ""]
    assert summary.loc["oak", "A_w_mean"] == pytest.approx(statistics.mean(OAK))
    assert summary.loc["oak", "A_w_sd"] == pytest.approx(statistics.stdev(OAK))
    assert summary.loc["ash", "species"] == "Fraxinus"
    assert pd.isna(summary.loc["holm", "A_w_sd"])
    assert "volume_mean" not in summary


def test_the_order_and_index_of_the_rows_do_not_matter():
    mixed = pd.DataFrame(plot()).sample(frac=1, random_state=1).set_axis([0] * len(plot()))
    found, expected = (summarize_replicates(rows).set_index("tree").sort_index() for rows in (mixed, plot()))
    pd.testing.assert_frame_equal(
        found.drop(columns="representative"), expected.drop(columns="representative")
    )
    assert found.loc["oak", "representative"] == "oak_3"


def test_a_row_for_each_model():
    flags = flag_replicates(plot()).set_index("tree_id")
    assert "oak_6" not in flags.index
    assert flags.index[flags["outlier"]].tolist() == ["oak_5"]
    assert flags.loc["oak_5", "deviation"] == pytest.approx(0.38 / (1.4826 * 0.01))


@pytest.mark.parametrize("values", [[0.2, 0.2, 0.2, 0.2, 0.201], [0.2, 0.21, 0.9], [0, 0, 0, 1e-16]])
def test_trifles_and_small_samples_give_no_outlier(values):
    assert not flag_replicates(models("oak", values))["outlier"].any()


def test_groups_count_each_tree_once_and_lose_none():
    summary = summarize_groups(plot(), "species")
    assert summary["species"].fillna("none").tolist() == ["Fraxinus", "Quercus", "none"]
    assert summary[["n_trees", "n_models"]].to_numpy().tolist() == [[1, 2], [2, 6], [1, 1]]
    assert summary["A_w_mean"].tolist() == pytest.approx([0.2, (statistics.mean(OAK) + 0.4) / 2, 0.5])
    assert summary["A_w_sd"][1] == pytest.approx(statistics.stdev([statistics.mean(OAK), 0.4]))


def test_groups_by_two_columns_without_replicates():
    rows = [{"plot": plot, "wet": wet, "A_l": plot + wet} for plot in (2, 1) for wet in (0, 1, 1)]
    summary = summarize_groups(rows, ["plot", "wet"])
    assert summary[["n_trees", "A_l_mean"]].to_numpy().tolist() == [[1, 1], [2, 2], [1, 2], [2, 3]]


def test_models_must_say_which_tree_they_are_of():
    with pytest.raises(UsageError, match="by='source'"):
        summarize_replicates([{"tree_id": "a", "A_w": 1}])
    with pytest.raises(InputError, match="No tree is given for None_1"):
        summarize_replicates(models("oak", OAK) + models(None, [0.1]))
