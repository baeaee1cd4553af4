"""A pipeline as written: YAML that remembers its lines, merged with its presets and with overrides."""

import os
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self

from .._errors import UsageError, suggestion
from ..inputs._options import CorrectOptions, SkeletonizeOptions
from ._yaml import Value, load_yaml, parse_yaml
from .steps import STEPS

PIPELINE_VERSION = 1
FITTING_STEPS = ("read", "skeletonize")
"""Both take the options of fitting, since `read` alone is the short way to say both."""
_SHARED = ((FITTING_STEPS, SkeletonizeOptions), (("read", "correct"), CorrectOptions))
_KEYS = ("version", "extends", "inputs", "output", "steps")


@dataclass(eq=False)
class WrittenStep:
    name: str
    place: str
    options: dict[str, Value]


@dataclass
class Settings:
    inputs: list[Value] = field(default_factory=list)
    output: Value | None = None
    steps: list[WrittenStep] = field(default_factory=list)

    @classmethod
    def of(cls, document: Value, extending: tuple[str, ...] = ()) -> Self:
        if not isinstance(document.content, dict):
            raise document.error(
                "a pipeline has the keys version, inputs, output and steps, each with a colon."
            )
        given: dict[str, Value] = document.content
        _check_version(given.get("version"), document)
        for key, value in given.items():
            if key not in _KEYS:
                raise value.error(f"Unknown key '{key}'. {suggestion(key, _KEYS)}")
        settings = cls()
        for preset in _texts(given.get("extends"), "extends"):
            path = preset.folder / preset.content
            if os.path.realpath(path) in extending:
                raise preset.error(
                    f"{path} extends itself, directly or through others. Remove one `extends`."
                )
            if not path.is_file():
                raise preset.error(f"there is no preset {path}. The path is relative to this file.")
            settings._merge(cls.of(load_yaml(path), (*extending, os.path.realpath(path))))
        steps = [_written_step(item) for item in _listed(given.get("steps"))]
        settings._merge(cls(_texts(given.get("inputs"), "inputs"), _output(given.get("output")), steps))
        return settings

    def _merge(self, other: "Settings") -> None:
        """A step that both have gains the other's options. A new one goes before the next that both have."""
        self.inputs, self.output = other.inputs or self.inputs, other.output or self.output
        unmatched, new = list(self.steps), list[WrittenStep]()
        for step in other.steps:
            twin = next((own for own in unmatched if own.name == step.name), None)
            if twin is None and step.name == "read" and step is other.steps[0]:
                self.steps.insert(0, step)
            elif twin is None:
                new.append(step)
            else:
                unmatched.remove(twin)
                twin.options, twin.place = twin.options | step.options, step.place
                position = self.steps.index(twin)
                self.steps[position:position], new = new, []
        self.steps += new

    def complete(self, place: str) -> None:
        """Files are always read, scans always become trees, and scores are always written."""
        names = {step.name for step in self.steps}
        if "read" not in names:
            self.steps.insert(0, WrittenStep("read", place, {}))
        if "skeletonize" not in names:
            before = [
                at for at, step in enumerate(self.steps) if step.name == "read" or STEPS[step.name].on_scan
            ]
            self.steps.insert(before[-1] + 1, WrittenStep("skeletonize", place, {}))
        if "score" in names and "write_table" not in names:
            self.steps.append(WrittenStep("write_table", place, {}))

    def override(self, key: str, setting: Any) -> None:
        """`key` is inputs, output or step.option. Paths are relative to the current folder."""
        value = Value.of(setting, f"--set {key}", Path())
        name, _, option = key.partition(".")
        if key == "inputs":
            self.inputs = _texts(value, key)
        elif key == "output":
            self.output = _output(value)
        elif not option:
            raise value.error("Give inputs, output or STEP.OPTION, such as read.links.")
        elif any(step.name == name for step in self.steps):
            option = STEPS[name].options.aliases().get(option, option)
            sharing = next((steps for steps, kind in _SHARED if name in steps and hasattr(kind, option)), ())
            for step in self.steps:
                if step.name in (name, *sharing):
                    step.options[option] = value
        else:
            raise value.error(
                f"The pipeline has no step '{name}'. {suggestion(name, (s.name for s in self.steps))}"
            )


def parse_override(assignment: str) -> tuple[str, Any]:
    """KEY=VALUE from the command line. A value in [ ] or { } is read as YAML, and any other as it stands."""
    key, equals, text = assignment.partition("=")
    if not equals:
        raise UsageError(f"--set {assignment}: give KEY=VALUE, such as read.links=axis.")
    is_yaml = text == "null" or text[:1] == "[" or (text[:1] == "{" and ": " in text)
    return key.strip(), parse_yaml(text, f"--set {key}", Path(), numbered=False).plain if is_yaml else text


def _check_version(version: Value | None, document: Value) -> None:
    if version is None:
        raise document.error(f"the format's version is missing. Begin with `version: {PIPELINE_VERSION}`.")
    if str(version.content).strip().removesuffix(".0") != str(PIPELINE_VERSION):
        raise version.error(
            f"this release reads pipelines of version {PIPELINE_VERSION}, not {version.plain}. "
            "Correct the number, or update qsm-imbalance."
        )


def _listed(value: Value | None) -> list[Value]:
    if value is None or value.content is None:
        return []
    return value.content if isinstance(value.content, list) else [value]


def _texts(value: Value | None, key: str) -> list[Value]:
    for item in _listed(value):
        if not isinstance(item.content, str) or not item.content.strip() or "\0" in item.content:
            raise item.error(f"`{key}` takes paths, not {item.plain!r}. Put a path in quotes.")
    return _listed(value)


def _output(value: Value | None) -> Value | None:
    if value is not None and isinstance(value.content, list):
        raise value.error("`output` takes one folder, not a list.")
    return next(iter(_texts(value, "output")), None)


def _written_step(item: Value) -> WrittenStep:
    named = (
        {item.content.strip(): Value(None, item.place, item.folder)}
        if isinstance(item.content, str)
        else item.content
    )
    if not isinstance(named, dict) or len(named) != 1:
        raise item.error(
            "a step is a dash and a name, as in `- score`, or a name with its options, as in "
            "`- read: {links: axis}`. Options on lines of their own are indented beyond the name."
        )
    ((name, options),) = named.items()
    if name not in STEPS.by_name:
        raise item.error(f"Unknown step '{name}'. {suggestion(name, STEPS.by_name)}")
    if not isinstance(options.content, dict | None):
        first = [f"{entry.name}: {options.plain}" for entry in fields(STEPS[name].options)][:1]
        raise item.error(f"the options of '{name}' need names, as in `- {name}: {{{''.join(first)}}}`.")
    aliases, given = STEPS[name].options.aliases(), dict[str, Value](options.content or {})
    return WrittenStep(name, item.place, {aliases.get(key, key): value for key, value in given.items()})
