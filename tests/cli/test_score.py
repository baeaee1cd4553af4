import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import qsm_imbalance as qi
from tests.pipeline.helpers import STICK, rows, write_stick
from tests.support import PROJECT

GOOD = STICK.format(lean=0.5)


def test_the_table_shows_each_tree_and_the_file_has_every_digit(cli, models):
    done = cli("score", "models/upright.mat", "models/*.txt", "-o", "new/scores.csv")
    expected = qi.score(qi.read("models/crooked.txt"))
    header, upright, crooked = (line.split() for line in done.out.splitlines())
    assert (done.status, upright[0], crooked[0]) == (0, "upright", "crooked")
    assert crooked[header.index("A_l")] == f"{expected['A_l']:.4f}"
    assert float(rows("new/scores.csv")[1]["A_l"]) == expected["A_l"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "no such file"),
        ("", "empty"),
        (GOOD[:-9], "line 4"),
        (GOOD.replace("2,1,0", "2,3,0"), "cycle"),
        (GOOD.replace("parent", "mother"), "--columns parent=NAME"),
        (GOOD.replace("0.5", "NaN"), "line 4"),
        (GOOD.replace("0.05", "-1"), "line 4: the radius is negative"),
    ],
    ids=range(7),
)
def test_a_bad_input_is_one_message_and_the_rest_is_scored(cli, content, message):
    write_stick("good.csv")
    if content is not None:
        Path("bad.csv").write_text(content)
    done = cli("score", "bad.csv", "good.csv", "--json")
    (line,) = done.err.splitlines()
    assert (done.status, line.startswith("Error: bad.csv: "), message in line) == (1, True, True)
    assert [(row["tree_id"], row["A_w"] is None) for row in done.json] == [("bad", True), ("good", False)]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--links", "axes"], "'ends', 'axis'"),
        (["--format", "simpleforrest"], "Did you mean 'simpleforest'"),
        (["--harmonize", "0"], "positive"),
        (["--combined", "-1"], "combined"),
        (["--root", "1,2"], "3 numbers"),
        (["--columns", "radius"], "NAME=VALUE"),
        (["--workers", "0"], "workers"),
        (["-o", "table.doc"], ".parquet"),
        (["--nonsense"], "nonsense"),
    ],
)
def test_wrong_usage_exits_with_2_before_any_work(cli, flags, message):
    done = cli("score", "absent.mat", *flags)
    assert (done.status, done.out, message in done.err, "absent" in done.err) == (2, "", True, False)


def test_outputs_never_replace_inputs(cli):
    write_stick("in/a.csv")
    for given in ("in/a.csv", "in", "in/*.csv"):
        done = cli("score", given, "-o", "in/a.csv")
        assert (done.status, "this is an input" in done.err, Path("in/a.csv").read_text()) == (1, True, GOOD)
    assert [cli("score", "in", "-o", "in/scores.csv").status for _ in range(2)] == [0, 0]
    assert len(rows("in/scores.csv")) == 1


def test_an_unwritable_output_is_refused_before_any_tree_is_read(cli):
    write_stick("a.csv")
    done = cli("score", "a.csv", "-o", "a.csv/scores.csv")
    assert (done.status, "cannot be written" in done.err, done.out) == (1, True, "")


def test_a_folder_without_trees_fails(cli):
    Path("in").mkdir()
    assert "no files" in cli("score", "in").err
    Path("in/README.md").write_text("# Notes\n")
    done = cli("score", "in")
    assert (done.status, "Skipped: in/README.md" in done.err, "None of these" in done.err) == (1, True, True)


def test_flags_reach_the_reader(cli):
    Path("a.csv").write_text(GOOD.replace("parent", "mother").replace("radius", "thick"))
    flags = [
        "--columns",
        "parent=mother,radius=thick",
        "--units",
        "cm",
        "--density",
        "500",
        "--growth-axis=-z",
    ]
    (row,) = cli("score", "a.csv", "--json", *flags).json
    assert (row["height"], row["mass"], row["growth_axis"]) == (
        0.02,
        pytest.approx(500 * row["volume"]),
        "0 0 -1",
    )


def test_pooled_tools_get_one_warning_unless_harmonized(cli):
    folder = PROJECT / "sample_scans/two_tools"
    as_read, harmonized = cli("score", folder, "--json"), cli("score", folder, "--json", "--harmonize", 0.1)
    assert (as_read.err.count("--harmonize"), harmonized.err) == (1, "")
    assert [row["harmonize_scale"] for row in harmonized.json] == [0.1, 0.1]
    assert [row["volume"] for row in harmonized.json] == [row["volume"] for row in as_read.json]
    assert harmonized.json[0]["A_l"] == pytest.approx(harmonized.json[1]["A_l"], rel=0.05)


def test_workers_keep_the_order_and_the_numbers(cli):
    folder = PROJECT / "sample_scans/plot/*.mat"
    assert (
        cli("score", folder, "--json", "--workers", 2).out
        == cli("score", folder, "--json", "--workers", 1).out
    )


def test_a_name_cannot_steer_the_terminal(cli):
    done = cli("score", "a\x1b[2Jb.csv")
    assert (done.status, "\x1b" in done.err, "[2Jb.csv" in done.err) == (1, False, True)


def test_scoring_loads_nothing_heavy(models):
    script = (
        "import atexit, json, sys; atexit.register(lambda: print(json.dumps(list(sys.modules))));"
        "from qsm_imbalance.cli import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "score", models], capture_output=True, text=True, check=True
    )
    heavy = {
        "pandas",
        "numba",
        "matplotlib",
        "ruamel",
        "pydantic",
        "trimesh",
        "laspy",
        "h5py",
        "open3d",
        "loky",
    }
    assert heavy.isdisjoint(json.loads(done.stdout.splitlines()[-1]))


def test_long_links_are_said_once_and_not_when_they_do_not_count(cli):
    header = "id,parent,start_x,start_y,start_z,end_x,end_y,end_z,radius\n"
    for name in "ab":
        Path(f"{name}.csv").write_text(header + "1,0,0,0,0,0,0,2,0.1\n2,1,0.1,0,1.2,1,0,2,0.05\n")
    runs = [
        cli("score", "a.csv", "b.csv", *flags) for flags in ([], ["--links", "axis"], ["--harmonize", 0.1])
    ]
    assert [done.err.count("--links axis") for done in runs] == [1, 0, 0]


def test_an_analysis_of_pooled_tools_warns_once(cli):
    done = cli("cluster", PROJECT / "sample_scans/two_tools", "--groups", 2)
    assert (done.status, done.err.count("different tools")) == (0, 1)


def test_a_closed_pipe_does_not_cost_the_file(models):
    command = [sys.executable, "-m", "qsm_imbalance", "score", models, "-o", models.parent / "s.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
    assert len(rows(models.parent / "s.csv")) == 3


def test_a_folder_that_cannot_be_listed_fails_alone(cli, monkeypatch):
    write_stick("in/a.csv")
    write_stick("in/locked/b.csv")

    def scandir(path, listing=os.scandir):
        if Path(path).name == "locked":
            raise PermissionError(13, "Permission denied", str(path))
        return listing(path)

    monkeypatch.setattr(os, "scandir", scandir)
    done = cli("score", "in", "--json")
    assert (done.status, [row["A_w"] is None for row in done.json]) == (1, [False, True])
    assert "in/locked: cannot be read (permission denied)" in done.err


def test_a_path_that_the_system_refuses_is_one_message(cli):
    write_stick("a.csv")
    done = cli("mesh", "a.csv", "-o", "x" * 300 + ".ply")
    assert (done.status, len(done.err.splitlines())) == (1, 1)
