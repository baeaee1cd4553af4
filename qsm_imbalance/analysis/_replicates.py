"""Repeated models of one tree, and groups of trees: means and their spread."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._columns import AVERAGED_COLUMNS, METRIC_COLUMNS, SCORE_COLUMNS
from .._errors import InputError, UsageError, listing
from ._circular import circular_summary
from ._scores import (
    Names,
    Scores,
    bound_names,
    column_names,
    declared_columns,
    labels,
    scored_rows,
    with_scale,
)
from ._trust_options import GRADES

if TYPE_CHECKING:
    import pandas as pd
    from pandas.api.typing import DataFrameGroupBy

_RULES = ("links", "weighting")
_JUDGED = ("A_w", "A_l", "volume")
_OUTLIER_DEVIATION = 3.5  # the usual limit for z-scores made from the median and its absolute deviation
_SD_PER_MAD = 1.4826
_LEAST_SPREAD = 0.03  # of the median: a few models can agree by chance, and a tenth is then no outlier
_FEWEST_FOR_OUTLIERS = 4


def flag_replicates(scores: Scores, by: Names = "tree") -> "pd.DataFrame":
    """A row for each scored model, with its `deviation` and whether it is `outlier` or `representative`.

    `deviation` is the largest robust z-score of `A_w`, `A_l` and `volume` among the models of its tree.
    Above 3.5, among four models or more, it marks an outlier. The representative has the smallest.

    >>> scores = [qi.score(tree) for tree in qi.read_all("sample_scans/plot/*.mat")]
    >>> int(qi.flag_replicates(scores, by="source")["representative"].sum())
    6
    """
    import pandas as pd

    table = scored_rows(scores)
    keys = _tree_keys(table, by)
    tree = table.groupby(keys, observed=True).ngroup().to_numpy()
    values = _measures(table, _JUDGED).reset_index(drop=True)
    median = values.groupby(tree).transform("median")
    distance = (values - median).abs()
    spread = (_SD_PER_MAD * distance.groupby(tree).transform("median")).clip(
        lower=np.maximum(_LEAST_SPREAD * median.abs(), 1e-9)
    )
    # Two models lie equally far from their median: rounding must not choose between them.
    deviation = (distance / spread).max(axis=1).round(9).fillna(0)
    flags = table[keys].copy()
    flags[labels(table).name] = labels(table).to_numpy()
    return flags.assign(
        deviation=deviation.to_numpy(),
        outlier=(deviation.to_numpy() > _OUTLIER_DEVIATION)
        & (np.bincount(tree)[tree] >= _FEWEST_FOR_OUTLIERS),
        representative=pd.RangeIndex(len(table)).isin(deviation.groupby(tree).idxmin()),
    )


def summarize_replicates(scores: Scores, by: Names = "tree") -> "pd.DataFrame":
    """A row for each tree: `n_models`, each measure's `_mean` and `_sd`, and the models flagged.

    `by` names the column, or columns, that tell which tree a model is of. Outliers are named, but stay in
    the means. Columns of your own that never differ within a tree, such as species, are kept.

    >>> scores = [qi.score(tree) for tree in qi.read_all("sample_scans/plot/*.mat")]
    >>> qi.summarize_replicates(scores, by="source")["n_models"].tolist()
    [5, 5, 5, 5, 5, 5]
    """
    table = scored_rows(scores)
    keys = _tree_keys(table, by)
    flags = flag_replicates(table, keys)
    names = labels(table).astype(str).to_numpy()
    trees = table.groupby(keys, sort=False, observed=True)
    tree = trees.ngroup().to_numpy()
    measures = _averaged(table)
    ours = [name for name in declared_columns(table) if name in (*AVERAGED_COLUMNS, *METRIC_COLUMNS)]
    own = [str(name) for name in table if name not in (*keys, *SCORE_COLUMNS, *ours, *measures, "replicate")]
    kept = [name for name in (*own, *_RULES) if name in table and name not in keys]
    kept = [name for name in kept if trees[name].nunique(dropna=False).max() == 1]
    chosen = np.flatnonzero(flags["representative"])
    chosen = chosen[np.argsort(tree[chosen])]
    outliers: list[list[str]] = [[] for _ in chosen]
    for row in np.flatnonzero(flags["outlier"]):
        outliers[tree[row]].append(names[row])
    summary = table.iloc[chosen][[*keys, *kept]].reset_index(drop=True)
    return with_scale(summary, table, tree).assign(
        n_models=np.bincount(tree),
        n_outliers=[len(found) for found in outliers],
        outliers=["; ".join(found) for found in outliers],
        representative=names[chosen],
        **_means_and_deviations(measures.groupby(tree)),
        **_doubt_counts(_doubts(table).groupby(tree)),
    )


def summarize_groups(scores: Scores, by: Names, *, tree: Names | None = None) -> "pd.DataFrame":
    """A row for each group, such as a species: `n_trees`, `n_models`, and each measure's `_mean` and `_sd`.

    Replicates are averaged first, so that each tree counts once. `tree` names the columns that tell which
    tree a model is of: by default the column `tree`, if there is one. Trees without a value in `by` form
    a group of their own. Scans add `n_good`, `n_fair` and `n_poor`, and intervals add `_mean_low` and
    `_mean_high`. The lean's direction gets its circular mean, its concentration and Rayleigh's p.

    >>> scores = [qi.score(tree) for tree in qi.read_all("sample_scans/plot/*.mat")]
    >>> qi.summarize_groups(scores, "format", tree="source")["n_trees"].tolist()
    [6]
    """
    table = scored_rows(scores).reset_index(drop=True)
    keys = column_names(table, by)
    group = table.groupby(keys, dropna=False, observed=True).ngroup().to_numpy()
    own = np.arange(len(table))
    if tree is not None or "tree" in table:
        named = table.groupby(column_names(table, tree or "tree"), observed=True).ngroup().to_numpy()
        own = np.where(named >= 0, named, len(table) + own)
    groups = _averaged(table).groupby([group, own]).mean().groupby(level=0)
    doubts = _doubts(table).groupby([group, own]).max().groupby(level=0)
    summary = table.iloc[np.unique(group, return_index=True)[1]][keys].reset_index(drop=True)
    return with_scale(summary, table, group).assign(
        n_trees=groups.size(),
        n_models=np.bincount(group),
        **_means_and_deviations(groups),
        **_doubt_counts(doubts),
        **_lean_directions(table, group, own),
    )


def _lean_directions(
    table: "pd.DataFrame", group: NDArray[np.integer], tree: NDArray[np.integer]
) -> dict[str, list[float]]:
    if "lean_azimuth_deg" not in table:
        return {}
    models = table["lean_azimuth_deg"].astype(float).groupby([group, tree])
    trees = models.agg(lambda own: circular_summary(own).mean_deg)
    summaries = [circular_summary(own)[:3] for _, own in trees.groupby(level=0)]
    names = ("lean_azimuth_deg_mean", "lean_concentration", "lean_rayleigh_p")
    return dict(zip(names, map(list, zip(*summaries, strict=True)), strict=True))


def _tree_keys(table: "pd.DataFrame", by: Names) -> list[str]:
    if by == "tree" and "tree" not in table:
        raise UsageError(
            "The scores have no column 'tree' that tells which tree each model is of. Add one, or name "
            "another: by='source' takes all models in one file as one tree."
        )
    keys = column_names(table, by)
    if (unnamed := table[keys].isna().any(axis=1).to_numpy()).any():
        raise InputError(
            f"No {' or '.join(keys)} is given for {listing(labels(table)[unnamed].tolist())}. "
            "Fill it in, or leave those models out."
        )
    return keys


def _measures(table: "pd.DataFrame", names: tuple[str, ...]) -> "pd.DataFrame":
    """Those of the named columns that hold any value."""
    present = [name for name in names if name in table and table[name].notna().any()]
    if not present:
        raise InputError(f"The table holds no scores: it has none of the columns {listing(names)}.")
    return table[present].astype(float)


def _averaged(table: "pd.DataFrame") -> "pd.DataFrame":
    """The measures to average, and the bounds of their intervals."""
    declared = declared_columns(table)
    values = _measures(table, tuple(n for n in AVERAGED_COLUMNS if n in declared or n not in table))
    for name in map(str, list(values)):
        for bound, side in zip(bound_names(name), (-np.inf, np.inf), strict=True):
            if bound in declared and table[bound].notna().any():
                # A value without an interval leaves its group's mean without one.
                values[bound] = table[bound].astype(float).fillna(side).where(values[name].notna())
    return values


def _means_and_deviations(groups: "DataFrameGroupBy[Any, Any]") -> "dict[str, pd.Series[float]]":
    """Bounds are plainly averaged: the scans of one campaign err alike, so more trees do not narrow them."""
    means, deviations = groups.mean(), groups.std()
    bounds = {bound for name in means for bound in bound_names(str(name))}
    columns: dict[str, pd.Series[float]] = {}
    for name in (str(name) for name in means if name not in bounds):
        columns |= {f"{name}_mean": means[name], f"{name}_sd": deviations[name]}
        for own, of_mean in zip(bound_names(name), bound_names(f"{name}_mean"), strict=True):
            if own in means:
                columns[of_mean] = means[own].where(np.isfinite(means[own]))
    return columns


def _doubts(table: "pd.DataFrame") -> "pd.DataFrame":
    """What is known against each scan, as numbers that grow with the doubt."""
    doubts = table.reindex(columns=["scan_grade", "scan_cut_crown"])
    doubts["scan_grade"] = doubts["scan_grade"].map({grade: rank for rank, grade in enumerate(GRADES)})
    return doubts.astype(float)


def _count(mark: int, values: "pd.Series[float]") -> int:
    return int((values == mark).sum())


def _doubt_counts(groups: "DataFrameGroupBy[Any, Any]") -> "dict[str, pd.Series[int]]":
    marks = {f"n_{grade}": ("scan_grade", rank) for rank, grade in enumerate(GRADES)}
    marks["n_cut_crowns"] = ("scan_cut_crown", 1)
    return {
        name: groups[column].agg(partial(_count, mark)).astype(int)
        for name, (column, mark) in marks.items()
        if groups[column].count().any()
    }
