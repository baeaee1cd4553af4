"""TreeQSM's and SmartQSM's MAT files: the struct, flat and matrix layouts."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._errors import InputError, NotATreeError, listing, suggestion
from ..._files._limits import require_shallow
from ..._files._mat import MatValue, is_mat, open_mat
from ..._files._source import Source
from ..._info import Info
from ..._types import Columns
from ..._vectors import cone_radius
from ...tree import Tree
from .._forest import Places
from .._reader import Model, ModelOptions, Reader
from ..tables._dialects import table_format
from ..tables._trees import frame_models
from ._cylinders import LABELS, fields_of_matrix, looks_like_cylinders, treeqsm_tree

# By layout, each field's name in the file.
_STRUCT = {name: name for name in ("radius", "length", "start", "axis", "parent", "extension", "branch")}
_STRUCT |= {"branch_order": "BranchOrder", "position": "PositionInBranch", "bottom_radius": "UnmodRadius"}
_STRUCT |= {"added": "added"}
_FLAT = {"radius": "Rad", "length": "Len", "start": "Sta", "axis": "Axe", "parent": "CPar"}
_FLAT |= {"extension": "CExt", "labels": "BoC", "added": "Added"}
_REQUIRED = ("radius", "length", "start", "axis", "parent")
_FEWEST_COLUMNS = 5
_EMPTY = "Check that TreeQSM's run finished."


@dataclass(frozen=True)
class _Stored:
    """One model's arrays as the file has them, so that a faulty one fails on its own."""

    arrays: Columns
    written: Mapping[str, str]
    is_smartqsm: bool = False
    tree: str | None = None
    """Which tree of a batch run it models."""
    is_table: bool = False
    """It is not in TreeQSM's layout, but has a column for each coordinate, under any of the usual names."""


def _read(source: Source, options: ModelOptions) -> list[Model]:
    with open_mat(source.read()) as variables:
        return _models(variables, options)


def _models(variables: dict[str, MatValue], options: ModelOptions) -> list[Model]:
    chosen = options.variable
    if chosen is not None and chosen not in variables:
        raise InputError(f"it has no variable '{chosen}'. {suggestion(chosen, variables)}")
    if chosen is None and "OptQSM" in variables:
        chosen = "OptQSM"
    found: dict[str, list[_Stored]]
    if chosen is None and _is_flat(variables):
        found = {"": [_stored(variables, _FLAT)]}
    elif chosen is None and (table := _as_table([variables])):
        found = {"": [table]}
    else:
        names = list(variables) if chosen is None else [chosen]
        found = {name: own for name in names if (own := list(_search(variables[name], name)))}
    if not found:
        raise _no_model(variables, chosen)
    name, info = next(iter(found)), Info()
    if len(found) > 1:
        info = info.warned(f"Of the models in {listing(found)}, '{name}' was read. Choose with --variable.")
    models: list[Model] = []
    for stored, label in zip(found[name], _batch_labels([each.tree for each in found[name]]), strict=True):
        if stored.is_table:
            models += frame_models(list(stored.arrays), list(stored.arrays.values()), options, info=info)
        else:
            models.append(Model(partial(_build, stored, options, info), label))
    return models


def _batch_labels(trees: list[str | None]) -> Iterator[str | None]:
    """Where an array holds different trees, t2_3 is the third model of tree 2."""
    is_batch, seen = len(set(trees) - {None}) > 1, Counter[str | None]()
    for tree in trees:
        seen[tree] += 1
        yield f"t{tree}_{seen[tree]}" if is_batch and tree else None


def _no_model(variables: dict[str, MatValue], chosen: str | None) -> InputError:
    empty = [name for name, value in variables.items() if not value.size and chosen in (None, name)]
    if empty == list(variables) or any("qsm" in name.lower() for name in empty):
        return InputError(f"no model: {listing(empty) or 'the file'} is empty. {_EMPTY}")
    is_meant = chosen or any(name.lower() in ("qsm", "qsms") for name in variables)
    return (InputError if is_meant else NotATreeError)(
        f"no model {f'in {chosen}, ' if chosen else ''}among its variables ({listing(variables, 20)}). Save "
        "the QSM struct itself, as in save('tree.mat', 'QSM'), or export a table with writetable."
    )


def _is_flat(fields: Mapping[str, MatValue]) -> bool:
    return sum(_FLAT[name] in fields for name in _REQUIRED) >= 3


def _search(value: MatValue, name: str, depth: int = 0) -> Iterator[_Stored]:
    """The models in a value, however it nests structs and cells."""
    require_shallow(depth)
    if value.kind == "cells":
        for item in value.load():
            yield from _search(item, "", depth + 1)
    elif value.kind == "structs":
        rows = value.load()
        if table := _as_table(rows):
            yield table
        else:
            for fields in rows:
                yield from _search_struct(fields, depth)
    elif value.kind == "numbers" and len(value.shape) == 2 and 10 <= value.shape[1] <= 30:
        with np.errstate(invalid="ignore"):
            matrix = value.load().astype(np.float64)
        if name.lower().startswith("cyldata") or looks_like_cylinders(matrix):
            yield _Stored(
                fields_of_matrix(matrix),
                {field: field for field in (*_REQUIRED, "extension", "added", *LABELS)},
            )


def _as_table(rows: list[dict[str, MatValue]]) -> _Stored | None:
    """One struct of columns, or a struct for each row, as MATLAB's table2struct makes them."""
    header = [name for name in rows[0] if all(row[name].kind == "numbers" for row in rows)] if rows else []
    if len(header) < _FEWEST_COLUMNS or not table_format(header):
        return None
    arrays = {name: np.concatenate([row[name].load().ravel() for row in rows]) for name in header}
    return _Stored(arrays, {}, is_table=True)


def _search_struct(fields: dict[str, MatValue], depth: int) -> Iterator[_Stored]:
    if "cylinder" in fields:
        cylinder, run = _lone_struct(fields["cylinder"]), _lone_struct(fields.get("rundata"))
        stored = _stored(cylinder, _STRUCT, is_smartqsm="simplified" in cylinder or "hash" in run)
        tree = _lone_struct(run.get("inputs")).get("tree")
        if tree is not None and tree.kind == "numbers" and tree.size == 1:
            stored = replace(stored, tree=f"{tree.load().item():.15g}")
        yield stored
    elif "OptQSM" in fields:
        yield from _search(fields["OptQSM"], "OptQSM", depth + 1)
    elif fields.keys() >= {"radius", "start", "axis"}:
        yield _stored(fields, _STRUCT, is_smartqsm="simplified" in fields)
    elif _is_flat(fields):
        yield _stored(fields, _FLAT)
    else:
        for name, value in fields.items():
            yield from _search(value, name, depth + 1)


def _lone_struct(value: MatValue | None) -> dict[str, MatValue]:
    structs = value.load() if value is not None and value.kind == "structs" else []
    return structs[0] if len(structs) == 1 else {}


def _stored(
    fields: Mapping[str, MatValue], written: Mapping[str, str], *, is_smartqsm: bool = False
) -> _Stored:
    values = {name: fields[key] for name, key in written.items() if key in fields}
    arrays = {name: value.load().copy() for name, value in values.items() if value.kind == "numbers"}
    return _Stored(arrays, written, is_smartqsm)


def _build(stored: _Stored, options: ModelOptions, info: Info) -> Tree:
    fields = _fields(stored)
    if "labels" in fields:
        fields |= dict(zip(LABELS, fields["labels"].T, strict=True))
    places = Places("cylinder", np.arange(len(fields["radius"])) + 1)
    name = options.format or ("smartqsm" if stored.is_smartqsm else "treeqsm_mat")
    if name == "smartqsm":
        if "bottom_radius" not in fields:
            raise InputError("a SmartQSM model needs its bottom radii, UnmodRadius. Export it again.")
        radii = np.column_stack([fields["radius"], fields["bottom_radius"]])
        places.require_finite("radius", radii, negative=False)
        fields["radius"] = cone_radius(*radii.T)
    return treeqsm_tree(fields, places, options, replace(info, format=name))


def _fields(stored: _Stored) -> Columns:
    """The arrays as float64: small integer types would wrap around, and float32 would round."""
    if not stored.arrays:
        raise InputError(f"no model: it has no cylinders. {_EMPTY}")
    count = np.size(stored.arrays.get("radius", ()))
    fields: Columns = {}
    for name, written in stored.written.items():
        values, is_vector = np.squeeze(stored.arrays.get(name, ())), name in ("start", "axis", "labels")
        shape = (count, 3) if is_vector else (count,)
        if is_vector and values.shape == (3, count) != shape:
            values = values.T
        if count and values.shape == tuple(side for side in shape if side != 1):
            with np.errstate(invalid="ignore"):
                fields[name] = values.astype(np.float64).reshape(shape)
        elif name in _REQUIRED or (name == "extension" and values.size):
            raise InputError(
                f"the field '{written}' is missing, or lacks {'three numbers' if is_vector else 'a number'} "
                "for each cylinder. Save the model again as TreeQSM made it."
            )
    return fields


READERS = (
    Reader(
        "treeqsm_mat",
        "TreeQSM's MAT files, with one model or many",
        lambda source: is_mat(source.head),
        _read,
    ),
    Reader("smartqsm", "SmartQSM's *_qsm.mat", lambda source: False, _read),  # told apart once it is open
)
