"""The voxel grid. For a plot, it turns and moves with the points."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .._jit import compiled
from .._types import Floats, Ints

VOXEL = 0.05  # meters; a plot's stems still show as tubes
VOXELS_PER_AXIS = 2**21  # three voxel numbers fill one integer
_MIDDLE = VOXELS_PER_AXIS / 2 + 0.4142  # the odd offset keeps rounded coordinates off the voxels' faces


@dataclass(frozen=True)
class Frame:
    """Axes that the points themselves define, so that results do not depend on where north is."""

    center: Floats
    turn: Floats

    @classmethod
    def of(cls, xyz: Floats) -> Self:
        return cls.of_moments(xyz[0], moments(xyz, xyz[0]))

    @classmethod
    def of_moments(cls, origin: Floats, sums: Floats) -> Self:
        """The x axis points to where the high points lie, seen from the low ones."""
        mean = sums[0, 1:] / sums[0, 0]
        x, y = sums[3, 1:3] / sums[0, 0] - mean[2] * mean[:2]
        return cls(origin + mean, turn_about_z(np.arctan2(y, x)))

    def local(self, xyz: Floats) -> Floats:
        return (xyz - self.center) @ self.turn

    def placed(self, local: Floats) -> Floats:
        return local @ self.turn.T + self.center


def turn_about_z(angle: float) -> Floats:
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def moments(xyz: Floats, origin: Floats) -> Floats:
    """The sums of all products of 1, x, y and z. Those of the parts of a plot add up."""
    return _moments(_read_only(xyz), origin.copy())


@compiled
def _moments(xyz: Floats, origin: Floats) -> Floats:
    sums, point = np.zeros((4, 4)), np.ones(4)
    for i in range(len(xyz)):
        for a in range(3):
            point[a + 1] = xyz[i, a] - origin[a]
        for a in range(4):
            for b in range(4):
                sums[a, b] += point[a] * point[b]
    return sums


@dataclass(frozen=True)
class Voxels:
    xyz: Floats
    """The mean of each voxel's points, in the frame. Their order does not depend on that of the points."""
    count: Floats
    of_point: NDArray[np.int32]
    frame: Frame
    key: Ints
    """Each voxel's place on the grid as a Morton code, so that neighbors in space are near in memory."""

    @classmethod
    def of(cls, xyz: Floats, frame: Frame | None = None, size: float = VOXEL) -> Self:
        """For points in meters. Rounding the means keeps the order of summing from deciding ties."""
        voxels = cls._in_frame(xyz, frame or Frame(np.zeros(3), np.eye(3)), size)
        return replace(voxels, xyz=voxels.xyz.round(7))

    @classmethod
    def around(cls, xyz: Floats, center: Floats, size: float) -> Self:
        """For points in any unit. The means are measured from `center`."""
        return cls._in_frame(xyz, Frame(center, np.eye(3)), size)

    @classmethod
    def _in_frame(cls, xyz: Floats, frame: Frame, size: float) -> Self:
        of_point = np.empty(len(xyz), dtype=np.int32)
        keys, sums, i, count = np.zeros(0, np.int64), np.zeros((0, 4)), 0, 0
        xyz, center, turn = _read_only(xyz), _read_only(frame.center), _read_only(frame.turn)
        while i < len(xyz):
            room = max(2 * count, 1 << min(len(xyz).bit_length(), 17))
            keys, sums = np.pad(keys, (0, room - count)), np.pad(sums, ((0, room - count), (0, 0)))
            table = np.full(2 * room, -1, np.int32)
            i, count = _fill(xyz, center, turn, float(size), of_point, table, keys, sums, i, count)
        order = np.argsort(keys[:count])
        rank = np.empty(count, dtype=np.int32)
        rank[order] = np.arange(count)
        sums = sums[order]
        return cls(sums[:, :3] / sums[:, 3:], sums[:, 3].copy(), rank[of_point], frame, keys[order])


def _read_only(xyz: Floats) -> Floats:
    """Points in the one layout that loops are compiled for."""
    view = np.ascontiguousarray(xyz, dtype=np.float64).view()
    view.flags.writeable = False
    return view


@compiled
def _fill(
    xyz: Floats,
    center: Floats,
    turn: Floats,
    size: float,
    of_point: NDArray[np.int32],
    table: NDArray[np.int32],
    keys: Ints,
    sums: Floats,
    i: int,
    count: int,
) -> tuple[int, int]:
    """Sums x, y, z and 1 by voxel from point `i` on, until the points or the room for voxels run out.

    Hashing takes less time and memory than sorting.
    """
    for known in range(count):
        table[_slot(table, keys, keys[known])] = known
    while i < len(xyz) and count < len(keys):
        east, north, z = xyz[i, 0] - center[0], xyz[i, 1] - center[1], xyz[i, 2] - center[2]
        x, y = east * turn[0, 0] + north * turn[1, 0], east * turn[0, 1] + north * turn[1, 1]
        key = _spread(x / size) | _spread(y / size) << 1 | _spread(z / size) << 2
        slot = _slot(table, keys, key)
        if table[slot] < 0:
            table[slot], keys[count] = count, key
            count += 1
        voxel = of_point[i] = table[slot]
        sums[voxel, 0] += x
        sums[voxel, 1] += y
        sums[voxel, 2] += z
        sums[voxel, 3] += 1
        i += 1
    return i, count


@compiled
def _slot(table: NDArray[np.int32], keys: Ints, key: int) -> int:
    slot = ((key ^ key >> 29) * 0x2545F4914F6CDD1D >> 31) & (len(table) - 1)
    while table[slot] >= 0 and keys[table[slot]] != key:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@compiled
def _spread(position: float) -> int:
    """A voxel's number on one axis, in every third bit."""
    bits = int(min(max(position + _MIDDLE, 0.0), VOXELS_PER_AXIS - 1.0))
    bits = (bits | bits << 32) & 0x1F00000000FFFF
    bits = (bits | bits << 16) & 0x1F0000FF0000FF
    bits = (bits | bits << 8) & 0x100F00F00F00F00F
    bits = (bits | bits << 4) & 0x10C30C30C30C30C3
    return (bits | bits << 2) & 0x1249249249249249
