"""Steps that choose which wood counts."""

from dataclasses import dataclass

from ..._options import Options, option
from ...core._prune import prune
from ...scan import Scan
from .._step import Item, Step


@dataclass(frozen=True, kw_only=True)
class _PruneOptions(Options):
    min_diameter: float | None = option(
        None, "Wood thinner than this, in meters, is left out.", positive="diameter", required=True
    )


def _classify_wood(scan: Scan, _: Options) -> Scan:
    from ...foliage._wood import with_wood

    return with_wood(scan)


def _prune(item: Item, options: _PruneOptions) -> None:
    item.tree = prune(item.tree, options.min_diameter or 0)


STEPS = (
    Step(
        "classify_wood", "Tell the wood from leaves and needles, in the field `wood`.", on_scan=_classify_wood
    ),
    Step("prune", "Leave out the thin wood.", options=_PruneOptions, each=_prune, changes_tree=True),
)
