"""Whose table this is, and which of its columns are used."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..._errors import InputError, listing
from ..._files._roles import find_roles, plain_names, refuse_namesakes, xyz_roles
from ..._info import Info
from ..._types import Columns, Floats
from .._forest import Hierarchy, Places, rows_of
from .._geometry import RELINKED
from .._reader import ModelOptions

_LABEL_ROLES = ("id", "branch", "branch_order", "source_id", "row_name")
_NAMES_A_SIZE = re.compile("radius|radii|diam|thick|width")


@dataclass(frozen=True)
class Dialect:
    name: str
    summary: str
    signatures: tuple[str, ...] = ()
    """Sets of column names, any of which tells this tool's tables from the others'."""

    @property
    def has_nodes(self) -> bool:
        return self.name.startswith("node")


DIALECTS = {
    dialect.name: dialect
    for dialect in (
        Dialect("node_csv", "this package's node CSV", ("id parent x y z radius link",)),
        Dialect(
            "simpletree",
            "SimpleTree's tables",
            ("cylinderid cylinderparentid startx", "filename startx endx"),
        ),
        Dialect("treegraph", "TreeGraph's JSON, and its cylinders as a table", ("p1 p2 sx ax",)),
        Dialect(
            "rtwig",
            "rTwig's cylinder tables",
            ("startx axisx parent rawradius", "startx axisx parent growthlength", "axisx totalchildren"),
        ),
        Dialect("arbor", "arbor's CSV", ("cylid parentid startx subtreelength",)),
        Dialect("archi", "aRchi's QSM table, and .aRchi files", ("cylid parentid startx radiuscyl",)),
        Dialect("simpleforest", "SimpleForest's CSV", ("id parentid startx segmentid",)),
        Dialect("cylinder_table", "any table of cylinders with a start, and an end or an axis"),
        Dialect("node_table", "any table of nodes with x, y, z and a parent"),
    )
}


def table_format(header: Sequence[str], options: ModelOptions | None = None) -> str | None:
    """The format of a table with these columns; None if it is no table of cylinders or nodes."""
    if options and options.format in DIALECTS:
        return options.format
    names = set(plain_names(header))
    for dialect in DIALECTS.values():
        if any(names >= set(signature.split()) for signature in dialect.signatures):
            return dialect.name
    if plain_names(header[:4]) == ["branchid", "branchorder", "segmentid", "parentsegmentid"]:
        return "simpletree"
    chosen = options.columns if options else None
    roles = find_roles(header, chosen).keys()
    start, end, axis, node = (len(roles & set(xyz_roles(point))) for point in ("start_", "end_", "axis_", ""))
    # Most of a model's columns are enough: the rest is then asked for, and not guessed from a point cloud.
    if node >= 2 and ("parent" in roles or roles >= {"id", "radius", "z"}):
        has_second_point = 3 in (start, end) or (axis == 3 and "length" in roles)
        return "cylinder_table" if has_second_point else "node_table"
    if start + max(end, axis) + len(roles & {"parent", "radius", "diameter"}) >= 5:
        return "cylinder_table"
    return "node_table" if options and names_model_columns(options) else None


def names_model_columns(options: ModelOptions) -> bool:
    """A point cloud's x, y and z can be named too."""
    return not {*(options.columns or ())} <= {"x", "y", "z"}


def needed_roles(header: Sequence[str], name: str, options: ModelOptions) -> dict[str, int]:
    """The position of each column that is used."""
    chosen = (options.columns or {}) | ({"tree": options.tree_field} if options.tree_field else {})
    roles = find_roles(header, ({"id": "p1", "parent": "p2"} if name == "treegraph" else {}) | chosen)
    names = plain_names(header)
    if name == "simpletree":
        if "parent" not in roles:
            roles.pop("id", None)
        for at in (names.index(column) for column in ("filename", "id") if column in names):
            if at not in roles.values():
                roles.setdefault("tree", at)
    if "extension" in roles and not DIALECTS[name].has_nodes and "id" not in chosen:
        # Row names and an index may count from 0 or 1, or be new; the extensions will tell.
        if roles.keys() >= {"id", "position"} and names[roles["id"]] == "index":
            roles["row_name"] = roles.pop("id")
        elif "id" not in roles and names[0] == "":
            roles["row_name"] = 0
    needed, optional = (_node_roles if DIALECTS[name].has_nodes else _cylinder_roles)(roles, name, options)
    if missing := [role for role in needed if role not in roles]:
        among = (
            f"among {listing(list(filter(None, header)), 12)}" if any(header) else "(the table has no header)"
        )
        raise InputError(
            f"no column for {listing(missing)} {among}. Add it, or say which one it is, by name or number: "
            f"--columns {missing[0]}=NAME."
        )
    wanted = (*needed, *optional, *_LABEL_ROLES, "density", "tree")
    used = {role: roles[role] for role in wanted if role in roles}
    refuse_namesakes(header, {role: at for role, at in used.items() if role not in (*chosen, "row_name")})
    return used


def unused_size(header: Sequence[str], roles: Collection[str]) -> Iterator[str]:
    """Warns where a table seems to have thicknesses, but under a name that is not known."""
    column = next((name for name in header if _NAMES_A_SIZE.search(name.lower())), None)
    if column is not None and {"radius", "diameter", "volume", "weight"}.isdisjoint(roles):
        yield (
            f"No column is known as the radius, so the weights are modeled. To use '{column}', add "
            "--columns radius=NAME or --columns diameter=NAME."
        )


def _node_roles(roles: Collection[str], name: str, options: ModelOptions) -> tuple[list[str], list[str]]:
    size = "radius" if "radius" in roles else "diameter"
    optional = [size, "length", "edge_type", "edge_color", *(options.columns or ())]
    # Beside a radius, other tools' volumes are rounded or describe subtrees, and their weights are of a fit.
    if name == "node_csv" or "source_id" in roles:
        optional += ["link", "volume", "weight", "inferred"]
    elif size not in roles:
        optional += ["volume", "weight"]
    return ["id", "parent", *xyz_roles("")], optional


def _cylinder_roles(roles: Collection[str], name: str, options: ModelOptions) -> tuple[list[str], list[str]]:
    ends, axes = (sum(role in roles for role in xyz_roles(point)) for point in ("end_", "axis_"))
    by_ends = ends >= axes
    needed = [*xyz_roles("start_"), *(xyz_roles("end_") if by_ends else xyz_roles("axis_"))]
    size = "diameter" if "diameter" in roles and "radius" not in roles else "radius"
    needed += [] if by_ends else ["length"]
    if name != "simpletree" or "parent" in roles:  # early versions number only the segments
        needed += ["parent"] if "extension" in roles else ["id", "parent"]
    needed += [] if options.dbh or options.base_radius or options.scan else [size]
    optional = [size, "extension", "position"]
    optional += [] if name == "simpletree" else ["length"]  # SimpleTree repeats the tree's total there
    optional += ["growth_length"] if name == "simpleforest" else []
    return needed, optional


def text_roles(roles: Collection[str], holds_text: Callable[[str], bool]) -> frozenset[str]:
    """The roles to be read as text. Ids may be names, and then so are the parents."""
    texts = {role for role in _LABEL_ROLES if role in roles and holds_text(role)}
    texts |= {"tree", "edge_type", "edge_color", *(["parent", "extension"] if "id" in texts else [])}
    return frozenset(texts.intersection(roles))


def ids_by_touch(start: Floats, end: Floats) -> Columns:
    """Rows numbered from 1, whose parent is the first other row that ends exactly where they start."""
    ids = np.arange(len(start)) + 1.0
    point = np.unique(np.vstack([start, end]), axis=0, return_inverse=True)[1].reshape(2, -1)
    ending_at = np.zeros(2 * len(start))
    has_length = np.flatnonzero(point[0] != point[1])[::-1]
    ending_at[point[1, has_length]] = ids[has_length]
    return {"id": ids, "parent": ending_at[point[0]]}


def without_node_numbers(start: Floats, end: Floats, columns: Columns, info: Info) -> tuple[Columns, Info]:
    """arbor's parents number nodes, which need not be counted as the cylinders are. The base has no row."""
    ids, parent = columns["id"], columns["parent"]
    stated, touched = rows_of(parent, ids), ids_by_touch(start, end)["parent"].astype(np.int64) - 1
    is_right = (stated >= 0) & (start == end[stated]).all(axis=1) & (stated != np.arange(len(ids)))
    moved, loose = ~is_right & (touched >= 0), np.flatnonzero(~is_right & (touched < 0))
    base = loose[start[loose, 2].argmin()] if loose.size else 0
    on_base = (parent == parent[base]) & (start == start[base]).all(axis=1)
    if 2 * len(loose) > len(ids) + 1:  # a model with gaps is not arbor's own
        return columns, info
    parent = np.where(moved, ids[touched], np.where(on_base, -1, parent))
    return columns | {"parent": parent}, info.repaired(RELINKED, int(moved.sum()))


def outward(start: Floats, end: Floats, columns: Columns, places: Places) -> tuple[Floats, Floats, Columns]:
    """TreeGraph's cylinders point at their parents, unless rTwig has turned them, and its base has no row."""
    parent = Hierarchy.of(columns["id"], columns["parent"], places).parent
    child = np.flatnonzero(parent >= 0)
    backward = np.abs(end[child] - start[parent[child]]).sum()
    if backward <= np.abs(start[child] - end[parent[child]]).sum():
        start, end = end, start
    bases = np.flatnonzero(parent < 0)
    on_base = columns["parent"] == columns["parent"][bases[start[bases, 2].argmin()]]
    marker = "" if columns["id"].dtype.kind == "U" else -1
    return start, end, columns | {"parent": np.where(on_base, marker, columns["parent"])}
