"""What a format's reader is, and what it hands back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from .._errors import InputError
from ..tree import Tree
from ._options import ReadOptions
from ._source import Source


class NotATreeError(InputError):
    """The file is of another kind. In a folder it is skipped with a note; named on its own, it fails."""


@dataclass(frozen=True)
class Model:
    """One tree of a file, not yet built: so it fails on its own, and can be built on another worker."""

    build: Callable[[], Tree]
    """Must be picklable, such as a `functools.partial` of a module's function over this tree's arrays."""
    label: str | None = None
    """The tree's id within the file. By default its position, if the file has several."""
    named: bool = False
    """The label is a name in its own right, which needs no file name before it."""
    placed: bool = False
    """`build` has already applied the options `units` and `up`."""


@dataclass(frozen=True)
class Reader:
    """A file format.

    Args:
        name: for `--format` and the `format` column.
        summary: one line for listings.
        recognizes: given an object with the file's `path` and `head` (its first bytes), says whether it is
            of this format.
        read: given the same object and the read options, returns the file's trees.
    """

    name: str
    summary: str
    recognizes: Callable[[Source], bool]
    read: Callable[[Source, ReadOptions], Iterable[Tree | Model]]


def as_models(items: Iterable[Tree | Model]) -> list[Model]:
    """A plugin may return finished trees."""
    return [
        item
        if isinstance(item, Model)
        else Model(partial(_itself, item), None if item.info.tree_id == "tree" else item.info.tree_id)
        for item in items
    ]


def _itself(tree: Tree) -> Tree:
    return tree
