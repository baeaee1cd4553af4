"""Flags from option groups: a command's parameter of an `Options` type becomes a flag for each field."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import Field, fields
from typing import Annotated, Any, get_args, get_origin

import typer

from .._errors import UsageError
from .._options import Options, choices, members
from ..readers._options import ReadOptions

_POINT_OPTIONS = ("root", "dbh", "base_radius", "scan", "points", "where", "tree_field", "voxel")
_METAVARS = {"harmonize": "SCALE", "root": "X,Y,Z", "range": "LOW,HIGH", "scan": "FILE", "tree": "ID"}
_METAVARS |= {"columns": "ROLE=NAME", "where": "FIELD=VALUES", "growth_axis": "AXIS", "indices": "NAMES"}


def with_flags(command: Callable[..., int | None]) -> Callable[..., None]:
    """The command as Typer wants it. What the command returns is the exit status."""
    groups: dict[str, type[Options]] = {}
    parameters = []
    for parameter in inspect.signature(command).parameters.values():
        if isinstance(parameter.annotation, type) and issubclass(parameter.annotation, Options):
            groups[parameter.name] = parameter.annotation
        else:
            parameters.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))
    for group in sorted(groups.values(), key=lambda group: issubclass(group, ReadOptions)):
        parameters += map(_flag, fields(group))

    @functools.wraps(command, assigned=("__name__", "__doc__"))
    def call(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(
                **{entry.name: _value(entry, given.pop(entry.name)) for entry in fields(group)}
            )
        raise typer.Exit(command(**given) or 0)

    del call.__wrapped__
    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return call


def _flag(entry: Field[Any]) -> inspect.Parameter:
    kind = members(entry.type)[0]
    typed = kind if kind in (bool, int, float) else list[str] if get_origin(kind) is dict else str
    panel = None
    if entry.name in ReadOptions.__dataclass_fields__:
        panel = "Reading skeletons and scans" if entry.name in _POINT_OPTIONS else "Reading"
    flag = typer.Option(
        f"--{entry.name.replace('_', '-')}",
        help=entry.metadata["description"],
        metavar="|".join(choices(entry.type)) or _METAVARS.get(entry.name, "NAME" if typed is str else None),
        rich_help_panel=panel,
        show_default=entry.default not in (None, False),
    )
    annotation: Any = Annotated[typed | None, flag]
    return inspect.Parameter(
        entry.name, inspect.Parameter.KEYWORD_ONLY, default=entry.default, annotation=annotation
    )


def _value(entry: Field[Any], given: Any) -> Any:
    kind, flag = members(entry.type)[0], f"--{entry.name.replace('_', '-')}"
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
