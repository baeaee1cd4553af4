"""Reading in Python: repairs and doubts arrive as warnings."""

import warnings
from collections.abc import Iterable, Iterator
from os import PathLike
from typing import Any

from .._errors import InputError, QsmWarning
from .._registry import plugin_problems
from .._types import StrPath
from ..tree import Tree
from ._inputs import find_inputs
from ._open import Entry, open_input
from ._options import ReadOptions
from ._reader import NotATreeError


def read(source: StrPath, **options: Any) -> Tree:
    """The one tree in a model, skeleton or scan, whose format is recognized by its content.

    The options are those of the `read` step, such as `links="axis"` or `detached="drop"`.
    """
    entries = list(_entries(source, ReadOptions.of(**options)))
    if len(entries) != 1:
        raise InputError(f"{source}: it holds {len(entries):,} trees, not one. Use read_all to get them all.")
    return _loaded(entries[0])


def read_all(sources: StrPath | Iterable[StrPath], **options: Any) -> Iterator[Tree]:
    """Every tree in files, folders or glob patterns, one at a time. The options are those of `read`."""
    return map(_loaded, _entries(sources, ReadOptions.of(**options)))


def _entries(sources: StrPath | Iterable[StrPath], options: ReadOptions) -> Iterator[Entry]:
    for file in find_inputs([sources] if isinstance(sources, str | PathLike) else sources):
        try:
            yield from open_input(file, options)
        except NotATreeError as reason:
            if not file.gathered:
                raise
            warnings.warn(f"Skipped {reason}", QsmWarning, stacklevel=3)


def _loaded(entry: Entry) -> Tree:
    tree = entry.load()
    repairs = "; ".join(f"{kind}: {count}" for kind, count in tree.info.repairs.items())
    for message in (*tree.info.warnings, *([f"Repairs: {repairs}."] if repairs else [])):
        warnings.warn(f"{entry.place}: {message}", QsmWarning, stacklevel=3)
    for problem in plugin_problems:
        warnings.warn(problem, QsmWarning, stacklevel=1)
    return tree
