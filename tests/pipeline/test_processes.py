"""Real processes: an installed plugin, workers that die, killed runs, and a Dask cluster on loopback."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from tests.pipeline.helpers import record, results, row_of_trees, rows, write_las, write_pipeline
from tests.support import PROJECT

HALFWAY = "synthetic_T3_qsm_3"


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """That of a Python in which the plugin is installed."""
    folder = tmp_path_factory.mktemp("plugin")
    shutil.copytree(Path(__file__).parent / "plugin", folder / "source")
    install = ["install", "--quiet", "--no-index", "--no-build-isolation", "--target", folder / "site"]
    subprocess.run([sys.executable, "-m", "pip", *install, folder / "source"], check=True)
    return os.environ | {"PYTHONPATH": str(folder / "site")}


class Study:
    """Thirty models in six files, and a step that can go wrong at any of them."""

    def __init__(self, folder, environment):
        self.folder, self.environment, self.signals = folder, environment, folder / "signals"
        self.signals.mkdir()
        shutil.copytree(PROJECT / "sample_scans" / "plot", folder / "models")
        steps = f"[{{mishap: {{signals: '{self.signals}'}}}}, score, {{write_mesh: {{resolution: 3}}}}]"
        write_pipeline(steps, '"models/*.mat"', folder / "pipeline.yaml")

    @contextmanager
    def started(self, *arguments, module="qsm_imbalance"):
        command = [sys.executable, "-m", module, *map(str, arguments)]
        with (self.folder / "log").open("a") as log:
            process = subprocess.Popen(command, cwd=self.folder, env=self.environment, stdout=log, stderr=log)
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                    with suppress(psutil.NoSuchProcess):
                        member.kill()
            process.wait()

    def run(self, *arguments):
        with self.started("run", "pipeline.yaml", *arguments) as process:
            return process.wait(300)

    @property
    def log(self):
        return (self.folder / "log").read_text()

    @property
    def visits(self):
        log = self.signals / "visits"
        return [line.split() for line in log.read_text().splitlines()] if log.exists() else []

    def worker_at(self, tree_id):
        until(lambda: tree_id in dict(self.visits))
        return psutil.Process(int(dict(self.visits)[tree_id]))


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture
def study(tmp_path, environment):
    return Study(tmp_path, environment)


@pytest.fixture(scope="module")
def expected(tmp_path_factory, environment):
    alone = Study(tmp_path_factory.mktemp("alone"), environment)
    assert alone.run("--workers", 1) == 0, alone.log
    assert len(results(alone.folder / "out")) == 31
    return results(alone.folder / "out")


def test_two_workers_give_the_same_bytes(study, expected):
    assert study.run("--workers", 2) == 0
    assert results(study.folder / "out") == expected
    assert len({worker for _, worker in study.visits}) == 2


def test_one_file_is_spread_over_the_workers(study):
    (study.signals / "synthetic_T1_qsm_1.wait").touch()
    with study.started("run", "pipeline.yaml", "--workers", 2, "--input", "models/synthetic_T1_qsm.mat"):
        assert study.worker_at("synthetic_T1_qsm_5") != study.worker_at("synthetic_T1_qsm_1")


@pytest.mark.parametrize("how", ["kill", "interrupt"])
def test_a_stopped_run_resumes_to_the_same_bytes(study, expected, how):
    if how == "interrupt" and sys.platform == "win32":
        pytest.skip("Windows cannot send Ctrl-C to one process")
    signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs start with it ignored
    (study.signals / f"{HALFWAY}.wait").touch()
    with study.started("run", "pipeline.yaml", "--workers", 1) as run:
        worker = study.worker_at(HALFWAY)
        until(lambda: len(list(study.folder.glob("out/meshes/*"))) == 10)
        assert study.run() == 2
        assert "another run is writing here" in study.log
        run.kill() if how == "kill" else run.send_signal(signal.SIGINT)
        assert run.wait(60) != 0
        until(lambda: is_gone(worker))
    assert "Traceback" not in study.log
    shutil.rmtree(study.signals)
    study.signals.mkdir()
    assert study.run("--workers", 2) == 0
    assert results(study.folder / "out") == expected
    assert (record(study.folder / "out")["trees"]["reused"], len(study.visits)) == (10, 20)


def test_a_killed_worker_costs_nothing(study, expected):
    (study.signals / f"{HALFWAY}.wait").touch()
    with study.started("run", "pipeline.yaml", "--workers", 2) as run:
        study.worker_at(HALFWAY).kill()
        (study.signals / f"{HALFWAY}.wait").unlink()
        assert run.wait(300) == 0
    assert results(study.folder / "out") == expected


def assert_only_these_failed(study, expected, reasons):
    failed = {row["tree_id"]: row["error"] for row in rows(study.folder / "out/scores.csv") if row["error"]}
    assert failed.keys() == reasons.keys()
    assert all(reasons[tree_id] in failed[tree_id] for tree_id in failed)
    meshes = {
        name: content for name, content in results(study.folder / "out").items() if name != "scores.csv"
    }
    assert len(meshes) == 30 - len(reasons)
    assert meshes.items() <= expected.items()


def test_a_tree_that_kills_or_breaks_its_worker_fails_alone(study, expected):
    (study.signals / "synthetic_T1_qsm_2.die").touch()
    (study.signals / "synthetic_T5_qsm_1.raise").touch()
    assert study.run("--workers", 2) == 1
    reasons = {"synthetic_T1_qsm_2": "its worker died", "synthetic_T5_qsm_1": "a fault in the plugin"}
    assert_only_these_failed(study, expected, reasons)
    assert "Traceback" not in study.log


@contextmanager
def dask_cluster(study):
    """The scheduler's process and address, with two workers."""
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    study.environment = study.environment | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
    contact = study.folder / "scheduler.json"
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            study.started("scheduler", *local, "--port", 0, "--scheduler-file", contact, module="dask")
        )
        until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        stack.enter_context(
            study.started("worker", address, *local, "--nworkers", 2, "--nthreads", 1, module="dask")
        )
        yield scheduler, address


def test_a_dask_cluster_gives_the_same_bytes_and_survives_a_death(study, expected):
    with dask_cluster(study) as (scheduler, address):
        (study.signals / "synthetic_T1_qsm_1.wait").touch()
        with study.started("run", "pipeline.yaml", "--scheduler", address, "--output", "on_dask") as run:
            until(lambda: len({worker for _, worker in study.visits}) == 2)
            (study.signals / "synthetic_T1_qsm_1.wait").unlink()
            assert run.wait(300) == 0, study.log
        assert results(study.folder / "on_dask") == expected

        (study.signals / f"{HALFWAY}.die").touch()
        assert study.run("--scheduler", address) == 1
        assert_only_these_failed(study, expected, {HALFWAY: "its worker died"})

        (study.signals / f"{HALFWAY}.die").rename(study.signals / f"{HALFWAY}.wait")
        (study.signals / "visits").unlink()
        with study.started("run", "pipeline.yaml", "--scheduler", address) as run:
            study.worker_at(HALFWAY)
            scheduler.terminate()
            assert run.wait(300) == 1
        assert f"Error: The scheduler at {address} has gone" in study.log


def test_a_plot_gives_the_same_scores_whole_in_tiles_on_two_workers_and_on_dask(study):
    write_las(study.folder / "plot.las", row_of_trees())

    def scores(output, *arguments, read="read"):
        write_pipeline(f"[{read}, score]", "plot.las", study.folder / "pipeline.yaml")
        assert study.run("--output", output, *arguments) == 0, study.log
        return {row["tree_id"]: float(row["A_w"]) for row in rows(study.folder / output / "scores.csv")}

    whole = scores("whole", "--workers", 1)
    assert len(whole) == 4
    assert scores("tiled", "--workers", 2, read="{read: {tile: 8}}") == pytest.approx(whole)
    with dask_cluster(study) as (_, address):
        assert scores("on_dask", "--scheduler", address, read="{read: {tile: 8}}") == pytest.approx(whole)


def test_a_plugin_adds_a_reader_a_step_and_a_writer_and_a_broken_one_is_reported(study):
    (study.folder / "mast.txt").write_text("POLE\n0 0 0 0.1\n0 0 2 0.1\n1 0 4 0.05\n")
    steps = "[score, {slenderness: {column: h_over_d}}, {write_model: {format: pole}}]"
    write_pipeline(steps, "mast.txt", study.folder / "pipeline.yaml")
    assert study.run() == 0, study.log
    (row,) = rows(study.folder / "out/scores.csv")
    assert (row["tree_id"], row["format"], float(row["h_over_d"])) == ("mast", "pole", 20)
    assert (study.folder / "out/models/mast.pole").read_text().startswith("POLE")
    assert study.log.count("The plugin 'broken' of qsm-poles 1.0 is broken") == 1
    assert record(study.folder / "out")["plugins"] == ["qsm-poles 1.0"]
