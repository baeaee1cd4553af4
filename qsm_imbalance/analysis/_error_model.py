"""How far a value from a scan may be from the truth.

Each flaw of a scan adds its own error, independently of the others, so the squares add up. How much error
a flaw brings is in `_error_model.json`, which `benchmarks/trust_calibration.py` writes. Its entry
`made` says how.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, TypeVar

from .._types import INDICES, ROOT_VALUES, Floats, Row

VALUES = (*INDICES, *ROOT_VALUES, "volume")
_Size = TypeVar("_Size", float, Floats)


def flaws(row: Mapping[str, Any]) -> dict[str, float]:
    """From a scan's columns, how large each flaw is. A perfect scan has none."""
    return {
        "one_side": (1 - row["scan_coverage"]) ** 2,
        "sparse": min(max(row["scan_spacing"] / row["scan_twig_diameter"] - 1, 0), 2) ** 2,
        "unresolved": row["scan_unresolved"] ** 2,
        # The first few limbs that touch, or twigs that are missed, count most.
        **{flaw: (row.get(f"scan_{flaw}") or 0.0) ** 0.5 for flaw in ("contact", "clutter")},
        **{
            flaw: row.get(f"scan_{flaw}") or 0.0
            for flaw in ("foliage", "roughness", "invented", "left_out", "cut_crown")
        },
    }


@dataclass(frozen=True)
class ErrorModel:
    relative: float
    """The error in a perfect scan, as a share of the value."""
    absolute: float
    """And the part that does not grow with the value."""
    offset: float
    """Flaws bend even a straight tree, so their error is a share of the value plus this."""
    scatter: float
    """The weight of how far refits lie from the value."""
    weights: Mapping[str, float]

    def parts(self, value: _Size, sizes: Mapping[str, _Size]) -> dict[str, _Size]:
        """The error that each flaw brings."""
        return {flaw: weight * sizes[flaw] * (value + self.offset) for flaw, weight in self.weights.items()}

    def half_width(self, value: _Size, sizes: Mapping[str, _Size], scatter: _Size) -> _Size:
        """Of a 90% interval."""
        variance = (self.relative * value) ** 2 + self.absolute**2 + (self.scatter * scatter) ** 2
        width: _Size = sum((part**2 for part in self.parts(value, sizes).values()), variance) ** 0.5
        return width


@cache
def error_models() -> dict[str, ErrorModel]:
    """One for each of `VALUES`; and for the `grade`, one of `A_w` that needs no refits."""
    stored: dict[str, Row] = json.loads(files(__package__).joinpath("_error_model.json").read_bytes())
    return {name: ErrorModel(**model) for name, model in stored.items() if name != "made"}
