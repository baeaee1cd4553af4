"""TreeAIBox's XML: branches of nodes, nested in the nodes that they fork from."""

import re
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._files._documents import load_xml, xml_number
from ..._files._source import Source
from ..._info import Info
from ..._vectors import cone_radius
from ...tree import Tree
from .._builders import Nodes, tree_from_nodes
from .._forest import Hierarchy, Places
from .._reader import Model, ModelOptions, Reader

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


class _Node(NamedTuple):
    name: str
    parent: int
    """A row; −1 at the start of a branch that has no fork."""
    branch: int
    values: list[float]
    """x, y, z and the radius."""
    inner_radius: float
    """Of its edge at the parent, where a branch is thinner than the stem that it leaves."""


def _is_treeaibox(source: Source) -> bool:
    start = "".join(source._first_lines[:100]).lstrip()[:10_000].lower()
    return start.startswith("<") and bool(re.search(r"<tree\b[^<]*<branch\b", start))


def _read(source: Source, options: ModelOptions) -> list[Model]:
    return [Model(partial(_build, _nodes(tree), options)) for tree in load_xml(source).iter("tree")]


def _nodes(tree: "Element") -> list[_Node]:
    """Parents first. A branch starts by repeating its fork, of which only the radius is new."""
    nodes: list[_Node] = []
    row_of_name, fork_of_branch = dict[str | None, int](), dict["Element", int]()
    for number, branch in enumerate(tree.iter("branch"), 1):
        parent = fork_of_branch.get(branch, row_of_name.get(branch.get("parent_node"), -1))
        radius = None
        for element in branch.findall("node"):
            name = element.get("id", "")[:40]
            values = [xml_number(element.get(key), f"{key} of node {name}") for key in (*"xyz", "radius")]
            if radius is not None or parent < 0 or name != nodes[parent].name:
                nodes.append(_Node(name, parent, number, values, values[3] if radius is None else radius))
                parent = len(nodes) - 1
                row_of_name.setdefault(name, parent)
            fork_of_branch |= dict.fromkeys(element.findall("branch"), parent)
            radius = values[3]
    return nodes


def _build(nodes: list[_Node], options: ModelOptions) -> Tree:
    if not nodes:
        raise InputError("no model: its branches have no nodes. Check that TreeAIBox's run finished.")
    names, parent, branch, values, inner_radius = map(np.array, zip(*nodes, strict=True))
    places, rows = Places("node", names), np.arange(len(nodes))
    places.require_finite("radius", np.column_stack([inner_radius, values[:, 3]]), negative=False)
    order = np.zeros(len(nodes), dtype=np.int64)
    for row in rows[parent >= 0]:
        order[row] = order[parent[row]] + (branch[row] != branch[parent[row]])
    built = Nodes(
        xyz=values[:, :3],
        hierarchy=Hierarchy(names, parent, (parent < 0) & (rows > 0), places),
        radius=cone_radius(inner_radius, values[:, 3]),
        attributes={"branch": branch, "branch_order": order},
    )
    return tree_from_nodes(built, options, Info())


READERS = (Reader("treeaibox", "TreeAIBox's XML models", _is_treeaibox, _read),)
