import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import fcluster

from qsm_imbalance._errors import InputError, UsageError
from qsm_imbalance.analysis._comparisons import cluster, linkage
from tests.support import real_data


def scores(count=20):
    random = np.random.default_rng(0)
    names = [f"t{number}" for number in range(count)]
    return pd.DataFrame({"tree_id": names, "A_l": random.random(count), "root_mu": random.random(count)})


def test_the_papers_four_clusters_of_beans():
    table = cluster(pd.read_csv(real_data("expected_beans.csv")))
    members = [[int(name[4:]) for name in group["tree_id"]] for _, group in table.groupby("cluster")]
    assert len(members[0]) == 51
    assert members[1:] == [[1, 18, 25, 26, 31, 37, 38, 55], [4, 11, 12], [59]]


@pytest.mark.parametrize("method", ["average", "complete", "single", "ward"])
def test_clusters_are_a_cut_of_the_dendrogram_in_any_units(method):
    table = scores()
    expected = fcluster(linkage(table, method=method), 5, "maxclust")
    found = cluster(table.assign(A_l=table["A_l"] * 1000), groups=5, method=method)["cluster"]
    assert len(set(zip(found, expected, strict=True))) == found.nunique() == 5


def test_equal_trees_still_give_the_groups_asked_for():
    table = scores(5).assign(A_l=0.1, root_mu=[0, 0, 0, 0, 1])
    assert cluster(table, groups=3)["cluster"].nunique() == 3


@pytest.mark.parametrize("no_error", ["", None, np.nan])
def test_failed_trees_are_left_out(no_error):
    rows = scores().assign(error=no_error).to_dict("records")
    table = cluster([{"tree_id": "bad", "A_l": None, "error": "cut off"}, *rows])
    assert table.index.tolist() == list(range(1, 21))
    assert table["cluster"].tolist() == cluster(scores())["cluster"].tolist()


@pytest.mark.parametrize(
    ("table", "options", "error", "message"),
    [
        (scores(), {"columns": ["A_l", "rootmu"]}, UsageError, "Did you mean 'root_mu'"),
        (scores(), {"columns": []}, UsageError, "at least one column"),
        (scores(), {"columns": "tree_id"}, InputError, "holds no number"),
        (scores(), {"method": "avg"}, UsageError, "average"),
        (scores(), {"groups": 0}, UsageError, "1 to 20 groups"),
        (scores(3), {}, UsageError, "1 to 3 groups"),
        (scores(1), {}, InputError, "at least 2"),
        ([], {}, InputError, "at least 2"),
        (scores(4).assign(A_l=[1, 2, None, 3]), {}, InputError, "'A_l' holds no number for t2"),
    ],
)
def test_what_cannot_be_clustered_is_refused(table, options, error, message):
    with pytest.raises(error, match=message):
        cluster(table, **options)
