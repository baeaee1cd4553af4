"""Find all the strands in a cloud: trace, fit and mend, then trace what is still unexplained."""

import numpy as np

from ._base import stem_first
from ._cloud import Cloud
from ._fitting import assign, coverage, cylinders, fit, fit_ends
from ._forks import hinged
from ._mending import bark, cut_at_kinks, joined, pruned, slimmed
from ._screening import too_sparse
from ._strands import Strands
from ._tracing import trace

_FINER = 0.6  # the step of later traces, which look for short twigs


def find_strands(cloud: Cloud, step: float) -> Strands:
    """Fitted strands with edges about `step` long, the stem's base being node 0."""

    def refined(strands: Strands) -> Strands:
        strands = stem_first(_some(strands)).resampled(step)
        edge = assign(strands, cloud.xyz)[0]
        strands = fit_ends(fit(strands, cloud.xyz, edge, step), cloud.xyz, edge, step)
        return slimmed(strands, coverage(strands, cloud.xyz, edge), step)

    # Seen from far below, the first slice of the stem is level.
    height = cloud.xyz[:, 2]
    source = np.median(cloud.xyz[height <= np.percentile(height, 1)], axis=0) - [0, 0, np.ptp(height) / 3]
    strands = refined(pruned(_some(trace(cloud, source, step)), step))
    for _ in range(2):
        missed = cylinders(strands, bark(strands)).nearest(cloud.xyz, solid=True, within=step / 100)[0] < 0
        if missed.any():
            strands += trace(cloud.keep(missed), source, _FINER * step)
        strands = refined(pruned(strands, step))
        strands = refined(joined(_some(cut_at_kinks(pruned(strands, step))), step))
    strands, slack = hinged(refined(joined(_some(pruned(strands, step)), step)), step)
    return fit(strands, cloud.xyz, assign(strands, cloud.xyz)[0], step, slack)


def _some(strands: Strands) -> Strands:
    if not len(strands):
        raise too_sparse("no stem or branch can be followed through its points")
    return strands
