"""Every format of models and clouds, the options of reading, and the choice of a file's format."""

from .._files._layout import Layout
from .._files._roles import find_roles
from .._files._source import Source
from .._registry import Registry
from ..clouds._formats import CLOUD_FORMATS, CloudFormat
from ..readers import _r_files
from ..readers._reader import ModelOptions, Reader
from ..readers.skeletons import _mtg, _obj, _ply, _rsml, _swc, _treeaibox
from ..readers.tables import _rayextract
from ..readers.tables import _text as _tables
from ..readers.tables._dialects import names_model_columns
from ..readers.treeqsm import _cylinders, _mat
from ._other_files import refuse_companion, why_unread

_Format = Reader | CloudFormat
WORKBOOK = "xlsx"
"""No format of its own: each sheet is recognized as a file would be."""


def _built_ins() -> list[Reader]:
    """The first reader that recognizes a file reads it, so the specific ones come before the general."""
    modules = (_mat, _r_files, _rsml, _treeaibox, _mtg, _rayextract, _cylinders, _swc, _tables, _ply, _obj)
    return [reader for module in modules for reader in module.READERS]


READERS = Registry(Reader, "format", _built_ins)


def format_summaries() -> dict[str, str]:
    """Every name that the option `format` takes. PLY has a reader and a cloud format."""
    summaries: dict[str, list[str]] = {}
    for each in list[_Format]((*READERS.by_name.values(), *CLOUD_FORMATS.by_name.values())):
        summaries.setdefault(each.name, []).append(each.summary)
    summaries[WORKBOOK] = ["Excel workbooks with any of these tables on their sheets"]
    return {name: ", and ".join(parts) for name, parts in summaries.items()}


def format_for(source: Source, options: ModelOptions) -> _Format:
    if not source.head.strip():
        raise why_unread(source)
    if options.format is not None:
        return _named(options.format, source)
    for plugin in list[_Format]((*READERS.plugins, *CLOUD_FORMATS.plugins)):
        if plugin.recognizes(source):
            return plugin
    refuse_companion(source, options)
    built_ins = list[_Format]((*READERS.built_ins, *CLOUD_FORMATS.built_ins))
    recognized = next((each.name for each in built_ins if each.recognizes(source)), None)
    if (name := _as_the_options_say(recognized, source._layout, options)) is None:
        raise why_unread(source)
    return _named(name, source)


def _named(name: str, source: Source) -> _Format:
    is_cloud = name in CLOUD_FORMATS.by_name and not (
        name in READERS.by_name and READERS[name].recognizes(source)
    )
    return CLOUD_FORMATS[name] if is_cloud else READERS[name]


def _as_the_options_say(name: str | None, layout: Layout | None, options: ModelOptions) -> str | None:
    """Options can settle whether a table that no tool has signed holds a model or points."""
    if layout is None:
        return name
    if options.points != "auto" and name in (None, "xyz", "node_table"):
        has_parents = "parent" in (options.columns or {}) or "parent" in find_roles(layout.header)
        if not has_parents and (name or options.columns):
            return "xyz"
    if options.columns and name in (None, "xyz", "swc"):
        return "node_table" if names_model_columns(options) else name or "xyz"  # it also reads cylinders
    return name
