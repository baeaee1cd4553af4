"""Resuming, the output folder, and the record."""

import hashlib
import json
import os
import shutil
from pathlib import Path

import pytest

import qsm_imbalance as qi
from tests.pipeline.helpers import record, results, rows, write_pipeline, write_stick
from tests.support import PROJECT


@pytest.fixture
def run(cli):
    for number, name in enumerate("abc", 1):
        write_stick(f"models/{name}.csv", lean=number / 10)
    write_pipeline()
    return lambda *arguments: cli("run", "pipeline.yaml", "--workers", 1, *arguments)


def reused():
    return record()["trees"]["reused"]


def test_python_yaml_and_the_shell_give_the_same_numbers(run, cli):
    saved = qi.run("pipeline.yaml", workers=1)
    assert saved == record()
    shell = cli("score", "models", "--json").json
    assert shell == [qi.score(tree) for tree in qi.read_all("models")]
    assert [float(row["A_w"]) for row in rows()] == [row["A_w"] for row in shell]
    for part, folder in (("inputs", ""), ("outputs", "out")):
        hashes = {name: hashlib.sha256(Path(folder, name).read_bytes()).hexdigest() for name in saved[part]}
        assert saved[part] == hashes
    assert (len(saved["inputs"]), len(saved["outputs"])) == (3, 4)


def test_only_changed_or_missing_work_is_done_again(run):
    run()
    first = results("out")
    os.utime("models/a.csv")
    os.utime("out/meshes/a.ply")
    assert (run().status, reused()) == (0, 3)

    Path("out/meshes/b.ply").unlink()
    Path("out/scores.csv").unlink()
    assert (run().status, reused(), results("out")) == (0, 2, first)

    before = Path("models/c.csv").stat()
    write_stick("models/c.csv", lean=0.9)
    os.utime("models/c.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    run()
    assert reused() == 2
    assert {name for name, content in results("out").items() if content != first[name]} == {
        "scores.csv",
        "meshes/c.ply",
    }

    run("--set", "write_mesh.statistic=mu")
    assert reused() == 0


def test_a_new_version_reuses_nothing(run, cli, monkeypatch):
    run()
    assert "0 to read, 3 up to date" in run("--dry-run").out
    monkeypatch.setattr("qsm_imbalance.pipeline._plan.__version__", "99")
    assert "3 to read, 0 up to date" in run("--dry-run").out


def test_a_damaged_journal_costs_only_time(run):
    run()
    first, journal = results("out"), Path("out/.qsm-imbalance/journal.jsonl")
    journal.write_bytes(b"[1]\n\xff\n" + journal.read_bytes()[: journal.stat().st_size // 2])
    assert run().status == 0
    assert results("out").items() >= first.items()
    assert 0 < reused() < 3


def test_a_compacted_journal_still_knows_our_files(run):
    run("--set", "write_mesh.format=glb")
    run()
    journal = Path("out/.qsm-imbalance/journal.jsonl")
    journal.write_bytes(journal.read_bytes() * 20)
    assert "meshes/a.glb" in run().err
    assert (reused(), len(journal.read_bytes().splitlines()) < 30) == (3, True)
    run("--set", "write_mesh.format=glb", "--set", "write_mesh.statistic=mu")
    assert not Path("out/replaced").exists()


def test_a_bad_input_is_a_row_and_is_tried_again(run):
    Path("models/b.csv").write_text(Path("models/b.csv").read_text().replace("0.05", "-0.05"))
    done = run()
    assert done.status == 1
    assert "models/b.csv: line 4: the radius is negative" in done.err
    assert [bool(row["error"]) for row in rows()] == [False, True, False]
    assert sorted(results("out")) == ["meshes/a.ply", "meshes/c.ply", "scores.csv"]
    write_stick("models/b.csv")
    assert (run().status, reused()) == (0, 2)


def test_files_that_are_not_ours_are_never_lost(run):
    Path("out/meshes").mkdir(parents=True)
    Path("out/scores.csv").write_text("my own")
    Path("out/meshes/notes.txt").write_text("my notes")
    assert "replaced" in run().err
    Path("out/scores.csv").write_text("edited")
    Path("models/c.csv").unlink()
    run()
    kept = results("out")
    assert (kept["replaced/1/scores.csv"], kept["replaced/2/scores.csv"]) == (b"my own", b"edited")
    assert kept["meshes/notes.txt"] == b"my notes"
    assert (len(rows()), record()["left_from_earlier_runs"]) == (2, ["meshes/c.ply"])


def test_an_output_never_replaces_an_input_nor_becomes_one(run):
    before = Path("models/a.csv").read_bytes()
    write_pipeline("[write_model]", output=".")
    done = run()
    assert (done.status, Path("models/a.csv").read_bytes()) == (1, before)
    assert "this is an input" in done.err
    write_pipeline("[score, {write_model: {folder: copies}}]", output="models")
    assert [(run().status, len(rows("models/scores.csv"))) for _ in range(2)] == [(0, 3), (0, 3)]


def test_an_output_folder_that_cannot_be_made_is_one_message(run):
    Path("out").write_text("a file")
    done = run()
    assert (done.status, done.err.count("\n")) == (1, 1)
    assert "cannot be written" in done.err


def test_no_id_leads_outside_the_output_folder(run, tmp_path):
    lines = [
        f"{name},{line}" for name in ("../../x", "/y", "..", "CON") for line in ("1,0,0,0,0,1", "2,1,0,0,9,1")
    ]
    Path("plot.csv").write_text("\n".join(["tree,id,parent,x,y,z,radius", *lines]))
    assert run("--input", "plot.csv").status == 0
    meshes = list(tmp_path.parent.glob(f"{tmp_path.name}/**/*.ply"))
    assert (len(meshes), {mesh.parent for mesh in meshes}) == (4, {tmp_path / "out/meshes"})


def test_a_dry_run_writes_nothing(run):
    done = run("--dry-run", "--set", "read.links=axis")
    assert (done.status, Path("out").exists()) == (0, False)
    assert 'links: "axis"' in done.out
    assert run("--dry-run", "--input", "absent/*.mat").status == 1


def test_repeat_says_what_differs(run, cli, tmp_path):
    run("--set", "read.density=500")
    write_stick("models/added_later.csv")
    Path("pipeline.yaml").unlink()
    same = cli("repeat", "out/run.json", "--workers", 1)
    assert (same.status, same.out) == (0, "Identical: 3 inputs and 4 outputs.\n")
    assert results("out-repeat-1") == results("out")

    write_stick("models/b.csv", lean=0.21)
    Path("models/c.csv").unlink()
    Path("out/run.json").write_text(
        json.dumps(record() | {"packages": record()["packages"] | {"numpy": "1.0"}})
    )
    changed = cli("repeat", "out/run.json", "--workers", 1)
    assert changed.status == 1
    for line in (
        "numpy was 1.0",
        "input models/b.csv differs",
        "input models/c.csv is missing",
        "output meshes/b.ply differs",
    ):
        assert line in changed.out
    assert "a.ply" not in changed.out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "not whole JSON"),
        ("[]", "not the record"),
        ('{"format": "qsm-imbalance run record", "version": 2}', "version 2"),
    ],
)
def test_repeat_refuses_what_is_no_record(cli, text, message):
    Path("run.json").write_text(text)
    done = cli("repeat", "run.json")
    assert (done.status, message in done.err) == (2, True)


def test_a_pipeline_and_a_record_stored_by_version_1_still_run(cli):
    shutil.copytree(PROJECT / "tests/stored/run_version_1", "old")
    stored = rows("old/results/scores.csv")
    assert cli("run", "old/pipeline.yaml", "--output", "anew", "--workers", 1).status == 0
    assert "The input" not in cli("repeat", "old/results/run.json", "--output", "again", "--workers", 1).out
    for folder in ("anew", "again"):
        assert record(folder)["outputs"].keys() == record("old/results")["outputs"].keys()
        for then, now in zip(stored, rows(f"{folder}/scores.csv"), strict=True):
            assert then.keys() <= now.keys()
            assert (now["tree_id"], now["species"]) == (then["tree_id"], then["species"])
            assert float(now["combined_A_l"]) == pytest.approx(float(then["combined_A_l"]), abs=1e-12)


def test_outputs_of_any_run_are_no_inputs_but_the_models_beside_them_are(run, cli):
    write_pipeline("[score, write_model]", '"**/*.csv"', output="models")
    run()
    cli("repeat", "models/run.json", "--workers", 1)
    run("--output", "other")
    assert [row["tree_id"] for row in rows("other/scores.csv")] == ["a", "b", "c"]
    assert [row["tree_id"] for row in cli("score", ".", "--json").json] == ["a", "b", "c"]
    assert [row["format"] for row in cli("score", "other/models", "--json").json] == ["node_csv"] * 3


def test_a_new_title_reuses_the_trees_and_a_moved_study_repeats(run, cli, tmp_path, monkeypatch):
    write_pipeline("[score, report]", "absent")
    Path("plot [1]").mkdir()
    Path("models").rename("plot [1]/models")
    monkeypatch.chdir("plot [1]")
    command = ["run", "../pipeline.yaml", "--input", "models/*.csv", "--output", "out", "--workers", 1]
    cli(*command)
    cli(*command, "--set", "report.title=Second thoughts")
    assert (reused(), rows()[0]["source"]) == (3, "models/a.csv")
    assert "Second thoughts" in Path("out/report.html").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    Path("plot [1]").rename("archive")
    assert cli("repeat", "archive/out/run.json", "--workers", 1).out.startswith("Identical: 3 inputs")
