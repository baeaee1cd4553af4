"""The one way to a user's disk: outputs appear whole or not at all, and never replace an input."""

import errno
import json
import os
import re
import secrets
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._errors import OutputError, QsmError, UsageError, WriteError, counted
from .._types import StrPath
from ._results import is_result

RUN_STATE_FOLDER = ".qsm-imbalance"
JOURNAL = f"{RUN_STATE_FOLDER}/journal.jsonl"
REPLACED_FOLDER = "replaced"

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PROBE_BYTES = 1 << 20
_STAGING = re.compile(rf"{re.escape(RUN_STATE_FOLDER)}[\\/]staging(?:[\\/]\w+){{2}}[\\/]")

# A figure or a table does not know which file it was made from, so the process remembers what it has read.
_read: set[tuple[int, ...]] = set()
_written: set[tuple[int, ...]] = set()


def note_input(status: os.stat_result) -> None:
    _read.add(_identity(status))


def _identity(status: os.stat_result) -> tuple[int, ...]:
    """The same under any name or link, and another once the file has changed."""
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


@contextmanager
def whole_file(path: StrPath, inputs: Iterable[StrPath] = ()) -> Iterator[Path]:
    """A temporary path with the same suffix, which takes the place of `path` if the block succeeds."""
    target = Path(path)
    refuse_inputs(target, inputs)
    partial = target.parent / f".{secrets.token_hex(6)}.partial{target.suffix}"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.touch(exist_ok=False)
        try:
            yield partial
        except Exception as error:
            if not isinstance(error, OSError | OutputError | UsageError):
                _require_room(partial)
            raise
        partial.replace(target)
        _written.add(_identity(target.stat()))
    except OSError as error:
        raise cannot_write(target, error) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _require_room(partial: Path) -> None:
    """Libraries turn a full disk into errors of their own, so the disk is asked directly."""
    with partial.open("ab") as file:
        file.write(secrets.token_bytes(_PROBE_BYTES))


def refuse_inputs(target: StrPath, inputs: Iterable[StrPath], *, even_own: bool = False) -> None:
    """Refuses one of these `inputs`, and any other file that has been read and is no result of ours.

    A program may write a model of its own, read it, and write another in its place; unless `even_own`.
    """
    try:
        status = Path(target).stat()
    except (OSError, ValueError):
        return
    identity = _identity(status)
    was_read = identity in _read and (even_own or identity not in _written)
    if (was_read and not is_result(Path(target))) or any(is_same_file(target, each) for each in inputs):
        raise OutputError(f"{target}: this is an input, and is never replaced. Choose another name.")


def is_same_file(one: StrPath, other: StrPath) -> bool:
    with suppress(OSError, ValueError):
        return Path(one).samefile(Path(other).expanduser())
    return False


def require_writable(target: Path) -> None:
    """Refuses, before any work is done, a place where writing is sure to fail."""
    try:
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "it is a folder")
        folder = next(parent for parent in target.absolute().parents if parent.exists())
        (probe := folder / f".{secrets.token_hex(6)}.partial").touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise cannot_write(target, error) from None


def cannot_write(target: StrPath, error: OSError) -> WriteError:
    in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
    reason = "a file stands where a folder is needed" if in_the_way else (error.strerror or str(error))
    advice = "Choose another place or name."
    if error.errno in _NO_ROOM:
        reason, advice = os.strerror(error.errno), "Make room, or choose another disk."
    cause = f"cannot be written ({reason.lower()}). {advice}"
    return WriteError(f"{_STAGING.sub('', str(target))}: {cause}", cause)


def one_for_each_cause(errors: Iterable[QsmError]) -> list[str]:
    """A full disk stops every output, and is said once."""
    alike = defaultdict[str, dict[str, None]](dict)
    for error in errors:
        alike[error.cause if isinstance(error, WriteError) else error.text][error.text] = None
    return [
        first + f" The same goes for {counted(len(others), 'more output')}." * bool(others)
        for first, *others in alike.values()
    ]


def outputs_in(folder: Path) -> set[str]:
    """The real paths of what runs have written into this folder, or set aside there; mostly none."""
    names: set[str] = set()
    with suppress(OSError), (folder / JOURNAL).open("rb") as file:
        for line in file:
            with suppress(ValueError, LookupError, TypeError):
                names.update(json.loads(line)["files"])
        names.update(str(path.relative_to(folder)) for path in (folder / REPLACED_FOLDER).rglob("*"))
    return {os.path.realpath(folder / name) for name in names}
