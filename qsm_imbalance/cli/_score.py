"""The command `score`, alone in its module so that it starts fast."""

from ..pipeline.steps._trees import ScoreOptions
from ._batch import AsJson, Batch, Paths, Reading, TablePath, check_table, deliver
from ._terminal import print_scores


def score(
    paths: Paths,
    reading: Reading,
    options: ScoreOptions,
    output: TablePath = None,
    as_json: AsJson = False,
) -> int:
    """Measure how crooked each tree grew, and how it leans.

    A_w is the mean angle, in radians and by volume, between the wood and the centroid of all that it carries:
    0 is perfectly balanced. The _l indices weigh by length instead, and root_A is the lean.
    """
    with Batch(paths, reading) as batch:
        check_table(batch, output)
        rows = batch.scores(options)
        try:
            if output is not None:  # first, since a reader of the printed table may close the pipe
                deliver(rows, output, False, ())
        finally:
            if as_json:
                deliver(rows, None, True, ())
            else:
                print_scores(rows)
    return batch.status
