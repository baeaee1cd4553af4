"""From one input to its trees, each of which can be built, or fail, on its own."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._axes import is_geocentric, unit_axis
from .._errors import InputError, MissingFieldError, NotATreeError, blaming, listing
from .._files._documents import is_workbook, sheets
from .._files._source import Source
from .._info import Info
from .._remarks import Grave
from .._vectors import least_of_each
from ..clouds._cloud import ArrayCloud, Cloud
from ..clouds._formats import CloudFormat
from ..clouds._objects import is_from, object_cloud
from ..clouds._text import refuse_model_matrix
from ..core._pipe_model import pipe_model
from ..readers._checks import wrong_units, wrong_up_axis
from ..readers._graph import Graph, tree_from_graph
from ..readers._reader import Model, as_models
from ..readers.tables._trees import data_frame_models, is_data_frame
from ..scan import Scan
from ..tree import Tree
from ._finding import InputFile
from ._fitting import with_radii_from_scan
from ._formats import WORKBOOK, format_for
from ._labeling import Labeling
from ._one_plot import JoinedCloud, PlotFiles
from ._options import ReadOptions
from ._other_files import refuse_double
from ._points import cloud_models, scan_models

_GEOCENTRIC = Grave(
    "Its coordinates are geocentric, so z is not up, and its lean and height are wrong. Project it first, "
    "for example to UTM, or give the local vertical as --growth-axis."
)


@dataclass(frozen=True)
class Entry:
    """A tree of an input, with its id."""

    tree_id: str
    source: str
    format: str
    place: str
    model: Model
    options: ReadOptions
    points: Cloud | None = None
    """Its own part of a plot, if that has been set aside."""

    def load(self) -> Tree:
        with blaming(self.place):
            tree = apply_read_options(self.model, self.options)
        info = replace(
            tree.info, tree_id=self.tree_id, source=self.source, format=tree.info.format or self.format
        )
        return tree._with_info(info)


def open_input(file: InputFile, options: ReadOptions, labeling: Labeling | None = None) -> list[Entry]:
    with blaming(file.shown):
        if isinstance(file, PlotFiles):
            cloud = JoinedCloud(file, options)
            return as_entries(cloud_models(cloud, options, file.path, labeling), file, cloud.format, options)
        if os.path.isdir(file.path):  # noqa: PTH112
            raise _why_no_files(file.path)
        if any(mark in file.shown for mark in "*?[") and not os.path.lexists(file.path):
            raise InputError("no file matches. Check the pattern and the folder.")
        source = Source(file.path)
        if file.gathered:
            refuse_double(source)
        try:
            name, models = _models(source, options, labeling)
        except MissingFieldError as error:
            if error.field != options.tree_field or (file.alone and not file.gathered):
                raise
            # Plots and single trees may be read together.
            name, models = _models(source, replace(options, tree_field=None), labeling)
            doubt = f"Its file has no field '{options.tree_field}', and was read without it."
            models = [replace(model, build=partial(_built_with, doubt, model)) for model in models]
        return as_entries(models, file, name, options)


def _built_with(doubt: str, model: Model) -> Tree:
    tree = model.build()
    return tree._with_info(tree.info.warned(doubt))


def _models(source: Source, options: ReadOptions, labeling: Labeling | None) -> tuple[str, list[Model]]:
    """The file's format, and its trees."""
    if is_workbook(source) or options.format == WORKBOOK:
        return WORKBOOK, list(_sheet_models(source, options, labeling))
    format = format_for(source, options)
    if isinstance(format, CloudFormat):
        return format.name, cloud_models(format.open(source, options), options, source.path, labeling)
    found = format.read(source, options)
    if isinstance(found, np.ndarray):
        return format.name, cloud_models(ArrayCloud(format.name, found, {}), options, source.path, labeling)
    return format.name, as_models(found)


def _sheet_models(source: Source, options: ReadOptions, labeling: Labeling | None) -> Iterator[Model]:
    options = replace(options, format=None) if options.format == WORKBOOK else options
    found, all_sheets = {}, sheets(source)
    for title, sheet in all_sheets.items():
        with suppress(NotATreeError), blaming(f"sheet '{title}'"):
            if sheet._layout is not None:
                found[title] = _models(sheet, options, labeling)
    if not found:
        raise NotATreeError(f"none of its sheets ({listing(all_sheets)}) is a table of cylinders or nodes.")
    for title, (name, models) in found.items():
        for number, model in enumerate(models, 1):
            own = model.label or (str(number) if len(models) > 1 else "")
            whole = "_".join(filter(None, (title if len(found) > 1 else "", own))) or None
            yield replace(model, build=partial(_built_as, name, model), label=whole)


def _built_as(name: str, model: Model) -> Tree:
    tree = model.build()
    return tree._with_info(replace(tree.info, format=tree.info.format or name))


def open_object(given: Any, options: ReadOptions, labeling: Labeling | None = None) -> list[Entry] | None:
    """The trees in a `Scan`, a data frame, an array, or an object of laspy or Open3D; else None."""
    shown = f"<{type(given).__name__}>"
    with blaming(shown):
        if (models := _object_models(given, options, labeling)) is None:
            return None
        named = [replace(model, named=True) for model in models]
        return as_entries(named, InputFile(Path(), shown, "tree", alone=True), "", options)


def _object_models(given: Any, options: ReadOptions, labeling: Labeling | None) -> list[Model] | None:
    if is_data_frame(given) and isinstance(given := data_frame_models(given, options), list):
        return given
    if isinstance(given, Scan):
        return scan_models(given, options, labeling)
    if is_from(given, "open3d", "LineSet"):
        lines = given.to_legacy() if hasattr(given, "to_legacy") else given
        graph = Graph(xyz=np.array(lines.points), edges=np.array(lines.lines, dtype=np.float64))
        return [Model(partial(tree_from_graph, graph, options, Info(format="open3d")))]
    if (cloud := object_cloud(given)) is None:
        return None
    if isinstance(given, np.ndarray) and given.ndim == 2 and options.points == "auto":
        refuse_model_matrix(np.asarray(given))
    return cloud_models(cloud, options, labeling=labeling)


def as_entries(models: list[Model], file: InputFile, format: str, options: ReadOptions) -> list[Entry]:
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


def apply_read_options(model: Model, options: ReadOptions) -> Tree:
    tree = model.build()
    if not model.placed and (xyz := options.placed(tree.xyz)) is not tree.xyz:
        info = replace(tree.info, detached_volume=tree.info.detached_volume * options.meters**3)
        tree = tree._replace(
            xyz=xyz, weight=tree.volume * options.meters**3, radius=tree.radius * options.meters, info=info
        )
    tree = _weighted(tree, options)
    if tree.info.route != "scan":  # a scan is corrected and pruned as it is fitted
        tree = options.sized(tree)
    info = tree.info.repaired(f"converted from {options.units}", options.meters != 1)
    info = info.repaired(f"turned from {options.up} up", options.up not in (None, "z"))
    info = replace(info, in_meters=info.in_meters or options.units is not None)
    if options.growth_axis is not None:
        x, y, z = unit_axis(options.growth_axis).tolist()
        info = replace(info, growth_axis=(x, y, z))
    elif is_geocentric(tree.xyz[tree.root]):
        info = info.warned(_GEOCENTRIC)
    elif options.up is None and info.route != "scan":
        info = info.warned(*wrong_up_axis(tree))
    return tree._with_info(info.warned(*wrong_units(tree, units_given=options.units is not None)))


def _weighted(tree: Tree, options: ReadOptions) -> Tree:
    sized = options.dbh or options.base_radius
    if options.scan is not None:
        tree = with_radii_from_scan(tree, options)
    elif not tree.info.has_volume and (sized or not tree.info.weighting):
        tree = pipe_model(tree, dbh=options.dbh, base_radius=options.base_radius)
    elif sized:
        tree = tree._with_info(
            tree.info.warned("It has radii of its own, so dbh and base_radius are not used.")
        )
    if options.link_weight == "child":
        tree = _with_links_as_wood(tree)
    return tree if options.density is None else tree.with_density(options.density)


def _with_links_as_wood(tree: Tree) -> Tree:
    """Each link becomes a cylinder like the thickest wood that starts at its end."""
    wood = np.flatnonzero(~tree.link & tree.link[tree.parent] & (tree.parent >= 0))
    if not len(wood):
        return tree
    child = wood[least_of_each(tree.parent[wood], -tree.radius[wood])]
    filled, like = np.isin(np.arange(len(tree)), tree.parent[child]), np.arange(len(tree))
    like[tree.parent[child]] = child
    radius, density = tree.radius[like], tree._density
    return tree._replace(
        radius=radius,
        weight=np.where(filled, np.pi * radius**2 * tree.length, tree.volume),
        density=None if density is None else density[like],
        link=tree.link & ~filled,
        info=tree.info.repaired("links given their child's radius", len(child)),
    )
