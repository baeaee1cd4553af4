"""The inputs of one command: a bad one is reported and the others go on, and each warning is said once."""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from types import TracebackType
from typing import Annotated, Self

from .._errors import InputError, OutputError, UsageError, require_positive, suggestion, warnings_to
from .._options import option
from .._registry import plugin_problems
from .._types import Row
from ..analysis._pooling import pooling_warning
from ..pipeline._dispatch import Collected, dispatch, trees_by_warning
from ..pipeline._pools import pool_for
from ..pipeline._step import Call, values_of
from ..pipeline._work import Job, Task, blamed, failure
from ..pipeline.steps._trees import HARMONIZE, SCORE, HarmonizeOptions, ScoreOptions
from ..readers._inputs import InputFile, find_inputs
from ..readers._open import Entry, open_input
from ..readers._options import ReadOptions
from ..readers._reader import NotATreeError
from ..tree import Tree
from ..writers._files import refuse_inputs
from ._flags import Argument
from ._terminal import progress_bar, say, say_some, say_warnings

Paths = Annotated[list[str], Argument(metavar="PATH...", help="Files, folders or glob patterns.")]


@dataclass(frozen=True, kw_only=True)
class Reading(ReadOptions):
    harmonize: float | None = option(
        None,
        "Bring each tree to a common form at this scale, such as 0.1 m, so that different tools compare.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.harmonize is not None:
            require_positive("scale", self.harmonize)


@dataclass(frozen=True, kw_only=True)
class Choosing(Reading):
    tree: str | None = option(
        None, "Take only the tree with this id, or at this position (from 1) in its file."
    )


class Batch:
    def __init__(self, paths: list[str], reading: Reading) -> None:
        self.files, self.failures = find_inputs(paths), list[Row]()
        self.reading, self._options = reading, ReadOptions(**values_of(reading, ReadOptions))
        self.skipped: dict[str, str] = {}
        self.kept: dict[str, Path] = {}
        self._listening = ExitStack()
        self._repairs: list[str] = []
        self._warnings = defaultdict[str, list[str]](list)

    @property
    def status(self) -> int:
        return int(bool(self.failures))

    def __enter__(self) -> Self:
        self._listening.enter_context(warnings_to(self.warn))
        return self

    def __exit__(self, kind: object, error: BaseException | None, _: TracebackType | None) -> None:
        self._listening.close()
        rest = "`qsm-imbalance check` lists them all."
        say_some("Skipped", list(self.skipped.values()), rest)
        say_some("Repaired", self._repairs, rest)
        say_warnings([*((problem, []) for problem in plugin_problems), *self._warnings.items()], rest)
        for row in self.failures:
            say("Error", row["error"])

    def warn(self, message: str | None, tree_id: str | None = None) -> None:
        if message:
            self._warnings[message] += [] if tree_id is None else [tree_id]

    def output(self, path: Path) -> Path:
        """The path, if it is no input. A file that was skipped, such as our own earlier output, is none."""
        if not os.path.exists(path):  # noqa: PTH110 (unlike Path.exists, it never raises)
            return path
        inputs = [file.path for file in self.files if not file.gathered or self._holds_trees(file, path)]
        refuse_inputs(path, [*inputs, *filter(None, [self._options.scan])])
        return path

    def _holds_trees(self, file: InputFile, output: Path) -> bool:
        """Only a file that has the output's name is opened to find out."""
        try:
            return file.path.name.casefold() == output.name.casefold() and bool(
                open_input(file, self._options)
            )
        except InputError as error:
            return not isinstance(error, NotATreeError)

    def scores(
        self, workers: int | None = None, options: ScoreOptions | None = None, keep_in: Path | None = None
    ) -> list[Row]:
        """A row for each tree in order, failed ones too, on several cores if that pays.

        With `keep_in`, the trees are saved in that folder, and `kept` says where.
        """
        calls = [Call(replace(SCORE, keeps_trees=keep_in is not None), options or ScoreOptions())]
        if self.reading.harmonize is not None:
            calls.insert(0, Call(HARMONIZE, HarmonizeOptions(scale=self.reading.harmonize)))
        with (
            progress_bar() as progress,
            pool_for(Job(self._options, tuple(calls), keep_in), workers, lazy=True) as pool,
        ):
            collected = Collected(self.files, progress)
            for result in dispatch(map(Task, self.files), pool):
                collected.add(result)
                self.kept |= {
                    outcome.row["tree_id"]: outcome.staged(name)
                    for outcome in result.outcomes
                    for name in outcome.files
                }
        rows = [outcome.row for outcome in collected.outcomes]
        self.skipped |= collected.skipped
        self.failures += [row for row in rows if row["error"]]
        self._repairs += [f"{row['tree_id']}: {row['repairs']}." for row in rows if row["repairs"]]
        self._warnings |= trees_by_warning(rows)
        self.warn(pooling_warning(rows))
        if not rows:
            raise self._nothing_found()
        return rows

    def entries(self) -> Iterator[Entry]:
        wanted = self.reading.tree if isinstance(self.reading, Choosing) else None
        seen, found = list[str](), False
        for file in self.files:
            try:
                entries = open_input(file, self._options)
            except Exception as error:
                if file.gathered and isinstance(error, NotATreeError):
                    self.skipped[file.shown] = str(error)
                else:
                    self.failures.append(failure(file.name, file.shown, blamed(file.shown, error)).row)
                continue
            seen += [entry.tree_id for entry in entries]
            named = [entry for entry in entries if wanted in (None, entry.tree_id, entry.model.label)]
            for entry in named or [entry for at, entry in enumerate(entries, 1) if str(at) == wanted]:
                found = True
                yield entry
        if not found and not self.failures:
            raise (
                UsageError(f"There is no tree '{wanted}'. {suggestion(wanted, seen)}")
                if seen
                else self._nothing_found()
            )

    def trees(self, entries: Iterator[Entry] | None = None) -> Iterator[Tree]:
        for entry in self.entries() if entries is None else entries:
            tree = None
            with self.attempt(entry):
                tree = self.loaded(entry)
            if tree is not None:
                yield tree

    def loaded(self, entry: Entry) -> Tree:
        tree = entry.load()
        if self.reading.harmonize is not None:
            from ..core._harmonize import harmonize

            tree = harmonize(tree, self.reading.harmonize)
        self._repairs += [f"{entry.tree_id}: {tree.info.repairs_text}."] if tree.info.repairs else []
        for message in tree.info.warnings:
            self.warn(message, entry.tree_id)
        return tree

    @contextmanager
    def attempt(self, entry: Entry) -> Iterator[None]:
        """A fault in this block fails only this tree. One in writing ends the work."""
        try:
            yield
        except (OutputError, BrokenPipeError):
            raise
        except Exception as error:
            self.failures.append(failure(entry.tree_id, entry.source, blamed(entry.place, error)).row)

    def _nothing_found(self) -> InputError:
        return InputError("None of these files holds a tree. `qsm-imbalance formats` lists what can be read.")
