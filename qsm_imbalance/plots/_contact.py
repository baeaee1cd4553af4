"""How much the crowns of a plot touch. Where they do, a limb may have gone to the wrong tree."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from .._types import Floats, Ints
from ..scan import Scan

_CELL = 0.3
_Label = TypeVar("_Label")


def contact_shares(trees: Sequence[Floats]) -> list[float]:
    """For each tree's points, the share of their voxels that also hold points of another tree."""
    if not trees:
        return []
    keys = [_cells(xyz) for xyz in trees]
    occupied, owners = np.unique(np.concatenate(keys), return_counts=True)
    return [float((owners[np.searchsorted(occupied, own)] > 1).sum() / max(len(own), 1)) for own in keys]


def with_contact(trees: Mapping[_Label, Scan]) -> dict[_Label, Scan]:
    shares = contact_shares([tree.xyz for tree in trees.values()])
    return {
        label: replace(tree, info=tree.info.measured(scan_contact=share))
        for (label, tree), share in zip(trees.items(), shares, strict=True)
    }


def _cells(xyz: Floats) -> Ints:
    xyz = xyz[:: len(xyz) // 100_000 + 1]
    cube = np.floor(xyz[np.isfinite(xyz).all(axis=1)] / _CELL).astype(np.int64) % 2**21
    return np.unique(cube @ [1, 2**21, 2**42])
