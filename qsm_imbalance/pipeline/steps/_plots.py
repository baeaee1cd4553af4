"""Steps that label the points of a plot."""

from ..._options import Options, values_of
from ...plots._options import SplitOptions
from ...scan import Scan
from .._step import Step


def _classify_ground(scan: Scan, _: Options) -> Scan:
    from ...plots._splitting import classify_ground

    return classify_ground(scan)


def _split_trees(scan: Scan, options: SplitOptions) -> Scan:
    from ...plots._splitting import split_trees

    return split_trees(scan, **values_of(options))


SPLIT_TREES = Step(
    "split_trees", "Give each point of a plot its tree's id.", options=SplitOptions, on_scan=_split_trees
)
STEPS = (
    Step("classify_ground", "Mark the ground, and each point's height above it.", on_scan=_classify_ground),
    SPLIT_TREES,
)
