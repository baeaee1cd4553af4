"""How far a value from a scan may be from the truth.

Each flaw of a scan adds its own error, independently of the others, so the squares add up. How much error
a flaw brings is in `_error_model.json`, which `benchmarks/trust_calibration.py` writes. Its entry
`made` says how.
"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, TypeAlias, TypeVar

import numpy as np

from .._types import Floats, Row
from ..core._indices import score
from ..skeleton._consensus import VALUES as VALUES
from ..tree import Tree
from ._circular import azimuth_interval

_Size = TypeVar("_Size", float, Floats)
Refits: TypeAlias = Sequence[Mapping[str, float]]
_SCATTER_PER_CLUTTER = 0.2  # as a share of the value; about what real and simulated scans show
# Without its wood under 2 cm, a real tree's A_l is about 40% lower. Foliage hides that at 80% of the points.
_HIDDEN_TWIGS = 1.3
_GREATEST = {"A": math.pi, "alpha": math.pi / 2, "M": 2.0, "mu": 1.0}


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
    """The weight of how far the fits differ."""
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
    """One for each of `VALUES`."""
    stored: dict[str, Row] = json.loads(files(__package__).joinpath("_error_model.json").read_bytes())
    return {name: ErrorModel(**stored[name]) for name in VALUES}


def with_intervals(tree: Tree) -> Tree:
    """A graded tree with `A_w_low`, `A_w_high` and so on."""
    return tree._with_info(tree.info.measured(**intervals(score(tree), tree.info.refits)))


def intervals(row: Row, refits: Refits) -> dict[str, float]:
    bounds = dict[str, float]()
    for name in VALUES:
        width = half_width(name, row, refits)
        greatest = _GREATEST.get(name.removeprefix("root_").partition("_")[0], math.inf)
        bounds |= {
            f"{name}_low": max(row[name] - width, 0.0),
            f"{name}_high": min(row[name] + hidden(name, row) + width, greatest),
        }
    return bounds | azimuth_interval(row | bounds)


def half_width(name: str, row: Row, refits: Refits) -> float:
    return error_models()[name].half_width(magnitude(name, row), flaws(row), scatter(name, row, refits))


def magnitude(name: str, row: Row) -> float:
    """What a value's error grows with. A lean also shifts the more, the more weight lies in crooked limbs."""
    return float(row[name] + (row[f"{name.removeprefix('root_')}_w"] if name.startswith("root_") else 0))


def hidden(name: str, row: Row) -> float:
    """How much higher an index by length would be with the twigs that leaves may hide."""
    return float(name.endswith("_l") * _HIDDEN_TWIGS * (row.get("scan_foliage") or 0) ** 3 * row[name])


def scatter(name: str, row: Row, refits: Refits) -> float:
    """The standard deviation of the fits that the tree was chosen from, or a guess if there was only one."""
    if len(refits) < 2:
        return float(_SCATTER_PER_CLUTTER * row["scan_clutter"] * row[name])
    return float(np.std([fit[name] for fit in refits], ddof=1))
