"""Commands that give a table: of the trees, across them, or of what is inside each."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from .._errors import UsageError
from .._options import values_of
from .._types import Row
from ..analysis._scales import scale_profile
from ..core import _tables
from ..pipeline.steps._analyses import ClusterOptions, PairOptions
from ..pipeline.steps._outputs import ProfileOptions, ScaleOptions, ShareOptions
from ..readers.tables._field_table import is_score_table, read_score_table
from ..tree import Tree
from ._batch import AsJson, Batch, Choosing, Paths, Reading, TablePath, check_table, deliver
from ._flags import Argument, Flag
from ._score import Scoring

if TYPE_CHECKING:
    import pandas as pd


TreesOrScores = Annotated[
    list[str], Argument(metavar="PATH...", help="Trees as files, folders or patterns; or a CSV of scores.")
]
# The last ones are left out on a narrow terminal.
_BRANCH_COLUMNS = (
    *("tree_id", "branch", "subtree_share", "share", "base_height", "length", "volume"),
    *("branch_order", "source_id", "subtree_imbalance"),
)
_SCALE_COLUMNS = (
    "tree_id",
    "scale",
    "A_w",
    "A_l",
    "length",
    "mu_w",
    "mu_l",
    "alpha_w",
    "alpha_l",
    "M_w",
    "M_l",
)


def scores_from(batch: Batch, scoring: Scoring) -> list[Row]:
    if not (len(batch.files) == 1 and is_score_table(batch.files[0].path)):
        return scoring.kept(batch.scores(scoring), batch)
    if (
        batch.reading != type(batch.reading)(workers=batch.reading.workers)
        or scoring.metrics
        or scoring.combined
        or scoring.stand
    ):
        raise UsageError(
            f"{batch.files[0].shown} holds finished scores. To read with options, give the trees."
        )
    rows = read_score_table(batch.files[0].path)
    batch.join(rows)
    return scoring.kept(rows, batch)


def cluster(
    paths: TreesOrScores,
    reading: Reading,
    options: ClusterOptions,
    scoring: Scoring,
    output: TablePath = None,
    as_json: AsJson = False,
) -> int:
    """Group trees of similar imbalance, by hierarchical clustering on z-scores."""
    from ..analysis._comparisons import cluster

    with Batch(paths, reading) as batch:
        check_table(batch, output)
        deliver(cluster(scores_from(batch, scoring), **values_of(options)), output, as_json, ())
    return batch.status


def agreement(
    paths: TreesOrScores,
    reading: Reading,
    options: PairOptions,
    scoring: Scoring,
    output: TablePath = None,
    as_json: AsJson = False,
) -> int:
    """Correlate the indices, and count the pairs of trees that they rank oppositely."""
    from ..analysis._comparisons import correlations, disagreements

    with Batch(paths, reading) as batch:
        check_table(batch, output)
        rows, names = scores_from(batch, scoring), options.indices
        deliver(correlations(rows, names).merge(disagreements(rows, names)), output, as_json, ())
    return batch.status


def branches(
    paths: Paths,
    reading: Choosing,
    options: ShareOptions,
    limbs: Annotated[
        int | None, Flag(metavar="N", min=1, help="Only the N limbs that, with all they carry, add most.")
    ] = None,
    top: Annotated[
        int | None, Flag(metavar="N", min=1, help="Only the N branches with the largest share.")
    ] = None,
    output: TablePath = None,
    as_json: AsJson = False,
) -> int:
    """List each branch's share of the imbalance. `--limbs 3` names the three limbs that matter most.

    share is what a branch's own wood adds to the index, so shares sum to it. subtree_share includes all that
    the branch carries, and subtree_imbalance is the index of that part alone.
    """

    def table(tree: Tree) -> "pd.DataFrame":
        chosen = values_of(options)
        return (
            _tables.limb_table(tree, count=limbs, **chosen) if limbs else _tables.branch_table(tree, **chosen)
        )[:top]

    sizes = ("diameter", "angle_deg", "azimuth_deg") if options.metrics else ()
    shown = (*_BRANCH_COLUMNS[:4], *sizes, *_BRANCH_COLUMNS[4:])
    return _tabulate(paths, reading, table, output, as_json, shown)


def profile(
    paths: Paths,
    reading: Choosing,
    options: ProfileOptions,
    output: TablePath = None,
    as_json: AsJson = False,
) -> int:
    """Tabulate a statistic along the wood, against height and path lengths. Prints CSV."""
    from ..core._profile import profile

    return _tabulate(paths, reading, lambda tree: profile(tree, **values_of(options)), output, as_json, None)


def nodes(paths: Paths, reading: Choosing, output: TablePath = None, as_json: AsJson = False) -> int:
    """Tabulate each node and its edge, with the ids of the source file. Prints CSV."""
    return _tabulate(paths, reading, _tables.node_table, output, as_json, None)


def taper(paths: Paths, reading: Choosing, output: TablePath = None, as_json: AsJson = False) -> int:
    """Tabulate the diameter along each stem. Prints CSV."""
    return _tabulate(paths, reading, _tables.taper_table, output, as_json, None)


def scales(
    paths: Paths, reading: Choosing, options: ScaleOptions, output: TablePath = None, as_json: AsJson = False
) -> int:
    """Tabulate imbalance against scale: is a tree crooked in its twigs or in its limbs?"""
    if reading.harmonize is not None:
        raise UsageError(
            "This command harmonizes at each scale itself. Give --scales in place of --harmonize."
        )
    return _tabulate(
        paths, reading, lambda tree: scale_profile(tree, options.scales), output, as_json, _SCALE_COLUMNS
    )


def _tabulate(
    paths: list[str],
    reading: Choosing,
    table: Callable[[Tree], "pd.DataFrame"],
    output: Path | None,
    as_json: bool,
    shown: Sequence[str] | None,
) -> int:
    import pandas as pd

    def with_id(tree: Tree) -> "pd.DataFrame":
        own = table(tree)
        own.insert(0, "tree_id", tree.info.tree_id)
        return own

    with Batch(paths, reading) as batch:
        check_table(batch, output)
        tables = list(batch.each(with_id))
        deliver(pd.concat(tables) if tables else [], output, as_json, shown)
    return batch.status
