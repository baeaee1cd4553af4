"""Our MAT files have TreeQSM's layout, and read back with the same scores."""

import numpy as np
import pytest
from scipy.io import loadmat

import qsm_imbalance as qi
from qsm_imbalance._types import INDICES, ROOT_VALUES
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.writers.models import save_model
from tests.core.test_metrics import TREE_DATA
from tests.core.trees import shuffled
from tests.readers.sapling import assert_scores, read
from tests.support import real_data
from tests.writers.test_models import TREES

SCORES = (*INDICES, *ROOT_VALUES, "volume", "height")
GROWN = shuffled(grow_tree(3, "crooked", orders=2)._replace(attributes={}), 1)


@pytest.mark.parametrize("name", ["any order", "map coordinates", "links", "one edge", "grown"])
def test_round_trip(name, tmp_path):
    tree = TREES.get(name, GROWN)
    assert save_model(tree, tmp_path / "tree.mat") == []
    again = read(tmp_path / "tree.mat")
    assert_scores(again, tree, (*SCORES, "length"), 1e-10)
    assert qi.metrics(again) == pytest.approx(qi.metrics(tree), abs=1e-8)
    assert not again.info.repairs


@pytest.mark.parametrize("seed", range(5))
def test_links_that_the_format_cannot_leave_out_become_cylinders(seed, tmp_path):
    link = np.random.default_rng(seed).random(len(GROWN)) < 0.3
    tree = qi.Tree(GROWN.xyz, GROWN.parent, radius=GROWN.radius, link=link)
    assert "radius 0" in save_model(tree, tmp_path / "tree.mat")[0]
    assert_scores(read(tmp_path / "tree.mat"), tree, SCORES, 1e-10)


@pytest.mark.parametrize("links", ["ends", "axis"])
def test_a_real_model_comes_out_as_treeqsm_wrote_it(links, tmp_path):
    source = real_data("models/treeqsm_mat_struct/ITSMe__qsm_tree_v240.mat")
    tree = read(source, links=links)
    save_model(tree, tmp_path / "tree.mat")
    assert_scores(read(tmp_path / "tree.mat", links=links), tree, (*SCORES, "length"), 1e-10)
    theirs, ours = (loadmat(path, simplify_cells=True)["QSM"] for path in (source, tmp_path / "tree.mat"))
    assert list(ours) == list(theirs)
    assert list(ours["cylinder"]) == list(theirs["cylinder"])
    assert list(ours["treedata"]) == [name for name in theirs["treedata"] if name in ours["treedata"]]
    for name in theirs["branch"].keys() - {"parent"}:
        np.testing.assert_allclose(*(np.sort(each["branch"][name]) for each in (ours, theirs)), 1e-4, 1e-3)
    for field, _ in TREE_DATA.values():
        assert ours["treedata"][field] == pytest.approx(theirs["treedata"][field], rel=1e-4)


def test_cylinders_stand_branch_after_branch_with_parents_first(tmp_path):
    save_model(GROWN, tmp_path / "tree.mat")
    model = loadmat(tmp_path / "tree.mat", simplify_cells=True)["QSM"]
    cylinder, number = model["cylinder"], np.arange(1, len(GROWN))
    goes_on = np.append(np.diff(cylinder["branch"]) == 0, False)
    assert (cylinder["parent"] < number).all()
    assert (cylinder["extension"] == np.where(goes_on, number + 1, 0)).all()
    assert (cylinder["branch"] == np.cumsum(cylinder["PositionInBranch"] == 1)).all()
    order, parent = model["branch"]["order"], model["branch"]["parent"].astype(int)
    assert (order[0], parent[0]) == (0, 0)
    assert (order[1:] == order[parent[1:] - 1] + 1).all()


@pytest.mark.parametrize(
    ("name", "loss"),
    [("links left out", "--links axis"), ("mass", "Density"), ("relative", "relative"), ("downward", "axis")],
)
def test_losses(name, loss, tmp_path):
    (sentence,) = save_model(TREES[name], tmp_path / "tree.mat")
    assert loss in sentence
