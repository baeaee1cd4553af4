"""What the page knows without unpacking a tree: its outline, a color range for all, the warnings."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._info import POINT_KINDS
from ..._remarks import RANKS, Note, trees_by_message
from ..._types import Row
from ...core._statistics import Loads, edge_means
from ...tree import Tree
from .._tubes import drawn_radius

_OUTLINE_CORNERS = 24
_COLORED_SHARE = 0.9  # of the wood that one sees stays within the default range of colors


def crown_outline(tree: Tree) -> list[list[float]]:
    """The convex outline from above of the wood and its points, measured from the base."""
    xyz = tree.xyz
    if sample := tree.info.sample:
        xyz = np.vstack([xyz, sample.xyz[sample.kind != POINT_KINDS.index("left out")]])
    angles = np.linspace(0, 2 * np.pi, _OUTLINE_CORNERS, endpoint=False)
    across = (xyz - tree.xyz[tree.root])[:, :2]
    corners = dict.fromkeys((across @ [np.cos(angles), np.sin(angles)]).argmax(axis=0).tolist())
    outline: list[list[float]] = across[list(corners)].round(2).tolist()
    return outline


def color_top(tree: Tree) -> float:
    """The angle up to which a ramp shows this tree's pattern. Wood counts by its area in a picture."""
    edges = np.flatnonzero(tree.parent >= 0)
    angles = np.nan_to_num(edge_means(tree, Loads.of(tree)).values[0][edges])
    order = np.argsort(angles)
    area = np.cumsum((drawn_radius(tree) * tree.length)[edges[order]])
    return float(angles[order[np.searchsorted(area, _COLORED_SHARE * area[-1])]])


def run_remarks(messages: Iterable[str]) -> dict[str, list[str]]:
    """The warnings about the run as a whole, the worst first, apart from its notes."""
    ordered = sorted(dict.fromkeys(messages), key=lambda text: RANKS.get(type(text), 0))
    return {
        "warnings": [str(text) for text in ordered if not isinstance(text, Note)],
        "notes": [str(text) for text in ordered if isinstance(text, Note)],
    }


def tree_remarks(rows: Sequence[Row], column: str, ranks: Mapping[str, int]) -> list[dict[str, Any]]:
    """Each kind of message once, with the trees of each wording. The worst come first, then the rarest."""
    kinds: dict[str, dict[str, Any]] = {}
    for text, ids in trees_by_message(rows, column).items():
        without_figures = re.sub(r"(?<!\S)\d[\d,.]*%?(?= )", "", text)
        kind = kinds.setdefault(without_figures, {"rank": ranks.get(text, 0), "wordings": []})
        kind["wordings"].append([text, ids])
    return sorted(
        kinds.values(), key=lambda kind: (kind["rank"], sum(len(ids) for _, ids in kind["wordings"]))
    )
