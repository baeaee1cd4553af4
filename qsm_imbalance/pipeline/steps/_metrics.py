"""Steps that give the standard metrics."""

from dataclasses import dataclass

from ..._options import Options, option
from ...core._metrics import metrics
from ...core._tables import taper_table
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


METRICS = Step(
    "metrics", "Add DBH and the other standard metrics to the scores.", each=_metrics, needs_scores=True
)
STEPS = (
    METRICS,
    Step(
        "taper",
        "Tabulate the diameter along each stem.",
        options=_TaperTable,
        each=_taper,
        finish=_write_taper,
    ),
)
