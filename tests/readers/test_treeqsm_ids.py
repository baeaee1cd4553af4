"""TreeQSM's rows have no ids, yet people sort and filter them."""

import io

import numpy as np
import pandas as pd
import pytest

import qsm_imbalance as qi
from tests.readers import sapling as s
from tests.readers.sapling import assert_scores, read, saved, text
from tests.support import real_data

# From 2.4.1, branches are not numbered in the order of their rows.
FRAME = pd.DataFrame(s.TREEQSM | {"branch": [1, 1, 1, 4, 4, 2, 3]})
FORMS = {
    "2.4": lambda frame: s.treeqsm_24(frame.to_dict("list")),
    "bare": lambda frame: frame.to_csv(header=False, index=False),
    "named": lambda frame: frame.to_csv(index=False),
    "index": lambda frame: frame.reset_index().to_csv(index=False),
    "new index": lambda frame: frame.reset_index(drop=True).to_csv(),
    "row names alone": lambda frame: frame.iloc[:, :10].to_csv(),
    "from 0": lambda frame: s.treeqsm_24(
        frame.assign(parent=frame.parent - 1, extension=(frame.extension - 1).clip(0)).to_dict("list")
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("rows", "nodes", "parent"),
    [
        ([6, 2, 4, 0, 5, 3, 1], range(8), s.PARENT),
        ([0, 1, 3, 4, 5, 6], [0, 1, 2, 4, 5, 6, 7], [-1, 0, 1, 1, 3, 2, 3]),
        ([3, 4, 6], [1, 4, 5, 7], [-1, 0, 1, 1]),
    ],
    ids=["sorted", "filtered", "one branch"],
)
def test_moved_rows_keep_their_parents(form, rows, nodes, parent, tmp_path):
    tree = read(saved(tmp_path, FORMS[form](FRAME.iloc[rows])))
    assert_scores(tree, qi.Tree(s.XYZ[nodes], parent, radius=s.RADIUS[nodes]))
    assert "moved rows renumbered" in tree.info.repairs


@pytest.mark.parametrize(
    "frame",
    [FRAME.drop(1).iloc[:, :10], FRAME.iloc[1:3, :10], pd.concat([FRAME, FRAME])],
    ids=["no positions", "a piece without positions", "two trees"],
)
def test_rows_that_cannot_be_numbered_are_refused(frame, tmp_path):
    with pytest.raises(qi.InputError, match="rows must not be deleted"):
        read(saved(tmp_path, frame.to_csv(index=False)))


def test_a_real_model_may_be_shuffled(tmp_path):
    """It has a branch of one cylinder that carries another."""
    path = real_data("models/treeqsm_txt/aRchi__Tree_1_TreeQSM.txt")
    lines = np.random.default_rng(1).permutation(path.read_text().splitlines())
    assert_scores(read(saved(tmp_path, "\n".join(lines))), read(path))


def test_columns_may_stand_before_treeqsms_own(tmp_path):
    lines = s.treeqsm_24().splitlines(keepends=True)
    content = "plot\ttree\t" + "A\t7\t".join(lines)
    assert_scores(read(saved(tmp_path, content)))


def test_columns_that_pandas_took_for_an_index_must_survive(tmp_path):
    frame = pd.read_csv(io.StringIO(s.treeqsm_24()), sep="\t")
    assert_scores(read(saved(tmp_path, frame.reset_index().to_csv(index=False))))
    with pytest.raises(qi.InputError, match="13 of TreeQSM's 17 columns"):
        read(saved(tmp_path, frame.to_csv(index=False)))


def test_row_names_that_r_has_read_back_are_passed_over(tmp_path):
    columns = {"": s.IDS, "X": s.IDS} | {f"V{at}": values for at, values in enumerate(s.MATRIX.T, 1)}
    assert_scores(read(saved(tmp_path, text(columns))))


def test_deleted_rows_are_warned_of(tmp_path):
    tree = read(saved(tmp_path, FORMS["bare"](FRAME.drop(2))))
    assert "or pruned: 1 of its branches" in tree.info.warnings[0]
