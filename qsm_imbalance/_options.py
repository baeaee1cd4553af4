"""Option groups. One declaration serves Python, pipelines, the command line and their help."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self, TypeVar, get_args, get_origin

from ._errors import UsageError, require_choice, suggestion

_Value = TypeVar("_Value")


def option(default: _Value, description: str) -> _Value:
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

    def __post_init__(self) -> None:
        for entry in fields(self):
            if get_origin(entry.type) is Literal:
                require_choice(entry.name, getattr(self, entry.name), get_args(entry.type))
