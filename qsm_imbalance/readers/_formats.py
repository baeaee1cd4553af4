"""Every reader, and the choice of one by a file's content."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from .._errors import InputError, listing
from .._registry import Registry
from ..tree import Tree
from . import _mtg, _r_files, _rayextract, _rsml, _swc, _tables, _treeqsm_mat, _treeqsm_text, geometry
from ._columns import find_roles
from ._dialects import names_model_columns
from ._layout import Layout
from ._options import ReadOptions
from ._other_files import refuse_companion, why_unread
from ._reader import Model, NotATreeError, Reader, as_models
from ._source import Source
from ._workbooks import is_workbook, sheets


def _built_ins() -> list[Reader]:
    """The first reader that recognizes a file reads it, so the specific ones come before the general."""
    modules = (_treeqsm_mat, _r_files, _rsml, _mtg, _rayextract, _treeqsm_text, _swc, _tables, geometry)
    workbook = Reader(
        "xlsx", "Excel workbooks with any of these tables on their sheets", is_workbook, _read_sheets
    )
    return [*(reader for module in modules for reader in module.READERS), workbook]


READERS = Registry(Reader, "format", _built_ins)


def reader_for(source: Source, options: ReadOptions) -> Reader:
    if not source.head.strip():
        raise why_unread(source)
    if options.format is not None:
        return READERS["xlsx" if is_workbook(source) else options.format]
    for plugin in READERS.by_name.values():
        if plugin.name in READERS.providers and plugin.recognizes(source):
            return plugin
    refuse_companion(source)
    built_ins = (reader for name, reader in READERS.by_name.items() if name not in READERS.providers)
    reader = next((reader for reader in built_ins if reader.recognizes(source)), None)
    name = _as_the_options_say(reader.name if reader else None, source._layout, options)
    if name is None:
        raise why_unread(source)
    return READERS[name]


def _as_the_options_say(name: str | None, layout: Layout | None, options: ReadOptions) -> str | None:
    """Options can settle whether a table that no tool has signed holds a model or points."""
    if layout is None:
        return name
    if options.columns and name in (None, "xyz", "swc"):
        return "node_table" if names_model_columns(options) else name or "xyz"  # it also reads cylinders
    if name == "node_table" and options.points != "auto" and "parent" not in find_roles(layout.header):
        return "xyz"
    return name


def _read_sheets(source: Source, options: ReadOptions) -> Iterable[Model]:
    options = replace(options, format=None) if options.format == "xlsx" else options
    found, all_sheets = {}, sheets(source)
    for title, sheet in all_sheets.items():
        try:
            if sheet._layout is not None:
                reader = reader_for(sheet, options)
                found[title] = reader.name, as_models(reader.read(sheet, options))
        except NotATreeError:
            continue
        except InputError as error:
            raise InputError(f"sheet '{title}': {error}") from None
    if not found:
        raise NotATreeError(f"none of its sheets ({listing(all_sheets)}) is a table of cylinders or nodes.")
    for title, (name, models) in found.items():
        for number, model in enumerate(models, 1):
            own = model.label or (str(number) if len(models) > 1 else "")
            label = "_".join(filter(None, (title if len(found) > 1 else "", own))) or None
            yield replace(model, build=partial(_built_as, name, model), label=label)


def _built_as(name: str, model: Model) -> Tree:
    tree = model.build()
    return tree._with_info(replace(tree.info, format=tree.info.format or name))
