"""Readers, steps and writers by name. Built-ins and other packages' entry points go through the same door."""

import re
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from importlib.metadata import entry_points
from typing import Generic, Protocol, TypeVar

from ._errors import UsageError, suggestion


class _Named(Protocol):
    @property
    def name(self) -> str: ...


_Item = TypeVar("_Item", bound=_Named)

_installed = cache(entry_points)  # each search reads every installed package
plugin_problems: list[str] = []
"""A message for each plugin that was left out."""


class Registry(Generic[_Item]):
    def __init__(self, kind: type[_Item], noun: str, built_ins: Callable[[], Iterable[_Item]]) -> None:
        self._kind, self._noun, self._built_ins = kind, noun, built_ins
        self.group = f"qsm_imbalance.{re.sub('(?<=.)(?=[A-Z])', '_', kind.__name__).lower()}s"
        self.providers: dict[str, str] = {}
        """The package and version behind each name that a plugin added."""

    @cached_property
    def by_name(self) -> dict[str, _Item]:
        items: dict[str, _Item] = {}
        for item in self._built_ins():
            self._add(items, item)
        for entry in sorted(_installed().select(group=self.group), key=lambda entry: entry.name):
            package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module
            try:
                self.providers[self._add(items, entry.load())] = package
            except (Exception, SystemExit) as error:
                plugin_problems.append(
                    f"The plugin '{entry.name}' of {package} is broken and was left out "
                    f"({type(error).__name__}: {error}). Update or uninstall that package."
                )
        return items

    @property
    def plugins(self) -> list[_Item]:
        return [item for name, item in self.by_name.items() if name in self.providers]

    @property
    def built_ins(self) -> list[_Item]:
        return [item for name, item in self.by_name.items() if name not in self.providers]

    def __getitem__(self, name: str) -> _Item:
        if name not in self.by_name:
            raise UsageError(f"Unknown {self._noun} '{name}'. {suggestion(name, self.by_name)}")
        return self.by_name[name]

    def _add(self, items: dict[str, _Item], item: object) -> str:
        if not isinstance(item, self._kind):
            raise TypeError(f"it is not a qsm_imbalance.{self._kind.__name__}")
        if item.name in items:
            raise ValueError(f"the name '{item.name}' is taken")
        items[item.name] = item
        return item.name
