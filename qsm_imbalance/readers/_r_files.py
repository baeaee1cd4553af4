"""R's files: phylo3D trees, and data frames of cylinders or nodes."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, NotATreeError, listing, suggestion
from .._files._limits import Allowance, require_shallow
from .._files._source import Source
from .._info import Info
from .._types import KEPT_ATTRIBUTES, Ints
from ..tree import Tree
from ._builders import Nodes, tree_from_nodes
from ._forest import Hierarchy, Places, labels
from ._reader import Model, ModelOptions, Reader, with_settings
from .tables._dialects import table_format
from .tables._trees import frame_models

_SIGNATURE = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n\d{6})")


@dataclass(frozen=True)
class RList:
    """A list, a data frame, a workspace, or the slots of an S4 object. Vectors and matrices are arrays."""

    names: list[str]
    values: list[Any]
    classes: tuple[str, ...] = ()

    def get(self, name: str) -> Any:
        return self.values[self.names.index(name)] if name in self.names else None


def is_r_data(source: Source) -> bool:
    return bool(_SIGNATURE.match(source.head))


def load_r_data(source: Source) -> RList:
    """A workspace's variables, or the one object of an .rds file under the name ''."""
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    data = source.read()
    is_workspace = data.startswith(b"RD")
    allowance = Allowance(len(data))
    expanders = {
        name: partial(_bounded, expand, allowance) if name.startswith(b"compact") else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }
    try:
        with warnings.catch_warnings(action="ignore"):
            suffix = ".rda" if is_workspace else ".rds"
            stored = parse_data(data, extension=suffix, altrep_constructor_dict=expanders).object
            return _pairs(stored, 0) if is_workspace else RList([""], [_unwrapped(stored, 0)])
    except InputError:
        raise
    except Exception as error:  # the parser has no error type of its own
        raise InputError(
            f"the R file is cut off or damaged, or holds objects that only R can read "
            f"({type(error).__name__}: {error}). Save the tree alone, with saveRDS(tree, 'tree.rds')."
        ) from None


def _bounded(expand: Any, allowance: Allowance, state: Any) -> Any:
    """R stores 1:n as three numbers, whatever n is."""
    allowance.spend(8 * state.value[0])
    return expand(state)


def _unwrapped(stored: Any, depth: int) -> Any:
    require_shallow(depth)
    kind = stored.info.type.name
    if kind not in ("LGL", "INT", "REAL", "STR", "VEC", "S4"):
        return None
    attributes = _pairs(stored.attributes, depth)
    classes = tuple(_words(attributes.get("class")))
    if kind == "S4":
        return RList(attributes.names, attributes.values, classes)
    if kind == "VEC":
        values = [_unwrapped(item, depth + 1) for item in stored.value]
        names = _words(attributes.get("names"))
        return RList(names if len(names) == len(values) else [""] * len(values), values, classes)
    if kind == "STR":
        array = np.array([_text(item) for item in stored.value], dtype=object)
    else:
        array = np.ma.filled(stored.value.astype(np.float64), np.nan)
    if "factor" in classes:
        array = np.array(["", *_words(attributes.get("levels"))], object)[np.nan_to_num(array).astype(int)]
    shape = attributes.get("dim")
    return array if shape is None else array.reshape(shape.astype(int), order="F")


def _pairs(stored: Any, depth: int) -> RList:
    pairs = RList([], [])
    while stored is not None and stored.info.type.name == "LIST":
        pairs.names.append(_text((stored.tag.referenced_object or stored.tag).value))
        pairs.values.append(_unwrapped(stored.value[0], depth + 1))
        stored = stored.value[1]
    return pairs


def _text(stored: Any) -> str:
    is_latin = stored.info.gp & 4
    return str((stored.value or b"").decode("latin-1" if is_latin else "utf-8", "replace"))


def _words(value: Any) -> list[str]:
    return [str(word) for word in value.ravel()] if isinstance(value, np.ndarray) else []


def is_phylo3d(value: RList) -> bool:
    return "phylo3D" in value.classes or {"edge", "node.coord"} <= set(value.names)


def phylo3d_tree(stored: RList, options: ModelOptions) -> Tree:
    xyz, edges = _matrix(stored, "node.coord", (2, 3)), _matrix(stored, "edge", (2,))
    child = _children(edges, len(xyz))
    # The root has no edge, and borrows the labels of the first.
    row = np.zeros(len(xyz), dtype=np.int64)
    row[child] = np.arange(len(child))
    has_edge = np.isin(np.arange(len(xyz)), child)

    def per_edge(name: str, *, numeric: bool = True) -> NDArray[Any] | None:
        values = stored.get(f"edge.{name}")
        if values is None:
            return None
        if not isinstance(values, np.ndarray) or values.size not in (1, len(child)):
            raise InputError(f"edge.{name} needs one value for each of the {len(child)} edges. Correct it.")
        if numeric and values.dtype.kind != "f":
            raise InputError(f"edge.{name} holds text. Convert it with as.numeric().")
        spread = np.broadcast_to(values.ravel(), len(child))[row]
        return spread if values.dtype.kind == "f" else spread.astype(str)

    weight, volume, diameter, link = map(per_edge, ("weight", "volume", "diam", "link"))
    if weight is None and diameter is None:
        raise InputError("it has neither edge.weight nor edge.diam. Add one of them in R.")
    density = None
    if volume is not None and weight is not None:
        density = np.divide(weight, volume, out=np.zeros(len(xyz)), where=volume > 0)
    extras = {name: per_edge(name.removeprefix("edge_"), numeric=False) for name in KEPT_ATTRIBUTES}
    ids = np.arange(len(xyz)) + 1.0
    nodes = Nodes(
        xyz=xyz if xyz.shape[1] == 3 else np.insert(xyz, 1, 0.0, axis=1),
        hierarchy=Hierarchy.of(ids, np.where(has_edge, edges[row, 0], -1), Places("node", ids.astype(int))),
        radius=None if diameter is None else diameter / 2,
        volume=weight if volume is None else volume,
        density=density,
        link=None if link is None else link > 0,
        attributes={"source_id": np.where(has_edge, row + 1, 0)} | labels(**extras),
    )
    settings = stored.get("qsm.imbalance")
    written = " ".join(map(str, settings.ravel())) if isinstance(settings, np.ndarray) else ""
    info = replace(with_settings(Info(), written), format="phylo3d")
    return tree_from_nodes(nodes, options, info)


def _matrix(stored: RList, name: str, widths: tuple[int, ...]) -> NDArray[Any]:
    values = stored.get(name)
    if isinstance(values, RList) and len({np.shape(column) for column in values.values}) == 1:
        values = np.array(values.values).T
    if not (
        isinstance(values, np.ndarray)
        and values.dtype.kind == "f"
        and values.ndim == 2
        and values.shape[1] in widths
        and len(values)
    ):
        raise InputError(f"a phylo3D needs '{name}', a matrix of numbers with {widths[-1]} columns. Add it.")
    return values


def _children(edges: NDArray[Any], count: int) -> Ints:
    places = Places("edge", np.arange(len(edges)) + 1)
    if (bad := np.flatnonzero(~np.isin(edges, np.arange(count) + 1).all(axis=1))).size:
        raise InputError(f"{places(bad)}: nodes must be numbered 1 to {count}, like the rows of node.coord.")
    child = edges[:, 1].astype(np.int64) - 1
    if (shared := np.flatnonzero(np.bincount(child)[child] > 1)).size:
        raise InputError(
            f"{places(shared)} end at the same node. Each row of 'edge' must be: parent, then child."
        )
    return child


def read_r_file(source: Source, options: ModelOptions) -> list[Model]:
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


def _models(value: object, name: str | None, options: ModelOptions) -> Iterator[Model]:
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
