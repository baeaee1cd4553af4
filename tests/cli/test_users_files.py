"""Nothing replaces a user's file, and a full disk costs no result."""

import errno
import os
import sys
from contextlib import contextmanager
from pathlib import Path

import filelock
import pytest

import qsm_imbalance as qi
from qsm_imbalance import figures
from qsm_imbalance.pipeline import _work
from tests.pipeline.helpers import STICK, record, rows, write_pipeline, write_stick
from tests.support import PROJECT

FIELD = "tree_id,height,volume\na,12,0.3\nb,14,0.4\n"
WRITERS = {
    "in.csv": lambda tree, path: qi.write_model(tree, path),
    "in.swc": lambda tree, path: qi.write_model(qi.Tree(tree.xyz, tree.parent, radius=1), path),
    "in.json": lambda tree, path: qi.write_table([qi.score(tree)], path),
    "in.xlsx": lambda tree, path: qi.write_table(qi.node_table(tree), path),
    "in.ply": lambda tree, path: qi.write_mesh(tree, path),
    "in.laz": lambda tree, path: qi.paint_scan(tree, tree.xyz, path),
    "in.png": lambda tree, path: figures.save(figures.tree(tree), path),
}


@pytest.fixture
def folder(cli):
    write_stick("d/a.csv")
    write_stick("d/b.csv", lean=0.2)


@pytest.fixture
def no_reading(monkeypatch):
    monkeypatch.setattr(_work, "_opened", lambda *_: pytest.fail("a tree was read"))


@pytest.mark.parametrize("name", WRITERS)
def test_no_writer_replaces_what_was_read_under_any_name(cli, tmp_path, name):
    write_stick(f"d/{name}")
    tree = qi.read(f"d/{name}")
    os.chdir("d")
    with pytest.raises(qi.OutputError, match="never replaced"):
        WRITERS[name](tree, name)
    assert (os.listdir(), Path(name).read_text()) == ([name], STICK.format(lean=0.5))  # noqa: PTH208


def test_a_program_may_write_its_own_scratch_model_again(folder):
    for source in ("d/a.csv", "d/b.csv"):
        qi.write_model(qi.read(source), "scratch.csv")
        assert qi.score(qi.read("scratch.csv"))["A_w"] == qi.score(qi.read(source))["A_w"]
    with pytest.raises(qi.OutputError, match="never replaced"):
        qi.write_model(qi.read("scratch.csv"), "scratch.csv")


def test_python_keeps_a_table_that_was_skipped_among_the_inputs(folder):
    Path("d/field.csv").write_text(FIELD)
    for _ in range(2):
        with pytest.warns(qi.QsmWarning, match="Skipped"):
            scores = [qi.score(tree) for tree in qi.read_all("d")]
        qi.write_table(scores, "d/scores.csv")
    with pytest.raises(qi.OutputError, match="never replaced"):
        qi.write_table(scores, "d/field.csv")


@pytest.mark.parametrize(
    ("command", "name"), [("score", "field.csv"), ("report", "notes.html"), ("figure", "photo.png")]
)
def test_a_file_among_the_inputs_that_is_not_ours_is_kept(cli, folder, no_reading, command, name):
    Path("d", name).write_text(FIELD)
    done = cli(command, "d", "-o", f"d/{name}", "--workers", 1)
    assert (done.status, "no result of ours" in done.err, Path("d", name).read_text()) == (1, True, FIELD)


def test_the_field_table_is_no_output(cli, folder, no_reading):
    Path("field.csv").write_text(FIELD)
    assert "never replaced" in cli("score", "d", "--join", "field.csv", "-o", "field.csv").err
    write_pipeline("[score, {join: {table: field.csv}}, {write_table: {name: field}}]", "d", output=".")
    assert "never replaced" in cli("run", "pipeline.yaml", "--workers", 1).err
    assert Path("field.csv").read_text() == FIELD


@pytest.mark.parametrize(
    "arguments",
    [
        *(f"score -o d/r.{suffix}" for suffix in ("csv", "json", "xlsx", "parquet")),
        *(f"{name} -o d/r.csv" for name in ("branches", "nodes", "taper", "cluster --groups 2")),
        *(f"mesh -o d/r.{suffix}" for suffix in ("ply", "obj", "glb")),
        "mesh -o d/{tree_id}_mesh.ply",
        "mesh -o d/r.bin",
        "report -o d/r.html",
        "figure -o d/{tree_id}_figure.png",
    ],
)
def test_our_own_result_among_the_inputs_is_written_again(cli, folder, arguments):
    assert [cli(*arguments.split(), "d", "--workers", 1).status for _ in range(2)] == [0, 0]


@pytest.mark.parametrize("command", ["score", "mesh", "convert"])
def test_a_place_that_cannot_be_written_is_refused_first(cli, folder, no_reading, command):
    done = cli(command, "d", "-o", "d/a.csv/x.csv" if command == "score" else "d/a.csv/out/", "--workers", 1)
    assert (done.status, "a file stands where a folder is needed" in done.err) == (1, True)


@contextmanager
def room_for(size):
    """No file can grow past this, which fails a write as a full disk does."""
    resource = pytest.importorskip("resource")
    usual, bytecode = resource.getrlimit(resource.RLIMIT_FSIZE), sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        sys.dont_write_bytecode = bytecode


def errors(done):
    return [line for line in done.err.splitlines() if line.startswith("Error")]


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(
    ("command", "output"),
    [
        *(("score", f"s.{suffix}") for suffix in ("csv", "xlsx", "parquet")),
        ("mesh", "all.ply"),
        ("mesh", "m/{tree_id}.ply"),
        ("report", "r.html"),
    ],
)
def test_a_full_disk_gets_one_line_with_the_real_output(cli, folder, command, output):
    cli(command, "d", "-o", f"first/{output}", "--workers", 1)  # compiles and caches what it needs
    with room_for(300):
        done = cli(command, "d", "-o", output, "--workers", 1)
    (line,) = errors(done)
    assert done.status == 1
    assert line.startswith(f"Error: {output.replace('{tree_id}', 'a')}: cannot be written (file too large)")
    assert sorted(path.name for path in Path().iterdir()) == ["d", "first"]
    assert ("A_w" in done.out) == (command == "score")


def test_a_full_disk_is_not_blamed_on_the_scan(cli, folder):
    scan = PROJECT / "sample_scans/scans/synthetic_scan.laz"
    tree = qi.read("d/a.csv")
    qi.paint_scan(tree, scan, "first.laz", max_distance=1e9)
    with room_for(5000), pytest.raises(qi.OutputError, match=r"^p\.laz: cannot be written \(file too large"):
        qi.paint_scan(tree, scan, "p.laz", max_distance=1e9)


def test_a_mesh_that_finds_no_room_keeps_its_scores_and_is_tried_again(cli, folder):
    write_pipeline("[score, {write_mesh: {resolution: 128}}]", "d")
    cli("run", "pipeline.yaml", "-o", "first", "--workers", 1)
    with room_for(12_000):
        done = cli("run", "pipeline.yaml", "--workers", 1)
    (line,) = errors(done)
    assert (done.status, rows()) == (1, rows("first/scores.csv"))
    assert f"{Path('out/meshes/a.ply')}: cannot be written" in line
    assert line.endswith("1 more output.")
    assert (cli("run", "pipeline.yaml", "--workers", 1).status, len(record()["outputs"])) == (0, 3)


def test_a_run_without_any_room_prints_its_scores(cli, folder):
    write_pipeline("[score, write_mesh, report]", "d")
    cli("run", "pipeline.yaml", "-o", "first", "--workers", 1)
    with room_for(200):
        done = cli("run", "pipeline.yaml", "--workers", 1)
    assert (done.status, len(errors(done)), len(done.out.splitlines())) == (1, 1, 3)
    assert "Wrote" not in done.err


@pytest.mark.parametrize(
    "refusal", [NotImplementedError(), filelock.Timeout("lock"), OSError(errno.ENOLCK, "No locks")], ids=repr
)
def test_a_file_system_without_locks_is_written_to(cli, folder, monkeypatch, refusal):
    def refuse(*_):
        raise refusal

    monkeypatch.setattr(filelock.FileLock, "__enter__", refuse)
    done = cli("run", write_pipeline("[score]", "d"), "--workers", 1)
    assert (done.status, len(rows()), "without locks" in done.err) == (0, 2, True)
