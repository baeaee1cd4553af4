"""Reading in Python: repairs and doubts arrive as warnings."""

import warnings
from collections.abc import Iterable, Iterator
from os import PathLike
from typing import Any

from .._errors import InputError, QsmWarning, UsageError
from .._registry import plugin_problems
from .._types import StrPath
from ..tree import Tree
from ._inputs import find_inputs
from ._open import Entry, open_input, open_object
from ._options import ReadOptions
from ._reader import NotATreeError


def read(source: StrPath | Any, **options: Any) -> Tree:
    """The one tree in a model, skeleton or scan, whose format is recognized by its content.

    `source` is a path, a data frame of cylinders or nodes, an array of points, or an object of laspy or
    Open3D. The options are those of the `read` step, such as `links="axis"` or `detached="drop"`.
    """
    entries = list(_entries(source, ReadOptions.of(**options)))
    if len(entries) != 1:
        name = source if isinstance(source, str | PathLike) else "The input"
        raise InputError(f"{name} holds {len(entries):,} trees, not one. Use read_all to get them all.")
    return _loaded(entries[0])


def read_all(sources: StrPath | Iterable[StrPath] | Any, **options: Any) -> Iterator[Tree]:
    """Every tree in files, folders, glob patterns or what `read` takes, one at a time."""
    return map(_loaded, _entries(sources, ReadOptions.of(**options)))


def _entries(sources: Any, options: ReadOptions) -> Iterator[Entry]:
    if isinstance(sources, str | PathLike):
        sources = [sources]
    elif (entries := open_object(sources, options)) is not None:
        yield from entries
        return
    paths = list(sources) if isinstance(sources, Iterable) and not hasattr(sources, "read") else [sources]
    if strays := [path for path in paths if not isinstance(path, str | PathLike)]:
        raise UsageError(
            f"A {type(strays[0]).__name__} cannot be read here. Give paths, or one data frame, NumPy array, "
            "or object of laspy or Open3D."
        )
    for file in find_inputs(paths):
        try:
            yield from open_input(file, options)
        except NotATreeError as reason:
            if not file.gathered:
                raise
            warnings.warn(f"Skipped {reason}", QsmWarning, stacklevel=3)


def _loaded(entry: Entry) -> Tree:
    tree = entry.load()
    repairs = tree.info.repairs_text
    for message in (*tree.info.warnings, *([f"Repairs: {repairs}."] if repairs else [])):
        warnings.warn(f"{entry.place}: {message}", QsmWarning, stacklevel=3)
    for problem in plugin_problems:
        warnings.warn(problem, QsmWarning, stacklevel=1)
    return tree
