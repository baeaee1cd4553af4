"""The circle that most points lie on, among whatever else is around it."""

import numpy as np

from .._jit import compiled
from .._types import Floats, Ints

_HALO = 3 / 2**0.5  # in bands; points farther outside a circle say nothing against it


@compiled
def ransac_circle(
    xyz: Floats,
    judged: tuple[int, int, int],
    triples: Ints,
    slopes: Floats,
    widest: float,
    band: tuple[float, float, float],
    clutter: float,
) -> tuple[float, float, float, int, float]:
    """RANSAC with a truncated loss (MSAC; Torr and Zisserman 2000). Returns x, y, radius, trial and loss.

    Each trial is the circle through a triple of rows, seen along an axis with that trial's slopes. The loss
    is summed over the range of rows `judged`. It counts distance in bands of `min(a + b * radius, c)`, and
    is at most `clutter` for a point in or just around the circle, and 1 for any other.
    """
    best = (0.0, 0.0, 0.0, 0, np.inf)
    for trial in range(len(triples)):
        a, b, c = triples[trial, 0], triples[trial, 1], triples[trial, 2]
        sx, sy = slopes[trial, 0], slopes[trial, 1]
        ax, ay = xyz[a, 0] - sx * xyz[a, 2], xyz[a, 1] - sy * xyz[a, 2]
        bx, by = xyz[b, 0] - sx * xyz[b, 2] - ax, xyz[b, 1] - sy * xyz[b, 2] - ay
        cx, cy = xyz[c, 0] - sx * xyz[c, 2] - ax, xyz[c, 1] - sy * xyz[c, 2] - ay
        determinant = 2 * (bx * cy - by * cx)
        x = (cy * (bx * bx + by * by) - by * (cx * cx + cy * cy)) / determinant
        y = (bx * (cx * cx + cy * cy) - cx * (bx * bx + by * by)) / determinant
        radius = np.sqrt(x * x + y * y)
        if not 0 < radius < widest:
            continue
        x, y, width, loss = x + ax, y + ay, min(band[0] + band[1] * radius, band[2]), 0.0
        for i in range(judged[0], judged[1], judged[2]):
            dx, dy = xyz[i, 0] - sx * xyz[i, 2] - x, xyz[i, 1] - sy * xyz[i, 2] - y
            residual = (np.sqrt(dx * dx + dy * dy) - radius) / width
            loss += min(residual**2, clutter if residual < _HALO else 1.0)
        if loss < best[4]:
            best = (x, y, radius, trial, loss)
    return best
