"""Tables of cylinders or nodes with named columns: SimpleForest, aRchi, arbor, rTwig and any other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._errors import InputError, listing
from .._info import Info
from .._types import Columns, Floats, Ints
from ..tree import Tree
from ._columns import LENGTH_ROLES, METERS_IN, find_roles, name_and_unit, plain_names
from ._cylinders import Cylinders, ends_along_axes, tree_from_cylinders
from ._forest import labels
from ._hierarchy import Hierarchy, Places
from ._nodes import Nodes, tree_from_nodes
from ._options import ReadOptions
from ._reader import Model, Reader
from ._source import Source
from ._text_table import read_columns
from ._treeqsm import treeqsm_tree, usable_extension

_LABEL_ROLES = ("id", "parent", "branch", "branch_order", "tree")


@dataclass(frozen=True)
class _Dialect:
    name: str
    summary: str
    signature: str
    """Column names that together tell this tool's tables from the others'."""


_DIALECTS = (
    _Dialect("simpletree", "SimpleTree's table from Computree", "cylinderid cylinderparentid startx"),
    _Dialect("rtwig", "rTwig's cylinder tables", "startx axisx radius parent"),
    _Dialect("arbor", "arbor's CSV", "cylid parentid startx subtreelength"),
    _Dialect("archi", "aRchi's QSM table", "cylid parentid startx radiuscyl"),
    _Dialect("simpleforest", "SimpleForest's CSV", "id parentid startx segmentid"),
    _Dialect("cylinder_table", "any table of cylinders with a start, and an end or an axis", ""),
    _Dialect("node_table", "any table of nodes with x, y, z and a parent", ""),
)


def table_format(header: Sequence[str], chosen: dict[str, str] | None = None) -> str | None:
    """The format of a table with these columns; None if it is no table of cylinders or nodes."""
    names = set(plain_names(header))
    for dialect in _DIALECTS:
        if dialect.signature and names >= set(dialect.signature.split()):
            if dialect.name != "rtwig" or names & {"rawradius", "growthlength", "totalchildren"}:
                return dialect.name
    roles = find_roles(header, chosen)
    if {"start_x", "start_y", "start_z"} & roles.keys() and {"end_x", "end_z", "axis_x"} & roles.keys():
        return "cylinder_table"
    return "node_table" if chosen or ("parent" in roles and {"x", "y", "z"} & roles.keys()) else None


def needed_roles(header: Sequence[str], name: str, options: ReadOptions) -> dict[str, int]:
    """The position of each column that is used."""
    chosen = (options.columns or {}) | ({"tree": options.tree_field} if options.tree_field else {})
    roles = find_roles(header, chosen)
    if name == "node_table":
        needed = ["parent", "x", "y", *(["z"] if "z" in roles or options.up != "y" else [])]
    else:
        by_ends = _has(roles, "end_") or not _has(roles, "axis_")
        needed = ["parent", *_xyz("start_"), *(_xyz("end_") if by_ends else [*_xyz("axis_"), "length"])]
    size = [role for role in ("radius", "diameter", "volume") if role in roles][:1]
    if name != "node_table" and not (options.dbh or options.base_radius or options.scan):
        size = size if size in (["radius"], ["diameter"]) else ["radius"]
    if "id" not in roles and not (name != "node_table" and "extension" in roles):
        needed.append("id")
    if missing := [role for role in (*needed, *size) if role not in roles]:
        raise InputError(
            f"no column for {listing(missing)} among {listing([name for name in header if name], 12)}. "
            f"If it has another name, say so: --columns {missing[0]}=NAME."
        )
    optional = [
        "density",
        "extension",
        *_LABEL_ROLES,
        *(["length"] if name not in ("simpletree", "node_table") else []),
    ]
    used = {role: roles[role] for role in (*needed, *size, *optional) if role in roles}
    if name == "simpleforest" and "growthlength" in plain_names(header):
        used["growth_length"] = plain_names(header).index("growthlength")
    return used


def _xyz(prefix: str) -> list[str]:
    return [prefix + axis for axis in "xyz"]


def _has(roles: "dict[str, int] | Columns", prefix: str) -> bool:
    return all(role in roles for role in _xyz(prefix))


def _read(source: Source, options: ReadOptions) -> Iterator[Model]:
    layout = source._layout
    if layout is None:
        raise InputError("it holds no rows of numbers. Check that the export finished.")
    header = layout.header or [""] * layout.width
    name = options.format or table_format(header, options.columns) or "node_table"
    roles = needed_roles(header, name, options)
    texts = {role for role in _LABEL_ROLES if role in roles and layout.holds_text(roles[role])}
    texts = (texts - {"parent"}) | ({"parent"} if "id" in texts else set()) | ({"tree"} & roles.keys())
    columns, lines = read_columns(source, roles, texts=frozenset(texts), decimal=options.decimal)
    return table_models(
        columns, {role: header[at] for role, at in roles.items()}, Places("line", lines), name, options
    )


def table_models(
    columns: Columns, written: dict[str, str], places: Places, name: str, options: ReadOptions
) -> Iterator[Model]:
    """The trees in a table's columns, given by role along with their names as `written`."""
    info = Info(format=name)
    for role in sorted(LENGTH_ROLES & columns.keys()):
        unit = name_and_unit(written[role])[1]
        if unit in METERS_IN and METERS_IN[unit] != options.meters:
            columns[role] = columns[role] * (METERS_IN[unit] / options.meters)
            info = info.repaired(f"columns converted from {unit}", 1)
    if "diameter" in columns:
        columns["radius"] = columns.pop("diameter") / 2
    build = _node_tree if name == "node_table" else _cylinder_tree
    groups = _trees(columns, options)
    columns.pop("tree", None)
    if not groups:
        yield Model(partial(build, columns, places, options, info))
    for label, rows in groups:
        own = {role: values[rows] for role, values in columns.items()}
        yield Model(partial(build, own, places.take(rows), options, info), label)


def _trees(columns: Columns, options: ReadOptions) -> list[tuple[str, Ints]]:
    """The rows of each tree, in order of appearance; none if the table holds just one."""
    if "tree" not in columns or (columns["tree"] == columns["tree"][:1]).all():
        return []
    names, first, group = np.unique(columns["tree"], return_index=True, return_inverse=True)
    rows = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
    if not options.tree_field and "id" in columns and len(np.unique(columns["id"])) == len(group):
        inside = sum(np.isin(columns["parent"][own], columns["id"][own]).sum() for own in rows)
        if inside < np.isin(columns["parent"], columns["id"]).sum():
            return []
    return [(str(names[at]), rows[at]) for at in np.argsort(first)]


def _vectors(columns: Columns, prefix: str) -> Floats:
    return np.column_stack([columns.get(role, np.zeros(len(columns["parent"]))) for role in _xyz(prefix)])


def _node_tree(columns: Columns, places: Places, options: ReadOptions, info: Info) -> Tree:
    nodes = Nodes(
        xyz=_vectors(columns, ""),
        hierarchy=Hierarchy.of(columns["id"], columns["parent"], places),
        radius=columns.get("radius"),
        volume=columns.get("volume"),
        density=columns.get("density"),
        attributes=labels(branch=columns.get("branch"), branch_order=columns.get("branch_order")),
    )
    return tree_from_nodes(nodes, options, info)


def _cylinder_tree(columns: Columns, places: Places, options: ReadOptions, info: Info) -> Tree:
    start, radius, length = _vectors(columns, "start_"), columns.get("radius"), columns.get("length")
    if by_ends := _has(columns, "end_"):
        end = _vectors(columns, "end_")
        places.require_finite("start or end", np.hstack([start, end]))
        measured = np.linalg.norm(end - start, axis=1)
        info = _compared_with_stored_lengths(info, columns, measured)
    if "id" not in columns:
        axis = end - start if by_ends else _vectors(columns, "axis_")
        if by_ends:
            length, axis = measured, axis / np.where(measured > 0, measured, 1)[:, None]
        return treeqsm_tree(columns | {"start": start, "axis": axis, "length": length}, places, options, info)
    if not by_ends:
        end, info = ends_along_axes(start, _vectors(columns, "axis_"), columns["length"], places, info)
    if info.format == "arbor" and radius is not None and (unset := radius == -1).any():
        info = info.repaired("unset radii", np.count_nonzero(unset))
        radius = None if unset.all() else np.where(unset, 0.0, radius)
    hierarchy = Hierarchy.of(columns["id"], columns["parent"], places)
    cylinders = Cylinders(
        start=start,
        end=end,
        radius=radius,
        length=None if by_ends else length,
        hierarchy=hierarchy,
        extension=usable_extension(columns.get("extension"), hierarchy),
        density=columns.get("density"),
        attributes=labels(branch=columns.get("branch"), branch_order=columns.get("branch_order")),
    )
    return tree_from_cylinders(cylinders, options, info)


def _compared_with_stored_lengths(info: Info, columns: Columns, measured: Floats) -> Info:
    if "length" in columns:
        differs = np.abs(columns["length"] - measured) > 0.05 * measured + 0.002
        info = info.repaired("lengths taken from the end points", np.count_nonzero(differs))
    promised = np.fmax.reduce(columns.get("growth_length", measured), initial=0)
    if measured.sum() < 0.99 * promised:
        return info.warned(
            f"The cylinders add up to {100 * measured.sum() / promised:.3g}% of the root's growthLength, so "
            "rows were removed or the file is cut off. The scores describe only what is left."
        )
    return info


def _recognizes(name: str, source: Source) -> bool:
    return source._layout is not None and table_format(source._layout.header) == name


READERS = tuple(
    Reader(dialect.name, dialect.summary, partial(_recognizes, dialect.name), _read) for dialect in _DIALECTS
)
