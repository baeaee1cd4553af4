"""Steps that select and compare the trees' scores. A comparison writes a table that is named after it."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..._errors import listing
from ..._options import Options, option
from ..._remarks import Note
from ..._types import INDICES
from ...analysis._comparisons import Method, cluster, correlations, disagreements
from ...analysis._replicates import flag_replicates, summarize_groups, summarize_replicates
from ...analysis._trust_options import Grade, of_least_grade
from ...writers._table import Rows, plain
from .._step import Step, Study, TableOptions, save
from ._labels import joined, own_labels


@dataclass(frozen=True, kw_only=True)
class ClusterOptions(Options):
    indices: tuple[str, ...] = option(
        ("A_l", "root_mu"), "The columns to cluster on, after z-scoring.", metavar="NAMES", alias="columns"
    )
    groups: int = option(4, "The number of clusters.", positive="number of groups")
    method: Method = option("average", "The linkage.")


@dataclass(frozen=True, kw_only=True)
class _ClusterTable(TableOptions, ClusterOptions):
    pass


@dataclass(frozen=True, kw_only=True)
class PairOptions(Options):
    indices: tuple[str, ...] = option(
        INDICES, "The columns to compare, each with each.", metavar="NAMES", alias="columns"
    )


@dataclass(frozen=True, kw_only=True)
class _PairTable(TableOptions, PairOptions):
    pass


@dataclass(frozen=True, kw_only=True)
class _ReplicateOptions(TableOptions):
    by: tuple[str, ...] | None = option(
        None,
        "The columns that tell which tree a model is of. By default those of the step `label`, or else "
        "the models in one TreeQSM file are one tree.",
    )


@dataclass(frozen=True, kw_only=True)
class _GroupOptions(TableOptions):
    by: tuple[str, ...] | None = option(
        None, "The columns that form the groups, such as species.", required=True
    )
    name: str = option("groups", "The table's name, without a suffix.")


def _replicates(study: Study, options: _ReplicateOptions) -> None:
    if options.by is None and not any("tree" in row for row in study.rows):
        for row, own_tree, _ in own_labels(study):
            file = study._files[row["source"]]
            row["tree"] = row["tree_id"] if own_tree == row["tree_id"] else joined(file.name, own_tree)
    by = study._tree_columns[:] = list(options.by or study._tree_columns or ["tree"])
    save(study, "replicates", summarize_replicates(study.rows, by), options)
    flags = flag_replicates(study.rows, by)[["tree_id", "deviation", "outlier", "representative"]]
    _add_columns(study, flags.to_dict("records"))
    trees = [joined(*(str(row.get(name) or "") for name in by)) for row in study.rows]
    models = Counter(trees)
    if failed := Counter(tree for tree, row in zip(trees, study.rows, strict=True) if row["error"]):
        counts = [f"{tree} ({count} of {models[tree]})" for tree, count in failed.items()]
        study.warn(f"The summary of replicates lacks failed models of {listing(counts, 50)}.")


def _groups(study: Study, options: _GroupOptions) -> None:
    table = summarize_groups(study.rows, options.by or (), tree=study._tree_columns or None)
    save(study, options.name, table, options)


def _cluster(study: Study, options: _ClusterTable) -> None:
    table = cluster(study._representatives, options.indices, groups=options.groups, method=options.method)
    save(study, "clusters", table, options)
    _add_columns(study, table[["tree_id", "cluster"]].to_dict("records"))


def _add_columns(study: Study, rows: Iterable[Mapping[Any, Any]]) -> None:
    by_id = {row["tree_id"]: row for row in rows}
    for row in study.rows:
        row |= {name: plain(value) for name, value in by_id.get(row["tree_id"], {}).items()}


def _compared(compare: Callable[..., Rows], study: Study, options: _PairTable) -> None:
    save(study, compare.__name__, compare(study._representatives, options.indices), options)


@dataclass(frozen=True, kw_only=True)
class _KeepOptions(Options):
    min_grade: Grade = option("fair", "Scans that are graded worse than this are left out.")


def _keep(study: Study, options: _KeepOptions) -> None:
    study.rows[:], note = of_least_grade(study.rows, options.min_grade)
    if note:
        study.warn(Note(note))


STEPS = (
    Step(
        "keep",
        "Keep only the trees of a least grade in the scores, and in all that follows from them.",
        options=_KeepOptions,
        gather=_keep,
        needs_scores=True,
    ),
    Step(
        "replicates",
        "Give each tree's mean and spread over its models, and flag outliers and a representative.",
        options=_ReplicateOptions,
        gather=_replicates,
        needs_scores=True,
    ),
    Step(
        "groups",
        "Summarize by species, plot or any column.",
        options=_GroupOptions,
        finish=_groups,
        needs_scores=True,
    ),
    Step(
        "cluster",
        "Group trees of similar imbalance.",
        options=_ClusterTable,
        gather=_cluster,
        needs_scores=True,
    ),
    Step(
        "correlations",
        "Correlate the indices.",
        options=_PairTable,
        finish=partial(_compared, correlations),
        needs_scores=True,
    ),
    Step(
        "disagreements",
        "Count the pairs of trees that two indices rank oppositely.",
        options=_PairTable,
        finish=partial(_compared, disagreements),
        needs_scores=True,
    ),
)
