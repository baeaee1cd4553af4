"""What every picture of a tree agrees on: which way is up, the side to look from, and the unit of length."""

import numpy as np

from .._info import Info
from .._types import Floats
from ..core._indices import unit_axis
from ..core._statistics import Loads
from ..tree import Tree


def length_unit(info: Info) -> str:
    """Tools for laser scans work in meters. Other files have no unit until the user gives one."""
    from_lidar = info.route in ("cylinders", "scan") or info.format in ("rayextract", "synthetic")
    return "m" if from_lidar or info.in_meters else ""


def centroid_offset(tree: Tree) -> Floats:
    """From the root to the centroid of the whole tree."""
    offset: Floats = Loads.of(tree).offset[tree.root]
    return offset


def upright_frame(tree: Tree) -> Floats:
    """Rows east, north and up. Up is along the growth axis, but a root system hangs down."""
    up = unit_axis(tree.info.growth_axis)
    up = up * np.sign(up[np.abs(up).argmax()])
    east = np.eye(3)[0 if abs(up[0]) < 0.9 else 1]
    east = unit_axis(east - (east @ up) * up)
    return np.array([east, np.cross(up, east), up])


def lean_view(tree: Tree) -> float:
    """The compass direction to look in, in degrees, that shows the tree's lean in full."""
    east, north, up = upright_frame(tree) @ centroid_offset(tree)
    if np.hypot(east, north) <= 1e-9 * abs(up):
        return 0.0
    return float((np.degrees(np.arctan2(east, north)) % 180 - 90) % 360)


def camera(tree: Tree, azimuth: float) -> Floats:
    """Rows right, up and towards the viewer, for a level look in a compass direction."""
    cos, sin = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    axes: Floats = np.array([[cos, -sin, 0], [0, 0, 1], [-sin, -cos, 0]]) @ upright_frame(tree)
    return axes
