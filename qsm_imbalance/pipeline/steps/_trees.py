"""Steps that read, reshape, score and measure each tree."""

from dataclasses import dataclass

from ..._errors import UsageError, require_positive
from ..._options import Options, option
from ..._remarks import parted
from ...analysis._stand import RADIUS, fill_stand, site_of
from ...core._indices import score
from ...core._metrics import metrics
from ...core._operations import subdivide, subtree, topology
from ...core._tables import taper_table
from ...inputs._options import ReadOptions, SkeletonizeOptions
from .._step import Item, Step, Study, TableOptions, save


@dataclass(frozen=True, kw_only=True)
class MetricOptions(Options):
    metrics: bool = option(False, "Add DBH, stem and branch sizes, the stem's lean and the crown's size.")


@dataclass(frozen=True, kw_only=True)
class BranchMetricOptions(Options):
    metrics: bool = option(False, "Add each branch's diameter, angle and azimuth.")


@dataclass(frozen=True, kw_only=True)
class _TaperTable(TableOptions):
    name: str = option("taper", "The table's name, without a suffix.")


def _metrics(item: Item, _: Options) -> None:
    item.row |= metrics(item.tree)


def _taper(item: Item, options: _TaperTable) -> None:
    item.add_rows(repr(options), taper_table(item.tree).to_dict("records"))


def _write_taper(study: Study, options: _TaperTable) -> None:
    save(study, options.name, study.tables.get(repr(options), []), options)


@dataclass(frozen=True, kw_only=True)
class HarmonizeOptions(Options):
    scale: float = option(0.1, "Detail below this length, in meters, is removed.", positive="scale")


@dataclass(frozen=True, kw_only=True)
class ScoreOptions(MetricOptions):
    combined: float | None = option(
        None, "Add combined indices, in which the root value has this weight and the index has 1."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.combined:
            require_positive("root value's weight in a combined index", self.combined)


@dataclass(frozen=True, kw_only=True)
class StandOptions(Options):
    stand_radius: float = option(
        RADIUS, "How far away a neighbor still competes.", metavar="METERS", alias="radius", positive="radius"
    )
    stand_by: tuple[str, ...] | None = option(
        None,
        "The columns that tell stands apart. By default a plot's file is one, and single trees are one.",
        metavar="NAMES",
        alias="by",
    )


@dataclass(frozen=True, kw_only=True)
class Standing(ScoreOptions, StandOptions):
    """Commands have no steps, so their scoring also takes the stand's two halves."""

    stand: bool = option(
        False, "Add the slope, the competition and the direction of most room, and how the lean follows them."
    )


@dataclass(frozen=True, kw_only=True)
class _SubdivideOptions(Options):
    max_length: float = option(0.1, "No edge is longer than this afterwards.", positive="section length")


@dataclass(frozen=True, kw_only=True)
class _SubtreeOptions(Options):
    node: int | None = option(None, "The new root, by its `node` in the table of nodes.", required=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.node is not None and self.node < 0:
            raise UsageError(f"Nodes are numbered from 0, so there is no node {self.node}.")


def _harmonize(item: Item, options: HarmonizeOptions) -> None:
    from ...core._harmonize import harmonize

    item.tree = harmonize(item.tree, options.scale)


def _balance(item: Item, _: Options) -> None:
    from ...core._balance import balance

    item.tree = balance(item.tree)


def _subdivide(item: Item, options: _SubdivideOptions) -> None:
    item.tree = subdivide(item.tree, options.max_length)


def _subtree(item: Item, options: _SubtreeOptions) -> None:
    item.tree = subtree(item.tree, options.node or 0)


def _topology(item: Item, _: Options) -> None:
    item.tree = topology(item.tree)


def _score(item: Item, options: ScoreOptions) -> None:
    item.row = score(item.tree, combined=options.combined) | item.row
    item.warn(*parted(item.row["warnings"]))
    item.row |= metrics(item.tree) if options.metrics else {}
    if isinstance(options, Standing) and options.stand:
        _site(item, options)


def _site(item: Item, _: StandOptions) -> None:
    item.row |= site_of(item.tree)


def _stand(study: Study, options: StandOptions) -> None:
    fill_stand(study.rows, options.stand_radius, options.stand_by)


HARMONIZE = Step(
    "harmonize",
    "Bring each tree to a common form, so that models from different tools compare.",
    options=HarmonizeOptions,
    each=_harmonize,
    changes_tree=True,
)
SCORE = Step(
    "score", "Measure each tree's internal and external imbalance.", options=ScoreOptions, each=_score
)

STEPS = (
    Step(
        "read", "Read models, skeletons and scans.", options=ReadOptions, path_options=("scan", "corrections")
    ),
    Step(
        "skeletonize",
        "Fit a tree to the points of each. It is added if left out.",
        options=SkeletonizeOptions,
    ),
    HARMONIZE,
    Step("balance", "Replace each tree by its balanced version.", each=_balance, changes_tree=True),
    Step("subdivide", "Split long edges.", options=_SubdivideOptions, each=_subdivide, changes_tree=True),
    Step(
        "subtree", "Keep what lies beyond a node.", options=_SubtreeOptions, each=_subtree, changes_tree=True
    ),
    Step("topology", "Keep only the root, the forks and the tips.", each=_topology, changes_tree=True),
    SCORE,
    Step(
        "metrics", "Add DBH and the other standard metrics to the scores.", each=_metrics, needs_scores=True
    ),
    Step(
        "stand",
        "Add the slope, the competition and the direction of most room to the scores.",
        options=StandOptions,
        each=_site,
        gather=_stand,
        needs_scores=True,
    ),
    Step(
        "taper",
        "Tabulate the diameter along each stem.",
        options=_TaperTable,
        each=_taper,
        finish=_write_taper,
    ),
)
