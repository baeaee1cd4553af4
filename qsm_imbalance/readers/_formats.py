"""Every reader, and the choice of one by a file's content."""

from .._errors import InputError
from .._registry import Registry
from . import _r_files, _tables, _treeqsm_mat, _treeqsm_text
from ._options import ReadOptions
from ._reader import NotATreeError, Reader
from ._source import Source

# The first reader that recognizes a file reads it, so the specific ones come before the general.
READERS = Registry(
    Reader,
    "format",
    lambda: (*_treeqsm_mat.READERS, *_r_files.READERS, *_treeqsm_text.READERS, *_tables.READERS),
)


def reader_for(source: Source, options: ReadOptions) -> Reader:
    if not source.head.strip():
        raise InputError("the file is empty. Export it again.")
    if options.format is not None:
        return READERS[options.format]
    if options.columns and source._layout:
        return READERS["node_table"]
    plugins_first = sorted(READERS.by_name.values(), key=lambda reader: reader.name not in READERS.providers)
    for reader in plugins_first:
        if reader.recognizes(source):
            return reader
    raise NotATreeError(
        "this is no model, skeleton or scan in a known format. `qsm-imbalance formats` lists them."
    )
