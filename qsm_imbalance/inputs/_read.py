"""Reading in Python: each warning arrives as a `QsmWarning`, and all that is routine as one more."""

import os
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from os import PathLike
from typing import Any

from .._errors import InputError, NotATreeError, QsmWarning, UsageError, blaming
from .._files._corrections import warn_of_unheeded
from .._info import Info
from .._options import takes
from .._registry import plugin_problems
from .._remarks import routine
from .._types import StrPath
from ..clouds._cloud import CloudOptions
from ..clouds._selection import Selection, name_of
from ..scan import Scan
from ..tree import Tree
from ._corrected import corrected_entries, open_corrected
from ._correcting import Corrector
from ._finding import find_inputs
from ._one_plot import as_one_plot
from ._open import Entry, open_object
from ._options import ReadOptions


@takes(ReadOptions)
def read(source: StrPath | Any, **options: Any) -> Tree:
    """The one tree in a model, skeleton or scan, whose format is recognized by its content.

    `source` is a path, a data frame of cylinders or nodes, a `Scan`, an array of points, or an object of
    laspy or Open3D.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> tree.info.format
    'treeqsm_text'
    """
    entries = list(_entries(source, ReadOptions.of(**options)))
    if len(entries) != 1:
        name = source if isinstance(source, str | PathLike) else "The input"
        raise InputError(f"{name} holds {len(entries):,} trees, not one. Use read_all to get them all.")
    tree = entries[0].load()
    _tell(entries[0].place, tree.info)
    return tree


@takes(ReadOptions)
def read_all(sources: StrPath | Iterable[StrPath] | Any, **options: Any) -> Iterator[Tree]:
    """Every tree in files, folders, glob patterns or what `read` takes, one at a time.

    >>> [tree.info.tree_id for tree in qi.read_all("sample_scans/models/*.mat")]
    ['synthetic_leaning', 'synthetic_upright']
    """
    rows: list[dict[str, str]] = []

    def loaded(entry: Entry) -> Tree:
        tree = entry.load()
        rows.append({"tree_id": entry.tree_id, **tree.info.remarks})
        _tell(entry.place, replace(tree.info, notes=(), repairs={}))
        return tree

    def summed_up() -> Iterator[Tree]:
        if line := routine(rows, "Each tree's `info` has its own."):
            warnings.warn(line, QsmWarning, stacklevel=2)
        yield from ()

    # Unlike a generator, this goes on after a tree that fails.
    return chain(map(loaded, _entries(sources, ReadOptions.of(**options))), summed_up())


@takes(CloudOptions)
def read_scan(source: StrPath | Any, **options: Any) -> Scan:
    """The points of a cloud file, an array, or an object of laspy or Open3D, with all their fields.

    >>> scan = qi.read_scan("sample_scans/scans/synthetic_scan.laz")
    >>> scan.xyz.shape[1]
    3
    """
    chosen = CloudOptions.of(**options)
    with blaming(name_of(source)):
        selection = Selection.of(source, chosen)
        scan = selection.scan(selection.cloud.names)
    _tell(name_of(source), scan.info)
    return replace(scan, info=replace(scan.info, source=name_of(source) if selection.path else ""))


def _entries(sources: Any, options: ReadOptions) -> Iterator[Entry]:
    corrector, fates = Corrector.of(options), {}
    if isinstance(sources, str | PathLike):
        sources = [sources]
    elif (entries := open_object(sources, options, corrector.after())) is not None:
        yield from corrected_entries(entries, corrector)
        warn_of_unheeded(options.corrections, {"": corrector.fates})
        return
    paths = list(sources) if isinstance(sources, Iterable) and not hasattr(sources, "read") else [sources]
    if strays := [path for path in paths if not isinstance(path, str | PathLike)]:
        raise UsageError(
            f"A {type(strays[0]).__name__} cannot be read here. Give paths, or one data frame, NumPy array, "
            "or object of laspy or Open3D."
        )
    no_inputs = [os.path.realpath(options.corrections)] if options.corrections else []
    for file in as_one_plot(find_inputs(paths, leave_out=no_inputs), options):
        corrector = Corrector.of(options, file.shown)
        fates[file.shown] = corrector.fates
        try:
            yield from open_corrected(file, options, corrector)
        except NotATreeError as reason:
            if not file.gathered:
                raise
            warnings.warn(f"Skipped {reason.text}", QsmWarning, stacklevel=3)
    warn_of_unheeded(options.corrections, fates)


def _tell(place: str, info: Info) -> None:
    usual = " ".join([*info.notes, *[f"Repairs: {info.repairs_text}."] * bool(info.repairs)])
    for message in filter(None, (*info.warnings, usual)):
        warnings.warn(f"{place}: {message}", QsmWarning, stacklevel=3)
    for problem in plugin_problems:
        warnings.warn(problem, QsmWarning, stacklevel=1)
