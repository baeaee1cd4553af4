"""The mathematics on other people's models, against values computed elsewhere."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import qsm_imbalance as qi
from qsm_imbalance._types import INDICES, ROOT_VALUES
from tests.core.test_balance import assert_balances
from tests.core.trees import UTM, indices, moved, rotated, twelve_values
from tests.support import real_data

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")

FOLDERS = (
    *("archi", "ply_skeleton", "pytlidar", "rayextract", "rsml", "simpleforest_csv", "swc"),
    *("treeqsm_mat_flat", "treeqsm_mat_struct", "treeqsm_txt"),
)
ONE_TREE = (
    *("treeqsm_mat_struct/rTwig__QSM.mat", "simpleforest_csv/rTwig__QSM.csv", "archi/rTwig__QSM2.csv"),
    "pytlidar/cylinder_Tree_1_t1_m1.txt",
)


@pytest.fixture(scope="module")
def beans():
    trees = qi.read_all(real_data("beans/example3Dtrees.rda"))
    return {tree.info.tree_id[-6:]: tree for tree in trees}


def test_all_beans_match_treedbalance(beans):
    expected = pd.read_csv(real_data("expected_beans.csv"), index_col="tree_id")
    assert len(expected) == 63
    found = [twelve_values(beans[name]) for name in expected.index]
    assert_allclose(found, expected[[*INDICES, *ROOT_VALUES]], rtol=0, atol=1e-8)
    assert qi.score(beans["bean59"], combined=1 / 3)["combined_A_l"] == pytest.approx(0.60590064155, abs=1e-9)


def test_the_profile_of_the_looping_bean(beans):
    columns = ["path_from_root", "z", "path_to_tip", "mu"]
    expected = pd.read_csv(real_data("expected_profile_bean59.csv"))
    tables = (qi.profile(beans["bean59"], "mu", max_length=0.5), expected)
    assert_allclose(*(table[columns].sort_values(columns) for table in tables), rtol=0, atol=1e-8)


def test_every_bean_balances(beans):
    for tree in beans.values():
        assert_balances(tree)


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_model_balances_and_its_branch_shares_add_up(folder):
    files = [file for file in real_data(f"models/{folder}").iterdir() if "treedata" not in file.name]
    assert files
    for tree in (tree for file in files for tree in qi.read_all(file)):
        assert_balances(tree)
        assert qi.branch_table(tree)["share"].sum() == pytest.approx(qi.score(tree)["A_w"], abs=1e-12)


@pytest.mark.parametrize("links", ["ends", "axis"])
@pytest.mark.parametrize("file", ONE_TREE)
def test_a_real_model_may_be_moved(file, links):
    tree = qi.read(real_data(f"models/{file}"), links=links)
    assert_allclose(twelve_values(moved(tree, tree.xyz + UTM)), twelve_values(tree), rtol=0, atol=1e-7)
    expected = indices(qi.harmonize(tree, 0.1))
    assert_allclose(indices(qi.harmonize(moved(tree, tree.xyz + UTM), 0.1)), expected, rtol=0, atol=1e-8)
    assert_allclose(indices(qi.harmonize(rotated(tree, 0), 0.1)), expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("links", ["ends", "axis"])
def test_harmonized_models_of_one_tree_agree(links):
    trees = [qi.read(real_data(f"models/{file}"), links=links) for file in ONE_TREE]
    values = np.array([indices(qi.harmonize(tree, 0.1)) for tree in trees])
    assert (np.ptp(values, axis=0) / values.mean(axis=0)).max() < 0.05


def test_ten_models_of_one_tree_give_one_row():
    rows = [
        qi.score(tree) for tree in qi.read_all(real_data("models/treeqsm_mat_struct/ITSMe__tree_2_qsm.mat"))
    ]
    (summary,) = qi.summarize_replicates(rows, by="source").to_dict("records")
    assert summary["n_models"] == 10
    assert summary["A_w_sd"] == pytest.approx(np.std([row["A_w"] for row in rows], ddof=1))
