import csv

import pytest

import qsm_imbalance as qi
from qsm_imbalance._info import Info
from qsm_imbalance._remarks import Grave, Minor, Note, routine
from qsm_imbalance.pipeline._cache import keep_tree, kept_tree

POLE = "id,parent,x,y,z,radius\n1,0,0,0,0,0.1\n2,1,0,0,1,0.1\n3,2,0.2,0,2,0.1\n"


def test_messages_are_placed_by_their_type_also_after_the_cache(tmp_path):
    (path := tmp_path / "pole.csv").write_text(POLE)
    info = Info().warned(Minor("slight"), Note("usual"), "plain", Grave("dire"))
    keep_tree(qi.read(path)._with_info(info), tmp_path / "kept.npz")
    later = kept_tree(tmp_path / "kept.npz").info.warned("later", "dire", Grave("dire too"))
    assert later.warnings == ("dire", "dire too", "plain", "later", "slight")
    assert later.notes == ("usual",)


def test_what_is_routine_in_many_trees_is_one_line_that_keeps_the_advice():
    advice = "It was split. If it is one tree, add --plot no."
    rows = [
        {"tree_id": f"t{at}", "repairs": "gaps bridged: 2", "notes": f"A. | B. | C {at} m. | {advice}"}
        for at in range(20)
    ]
    assert routine(rows, "Ask.") == (
        f"{advice} A. B. Repaired in t0 and 19 more: gaps bridged: 40. Further notes: 1. Ask."
    )
    assert routine([{"tree_id": "t", "repairs": "", "notes": ""}], "Ask.") == ""


def test_notes_are_the_last_column_also_of_failed_rows(tmp_path):
    (tmp_path / "a.csv").write_text("no tree")
    (tmp_path / "b.csv").write_text(POLE)
    (pipeline := tmp_path / "run.yaml").write_text(
        "version: 1\ninputs: [a.csv, b.csv]\noutput: out\n"
        "steps: [read, {score: {metrics: true}}, write_table]\n"
    )
    qi.run(pipeline, workers=1)
    failed, scored = csv.DictReader(
        (tmp_path / "out/scores.csv").read_text(encoding="utf-8-sig").splitlines()
    )
    assert failed["error"]
    assert list(scored)[-2:] == ["crown_base_height", "notes"]


def test_the_worst_warning_of_all_trees_comes_first_also_when_resumed(tmp_path):
    (tmp_path / "a.csv").write_text("id,parent,x,y,z,thickness\n1,0,0,0,0,1\n2,1,0,0,1,1\n")
    (tmp_path / "b.csv").write_text("# qsm-imbalance node CSV version=1 nodes=9\n" + POLE)
    (pipeline := tmp_path / "run.yaml").write_text(
        "version: 1\ninputs: [a.csv, b.csv]\noutput: out\nsteps: [read, score]\n"
    )
    for reused in (0, 2):
        record = qi.run(pipeline, workers=1)
        assert record["trees"]["reused"] == reused
        assert [each["trees"] for each in record["warnings"]] == [["b"], ["a"]]


def test_python_sums_up_the_routine_of_all_trees_once(tmp_path):
    for name in "abc":
        (tmp_path / f"{name}.csv").write_text(POLE)
    with pytest.warns(qi.QsmWarning) as caught:
        assert len(list(qi.read_all(tmp_path, units="cm"))) == 3
    assert [str(each.message)[:48] for each in caught] == ["Repaired in a and 2 more: converted from cm: 3. "]
