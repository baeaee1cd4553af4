"""A pipeline, checked in full before any data is read; and the schema that checks it in editors."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self, get_origin, get_type_hints

from pydantic import ConfigDict, TypeAdapter, ValidationError

from .._columns import COLUMNS
from .._errors import UsageError, require_choice, suggestion, warnings_to
from .._options import choices, members, values_of
from .._types import StrPath
from ._join import check_join, field_tables
from ._settings import FITTING_STEPS, PIPELINE_VERSION, Settings, WrittenStep
from ._step import Call, Step
from ._yaml import Value, load_yaml
from .steps import STEPS
from .steps._labels import label_columns

_LENIENT = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False)
_NAMING_OPTIONS = ("folder", "name", "format", "kind")
_PATHS = [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]
_COLUMN_OPTIONS = ("indices", "by")


@dataclass(frozen=True)
class Pipeline:
    base: Path
    """The absolute folder that all its paths are relative to."""
    inputs: tuple[str, ...]
    folder: Path
    calls: tuple[Call, ...]
    """The first is always `read`."""
    only: frozenset[str] | None = None
    """If given, other files that the inputs match are left out."""

    @classmethod
    def of(cls, settings: Settings, document: Value) -> Self:
        if not settings.inputs:
            raise document.error('there are no inputs. Add some, as in `inputs: ["models/*.mat"]`.')
        # Inputs keep the form in which they were given, so that `source` is as the user knows it.
        base = settings.inputs[0].folder.resolve()
        output = settings.output or Value("results", document.place, document.folder)
        steps = _with_corrections_in_read(settings.steps, base)
        if {step.name for step in steps} <= set(FITTING_STEPS):
            raise document.error("there is nothing to do. Add steps, as in `steps: [score, write_mesh]`.")
        calls = tuple(_call(step, base) for step in steps)
        _check_order(steps, calls)
        calls = _with_one_fit(steps, calls)
        calls = with_known_columns(steps, calls, base)
        inputs = tuple(_rebased(value, base) for value in settings.inputs)
        return cls(base, inputs, (base / _rebased(output, base)).resolve(), calls)

    @property
    def option_files(self) -> list[str]:
        named = (getattr(call.options, name) for call in self.calls for name in call.step.path_options)
        return [path for path in named if path is not None]

    def located(self, call: Call) -> Call:
        """The call with absolute paths, so that it works from any folder."""
        paths = {name: getattr(call.options, name) for name in call.step.path_options}
        absolute = {name: str(self.base / path) for name, path in paths.items() if path is not None}
        return Call(call.step, replace(call.options, **absolute))

    def resolved(self) -> dict[str, Any]:
        """The pipeline with its presets merged and every default written out, but without `output`."""
        steps = [
            {call.step.name: Value.of(values_of(call.options), "", self.base).plain} for call in self.calls
        ]
        return {"version": PIPELINE_VERSION, "inputs": list(self.inputs), "steps": steps}


def load_pipeline(path: StrPath, overrides: Mapping[str, Any] | None = None) -> Pipeline:
    document = load_yaml(Path(path))
    settings = Settings.of(document, (os.path.realpath(path),))
    settings.complete(document.place)
    for key, value in (overrides or {}).items():
        settings.override(key, value)
    return Pipeline.of(settings, document)


def pipeline_from_data(data: dict[str, Any], base: Path, place: str) -> Pipeline:
    document = Value.of(data, place, base)
    settings = Settings.of(document)
    settings.complete(place)
    return Pipeline.of(settings, document)


def _rebased(value: Value, base: Path) -> str:
    """A path relative to `base`, with slashes, so that a pipeline written on Windows runs anywhere."""
    path = Path(os.path.expanduser(value.content.strip().replace("\\", "/")))  # noqa: PTH111
    if path.is_absolute() or value.folder.resolve() == base:
        return path.as_posix()
    try:
        return Path(os.path.relpath(value.folder.resolve() / path, base)).as_posix()
    except ValueError:  # on another Windows drive
        return (value.folder.resolve() / path).as_posix()


def _call(written: WrittenStep, base: Path) -> Call:
    step = STEPS[written.name]
    values = {name: _typed(step, name, value) for name, value in written.options.items()}
    for name in step.path_options:
        if values.get(name) is not None:
            values[name] = _rebased(written.options[name], base)
    try:
        options = step.options(**values)
    except UsageError as error:
        raise UsageError(
            f"{_culprit(step, written, values, error.text)}: {step.name}: {error.text}"
        ) from None
    return Call(step._variant(options) if step._variant else step, options)


def _typed(step: Step, name: str, value: Value) -> Any:
    names = [entry.name for entry in fields(step.options)]
    if name.isdigit() and value.content is None:
        raise value.error(f"',{name}' starts a new option here. Write numbers with a decimal point.")
    if name not in names:
        raise value.error(f"The step '{step.name}' has no option '{name}'. {suggestion(name, names)}")
    annotation, given = get_type_hints(step.options)[name], value.plain
    kinds = [get_origin(member) or member for member in members(annotation)]
    given = given.strip() if isinstance(given, str) else given
    if isinstance(given, str) and tuple in kinds:
        given = [part.strip() for part in given.split(",")]
    elif str in kinds and isinstance(given, list):
        given = ",".join(map(str, given))
    elif dict in kinds and isinstance(given, dict):
        given = {
            key: ",".join(map(str, item)) if isinstance(item, list) else item for key, item in given.items()
        }
    try:
        if given is not None and (valid := choices(annotation)):
            require_choice(name, given, valid)
        return TypeAdapter(annotation, config=_LENIENT).validate_python(given)
    except UsageError as error:
        raise value.error(error.text) from None
    except ValidationError as error:
        problem = (
            error.errors()[0]["msg"].replace("Input", "it").replace("tuple", "list").split(", unable")[0]
        )
        shown = "empty" if given is None else f"'{given}'"
        raise value.error(f"The option '{name}' cannot be {shown}: {problem.lower()}.") from None


def _culprit(step: Step, written: WrittenStep, values: dict[str, Any], message: str) -> str:
    """The line of the option without which the message would not arise."""
    for name in values:
        try:
            step.options(**{other: value for other, value in values.items() if other != name})
        except UsageError as error:
            if error.text == message:
                continue
        return written.options[name].place
    return written.place


def _with_corrections_in_read(steps: list[WrittenStep], base: Path) -> list[WrittenStep]:
    """The step `correct` is another way to write that option of `read`."""
    reading = next(step for step in steps if step.name == "read")
    for step in (step for step in steps if step.name == "correct"):
        name = _call(step, base).options.corrections
        if _call(reading, base).options.corrections not in (None, name):
            raise UsageError(f"{step.place}: The pipeline names another file of corrections. Join the two.")
        reading.options = reading.options | step.options
    return [step for step in steps if step.name != "correct"]


def _with_one_fit(steps: list[WrittenStep], calls: tuple[Call, ...]) -> tuple[Call, ...]:
    """`read` and `skeletonize` with the same options of fitting, on whichever of them each was written."""
    at = [step.name for step in steps].index("skeletonize")
    read, fit = calls[0].options, values_of(calls[at].options)
    for name, value in fit.items():
        if name not in steps[at].options:
            fit[name] = getattr(read, name)
        elif name in steps[0].options and value != getattr(read, name):
            raise steps[at].options[name].error(f"The step 'read' has another '{name}'. Keep one of them.")
    return tuple(
        Call(call.step, replace(call.options, **fit)) if call.step.name in FITTING_STEPS else call
        for call in calls
    )


def _check_order(steps: list[WrittenStep], calls: tuple[Call, ...]) -> None:
    names, outputs = [step.name for step in steps], set[tuple[Any, ...]]()
    for position, (written, call) in enumerate(zip(steps, calls, strict=True)):
        name, problem = written.name, ""
        naming = [
            getattr(call.options, option) for option in _NAMING_OPTIONS if hasattr(call.options, option)
        ]
        if name == "read" and position:
            problem = "must be the first step, and stand only once."
        elif call.step.on_scan and "skeletonize" in names[:position]:
            problem = "works on points, so it must come before `skeletonize`."
        elif name == "skeletonize" and any(not each.step.on_scan for each in calls[1:position]):
            problem = "must stand once, and before all steps that work on trees."
        elif name == "score" and name in names[:position]:
            problem = "stands twice. Make a second pipeline, with its own output, for the other scores."
        elif name == "stand" and "keep" in names[:position]:
            problem = "comes after `keep`, so trees would lack neighbors. Write `keep` after it."
        elif name == "harmonize" and "score" in names[:position]:
            problem = "comes after `score`, so the scores would not be harmonized. Write `score` after it."
        elif "scales" in (name, getattr(call.options, "kind", "")) and "harmonize" in names[:position]:
            problem = "harmonizes at each scale itself. Write it, and then `harmonize`."
        elif call.step.needs_scores and "score" not in names:
            problem = "needs scores. Add `- score` before it."
        elif call.step.changes_tree and all(
            later.step.changes_tree or not later.per_tree for later in calls[position:]
        ):
            problem = "has no effect here, as no later step uses the tree. Move it before `score`."
        elif naming and (name, *naming) in outputs:
            problem = "would write the same files as before. Give it another name, folder or format."
        if problem:
            raise UsageError(f"{written.place}: The step '{name}' {problem}")
        outputs.add((name, *naming))


def pipeline_schema() -> dict[str, Any]:
    with_options = {
        "type": "object",
        "properties": {name: _options_schema(step) for name, step in STEPS.by_name.items()},
        "additionalProperties": False,
        "minProperties": 1,
        "maxProperties": 1,
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "qsm-imbalance pipeline",
        "type": "object",
        "required": ["version"],
        "additionalProperties": False,
        "properties": {
            "version": {"const": PIPELINE_VERSION, "description": "The version of this format."},
            "extends": {"anyOf": _PATHS, "description": "Presets that this file builds on."},
            "inputs": {"anyOf": _PATHS, "description": "Files, folders or patterns, relative to this file."},
            "output": {"type": "string", "description": "The folder to write to.", "default": "results"},
            "steps": {"type": "array", "items": {"anyOf": [{"enum": list(STEPS.by_name)}, with_options]}},
        },
    }


def _option_schema(annotation: Any) -> dict[str, Any]:
    """Besides its own type, a list may be written as one value, and text as a number or a list."""
    kinds = {get_origin(member) or member for member in members(annotation)}
    loose = (
        ["string", "number"] * (tuple in kinds)
        + ["number", "array"] * (str in kinds)
        + ["object"] * (dict in kinds)
    )
    exact = TypeAdapter(annotation).json_schema()
    return {"anyOf": [exact, {"type": loose}]} if loose else exact


def _options_schema(step: Step) -> dict[str, Any]:
    types = get_type_hints(step.options)
    properties = {
        entry.name: _option_schema(types[entry.name])
        | {"description": step.options.describe(entry.name), "default": entry.default}
        for entry in fields(step.options)
    }
    properties |= {alias: properties[name] for alias, name in step.options.aliases().items()}
    return {
        "description": step.summary,
        "type": ["object", "null"],
        "properties": properties,
        "additionalProperties": False,
    }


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
