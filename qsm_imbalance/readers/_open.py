"""From one input to its trees, each of which can be built, or fail, on its own."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from .._errors import InputError
from ..tree import Tree
from ._finish import finished
from ._formats import reader_for
from ._frames import data_frame_models, is_data_frame
from ._inputs import InputFile
from ._options import ReadOptions
from ._other_files import is_node_results
from ._reader import Model, NotATreeError, as_models
from ._source import Source
from .geometry import read_object


@dataclass(frozen=True)
class Entry:
    """A tree of an input, with its id."""

    tree_id: str
    source: str
    format: str
    place: str
    model: Model
    options: ReadOptions

    def load(self) -> Tree:
        with _blaming(self.place):
            tree = finished(self.model, self.options)
        info = replace(
            tree.info, tree_id=self.tree_id, source=self.source, format=tree.info.format or self.format
        )
        return tree._with_info(info)


def open_input(file: InputFile, options: ReadOptions) -> list[Entry]:
    with _blaming(file.shown):
        if os.path.isdir(file.path):  # noqa: PTH112
            raise _why_no_files(file.path)
        if any(mark in file.shown for mark in "*?[") and not os.path.lexists(file.path):
            raise InputError("no file matches. Check the pattern and the folder.")
        source = Source(file.path)
        if file.gathered and is_node_results(source):
            raise NotATreeError("this is a table of results by node. To score it again, name it on its own.")
        reader = reader_for(source, options)
        return _entries(as_models(reader.read(source, options)), file, reader.name, options)


def open_object(given: object, options: ReadOptions) -> list[Entry] | None:
    """The trees in a data frame, an array, or an object of laspy or Open3D; None for anything else."""
    shown = f"<{type(given).__name__}>"
    with _blaming(shown):
        models = data_frame_models(given, options) if is_data_frame(given) else read_object(given, options)
        if models is None:
            return None
        named = [replace(model, named=True) for model in models]
        return _entries(named, InputFile(Path(), shown, "tree", alone=True), "", options)


def _entries(models: list[Model], file: InputFile, format: str, options: ReadOptions) -> list[Entry]:
    if not models:
        raise InputError("no model: it holds no trees. Check that the export finished.")
    entries, taken = [], Counter[str]()
    for position, model in enumerate(models, 1):
        label = model.label or (str(position) if len(models) > 1 else None)
        tree_id = file.tree_id(label, named=model.named and bool(model.label))
        taken[tree_id.casefold()] += 1
        if taken[tree_id.casefold()] > 1:
            tree_id += f"~~{taken[tree_id.casefold()]}"
        place = file.shown if label is None else f"{file.shown}, tree {label}"
        entries.append(Entry(tree_id, file.shown, format, place, model, options))
    return entries


def _why_no_files(folder: Path) -> InputError:
    try:
        os.scandir(folder).close()
    except OSError as error:
        return InputError(f"cannot be read ({str(error.strerror).lower()}). Check the folder's permissions.")
    return InputError("the folder holds no files. Check its name.")


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
