"""Option groups. One declaration serves Python, pipelines, the command line and their help."""

from dataclasses import dataclass, field, fields
from types import NoneType, UnionType
from typing import Any, Literal, Self, TypeVar, Union, get_args, get_origin

from ._errors import UsageError, require_choice, suggestion

_Value = TypeVar("_Value")


def option(default: _Value, description: str) -> _Value:
    """A field of an `Options` class: its default, and the sentence that help and editors show."""
    return field(default=default, metadata={"description": description})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Base of frozen dataclasses whose fields are made by `option`. Further checks extend `__post_init__`."""

    @classmethod
    def of(cls, **given: Any) -> Self:
        names = [entry.name for entry in fields(cls)]
        if unknown := [name for name in given if name not in names]:
            raise UsageError(f"Unknown option '{unknown[0]}'. {suggestion(unknown[0], names)}")
        return cls(**given)

    @classmethod
    def describe(cls, name: str) -> str:
        return str(cls.__dataclass_fields__[name].metadata.get("description", ""))

    def __post_init__(self) -> None:
        for entry in fields(self):
            value = getattr(self, entry.name)
            if (valid := choices(entry.type)) and not (value is None and entry.default is None):
                require_choice(entry.name, value, valid)


def members(annotation: Any) -> list[Any]:
    """The types that an option may have besides None."""
    is_union = get_origin(annotation) in (Union, UnionType)
    return [member for member in get_args(annotation) if member is not NoneType] if is_union else [annotation]


def choices(annotation: Any) -> tuple[str, ...]:
    """The words that a `Literal[...]` or `Literal[...] | None` option allows; none for any other type."""
    first, *others = members(annotation)
    return get_args(first) if get_origin(first) is Literal and not others else ()
