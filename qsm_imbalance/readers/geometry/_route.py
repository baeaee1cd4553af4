"""Whether a cloud is a scan of bark or a skeleton of center-line points, and which field is its radius."""

from dataclasses import dataclass

import numpy as np

from ..._clouds._cloud import Cloud, Points, plain
from ..._errors import counted
from .._options import ReadOptions
from .._reader import NotATreeError
from ._sizes import SizeField, size_field

_FEWEST_TO_GUESS = 20
_FEWEST_IN_A_SCAN = 300
_MOST_IN_A_SKELETON = 150_000
_SCANNER_FIELDS = ("intensity", "reflectance", "gpstime")


@dataclass(frozen=True)
class Route:
    is_skeleton: bool
    size: SizeField | None = None
    doubts: tuple[str, ...] = ()


def telling_fields(cloud: Cloud, options: ReadOptions) -> list[str]:
    """The fields that `route_for` looks at."""
    size = _size_field(cloud) if options.points != "scan" else None
    measured = [name for name in cloud.names if plain(name) in _SCANNER_FIELDS and options.points == "auto"]
    return [*measured, *([size.name] if size else [])]


def route_for(points: Points, cloud: Cloud, options: ReadOptions) -> Route:
    if options.points == "scan":
        return Route(is_skeleton=False)
    size = _size_field(cloud)
    is_named = size is not None and not size.guessed
    if options.points == "auto" and not _seems_a_skeleton(points, options, has_radius=is_named):
        unused = "The points look like a scan, so their radii are not used. If not, add --points skeleton."
        return Route(is_skeleton=False, doubts=(unused,) if is_named else ())
    if size is None or is_named:
        return Route(True, size)
    values, extent = points[size.name], np.ptp(points.xyz, axis=0).max()
    if values.dtype.kind == "f" and values.min() >= 0 and 0 < values.max() < extent / 10:
        return Route(
            True, size, ("The unnamed column after z was taken for the radius. Name it to be sure.",)
        )
    return Route(True, None, ("The unnamed column after z is not used. If it is the radius, name it so.",))


def _size_field(cloud: Cloud) -> SizeField | None:
    for role, to_radius in (("radius", 1.0), ("diameter", 0.5)):
        if role in cloud.chosen:
            return SizeField(cloud.chosen[role], to_radius)
    if list(cloud.names) in (["column4"], ["column1", "column5"]):
        return SizeField(cloud.names[-1], guessed=True)
    return size_field(cloud.names)


def _seems_a_skeleton(points: Points, options: ReadOptions, *, has_radius: bool) -> bool:
    count = len(points.xyz)
    if options.scan or (has_radius and count < _FEWEST_IN_A_SCAN):
        return True
    # A scanner's lines of points can pass for center lines, but a computed point has no echo or time.
    measured = [values for name, values in points.fields.items() if plain(name) in _SCANNER_FIELDS]
    if count > _MOST_IN_A_SKELETON or any(len(np.unique(values[:10_000])) > 1 for values in measured):
        return False
    if count < _FEWEST_TO_GUESS and not (options.tree_field or options.where):
        raise NotATreeError(
            f"with only {counted(count, 'point')}, this is too little for a scan, and may be any table of "
            "numbers. If they are a skeleton's, add --points skeleton."
        )
    from ...skeleton._centerline import looks_like_skeleton

    return count >= _FEWEST_TO_GUESS and looks_like_skeleton(points.xyz)
