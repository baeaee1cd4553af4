"""Printing: results to standard output, and messages and progress to standard error."""

import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol

import click

from .._columns import COLUMNS
from .._remarks import TreesByMessage, said_once
from .._types import Row

_COLORS = {"Error": "red", "Warning": "yellow", "Repaired": "yellow", "Skipped": "cyan", "Wrote": "green"}
_MOST_MESSAGES = 12
_SHOWN_IF_ASKED = (
    "dbh",
    "crown_area",
    "slope_deg",
    "lean_downslope",
    "competition",
    "lean_open",
    "scan_grade",
)


class Front(Protocol):
    """Takes the messages and the progress in the terminal's place."""

    def say(self, kind: str, message: str) -> None: ...

    def progress(self, done: int, total: int) -> None: ...


other_front = ContextVar[Front | None]("other_front", default=None)


def printable(text: str) -> str:
    """A name in a file must not be able to steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def say(kind: str, message: str) -> None:
    if front := other_front.get():
        front.say(kind, printable(message))
        return
    click.echo(f"{click.style(kind + ':', fg=_COLORS.get(kind), bold=True)} {printable(message)}", err=True)


def say_some(kind: str, messages: Sequence[str], rest: str) -> None:
    """The first few messages, and where to find the `rest`."""
    shown = messages if len(messages) <= _MOST_MESSAGES + 1 else messages[:_MOST_MESSAGES]
    for message in shown:
        say(kind, message)
    if len(shown) < len(messages):
        say(kind, f"{len(messages) - len(shown):,} more. {rest}")


def say_remarks(warnings: TreesByMessage, notes: Iterable[str], rest: str) -> None:
    """One line for all that is routine, and then each warning once."""
    if line := " ".join(filter(None, notes)):
        say("Note", line)
    say_some("Warning", said_once(warnings), rest)


def print_table(
    rows: Sequence[Mapping[str, Any]], names: Sequence[str], *, spare: Sequence[str] = ()
) -> None:
    """Aligned columns. Those in `spare` are left out, in that order, until the table fits the terminal."""
    columns = {name: _column(name, [row.get(name) for row in rows]) for name in names}
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    for name in spare:
        if sum(len(cells[0]) + 2 for cells in columns.values()) - 2 > room:
            columns.pop(name, None)
    for number, cells in enumerate(zip(*columns.values(), strict=True)):
        click.secho("  ".join(cells).rstrip(), bold=number == 0)


def _column(name: str, values: list[Any]) -> list[str]:
    cells = [printable(name), *(_cell(name, value) for value in values)]
    align = str.ljust if any(isinstance(value, str) for value in values) else str.rjust
    width = max(map(len, cells))
    return [align(cell, width) for cell in cells]


def _cell(name: str, value: Any) -> str:
    if not isinstance(value, float):
        return "-" if value is None else printable(str(value))
    unit = COLUMNS[name].unit if name in COLUMNS else None
    if unit in ("m³", "kg") or name == "scale":
        return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
    if unit == "°":
        return f"{value:.1f}"
    return f"{value:.2f}" if name.endswith(("height", "length")) else f"{value:.4f}"


def print_scores(rows: Sequence[Row], joined: Sequence[str] = ()) -> None:
    names = ["tree_id", *joined, "A_w", "A_l", "root_A", "lean_azimuth_deg", "volume", "height"]
    names += [name for name in _SHOWN_IF_ASKED if any(name in row for row in rows)]
    names += ["route"] * any(row.get("route") not in ("cylinders", "nodes", None) for row in rows)
    if any(not row["error"] for row in rows):
        print_table(rows, names, spare=("route", "crown_area", "height", "volume", *joined))


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    """A bar, if standard error is a terminal."""
    if (front := other_front.get()) or not sys.stderr.isatty():
        yield front.progress if front else None
        return
    from rich import progress
    from rich.console import Console

    parts = (progress.SpinnerColumn(), progress.BarColumn(), progress.MofNCompleteColumn(), "trees")
    with progress.Progress(
        *parts, progress.TimeRemainingColumn(), console=Console(stderr=True), transient=True
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
