"""What a split left out, counted so that the counts of tiles add up."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.spatial import KDTree

from .._errors import counted
from .._graphs import pieces
from .._remarks import Note
from .._types import Floats
from .._vectors import sums
from ..points._thinning import thin

BUILT = 6
"""The class of all that is built. The LAS standard calls it building."""
FEWEST_POINTS = 300  # that a fit needs
COUNTS = ("short stems", "sparse stems", "built things", "tall points", "stray points")
_WORTH_A_LOOK = 0.05  # the share of the tall points that may be on no stem
_ONE_THING = 0.25  # meters; built points this near are counted as one thing


def things(built: Floats) -> Floats:
    """The middle of each thing among built points."""
    if not len(built):
        return built
    cubes = thin(built, built[0], _ONE_THING / 2)[0] + built[0]
    thing = pieces(KDTree(cubes).query_pairs(_ONE_THING, output_type="ndarray"), len(cubes))
    size = np.bincount(thing)
    return (sums(thing, cubes, len(size)) / size[:, None])[size > 4]


def remarks(counts: Mapping[str, float], min_height: float) -> Iterator[str]:
    short, sparse, built, tall, stray = (int(counts.get(name, 0)) for name in COUNTS)
    if stray > _WORTH_A_LOOK * tall:
        yield (
            f"{stray / tall:.0%} of the plot above {min_height:g} m is on no stem that was found, so a tree "
            "may be missing. Look at the output of segment."
        )
    if sparse:
        yield f"Left out of the plot: {counted(sparse, 'stem')} with under {FEWEST_POINTS} points."
    if short:
        yield Note(
            f"Left out of the plot: {counted(short, 'stem')} under {min_height:g} m tall. To score such "
            "trees, lower --min-height."
        )
    if built:
        yield Note(
            f"Left out as built, like posts, stakes, guards and walls: {counted(built, 'thing')}. The "
            f"output of segment has such points in class {BUILT}."
        )
