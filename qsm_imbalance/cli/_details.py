"""Commands that look inside each tree."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import pandas as pd

from .._errors import UsageError, require_positive
from .._types import Index
from ..analysis._scales import scale_profile
from ..core import _tables
from ..pipeline._step import values_of
from ..pipeline.steps._outputs import ProfileOptions
from ..tree import Tree
from ._batch import Batch, Choosing, Paths
from ._flags import Flag, separated
from ._targets import AsJson, TablePath, check_table, deliver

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


def branches(
    paths: Paths,
    reading: Choosing,
    limbs: Annotated[
        int | None,
        Flag(metavar="N", min=1, help="Only the N limbs that, with all they carry, add most."),
    ] = None,
    top: Annotated[
        int | None, Flag(metavar="N", min=1, help="Only the N branches with the largest share.")
    ] = None,
    index: Annotated[Index, Flag(help="The index that is shared out.")] = "A_w",
    output: TablePath = None,
    as_json: AsJson = False,
) -> int:
    """List each branch's share of the imbalance. `--limbs 3` names the three limbs that matter most.

    share is what a branch's own wood adds to the index, so shares sum to it. subtree_share includes all that
    the branch carries, and subtree_imbalance is the index of that part alone.
    """

    def table(tree: Tree) -> pd.DataFrame:
        return (_tables.limb_table(tree, index, limbs) if limbs else _tables.branch_table(tree, index))[:top]

    return _tabulate(paths, reading, table, output, as_json, _BRANCH_COLUMNS)


def profile(
    paths: Paths,
    reading: Choosing,
    options: ProfileOptions,
    output: TablePath = None,
    as_json: AsJson = False,
) -> int:
    """Tabulate a statistic along the wood, against height and path lengths. Prints CSV."""
    return _tabulate(
        paths, reading, lambda tree: _tables.profile(tree, **values_of(options)), output, as_json, None
    )


def nodes(paths: Paths, reading: Choosing, output: TablePath = None, as_json: AsJson = False) -> int:
    """Tabulate each node and its edge, with the ids of the source file. Prints CSV."""
    return _tabulate(paths, reading, _tables.node_table, output, as_json, None)


def scales(
    paths: Paths,
    reading: Choosing,
    scales: Annotated[
        str | None,
        Flag("--scales", metavar="LENGTHS", help="Such as 0.05,0.1,0.5. By default ones that suit the tree."),
    ] = None,
    output: TablePath = None,
    as_json: AsJson = False,
) -> int:
    """Tabulate imbalance against scale: is a tree crooked in its twigs or in its limbs?"""
    if reading.harmonize is not None:
        raise UsageError(
            "This command harmonizes at each scale itself. Give --scales in place of --harmonize."
        )
    chosen = None if scales is None else separated("--scales", scales, tuple[float, ...])
    for scale in chosen or ():
        require_positive("scale", scale)
    return _tabulate(
        paths, reading, lambda tree: scale_profile(tree, chosen), output, as_json, _SCALE_COLUMNS
    )


def _tabulate(
    paths: list[str],
    reading: Choosing,
    table: Callable[[Tree], pd.DataFrame],
    output: Path | None,
    as_json: bool,
    shown: Sequence[str] | None,
) -> int:
    with Batch(paths, reading) as batch:
        check_table(batch, output)
        tables = []
        for entry in batch.entries():
            with batch.attempt(entry):
                own = table(batch.loaded(entry))
                own.insert(0, "tree_id", entry.tree_id)
                tables.append(own)
        deliver(pd.concat(tables) if tables else [], output, as_json, shown)
    return batch.status
