"""A scan's grades, of its crookedness and of its lean, with the reason."""

import math

from .._remarks import RANKS, Grave
from .._types import Floats, Row
from ..core._indices import score
from ..tree import Tree
from ._error_model import Refits, error_models, flaws, half_width, scatter
from ._evidence import Evidence
from ._trust_options import Grade

_GOOD, _FAIR = 0.08, 0.25  # the half-width of a value's 90% interval, as a share of it
_STRAIGHT = 0.1  # A_w; an error of a quarter of this still tells a straighter tree from a crooked one
_UPRIGHT = 0.12  # root_A, which is 7 degrees; a smaller lean is graded as if it were this large
_HALF_WIDTH_PER_ERROR = 3  # how much further an interval reaches than the mean error of known trees
# However slight these look, a whole limb may have been lost or gained.
_NEVER_GOOD = ("cut_crown", "contact")
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_REASONS = {
    "straight": "straight, so compare differences, not ratios: a neighbor's A_w must differ by {apart:.2g}",
    "scatter": "its fits disagree by {scatter:.0%}: look at the model over its points",
    "one_side": "seen {scan_coverage:.0%} of the way round: add a station to the {side}",
    "sparse": "points {spacing_cm:.2g} cm apart on twigs {twig_cm:.2g} cm thick: scan closer or finer",
    "foliage": "{scan_foliage:.0%} of the points are foliage: scan without leaves, or from more stations",
    "clutter": "{scan_clutter:.0%} of the points lie off the wood: scan finer, without leaves or wind",
    "roughness": "the stem is {scan_roughness:.0%} out of round: if it is not, check the registration",
    "invented": "{scan_invented:.0%} of the wood is inferred: add stations that see into the crown",
    "left_out": "{scan_left_out:.0%} of the points were left out: check the segmentation",
    "contact": "{scan_contact:.1%} of the crown touches others: check its limbs in the report",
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
    row, refits = score(tree), tree.info.refits
    grades = {"scan_grade": grade_of(row, refits), "scan_lean_grade": lean_grade_of(row, refits)}
    reason = "" if grades["scan_grade"] == "good" else _reason(row, refits, evidence.unseen_bearing)
    if RANKS[Grave] in tree.info.ranks.values():
        grades = {name: "fair" if grade == "good" else grade for name, grade in grades.items()}
        reason = reason or "a warning says that the scores are likely wrong: see warnings"
    error = half_width("A_w", row, refits) / _HALF_WIDTH_PER_ERROR / max(row["A_w"], 1e-9)
    return tree._with_info(tree.info.measured(**grades, scan_reason=reason, scan_error=error))


def grade_of(row: Row, refits: Refits) -> Grade:
    width = half_width("A_w", row, refits)
    if width <= _GOOD * row["A_w"] and not _risks(row):
        return "good"
    return "fair" if width <= _FAIR * max(row["A_w"], _STRAIGHT) else "poor"


def lean_grade_of(row: Row, refits: Refits) -> Grade:
    width = half_width("root_A", row, refits) / max(row["root_A"], _UPRIGHT)
    if width <= _GOOD and not row.get("scan_cut_crown"):
        return "good"
    return "fair" if width <= _FAIR else "poor"


def _risks(row: Row) -> list[str]:
    return [flaw for flaw in _NEVER_GOOD if row.get(f"scan_{flaw}")]


def _reason(row: Row, refits: Refits, unseen_bearing: float) -> str:
    """The flaws that bring the most error, the worst first."""
    model = error_models()["A_w"]
    parts = model.parts(row["A_w"], flaws(row))
    parts["sparse"] = math.hypot(parts["sparse"], parts.pop("unresolved"))
    spread = scatter("A_w", row, refits) if refits else 0.0
    parts["scatter"] = model.scatter * spread
    worst = sorted(parts, key=parts.__getitem__, reverse=True)
    named = [flaw for flaw in worst[:3] if parts[flaw] >= parts[worst[0]] / 2]
    named += [flaw for flaw in _risks(row) if flaw not in named]
    if row["A_w"] < _STRAIGHT:
        named.append("straight")
    words = row | {
        "apart": 2**0.5 * half_width("A_w", row, refits),
        "scatter": spread / max(row["A_w"], 1e-9),
        "side": _COMPASS[round(unseen_bearing / 45) % 8],
        "spacing_cm": 100 * row["scan_spacing"],
        "twig_cm": 100 * row["scan_twig_diameter"],
    }
    return "; ".join(_REASONS[flaw].format_map(words) for flaw in named)
