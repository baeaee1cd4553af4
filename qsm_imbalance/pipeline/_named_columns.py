"""The columns that steps name, checked against the scores, the labels and the field tables before a run."""

from dataclasses import replace
from pathlib import Path

from .._columns import COLUMNS
from .._errors import suggestion, warnings_to
from ._join import check_join, field_tables
from ._settings import WrittenStep
from ._step import Call
from .steps import STEPS
from .steps._labels import label_columns

_COLUMN_OPTIONS = ("indices", "by")


def with_known_columns(steps: list[WrittenStep], calls: tuple[Call, ...], base: Path) -> tuple[Call, ...]:
    """The calls with each column spelled as its table does: `species` finds 'Species'."""
    known = [*COLUMNS, *(name for call in calls for name in label_columns(call))]
    is_complete = not any(step.name in STEPS.providers for step in steps)  # a plugin may add any column
    checked = list(calls)
    for at, call in enumerate(calls):
        if call.step.name != "join":
            continue
        if not (path := base / call.options.table).is_file():  # which the plan will say
            return calls
        with warnings_to(lambda _: None):  # the join itself will warn
            tables = field_tables(path, call.options)
        checked[at] = _respelled(steps[at], call, known, is_complete)
        check_join(tables, checked[at].options, known)
        names = [name for table in tables for name in table.header if name]
        known += [*names, *(f"field_{name}" for name in names)]
    return tuple(_respelled(*each, known, is_complete) for each in zip(steps, checked, strict=True))


def _respelled(written: WrittenStep, call: Call, known: list[str], is_complete: bool) -> Call:
    def spelled(option: str, column: str) -> str:
        alike = {name for name in known if name.casefold() == column.casefold()}
        if column not in known and len(alike) == 1:
            return alike.pop()
        if column not in known and is_complete:
            raise written.options[option].error(
                f"The scores have no column '{column}'. {suggestion(column, known)}"
            )
        return column

    changes: dict[str, str | tuple[str, ...]] = {}
    for option in written.options.keys() & _COLUMN_OPTIONS:
        if isinstance(named := getattr(call.options, option), str):
            changes[option] = spelled(option, named)
        elif named:
            changes[option] = tuple(spelled(option, column) for column in named)
    return Call(call.step, replace(call.options, **changes)) if changes else call
