"""The command `score`, alone in its module so that it starts fast."""

from dataclasses import dataclass

from .._options import option
from .._remarks import Note
from .._types import Row
from ..analysis._stand import fill_stand
from ..analysis._trust_options import Grade, of_least_grade
from ..pipeline.steps._trees import Standing
from ._batch import AsJson, Batch, Joining, Paths, Reading, TablePath, check_table, deliver
from ._terminal import print_scores


@dataclass(frozen=True, kw_only=True)
class Scoring(Standing):
    min_grade: Grade | None = option(None, "Leave out the scans that are graded worse than this.")

    def kept(self, rows: list[Row], batch: Batch) -> list[Row]:
        """With their stand, which the trees that are left out belong to as well."""
        if self.stand:
            fill_stand(rows, self.stand_radius, self.stand_by)
        rows, note = of_least_grade(rows, self.min_grade or "poor")
        batch.warn(note and Note(note))
        return rows


def score(
    paths: Paths,
    reading: Reading,
    scoring: Scoring,
    joining: Joining,
    output: TablePath = None,
    as_json: AsJson = False,
) -> int:
    """Measure how crooked each tree grew, and how it leans.

    A_w is the mean angle, in radians and by volume, between the wood and the centroid of all that it carries:
    0 is perfectly balanced. The _l indices weigh by length instead, and root_A is the lean.
    """
    with Batch(paths, reading, joining) as batch:
        check_table(batch, output)
        rows = scoring.kept(batch.scores(scoring), batch)
        try:
            if output is not None:  # first, since a reader of the printed table may close the pipe
                deliver(rows, output, False, (), batch.joined)
        finally:
            if as_json:
                deliver(rows, None, True, (), batch.joined)
            else:
                print_scores(rows, list(batch.joined.values)[:2])
    return batch.status
