"""90% intervals for the values of a tree that was fitted to a scan."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._types import Row
from ..core._indices import score
from ..scan import Scan
from ..tree import Tree
from ._error_model import VALUES, error_models, flaws

_HALVINGS = 2
_GREATEST = {"A": math.pi, "alpha": math.pi / 2, "M": 2.0, "mu": 1.0}


def with_intervals(tree: Tree, scan: Scan, fit: Callable[[Scan], Tree]) -> Tree:
    """A graded tree with `A_w_low`, `A_w_high` and so on. `fit` must be what made it from `scan`."""
    bounds = intervals(score(tree), [score(other) for other in refits(tree, scan, fit)])
    return tree._with_info(tree.info.measured(**bounds))


def refits(tree: Tree, scan: Scan, fit: Callable[[Scan], Tree]) -> Iterator[Tree]:
    """Fits to halves of the points, each turned about the base.

    They differ from the tree by the fit's noise, and by the wood that a sparser scan loses.
    """
    random, base = np.random.default_rng(0), tree.xyz[tree.root]
    for _ in range(_HALVINGS):
        chosen = random.random(len(scan)) < 0.5
        for half in map(scan.subset, (chosen, ~chosen)):
            angle = random.uniform(0, 2 * np.pi)
            cos, sin = np.cos(angle), np.sin(angle)
            turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
            try:
                other = fit(replace(half, xyz=(half.xyz - base) @ turn + base))
            except InputError:  # half of a very sparse scan is too little
                continue
            yield other._replace(xyz=(other.xyz - base) @ turn.T + base, info=tree.info)


def intervals(row: Row, refitted: list[Row]) -> dict[str, float]:
    sizes, bounds = flaws(row), dict[str, float]()
    for name in VALUES:
        width = error_models()[name].half_width(row[name], sizes, scatter(name, row, refitted))
        greatest = _GREATEST.get(name.removeprefix("root_").partition("_")[0], math.inf)
        bounds |= {
            f"{name}_low": max(row[name] - width, 0.0),
            f"{name}_high": min(row[name] + width, greatest),
        }
    return bounds


def scatter(name: str, row: Row, refitted: list[Row]) -> float:
    """How far the refits lie from the value. Where none succeeded, as far as 0 does."""
    others = np.array([other[name] for other in refitted] or [0.0])
    return float(np.sqrt(np.mean((others - row[name]) ** 2)))
