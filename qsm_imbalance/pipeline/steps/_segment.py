"""The step that writes each scan with its labels."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from ..._options import option
from ...inputs._segmenting import segmented_file
from ...writers._paint_labels import write_labels
from ...writers._scene import ShiftOptions
from .._labeling import labeled
from .._seconds import Seconds
from .._step import Named, Step, Study


@dataclass(frozen=True, kw_only=True)
class _LabeledScans(Named, ShiftOptions):
    format: Literal["laz", "las", "ply", "bin"] = option("laz", "The labeled scan's file format.")
    folder: str = option("labeled", "The folder, within the output, for each scan's file.")


def _segment(study: Study, options: _LabeledScans) -> None:
    label = partial(labeled, [call for call in study._calls if call.step.on_scan], Seconds())
    for source in dict.fromkeys(row["source"] for row in study.rows if row["route"] == "scan"):
        file = study._files[source]
        path = study.path(f"{options.folder}/{file.name}.{options.format}")
        write_labels(*segmented_file(file, study._calls[0].options, label), path, options)


STEPS = (
    Step(
        "segment",
        "Write each scan with its ground, trees and wood labeled.",
        options=_LabeledScans,
        finish=_segment,
        needs_scores=True,
    ),
)
