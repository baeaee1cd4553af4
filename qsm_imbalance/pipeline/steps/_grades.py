"""The step that keeps only the trees whose scans are good enough."""

from dataclasses import dataclass

from ..._options import Options, option
from ..._remarks import Note
from ...analysis._trust_options import Grade, of_least_grade
from .._step import Step, Study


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
)
