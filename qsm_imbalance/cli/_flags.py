"""A command from a function: each parameter is an argument, a flag, or a whole group of options."""

import inspect
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import Field, dataclass, fields
from pathlib import Path
from typing import Any, get_args, get_origin

import click

from .._errors import UsageError
from .._options import Options, choices, members
from ..inputs._options import ReadOptions
from ..readers._reader import ModelOptions

_USUAL_METAVARS = {int: "N", float: "NUMBER", str: "NAME"}


@dataclass(frozen=True)
class Argument:
    metavar: str
    help: str


class Flag:
    def __init__(self, *names: str, help: str, metavar: str | None = None, min: int | None = None) -> None:
        self.names, self.help, self.metavar, self.min = names, help, metavar, min


class _Command(click.Command):
    """Lists its arguments, and its flags in sections."""

    argument_help: list[tuple[str, str]]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections = defaultdict(list, {"Arguments": self.argument_help, "Options": []})
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections[_section(parameter.name or "")].append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


def _section(name: str) -> str:
    if name in ModelOptions.__dataclass_fields__:
        return "Reading"
    return "Reading scans" if name in ReadOptions.__dataclass_fields__ else "Options"


def as_command(function: Callable[..., int | None]) -> click.Command:
    """What the function returns is the exit status."""
    groups: dict[str, type[Options]] = {}

    def call(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(
                **{entry.name: _value(entry, given.pop(entry.name)) for entry in fields(group)}
            )
        try:
            sys.exit(
                function(**{name: list(v) if isinstance(v, tuple) else v for name, v in given.items()}) or 0
            )
        except KeyboardInterrupt:
            sys.exit(130)

    command = _Command(function.__name__, callback=call, help=function.__doc__)
    command.argument_help = []
    for name, parameter in inspect.signature(function).parameters.items():
        if isinstance(parameter.annotation, type):
            groups[name] = parameter.annotation
            continue
        annotation, mark = get_args(parameter.annotation)
        if isinstance(mark, Flag):
            command.params.append(_option(name, annotation, parameter.default, mark))
        else:
            command.argument_help.append((mark.metavar, mark.help))
            command.params.append(_argument(name, annotation, parameter.default, mark))
    command.params += [_option_of(entry) for group in groups.values() for entry in fields(group)]
    return command


def _argument(name: str, annotation: Any, default: Any, argument: Argument) -> click.Argument:
    return click.Argument(
        [name],
        metavar=argument.metavar,
        type=Path if annotation is Path else str,
        nargs=-1 if get_origin(annotation) is list else 1,
        required=default is inspect.Parameter.empty,
    )


def _option(name: str, annotation: Any, default: Any, flag: Flag) -> click.Option:
    kind = members(annotation)[0]
    plain = kind if kind in (bool, int, float, Path) else str
    settings: dict[str, Any] = {"required": default is inspect.Parameter.empty}
    if kind is bool:
        settings |= {"is_flag": True, "default": default}
    else:
        settings |= {
            "type": plain if flag.min is None else click.IntRange(flag.min),
            "metavar": "|".join(choices(annotation)) or flag.metavar or _USUAL_METAVARS.get(plain),
            "multiple": get_origin(kind) in (list, dict),
        }
        if valid := choices(annotation):
            settings["type"] = click.Choice(valid)
        if not (settings["required"] or default is None):
            settings |= {"default": default, "show_default": True}
    return click.Option([*(flag.names or [_flag_name(name)]), name], help=flag.help, **settings)


def _option_of(entry: Field[Any]) -> click.Option:
    flag = Flag(help=entry.metadata["description"], metavar=entry.metadata["metavar"])
    if entry.default is True:
        flag.names = (f"{_flag_name(entry.name)}/{_flag_name(f'no_{entry.name}')}",)
    default = ",".join(entry.default) if isinstance(entry.default, tuple) else entry.default
    return _option(entry.name, entry.type, default, flag)


def _flag_name(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _value(entry: Field[Any], given: Any) -> Any:
    kind, flag = members(entry.type)[0], _flag_name(entry.name)
    if get_origin(kind) is dict:
        return _assignments(flag, given) if given else None
    if get_origin(kind) is tuple and given is not None:
        return separated(flag, given, kind)
    return given


def separated(flag: str, text: str, kind: Any) -> tuple[Any, ...]:
    """Values between commas, as the tuple type `kind`."""
    types, parts = get_args(kind), [part.strip() for part in text.split(",")]
    try:
        each = types[:1] * len(parts) if ... in types else types
        return tuple(convert(part) for convert, part in zip(each, parts, strict=True))
    except ValueError:
        count = "" if ... in types else f"{len(types)} "
        raise UsageError(f"{flag} takes {count}numbers between commas, not '{text}'.") from None


def _assignments(flag: str, given: list[str]) -> dict[str, str]:
    """a=1,2,b=3 is a=1,2 and b=3. The flag may also be repeated."""
    values: dict[str, str] = {}
    for text in given:
        name = ""
        for part in text.split(","):
            if "=" in part:
                name, value = map(str.strip, part.split("=", 1))
            elif name:
                value = part.strip()
            if not name:
                raise UsageError(f"{flag} takes NAME=VALUE, not '{text}'.")
            values[name] = f"{values[name]},{value}" if name in values else value
    return values
