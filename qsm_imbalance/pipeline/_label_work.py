"""What a worker does in a job of labels. Each point's labels come from its scan or tile, or else its tree."""

from functools import partial
from pathlib import Path

import numpy as np

from .._errors import blaming
from .._info import Info
from ..inputs._finding import InputFile
from ..inputs._fitting import fit_and_grade
from ..inputs._labeling import Labeling, without_trees
from ..inputs._open import Entry, as_entries
from ..inputs._options import ReadOptions
from ..inputs._points import split_file
from ..plots._ids import tree_rows, with_tree_numbers
from ..readers._reader import Model
from ..writers._stored_labels import store_labels
from ._cache import digest, points_of


def split_whole(
    file: InputFile, options: ReadOptions, labeling: Labeling, path: Path
) -> tuple[list[Entry], Info]:
    """The trees of a scan that is not tiled. Its other labels are stored at `path`."""
    scan, options = split_file(file, options, labeling)
    with blaming(file.shown):
        rows, scan = tree_rows(scan), with_tree_numbers(scan)
        store_labels(without_trees(scan, options), path)
    trees = {name: scan.subset(own) for name, own in rows.items()}
    models = [Model(partial(fit_and_grade, tree, options), name, scan=tree) for name, tree in trees.items()]
    return as_entries(models, file, scan.info.format, options), scan.info


def label_tree(entry: Entry, folder: Path) -> None:
    from ..foliage._wood import with_wood

    tree = points_of(entry.model)
    assert tree is not None
    labeled = with_wood(tree, [np.arange(len(tree))], entry.options)
    store_labels(labeled, folder / f"tree {digest(entry.tree_id)[:16]}.npy")


def labels_of_trees(folder: Path) -> list[Path]:
    return sorted(folder.glob("tree *"))
