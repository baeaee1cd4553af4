"""Other people's real files against values from a separate implementation and from the method's authors."""

import csv
import subprocess
from collections import defaultdict
from xml.etree import ElementTree

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._types import INDICES, ROOT_VALUES
from tests.support import need_program, real_data

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")

FOLDERS = ["treeqsm_mat_flat", "treeqsm_mat_struct", "treeqsm_txt", "pytlidar", "simpleforest_csv", "archi"]
FOLDERS += ["rayextract", "swc"]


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


def test_beans_give_treedbalances_values():
    trees = qi.read_all(real_data("beans/example3Dtrees.rda"))
    for tree, expected in zip(trees, table("expected_beans.csv"), strict=True):
        row = qi.score(tree)
        assert row["tree_id"] == expected["tree_id"]
        for name in (*INDICES, *ROOT_VALUES):
            assert row[name] == pytest.approx(float(expected[name]), abs=1e-8), (row["tree_id"], name)


def test_an_archi_object_has_the_totals_that_r_finds():
    path = real_data("models/archi/aRchi__Tree_2.aRchi")
    code = (
        "q <- attr(readRDS(commandArgs(TRUE)), 'QSM'); cat(sprintf('%.12g', c(sum(q$volume), sum(q$length))))"
    )
    totals = subprocess.check_output([need_program("Rscript"), "-e", code, path], text=True).split()
    row = qi.score(qi.read(path))
    assert [row["volume"], row["length"]] == pytest.approx(list(map(float, totals)), rel=1e-9)


def test_a_root_system_has_the_totals_of_its_polylines():
    path = real_data("models/rsml/archiDART__monocot-archisimple.rsml")
    meters, length, volume = 0.0254 / 300, 0, 0
    for root in ElementTree.parse(path).iter("root"):
        xyz = np.array([[float(p.get(axis)) for axis in "xyz"] for p in root.find("geometry/polyline")])
        radius = np.array([float(s.text) for s in root.find("functions/function[@name='diameter']")]) / 2
        steps, one, other = np.linalg.norm(np.diff(xyz, axis=0), axis=1), radius[:-1], radius[1:]
        length += steps.sum() * meters
        volume += (np.pi * steps * (one**2 + one * other + other**2) / 3).sum() * meters**3
    row = qi.score(qi.read(path))
    assert [row["length"] / length, row["volume"] / volume] == pytest.approx([1, 1], rel=1e-12)
    assert row["growth_axis"] == "0 0 -1"
    assert row["root_A"] < 0.5
