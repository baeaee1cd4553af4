"""Python, the shell and pipelines give the same metrics, and only on request."""

from pathlib import Path

import pytest

import qsm_imbalance as qi
from tests.pipeline.helpers import rows, write_pipeline, write_stick

JOIN = "join: {table: field.csv}, groups: {by: species}"


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_stick("models/a.csv", 0.5)
    write_stick("models/b.csv", 1)
    Path("field.csv").write_text("tree_id,species,dbh\na,oak,11\nb,oak,12\n")


def test_a_field_table_s_dbh_is_left_alone_without_metrics():
    qi.run(write_pipeline(f"[score, {JOIN}]"))
    assert [row["dbh"] for row in rows()] == ["11", "12"]
    assert "dbh_mean" not in rows("out/groups.csv")[0]


@pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")
def test_the_steps_measure_the_tree_as_read():
    qi.run(write_pipeline(f"[harmonize, score, metrics, taper, branches: {{metrics: true}}, {JOIN}]"))
    expected = qi.metrics(qi.read("models/a.csv"))
    assert {name: float(rows()[0][name]) if rows()[0][name] else None for name in expected} == expected
    assert rows()[0]["field_dbh"] == "11"
    assert float(rows("out/groups.csv")[0]["dbh_mean"]) == 0.1
    assert [row["diameter"] for row in rows("out/taper.csv")] == ["0.2", "0.1", "0.1"] * 2
    assert rows("out/branches/a.csv")[0]["diameter"] == "0.2"


def test_the_shell_gives_the_same(cli):
    assert cli("score", "models", "--metrics", "--harmonize", "0.1", "-o", "scores.csv").status == 0
    assert float(rows("scores.csv")[1]["wood_area"]) == qi.metrics(qi.read("models/b.csv"))["wood_area"]
