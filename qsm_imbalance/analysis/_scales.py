"""Imbalance against scale: is a tree crooked in its twigs or in its limbs?"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from .._errors import UsageError, require_positive
from .._types import INDICES, Row
from ..core._indices import score
from ..tree import Tree

if TYPE_CHECKING:
    import pandas as pd


def scale_profile(tree: Tree, scales: Iterable[float] | None = None) -> "pd.DataFrame":
    """A row for each `scale`, rising: the eight indices of the tree harmonized at it, and the `length` left.

    By default the scales are those of 1, 2, 5, 10, 20, … between a 500th and a tenth of the tree's reach.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> curve = qi.scale_profile(tree, [0.1, 0.5])[["scale", "A_w"]]
    """
    import pandas as pd

    from ..core._harmonize import harmonize, reach  # loads Numba

    chosen = _round_numbers(reach(tree) / 500, reach(tree) / 10) if scales is None else list(scales)
    if not chosen:
        raise UsageError("Give at least one scale.")
    for scale in chosen:
        require_positive("scale", scale)
    return pd.DataFrame(_row(harmonize(tree, scale)) for scale in sorted(set(chosen)))


def _row(harmonized: Tree) -> Row:
    scores = score(harmonized)
    return {
        "scale": harmonized.info.harmonize_scale,
        **{index: scores[index] for index in INDICES},
        "length": float(harmonized.length.sum()),
    }


def _round_numbers(low: float, high: float) -> list[float]:
    powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
    return [
        number
        for power in powers
        for digit in (1, 2, 5)
        if low <= (number := float(f"{digit}e{power}")) <= high
    ]
