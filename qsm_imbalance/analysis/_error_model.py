"""How far a value from a scan may be from the truth.

Each flaw of a scan adds its own error, independently of the others, so the squares add up. How much error
a flaw brings is in `_error_model.json`, which `benchmarks/trust_calibration.py` writes.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from .._types import INDICES, ROOT_VALUES, Row

VALUES = (*INDICES, *ROOT_VALUES, "volume")


def flaws(row: Mapping[str, Any]) -> dict[str, float]:
    """From a scan's columns, how large each flaw is. A perfect scan has only the first."""
    foliage = row.get("scan_foliage") or 0.0
    return {
        "fit": 1.0,
        "one_side": (1 - row["scan_coverage"]) ** 2,
        "sparse": row["scan_unresolved"],
        "foliage": foliage,
        "clutter": row["scan_clutter"],
        "invented": row.get("scan_invented") or 0.0,
        "left_out": row.get("scan_left_out") or 0.0,
        "cut_crown": row.get("scan_cut_crown") or 0.0,
    }


@dataclass(frozen=True)
class ErrorModel:
    """Errors are in log(value + `offset`): absolute for small values, relative for large."""

    offset: float
    weights: Mapping[str, float]

    def parts(self, sizes: Mapping[str, float]) -> dict[str, float]:
        return {flaw: weight * sizes[flaw] for flaw, weight in self.weights.items()}

    def interval(self, value: float, sizes: Mapping[str, float]) -> tuple[float, float]:
        factor = float(np.exp(np.linalg.norm(list(self.parts(sizes).values()))))
        return max((value + self.offset) / factor - self.offset, 0.0), (
            value + self.offset
        ) * factor - self.offset

    def scatter(self, value: float, refits: list[float]) -> float:
        """How far other fits lie from the value, in the model's own terms."""
        return float(np.sqrt(np.mean(np.log((np.array(refits) + self.offset) / (value + self.offset)) ** 2)))


@cache
def error_models() -> dict[str, ErrorModel]:
    """One for each of `VALUES`; and for the `grade`, one of `A_w` that needs no refits."""
    stored: dict[str, Row] = json.loads(files(__package__).joinpath("_error_model.json").read_bytes())
    return {name: ErrorModel(**model) for name, model in stored.items()}
