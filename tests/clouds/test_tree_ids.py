"""Ids in any type, and under the names that programs give them."""

import numpy as np
import pytest

import qsm_imbalance as qi
from tests.clouds.files import entries, las, points_of, scan

TREE = scan()[::10]
PLOT = np.vstack([TREE, TREE + np.array([5, 0, 0]), TREE[:60] + np.array([0, 9, 0])])
COUNTS = [len(TREE), len(TREE), 60]
LARGEST = np.finfo(float).max


def packed(*numbers):
    return np.array(numbers, "u8").view("f8")


@pytest.mark.parametrize(
    "ids",
    [
        np.array([151234.567891, 151240.123456, np.nan]),
        np.array([1.1, 1.2, -1], "f4"),
        np.array([1, 2, 1e30]),
        np.array([*packed(0x02DE << 48 | 5, 0x02DE << 48 | 6), np.finfo(float).tiny]),
        np.array([*packed(0xFFE0 << 48 | 5, 0x7000 << 48), LARGEST]),
        np.array([2**63 + 1, 2**63 + 2, 2**64 - 1], "u8"),
        np.array([2**62 + 1, 2**62 + 2, -1], "i8"),
        np.array([1, 2, -1], "i1"),
    ],
)
def test_two_ids_and_one_for_no_tree(tmp_path, ids):
    path = las(tmp_path / "a.las", PLOT, own=np.repeat(ids, COUNTS))
    trees = entries(path, tree_field="own")
    assert [len(points_of(tree)) for tree in trees] == COUNTS[:2]
    for tree in trees:
        assert len(tree.tree_id) < 30
        assert np.array_equal(qi.read_scan(path, where={"own": tree.model.label}).rows, points_of(tree).rows)


def test_long_ids_in_text_stay_apart(tmp_path):
    ids = np.repeat([2**62 + 1, 2**62 + 2, -1], COUNTS)
    lines = [f"{x},{y},{z},{own}\n" for (x, y, z), own in zip(PLOT, ids, strict=True)]
    (tmp_path / "a.csv").write_text("x,y,z,treeID\n" + "".join(lines))
    assert [tree.model.label for tree in entries(tmp_path / "a.csv", tree_field="treeID")] == [
        str(2**62 + 1),
        str(2**62 + 2),
    ]


def test_ids_too_large_for_their_type_are_pointed_out(tmp_path):
    path = las(tmp_path / "a.las", PLOT, own=np.repeat([2**24 + 4, 2**24 + 5, 1], COUNTS).astype("f4"))
    assert "run together" in points_of(entries(path, tree_field="own")[0]).info.warnings[0]


@pytest.mark.parametrize("decimals", [1, 6])
def test_measurements_are_no_ids(tmp_path, decimals):
    path = las(tmp_path / "a.las", scan(), own=scan()[:, 2].round(decimals))
    with pytest.raises(qi.InputError, match="holds measurements"):
        entries(path, tree_field="own")


@pytest.mark.parametrize("name", ["final_segs", "Tree ID", "PredInstance", "itc", "id_tree"])
def test_a_plot_is_known_by_the_name_of_its_ids(tmp_path, name):
    path = las(tmp_path / "a.las", PLOT, **{name: np.repeat([1.5, 2.5, 3.5], COUNTS)})
    assert [len(points_of(tree)) for tree in entries(path)] == COUNTS
