"""Temporary folders that outlive no run: the next one removes those of a run that was killed."""

import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import gettempdir
from typing import IO

_MARK = ".in-use"


@contextmanager
def scratch_folder(prefix: str, parent: Path | None = None) -> Iterator[Path]:
    """A new folder in `parent`, or in the system's. If it cannot be made, whoever writes there finds out."""
    parent = parent or Path(gettempdir())
    for mark in parent.glob(f"{prefix}*/{_MARK}"):
        if _is_abandoned(mark):
            shutil.rmtree(mark.parent, ignore_errors=True)
    folder = parent / f"{prefix}{secrets.token_hex(8)}"
    with ExitStack() as held:
        held.callback(shutil.rmtree, folder, ignore_errors=True)
        with suppress(OSError):
            folder.mkdir(mode=0o700)
            file = held.enter_context((folder / _MARK).open("wb"))
            _lock(file)
            file.truncate(1)  # an empty mark is not locked yet, or lies on a file system without locks
        yield folder


def _is_abandoned(mark: Path) -> bool:
    with suppress(OSError):
        if mark.stat().st_size:
            with mark.open("r+b") as file:
                _lock(file)
                return True
    return False


def _lock(file: IO[bytes]) -> None:
    """Until the file is closed or its process ends. Importing filelock would slow down every command."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
