"""What a worker does: open a file, and take its trees through the steps."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from .._errors import QsmError, UsageError, warnings_to
from .._types import Row
from .._version import __version__
from ..core._indices import SCORE_COLUMNS
from ..readers._inputs import InputFile
from ..readers._open import Entry, open_input
from ..readers._options import ReadOptions
from ..readers._reader import NotATreeError
from ..writers._table import plain
from ._kept_trees import keep_tree, kept_name
from ._staging import Staging, Stamp, hash_if_readable
from ._step import Call, Item

# A worker keeps the trees of a small file to itself, which saves sending them to and fro.
_MOST_TREES_KEPT = 32
_MOST_BYTES_KEPT = 20_000_000


class Seconds:
    """The time spent in each step."""

    def __init__(self) -> None:
        self.by_step = defaultdict[str, float](float)

    @contextmanager
    def spent_in(self, step: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.by_step[step] += time.perf_counter() - start

    def add(self, other: "Seconds") -> None:
        for step, seconds in other.by_step.items():
            self.by_step[step] += seconds


@dataclass(frozen=True)
class Job:
    """What is done to every tree."""

    read: ReadOptions
    calls: tuple[Call, ...]
    staging: Path | None = None
    """None if nothing is written, and so nothing can be resumed."""
    version: str = __version__


@dataclass(frozen=True)
class Task:
    """A file to open, or some of the trees that were found in it."""

    file: InputFile
    sha256: str | None = None
    done: frozenset[str] = frozenset()
    """The trees that an earlier run finished."""
    hand_back: bool = False
    """Return the file's trees unprocessed, to be spread over the workers."""
    entries: tuple[Entry, ...] = ()
    is_retry: bool = False


@dataclass(frozen=True)
class Outcome:
    row: Row
    tables: dict[str, list[Row]] = field(default_factory=dict)
    files: dict[str, Stamp] = field(default_factory=dict)
    staged_in: Path | None = None

    def staged(self, name: str) -> Path:
        assert self.staged_in is not None
        return self.staged_in / name


@dataclass(frozen=True)
class Result:
    file: InputFile
    sha256: str | None = None
    tree_ids: list[str] | None = None
    """All of the file's trees, in order, if this task opened it."""
    outcomes: list[Outcome] = field(default_factory=list)
    entries: tuple[Entry, ...] = ()
    skipped: str = ""
    seconds: Seconds = field(default_factory=Seconds)


def perform(job: Job, task: Task) -> Result:
    if job.version != __version__:
        raise UsageError(
            f"A worker has qsm-imbalance {__version__}, not {job.version}. Install the same there."
        )
    if job.staging is not None and not job.staging.is_dir():
        raise UsageError(f"A worker cannot see {job.staging}. All need the same files under the same paths.")
    result = Result(task.file, task.sha256, entries=task.entries) if task.entries else _opened(job, task)
    if not task.entries and len(result.entries) > 1 and _is_spread(task, len(result.entries)):
        return result
    outcomes = [_processed(job, entry, result.seconds) for entry in result.entries]
    return replace(result, outcomes=result.outcomes + outcomes, entries=())


def failure(tree_id: str, source: str, reason: str) -> Outcome:
    return Outcome(dict.fromkeys(SCORE_COLUMNS) | {"tree_id": tree_id, "source": source, "error": reason})


def reason_for(error: BaseException) -> str:
    if isinstance(error, QsmError):
        return str(error)
    if isinstance(error, MemoryError):
        return "the memory ran out. Use fewer workers, or thin the input."
    return f"an unexpected fault ({type(error).__name__}: {error}). Please report it, with the input."


def _is_spread(task: Task, trees: int) -> bool:
    return task.hand_back or trees > _MOST_TREES_KEPT or task.file.path.stat().st_size > _MOST_BYTES_KEPT


def _opened(job: Job, task: Task) -> Result:
    file, sha256, seconds = task.file, task.sha256, Seconds()
    if sha256 is None and job.staging is not None:
        sha256 = hash_if_readable(file.path)
    try:
        with seconds.spent_in("read"):
            entries = open_input(file, job.read)
    except Exception as error:
        if file.gathered and isinstance(error, NotATreeError):
            return Result(file, sha256, [], skipped=str(error))
        return Result(file, sha256, [file.name], [failure(file.name, file.shown, blamed(file.shown, error))])
    waiting = tuple(entry for entry in entries if entry.tree_id not in task.done)
    return Result(file, sha256, [entry.tree_id for entry in entries], entries=waiting, seconds=seconds)


def _processed(job: Job, entry: Entry, seconds: Seconds) -> Outcome:
    row: Row = {"tree_id": entry.tree_id, "source": entry.source}
    staging = Staging(job.staging)
    try:
        with seconds.spent_in("read"):
            item = Item(entry.load(), row, staging)
        for position, call in enumerate(job.calls):
            with seconds.spent_in(call.step.name), warnings_to(item.warn):
                if call.step.each is not None:
                    call.step.each(item, call.options)
                if call.step.keeps_trees:
                    keep_tree(item.tree, staging.state_path(kept_name(position, entry.tree_id)))
        info = item.tree.info
        notes = {"repairs": info.repairs_text, "warnings": info.warnings_text, "error": ""}
        row = {name: plain(value) for name, value in (item.row | notes).items()}
        return Outcome(row, item._tables, staging.stamps(), staging.folder)
    except Exception as error:
        return failure(entry.tree_id, entry.source, blamed(entry.place, error))


def blamed(place: str, error: Exception) -> str:
    reason = reason_for(error)
    return reason if reason.startswith(place) else f"{place}: {reason}"
