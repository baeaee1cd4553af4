"""A circle, box or polygon on the map."""

import re
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._errors import UsageError
from .._types import Floats, Mask


@dataclass(frozen=True)
class Outline:
    numbers: Floats

    @classmethod
    def of(cls, given: Any) -> Self:
        """From numbers, or from text that lists them."""
        try:
            parts = re.split(r"[,;\s]+", given.strip()) if isinstance(given, str) else given
            numbers = np.array(parts, dtype=np.float64).ravel()
        except (ValueError, TypeError):
            numbers = np.zeros(0)
        is_circle = len(numbers) == 3 and numbers[2] > 0
        has_corners = len(numbers) >= 4 and len(numbers) % 2 == 0
        if not np.isfinite(numbers).all() or not (is_circle or has_corners):
            raise UsageError(
                f"'{given}' is no outline. Give --within as x,y,radius for a circle, as x1,y1,x2,y2 for a "
                "box, or as x,y of three or more corners."
            )
        return cls(numbers)

    def holds(self, xy: Floats) -> Mask:
        if len(self.numbers) == 3:
            inside = np.linalg.norm(xy - self.numbers[:2], axis=1) <= self.numbers[2]
        elif len(corners := self.numbers.reshape(-1, 2)) == 2:
            inside = ((xy >= corners.min(axis=0)) & (xy <= corners.max(axis=0))).all(axis=1)
        else:  # a ray from inside crosses an odd number of sides
            start = corners - xy[:, None]
            end = np.roll(start, 1, axis=1)
            turn = start[..., 0] * end[..., 1] - start[..., 1] * end[..., 0]
            rises = end[..., 1] > 0
            inside = (((start[..., 1] > 0) != rises) & ((turn > 0) == rises)).sum(axis=1) % 2 == 1
        return np.asarray(inside, dtype=np.bool_)
