"""A seeded generator of synthetic broadleaf trees."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._info import Info
from .._topology import Topology
from .._types import Floats
from ..tree import Tree

Habit = Literal["upright", "leaning", "crooked"]

_UP = np.array([0.0, 0.0, 1.0])
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_TILT_AND_BEND = {"upright": (0.02, 0.06), "leaning": (0.42, 0.1), "crooked": (0.1, 0.42)}


@dataclass(frozen=True)
class _Shoot:
    base: int
    direction: Floats
    length: float
    order: int


def grow_tree(
    seed: int, habit: Habit = "upright", *, height: float = 8.0, orders: int = 3, step: float = 0.15
) -> Tree:
    """A tree about `height` tall, of gapless cylinders about `step` long, with `orders` of branches."""
    random = np.random.default_rng(seed)
    tilt, bend = _TILT_AND_BEND[habit]
    shoots = deque([_Shoot(0, _turned(_UP, tilt, random.uniform(0, 2 * np.pi)), height * 0.95, 0)])
    xyz, parent, branch, order = [np.zeros(3)], [-1], [1], [0]
    while shoots:
        shoot = shoots.popleft()
        path = _wander(shoot, step, bend, height, random)
        first = len(xyz)
        xyz.extend(xyz[shoot.base] + np.cumsum(path, axis=0))
        parent.extend([shoot.base, *range(first, len(xyz) - 1)])
        branch.extend([branch[-1] + (shoot.order > 0)] * len(path))
        order.extend([shoot.order] * len(path))
        if shoot.order < orders:
            shoots.extend(_side_shoots(shoot, first, path, height, random))

    points, parents = np.array(xyz), np.array(parent)
    length = np.linalg.norm(points - points[np.maximum(parents, 0)], axis=1)
    carried = Topology(parents).subtree_sum(length)
    radius = height * (0.0135 * (carried / carried[0]) ** 0.5 + 0.00025)
    radius *= 1 + 0.3 * np.exp(-np.abs(points[:, 2]) / (0.05 * height))  # the flare of the base
    return Tree(
        points,
        parents,
        radius=radius,
        attributes={"branch": branch, "branch_order": order},
        info=Info(tree_id=f"synthetic_{habit}", format="synthetic"),
    )


def _wander(shoot: _Shoot, step: float, bend: float, height: float, random: np.random.Generator) -> Floats:
    """The shoot's edges: it curves smoothly, keeps to its heading, and turns towards the light."""
    count = max(2, round(shoot.length / step))
    along = (np.arange(count) + 0.5) * shoot.length / count
    wavelength = height * random.uniform(0.15, 0.45, (3, 3)) / (1 + shoot.order / 2)
    phase = random.uniform(0, 2 * np.pi, (3, 3))
    waves = np.sin(2 * np.pi * along[:, None, None] / wavelength + phase).sum(axis=1) / np.sqrt(3)
    sway = (bend + 0.07 * shoot.order) * waves * np.minimum(along / (0.1 * height), 1)[:, None]
    light = (0.55 if shoot.order else 0.25) * (along / shoot.length)[:, None] * _UP
    heading = shoot.direction + sway + light
    edges: Floats = heading / np.linalg.norm(heading, axis=1, keepdims=True) * shoot.length / count
    return edges


def _side_shoots(
    shoot: _Shoot, first: int, path: Floats, height: float, random: np.random.Generator
) -> list[_Shoot]:
    bare = 0.22 if shoot.order else 0.3
    count = round(shoot.length * (1 - bare) / (height * (0.042 if shoot.order else 0.048)))
    azimuth = random.uniform(0, 2 * np.pi)
    shoots = []
    for rank in range(count):
        position = (rank + random.uniform(0.1, 0.9)) / count
        edge = min(int((bare + (0.95 - bare) * position) * len(path)), len(path) - 2)
        azimuth += _GOLDEN_ANGLE + random.normal(0, 0.3)
        angle = random.normal(0.85 if shoot.order else 1.25 - 0.55 * position, 0.1)
        reach = (0.5 if shoot.order else 0.43) * (1 - 0.7 * position**1.5) * random.uniform(0.75, 1.15)
        if shoot.length * reach > 0.022 * height:
            direction = _turned(path[edge] / np.linalg.norm(path[edge]), angle, azimuth)
            shoots.append(_Shoot(first + edge, direction, shoot.length * reach, shoot.order + 1))
    return shoots


def _turned(direction: Floats, angle: float, azimuth: float) -> Floats:
    across = np.cross(direction, np.eye(3)[np.abs(direction).argmin()])
    across /= np.linalg.norm(across)
    outward = np.cos(azimuth) * across + np.sin(azimuth) * np.cross(direction, across)
    turned: Floats = np.cos(angle) * direction + np.sin(angle) * outward
    return turned
