"""Commands that run pipelines, and that list what these may hold."""

import filecmp
import json
import shutil
import textwrap
from dataclasses import fields
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import click

from .._errors import OutputError, WriteError, counted, listing, worded
from .._files._outputs import one_for_each_cause, whole_file
from .._options import choices
from .._registry import plugin_problems
from .._remarks import routine
from ..inputs._formats import format_summaries
from ..pipeline._config import Pipeline, load_pipeline, pipeline_schema
from ..pipeline._output import Journal
from ..pipeline._plan import Plan
from ..pipeline._record import file_differences, recorded_pipeline, setting_differences
from ..pipeline._run import execute
from ..pipeline._settings import parse_override
from ..pipeline._step import RECORD_NAME
from ..pipeline.steps import STEPS
from ..writers.models import WRITERS
from ._batch import Reading
from ._flags import Argument, Flag
from ._terminal import print_scores, print_table, printable, progress_bar, say, say_remarks, say_some

_MOST_ROWS_SHOWN = 30
Workers = Annotated[int | None, Flag(metavar="N", min=1, help=Reading.describe("workers"))]
Scheduler = Annotated[
    str | None, Flag(metavar="ADDRESS", help="Run on this Dask scheduler, such as tcp://head:8786.")
]


def demo(folder: Annotated[Path, Argument(metavar="DIR", help="Where to put it all.")]) -> int:
    """Write three synthetic trees and a pipeline into a folder, and run it."""
    from ..samples._files import write_demo

    path = write_demo(folder)
    pipeline = load_pipeline(path)
    status = _status(_executed(pipeline, None, None))
    say(
        "Next",
        f"open {_shown(pipeline.folder / 'report.html')} in a browser, or point {path} at your own files.",
    )
    return status


def run(
    pipeline: Annotated[
        Path, Argument(metavar="PIPELINE.yaml", help="`qsm-imbalance steps` lists what it may hold.")
    ],
    inputs: Annotated[
        list[str] | None, Flag("--input", metavar="PATH", help="Read this instead of the pipeline's inputs.")
    ] = None,
    output: Annotated[
        str | None,
        Flag("--output", "-o", metavar="DIR", help="Write here instead of to the pipeline's output."),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        Flag("--set", metavar="STEP.OPTION=VALUE", help="Change an option, as in read.links=axis."),
    ] = None,
    dry_run: Annotated[bool, Flag("--dry-run", help="Check it and show what would be done.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> int:
    """Run a YAML pipeline. Run again, it does only what is unfinished or changed."""
    overrides = dict(map(parse_override, assignments or []))
    overrides |= {key: value for key, value in (("inputs", inputs), ("output", output)) if value}
    loaded = load_pipeline(pipeline, overrides)
    return _show_plan(loaded) if dry_run else _status(_executed(loaded, workers, scheduler))


def repeat(
    record: Annotated[Path, Argument(metavar="RUN.json", help="The record of an earlier run.")],
    output: Annotated[
        Path | None, Flag("--output", "-o", metavar="DIR", help="By default a new folder beside the old.")
    ] = None,
    base: Annotated[
        Path | None,
        Flag(metavar="DIR", help="The folder that the recorded inputs are relative to, if it has moved."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> int:
    """Do a recorded run again from scratch, and say what differs. Exits with 1 if any file does."""
    pipeline, then = recorded_pipeline(record, output, base)
    now = _executed(pipeline, workers, scheduler, show_rows=False)
    differences = list(file_differences(then, now, (record.parent, pipeline.folder)))
    for line in (*setting_differences(then, now), *differences):
        click.echo(printable(line))
    if not differences:
        click.echo(
            f"Identical: {counted(len(now['inputs']), 'input')} and {counted(len(now['outputs']), 'output')}."
        )
    return int(bool(differences))


def _executed(
    pipeline: Pipeline, workers: int | None, scheduler: str | None, *, show_rows: bool = True
) -> dict[str, Any]:
    try:
        with progress_bar() as progress:
            record, rows, failures = execute(pipeline, workers, scheduler, progress)
    except KeyboardInterrupt:
        say("Stopped", "finished work is kept. Run the same command again to resume.")
        raise
    is_unsaved = any(isinstance(failure, WriteError) for failure in failures)
    if (
        show_rows
        and (len(rows) <= _MOST_ROWS_SHOWN or is_unsaved)
        and any(row.get("A_w") is not None for row in rows)
    ):
        print_scores(rows)
    rest = f"{RECORD_NAME} lists them all."
    say_some("Skipped", [worded(reason, "yaml") for reason in record["skipped"]], rest)
    notes = [*record["notes"], routine(rows, rest)]
    if left := record["left_from_earlier_runs"]:
        notes.append(f"Left from earlier runs, and no part of this one: {listing(left, 3)}.")
    warnings = [(worded(each["message"], "yaml"), each["trees"]) for each in record["warnings"]]
    say_remarks(warnings, (worded(note, "yaml") for note in notes), rest)
    say_some("Error", [worded(reason, "yaml") for reason in one_for_each_cause(failures)], rest)
    if is_unsaved and not record["outputs"]:
        return record
    trees = record["trees"]
    counts = [
        counted(trees["total"], "tree"),
        *(f"{trees[kind]:,} {kind}" for kind in ("reused", "failed") if trees[kind]),
    ]
    names = dict.fromkeys("".join(name.partition("/")[:2]) for name in [*record["outputs"], RECORD_NAME])
    say("Wrote", f"{_shown(pipeline.folder)} ({', '.join(counts)}): {listing(names, 12)}")
    return record


def _status(record: dict[str, Any]) -> int:
    return int(bool(record["failures"]))


def _show_plan(pipeline: Pipeline) -> int:
    plan = Plan.of(pipeline, Journal(pipeline.folder))
    waiting = {task.file for task in plan.tasks}
    click.echo(printable(f"output: {_shown(pipeline.folder)}"))
    click.echo("steps:")
    for step in pipeline.resolved()["steps"]:
        for name, options in step.items():
            chosen = ", ".join(
                f"{key}: {json.dumps(value)}" for key, value in options.items() if value is not None
            )
            click.echo(f"  - {name}: {{{chosen}}}" if chosen else f"  - {name}")
    click.echo(f"inputs: {len(waiting):,} to read, {len(plan.files) - len(waiting):,} up to date")
    missing = {file for file in plan.files if not file.path.is_file()}
    for file in plan.files:
        state = "missing" if file in missing else "to read" if file in waiting else "up to date"
        click.echo(printable(f"  {state:<10}  {file.shown}"))
    return int(bool(missing))


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def steps(
    name: Annotated[str | None, Argument(metavar="[STEP]", help="Show only this step.")] = None,
) -> None:
    """List the steps of pipelines, with their options and defaults."""
    for step in [STEPS[name]] if name else STEPS.by_name.values():
        click.echo(f"{click.style(step.name, bold=True)}: {step.summary}")
        for entry in fields(step.options):
            valid = f"  ({' | '.join(choices(entry.type))})" if choices(entry.type) else ""
            click.echo(f"    {entry.name}: {json.dumps(entry.default, default=str)}{valid}")
            click.echo(textwrap.indent(textwrap.fill(step.options.describe(entry.name), 72), " " * 8))
        click.echo()
    _say_broken_plugins()


def formats() -> None:
    """List the formats that are read and written."""
    print_table([{"read": name, "what": what} for name, what in format_summaries().items()], ("read", "what"))
    click.echo()
    written = [
        {"written": each.name, "suffix": each.suffix, "what": each.summary}
        for each in WRITERS.by_name.values()
    ]
    print_table(written, ("written", "suffix", "what"))
    _say_broken_plugins()


def schema() -> None:
    """Print the JSON Schema with which editors complete and check pipelines."""
    click.echo(json.dumps(pipeline_schema(), indent=1))
    _say_broken_plugins()


def _say_broken_plugins() -> None:
    for problem in plugin_problems:
        say("Warning", problem)


def samples(folder: Annotated[Path, Argument(metavar="DIR", help="Where to put them.")]) -> None:
    """Write the simulated models, scans and plot that the manual's examples use."""
    from ..samples._files import write_samples

    with TemporaryDirectory() as made:
        write_samples(Path(made))
        targets = {path: folder / path.relative_to(made) for path in Path(made).rglob("*.*")}
        for path, target in targets.items():
            if target.exists() and not filecmp.cmp(path, target, shallow=False):
                raise OutputError(
                    f"{target}: it is not our sample, and is never replaced. Choose another folder."
                )
        for path, target in targets.items():
            with whole_file(target) as partial:
                shutil.copyfile(path, partial)
    say("Wrote", f"{folder}: {counted(len(targets), 'file')}")
