"""Running a pipeline: each tree on a worker, then the steps across trees, then the record."""

import json
import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from .._errors import OutputError, QsmError, WriteError, warnings_to
from .._files._corrections import Fates, unheeded
from .._files._outputs import whole_file
from .._registry import plugin_problems
from .._remarks import Note
from .._types import Row, StrPath
from ..analysis._scores import pooling_warning
from ..inputs._finding import InputFile
from ..inputs._one_plot import parts_of
from ..tree import Tree
from ._cache import digest, kept_name, kept_tree
from ._config import Pipeline, load_pipeline
from ._dispatch import Collected, Progress, dispatch
from ._join import LATE_COLUMNS, Joined
from ._output import OutputFolder, claimed
from ._plan import Plan, file_work, tree_work
from ._pools import pool_for
from ._record import record_head, record_results
from ._segmenting import Segmented, segmented
from ._step import RECORD_NAME, Call, Staging, Stamp, Study
from ._twig_column import JOINING_STEPS, with_twig_column
from ._work import Job, Outcome, Result, reason_for

_ROOM_FOR_SCORES, _ROOM_FOR_A_FILE = 100_000, 2_000


def run(
    pipeline: StrPath,
    *,
    output: StrPath | None = None,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """Run a YAML pipeline, or resume it, and return the record that is also saved as run.json.

    A tree that fails raises nothing: it is listed under the record's `failures`.

    Args:
        output: replaces the pipeline's output folder.
        overrides: replace its settings, as in {"read.links": "axis", "inputs": ["plot2/*.mat"]}.
        workers: how many processes to use. By default one for each core.
        scheduler: the address of a Dask scheduler to use instead.

    >>> qi.run("pipelines/quickstart.yaml", output="results")["trees"]["total"]
    3
    """
    changes = dict(overrides or {}) | ({} if output is None else {"output": output})
    return execute(load_pipeline(pipeline, changes), workers, scheduler)[0]


def execute(
    pipeline: Pipeline,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> tuple[dict[str, Any], list[Row], list[QsmError]]:
    """The run's record, its rows, and its failures."""
    started, clock = datetime.now(UTC), time.perf_counter()
    with claimed(pipeline.folder) as output:
        running = _Run(Plan.of(pipeline, output.journal), output, progress, workers, scheduler)
        with output.room_kept(_ROOM_FOR_SCORES + _ROOM_FOR_A_FILE * len(running.plan.files)):
            running.each_tree()
        running.across_trees()
        timings = {
            "started": started.isoformat(timespec="seconds"),
            "seconds": round(time.perf_counter() - clock, 3),
            "steps": {name: round(spent, 3) for name, spent in running.collected.seconds.by_step.items()},
        }
        return running.save_record(timings), running.rows, running.failures


def _joins_first(calls: list[Call]) -> list[tuple[int, Call]]:
    """The numbered calls, with each `join` ahead of the steps whose tables should have its columns."""
    ordered: list[tuple[int, Call]] = []
    for position, call in enumerate(calls):
        at = len(ordered)
        while call.step.name == "join" and at and _may_wait_for(ordered[at - 1][1], call):
            at -= 1
        ordered.insert(at, (position, call))
    return ordered


def _may_wait_for(earlier: Call, join: Call) -> bool:
    adds = LATE_COLUMNS.get(earlier.step.name)
    return not earlier.step.gather or (adds is not None and set(adds).isdisjoint(join.options.by or ()))


def _one_output(call: Call) -> str | None:
    """The file that a step writes for all trees, if its options tell."""
    name, suffix = (getattr(call.options, option, None) for option in ("name", "format"))
    return f"{name}.{suffix}" if name and suffix else None


class _Run:
    def __init__(
        self,
        plan: Plan,
        output: OutputFolder,
        progress: Progress | None,
        workers: int | None,
        scheduler: str | None,
    ) -> None:
        self.workers, self.scheduler = workers, scheduler
        self.plan, self.output, self.collected = plan, output, Collected(plan.files, progress)
        self.calls = [plan.pipeline.located(call) for call in plan.pipeline.calls]
        self.job = Job(self.calls[0].options, tuple(self.calls[1:]), output.staging, plan.layers)
        self.per_tree = [call for call in self.calls if call.per_tree]
        self.head = record_head(plan)
        self.rows: list[Row] = []
        self.warnings = list(plugin_problems)
        self.tree_columns: list[str] = []
        self.joined = Joined()
        self.failures: list[QsmError] = []
        self.stamps: dict[str, str] = {}
        self.fates: dict[str, Fates] = {}
        self.worked_on = 0
        """How many trees no earlier run had finished."""
        self.written: dict[str, Stamp] = {}
        self.unwritten: dict[str, tuple[OutputError, ...]] = {}
        """For each tree, why files of it are missing."""
        named = [plan.pipeline.base / name for name in plan.option_files]
        found = [part.path for file in plan.files for part in parts_of(file)]
        output.inputs = set(map(os.path.realpath, (*named, *found)))
        for name in filter(None, map(_one_output, self.calls)):
            output.refuse_input(name)

    def each_tree(self) -> None:
        for result in self.plan.reused:
            self.collected.add(result)
            self.fates[result.file.shown] = result.fates
        with (
            with_twig_column(self.job, self.plan.files, self._join, self.workers, self.scheduler) as job,
            pool_for(job, self.workers, self.scheduler) as pool,
        ):
            for result in dispatch(self.plan.tasks, pool):
                self.collected.add(self._published(result))
        for outcome in self.collected.outcomes:
            self.rows.append(outcome.row)
            self.written |= outcome.files
            self.failures += outcome.unwritten
            self.unwritten[outcome.row["tree_id"]] = outcome.unwritten
        self.failures += [QsmError(row["error"]) for row in self.rows if row["error"]]
        if not self.rows:
            self.failures.append(QsmError("None of the inputs holds a tree. Check the pipeline's `inputs`."))
        self.warnings += unheeded(self.calls[0].options.corrections, self.fates)
        self.warnings += filter(None, [pooling_warning(self.rows)])

    def _join(self, rows: list[Row], joined: Joined) -> None:
        files = {file.shown: file for file in self.plan.files}
        study = Study(rows, {}, files, self.head, Staging(None), kept_tree, [], [], joined)  # type: ignore[arg-type]
        for call in self.calls:
            if call.step.name in JOINING_STEPS and call.step.gather:
                call.step.gather(study, call.options)

    def _published(self, result: Result) -> Result:
        """Failures stay out of the journal, so that the next run tries them again."""
        key = self.plan.file_key(result.file, result.sha256)
        self.stamps |= result.stamps
        self.worked_on += len(result.outcomes)
        if result.was_opened:
            self.fates[result.file.shown] = result.fates
        if result.tree_ids:
            listing = {"tree_ids": result.tree_ids, "stamps": result.stamps, "fates": [*result.fates.items()]}
            listing_key = self.plan.listing_key(result.file, result.sha256)
            self.output.publish(file_work(result.file), listing_key, Outcome(listing))
        outcomes = []
        for outcome in result.outcomes:
            try:
                if not outcome.row["error"]:
                    own_key = "" if outcome.unwritten else key + self.stamps.get(outcome.row["tree_id"], "")
                    outcome = self.output.publish(tree_work(outcome.row["tree_id"]), own_key, outcome)
            except OutputError as error:
                outcome = replace(outcome, files={}, unwritten=(*outcome.unwritten, error))
            outcomes.append(outcome)
        return replace(result, outcomes=outcomes)

    def across_trees(self) -> None:
        tables = defaultdict[str, list[Row]](list)
        for outcome in self.collected.outcomes:
            for name, rows in outcome.tables.items():
                tables[name] += rows
        for position, call in _joins_first(self.calls):
            if call.step.gather and self.rows:
                self._once(f"gather {position}", "", call.step.gather, call, tables)
        # Rows follow from the inputs and the steps, so these two decide whether a `finish` is still good.
        keys = [self.plan.file_key(file, self.collected.hashes[file.shown]) for file in self.plan.files]
        steps = [self.plan.call_key(call) for call in self.plan.pipeline.calls]
        key = digest(keys, steps, self.head, self.warnings, self.reasons)
        for position, call in enumerate(self.calls):
            if call.step.finish and (done := self.output.journal.finished(f"finish {position}", key)):
                self.written |= done.files
                self.warnings += done.row["warnings"]
            elif call.step.finish and self.rows:
                self._once(f"finish {position}", key, call.step.finish, call, tables)

    def _once(
        self,
        name: str,
        key: str,
        work: Callable[[Study, Any], None],
        call: Call,
        tables: dict[str, list[Row]],
    ) -> None:
        def tree(tree_id: str) -> Tree:
            position = next(at for at, other in enumerate(self.per_tree) if other is call)
            if (kept := kept_name(position, tree_id)) not in self.written:
                raise self.unwritten[tree_id][-1]
            return kept_tree(self.plan.pipeline.folder / kept)

        staging, earlier = Staging(self.output.staging), len(self.warnings)
        files = {file.shown: file for file in self.plan.files}
        study = Study(
            self.rows,
            tables,
            files,
            self.head,
            staging,
            tree,
            self.warnings,
            self.tree_columns,
            self.joined,
            self.calls,
            self._segmented,
            self.failures,
        )
        try:
            with self.collected.seconds.spent_in(call.step.name), warnings_to(study.warn):
                work(study, call.options)
            outcome = Outcome({"warnings": self.warnings[earlier:]}, {}, staging.stamps(), staging.folder)
            if clash := outcome.files.keys() & self.written.keys():
                raise OutputError(f"Two steps write '{min(clash)}'. Give one of them another name.")
            self.written |= self.output.publish(name, key, outcome).files
        except WriteError as error:
            self.failures.append(error)
        except Exception as error:
            self.failures.append(QsmError(f"Step {call.step.name}: {reason_for(error)}"))

    def _segmented(self, files: list[InputFile]) -> Iterator[Segmented]:
        job = replace(self.job, only_labels=True)
        return segmented(job, files, self.workers, self.scheduler, self.collected.progress)

    @property
    def reasons(self) -> list[str]:
        return [failure.text for failure in self.failures]

    def save_record(self, timings: dict[str, Any]) -> dict[str, Any]:
        warnings = [*self.warnings, *self.output.notes, *map(Note, self.joined.notes)]
        record = self.head | record_results(
            self.plan, self.collected, self.output.journal, self.written, warnings, self.reasons
        )
        record["trees"]["reused"] = len(self.rows) - self.worked_on
        record["timings"] = timings
        staging = Staging(self.output.staging)
        try:
            with whole_file(staging.state_path(RECORD_NAME)) as partial:
                partial.write_bytes(json.dumps(record, indent=1).encode())
            self.output.publish("record", "", Outcome({}, {}, staging.stamps(), staging.folder))
        except OutputError as error:
            self.failures.append(error)
        return record | {"failures": self.reasons}
