"""What a format's writer is, and the wording that writers share."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import numpy as np

from ..._errors import listing
from ..._types import Floats
from ...core._branches import shown_attributes
from ...tree import Tree
from .._scene import length_unit


@dataclass(frozen=True)
class Writer:
    """A model format.

    Args:
        name: for the `format` argument.
        suffix: such as ".swc", in lower case.
        summary: one line for listings.
        write: writes the tree to the path, and returns a sentence for each thing that the format loses.

    >>> import numpy as np
    >>> writer = qi.Writer("nodes", ".xyz", "Bare nodes", lambda tree, path: np.savetxt(path, tree.xyz))
    """

    name: str
    suffix: str
    summary: str
    write: Callable[[Tree, Path], Iterable[str]]


def settings(tree: Tree) -> str:
    """What a row depends on besides the arrays, as words that the readers understand."""
    info = tree.info
    weighting = "volume" if info.weighting == "mass" else info.weighting
    words = {
        "links": (tree.link.any() or info.links) and ("ends" if tree.count_links else "axis"),
        "weighting": "_".join(weighting.split()),
        "has_volume": "yes" if info.has_volume else "no",
        "growth_axis": "/".join(
            str(float(component) + 0.0).removesuffix(".0") for component in info.growth_axis
        ),
        "units": length_unit(info),
    }
    measures = {
        "fit_mean_distance": info.fit_mean_distance,
        "fit_explained": info.fit_explained,
        **info.measures,
    }
    measures |= {f"as_fitted_{name}": value for name, value in info.as_fitted.items()}
    kept = [f"{name}={quote(str(value), safe='')}" for name, value in measures.items() if value is not None]
    return " ".join([*(f"{name}={value}" for name, value in words.items() if value), *kept])


def volume_radius(volume: Floats, length: Floats, stated: Floats) -> Floats:
    """The radius of the cylinder with this volume and length: the stated one, if only rounding parts them."""
    radius = np.sqrt(np.divide(volume, np.pi * length, out=np.zeros(len(length)), where=length > 0))
    return np.where(np.isclose(radius, stated, rtol=1e-13, atol=0), stated, radius)


def lost_weights(tree: Tree) -> Iterator[str]:
    """For a format that has only shapes and radii."""
    if tree.volume[tree.length == 0].any():
        yield "The weight of edges without length is not kept."
    if tree._density is not None:
        yield "Density is not kept, so the tree will be weighted by volume."
    if tuple(tree.info.growth_axis) != (0, 0, 1):
        yield "The growth axis is not kept. Give it again when reading."


def lost_labels(tree: Tree, kept: Iterable[str] = ()) -> Iterator[str]:
    if lost := [name for name in shown_attributes(tree) if name not in kept]:
        yield f"These attributes are not kept: {listing(lost)}."
    if tree.info.as_read:
        yield "This is the harmonized shape. Its root values and sizes are its own, not the original's."
