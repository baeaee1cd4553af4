"""Option groups. One declaration serves Python, pipelines, the command line and their help."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, Protocol, Self, TypeVar, Union, cast, get_args, get_origin

from ._errors import UsageError, require_choice, require_positive, suggestion

_Value = TypeVar("_Value")
_Result = TypeVar("_Result", covariant=True)
_Keywords = ParamSpec("_Keywords")


def option(
    default: _Value,
    description: str,
    *,
    metavar: str | None = None,
    alias: str | None = None,
    positive: str | None = None,
    required: bool = False,
) -> _Value:
    """A field of an `Options` class: its default, and the sentence that help and editors show.

    Args:
        metavar: what stands for the value in the command line's help.
        alias: another name that Python and pipelines accept.
        positive: what to call the value when it is refused for not being a positive number.

    >>> height = qi.option(1.3, "Above the ground.", positive="height")
    """
    notes = {"metavar": metavar, "alias": alias, "positive": positive, "required": required}
    return field(default=default, metadata=notes | {"description": description + " Required." * required})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Base of frozen dataclasses whose fields are made by `option`. Further checks extend `__post_init__`.

    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True, kw_only=True)
    ... class Slab(qi.Options):
    ...     height: float = qi.option(1.3, "Above the ground.")
    >>> Slab.of(height=2)
    Slab(height=2)
    """

    @classmethod
    def of(cls, **given: Any) -> Self:
        names = [entry.name for entry in fields(cls)]
        given = {cls.aliases().get(name, name): value for name, value in given.items()}
        if unknown := [name for name in given if name not in names]:
            raise UsageError(f"Unknown option '{unknown[0]}'. {suggestion(unknown[0], names)}")
        return cls(**given)

    @classmethod
    def aliases(cls) -> dict[str, str]:
        return {alias: entry.name for entry in fields(cls) if (alias := entry.metadata.get("alias"))}

    @classmethod
    def describe(cls, name: str) -> str:
        return str(cls.__dataclass_fields__[name].metadata.get("description", ""))

    def __post_init__(self) -> None:
        for entry in fields(self):
            value = getattr(self, entry.name)
            if value is None and entry.metadata.get("required"):
                raise UsageError(f"The option '{entry.name}' is required.")
            if value is None and entry.default is None:
                continue
            if valid := choices(entry.type):
                require_choice(entry.name, value, valid)
            if what := entry.metadata.get("positive"):
                for each in value if isinstance(value, tuple) else [value]:
                    require_positive(what, each)


def values_of(options: Options, kind: type[Options] | None = None) -> dict[str, Any]:
    """The options as keywords; with `kind`, only those that this base class declares."""
    return {entry.name: getattr(options, entry.name) for entry in fields(kind or options)}


class _Reads(Protocol[_Keywords, _Result]):
    def __call__(self, source: Any, /, *args: _Keywords.args, **options: _Keywords.kwargs) -> _Result: ...


def takes(
    kind: Callable[_Keywords, Options],
) -> Callable[[Callable[..., _Result]], _Reads[_Keywords, _Result]]:
    """Shows a function's `**options` one by one: to editors by its type, and to `help` by its signature."""

    def describe(function: Any) -> Any:
        signature, declared = inspect.signature(function), fields(cast(type[Options], kind))
        *own, rest = signature.parameters.values()
        listed = [
            rest.replace(
                name=entry.name, kind=rest.KEYWORD_ONLY, default=entry.default, annotation=entry.type
            )
            for entry in declared
        ]
        function.__signature__ = signature.replace(parameters=[*own, *listed, rest])
        lines = (f"    {entry.name}: {entry.metadata['description']}" for entry in declared)
        words, mark, example = (inspect.getdoc(function) or "").partition("\n\n>>>")
        function.__doc__ = "\n".join([words, "", "Args:", *lines]) + mark + example
        return function

    return describe


def members(annotation: Any) -> list[Any]:
    """The types that an option may have besides None."""
    is_union = get_origin(annotation) in (Union, UnionType)
    return [member for member in get_args(annotation) if member is not NoneType] if is_union else [annotation]


def choices(annotation: Any) -> tuple[str, ...]:
    """The words that a `Literal[...]` or `Literal[...] | None` option allows; none for any other type."""
    first, *others = members(annotation)
    return get_args(first) if get_origin(first) is Literal and not others else ()
