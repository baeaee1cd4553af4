"""Private: trees to model files, with a module per format."""

import warnings
from pathlib import Path

from ..._errors import QsmWarning, UsageError, listing
from ..._files._outputs import whole_file
from ..._registry import Registry
from ..._types import StrPath
from ...tree import Tree
from . import _skeletons, _whole
from ._skeletons import to_newick
from ._treeqsm import TREEQSM
from ._writer import Writer

__all__ = ["WRITERS", "Writer", "save_model", "to_newick", "write_model", "writer_for"]

WRITERS = Registry(
    Writer, "model format", lambda: (_whole.NODE_CSV, _whole.PHYLO3D, TREEQSM, *_skeletons.WRITERS)
)


def write_model(tree: Tree, path: StrPath, format: str | None = None) -> list[str]:
    """Save a tree. What the format cannot hold is returned as sentences, and given as warnings.

    Args:
        format: node_csv (.csv) and phylo3d (.rds) keep every score. The others are treeqsm_mat (.mat), swc,
            ply_skeleton (.ply), obj_skeleton (.obj) and newick (.nwk). By default the suffix decides.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> losses = qi.write_model(tree, "crooked.rds")
    """
    losses = save_model(tree, path, format)
    for loss in losses:
        warnings.warn(f"{path}: {loss}", QsmWarning, stacklevel=2)
    return losses


def save_model(tree: Tree, path: StrPath, format: str | None = None) -> list[str]:
    """As `write_model`, but without warnings."""
    writer = writer_for(path, format)
    with whole_file(path, [tree.info.source]) as partial:
        return list(writer.write(tree, partial) or ())


def writer_for(path: StrPath, format: str | None = None) -> Writer:
    if format is not None:
        return WRITERS[format]
    for writer in WRITERS.by_name.values():
        if Path(path).name.lower().endswith(writer.suffix):
            return writer
    suffixes = listing([writer.suffix for writer in WRITERS.by_name.values()], 20)
    raise UsageError(f"{path}: no model format has this suffix. Use one of {suffixes}, or name the format.")
