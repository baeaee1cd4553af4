"""Every column of the scores, in the order of the tables."""

from collections.abc import Iterable
from dataclasses import dataclass

from ._remarks import NOTES_ASIDE, our_column
from ._types import INDICES, ROOT_VALUES, Row


@dataclass(frozen=True)
class Column:
    name: str
    unit: str | None
    """None for text and labels, and empty for a bare number. Meters stand for the input's unit."""
    meaning: str
    averaged: bool = False
    """Summaries give its mean and spread."""
    always: bool = True
    """Otherwise it takes an option or a step, or only some trees have it."""


def _imbalance(names: Iterable[str], meaning: str, *, always: bool = True) -> list[Column]:
    is_angle = {name: bool({"A", "alpha"} & set(name.split("_"))) for name in names}
    return [Column(name, "rad" if angle else "", meaning, True, always) for name, angle in is_angle.items()]


_METRICS = tuple(
    Column(name, unit, meaning, averaged="azimuth" not in name, always=False)
    for name, unit, meaning in (
        ("dbh", "m", "The stem's diameter 1.3 m along it"),
        ("stem_volume", "m³", "The volume of the stem, up to its tip"),
        ("branch_volume", "m³", "The volume of all other wood"),
        ("stem_length", "m", "The length of the stem, up to its tip"),
        ("branch_length", "m", "The length of all other wood"),
        ("wood_area", "m²", "The surface of the wood, without the cylinders' ends"),
        ("n_branches", "", "Branches of all orders. TreeQSM's count includes those without a cylinder."),
        ("n_modeled_branches", "", "The branches that have wood: the count to compare between tools"),
        ("max_branch_order", "", "The highest order of a branch; the stem's is 0"),
        ("stem_lean_deg", "°", "The tilt of the stem's lower half against the growth axis"),
        ("stem_lean_azimuth_deg", "°", "The direction of that tilt, clockwise from +y"),
        ("stem_sweep", "", "How far the stem's lower half bows from its chord, over the chord's length"),
        ("crown_area", "m²", "The area of the tree's convex outline from above"),
        ("crown_diameter", "m", "The greatest width of that outline"),
        ("crown_offset", "m", "From the base to the center of that outline"),
        ("crown_offset_azimuth_deg", "°", "The direction of that offset, clockwise from +y"),
        ("crown_base_height", "m", "The lowest point of the lowest major limb, above the base"),
    )
)
_OF_SCANS = tuple(
    Column(f"scan_{name}", unit, meaning, always=False)
    for name, unit, meaning in (
        ("grade", None, "good, fair or poor: how far A_w can be trusted"),
        ("reason", None, "Why the grade is not good, and what would help"),
        ("coverage", "", "The share of the way round that the wood was seen"),
        ("spacing", "m", "Between the points on the twigs"),
        ("twig_diameter", "m", "The median diameter of the wood, by length"),
        ("seen_diameter", "m", "The diameter down to which the wood was seen"),
        ("unresolved", "", "The share of the volume that is under three point spacings thick"),
        ("clutter", "", "The share of the fitted points that lie off the wood"),
        ("roughness", "", "How far the points on thick wood lie from its cylinders, in radii"),
        ("foliage", "", "The share of the points that were taken for foliage"),
        ("left_out", "", "The share of the points that were left out as not of this tree"),
        ("invented", "", "The share of the wood that is inferred: it bridges gaps, or foliage hides it"),
        ("contact", "", "In a plot, the share of the crown's space that another tree also has"),
        ("cut_crown", "", "1 if the edge of the scan cuts the crown, which gives a false lean"),
        ("height", "m", "From the base to the top of the tree's points"),
        ("crown_area", "m²", "With --metrics, the area of the convex outline of the tree's points"),
        ("crown_diameter", "m", "With --metrics, the greatest width of that outline"),
        ("crown_base_height", "m", "With --metrics, the height above the base at which the foliage begins"),
        ("fits", "", "How many fits the tree was chosen from"),
        ("error", "", "The expected error of A_w, as a share of it"),
        ("lean_grade", None, "good, fair or poor: how far the lean can be trusted"),
        ("suspicion", "", "From 0 to 1: how likely the split or the labels are wrong, so as to matter"),
        ("suspicion_reason", None, "What to check, and where"),
        *((f"suspicion_{axis}", "m", "The place to check") for axis in "xyz"),
    )
)
_OF_THE_STAND = tuple(
    Column(name, unit, meaning, averaged=not ("azimuth" in name or "edge" in name), always=False)
    for name, unit, meaning in (
        ("slope_deg", "°", "The slope of the ground within 5 m of the base"),
        ("downslope_azimuth_deg", "°", "The downhill direction, clockwise from +y"),
        (
            "competition",
            "",
            "Hegyi's index: the neighbors' DBH over the tree's own and their distance, summed",
        ),
        ("open_azimuth_deg", "°", "The direction in which the neighbors leave most room, clockwise from +y"),
        ("lean_downslope", "", "The cosine between the lean and downhill: 1 is straight down, and −1 up"),
        ("lean_open", "", "The cosine between the lean and the direction of most room"),
        ("stand_edge", "", "1 if the plot's edge cuts the neighborhood, so that competition is too low"),
    )
)
_INTERVALS = tuple(
    Column(f"{column.name}_{end}", column.unit, "The ends of a 90% interval, for scans", always=False)
    for column in (
        *_imbalance((*INDICES, *ROOT_VALUES), ""),
        Column("volume", "m³", ""),
        Column("lean_azimuth_deg", "°", ""),
    )
    for end in ("low", "high")
)
_DECLARED = (
    Column("tree_id", None, "The tree's id"),
    Column("source", None, "Its file, as you named it"),
    Column("format", None, "The format that was found"),
    Column("route", None, "Whether it was read as cylinders, nodes, skeleton, skeleton points or scan"),
    *_imbalance(INDICES[:4], "Internal imbalance, by weight"),
    *_imbalance(INDICES[4:], "Internal imbalance, by length"),
    *_imbalance(ROOT_VALUES, "External imbalance: the lean"),
    *_imbalance((f"combined_{name}" for name in INDICES), "An index with its root value", always=False),
    # Angles on a circle have no ordinary mean.
    Column("lean_azimuth_deg", "°", "The direction of the lean, clockwise from +y"),
    Column("severe_share_w", "", "The share of the weight that heads away from what it carries", True),
    Column("severe_share_l", "", "The share of the length that heads away from what it carries", True),
    Column("volume", "m³", "Of the wood. Empty where the radii are only relative.", True),
    Column("mass", "kg", "Of the wood, if a density is given", True),
    Column("length", "m", "Of the wood", True),
    Column("link_length", "m", "Of the weightless links that bridge gaps in the wood"),
    Column("height", "m", "From the lowest to the highest node, along the growth axis", True),
    Column("n_edges", "", "Edges in the scored tree, links included"),
    *(Column(f"base_{axis}", "m", "The position of the root") for axis in "xyz"),
    Column("links", None, "The rule by which gaps between cylinders were bridged"),
    Column("detached", None, "The rule for detached pieces"),
    Column("weighting", None, "volume, mass or pipe model"),
    Column("growth_axis", None, "The direction that the lean is measured against"),
    Column("harmonize_scale", "m", "The scale at which the tree was harmonized"),
    Column("detached_pieces", "", "How many pieces were attached or dropped"),
    Column("detached_volume", "m³", "The volume of those pieces"),
    Column("fit_mean_distance", "m", "From a scan's points to the wood"),
    Column("fit_explained", "", "The share of a scan's points within 2 cm of the wood"),
    Column("repairs", None, "Every repair, with its count"),
    Column("warnings", None, "What to act on, the worst first"),
    Column("error", None, "Why this tree failed. Its numbers are then empty."),
    Column("min_diameter", "m", "The diameter below which wood was pruned", always=False),
    Column("true_twig_diameter", "m", "The twig size that thin wood was corrected to", always=False),
    Column("corrected", None, "What the corrections file did to this tree", always=False),
    *_OF_SCANS,
    *_INTERVALS,
    *_METRICS,
    *_OF_THE_STAND,
    Column("join_distance", "m", "From the base to the mapped stem that it was joined with", always=False),
    Column("tree", None, "Which tree a model is of, among replicates", always=False),
    Column("deviation", "", "The largest robust z-score among the replicates of its tree", always=False),
    Column("outlier", None, "Whether that is above 3.5", always=False),
    Column("representative", None, "Whether it is the most typical of the replicates", always=False),
    Column("cluster", None, "The cluster, from 1 for the largest", always=False),
    Column("notes", None, "What is routine, such as a choice that was made for you"),
    Column(NOTES_ASIDE, None, "The same, where a field table has `notes` of its own", always=False),
)

COLUMNS = {column.name: column for column in _DECLARED}
SCORE_COLUMNS = tuple(column.name for column in _DECLARED if column.always)
AVERAGED_COLUMNS = tuple(column.name for column in _DECLARED if column.averaged)
STAND_COLUMNS = tuple(column.name for column in _OF_THE_STAND)
METRIC_COLUMNS = tuple(column.name for column in _METRICS)


def notes_last(row: Row) -> Row:
    """In scores, `notes` follows all other columns, so that programs find those where they always were."""
    is_scores = {"tree_id", "error", "notes"} <= row.keys()
    ours = our_column(row, "notes")
    return dict(sorted(row.items(), key=lambda cell: cell[0] == ours)) if is_scores else row
