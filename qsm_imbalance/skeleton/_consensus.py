"""The most typical of several fits to one scan, since each alone owes something to chance."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._types import INDICES, ROOT_VALUES, Floats
from ..core._indices import score
from ..tree import Tree
from ._skeletonize import Fit, Fitter

VALUES = (*INDICES, *ROOT_VALUES, "volume")
_FEWEST, _MOST = 3, 7  # fits of a scan that is not plain
_MOST_IN_A_PLOT = 5  # which keeps a plot under 2.5 times the cost of one fit a tree
_SETTLED = 0.01  # the standard error of A_w and A_l, as a share of them, at which no further fit is made
_PLAIN = 0.9  # the share of the volume in clear tubes above which fits hardly differ
_MOST_UNUSED = 0.05  # of a plain scan's points, as foliage or left out; another fit may keep a lost limb
_SMALL_ANGLE = 0.01  # radians; smaller scores are compared by their difference
_SAY = {"A_w": 1.0, "A_l": 0.8, "volume": 0.3, "root_A": 0.2}  # in the choice of the typical fit


def consensus(fitter: Fitter, count: int | None, completed: Callable[[Tree], Tree]) -> Tree:
    """The typical one of `count` fits, or of as many as it takes. A scan is refused only if all fail.

    Fits are compared by their scores once `completed`, but the one that is returned has only the seen wood.
    """
    fits: list[Fit] = []
    rows: list[dict[str, float]] = []
    refusals = []
    for number in range(count or (_MOST_IN_A_PLOT if fitter.is_in_a_plot else _MOST)):
        try:
            fits.append(fit := fitter.fit(number))
        except InputError as refusal:
            refusals.append(refusal)
            continue
        if count == 1 or (count is None and number == 0 and _is_plain(fit)):
            break
        row = score(completed(fit.tree))
        rows.append({name: row[name] for name in VALUES})
        if count is None and _agree(rows):
            break
    if not fits:
        raise refusals[0]
    tree = fits[_most_typical(rows) if rows else 0].judged()
    return tree._with_info(replace(tree.info, refits=tuple(rows)).measured(scan_fits=len(fits)))


def _is_plain(fit: Fit) -> bool:
    unused = sum(float(fit.tree.info.measures.get(name) or 0) for name in ("scan_foliage", "scan_left_out"))
    return fit.clear > _PLAIN and unused < _MOST_UNUSED


def _logs(rows: Sequence[Mapping[str, float]]) -> Floats:
    floors = [0.0 if name == "volume" else _SMALL_ANGLE for name in _SAY]
    return np.asarray(np.log(np.array([[row[name] for name in _SAY] for row in rows]) + floors))


def _agree(rows: Sequence[Mapping[str, float]]) -> bool:
    if len(rows) < _FEWEST:
        return False
    return bool(_logs(rows)[:, :2].std(axis=0, ddof=1).max() < _SETTLED * len(rows) ** 0.5)


def _most_typical(rows: Sequence[Mapping[str, float]]) -> int:
    """The fit nearest to the Hodges-Lehmann mean, which is steadier than a median but ignores a stray too."""
    logs = _logs(rows)
    one, other = np.triu_indices(len(logs))
    center = np.median((logs[one] + logs[other]) / 2, axis=0)
    return int((((logs - center) * [*_SAY.values()]) ** 2).sum(axis=1).round(12).argmin())
