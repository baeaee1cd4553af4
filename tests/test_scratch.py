"""Nothing that a stopped run made is left behind for good."""

import os
import signal
import subprocess
import sys

import pytest

from qsm_imbalance._files._outputs import whole_file
from qsm_imbalance._files._scratch import scratch_folder
from tests.pipeline.helpers import write_stick
from tests.support import PROJECT

# The command, stopped for good while its first file is read.
STALLED = """
import time
from qsm_imbalance.cli import main
from qsm_imbalance.pipeline import _pools

def stall(job, task):
    (task.scratch / "tile").touch()
    print(flush=True)
    time.sleep(60)

_pools.perform = stall
main(["score", "oak.csv"])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("ending", ["SIGHUP", "SIGKILL"])
def test_tiles_go_with_their_run_or_with_the_next_but_never_earlier(tmp_path, cli, monkeypatch, ending):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(temporary))
    write_stick("oak.csv")
    with subprocess.Popen(
        [sys.executable, "-c", STALLED],
        env=os.environ | {"TMPDIR": str(temporary), "PYTHONPATH": str(PROJECT)},
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as stalled:
        stalled.stdout.readline()
        cli("score", "oak.csv")
        in_use = list(temporary.glob("*/tile"))
        stalled.send_signal(getattr(signal, ending))
    assert len(in_use) == 1
    assert in_use[0].exists() == (ending == "SIGKILL")
    cli("score", "oak.csv")
    assert not list(temporary.iterdir())


def test_a_folder_of_someone_else_stays(tmp_path):
    (tmp_path / "run-results").mkdir()
    with scratch_folder("run-", tmp_path):
        pass
    assert [path.name for path in tmp_path.iterdir()] == ["run-results"]


def test_an_output_that_was_abandoned_half_written_is_removed(tmp_path):
    old, new = (tmp_path / f".{digit * 12}.partial.laz" for digit in "01")
    old.touch(), new.touch()
    os.utime(old, (0, 0))
    with whole_file(tmp_path / "a.csv"):
        pass
    assert (old.exists(), new.exists()) == (False, True)


def test_waiting_for_a_worker_ends_at_a_ctrl_c_that_wakes_no_lock():
    """As on Windows."""
    script = """
import _thread, signal, threading
from concurrent.futures import Future
from qsm_imbalance.pipeline._pools import _ProcessPool

pool = _ProcessPool(None, 1)
pool._lanes[0].tasks.append((None, Future()))
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.3, _thread.interrupt_main).start()
pool.collect()
"""
    ended = subprocess.run([sys.executable, "-c", script], cwd=PROJECT, capture_output=True, timeout=60)
    assert b"KeyboardInterrupt" in ended.stderr
