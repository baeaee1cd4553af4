"""OBJ polylines."""

import re
from array import array
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from ..._errors import InputError, NotATreeError
from ..._files._limits import MOST_ROWS
from ..._files._ply_reading import surface_mesh
from ..._files._source import Source
from ..._info import Info
from ..._types import Floats
from .._graph import Graph, stated_root, tree_from_graph
from .._reader import Model, ModelOptions, Reader

_VERTEX = re.compile(r"\s*v(\s+[-+.,\d]\S*){3}")


def read_obj(source: Source, options: ModelOptions) -> list[Model] | Floats:
    if not _has_statement(source, "l") and _has_statement(source, "f"):
        raise surface_mesh()
    xyz, ends = array("d"), array("d")
    for number, (keyword, *words) in _statements(source):
        try:
            if keyword == "v":
                x, y, z = (float(word.replace(",", ".")) for word in words[:3])
                xyz.extend((x, y, z))
            elif keyword == "l":
                ends.extend(end for pair in pairwise(_vertices(words, len(xyz) // 3)) for end in pair)
            elif not keyword[0].isalpha():
                raise ValueError
        except (ValueError, OverflowError):
            raise InputError(
                f"line {number}, {' '.join([keyword, *words])[:60]!r}, is neither a vertex (v x y z) nor a "
                "line through vertices counted from 1 (l 1 2). Correct it, or export the file again."
            ) from None
        if len(xyz) + len(ends) > 3 * MOST_ROWS:
            raise InputError(f"it has over {MOST_ROWS:,} vertices and lines. Split or thin it first.")
    points = np.array(xyz).reshape(-1, 3)
    if not ends:
        if options.points == "auto":
            raise NotATreeError(
                "this OBJ file has vertices but no lines ('l'). Export it with its edges; or, to read the "
                "vertices as a cloud, add --points scan or --points skeleton."
            )
        return points
    graph = Graph(
        xyz=points,
        edges=np.array(ends).reshape(-1, 2),
        root=stated_root(source._first_lines[:5]),
        first_number=1,
    )
    return [Model(partial(tree_from_graph, graph, options, Info()))]


def _has_statement(source: Source, keyword: str) -> bool:
    """Many times quicker than reading the statements, which a large mesh does not deserve."""
    start = re.compile(rf"\n[ \t]*[{keyword}{keyword.upper()}]\s")
    return any(start.search(f"\n{block}") for _, block in source._blocks())


def _statements(source: Source) -> Iterator[tuple[int, list[str]]]:
    words: list[str] = []
    for first, block in source._blocks():
        for number, line in enumerate(block.split("\n"), first):
            text = line.partition("#")[0].strip(" \t\x1a\0\ufeff")
            words += text.removesuffix("\\").split()
            if words and not text.endswith("\\"):
                yield number, [words[0].lower(), *words[1:]]
                words = []


def _vertices(words: list[str], count: int) -> list[int]:
    """Rows from 0. A negative number counts back from the latest vertex, and /n names a texture."""
    numbers = [int(word.partition("/")[0]) for word in words]
    if len(numbers) < 2 or 0 in numbers or min(numbers) < -count:
        raise ValueError
    return [number - 1 if number > 0 else count + number for number in numbers]


READERS = (
    Reader("obj", "OBJ polylines", lambda source: any(map(_VERTEX.match, source._first_lines)), read_obj),
)
