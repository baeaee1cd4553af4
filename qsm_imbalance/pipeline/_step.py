"""What a pipeline step is, and what it is given to work on."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from pathlib import Path
from typing import Any

from .._errors import UsageError
from .._options import Options
from .._types import Row
from ..readers._inputs import InputFile
from ..tree import Tree
from ..writers._table import plain
from ._staging import Staging


@dataclass
class Item:
    """One tree on its way through the steps. A step may replace `tree`, and add columns to `row`."""

    tree: Tree
    row: Row
    _staging: Staging
    _tables: dict[str, list[Row]] = field(default_factory=dict)

    def path(self, name: str) -> Path:
        """Where to write the output file `name`, which is relative to the output folder."""
        return self._staging.path(name)

    def warn(self, *messages: str) -> None:
        self.tree = self.tree._with_info(self.tree.info.warned(*messages))

    def add_rows(self, table: str, rows: Iterable[Mapping[Any, Any]]) -> None:
        """Keep a few rows of plain values for `Study.tables`. Each gains the `tree_id`."""
        self._tables.setdefault(table, []).extend(
            {"tree_id": self.row["tree_id"]} | {name: plain(value) for name, value in row.items()}
            for row in rows
        )


@dataclass
class Study:
    """All trees, once each has been through the steps. A failed tree's row has an `error`."""

    rows: list[Row]
    tables: dict[str, list[Row]]
    _files: Mapping[str, InputFile]
    _record: Mapping[str, Any]
    _staging: Staging
    _kept_tree: Callable[[str], Tree]
    _warnings: list[str]
    _tree_columns: list[str]
    """The columns that tell which tree a model is of, once a step has settled that."""

    def path(self, name: str) -> Path:
        """Where to write the output file `name`, which is relative to the output folder."""
        return self._staging.path(name)

    def warn(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.append(message)

    @property
    def _representatives(self) -> list[Row]:
        """All rows; but once replicates are known, only one model of each tree."""
        return [row for row in self.rows if row.get("representative") is not False]

    def trees(self, rows: Iterable[Row] | None = None) -> Iterator[Tree]:
        """The trees as they reached this step, one at a time. The step must have `keeps_trees`."""
        chosen = self.rows if rows is None else rows
        return (self._kept_tree(row["tree_id"]) for row in chosen if not row["error"])


@dataclass(frozen=True)
class Step:
    """A step of a pipeline. Each function is given what it works on, and an instance of `options`.

    Args:
        name: its name in YAML.
        summary: one line for listings.
        options: a frozen dataclass on `Options`, whose fields are made by `option`.
        each: runs on every tree's `Item`, on a worker.
        gather: runs once on the `Study`, and may change its rows.
        finish: runs once on the `Study`, after every `gather`, and only writes files.
        keeps_trees: lets `gather` and `finish` call `Study.trees`.
        changes_tree: `each` only replaces the tree, so some later step must use it.
        needs_scores: the pipeline must have the step `score`.
        path_options: the options that name input files. They are made absolute, and count in resuming.
    """

    name: str
    summary: str
    _: KW_ONLY
    options: type[Options] = Options
    each: Callable[[Item, Any], None] | None = None
    gather: Callable[[Study, Any], None] | None = None
    finish: Callable[[Study, Any], None] | None = None
    keeps_trees: bool = False
    changes_tree: bool = False
    needs_scores: bool = False
    path_options: tuple[str, ...] = ()
    _variant: "Callable[[Any], Step] | None" = None


@dataclass(frozen=True)
class Call:
    """A step with its options chosen."""

    step: Step
    options: Any

    @property
    def per_tree(self) -> bool:
        return self.step.each is not None or self.step.keeps_trees


def values_of(options: Options, kind: type[Options] | None = None) -> dict[str, Any]:
    """The options as keywords; with `kind`, only those that this base class declares."""
    return {entry.name: getattr(options, entry.name) for entry in fields(kind or options)}


def required(options: Options, name: str) -> None:
    if getattr(options, name) is None:
        raise UsageError(f"The option '{name}' is required.")
