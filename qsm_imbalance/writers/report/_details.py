"""What the report holds of one tree: its geometry, profiles and branches. assets/model.js reads it back."""

import base64
import json
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._types import INFERRED, STATISTICS, Columns, Floats, Ints
from ...core._balance import balance
from ...core._branches import branch_labels, source_ids
from ...core._limbs import limb_handles, limb_starts
from ...core._profile import PROFILE_AXES, profile_columns
from ...core._statistics import EdgeShapes, Loads, edge_means
from ...core._tables import branch_columns
from ...tree import Tree
from .._scene import centroid_offset, lean_view, length_unit, upright_frame
from .._tubes import drawn_radius, organs, predecessors, without_gaps

_MOST_EDGES = 150_000  # what a laptop still turns smoothly
_FEWEST_EDGES = 50
_BYTES_PER_EDGE = 30  # a first guess, after compression and base64
_GRID = 2**15  # coordinates are rounded to this many steps over the tree's extent
_PROFILE_POINTS = 50
_BRANCHES = 8


def packed_details(tree: Tree, most_bytes: int) -> tuple[str, bool]:
    """Compressed JSON as base64, and whether it is whole. To fit, it drops the edges that carry least."""
    loads = Loads.of(tree)
    means = edge_means(tree, loads).values
    leaf, bud = organs(tree)
    radius = drawn_radius(tree)
    drawn = (tree.length > 0) & ((radius > 0) | leaf | bud)
    position, subtree_size = tree._topology.preorder()
    ranking = np.lexsort((position, -(loads.weight + tree.weight)))
    ranking = ranking[drawn[ranking]]

    frame, twin = upright_frame(tree), balance(tree)
    step = float(np.ptp(tree.xyz, axis=0).max()) / _GRID
    versions = [
        (each.parent, np.rint((each.xyz - tree.xyz[tree.root]) @ frame.T / step).astype(np.int64))
        for each in (tree, without_gaps(twin))
    ]
    before = predecessors(tree, drawn & ~leaf & ~bud)
    limb = limb_starts(tree)
    handles = np.rint((limb_handles(tree) - tree.xyz[tree.root]) @ frame.T / step).astype(np.int64)
    shapes = EdgeShapes.of(tree, loads)
    branch, order = branch_labels(tree)
    rounded = {
        "radius": radius,
        "ahead": shapes.ahead.clip(-1e9, 1e9),
        "aside": shapes.aside.clip(0, 1e9),
        "growth": shapes.growth.clip(0, 1e9),
    }
    exact = {"kind": leaf + 2 * bud, "id": source_ids(tree), "branch": branch, "order": order}
    exact["inferred"] = np.asarray(tree.attributes.get(INFERRED, np.zeros(len(tree))) == 1, dtype=np.int64)
    exact |= dict(zip(STATISTICS, np.rint(means * 1000).astype(np.int64), strict=True))
    details = {
        "unit": length_unit(tree.info),
        "hasRadii": tree.info.has_volume,
        "azimuth": round(lean_view(tree), 1),
        "step": step,
        "root": tree.xyz[tree.root].tolist(),
        "frame": frame.tolist(),
        "centroids": [_significant(frame @ centroid_offset(each), 5) for each in (tree, twin)],
        "totalEdges": len(ranking),
        "profiles": _profiles(tree),
        "branches": _branches(tree, means, branch),
    }

    count = min(len(ranking), _MOST_EDGES, max(most_bytes // _BYTES_PER_EDGE, _FEWEST_EDGES))
    while True:
        kept = ranking[:count][np.argsort(position[ranking[:count]])]
        first_row, end_row = np.searchsorted(position[kept], [position, position + subtree_size])
        limbs = np.setdiff1d(limb[kept], tree.root)
        limbs = limbs[np.argsort(position[limbs])]
        details |= {
            "weightShown": float(tree.weight[kept].sum() / tree.weight.sum()),
            "versions": [_walk(grid[parent[kept]], grid[kept]) for parent, grid in versions],
            "continues": _steps_back(kept, before),
            "carries": (end_row - first_row)[kept].tolist(),  # its own row and those that follow
            "limbs": {
                "steps": np.diff(first_row[limbs], prepend=0).tolist(),
                "carries": (end_row - first_row)[limbs].tolist(),
                "handles": (handles[limbs] - versions[0][1][kept[first_row[limbs]]]).tolist(),
            },
            **{name: _significant(values[kept], 3) for name, values in rounded.items()},
            **{name: _labels(values[kept]) for name, values in exact.items()},
        }
        text = packed(details)
        if len(text) <= most_bytes or count <= _FEWEST_EDGES:
            return text, count == len(ranking)
        count = max(int(0.96 * count * most_bytes / len(text)), _FEWEST_EDGES)


def packed(data: dict[str, Any]) -> str:
    return base64.b64encode(zlib.compress(json.dumps(data, separators=(",", ":")).encode())).decode()


def _walk(starts: Ints, ends: Ints) -> dict[str, Any]:
    """Each edge as the jump from the last one's end, mostly 0, and the move along it: these compress well."""
    jumps = starts - np.vstack([np.zeros((1, 3), dtype=np.int64), ends[:-1]])
    return {"jumps": jumps.T.tolist(), "moves": (ends - starts).T.tolist()}


def _steps_back(kept: Ints, before: Ints) -> list[int]:
    """How many rows back the edge stands whose tube each one continues; 0 for none."""
    row = np.full(len(before) + 1, -1)
    row[kept] = np.arange(len(kept))
    steps: list[int] = np.where(row[before[kept]] < 0, 0, row[kept] - row[before[kept]]).tolist()
    return steps


def _profiles(tree: Tree) -> dict[str, Any]:
    """For each axis, its range and each statistic's moving average at even steps over it."""
    tables = {statistic: profile_columns(tree, statistic) for statistic in STATISTICS}
    profiles: dict[str, Any] = {}
    for axis in PROFILE_AXES:
        position = tables["A"][axis]
        known = np.flatnonzero(np.isfinite(tables["A"][f"A_by_{axis}"]))
        known = known[np.argsort(position[known], kind="stable")]
        steps = np.linspace(position[known[0]], position[known[-1]], _PROFILE_POINTS)
        profiles[axis] = {"range": _significant(steps[[0, -1]], 5)}
        for statistic, table in tables.items():
            averages = table[f"{statistic}_by_{axis}"][known]
            profiles[axis][statistic] = np.interp(steps, position[known], averages).round(3).tolist()
    return profiles


def _branches(tree: Tree, means: Floats, branch: NDArray[Any]) -> dict[str, Any]:
    """For each index, the branches whose own edges make up most of it, as a row for each."""
    columns: Columns = branch_columns(tree)
    edges = tree.parent >= 0
    by_name = np.argsort(columns["branch"])
    row = by_name[np.searchsorted(columns["branch"], branch[edges], sorter=by_name)]
    tables = {}
    for weighting, weights in (("w", tree.weight[edges]), ("l", tree._counted_length[edges])):
        own_weight = np.bincount(row, weights)
        for statistic, values in zip(STATISTICS, means, strict=True):
            part = np.bincount(row, values[edges] * weights)
            top = np.argsort(-part, kind="stable")[:_BRANCHES]
            top = top[part[top] > 1e-9 * own_weight.sum()]
            cells = [
                *(_labels(columns[name][top]) for name in ("branch", "branch_order")),
                *(_significant(columns[name][top], 3) for name in ("base_height", "length")),
                (part[top] / own_weight[top]).round(3).tolist(),
                (part[top] / part.sum()).round(3).tolist(),
            ]
            tables[f"{statistic}_{weighting}"] = list(zip(*cells, strict=True))
    return tables


def _significant(values: Floats, digits: int) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values.tolist()]


def _labels(values: NDArray[Any]) -> list[Any]:
    """Whole numbers as such, and anything else as text."""
    if values.dtype.kind in "iuf" and (np.abs(values) < 2**53).all() and (values == np.floor(values)).all():
        whole: list[int] = values.astype(np.int64).tolist()
        return whole
    return [str(value) for value in values.tolist()]
