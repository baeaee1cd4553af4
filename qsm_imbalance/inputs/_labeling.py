"""The one way to label a scan: its ground, then its trees, then their wood. A label that it has is kept.

Commands, steps, tiles and `read` all come through `label`. Since it makes only what is missing, a plot can be
labeled up to its trees in one place, and each tree finished in another. The user's corrections are
the last link, which `Corrector.after` adds to it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._errors import InputError, listing
from .._info import NUMBERED
from .._options import takes
from ..clouds._objects import as_scan
from ..plots._ids import id_field, likely_tree_field, tree_rows, with_tree_numbers
from ..plots._options import SplitOptions
from ..scan import CLASS, HEIGHT, TREE_ID, UNCLASSIFIED, WOOD, Scan, ground_of
from ._options import LabelOptions, Stage


def label(scan: Scan, options: LabelOptions, until: Stage = "wood", *, is_one_tree: bool = False) -> Scan:
    from ..foliage._wood import with_wood
    from ..plots._disputes import with_disputes
    from ..plots._ground import with_ground
    from ..plots._splitting import Tile, with_trees

    scan = with_ground(scan, scan.frame if isinstance(scan, Tile) else None)
    if until != "ground" and not is_one_tree:
        scan = with_disputes(with_trees(scan, options))
    return with_wood(scan, tree_rows(scan).values(), options) if until == "wood" else scan


def up_to_trees(scan: Scan, options: LabelOptions) -> Scan:
    """The wood is left to each tree's own worker. Center lines have no ground, and only ids part them."""
    return scan if options.points == "skeleton" else label(scan, options, "trees")


@dataclass(frozen=True)
class Labeling:
    """`label` as far as the trees at least, with whatever a pipeline does around it."""

    apply: Callable[[Scan, LabelOptions], Scan] = up_to_trees
    reads_fields: bool = False
    """A plugin's step may look at any field of the file, so all must be read."""


def without_trees(scan: Scan, options: LabelOptions) -> Scan:
    """A split scan with the labels that its points have unless a tree says otherwise."""
    from ..foliage._wood import with_wood

    return with_wood(scan, [], options).with_field(TREE_ID, np.zeros(len(scan), dtype=np.int32))


def with_own_labels(scan: Scan, options: LabelOptions, *, is_file: bool = False) -> Scan:
    """A scan as it came in: without the labels that are to be made again, and with a word on the others."""
    again, dropped = options.made_again, set[str | None]()
    if "ground" in again and (ground := ground_of(scan)).any():
        scan = scan.with_field(CLASS, np.where(ground, np.uint8(UNCLASSIFIED), scan[CLASS]))
    dropped |= {HEIGHT} if "ground" in again else set()
    dropped |= {WOOD} if "wood" in again else set()
    if "trees" in again:
        dropped |= {TREE_ID, *(name for name in scan.fields if likely_tree_field([name]))}
        scan = replace(scan, info=replace(scan.info, tree_field=None, of_trees={}))
    fields = {name: values for name, values in scan.fields.items() if name not in dropped}
    scan = replace(scan, fields=fields, added=tuple(name for name in scan.added if name in fields))

    has = {
        "ground": ground_of(scan).any(),
        "trees": not options.tree_field and id_field(scan, options),
        "wood": WOOD in fields and options.foliage != "keep" and not options.wood_field,
    }
    info = scan.info.noted(NUMBERED) if is_file and TREE_ID in scan.added else scan.info
    if is_file and (kept := [stage for stage in has if has[stage]]):
        info = info.noted(
            f"The file's own labels were used ({listing(kept)}). To make them again, add "
            f"--relabel {','.join(kept)}."
        )
    overruled = {
        "trees": "--min-height" if options.min_height != SplitOptions.min_height else None,
        "wood": "--foliage remove" if options.foliage == "remove" else None,
    }
    for stage, flag in overruled.items():
        if flag and has[stage]:
            info = info.warned(
                f"The scan's own labels of its {stage} were used, so {flag} has no effect. To make them "
                f"again, add --relabel {stage}."
            )
    return replace(scan, info=info)


def classify_ground(scan: Scan) -> Scan:
    """The scan with `classification` 2 on the ground, and each point's `height_above_ground`.

    Ground that the scan has in class 2 already is kept. Without any ground, heights count from the feet of
    the stems.

    >>> plot = qi.read_scan("sample_scans/plot_scan/synthetic_plot.laz")
    >>> height = qi.classify_ground(plot)["height_above_ground"]
    """
    return label(_required(scan), LabelOptions(), "ground")


@takes(SplitOptions)
def split_trees(scan: Scan, **options: Any) -> Scan:
    """The scan with each point's `treeID`: from 1, and 0 for the ground, shrubs and fallen wood.

    The ground is classified first, unless it has been. Ids that the scan has already are kept. How each
    crown touches others, and whether the scan's edge cuts it, is kept for its grade, also through `subset`.

    >>> plot = qi.read_scan("sample_scans/plot_scan/synthetic_plot.laz")
    >>> int(qi.split_trees(plot)["treeID"].max())
    6
    """
    chosen = LabelOptions(plot="yes", **vars(SplitOptions.of(**options)))
    return with_tree_numbers(label(with_own_labels(_required(scan), chosen), chosen, "trees"))


def classify_wood(points: Any) -> Scan:
    """The scan with the field `wood`: 1 for wood, and 0 for foliage and ground, from geometry alone.

    A tree that is not in leaf keeps every twig. The trees of a plot are judged one by one. A field `wood`
    that the scan has already is kept.

    >>> scan = qi.read_scan("sample_scans/in_leaf/synthetic_in_leaf.laz")
    >>> wood = scan.subset(qi.classify_wood(scan)["wood"] == 1)
    """
    if WOOD in (scan := as_scan(points)).fields:
        return scan
    try:
        return scan.with_field(WOOD, label(scan, LabelOptions())[WOOD])
    except InputError:  # without any stem, its points can still be judged as one plant's
        return scan.with_field(WOOD, label(scan, LabelOptions(plot="no"))[WOOD])


def _required(scan: Scan) -> Scan:
    if not isinstance(scan, Scan):
        raise InputError(f"This takes a Scan, not a {type(scan).__name__}. Make one with read_scan.")
    if not len(scan) or not np.isfinite(scan.xyz.sum()):
        raise InputError("The scan is empty, or has points without coordinates. Read it with read_scan.")
    return scan
