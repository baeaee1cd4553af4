"""The trees in an R file: phylo3D objects, aRchi objects and data frames, alone or in lists."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from .._errors import InputError, listing, suggestion
from ._dialects import table_format
from ._frames import frame_models
from ._options import ReadOptions
from ._phylo3d import is_phylo3d, phylo3d_tree
from ._r_data import RList, is_r_data, load_r_data
from ._reader import Model, NotATreeError, Reader
from ._source import Source


def read_r_file(source: Source, options: ReadOptions) -> list[Model]:
    variables = load_r_data(source)
    if options.variable is not None and variables.names != [""]:
        if options.variable not in variables.names:
            hint = suggestion(options.variable, variables.names)
            raise InputError(f"it has no variable '{options.variable}'. {hint}")
        variables = RList([options.variable], [variables.get(options.variable)])
    # A lone variable's name is mostly just "tree", which says less than the file's.
    lone = len(variables.names) == 1
    models = list(_models(variables.values[0] if lone else variables, None, options))
    if not models:
        held = (
            f"no model among its variables ({listing(variables.names, 20)})" if any(variables.names) else ""
        )
        raise NotATreeError(
            f"{held or 'no model in this R object'}. Save a phylo3D, an aRchi object, a data frame of "
            "cylinders or nodes, or a list of them."
        )
    return models


def _models(value: object, name: str | None, options: ReadOptions) -> Iterator[Model]:
    if not isinstance(value, RList):
        return
    if is_phylo3d(value):
        yield Model(partial(phylo3d_tree, value, options), name, named=name is not None)
    elif "aRchi" in value.classes:
        table = value.get("QSM")
        if not (isinstance(table, RList) and table.names):
            raise InputError("no model: the aRchi object has no QSM yet. Make one with skeletonize_pc().")
        yield from _models(table, name, options)
    elif "data.frame" in value.classes:
        if table_format(value.names, options):
            for model in frame_models(value.names, value.values, options):
                yield replace(model, label="_".join(filter(None, (name, model.label))) or None)
    else:
        inner = [
            (key, models)
            for key, item in zip(value.names, value.values, strict=True)
            if (models := list(_models(item, key or None, options)))
        ]
        for _, models in inner:
            # rTwig's lists keep their one table under "cylinder", which is no tree's name.
            is_part = len(inner) == 1 and inner[0][0] in ("cylinder", "QSM", "qsm")
            yield from (replace(model, label=name) for model in models) if is_part else models


READERS = (Reader("phylo3d", "R's .rds and .RData with phylo3D trees or tables", is_r_data, read_r_file),)
