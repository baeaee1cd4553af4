"""What the surroundings of each point look like: a sheet, a tube, a line, or none of them.

Every measure is free of units and of direction. Neighbors count by a weight, so that once some points are
known for leaves, the shape of the rest stands out.
"""

from typing import TypeAlias

import numpy as np

from .._jit import compiled
from .._types import Ints
from ._levels import NEAR, Near, Singles

SHAPE_MEASURES = 20
_Tensor: TypeAlias = tuple[float, float, float, float, float, float]  # xx, yy, zz, xy, xz, yz
_ZERO = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_TRIALS = 16  # the farthest neighbors, at which lines are aimed
_STEPS = 4  # how far a line is followed each way


def shapes(xyz: Singles, near: Near, weight: Singles, size: float) -> tuple[Singles, Singles]:
    """The measures of each neighborhood, and its frame: long axis, normal, middle and spread."""
    measures, frames = spreads(xyz, near, weight, size)
    lines, onward = np.empty((len(xyz), 3), np.float32), np.empty((len(xyz), 2), np.int32)
    more = np.empty((len(xyz), SHAPE_MEASURES - measures.shape[1]), np.float32)
    _best_lines(xyz, near, weight, lines, onward, more[:, :2])
    _follow_lines(lines, onward, weight, more[:, 2:5])
    _agreement(xyz, near, weight, frames, lines, measures, more[:, 5:])
    return np.hstack([measures, more]), frames


def spreads(xyz: Singles, near: Near, weight: Singles, size: float) -> tuple[Singles, Singles]:
    """The part of `shapes` that a weighted principal component analysis gives."""
    measures, frames = np.empty((len(xyz), 6), np.float32), np.empty((len(xyz), 10), np.float32)
    _spreads(xyz, near, weight, size, measures, frames)
    return measures, frames


@compiled
def offsets(xyz: Singles, cell: Ints, frames: Singles) -> Singles:
    """How far each point lies from the middle of its cell's neighborhood: along, off the sheet, and aside."""
    found = np.empty((len(xyz), 3), np.float32)
    for i in range(len(xyz)):
        k = cell[i]
        along = off = square = 0.0
        for axis in range(3):
            step = (xyz[i, axis] - frames[k, 6 + axis]) / frames[k, 9]
            along, off = along + step * frames[k, axis], off + step * frames[k, 3 + axis]
            square += step**2
        found[i, 0], found[i, 1] = min(abs(along), 3), min(abs(off), 3)
        found[i, 2] = min(np.sqrt(max(square - along**2, 0)), 3)
    return found


@compiled
def _plus_outer(t: _Tensor, w: float, x: float, y: float, z: float) -> _Tensor:
    a, b, c = w * x, w * y, w * z
    return t[0] + a * x, t[1] + b * y, t[2] + c * z, t[3] + a * y, t[4] + a * z, t[5] + b * z


@compiled
def _eigenvalues(tensor: _Tensor) -> tuple[float, float, float]:
    """From the largest, by the trigonometric solution of the cubic. LAPACK takes ten times as long."""
    mean, xy, xz, yz = (tensor[0] + tensor[1] + tensor[2]) / 3, tensor[3], tensor[4], tensor[5]
    xx, yy, zz = tensor[0] - mean, tensor[1] - mean, tensor[2] - mean
    scale = np.sqrt((xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz)) / 6) + 1e-30
    volume = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz)
    turn = np.arccos(min(max(volume / (2 * scale**3), -1.0), 1.0)) / 3
    most, least = mean + 2 * scale * np.cos(turn), mean + 2 * scale * np.cos(turn + 2 * np.pi / 3)
    return most, max(3 * mean - most - least, 0.0), max(least, 0.0)


@compiled
def _eigenvector(tensor: _Tensor, value: float) -> tuple[float, float, float]:
    xx, yy, zz = tensor[0] - value, tensor[1] - value, tensor[2] - value
    xy, xz, yz = tensor[3], tensor[4], tensor[5]
    a, b, c = yy * zz - yz * yz, xx * zz - xz * xz, xx * yy - xy * xy
    if abs(a) >= max(abs(b), abs(c)):
        x, y, z = a, xz * yz - xy * zz, xy * yz - xz * yy
    elif abs(b) >= abs(c):
        x, y, z = xz * yz - xy * zz, b, xy * xz - xx * yz
    else:
        x, y, z = xy * yz - xz * yy, xy * xz - xx * yz, c
    length = np.sqrt(x * x + y * y + z * z) + 1e-60
    return x / length, y / length, z / length


@compiled
def _spreads(xyz: Singles, near: Near, weight: Singles, size: float, found: Singles, frames: Singles) -> None:
    for i in range(len(xyz)):
        tensor = _ZERO
        total = mx = my = mz = x = y = z = 0.0
        for rank in range(near.shape[1]):
            j = near[i, rank]
            x, y, z, w = xyz[j, 0] - xyz[i, 0], xyz[j, 1] - xyz[i, 1], xyz[j, 2] - xyz[i, 2], weight[j]
            total, mx, my, mz = total + w, mx + w * x, my + w * y, mz + w * z
            tensor = _plus_outer(tensor, w, x, y, z)
        mx, my, mz = mx / total, my / total, mz / total
        tensor = _plus_outer(tensor, -total, mx, my, mz)
        most, middle, least = _eigenvalues(tensor)
        whole = most + middle + least + 1e-6 * total
        spread = np.sqrt(whole / total)
        frames[i, 0], frames[i, 1], frames[i, 2] = _eigenvector(tensor, most)
        frames[i, 3], frames[i, 4], frames[i, 5] = _eigenvector(tensor, least)
        frames[i, 6], frames[i, 7], frames[i, 8] = xyz[i, 0] + mx, xyz[i, 1] + my, xyz[i, 2] + mz
        frames[i, 9] = spread
        found[i, 0], found[i, 1] = np.sqrt(middle / whole), np.sqrt(least / whole)
        found[i, 2] = np.log(min(spread / size, 20))
        found[i, 3] = min(np.sqrt(x * x + y * y + z * z) / spread, 6)
        found[i, 4] = np.log(total / near.shape[1])
        found[i, 5] = np.log(weight[i] / total)


@compiled
def _best_lines(
    xyz: Singles, near: Near, weight: Singles, lines: Singles, onward: Near, found: Singles
) -> None:
    """The line through each point with the most weight on both sides, and a far point on it each way."""
    around = np.empty((5, NEAR), np.float32)
    x, y, z, w, lack = around[0], around[1], around[2], around[3], around[4]
    aims = np.empty((5, _TRIALS), np.float32)
    a, b, c, ahead, behind = aims[0], aims[1], aims[2], aims[3], aims[4]
    zero = np.float32(0)  # all in single precision, so that the trials run side by side
    for i in range(len(xyz)):
        far = near[i, -1]
        reach = np.sqrt(
            (xyz[far, 0] - xyz[i, 0]) ** 2 + (xyz[far, 1] - xyz[i, 1]) ** 2 + (xyz[far, 2] - xyz[i, 2]) ** 2
        )
        scale, total = np.float32(2.8 / (reach + 1e-9)), 1e-9
        for k in range(1, NEAR):
            j = near[i, k]
            x[k], y[k] = scale * (xyz[j, 0] - xyz[i, 0]), scale * (xyz[j, 1] - xyz[i, 1])
            z[k], w[k] = scale * (xyz[j, 2] - xyz[i, 2]), weight[j]
            lack[k], total = 1 - (x[k] * x[k] + y[k] * y[k] + z[k] * z[k]), total + weight[j]
        for trial in range(len(a)):
            k = NEAR - _TRIALS + trial
            length = np.sqrt(np.float32(1.0001) - lack[k])
            a[trial], b[trial], c[trial] = x[k] / length, y[k] / length, z[k] / length
            ahead[trial] = behind[trial] = 0
        for k in range(1, NEAR):
            xk, yk, zk, wk, lk = x[k], y[k], z[k], w[k], lack[k]
            for trial in range(len(a)):
                along = a[trial] * xk + b[trial] * yk + c[trial] * zk
                pull = wk * along * max(lk + along * along, zero)
                ahead[trial] += max(pull, zero)
                behind[trial] -= min(pull, zero)
        best, usual, chosen = -1.0, 1e-9, 0
        for trial in range(_TRIALS):
            merit = ahead[trial] + behind[trial] + 2 * min(ahead[trial], behind[trial])
            usual += merit
            if merit > best:
                best, chosen = merit, trial

        u = v = t = most = least = 0.0
        front = back = 0
        for k in range(1, NEAR):
            along = a[chosen] * x[k] + b[chosen] * y[k] + c[chosen] * z[k]
            pull = w[k] * along * max(lack[k] + along * along, zero)
            u, v, t = u + pull * x[k], v + pull * y[k], t + pull * z[k]
            front, back = k if pull > most else front, k if pull < least else back
            most, least = max(most, pull), min(least, pull)
        length = np.sqrt(u * u + v * v + t * t) + 1e-20
        lines[i, 0], lines[i, 1], lines[i, 2] = u / length, v / length, t / length
        onward[i, 0], onward[i, 1] = near[i, front], near[i, back]
        found[i, 0], found[i, 1] = best / total, best / usual


@compiled
def _follow_lines(lines: Singles, onward: Near, weight: Singles, found: Singles) -> None:
    """How straight each line runs on, on its worse side and its better one, and through how much weight."""
    for i in range(len(lines)):
        worse, better, met = np.inf, 0.0, 0.0
        for start in range(2):
            here, side, straight, run = i, start, 1.0, 0.0
            for _ in range(_STEPS):
                there = onward[here, side]
                if there == here:
                    break
                cos = _cosine(lines, here, there, 0)
                straight *= cos**4
                run, met = run + straight, met + straight * weight[there]
                here, side = there, side if cos > 0 else 1 - side
            worse, better = min(worse, run), max(better, run)
        found[i, 0], found[i, 1], found[i, 2] = worse, better, np.log(met + 0.01)


@compiled
def _cosine(v: Singles, i: int, j: int, at: int) -> float:
    return float(v[i, at] * v[j, at] + v[i, at + 1] * v[j, at + 1] + v[i, at + 2] * v[j, at + 2])


@compiled
def _agreement(
    xyz: Singles, near: Near, weight: Singles, frames: Singles, lines: Singles, own: Singles, found: Singles
) -> None:
    """Whether neighbors face and run the same way. A tube's normals are all square to its axis."""
    for i in range(len(xyz)):
        normals = _ZERO
        total = axes = runs = facing = square = width = depth = bulge = 0.0
        for rank in range(NEAR):
            j = near[i, rank]
            w, nx, ny, nz = weight[j], frames[j, 3], frames[j, 4], frames[j, 5]
            normals = _plus_outer(normals, w, nx, ny, nz)
            total, width, depth = total + w, width + w * own[j, 0], depth + w * own[j, 1]
            axes += w * _cosine(frames, i, j, 0) ** 2
            facing += w * _cosine(frames, i, j, 3) ** 2
            runs += w * _cosine(lines, i, j, 0) ** 2
            square += w * (nx * frames[i, 0] + ny * frames[i, 1] + nz * frames[i, 2]) ** 2
            x, y, z = xyz[j, 0] - frames[i, 6], xyz[j, 1] - frames[i, 7], xyz[j, 2] - frames[i, 8]
            bulge += w * abs(nx * x + ny * y + nz * z)
        _, middle, least = _eigenvalues(normals)
        found[i, 0], found[i, 1], found[i, 2] = axes / total, facing / total, runs / total
        found[i, 3], found[i, 4] = np.sqrt(middle / total), np.sqrt(least / total)
        found[i, 5], found[i, 6] = width / total, depth / total
        found[i, 7], found[i, 8] = np.sqrt(square / total), bulge / total / frames[i, 9]
