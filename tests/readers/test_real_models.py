"""Other people's real files against values from a separate implementation and from the method's authors."""

import csv
from collections import defaultdict

import pytest

import qsm_imbalance as qi
from qsm_imbalance._types import INDICES, ROOT_VALUES
from tests.support import real_data

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")

FOLDERS = ["treeqsm_mat_flat", "treeqsm_mat_struct", "treeqsm_txt", "pytlidar", "simpleforest_csv", "archi"]


def table(name):
    with real_data(name).open() as file:
        return list(csv.DictReader(file))


def test_wytham_tree_gives_the_published_row():
    (published,) = table("published_wytham_8096.csv")
    row = qi.score(qi.read(real_data("models/treeqsm_mat_flat/ITSMe__qsm_tree_v200.mat")))
    row |= {"height_m": row["height"], "tot_volume_m3": row["volume"]}
    row["tot_length_m"] = row["length"] + row["link_length"]
    for name in (*INDICES, *ROOT_VALUES, "height_m", "tot_volume_m3", "tot_length_m"):
        assert row[name] == pytest.approx(float(published[name]), abs=1e-7), name


@pytest.mark.parametrize("folder", FOLDERS)
def test_expected_rows_hold(folder):
    runs = defaultdict(list)
    for expected in table("expected_models.csv"):
        if expected["file"].startswith(f"models/{folder}/"):
            runs[expected["file"], expected["options"]].append(expected)
    assert runs
    for (file, flags), rows in runs.items():
        words = flags.replace("--", "").split()
        trees = list(qi.read_all(real_data(file), **dict(zip(words[::2], words[1::2], strict=True))))
        for expected in rows:
            row, where = qi.score(trees[int(expected["tree"]) - 1]), (file, flags, expected["tree"])
            for name in ("volume", "length"):
                assert row[name] == pytest.approx(float(expected[name]), rel=1e-6), (*where, name)
            for name in (*INDICES, *ROOT_VALUES):
                assert row[name] == pytest.approx(float(expected[name]), abs=1e-6), (*where, name)
