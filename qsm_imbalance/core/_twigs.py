"""True twigs. A beam is wider than a twig, and wind blurs it, so scans and their models swell thin wood.

As in rTwig (Morales and MacFarlane), radii are judged against what they carry, and a known twig anchors them.
"""

import numpy as np

from .._errors import InputError, require_positive
from .._types import Floats, Mask
from ..tree import Tree
from ._pipe_model import carried_length

_WELL_MEASURED = 4.0  # wood this many times as thick as the measured twigs is not swollen
_POWERS = (1.0, 4.0)  # swelling adds to a radius as a margin does (1), as a blur (2), or nearly as a floor
_SCATTER = 0.1  # of the log radii of wood that carries alike; what is thicker still may be a stub
_TIPS = 2.0  # the tips' weight in a load, against that of the length: a twig thickens little until it forks
_CLASSES = 24  # of load
_THICKEST_TWIG = 0.05  # meters; more is surely given in another unit
_MUCH_FOLIAGE = 0.3  # of a scan's points


def correct_twigs(tree: Tree, twig_diameter: float) -> Tree:
    """The tree with its thin wood scaled so that its tips have this diameter, in meters.

    The correction fades with the wood that an edge carries. Thick wood and broken stubs keep their radii,
    and no node moves.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> bool(qi.correct_twigs(tree, 0.002).volume.sum() < tree.volume.sum())
    True
    """
    _require_twigs(tree, twig_diameter)
    carried, is_tip = carried_length(tree), tree._topology.child_count == 0
    wood = np.flatnonzero((carried > 0) & (tree.radius > 0))
    load = np.log((carried / carried.max() + _TIPS * tree._topology.subtree_sum(is_tip / is_tip.sum()))[wood])
    radius = np.log(tree.radius[wood])
    classes, usual = _usual_radii(load, radius, is_tip[wood] | (load == load.min()))
    curve = _swelling(classes, usual, np.log(twig_diameter / 2))
    by_load, by_radius = np.interp(load, classes, curve), np.interp(radius - _SCATTER, usual, curve)
    scale = np.ones(len(tree))
    scale[wood] = np.exp(-np.where(np.abs(by_load) < np.abs(by_radius), by_load, by_radius))
    info = tree.info.measured(true_twig_diameter=float(twig_diameter))
    if float(info.measures.get("scan_foliage") or 0) > _MUCH_FOLIAGE:
        info = info.warned("Foliage hides the twigs, so the tips that --twig-diameter set may be branches.")
    return tree._replace(radius=tree.radius * scale, weight=tree.volume * scale**2, info=info)


def _require_twigs(tree: Tree, twig_diameter: float) -> None:
    require_positive("twig diameter", twig_diameter)
    if twig_diameter > _THICKEST_TWIG:
        raise InputError(f"No twig is {twig_diameter:g} m thick. Give it in meters, as in 0.004 for 4 mm.")
    if not tree.info.has_volume:
        raise InputError("This tree's radii are only relative, so they have no twig size. Add --dbh METERS.")
    if tree.info.as_read or "min_diameter" in tree.info.measures:
        raise InputError("A pruned or harmonized tree has lost its twigs. Correct them first.")


def _usual_radii(load: Floats, radius: Floats, is_tip: Mask) -> tuple[Floats, Floats]:
    """The rising curve of the median log radius against the log load, from the tips on."""
    start = np.median(load[is_tip])
    number = np.ceil(_CLASSES * (load - start) / (load.max() - start + 1e-9))
    members = [is_tip, *(own for at in range(2, _CLASSES + 1) if (own := number == at).any())]
    classes, usual = np.array([[np.median(load[own]), np.median(radius[own])] for own in members]).T
    return classes, np.maximum.accumulate(usual)


def _swelling(classes: Floats, usual: Floats, twig: float) -> Floats:
    """For each class, the log of its measured radius over its true one.

    The truth is taken for a power law from the twig to well-measured wood, as far as swelling can explain
    the difference. So a tree whose tips are true already stays as it is.
    """
    at_tips, thick = usual[0] - twig, usual[0] + np.log(_WELL_MEASURED)
    powers = np.array(_POWERS)[:, None]
    possible = -np.log1p(np.expm1(-powers * at_tips) * np.exp(-powers * (usual - usual[0]))) / powers
    possible *= np.interp(usual, (thick - np.log(2), thick), (1, 0))
    anchor = np.interp(thick, usual, classes)
    power_law = np.interp(classes, (classes[0], anchor + 1e-9), (twig, min(thick, usual[-1])))
    expected = np.where(classes < anchor, usual - power_law, 0)
    return np.asarray(np.clip(expected, possible.min(axis=0), possible.max(axis=0)))
