"""Where the stem meets the ground."""

from dataclasses import replace

import numpy as np

from .._types import Floats
from .._vectors import angle, norm, unit
from ..scans._ground import Ground
from ._strands import Strands


def stem_first(strands: Strands) -> Strands:
    """The same strands, with the base as node 0. The stem is the bulkiest that reaches down to the bottom."""
    height = strands.xyz[strands.ends, 2].reshape(-1, 2)
    bulk = strands.total(strands.support * strands.radius)
    rise = (height.min(axis=1) - height.min()) / (np.ptp(strands.xyz[:, 2]) + 1e-300)
    stem = int(np.argmax(np.log(bulk + 1e-300) - 25 * rise))
    own = np.flatnonzero(strands.strand == stem)[:: 1 if height[stem, 0] <= height[stem, 1] else -1]
    others = np.flatnonzero(strands.strand != stem)
    return strands.take(
        np.concatenate([own, others]), np.concatenate([own == own[0], strands.starts[others]])
    )


def footed(strands: Strands, size: float, xyz: Floats, ground: Ground | None) -> Strands:
    """Without the buttresses and litter at the foot of the stem, which runs straight on to the ground."""
    stem = np.arange(strands.last[0] + 1)
    height = strands.xyz[:, 2] - strands.xyz[0, 2]
    girth = float(np.median(strands.radius[stem[:12]]))
    foot = min(max(3 * girth, size / 40), size / 10)
    above = stem[height[stem] > foot][:4]
    if len(above) < 3:
        return strands
    # Where the stem ran on into a buttress, it turns away and fits badly.
    edges = unit(np.diff(strands.xyz[: above[0] + 1], axis=0))
    turn = angle(edges, unit(strands.xyz[above[-1]] - strands.xyz[above[0]]))
    fluted = strands.scatter[: above[0]] > max(1.5 * float(np.median(strands.scatter[above])), 0.06 * girth)
    astray = np.flatnonzero((turn > 0.8) | (turn > 0.25) & fluted)
    if ground:
        height = ground.height_of(strands.xyz)
    kept = (strands.total(height > foot) > 0)[strands.strand] | (strands.strand == 0)
    kept[: astray.max(initial=-1) + 1] = False
    strands = strands.keep(kept)

    base, heading = strands.xyz[0], strands.tangent(2)[0]
    if ground:
        drop = float(ground.height_of(base[None])[0])
    else:
        beneath = xyz[norm(xyz[:, :2] - base[:2]) < 2 * girth, 2]
        drop = float(base[2] - beneath.min(initial=base[2])) - girth * float(np.hypot(*heading[:2]))
    if heading[2] < 0.5 or not 0 < drop < 2 * foot:
        return strands
    lowered = strands.xyz.copy()
    lowered[0] -= heading * drop / heading[2]
    return replace(strands, xyz=lowered)
