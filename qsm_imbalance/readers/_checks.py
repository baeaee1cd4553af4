"""Signs that a model was stored too coarsely, in other units or with another axis up."""

import math
from collections.abc import Iterator

import numpy as np

from .._remarks import Grave
from .._types import Floats
from ..tree import Tree

_TALLEST_TREE = 150.0
_NODES_OF_A_STUMP = 100


def coarse_coordinates(xyz: Floats, lengths: Floats) -> Iterator[str]:
    """Warns where float32, or a few significant digits, leave steps that bend the edges."""
    typical = float(lengths.mean()) if lengths.size else 0.0
    for axis, values in zip("xyz", xyz[:: len(xyz) // 1000 + 1].T, strict=True):
        largest = float(np.abs(values).max())
        if largest < 500 * typical or not typical or (len(values) < 10 and np.ptp(values) == 0):
            continue
        steps = {
            f"{digits} digits": 10.0 ** (math.floor(math.log10(largest)) + 1 - digits) for digits in (6, 7, 8)
        }
        kept = [
            (s, name) for name, s in steps.items() if np.abs(values / s - np.round(values / s)).max() < 1e-6
        ]
        if np.allclose(values, values.astype(np.float32), rtol=1e-15, atol=0):
            kept.append((float(np.spacing(np.float32(largest))), "float32"))
        step, storage = max(kept, default=(0.0, ""))
        if step > 0.05 * typical:
            yield Grave(
                f"The {axis} coordinates come in steps of {step:.2g} ({storage} at {largest:,.0f}), too "
                f"coarse for edges {typical:.2g} long, so the scores are unreliable. Shift the scan near the "
                "origin and model it again."
            )
            return


def wrong_units(tree: Tree, *, units_given: bool) -> Iterator[str]:
    size = float(max(np.ptp(values) for values in tree.xyz.T))
    if size > _TALLEST_TREE and not units_given:
        yield (
            f"The tree measures {size:,.0f} across, too much for meters. The indices are unaffected, but for "
            "volume and length in meters give --units cm or --units mm."
        )
    thickest = float(tree.radius.max())
    if tree.info.has_volume and thickest > (size if len(tree) < _NODES_OF_A_STUMP else size / 4):
        yield Grave(
            f"A radius of {thickest:.3g} is too much for a tree {size:.3g} across, so radii and coordinates "
            "seem to have different units. Put the unit in the column's name, as in 'radius (mm)'."
        )


def wrong_up_axis(tree: Tree) -> Iterator[str]:
    """Warns where the wood lies along another axis than the one it should have grown along."""
    offset = tree.weight @ tree.xyz - tree.weight.sum() * tree.xyz[tree.root] - tree.weight @ tree._edges / 2
    reach, nearest = float(np.linalg.norm(offset)), int(np.abs(offset).argmax())
    if offset @ np.array(tree.info.growth_axis) < 0.4 * reach and abs(offset[nearest]) > 0.8 * reach:
        axis = f"{'-' if offset[nearest] < 0 else ''}{'xyz'[nearest]}"
        yield Grave(
            f"The tree extends along {axis}. If that is up in this file, give --up={axis}; if it grew that "
            f"way, as roots do, give --growth-axis={axis}. Only the root values, lean and height depend on "
            "it."
        )
