"""A command's first scan waits for the compiler. It says so, and a second core compiles what comes later."""

import atexit
import os
import sys
from functools import cache

_ASKED = "QSM_IMBALANCE_FIRST_RUN"  # in the environment, so that a command's workers know it too
_NOTICE = "Compiling the loops for scans on this computer. That takes some seconds, and happens only once."


def help_first_run() -> None:
    """Only a command asks for this: a library must neither print nor start programs."""
    os.environ[_ASKED] = "1"


@cache
def on_first_compilation() -> None:
    import multiprocessing
    import subprocess

    name = multiprocessing.current_process().name
    if not (os.environ.get(_ASKED) and name.endswith(("MainProcess", "-1"))):  # one worker speaks for all
        return
    if sys.stderr.isatty():
        sys.stderr.write(f"{_NOTICE}\n")
    if (os.cpu_count() or 1) > 1:
        # What it has finished is in the cache, where this process finds it.
        ahead = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.cli._warm_up"],
            env=os.environ | {_ASKED: ""},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(ahead.wait)
        atexit.register(ahead.kill)
