"""TreeQSM's and SmartQSM's MAT files: the struct, flat and matrix layouts."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from .._errors import InputError, listing, suggestion
from .._info import Info
from .._types import Columns
from ..tree import Tree
from ._hierarchy import Places
from ._mat import is_mat, load_mat
from ._nodes import cone_radius
from ._options import ReadOptions
from ._reader import Model, NotATreeError, Reader
from ._source import Source
from ._treeqsm import fields_of_matrix, treeqsm_tree

_STRUCT_FIELDS = {
    **{name: name for name in ("radius", "length", "start", "axis", "parent", "extension", "branch")},
    "BranchOrder": "branch_order",
    "PositionInBranch": "position",
    "UnmodRadius": "unmodified",
}
_FLAT_FIELDS = {"Rad": "radius", "Len": "length", "Sta": "start", "Axe": "axis", "CPar": "parent"}
_FLAT_FIELDS |= {"CExt": "extension", "BoC": "labels"}
_REQUIRED = ("radius", "length", "start", "axis", "parent")


def _read(source: Source, options: ReadOptions) -> list[Model]:
    variables = load_mat(source)
    if options.variable is not None:
        if options.variable not in variables:
            raise InputError(
                f"it has no variable '{options.variable}'. {suggestion(options.variable, variables)}"
            )
        variables = {options.variable: variables[options.variable]}
    found = {name: models for name, value in variables.items() if (models := list(_models(name, value)))}
    if not found and variables.keys() & _FLAT_FIELDS.keys():
        found = {"": [variables]}
    if not found:
        empty = [name for name, value in variables.items() if np.size(np.asarray(value, dtype=object)) == 0]
        if (empty and any("qsm" in name.lower() for name in empty)) or empty == list(variables):
            raise InputError(
                f"no model: {listing(empty) or 'the file'} is empty. Check that TreeQSM's run finished."
            )
        raise NotATreeError(
            f"no model among its variables ({listing(variables, 20)}). Save the QSM struct itself, "
            "as in save('tree.mat', 'QSM')."
        )
    name = "OptQSM" if "OptQSM" in found else next(iter(found))
    info = Info()
    if len(found) > 1 and name != "OptQSM":
        info = info.warned(
            f"Of the models in {listing(found)}, '{name}' was read. Choose another with --variable."
        )
    return [Model(partial(_build, model, options, info)) for model in found[name]]


def _models(name: str, value: Any) -> Iterator[Any]:
    """The models in a variable, however it nests structs and cells, each cut down to what is needed."""
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if isinstance(item, list):
            waiting += reversed(item)
        elif isinstance(item, Mapping):
            if "cylinder" in item:
                run = item.get("rundata")
                yield {"cylinder": item["cylinder"], "smart": isinstance(run, Mapping) and "hash" in run}
            elif item.keys() >= {"radius", "start", "axis", "parent"}:
                yield {"cylinder": item, "smart": False}
            elif item.keys() >= {"Rad", "Sta"}:
                yield item
            else:
                waiting += reversed(list(item.values()))
        elif item is value and name.lower().startswith("cyldata") and np.size(item):
            yield np.atleast_2d(item)


def _build(model: Any, options: ReadOptions, info: Info) -> Tree:
    smart = False
    if isinstance(model, np.ndarray):
        if model.ndim != 2 or model.shape[1] < 10 or model.dtype.kind not in "fiu":
            raise InputError(f"CylData needs at least 10 columns of numbers, not shape {model.shape}.")
        fields = fields_of_matrix(model.astype(np.float64))
    elif "cylinder" in model:
        fields = _fields(model["cylinder"], _STRUCT_FIELDS)
        smart = model["smart"] or "simplified" in model["cylinder"]
    else:
        fields = _fields(model, _FLAT_FIELDS)
        if "labels" in fields:
            fields |= dict(zip(("branch", "branch_order", "position"), fields["labels"].T, strict=True))
    places = Places("cylinder", np.arange(len(fields["radius"])) + 1)
    if smart or options.format == "smartqsm":
        if "unmodified" not in fields:
            raise InputError("a SmartQSM model needs its bottom radii, UnmodRadius. Export it again.")
        places.require_finite(
            "radius", np.column_stack([fields["radius"], fields["unmodified"]]), negative=False
        )
        fields["radius"], smart = cone_radius(fields["radius"], fields["unmodified"]), True
    info = Info(format="smartqsm" if smart else "treeqsm_mat", warnings=info.warnings)
    return treeqsm_tree(fields, places, options, info)


def _fields(stored: Any, names: Mapping[str, str]) -> Columns:
    """The stored arrays as float64: small integer types would wrap around, and float32 would round."""
    if not isinstance(stored, Mapping) or not any(
        np.size(value) for value in stored.values() if not isinstance(value, list)
    ):
        raise InputError("no model: it has no cylinders. Check that TreeQSM's run finished.")
    fields: Columns = {}
    for written, name in names.items():
        values, vector = stored.get(written), name in ("start", "axis", "labels")
        if isinstance(values, np.ndarray) and values.dtype.kind in "fiub" and values.size:
            count = len(fields["radius"]) if fields else values.size
            if vector and values.shape == (3, count) and count != 3:
                values = values.T
            shape = (count, 3) if vector else (count,)
            if values.shape == tuple(side for side in shape if side != 1):
                with np.errstate(invalid="ignore"):
                    fields[name] = values.astype(np.float64).reshape(shape)
        if name in _REQUIRED and name not in fields:
            raise InputError(
                f"the field '{written}' is missing, or lacks {'three numbers' if vector else 'a number'} for "
                "each cylinder. Save the model again as TreeQSM made it."
            )
    return fields


READERS = (
    Reader("treeqsm_mat", "TreeQSM's MAT files, with one model or many", is_mat, _read),
    Reader("smartqsm", "SmartQSM's *_qsm.mat", lambda source: False, _read),
)
