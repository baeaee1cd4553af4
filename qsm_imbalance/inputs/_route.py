"""Whether a cloud is a scan of bark or a skeleton of center-line points, and which field is its radius."""

from dataclasses import dataclass

import numpy as np

from .._errors import NotATreeError, counted
from .._files._roles import SizeField, field_key, size_field
from ..clouds._cloud import Cloud
from ..scan import Scan
from ._options import ReadOptions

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
    measured = [
        name for name in cloud.names if field_key(name) in _SCANNER_FIELDS and options.points == "auto"
    ]
    return [*measured, *([size.name] if size else [])]


def route_for(scan: Scan, cloud: Cloud, options: ReadOptions) -> Route:
    if options.points == "scan":
        return Route(is_skeleton=False)
    size = _size_field(cloud)
    is_named = size is not None and not size.guessed
    if options.points == "auto" and not _seems_a_skeleton(scan, options, has_radius=is_named):
        unused = "The points look like a scan, so their radii are not used. If not, add --points skeleton."
        return Route(is_skeleton=False, doubts=(unused,) if is_named else ())
    if size is None or is_named:
        return Route(True, size)
    values, extent = scan[size.name], np.ptp(scan.xyz, axis=0).max() / options.meters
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


def _seems_a_skeleton(scan: Scan, options: ReadOptions, *, has_radius: bool) -> bool:
    count = len(scan.xyz)
    if options.scan or (has_radius and count < _FEWEST_IN_A_SCAN):
        return True
    # A scanner's lines of points can pass for center lines, but a computed point has no echo or time.
    measured = [values for name, values in scan.fields.items() if field_key(name) in _SCANNER_FIELDS]
    if count > _MOST_IN_A_SKELETON or any(len(np.unique(values[:10_000])) > 1 for values in measured):
        return False
    if count < _FEWEST_TO_GUESS and not (options.tree_field or options.where):
        raise NotATreeError(
            f"with only {counted(count, 'point')}, this is too little for a scan, and may be any table of "
            "numbers. If they are a skeleton's, add --points skeleton."
        )
    from ..skeleton._centerline import lie_on_lines

    return count >= _FEWEST_TO_GUESS and lie_on_lines(scan.xyz)
