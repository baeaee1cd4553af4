import math

import pytest

from qsm_imbalance import QsmWarning, correlations
from qsm_imbalance.analysis._scores import pooling_warning

TREEQSM, ARCHI = {"format": "treeqsm_mat"}, {"format": "archi"}


def at(scale, row):
    return row | {"harmonize_scale": scale}


@pytest.mark.parametrize(
    "rows",
    [
        [],
        [TREEQSM, {"format": "treeqsm_text"}],
        [{"format": "las", "route": "scan"}, {"format": "ply", "route": "scan"}],
        [TREEQSM, ARCHI | {"error": "cut off"}],
        [at(0.1, TREEQSM), at(0.1, ARCHI)],
    ],
)
def test_comparable_trees_get_no_warning(rows):
    assert pooling_warning(rows) is None


@pytest.mark.parametrize(
    "rows",
    [
        [TREEQSM, ARCHI, ARCHI],
        [at(math.nan, TREEQSM), at(math.nan, ARCHI) | {"error": math.nan}],
        [at(0.1, TREEQSM), ARCHI],
        [at(0.1, TREEQSM), at(0.2, ARCHI)],
        [{"format": "ply", "route": "skeleton"}, {"format": "ply", "route": "scan"}],
    ],
)
def test_different_tools_get_one_warning(rows):
    assert "--harmonize" in pooling_warning(iter(rows))


def test_an_analysis_in_python_warns_too():
    rows = [TREEQSM | {"A_w": 0.1, "A_l": 0.2}, ARCHI | {"A_w": 0.3, "A_l": 0.5}]
    with pytest.warns(QsmWarning, match="different tools") as caught:
        correlations(rows, ["A_w", "A_l"])
    assert len(caught) == 1
