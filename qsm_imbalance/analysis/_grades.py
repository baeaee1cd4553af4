"""A scan's grade, with the reason for it."""

import math

from .._remarks import RANKS, Grave
from .._types import Floats, Row
from ..core._indices import score
from ..tree import Tree
from ._error_model import error_models, flaws
from ._evidence import Evidence
from ._trust_options import Grade

_GOOD, _FAIR = 0.08, 0.25  # the most that A_w is likely to be off
# However slight these look, a whole limb may have been lost or gained.
_NEVER_GOOD = ("cut_crown", "contact")
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_REASONS = {
    "straight": "so straight that small errors weigh much: compare differences in A_w, not ratios",
    "one_side": "seen {scan_coverage:.0%} of the way round: add a station to the {side}",
    "sparse": "points {spacing_cm:.2g} cm apart on twigs {twig_cm:.2g} cm thick: scan closer or finer",
    "foliage": "{scan_foliage:.0%} of the points are foliage: scan without leaves, or from more stations",
    "clutter": "{scan_clutter:.0%} of the points lie off the wood: scan finer, without leaves or wind",
    "roughness": "the stem is {scan_roughness:.0%} out of round: if it is not, check the registration",
    "invented": "{scan_invented:.0%} of the wood bridges gaps: add stations that see into the crown",
    "left_out": "{scan_left_out:.0%} of the points were left out: check the segmentation",
    "contact": "{scan_contact:.1%} of the crown touches others: check its limbs in the output of segment",
    "cut_crown": "the crown is cut by the edge of the scan: scan a wider area",
}


def graded(tree: Tree, points: Floats, seen: Tree | None = None) -> Tree:
    """The tree with its grade, and the measures behind it.

    `seen` is the tree that was fitted to the points, before any wood was inferred.
    """
    evidence = Evidence.of(seen or tree, points)
    tree = tree._with_info(
        tree.info.measured(
            scan_coverage=evidence.coverage,
            scan_spacing=evidence.spacing,
            scan_twig_diameter=evidence.twig_diameter,
            scan_unresolved=evidence.unresolved,
            scan_clutter=evidence.clutter,
            scan_roughness=evidence.roughness,
        )
    )
    row = score(tree)
    grade = grade_of(row)
    reason = "" if grade == "good" else _reason(row, evidence.unseen_bearing)
    if grade == "good" and RANKS[Grave] in tree.info.ranks.values():
        grade, reason = "fair", "a warning says that the scores are likely wrong: see warnings"
    return tree._with_info(tree.info.measured(scan_grade=grade, scan_reason=reason))


def grade_of(row: Row) -> Grade:
    half_width = error_models()["grade"].half_width(row["A_w"], flaws(row), 0.0)
    if half_width <= _GOOD * row["A_w"] and not _risks(row):
        return "good"
    return "fair" if half_width <= _FAIR * row["A_w"] else "poor"


def _risks(row: Row) -> list[str]:
    return [flaw for flaw in _NEVER_GOOD if row.get(f"scan_{flaw}")]


def _reason(row: Row, unseen_bearing: float) -> str:
    """The flaws that bring the most error, the worst first."""
    model = error_models()["grade"]
    parts = model.parts(row["A_w"], flaws(row))
    parts["sparse"] = math.hypot(parts["sparse"], parts.pop("unresolved"))
    parts["straight"] = model.absolute
    worst = sorted(parts, key=parts.__getitem__, reverse=True)
    named = [flaw for flaw in worst[:3] if parts[flaw] >= parts[worst[0]] / 2]
    named += [flaw for flaw in _risks(row) if flaw not in named]
    words = row | {
        "side": _COMPASS[round(unseen_bearing / 45) % 8],
        "spacing_cm": 100 * row["scan_spacing"],
        "twig_cm": 100 * row["scan_twig_diameter"],
    }
    return "; ".join(_REASONS[flaw].format_map(words) for flaw in named)
