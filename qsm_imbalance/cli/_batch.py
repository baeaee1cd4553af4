"""The inputs of one command: a bad one is reported and the others go on, and each warning is said once."""

import os
import shutil
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType
from typing import Annotated, Self, TypeVar

import click

from .._columns import COLUMNS
from .._errors import InputError, OutputError, QsmError, UsageError, counted, suggestion, warnings_to
from .._files._corrections import Fates, read_corrections, unheeded
from .._files._outputs import one_for_each_cause, whole_file
from .._options import option, values_of
from .._registry import plugin_problems
from .._remarks import Grave, Note, parted, routine, worst_first
from .._types import Row
from ..analysis._scores import pooling_warning
from ..inputs._finding import find_inputs
from ..inputs._one_plot import as_one_plot
from ..inputs._options import ReadOptions
from ..pipeline._cache import Layers
from ..pipeline._dispatch import Collected, dispatch
from ..pipeline._join import Joined, JoinOptions, check_join, field_tables, join
from ..pipeline._join_ids import ScoredTrees
from ..pipeline._pools import pool_for
from ..pipeline._segmenting import Segmented, segmented
from ..pipeline._step import Call, Item, Step
from ..pipeline._twig_column import with_twig_column
from ..pipeline._work import Job, Outcome, Result, Task
from ..pipeline.steps._trees import HARMONIZE, SCORE, HarmonizeOptions, ScoreOptions
from ..readers.tables._field_table import FieldTable
from ..tree import Tree
from ..writers._table import Rows, Table, dump_csv, dump_json, table_writer, write_table
from ._destination import PLACEHOLDER as PLACEHOLDER
from ._destination import Destination
from ._flags import Argument, Flag
from ._terminal import print_table, printable, progress_bar, say, say_remarks, say_some

Paths = Annotated[list[str], Argument(metavar="PATH...", help="Files, folders or glob patterns.")]
_Answer = TypeVar("_Answer")
TablePath = Annotated[
    Path | None, Flag("--output", "-o", metavar="TABLE", help="Write a .csv, .json, .parquet or .xlsx table.")
]
AsJson = Annotated[bool, Flag("--json", help="Print JSON, with every column at full precision.")]


@dataclass(frozen=True, kw_only=True)
class Reading(ReadOptions):
    harmonize: float | None = option(
        None,
        "Bring each tree to a common form at this scale, such as 0.1 m, so that different tools compare.",
        metavar="SCALE",
        positive="scale",
    )
    workers: int | None = option(None, "How many processes to use. By default one for each core.")


@dataclass(frozen=True, kw_only=True)
class Choosing(Reading):
    tree: str | None = option(
        None, "Take only the tree with this id, or at this position (from 1) in its file.", metavar="ID"
    )


@dataclass(frozen=True, kw_only=True)
class Joining(JoinOptions):
    join: str | None = option(
        None, "Add the columns of this CSV or XLSX of field data, by id or by position.", metavar="TABLE"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.join is None and values_of(self, JoinOptions) != values_of(JoinOptions()):
            raise UsageError("These options concern a field table. Name it with --join TABLE.")


class Batch:
    def __init__(self, paths: list[str], reading: Reading, joining: Joining | None = None) -> None:
        self._joining, self.joined = joining or Joining(), Joined()
        self._tables: list[FieldTable] = []
        tables = list(filter(None, [self._joining.join, reading.corrections]))
        found = find_inputs(paths, leave_out=list(map(os.path.realpath, tables)))
        self.failures: list[Row] = []
        self._errors: list[QsmError] = []
        self.reading, self._options = reading, ReadOptions(**values_of(reading, ReadOptions))
        self.files = as_one_plot(found, self._options)
        self.destination = Destination(self.files, [*filter(None, [reading.scan]), *tables])
        self.skipped: dict[str, str] = {}
        self._cleanup = ExitStack()
        self._layers: Layers | None = None
        self._notes: list[str] = []
        self._ranks: dict[str, int] = {}
        self._rows: list[Row] = []
        self._warnings = defaultdict[str, list[str]](list)

    @property
    def status(self) -> int:
        return int(bool(self.failures or self._errors))

    @property
    def remarks(self) -> list[str]:
        """What concerns the run and no single tree. Errors are `Grave`, and what is routine is a `Note`."""
        warnings = [text for text, trees in self._warnings.items() if not trees]
        notes = [*self._notes, *self.joined.notes, *(f"Skipped {why}" for why in self.skipped.values())]
        return [
            *(Grave(error.text) for error in self._errors),
            *plugin_problems,
            *warnings,
            *map(Note, notes),
        ]

    def __enter__(self) -> Self:
        read_corrections(self.reading.corrections)  # refuses a bad file before any work
        if self._joining.join is not None:
            with warnings_to(self.warn):
                self._tables = field_tables(Path(self._joining.join), self._joining)
            check_join(self._tables, self._joining, COLUMNS)
        self._cleanup.enter_context(warnings_to(self.warn))
        return self

    def __exit__(self, kind: object, error: BaseException | None, _: TracebackType | None) -> None:
        self._cleanup.close()
        rest = "`qsm-imbalance check` lists them all."
        say_some("Skipped", list(self.skipped.values()), rest)
        warnings = [
            (text, self._warnings[text])
            for text in worst_first([*plugin_problems, *self._warnings], self._ranks)
        ]
        say_remarks(warnings, [*self._notes, *self.joined.notes, routine(self._rows, rest)], rest)
        errors = [*(QsmError(row["error"]) for row in self.failures), *self._errors]
        said_next = [error] if isinstance(error, OutputError) else []
        for reason in one_for_each_cause([*said_next, *errors])[len(said_next) :]:
            say("Error", reason)

    def warn(self, message: str | None, tree_id: str | None = None) -> None:
        if isinstance(message, Note):
            self._notes.append(message)
        elif message:
            self._warnings[message] += [] if tree_id is None else [tree_id]

    def output(self, path: Path) -> Path:
        """The path, if it can be written and is no input."""
        return self.destination.chosen(path)

    def scores(self, options: ScoreOptions | None = None) -> list[Row]:
        """A row for each tree in order, failed ones too."""
        rows = [outcome.row for outcome in self.outcomes(Call(SCORE, options or ScoreOptions()))]
        self.warn(pooling_warning(rows))
        self.join(rows)
        return rows

    def join(self, rows: list[Row]) -> None:
        """Adds the field table's columns, if there is one. If that fails, the scores are still delivered."""
        try:
            self._join(rows, self.joined)
        except QsmError as error:
            self._errors.append(error)

    def _join(self, rows: list[Row], joined: Joined) -> None:
        if self._tables:
            trees = ScoredTrees(rows, {file.shown: file for file in self.files})
            join(trees, self._tables, self._joining, joined)

    def each(self, work: Callable[[Tree], _Answer], *, lone: str | None = None) -> Iterator[_Answer]:
        """What `work` gives for each tree that does not fail."""

        def answer(item: Item, _: None) -> None:
            item._answer = work(item.tree)

        outcomes = self.outcomes(Call(Step("", "", each=answer), None), lone=lone)
        return (outcome.answer for outcome in outcomes if not outcome.row["error"])

    def trees(self, *, lone: str | None = None) -> Iterator[Tree]:
        return self.each(lambda tree: tree, lone=lone)

    def outcomes(self, *calls: Call, writes: bool = False, lone: str | None = None) -> Iterator[Outcome]:
        """Each tree through these steps, on several cores if that pays, and in the order of the inputs.

        Args:
            writes: the steps write files. These wait beside the `output` until the batch ends.
            lone: several trees are refused, with this further advice.
        """
        if self.reading.harmonize is not None:
            calls = (Call(HARMONIZE, HarmonizeOptions(scale=self.reading.harmonize)), *calls)
        wanted = self.reading.tree if isinstance(self.reading, Choosing) else None
        staging = Path(self._cleanup.enter_context(self.destination.staging())) if writes else None
        job, others = (
            Job(self._options, calls, staging, self._layers, only=wanted, lone=lone is not None),
            list[str](),
        )

        fates: dict[str, Fates] = {}

        def watched(results: Iterator[Result]) -> Iterator[Result]:
            opened: list[str] = []
            for result in results:
                others.extend(result.passed_over)
                fates.update({result.file.shown: result.fates} if result.was_opened else {})
                self.skipped |= {result.file.shown: result.skipped} if result.skipped else {}
                opened += (result.tree_ids or []) if result.was_opened else []
                if lone is not None and len(opened) > 1:
                    raise UsageError(f"There are several trees. Choose one, as in --tree {opened[0]}{lone}.")
                yield result

        with (
            with_twig_column(job, self.files, self._join, self.reading.workers) as job,
            progress_bar() as progress,
            pool_for(job, self.reading.workers, lazy=True) as pool,
        ):
            collected = Collected(self.files, progress)
            outcomes = collected.in_order(watched(dispatch(map(Task, self.files), pool)))
            for outcome in outcomes if lone is None else list(outcomes):
                tree_id = outcome.row["tree_id"]
                self.take(outcome.row, outcome.ranks)
                self._errors += [self.destination.named_in(error, tree_id) for error in outcome.unwritten]
                yield outcome
        for message in unheeded(self.reading.corrections, fates):
            self.warn(message)
        if not collected.outcomes and others:
            raise UsageError(f"There is no tree '{wanted}'. {suggestion(wanted, others)}")
        if not collected.outcomes:
            raise InputError(
                "None of these files holds a tree. `qsm-imbalance formats` lists what can be read."
            )

    def segmented(self) -> Iterator[Segmented]:
        """Each scan that could be labeled. Its labels wait beside the `output` until the next one comes."""
        staging = Path(self._cleanup.enter_context(self.destination.staging()))
        job, fates = Job(self._options, (), staging, self._layers, only_labels=True), {}
        with progress_bar() as progress:
            for scan in segmented(job, self.files, self.reading.workers, progress=progress):
                fates[scan.file.shown] = scan.fates
                self.skipped |= {scan.file.shown: scan.skipped} if scan.skipped else {}
                self._errors += [QsmError(scan.error)] if scan.error else []
                if scan.info is not None:
                    yield scan
        for message in unheeded(self.reading.corrections, fates):
            self.warn(message)

    def keep_work(self) -> None:
        """So that `segmented` need not split again what was split for the trees."""
        self._layers = Layers(Path(self._cleanup.enter_context(self.destination.staging())), "", "")

    def take(self, row: Row, ranks: Mapping[str, int]) -> None:
        """Keeps a row's error, warnings, notes and repairs, to be said at the end."""
        self._ranks |= ranks
        (self.failures if row["error"] else self._rows).append(row)
        for message in parted(row["warnings"]):
            self.warn(message, row["tree_id"])


def check_table(batch: Batch, output: Path | None) -> None:
    """Refuses a wrong name before the work is done."""
    if output is not None:
        table_writer(batch.output(output))


def deliver(
    rows: Rows, output: Path | None, as_json: bool, shown: Sequence[str] | None, joined: Joined | None = None
) -> None:
    """Prints the columns `shown`, or CSV if that is None, unless the table goes to a file or out as JSON."""
    if joined is not None:
        rows = joined.added_to(rows, typed=output is None or output.suffix.lower() != ".csv")
    table = Table(rows)
    if output is not None and table.names:
        say("Wrote", str(write_table(rows, output)))
    if as_json:
        dump_json(table, sys.stdout)
    elif output is None and table.names and shown is None:
        dump_csv(table, sys.stdout)
    elif output is None and table.names:
        names = shown or table.names
        print_table(
            [dict(zip(table.names, row, strict=True)) for row in table.rows()], names, spare=names[:2:-1]
        )


def per_tree(output: str, suffix: str) -> str:
    """The output's name, in which a folder stands for a file for each tree."""
    is_folder = output.endswith(("/", "\\")) or Path(output).is_dir()
    return str(Path(output, PLACEHOLDER + suffix)) if is_folder else output


def write_each(batch: Batch, output: str, write: Callable[[Tree, Path], object]) -> None:
    """`write` runs on a worker, and any text that it returns is printed."""

    def staged(item: Item, _: None) -> None:
        name = Path(output.replace(PLACEHOLDER, item.row["tree_id"])).name
        item._answer = write(item.tree, item._staging.state_path(name))

    advice = f", or write a file for each: put {PLACEHOLDER} in the output's name"
    call, written = Call(Step("", "", each=staged), None), []
    batch.output(Path(output))
    for outcome in batch.outcomes(call, writes=True, lone=None if PLACEHOLDER in output else advice):
        if outcome.row["error"] or outcome.unwritten:
            continue
        path = Path(output.replace(PLACEHOLDER, outcome.row["tree_id"]))
        targets = {name: path.with_name(name) for name in outcome.files}
        for target in targets.values():
            batch.destination.refuse_input(target)
        for name, target in targets.items():
            with whole_file(target) as partial:
                shutil.move(outcome.staged(name), partial)
        if isinstance(outcome.answer, str):
            click.echo(printable(outcome.answer))
        written.append(path)
    if written:
        say("Wrote", str(written[0]) if len(written) == 1 else f"{counted(len(written), 'file')}, {output}")
