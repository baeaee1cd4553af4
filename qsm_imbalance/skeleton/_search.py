"""Find all the strands in a cloud: trace, fit and mend, then trace what is still unexplained."""

import numpy as np

from .._types import Floats, Mask
from ._base import stem_first
from ._cloud import NEIGHBORS, Cloud, thin
from ._fitting import assign, coverage, cylinders, fit, fit_ends
from ._forks import hinged
from ._mending import bark, cut_at_kinks, joined, pruned, slimmed
from ._screening import too_sparse
from ._strands import Strands
from ._tracing import trace

_COARSER = (9, 3)  # the steps of the first traces, which look for thick wood
_FINER = 0.6  # the step of the last traces, which look for short twigs


def find_strands(cloud: Cloud, step: float) -> Strands:
    """Fitted strands with edges about `step` long, the stem's base being node 0."""

    def refined(strands: Strands) -> Strands:
        return slimmed(*_fitted(stem_first(_some(strands)), cloud.xyz, step), step)

    # Seen from far below, the first slice of the stem is level.
    height = cloud.xyz[:, 2]
    source = np.median(cloud.xyz[height <= np.percentile(height, 1)], axis=0) - [0, 0, np.ptp(height) / 3]
    strands = Strands.none()
    for factor in _COARSER:
        strands = _with_thick_wood(strands, cloud.xyz, source, factor * step)
    strands += trace(cloud.keep(_missed(strands, cloud.xyz, step)), source, step)
    strands = refined(pruned(_some(strands), step))
    for _ in range(2):
        strands += trace(cloud.keep(_missed(strands, cloud.xyz, step)), source, _FINER * step)
        strands = refined(pruned(strands, step))
        strands = refined(joined(_some(cut_at_kinks(pruned(strands, step))), step))
    strands, slack = hinged(refined(joined(_some(pruned(strands, step)), step)), step)
    edge = assign(strands, cloud.xyz, step)[0]
    strands = fit(strands, cloud.xyz, edge, step, slack)
    return slimmed(strands, coverage(strands, cloud.xyz, edge), step)


def _with_thick_wood(strands: Strands, xyz: Floats, source: Floats, step: float) -> Strands:
    """Add the clear tubes of a radius near `step` or more, whose thinner slices fall apart into arcs."""
    xyz = thin(xyz, np.zeros(3), step / 3)[0]
    missed = xyz[_missed(strands, xyz, step)]
    if len(missed) <= NEIGHBORS:
        return strands
    traced = trace(Cloud.of(missed), source, step)
    found = strands + traced.keep((traced.total(traced.radius > 0.7 * step) > 1)[traced.strand])
    if len(found) == len(strands):
        return strands
    for _ in range(3):
        found, seen = _fitted(found, xyz, step)
    clear = (found.radius > 0.7 * step) & (found.scatter < 0.15 * found.radius) & (seen > 0.3)
    found = found.keep(np.minimum(*found.enclosing(clear)) >= 0)
    found = found.keep((found.last - found.first >= 2)[found.strand])
    return pruned(found, step) if len(found) else found


def _fitted(strands: Strands, xyz: Floats, step: float) -> tuple[Strands, Floats]:
    """The strands fitted once more, and their coverage."""
    strands = strands.resampled(step)
    edge = assign(strands, xyz, step)[0]
    strands = fit_ends(fit(strands, xyz, edge, step), xyz, edge, step)
    return strands, coverage(strands, xyz, edge)


def _missed(strands: Strands, xyz: Floats, step: float) -> Mask:
    """The points that are neither on nor in the wood found so far."""
    if not len(strands):
        return np.ones(len(xyz), dtype=bool)
    edge, distance = assign(strands, xyz, step)
    outer = bark(strands)
    missed = distance > (outer - strands.radius)[edge]
    missed[missed] = cylinders(strands, outer).nearest(xyz[missed], solid=True, within=step / 100)[0] < 0
    return missed


def _some(strands: Strands) -> Strands:
    if not len(strands):
        raise too_sparse("no stem or branch can be followed through its points")
    return strands
