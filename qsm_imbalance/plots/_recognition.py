"""Whether a scan is of a plot or of one tree."""

import numpy as np
from scipy.spatial import KDTree

from .._graphs import pieces
from ..scan import TREE_ID, Scan
from ._splitting import HEIGHT, foot_of, no_trees, rows_of_trees, why_no_plot, with_ids
from ._terrain import find_terrain

_ONE_STOOL = 1.0  # stems nearer than this may have one root
_TALLEST = 130


def as_plot(scan: Scan, min_height: float) -> Scan | None:
    """The scan with its ground and trees; None if it is of one tree. Refuses what is clearly neither."""
    if not _may_be_a_plot(scan):
        return None
    labeled = with_ids(scan, min_height)
    trees = list(rows_of_trees(labeled[TREE_ID]).values())
    if not trees:
        if reason := why_no_plot(labeled):
            raise no_trees(reason, min_height)
        return None
    tops = np.array([labeled[HEIGHT][rows].max() for rows in trees])
    feet = np.array([foot_of(scan.xyz[rows])[:2] for rows in trees])
    stool = pieces(KDTree(feet).query_pairs(_ONE_STOOL, output_type="ndarray"), len(feet))
    return labeled if stool.max() > 2 or len(set(stool[tops > tops.max() / 3])) > 1 else None


def _may_be_a_plot(scan: Scan) -> bool:
    """A quick look that spares most single trees the search for stems: is all that is low in one place?"""
    xyz = scan.xyz[:: len(scan) // 40_000 + 1]
    low, high = np.percentile(xyz, [0.5, 99.5], axis=0)
    if len(scan) < 1_000 or (high - low)[:2].max() < _ONE_STOOL:
        return False
    if (high - low)[2] > max(_TALLEST, (high - low)[:2].max() / 2):  # not in meters
        return False
    height = find_terrain(xyz - low).height
    slab = xyz[(height > 0.5) & (height < 1.3), :2]
    if len(slab) < 20:
        return True
    return bool(np.percentile(np.linalg.norm(slab - np.median(slab, axis=0), axis=1), 98) > 0.7 * _ONE_STOOL)
