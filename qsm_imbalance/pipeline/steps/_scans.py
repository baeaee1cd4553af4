"""Steps that label a scan's points, write those labels, and choose which wood counts."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from ..._errors import InputError
from ..._options import Options, option
from ...core._operations import prune
from ...inputs._labeling import label
from ...inputs._options import LabelOptions, Stage
from ...plots._ids import with_tree_numbers
from ...plots._options import SplitOptions
from ...scan import TREE_ID, Scan
from ...writers._scene import ShiftOptions
from .._step import Item, Named, Step, Study


@dataclass(frozen=True, kw_only=True)
class _LabeledScans(Named, ShiftOptions):
    format: Literal["laz", "las", "ply", "bin"] = option("laz", "The labeled scan's file format.")
    folder: str = option("labeled", "The folder, within the output, for each scan's file.")


@dataclass(frozen=True, kw_only=True)
class _CorrectOptions(Options):
    corrections: str | None = option(None, "The file.", alias="file", required=True)


@dataclass(frozen=True, kw_only=True)
class _PruneOptions(Options):
    min_diameter: float | None = option(
        None, "Wood thinner than this, in meters, is left out.", positive="diameter", required=True
    )


def _label(until: Stage, scan: Scan, options: LabelOptions) -> Scan:
    if options.points == "skeleton":
        return scan
    if options.foliage == "keep":  # later steps may want the field, though the fit does not
        options = replace(options, foliage="auto")
    scan = label(scan, options, until)
    return with_tree_numbers(scan) if scan.info.of_trees and TREE_ID not in scan.fields else scan


def _labeling(name: str, summary: str, until: Stage, options: type[Options] = Options) -> Step:
    return Step(name, summary, options=options, on_scan=partial(_label, until), _labels=until)


def _segment(study: Study, options: _LabeledScans) -> None:
    sources = dict.fromkeys(row["source"] for row in study.rows if row["route"] == "scan")
    for scan in study._segmented([study._files[source] for source in sources]):
        if scan.info is None:
            raise InputError(scan.error or scan.skipped)
        scan.write(study.path(f"{options.folder}/{scan.file.name}.{options.format}"), options)


def _prune(item: Item, options: _PruneOptions) -> None:
    item.tree = prune(item.tree, options.min_diameter or 0)


STEPS = (
    _labeling("classify_ground", "Mark the ground, and each point's height above it.", "ground"),
    _labeling("split_trees", "Give each point of a plot its tree's id.", "trees", SplitOptions),
    _labeling("classify_wood", "Tell the wood from leaves and needles, in the field `wood`.", "wood"),
    Step(
        "correct",
        "Apply a file of corrections, as the report saves it.",
        options=_CorrectOptions,
        path_options=("corrections",),
    ),
    Step("prune", "Leave out the thin wood.", options=_PruneOptions, each=_prune, changes_tree=True),
    Step(
        "segment",
        "Write each scan with its ground, trees and wood labeled.",
        options=_LabeledScans,
        finish=_segment,
        needs_scores=True,
    ),
)
