"""Steps that write tables and models."""

from dataclasses import dataclass

from ..._options import Options, option, values_of
from ..._remarks import Note
from ..._types import Index, Statistic
from ...analysis._scales import scale_profile
from ...core._tables import branch_table, limb_table, node_table
from ...writers.models import WRITERS, save_model
from .._step import FOLDER_HELP, Item, Named, Step, Study, TableOptions, save
from ._trees import BranchMetricOptions


@dataclass(frozen=True, kw_only=True)
class ProfileOptions(Options):
    statistic: Statistic = option("A", "The statistic to follow along the wood.")
    max_length: float | None = option(
        None,
        "The longest section between two rows. By default a hundredth of the tree's size.",
        positive="section length",
    )
    window: float = option(
        0.1, "The width of the moving averages, as a fraction of each range.", positive="window"
    )


@dataclass(frozen=True, kw_only=True)
class _ProfileTables(TableOptions, ProfileOptions):
    folder: str = option("profiles", FOLDER_HELP)


@dataclass(frozen=True, kw_only=True)
class _ScoresTable(TableOptions):
    name: str = option("scores", "The table's name, without a suffix.")


@dataclass(frozen=True, kw_only=True)
class _NodeTables(TableOptions):
    folder: str = option("nodes", FOLDER_HELP)


@dataclass(frozen=True, kw_only=True)
class ShareOptions(BranchMetricOptions):
    index: Index = option("A_w", "The index that is shared out.")


@dataclass(frozen=True, kw_only=True)
class _BranchTables(TableOptions, ShareOptions):
    folder: str = option("branches", FOLDER_HELP)


@dataclass(frozen=True, kw_only=True)
class _LimbsTable(TableOptions, ShareOptions):
    count: int = option(3, "How many limbs of each tree.", positive="number of limbs")
    name: str = option("limbs", "The table's name, without a suffix.")


@dataclass(frozen=True, kw_only=True)
class ScaleOptions(Options):
    scales: tuple[float, ...] | None = option(
        None,
        "Such as 0.05,0.1,0.5. By default round ones that suit each tree.",
        metavar="LENGTHS",
        positive="scale",
    )


@dataclass(frozen=True, kw_only=True)
class _ScalesTable(TableOptions, ScaleOptions):
    name: str = option("scales", "The table's name, without a suffix.")


@dataclass(frozen=True, kw_only=True)
class _ModelFiles(Named):
    format: str = option("node_csv", "One of the formats that `qsm-imbalance formats` lists as written.")
    folder: str = option("models", FOLDER_HELP)

    def __post_init__(self) -> None:
        super().__post_init__()
        WRITERS[self.format]


def _write_table(study: Study, options: _ScoresTable) -> None:
    save(study, options.name, study.rows, options)


def _profile(item: Item, options: _ProfileTables) -> None:
    from ...core._profile import profile  # loads Numba

    table = profile(item.tree, **values_of(options, ProfileOptions))
    save(item, f"{options.folder}/{item.row['tree_id']}", table, options)


def _nodes(item: Item, options: _NodeTables) -> None:
    save(item, f"{options.folder}/{item.row['tree_id']}", node_table(item.tree), options)


def _branches(item: Item, options: _BranchTables) -> None:
    save(
        item,
        f"{options.folder}/{item.row['tree_id']}",
        branch_table(item.tree, options.index, metrics=options.metrics),
        options,
    )


def _limbs(item: Item, options: _LimbsTable) -> None:
    item.add_rows(
        repr(options),
        limb_table(item.tree, options.index, options.count, metrics=options.metrics).to_dict("records"),
    )


def _scales(item: Item, options: _ScalesTable) -> None:
    item.add_rows(repr(options), scale_profile(item.tree, options.scales).to_dict("records"))


def _write_added_rows(study: Study, options: _LimbsTable | _ScalesTable) -> None:
    save(study, options.name, study.tables.get(repr(options), []), options)


def _write_model(item: Item, options: _ModelFiles) -> None:
    path = item.path(f"{options.folder}/{item.row['tree_id']}{WRITERS[options.format].suffix}")
    item.warn(*(Note(f"As {options.format}: {loss}") for loss in save_model(item.tree, path, options.format)))


STEPS = (
    Step(
        "write_table",
        "Write the scores, a row for each tree.",
        options=_ScoresTable,
        finish=_write_table,
        needs_scores=True,
    ),
    Step(
        "profile",
        "Tabulate a statistic against height and path lengths.",
        options=_ProfileTables,
        each=_profile,
    ),
    Step("nodes", "Tabulate each node and its edge.", options=_NodeTables, each=_nodes),
    Step(
        "branches", "Tabulate each branch and its share of an index.", options=_BranchTables, each=_branches
    ),
    Step(
        "limbs",
        "List the limbs that add most to each tree's index.",
        options=_LimbsTable,
        each=_limbs,
        finish=_write_added_rows,
    ),
    Step(
        "scales",
        "Tabulate imbalance against the harmonizing scale.",
        options=_ScalesTable,
        each=_scales,
        finish=_write_added_rows,
    ),
    Step(
        "write_model",
        "Save each tree as a node table, TreeQSM model, phylo3D, skeleton or Newick.",
        options=_ModelFiles,
        each=_write_model,
    ),
)
