"""Twig diameters from a field table, in two passes: a tree finds its row only once all are placed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from .._errors import InputError, UsageError, suggestion, warnings_to
from .._types import Row
from ..inputs._finding import InputFile
from ._cache import Layers
from ._dispatch import Collected, dispatch
from ._join import Joined
from ._pools import pool_for
from ._step import Call
from ._work import Job, Task
from .steps._trees import SCORE, ScoreOptions

JOINING_STEPS = ("label", "join")


@contextmanager
def with_twig_column(
    job: Job,
    files: Sequence[InputFile],
    join: Callable[[list[Row], Joined], None],
    workers: int | None,
    scheduler: str | None = None,
) -> Iterator[Job]:
    """The job with each tree's twig diameter, if a column is to give it. The second pass reuses the fits."""
    if (column := job.read.twig_column) is None:
        yield job
        return
    with TemporaryDirectory() as folder:
        layers = job.layers or Layers(Path(folder), "", "")
        job = replace(job, read=replace(job.read, twig_diameter=None), layers=layers)
        calls = (*(call for call in job.calls if call.step.on_scan), Call(SCORE, ScoreOptions()))
        with pool_for(
            replace(job, calls=calls, only=None, lone=False), workers, scheduler, lazy=True
        ) as pool:
            rows = [done.row for done in Collected([*files]).in_order(dispatch(map(Task, files), pool))]
        with warnings_to(lambda _: None):  # the final join says it all
            join(rows, joined := Joined())
        yield replace(job, twigs=_diameters(rows, joined, column))


def _diameters(rows: list[Row], joined: Joined, wanted: str) -> dict[str, float | None]:
    column = next((name for name in joined.values if name.casefold() == wanted.casefold()), None)
    if column is None:
        hint = suggestion(wanted, joined.values) if joined.values else "Add --join TABLE."
        raise UsageError(f"The twig diameter '{wanted}' is neither a number nor a joined column. {hint}")
    diameters: dict[str, float | None] = {}
    for row in rows:
        value = joined.values[column].get(text := row.get(column) or "", text)
        if isinstance(value, int | float) or not value:
            diameters[row["tree_id"]] = float(value) if isinstance(value, int | float) else None
        else:
            raise InputError(f"The column '{column}' holds '{text}', which is no diameter in meters.")
    return diameters
