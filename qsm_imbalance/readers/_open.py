"""From one input file to its trees, each of which can be built, or fail, on its own."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

from .._errors import InputError
from ..tree import Tree
from ._finish import finished
from ._formats import reader_for
from ._inputs import InputFile
from ._options import ReadOptions
from ._reader import Model
from ._source import Source


@dataclass(frozen=True)
class Entry:
    """A tree of an input file, with its id."""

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
        if file.path.is_dir():
            raise InputError("the folder holds no files. Check its name.")
        if any(mark in file.shown for mark in "*?[") and not file.path.exists():
            raise InputError("no file matches. Check the pattern and the folder.")
        source = Source(file.path)
        reader = reader_for(source, options)
        models = [_as_model(item) for item in reader.read(source, options)]
        if not models:
            raise InputError("no model: the file holds no trees. Check that the export finished.")
    entries, taken = [], Counter[str]()
    for position, model in enumerate(models, 1):
        label = model.label or (str(position) if len(models) > 1 else None)
        tree_id = file.tree_id(label, named=model.named)
        taken[tree_id.casefold()] += 1
        if taken[tree_id.casefold()] > 1:
            tree_id += f"~~{taken[tree_id.casefold()]}"
        place = file.shown if label is None else f"{file.shown}, tree {label}"
        entries.append(Entry(tree_id, file.shown, reader.name, place, model, options))
    return entries


def _as_model(item: Tree | Model) -> Model:
    if isinstance(item, Model):
        return item
    return Model(partial(_itself, item), None if item.info.tree_id == "tree" else item.info.tree_id)


def _itself(tree: Tree) -> Tree:
    return tree


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
