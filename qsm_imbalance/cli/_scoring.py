"""Commands that give a row for each tree, or compare the trees."""

from typing import Annotated

from .._errors import UsageError
from .._types import INDICES, Row
from ..analysis._clusters import Method
from ..pipeline.steps._trees import ScoreOptions
from ..readers._score_table import is_score_table, read_score_table
from ._batch import Batch, Paths, Reading
from ._flags import Argument, Flag, separated
from ._targets import AsJson, TablePath, check_table, deliver
from ._terminal import print_scores

Workers = Annotated[
    int | None,
    Flag(metavar="N", min=1, help="How many processes to use. By default one for each core."),
]
TreesOrScores = Annotated[
    list[str],
    Argument(metavar="PATH...", help="Trees as files, folders or patterns; or a CSV of scores."),
]


def score(
    paths: Paths,
    reading: Reading,
    options: ScoreOptions,
    output: TablePath = None,
    as_json: AsJson = False,
    workers: Workers = None,
) -> int:
    """Measure how crooked each tree grew, and how it leans.

    A_w is the mean angle, in radians and by volume, between the wood and the centroid of all that it carries:
    0 is perfectly balanced. The _l indices weigh by length instead, and root_A is the lean.
    """
    with Batch(paths, reading) as batch:
        check_table(batch, output)
        rows = batch.scores(workers, options)
        try:
            if output is not None:  # first, since a reader of the printed table may close the pipe
                deliver(rows, output, False, ())
        finally:
            if as_json:
                deliver(rows, None, True, ())
            else:
                print_scores(rows)
    return batch.status


def scores_from(batch: Batch) -> list[Row]:
    if len(batch.files) == 1 and is_score_table(batch.files[0].path):
        if batch.reading != type(batch.reading)():
            raise UsageError(
                f"{batch.files[0].shown} holds finished scores. To read with options, give the trees."
            )
        return read_score_table(batch.files[0].path)
    return batch.scores()


def cluster(
    paths: TreesOrScores,
    reading: Reading,
    indices: Annotated[str, Flag(metavar="NAMES", help="The columns to cluster on.")] = "A_l,root_mu",
    groups: Annotated[int, Flag(metavar="N", min=1, help="The number of clusters.")] = 4,
    method: Annotated[Method, Flag(help="The linkage.")] = "average",
    output: TablePath = None,
    as_json: AsJson = False,
) -> int:
    """Group trees of similar imbalance, by hierarchical clustering on z-scores."""
    from ..analysis._clusters import cluster

    with Batch(paths, reading) as batch:
        check_table(batch, output)
        names = separated("--indices", indices, tuple[str, ...])
        deliver(cluster(scores_from(batch), names, groups=groups, method=method), output, as_json, ())
    return batch.status


def agreement(
    paths: TreesOrScores,
    reading: Reading,
    indices: Annotated[
        str | None,
        Flag(metavar="NAMES", help="The columns to compare. By default the eight indices."),
    ] = None,
    output: TablePath = None,
    as_json: AsJson = False,
) -> int:
    """Correlate the indices, and count the pairs of trees that they rank oppositely."""
    from ..analysis._agreement import correlations, disagreements

    with Batch(paths, reading) as batch:
        check_table(batch, output)
        rows, names = (
            scores_from(batch),
            separated("--indices", indices, tuple[str, ...]) if indices else INDICES,
        )
        deliver(correlations(rows, names).merge(disagreements(rows, names)), output, as_json, ())
    return batch.status
