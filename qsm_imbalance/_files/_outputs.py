"""The one way to a user's disk: outputs appear whole or not at all, and never replace an input."""

import errno
import json
import os
import re
import secrets
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from .._errors import OutputError, QsmError, UsageError, WriteError, counted
from .._types import StrPath

RUN_STATE_FOLDER = ".qsm-imbalance"
JOURNAL = f"{RUN_STATE_FOLDER}/journal.jsonl"
REPLACED_FOLDER = "replaced"

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PROBE_BYTES = 1 << 20
_ABANDONED_SECONDS = 24 * 3600  # no live writer pauses for so long
_STAGING = re.compile(rf"{re.escape(RUN_STATE_FOLDER)}[\\/]staging(?:[\\/]\w+){{2}}[\\/]")

# A figure or a table does not know which file it was made from, so the process remembers what it has read.
_read: set[tuple[int, ...]] = set()
_written: set[tuple[int, ...]] = set()
_BYTES_SEARCHED = 1 << 16
_SIGNED = re.compile(
    rb'(?<!skeleton )written by qsm-imbalance|<meta name="generator" content="qsm-imbalance">'
)
_HOLDS_TREES = re.compile(rb"MATLAB|LASF|ply\s(?!.*element face)", re.DOTALL)
# The columns of each table, joined by commas. A table that was saved again with others in front is a user's.
_OUR_COLUMNS = re.compile(
    r"tree_id,source,format,route,|first,second,n_trees,|(.+,)?n_models,(n_outliers|A_w_mean),"
    r"|(tree_id,)?(scale,A_w,|branch,parent_branch,|node,(parent,)?source_id,|distance,height,diameter,x,y,z)"
    r"|tree_id,(root_)?(A|alpha|M|mu)(_[wl])?,(.+,)?cluster\b"
)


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
        _remove_abandoned(target.parent.absolute())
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


@cache
def _remove_abandoned(folder: Path) -> None:
    """What killed runs were writing. Once for each folder, since it may get thousands of outputs."""
    for path in folder.glob(f".{'[0-9a-f]' * 12}.partial*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                path.unlink()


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


def is_result(path: Path) -> bool:
    """A table, mesh, figure or page of ours. A model or a scan is none, whoever wrote it."""
    with suppress(Exception), path.open("rb") as file:  # what cannot be read is not known to be ours
        head = file.read(_BYTES_SEARCHED)
        file.seek(max(path.stat().st_size - _BYTES_SEARCHED, 0))
        ends = (head + file.read()).replace(b"\0", b"")  # CloudCompare's text has two bytes for a letter
        if _SIGNED.search(ends) or path.name.endswith(".ramp.png"):
            return not _HOLDS_TREES.match(head)
        return bool(_OUR_COLUMNS.match(_column_names(path, head)))
    return False


def _column_names(path: Path, head: bytes) -> str:
    if head.startswith(b"PAR1"):
        import pyarrow.parquet

        return ",".join(pyarrow.parquet.read_schema(path).names)
    if head.startswith(b"PK"):
        import zipfile

        # We put text into the sheet itself, which Excel does not when it saves a workbook.
        with zipfile.ZipFile(path) as book, book.open("xl/worksheets/sheet1.xml") as sheet:
            first_row = sheet.read(_BYTES_SEARCHED).partition(b"</row>")[0].decode(errors="replace")
        return ",".join(re.findall(r"<is><t>(.*?)</t>", first_row))
    first, _, rest = head.decode(errors="replace").partition("\n")
    return ",".join(re.findall(r'"([^"]*)": ', rest.partition("\n")[0])) if first == "[" else first
