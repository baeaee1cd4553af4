"""From a table's columns to its trees."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._axes import METERS_IN
from ..._errors import InputError
from ..._files._layout import labels_of, number
from ..._files._roles import LENGTH_ROLES, find_roles, has_point, name_and_unit, xyz_roles
from ..._info import Info
from ..._remarks import Grave
from ..._types import KEPT_ATTRIBUTES, Columns, Floats, Ints
from ...tree import Tree
from .._builders import Nodes, ends_along_axes, tree_from_cylinders, tree_from_nodes
from .._forest import Hierarchy, Places, labels
from .._geometry import Cylinders
from .._reader import Model, ModelOptions
from ..treeqsm._cylinders import extension_along_branches, treeqsm_tree, usable_extension
from ._dialects import (
    DIALECTS,
    ids_by_touch,
    needed_roles,
    outward,
    table_format,
    text_roles,
    unused_size,
    without_node_numbers,
)


@dataclass(frozen=True)
class ModelTable:
    dialect: str
    columns: Columns
    """By role."""
    written: dict[str, str]
    """Each role's name in the file, which may carry a unit."""
    places: Places
    info: Info = field(default_factory=Info)


def table_models(table: ModelTable, options: ModelOptions) -> Iterator[Model]:
    columns, info = _in_one_unit(table, options)
    if "branch_order" in columns and columns["branch_order"].dtype.kind == "U":
        del columns["branch_order"]  # such as the taxonomic order
    if "density" in columns and np.isnan(columns["density"]).all():
        del columns["density"]
    if "density" in columns and table.dialect != "node_csv" and "density" not in (options.columns or {}):
        info = info.warned(
            f"It is weighted by mass, taking the column '{table.written['density']}' for wood density. If "
            "that is something else, rename it."
        )
    build = _node_tree if DIALECTS[table.dialect].has_nodes else _cylinder_tree
    groups = _trees(columns, options)
    columns.pop("tree", None)
    if not groups:
        yield Model(partial(build, columns, table.places, options, info))
    for label, rows in groups:
        own = {role: values[rows] for role, values in columns.items()}
        yield Model(partial(build, own, table.places.take(rows), options, info), label)


def _in_one_unit(table: ModelTable, options: ModelOptions) -> tuple[Columns, Info]:
    """Columns that name their unit are brought to that of the rest."""
    columns, info = dict(table.columns), replace(table.info, format=table.dialect)
    for role in sorted((LENGTH_ROLES | {"volume"}) & columns.keys()):
        unit = name_and_unit(table.written[role])[1]
        if unit is not None and METERS_IN[unit] != options.meters:
            columns[role] = columns[role] * (METERS_IN[unit] / options.meters) ** (
                3 if role == "volume" else 1
            )
            info = info.repaired(f"columns converted from {unit}", 1)
    if "diameter" in columns:
        columns["radius"] = columns.pop("diameter") / 2
    return columns, info


def _trees(columns: Columns, options: ModelOptions) -> list[tuple[str, Ints]]:
    """The rows of each tree, in order of appearance; none if the table holds just one."""
    if "tree" not in columns or (columns["tree"] == columns["tree"][:1]).all():
        return []
    names, first, group = np.unique(columns["tree"], return_index=True, return_inverse=True)
    rows = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
    if not options.tree_field and "id" in columns and len(np.unique(columns["id"])) == len(group):
        # Parents in another group show that the column, despite its name, does not tell trees apart.
        inside = sum(np.isin(columns["parent"][own], columns["id"][own]).sum() for own in rows)
        if inside < np.isin(columns["parent"], columns["id"]).sum():
            return []
    return [(str(names[at]), rows[at]) for at in np.argsort(first)]


def _vectors(columns: Columns, point: str) -> Floats:
    return np.column_stack([columns[role] for role in xyz_roles(point)])


def _node_tree(columns: Columns, places: Places, options: ModelOptions, info: Info) -> Tree:
    nodes = Nodes(
        xyz=_vectors(columns, ""),
        hierarchy=Hierarchy.of(columns["id"], columns["parent"], places),
        radius=columns.get("radius"),
        volume=columns.get("volume"),
        density=columns.get("density"),
        link=columns["link"] > 0 if "link" in columns and not (columns["link"] > 1).any() else None,
        attributes=labels(**{name: columns.get(name) for name in KEPT_ATTRIBUTES}),
    )
    if nodes.radius is not None and np.isnan(nodes.radius).all():
        nodes = replace(nodes, radius=None)
        if nodes.volume is None:
            info = replace(info, has_volume=False, weighting="weight")
        if {"volume", "weight"}.isdisjoint(columns):
            info = info.warned(
                "The radius column is empty, so the weights are modeled. Fill it, or delete it."
            )
    if "weight" in columns and nodes.volume is None:
        nodes = _weighed(nodes, columns["weight"])
    if "length" in columns and _are_starts(nodes, columns["length"]):
        info = info.warned(
            Grave(
                "Its rows were read as nodes, but their lengths suggest cylinders that start at x, y, z. If "
                "so, name the columns start_x, start_y, start_z and axis_x, axis_y, axis_z."
            )
        )
    return tree_from_nodes(nodes, options, info)


def _are_starts(nodes: Nodes, length: Floats) -> bool:
    """Whether even the root has a length, and lengths reach to the children rather than to the parents."""
    nodes.hierarchy.places.require_finite("position", nodes.xyz)
    parent = nodes.hierarchy.parent
    child = np.flatnonzero(parent >= 0)
    if not child.size or not (length[parent < 0] > 0).all():
        return False
    edge = np.linalg.norm(nodes.xyz[child] - nodes.xyz[parent[child]], axis=1)
    ahead, behind = (np.median(np.abs(length[rows] - edge)) for rows in (parent[child], child))
    return bool(ahead <= behind and ahead < 0.5 * np.median(edge))


def _weighed(nodes: Nodes, weight: Floats) -> Nodes:
    """A weight is a volume, unless it is of quite another size than the radii imply: then it is a mass."""
    if nodes.radius is not None:
        parent = nodes.hierarchy.parent
        nodes.hierarchy.places.require_finite("position", nodes.xyz)
        with np.errstate(all="ignore"):
            volume = np.pi * nodes.radius**2 * np.linalg.norm(nodes.xyz - nodes.xyz[parent], axis=1)
            density = np.where((volume > 0) & (parent >= 0), weight / volume, 0.0)
        if (density > 0).any() and not 0.9 < np.median(density[density > 0]) < 1.1:
            return replace(nodes, density=density)
    return replace(nodes, volume=weight, density=None)


def _cylinder_tree(columns: Columns, places: Places, options: ModelOptions, info: Info) -> Tree:
    start, radius, length = _vectors(columns, "start_"), columns.get("radius"), None
    places.require_finite("start", start)
    if has_point(columns, "end_"):
        end = _vectors(columns, "end_")
        places.require_finite("end", end)
        info = _compared_with_stored_lengths(info, columns, np.linalg.norm(end - start, axis=1))
    else:
        length = columns["length"]
        end, info = ends_along_axes(start, _vectors(columns, "axis_"), length, places, info)
    if info.format == "arbor" and radius is not None and (unset := radius == -1).any():
        info = info.repaired("unset radii", int(unset.sum()))
        radius = None if unset.all() else np.where(unset, 0.0, radius)
    if "parent" not in columns:
        columns = columns | ids_by_touch(start, end)
    if info.format == "arbor" and "id" in columns and columns["id"].dtype.kind == "f":
        columns, info = without_node_numbers(start, end, columns, info)
    if info.format == "treegraph":
        start, end, columns = outward(start, end, columns, places)
    if "id" not in columns:
        return treeqsm_tree(columns | {"start": start, "end": end}, places, options, info)
    hierarchy = Hierarchy.of(columns["id"], columns["parent"], places)
    extension = usable_extension(columns.get("extension"), hierarchy)
    if extension is None and info.format == "rtwig" and "branch" in columns:
        extension = extension_along_branches(columns["branch"], hierarchy)
    cylinders = Cylinders(
        start=start,
        end=end,
        radius=radius,
        length=length,
        hierarchy=hierarchy,
        extension=extension,
        density=columns.get("density"),
        attributes=labels(branch=columns.get("branch"), branch_order=columns.get("branch_order")),
    )
    return tree_from_cylinders(cylinders, options, info)


def _compared_with_stored_lengths(info: Info, columns: Columns, measured: Floats) -> Info:
    if "length" in columns:
        differs = np.abs(columns["length"] - measured) > 0.05 * measured + 0.002
        info = info.repaired("lengths taken from the end points", int(differs.sum()))
    promised = np.fmax.reduce(columns.get("growth_length", measured), initial=0)
    if measured.sum() < 0.99 * promised:
        return info.warned(
            Grave(
                f"The cylinders add up to {100 * measured.sum() / promised:.3g}% of the root's growthLength, "
                "so rows were removed or the file is cut off. The scores describe only what is left."
            )
        )
    return info


def is_data_frame(given: object) -> bool:
    return any(kind.__name__ == "DataFrame" for kind in type(given).__mro__)


def data_frame_models(frame: Any, options: ModelOptions) -> list[Model] | Floats:
    """The trees in a data frame of pandas or Polars. Without a parent column, x, y and z are a cloud."""
    header, places = [str(name) for name in frame.columns], None
    if hasattr(frame, "iloc"):
        arrays = [column.to_numpy() for _, column in frame.items()]
        levels = [name for name in frame.index.names if name is not None and str(name) not in header]
        header += map(str, levels)
        arrays += [frame.index.get_level_values(name).to_numpy() for name in levels]
        places = Places("row", frame.index.to_numpy())
    else:
        arrays = [column.to_numpy() for column in frame.get_columns()]
    roles = find_roles(header, options.columns)
    is_cloud = options.points != "auto" or not table_format(header, options)
    if is_cloud and has_point(roles, "") and "parent" not in roles:
        return np.column_stack([arrays[roles[axis]] for axis in "xyz"])
    return list(frame_models(header, arrays, options, places=places))


def frame_models(
    header: Sequence[str],
    arrays: Sequence[Any],
    options: ModelOptions,
    *,
    places: Places | None = None,
    info: Info | None = None,
) -> Iterator[Model]:
    """The trees in columns of any type, which are converted only if they are needed."""
    name = table_format(header, options) or "node_table"
    roles = needed_roles(header, name, options)
    cells = {role: np.asarray(arrays[at]) for role, at in roles.items()}
    count = next(iter(cells.values())).size
    if uneven := [role for role, values in cells.items() if values.shape != (count,)]:
        raise InputError(f"the column '{header[roles[uneven[0]]]}' needs one value in each of {count} rows.")
    places = places or Places("row", np.arange(count) + 1)
    texts = text_roles(roles, lambda role: _holds_text(cells[role]))
    columns = {
        role: _texts(values) if role in texts else _numbers(values, header[roles[role]], places, options)
        for role, values in cells.items()
    }
    written = {role: header[at] for role, at in roles.items()}
    info = (info or Info()).warned(*unused_size(header, roles))
    return table_models(ModelTable(name, columns, written, places, info), options)


def _holds_text(values: NDArray[Any]) -> bool:
    try:
        if values.dtype.kind not in "fiub":
            for cell in _texts(values[:1000]):
                number(cell, "point", certain=True)
    except ValueError:
        return True
    return False


def _texts(values: NDArray[Any]) -> NDArray[np.str_]:
    """Whole numbers lose their '.0', so that a tree is called the same whatever its column's type."""
    cells = (f"{cell:.0f}" if isinstance(cell, float) and cell % 1 == 0 else cell for cell in values.tolist())
    return labels_of(["" if cell is None else str(cell) for cell in cells])


def _numbers(values: NDArray[Any], name: str, places: Places, options: ModelOptions) -> Floats:
    if values.dtype.kind in "fiub":
        return values.astype(np.float64)
    numbers = np.empty(len(values))
    for row, cell in enumerate(values.tolist()):
        try:
            if isinstance(cell, float | int):
                numbers[row] = cell
            else:
                numbers[row] = number(str(cell), options.decimal or "point", certain=bool(options.decimal))
        except (ValueError, OverflowError) as problem:
            raise InputError(f"{places([row])}, column {name}: '{str(cell)[:40]}' {problem}.") from None
    return numbers
