"""raycloudtools' tree files: a line for each tree, which holds all of its nodes in sequence."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._errors import InputError, NotATreeError
from ..._files._layout import Decimal, is_blank, is_comment, number, trimmed
from ..._files._roles import plain_names
from ..._files._source import Source
from ..._info import Info
from ..._types import Floats
from ...tree import Tree
from .._builders import Nodes, tree_from_nodes
from .._forest import Hierarchy, Places
from .._reader import Model, ModelOptions, Reader

_NAMES = re.compile(r"\bx\W*?([,;\t| ])\W*y\W+z\W+radius\b(\W+parent.?id\b)?", re.IGNORECASE)
_NODE_FIELDS = 5


@dataclass(frozen=True)
class _Header:
    line: int
    delimiter: str
    tree_fields: list[str]
    node_fields: list[str]

    def cells(self, line: str) -> list[str]:
        if '"' in line:
            line = re.sub(r'"([^"]*)"', lambda quoted: quoted[1].replace(",", "\0"), line)
        cells = trimmed(line.split(self.delimiter.strip(" ") or None))
        return [cell.replace("\0", ",") for cell in cells] if "\0" in line else cells


def _find_header(source: Source) -> _Header | None:
    """The names stand on a line of their own, or in early files only within the comment."""
    lines = [(at, line) for at, line in enumerate(source._first_lines[:30], 1) if not is_blank(line)]
    named = [(at, line, match) for at, line in lines if (match := _NAMES.search(line[:2000]))]
    if not named:
        return None
    at, line, match = named[-1]
    below = [row for later, row in lines if later > at and not is_comment(row)]
    delimiter = match[1]
    if is_comment(line):
        delimiter = next((mark for mark in "\t;|," if below and mark in below[0]), ",")
        names = re.findall(r"\w+", re.split("['\"]", line[match.start() :])[0])
    else:
        names = _Header(at, delimiter, [], []).cells(line)
    names = plain_names(names)
    if "x" not in names:
        return None
    header = _Header(at, delimiter, names[: names.index("x")], names[names.index("x") :])
    is_titled = any(re.match(r"\W*#\W*tree (file|structure|base)", row, re.IGNORECASE) for _, row in lines)
    is_long = any(len(header.cells(row)) >= len(names) + len(header.node_fields) for row in below[:3])
    return header if is_titled or (match[2] and is_long) else None


def _read(source: Source, options: ModelOptions) -> Iterator[Model]:
    header = _find_header(source)
    if header is None:
        raise InputError("no line names the fields x,y,z,radius,parent_id. Leave out --format.")
    if header.node_fields[:_NODE_FIELDS] != ["x", "y", "z", "radius", "parentid"]:
        if "parentid" in header.node_fields or source._layout is None:
            raise InputError("it is cut off, or its node fields do not begin with x,y,z,radius,parent_id.")
        raise NotATreeError(
            "this raycloudtools file lists trunks only. Use the output of `rayextract trees`."
        )
    for at, line in source._lines():
        if at > header.line and not is_blank(line) and not is_comment(line):
            label = None
            if "treeid" in header.tree_fields:
                own = dict(zip(header.tree_fields, header.cells(line[:10_000]), strict=False))
                label = re.sub(r"\.0*$", "", own.get("treeid", "").strip())
            yield Model(partial(_build, line, at, header, options), label)


def _build(line: str, at: int, header: _Header, options: ModelOptions) -> Tree:
    cells, width = header.cells(line)[len(header.tree_fields) :], len(header.node_fields)
    if len(cells) % width or not cells:
        raise InputError(
            f"line {at} ends within a node, after {len(cells) % width} of its {width} values. If the file "
            "was cut off, export it again; a spreadsheet cuts lines at 16,384 values."
        )
    if len(cells) == width:
        raise InputError(f"line {at} holds a root and nothing else, so there is no tree to score.")
    places = Places(f"line {at}, node", np.arange(len(cells) // width))
    *xyz, radius, parent = (_numbers(cells[field::width], places, options) for field in range(_NODE_FIELDS))
    nodes = Nodes(
        xyz=np.column_stack(xyz), hierarchy=Hierarchy.of(places.numbers, parent, places), radius=radius
    )
    return tree_from_nodes(nodes, options, Info())


def _numbers(cells: list[str], places: Places, options: ModelOptions) -> Floats:
    text = "".join(cells)
    decimal: Decimal = options.decimal or ("comma" if text.count(",") > text.count(".") else "point")
    try:
        if decimal == "point" and "_" not in text:
            return np.array(cells, dtype=np.float64)
    except ValueError:
        pass
    values = np.empty(len(cells))
    for node, cell in enumerate(cells):
        try:
            values[node] = number(cell, decimal, certain=options.decimal is not None)
        except ValueError as problem:
            raise InputError(f"{places([node])}: '{cell.strip()[:40]}' {problem}.") from None
    return values


READERS = (
    Reader(
        "rayextract",
        "raycloudtools' *_trees.txt and *_trees_info.txt",
        lambda source: _find_header(source) is not None,
        _read,
    ),
)
