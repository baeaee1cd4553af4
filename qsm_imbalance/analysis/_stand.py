"""A tree among its neighbors: the slope, the competition and the free room, and how its lean follows them."""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._columns import STAND_COLUMNS
from .._errors import QsmWarning, UsageError, counted, require_positive, suggestion
from .._remarks import Note
from .._types import Floats, Ints, Mask, Row
from .._vectors import norm, sums
from ..core._indices import score
from ..core._metrics import metrics
from ..tree import Tree
from ._circular import azimuth_of

if TYPE_CHECKING:
    import pandas as pd

RADIUS = 10.0
_DBH = "_dbh"
_SAME_STEM = 0.1  # meters; nearer bases are models of one tree, as are those within each other's stem
_LEVEL = 0.5  # degrees; so slight a slope has no downhill side that a tree could feel


def stand(trees: Iterable[Tree], *, radius: float = RADIUS) -> "pd.DataFrame":
    """A row for each tree of a plot: its slope, Hegyi's competition index, and where it has most room.

    The trees must share coordinates. `radius` is how far away a neighbor still competes, in meters.

    >>> table = qi.stand(qi.read_all("sample_scans/plot/*.mat"))
    >>> bool((table["competition"] > 0).all())
    True
    """
    import pandas as pd

    rows = [score(tree) | site_of(tree) for tree in trees]
    fill_stand(rows, radius)
    return pd.DataFrame(rows, columns=["tree_id", "lean_azimuth_deg", *STAND_COLUMNS])


def site_of(tree: Tree) -> Row:
    """What a tree's row needs for `fill_stand`."""
    return {name: tree.info.measures.get(name) for name in STAND_COLUMNS} | {_DBH: metrics(tree)["dbh"]}


def fill_stand(rows: Sequence[Row], radius: float, by: Sequence[str] | None = None) -> None:
    """Completes the rows that have `site_of`. `by` names the columns that tell plots apart."""
    require_positive("radius of a neighborhood", radius)
    dbh = [row.pop(_DBH, None) or math.nan for row in rows]
    scored = [at for at, row in enumerate(rows) if not row["error"]]
    if missing := [name for name in by or () if scored and name not in rows[scored[0]]]:
        raise UsageError(
            f"The scores have no column '{missing[0]}'. {suggestion(missing[0], rows[scored[0]])}"
        )
    if len(scored) < len(rows):
        _warn(f"Competition is too low near the {counted(len(rows) - len(scored), 'tree')} that failed.")
    if lacking := sum(math.isnan(dbh[at]) for at in scored):
        _warn(f"For lack of a DBH, {counted(lacking, 'tree')} and their neighbors have no competition index.")
    bases = np.array([[row.get("base_x"), row.get("base_y")] for row in rows], dtype=np.float64)
    for plot in _plots(rows, scored, bases, by):
        _fill_plot([rows[at] for at in plot], bases[plot], np.array(dbh)[plot], radius)


def _plots(
    rows: Sequence[Row], scored: list[int], bases: Floats, by: Sequence[str] | None
) -> list[list[int]]:
    """By default a file of several trees is a plot, and the files of single trees are one together."""
    groups, singles = defaultdict(list), list[int]()
    for at in scored:
        groups[tuple(rows[at].get(name) for name in by or ["source"])].append(at)
    if by:
        return list(groups.values())
    plots = []
    for own in groups.values():
        if np.ptp(bases[own], axis=0).max() > 10 * _SAME_STEM:
            plots.append(own)
        else:
            singles += own
    if len(plots) + bool(singles) > 1:
        _warn(
            Note("Each file of several trees was taken for a stand of its own. Else add --stand-by COLUMN.")
        )
    return [*plots, singles] if singles else plots


def _fill_plot(rows: list[Row], bases: Floats, dbh: Floats, radius: float) -> None:
    stem = _stems(bases, dbh)
    models = np.bincount(stem)
    xy, girth = sums(stem, bases, len(models)) / models[:, None], sums(stem, dbh, len(models)) / models
    if len(xy) == 1 < len({row["source"] for row in rows}):
        _warn("The trees all stand in one place, so they have no neighbors. Give them in shared coordinates.")
    competition, pull = _pressure(xy, girth, radius)
    is_edge = _are_at_the_edge(xy, radius)
    for row, own in zip(rows, stem, strict=True):
        if row["slope_deg"] is not None and row["slope_deg"] < _LEVEL:
            row["downslope_azimuth_deg"] = None
        opening = _number(azimuth_of(*pull[own]))
        row |= {
            "competition": _number(competition[own]) if len(xy) > 1 else None,
            "open_azimuth_deg": opening,
            "lean_downslope": _cosine(row["lean_azimuth_deg"], row["downslope_azimuth_deg"]),
            "lean_open": _cosine(row["lean_azimuth_deg"], opening),
            "stand_edge": int(is_edge[own]),
        }


def _stems(bases: Floats, dbh: Floats) -> Ints:
    """Which tree each model is of, so that replicates do not compete with each other."""
    from .._graphs import pieces

    reach = np.fmax(dbh / 2, _SAME_STEM)
    pairs = _pairs(bases, reach.max())
    return pieces(pairs[norm(bases[pairs[:, 0]] - bases[pairs[:, 1]]) < reach[pairs].min(axis=1)], len(bases))


def _pressure(xy: Floats, dbh: Floats, radius: float) -> tuple[Floats, Floats]:
    """Hegyi's index, and the sum of its terms as vectors that point away from each neighbor."""
    pairs = _pairs(xy, radius)
    tree, neighbor = np.vstack([pairs, pairs[:, ::-1]]).T
    away = xy[tree] - xy[neighbor]
    distance = norm(away)
    term = dbh[neighbor] / dbh[tree] / distance
    push = away * (np.where(np.isnan(term), 1 / distance, term) / distance)[:, None]
    return np.where(np.isnan(dbh), np.nan, sums(tree, term, len(xy))), sums(tree, push, len(xy))


def _are_at_the_edge(xy: Floats, radius: float) -> Mask:
    """The plot is the convex hull of its stems, with a margin of half their usual distance."""
    from scipy.spatial import ConvexHull, KDTree

    if len(xy) < 3:
        return np.ones(len(xy), dtype=bool)
    xy = xy - xy.mean(axis=0)
    sides = ConvexHull(xy, qhull_options="QJ").equations
    depth = -(xy @ sides[:, :2].T + sides[:, 2]).max(axis=1)
    margin = min(float(np.median(KDTree(xy).query(xy, [2])[0])), radius) / 2
    return np.asarray(depth + margin < radius)


def _pairs(xy: Floats, within: float) -> Ints:
    from scipy.spatial import KDTree

    pairs = KDTree(xy).query_pairs(within, output_type="ndarray").astype(np.int64)
    return pairs[np.lexsort(pairs.T)]


def _cosine(one: float | None, other: float | None) -> float | None:
    return None if one is None or other is None else math.cos(math.radians(one - other))


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _warn(message: str) -> None:
    warnings.warn(QsmWarning(message), stacklevel=3)
