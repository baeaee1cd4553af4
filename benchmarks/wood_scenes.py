"""Small random scans with known wood, on which `wood_training.py` trains.

They aim at variety, not at any species, and share no code with the trees, leaves and scanners that judge the
result. The classifier knows no units, so sizes are drawn in relation to the pitch between points.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from qsm_imbalance._vectors import dot, norm, unit
from qsm_imbalance.core._nearest import CylinderIndex

UP = np.array([0.0, 0.0, 1.0])
PIECES = 10  # of each shoot


class Dice:
    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.uniform, self.normal, self.integers = random.uniform, random.normal, random.integers

    def scale(self, low, high):
        return np.exp(self.uniform(np.log(low), np.log(high)))

    def chance(self, probability, count=None):
        return self.uniform(size=count) < probability

    def draw(self, weights, count):
        total = np.cumsum(weights)
        return np.searchsorted(total, np.sort(self.uniform(0, total[-1], int(count))))

    def across(self, axis):
        return unit(np.cross(axis, self.normal(size=axis.shape)))

    def waves(self, xyz, length):
        """A smooth random field of about unit size."""
        phase = xyz.astype(np.float32) @ self.normal(0, 4 / length, (3, 4)).astype(np.float32)
        return np.sin(phase + self.uniform(0, 7, 4).astype(np.float32)).sum(axis=1) / 1.4


@dataclass
class Wood:
    start: np.ndarray
    axis: np.ndarray
    radius: np.ndarray
    outer: np.ndarray
    """Up to 1 at the tips of the last shoots, and 2 less for each order before them."""

    @property
    def area(self):
        return 2 * np.pi * self.radius * norm(self.axis)


def grow(dice):
    """A stem of length 1 and its orders of shoots: along an axis, in whorls, or by forking."""
    form = ("axial", "axial", "whorled", "forking")[dice.integers(4)]
    orders = dice.integers(3, 8) if form == "forking" else dice.integers(2, 5)
    brood = dice.scale(25, 1800) ** (1 / orders)
    wobble, lift, thinnest = dice.scale(0.03, 0.3), dice.uniform(-0.05, 0.12), dice.scale(0.0003, 0.002)
    start, heading = np.zeros((1, 3)), unit(UP + dice.normal(0, 0.1, (1, 3)))
    length, girth, parts = np.ones(1), np.array([dice.scale(0.008, 0.04)]), []
    taper = dice.uniform(0.65, 0.9) if form == "forking" else dice.uniform(0.1, 0.45)
    if form == "forking":
        length *= dice.uniform(0.25, 0.6)
    along = np.linspace(0, 1, PIECES)
    for order in range(orders + 1):
        turns = dice.normal(0, wobble * (1 if order else 0.25), (len(start), PIECES, 3))
        turns += (lift if order else abs(lift)) * UP
        steps = unit(heading[:, None] + turns.cumsum(axis=1)) * (length / PIECES)[:, None, None]
        nodes = start[:, None] + steps.cumsum(axis=1) - steps
        radius = np.maximum(girth[:, None] * (1 - (1 - taper) * along), thinnest)
        outer = np.tile(along - 2 * (orders - order), len(start))
        parts.append((nodes.reshape(-1, 3), steps.reshape(-1, 3), radius.ravel(), outer))

        count = len(start) * brood * (2.5 if order == 0 and form != "forking" else 0.85) + 1
        host = dice.draw(length, count)
        place = dice.uniform(dice.uniform(0.15, 0.7 if order == 0 else 0.3), 1, len(host))
        angle, reach, share = dice.uniform(0.5, 1.2), dice.uniform(0.25, 0.55), dice.uniform(0.3, 0.7)
        if form == "forking":
            place, angle, reach, share = np.maximum(place, 0.999 * dice.chance(0.7, len(host))), 0.6, 1.1, 0.7
            if order == 0:
                reach *= 0.25 / length[0]
        elif form == "whorled" and order == 0:
            place, angle, reach, share = np.floor(place * 14) / 14, 1.45, 0.8 * reach, 0.5 * share
        piece, rest = np.divmod(place * PIECES, 1)
        at = host, piece.astype(int)
        start, ahead = nodes[at] + rest[:, None] * steps[at], unit(steps[at])
        angle = dice.normal(angle, 0.2, (len(host), 1))
        heading = np.cos(angle) * ahead + np.sin(angle) * dice.across(ahead)
        vigor = dice.uniform(0.6, 1.3, len(host))
        length = length[host] * reach * vigor * (1.2 - 0.55 * place)
        girth = radius[at] * np.minimum(share * vigor, 0.95)
    return Wood(*map(np.concatenate, zip(*parts, strict=True)))


def bark(wood, count, dice):
    """Points and normals on wood that is out of round, rough, and fluted at its foot."""
    piece = dice.draw(wood.area, count)
    normal = dice.across(wood.axis[piece])
    center = wood.start[piece] + wood.axis[piece] * dice.uniform(-0.02, 1.02, (len(piece), 1))
    radius, thickest = wood.radius[piece], wood.radius[0]
    lumps = dice.waves(normal + center / (8 * thickest), 3) * dice.scale(0.005, 0.12)
    lumps += dice.waves(center + normal * radius[:, None], thickest / 2) * dice.scale(0.003, 0.06)
    flutes = 1 + np.cos(dice.integers(3, 7) * np.arctan2(normal[:, 1], normal[:, 0]))
    foot = np.exp(-norm(center) / (thickest * dice.uniform(1, 5))) * dice.scale(0.05, 2)
    return center + normal * (radius * (1 + lumps + foot * flutes**2 / 4))[:, None], normal


def leaves(wood, area, density, pitch, dice):
    """Points and normals on blades or needles with this area, along twigs or in tufts at their ends."""
    weight = norm(wood.axis) * np.exp(wood.outer * dice.scale(0.4, 5))
    if dice.chance(0.4):
        weight = norm(wood.axis) * (wood.radius <= np.percentile(wood.radius, dice.uniform(40, 95)))
    if dice.chance(0.4):  # the shaded inside and underside of a crown are bare
        weight = weight * np.exp(dice.waves(wood.start, 0.6) + dice.uniform(0, 8) * wood.start[:, 2])
    needles = dice.chance(0.27)
    leaflets = 2 * dice.integers(3, 16) if not needles and dice.chance(0.33) else 1
    size = min(pitch * (dice.scale(1.2, 9) if needles else dice.scale(0.7, 14)), 0.06)
    width = pitch / 8 if needles else size / dice.scale(1, 4)
    count = max(min(area / (0.8 * size * width), area * density), 30)
    if leaflets > 1:
        size = min(pitch * dice.scale(0.8, 12), 0.06)
        width = size / dice.scale(2, 8)
        count = max(min(area / (0.8 * size * width), area * density) / leaflets, 15)
    twig = dice.draw(weight, count)
    ahead = unit(wood.axis[twig])
    base = wood.start[twig] + wood.axis[twig] * dice.uniform(size=(len(twig), 1))
    out = unit(dice.across(ahead) + ahead * dice.uniform(0, 1))
    if needles and dice.chance(0.3):  # flat sprays
        out = unit(out * [1, 1, 0.3])
    base += out * wood.radius[twig, None]
    if not needles:
        base += out * size * dice.uniform(-0.3, 0.8)
    if dice.chance(0.15 if needles else 0.6):  # on shoots too fine to be seen
        spread = min(dice.scale(1, 12) * pitch, 0.05)
        if dice.chance(0.4):  # in clumps
            base += dice.normal(0, spread, wood.start.shape)[twig]
            spread /= 4
        base += dice.normal(0, spread, base.shape)
    normal = dice.across(out)
    if not needles:
        normal = unit(dice.normal(size=base.shape) + UP * dice.scale(0.1, 5))
        out = unit(out - dot(out, normal)[:, None] * normal)
    if leaflets > 1:  # in two rows along a midrib
        frond, rank = np.divmod(np.arange(len(twig) * leaflets), leaflets)
        along = rank[:, None] * width * dice.uniform(0.4, 1.3)
        base = base[frond] + out[frond] * along - UP * along**2 / along.max() * dice.uniform(0, 0.4)
        aside = np.cross(out, normal)[frond] * (rank[:, None] % 2 * 2 - 1)
        out = unit(aside + out[frond] * dice.uniform(0.1, 1))
        normal = unit(normal[frond] + dice.normal(0, dice.uniform(0.05, 0.4), base.shape))
    side, grown = np.cross(out, normal), dice.uniform(0.6, 1.3, len(base))

    leaf = dice.draw(grown**2, area * density)
    u, v = dice.uniform(-0.5, 0.5, (2, len(leaf), 1))
    if dice.chance(0.8):
        v = v * np.sqrt(1 - 4 * u * u)
    curl = dice.chance(0.5) * (dice.uniform(0, 0.8) * size * u * u + dice.uniform(-0.6, 0.6) * width * abs(v))
    offset = out[leaf] * (u + 0.5) * size + side[leaf] * v * width - normal[leaf] * curl
    return base[leaf] + offset * grown[leaf, None], normal[leaf]


def swept(xyz, normal, pitch, stations, dice):
    """The surface points that rays meet first, and where the scanner puts them."""
    distance, beam, snapped = dice.scale(0.35, 1.5), dice.uniform(0.3, 0.55), dice.chance(0.6)
    noise, mixing = pitch * dice.scale(0.03, 0.5), dice.chance(0.5) * dice.uniform(0, 0.4)
    misfit, wind = pitch * dice.scale(0.01, 0.4), dice.chance(0.4) * pitch * dice.scale(0.1, 1)
    middle, seen, points = np.median(xyz[::50], axis=0), [], []
    for bearing in dice.uniform(0, 7) + np.arange(stations) * 2 * np.pi / stations:
        station = np.array([distance * np.cos(bearing), distance * np.sin(bearing), 0.1])
        forward = unit(middle - station)
        right = unit(np.cross(forward, UP))
        frame = np.array([right, np.cross(right, forward), forward])
        local = (xyz - station) @ frame.T
        reach, step = norm(local), pitch * stations**0.5 / norm(middle - station) / 1.5
        angles = 2 * local[:, :2] / (reach + local[:, 2])[:, None] / step  # stereographic
        pixel = np.rint(angles)
        hit = np.flatnonzero(((angles - pixel) ** 2).sum(axis=1) < beam**2)
        key = pixel[hit, 0] * 1e5 + pixel[hit, 1]
        order = np.argsort(key + reach[hit] / (1.01 * reach.max()))
        hit, first = hit[order], np.flatnonzero(np.diff(key[order], prepend=-np.inf))
        front, back = hit[first], hit[np.append(first[1:], len(hit)) - 1]
        ray, depth = local[front] / reach[front, None], reach[front]
        if snapped:
            flat = pixel[front] * step / 2
            ray = unit(np.column_stack([2 * flat, 1 - (flat**2).sum(axis=1)]))
            facing = normal[front] @ frame.T
            depth = depth + np.clip(
                dot(local[front], facing) / dot(ray, facing) - depth, -pitch / 2, pitch / 2
            )
        gap = reach[back] - depth
        depth = depth + gap * dice.uniform(size=len(gap)) * (gap < 15 * pitch) * dice.chance(mixing, len(gap))
        found = station + (ray * dice.normal(depth, noise)[:, None]) @ frame + dice.normal(0, misfit, 3)
        sway = wind * dice.waves(found, 0.3) * np.minimum(norm(found[:, :2]) * 4, 1)
        seen.append(front)
        points.append(found + sway[:, None] * right)
    return np.concatenate(seen), np.concatenate(points)


def sprinkled(xyz, normal, is_wood, pitch, dice):
    """Random surface points, with shadows, and perhaps only one side of the wood."""
    shown = np.exp(
        dice.waves(xyz, dice.scale(8, 60) * pitch) * dice.scale(0.05, 1.2) - dice.uniform(0, 1.5) * xyz[:, 2]
    )
    if dice.chance(0.5):
        shown *= ~is_wood | (normal @ unit(dice.normal(size=3) - UP) > dice.uniform(-0.8, 0.1))
    seen = np.flatnonzero(dice.chance(shown / shown.mean() / 2, len(xyz)))
    return seen, dice.normal(xyz[seen], pitch * dice.scale(0.03, 0.45))


def scene(seed):
    """Points, and which of them are wood. So is a leaf's point on the bark: it shows where the twig is."""
    dice = Dice(seed)
    stations = dice.integers(1, 7) if dice.chance(0.65) else 0
    leafiness = 0 if seed % 7 == 0 else dice.scale(0.5, 9)
    while True:  # shoots that the points cannot tell apart would teach that a blur is wood
        wood = grow(dice)
        area = wood.area.sum()
        pitch = np.sqrt(area * (1 + leafiness) / dice.scale(20_000, 80_000) / (1.5 if stations else 1))
        middles = wood.start[PIECES * 2 // 3 :: PIECES]
        if np.median(KDTree(middles).query(middles, [2])[0]) > 4 * pitch:
            break
    density = (max(14 / stations, 4) if stations else 1.3) / pitch**2
    surfaces = [bark(wood, area * density, dice)]
    if leafiness:
        contrast = 1 if stations else dice.scale(0.4, 2.5)
        surfaces.append(leaves(wood, area * leafiness / contrast, density * contrast, pitch, dice))
    xyz, normal = map(np.concatenate, zip(*surfaces, strict=True))
    is_wood = np.arange(len(xyz)) < len(surfaces[0][0])
    if stations and leafiness and dice.chance(0.25):  # the wood and the leaves do not hide each other
        (seen, points), (more, others) = (swept(*surface, pitch, stations, dice) for surface in surfaces)
        seen, points = np.append(seen, more + is_wood.sum()), np.vstack([points, others])
    elif stations:
        seen, points = swept(xyz, normal, pitch, stations, dice)
    else:
        seen, points = sprinkled(xyz, normal, is_wood, pitch, dice)
    if dice.chance(0.45):  # thinned by the user, to one point in each cube
        shuffled = np.argsort(dice.uniform(size=len(seen)))
        cube = np.floor(points[shuffled] / (pitch * dice.uniform(0.7, 1.6))) @ [1e10, 1e5, 1]
        kept = shuffled[np.unique(cube, return_index=True)[1]]
        seen, points = seen[kept], points[kept]
    tubes = CylinderIndex(wood.start, wood.start + wood.axis, wood.radius)
    on_bark = tubes.nearest(xyz[seen], solid=True, within=0.2 * pitch)[0] >= 0
    return points, (is_wood[seen] | on_bark) & (norm(points - xyz[seen]) < 3 * pitch)
