"""The command `change`."""

from pathlib import Path
from typing import Annotated

from .._errors import counted
from ..surveys._options import ChangeOptions
from ._batch import PLACEHOLDER, AsJson, Batch, Reading, TablePath, check_table, deliver
from ._flags import Argument, Flag
from ._terminal import print_table, say

_SHOWN = (
    *("tree_id", "tree_id_after", "status", "A_w_change", "A_w_change_low", "A_w_change_high"),
    *("root_A_change", "volume_lost", "volume_new", "unobserved"),
)
_FIGURE_HELP = f"Draw both surveys as .png, .svg or .pdf. With {PLACEHOLDER} in the name, each matched tree."


def change(
    before: Annotated[str, Argument(metavar="BEFORE", help="The earlier survey: a file, folder or pattern.")],
    after: Annotated[str, Argument(metavar="AFTER", help="The later survey.")],
    reading: Reading,
    options: ChangeOptions,
    output: TablePath = None,
    as_json: AsJson = False,
    limbs: Annotated[
        Path | None, Flag(metavar="TABLE", help="Write each limb's share of the change.")
    ] = None,
    mesh: Annotated[
        Path | None, Flag(metavar="FILE", help="Write a .bin or .ply, colored by change.")
    ] = None,
    figure: Annotated[Path | None, Flag(metavar="FILE", help=_FIGURE_HELP)] = None,
) -> int:
    """Compare two surveys of a tree or a plot: how has each tree's imbalance changed, and where?

    The later survey is aligned on the earlier. Each change has a 90% interval, and wood that only one survey
    could show is taken as unchanged.
    """
    from ..surveys._change import SOME_FAILED, compare
    from ..surveys._pictures import check_names

    check_names(mesh, figure)
    with Batch([before], reading) as earlier, Batch([after], reading) as later:
        for batch in (earlier, later):
            check_table(batch, output)
            check_table(batch, limbs)
            for path in filter(None, (mesh, figure)):
                batch.output(path)
        found = compare(list(earlier.trees()), list(later.trees()), options)
        if earlier.failures or later.failures:
            later.warn(SOME_FAILED)
        if found.alignment:
            say("Note", str(found.alignment))
        if output or as_json:
            deliver(found._rows, output, as_json, ())
        if limbs:
            deliver(found._limb_rows, limbs, False, ())
        if mesh:
            say("Wrote", str(found.write_mesh(mesh)))
        if figure:
            from ..writers.figures import save

            tree_ids = list(found._matched) if PLACEHOLDER in str(figure) else [None]
            for tree_id in tree_ids:
                path = save(found.figure(tree_id), str(figure).replace(PLACEHOLDER, tree_id or ""))
            say("Wrote", str(path) if len(tree_ids) == 1 else f"{counted(len(tree_ids), 'file')}, {figure}")
        if not as_json:
            print_table(found._rows, _SHOWN, spare=_SHOWN[:5:-1])
    return earlier.status or later.status
