"""What happens to a tree of any format once it is built: units, up axis, weights and plausibility."""

from dataclasses import replace

import numpy as np

from .._types import Floats
from ..core._indices import unit_axis
from ..tree import Tree
from ._checks import wrong_units, wrong_up_axis
from ._options import ReadOptions
from ._reader import Model

# For each upward axis, the input's axes that become x, y and z. All are rotations, so nothing is mirrored.
_TURNS = {"z": "x y z", "-z": "x -y -z", "y": "x -z y", "-y": "x z -y", "x": "-z y x", "-x": "z y -x"}


def placed(xyz: Floats, options: ReadOptions) -> Floats:
    """Coordinates in meters, with z up."""
    if options.up in (None, "z") and options.meters == 1:
        return xyz
    return xyz @ np.array([unit_axis(axis) for axis in _TURNS[options.up or "z"].split()]).T * options.meters


def finished(model: Model, options: ReadOptions) -> Tree:
    tree = model.build()
    if not model.placed and (xyz := placed(tree.xyz, options)) is not tree.xyz:
        info = replace(tree.info, detached_volume=tree.info.detached_volume * options.meters**3)
        tree = tree._replace(
            xyz=xyz, weight=tree.volume * options.meters**3, radius=tree.radius * options.meters, info=info
        )
    tree = _weighted(tree, options)
    info = tree.info.repaired(f"converted from {options.units}", options.meters != 1)
    info = info.repaired(f"turned from {options.up} up", options.up not in (None, "z"))
    info = replace(info, in_meters=options.units is not None)
    if options.growth_axis is not None:
        x, y, z = unit_axis(options.growth_axis).tolist()
        info = replace(info, growth_axis=(x, y, z))
    elif options.up is None:
        info = info.warned(*wrong_up_axis(tree))
    return tree._with_info(info.warned(*wrong_units(tree, units_given=options.units is not None)))


def _weighted(tree: Tree, options: ReadOptions) -> Tree:
    sized = options.dbh or options.base_radius
    if options.scan is not None:
        from .geometry import with_radii_from_scan

        tree = with_radii_from_scan(tree, options)
    elif not tree.info.has_volume and (sized or not tree.info.weighting):
        from ..skeleton._radii import pipe_model

        tree = pipe_model(tree, dbh=options.dbh, base_radius=options.base_radius)
    elif sized:
        tree = tree._with_info(
            tree.info.warned("It has radii of its own, so dbh and base_radius are not used.")
        )
    return tree if options.density is None else tree.with_density(options.density)
