"""An output folder: one run at a time, a journal of finished work, and never a file lost that is not ours."""

import errno
import itertools
import json
import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from .._errors import OutputError, UsageError
from .._files._outputs import JOURNAL, REPLACED_FOLDER, RUN_STATE_FOLDER, cannot_write, whole_file
from ._dispatch import shared_text
from ._step import Stamp, file_hash
from ._work import Outcome

_WITHOUT_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)


class Journal:
    """What earlier runs finished, each piece under a name and with the key of what it was made from.

    It is only a cache: a line that cannot be read costs no more than doing that work again.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / JOURNAL
        self.work: dict[str, tuple[str, Outcome]] = {}
        self.written: dict[str, set[str]] = {}
        """The hashes that we have given each output file."""
        self.lines = 0
        with suppress(OSError), self.path.open("rb") as file:
            for self.lines, line in enumerate(filter(bytes.strip, file), 1):
                with suppress(ValueError, LookupError, TypeError, AttributeError):
                    self._recall(json.loads(line))

    def _recall(self, entry: dict[str, Any]) -> None:
        files = {name: Stamp(*values) for name, values in entry["files"].items()}
        for name, stamp in files.items():
            self.written.setdefault(name, set()).add(stamp.sha256)
        if "key" in entry:
            self.work[entry["name"]] = (
                entry["key"],
                Outcome(shared_text(entry["row"]), entry["tables"], files, ranks=entry.get("ranks", {})),
            )

    def finished(self, name: str, key: str) -> Outcome | None:
        """The outcome of this very work, if all its files are still as it left them."""
        stored_key, outcome = self.work.get(name, ("", Outcome({})))
        intact = stored_key == key and all(self._holds(*file) for file in outcome.files.items())
        return outcome if intact else None

    def _holds(self, name: str, stamp: Stamp) -> bool:
        try:
            status = (self.folder / name).stat()
            same_time = status.st_mtime_ns == stamp.modified_ns
            return status.st_size == stamp.size and (
                same_time or file_hash(self.folder / name) == stamp.sha256
            )
        except OSError:
            return False

    def compact(self) -> None:
        """Drops superseded lines, once they are most of the file."""
        if self.lines > 2 * len(self.work) + 100:
            with whole_file(self.path) as partial, partial.open("w", encoding="utf-8") as file:
                for name, hashes in self.written.items():
                    with suppress(OSError):
                        if (present := file_hash(self.folder / name)) in hashes:
                            file.write(json.dumps({"files": {name: [present, 0, 0]}}) + "\n")
                file.writelines(_line(name, *entry) for name, entry in self.work.items())


def _line(name: str, key: str, outcome: Outcome) -> str:
    entry = {"name": name, "key": key, "row": outcome.row, "tables": outcome.tables, "files": outcome.files}
    return json.dumps(entry | {"ranks": outcome.ranks}) + "\n"


class OutputFolder:
    def __init__(self, journal: Journal, log: IO[bytes], staging: Path) -> None:
        self.journal, self.staging, self._log = journal, staging, log
        self.inputs: Collection[str] = ()
        """The real paths of the files that must never be replaced."""
        self.notes: list[str] = []

    def publish(self, name: str, key: str, outcome: Outcome) -> Outcome:
        """Journals the work, then moves its files into place. After a kill in between, it is done again."""
        targets = {file: self.journal.folder / file for file in outcome.files}
        for file in targets:
            self.refuse_input(file)
        with suppress(OSError):  # the journal is only a cache
            self._log.write(f"\n{_line(name, key, outcome)}".encode())  # the last line may have been cut
        try:
            for file, target in targets.items():
                self._set_aside_if_foreign(file, outcome.files[file])
                _move(outcome.staged(file), target)
        except OSError as error:
            raise cannot_write(target, error) from None
        if targets and outcome.staged_in:
            shutil.rmtree(outcome.staged_in, ignore_errors=True)
        return replace(outcome, staged_in=None)

    @contextmanager
    def room_kept(self, size: int) -> Iterator[None]:
        """Sets some of the disk aside, so that the trees' files cannot take the room of the scores."""
        with suppress(OSError):
            (self.staging / "room").write_bytes(secrets.token_bytes(size))
        yield
        (self.staging / "room").unlink(missing_ok=True)

    def refuse_input(self, name: str) -> None:
        if os.path.realpath(target := self.journal.folder / name) in self.inputs:
            raise OutputError(f"{target}: this is an input, and is never replaced. Choose another output.")

    def _set_aside_if_foreign(self, name: str, new: Stamp) -> None:
        target = self.journal.folder / name
        if name.startswith(RUN_STATE_FOLDER) or not os.path.lexists(target):
            return
        ours = {new.sha256, *self.journal.written.get(name, ())}
        if not target.is_symlink() and target.is_file() and file_hash(target) in ours:
            return
        places = (self.journal.folder / REPLACED_FOLDER / str(number) / name for number in itertools.count(1))
        aside = next(place for place in places if not os.path.lexists(place))
        aside.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(target, aside)
        self.notes.append(f"{target} was not ours, or had been edited. It is now {aside}.")


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        source.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:  # a folder of outputs may be a link to another disk
            raise
        with whole_file(target) as partial:
            shutil.copy2(source, partial)


@contextmanager
def claimed(folder: Path) -> Iterator[OutputFolder]:
    """The folder, locked against other runs. The system releases the lock if this one is killed."""
    state = folder / RUN_STATE_FOLDER
    with ExitStack() as held:
        try:
            state.mkdir(parents=True, exist_ok=True)
            is_locked = _lock(state / "lock", held)
            if not is_locked and _has_locks(state):
                raise UsageError(
                    f"{folder}: another run is writing here. Wait for it, or choose another --output."
                )
            shutil.rmtree(state / "staging", ignore_errors=True)
            held.callback(shutil.rmtree, state / "staging", ignore_errors=True)
            journal, staging = Journal(folder), state / "staging" / secrets.token_hex(4)
            with suppress(OutputError):
                journal.compact()
            staging.mkdir(parents=True)
            # Without a buffer, a full disk fails the line that is being written, and not the closing.
            output = OutputFolder(journal, held.enter_context(journal.path.open("ab", buffering=0)), staging)
        except OSError as error:
            raise cannot_write(folder, error) from None
        if not is_locked:
            output.notes.append(f"{folder} is on a file system without locks. Start no second run into it.")
        yield output


def _lock(path: Path, held: ExitStack) -> bool:
    from filelock import FileLock, Timeout

    try:
        held.enter_context(FileLock(path, blocking=False))
    except (Timeout, NotImplementedError):
        return False
    except OSError as error:
        if error.errno not in _WITHOUT_LOCKS:
            raise
        return False
    return True


def _has_locks(folder: Path) -> bool:
    """Some file systems refuse every lock as if it were taken, even one that nobody else can know."""
    probe = folder / f"lock-{secrets.token_hex(4)}"
    with ExitStack() as held:
        held.callback(probe.unlink, missing_ok=True)
        return _lock(probe, held)
