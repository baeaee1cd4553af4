"""Where the stem meets the ground."""

from dataclasses import replace

import numpy as np

from .._types import Floats
from ._ground import Ground
from ._strands import Strands, angle, unit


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


def cleared(strands: Strands, size: float) -> Strands:
    """Without the buttresses and litter at the foot of the stem."""
    stem = np.arange(strands.last[0] + 1)
    height = strands.xyz[:, 2] - strands.xyz[0, 2]
    foot = min(max(3 * float(np.median(strands.radius[stem[:12]])), size / 40), size / 10)
    above = stem[height[stem] > foot][:6]
    if len(above) < 3:
        return strands
    # A buttress that the stem ran on into leaves it at a sharp angle.
    edges = unit(np.diff(strands.xyz[: above[0] + 1], axis=0))
    astray = np.flatnonzero(angle(edges, unit(strands.xyz[above[-1]] - strands.xyz[above[0]])) > 0.6)
    kept = (strands.total(height > foot) > 0)[strands.strand]
    kept[: astray.max(initial=-1) + 1] = False
    return strands.keep(kept)


def grounded(strands: Strands, ground: Ground | None) -> Strands:
    """With the stem continued down through the layer that was removed as ground."""
    if ground is None:
        return strands
    heading = strands.tangent(3)[0]
    drop = float(ground.height_of(strands.xyz[:1])[0])
    if heading[2] < 0.5 or not 0 < drop < 3 * (ground.thickness + strands.radius[0]):
        return strands
    xyz: Floats = strands.xyz.copy()
    xyz[0] -= heading * drop / heading[2]
    return replace(strands, xyz=xyz)
