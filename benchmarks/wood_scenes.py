"""Small random scans with known wood, on which `wood_training.py` trains.

They aim at variety, not at any species, and share no code with the trees, leaves and scanners that judge the
result. The classifier knows no units, so sizes are drawn in relation to the pitch between points.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from qsm_imbalance._vectors import dot, norm, unit
from qsm_imbalance.core._nearest import CylinderIndex

UP = np.array([0.0, 0.0, 1.0])
PIECES = 10  # of each shoot
FORMS = ("axial", "whorled", "forking", "axial", "whorled") * 4 + ("axial", "forking", "palm")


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


def grow(form, dice):
    """A stem of length 1 and its orders of shoots: along an axis, in whorls, by forking, or none."""
    orders = dice.integers(3, 8) if form == "forking" else dice.integers(2, 5)
    brood, orders = dice.scale(25, 1800) ** (1 / orders), 0 if form == "palm" else orders
    wobble, lift, thinnest = dice.scale(0.03, 0.3), dice.uniform(-0.05, 0.12), dice.scale(0.0003, 0.002)
    start, heading = np.zeros((1, 3)), unit(UP + dice.normal(0, 0.1, (1, 3)))
    length, girth, parts = np.ones(1), np.array([dice.scale(0.005, 0.03)]), []
    taper = dice.uniform(0.65, 0.9) if form in ("forking", "palm") else dice.uniform(0.1, 0.45)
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


def with_spurs(wood, pitch, dice):
    """Short shoots along the thin wood, each a few points long."""
    thin = norm(wood.axis) * (wood.radius < 1.5 * pitch) + 1e-12
    host = dice.draw(thin, thin.sum() / (pitch * dice.scale(8, 30)))
    heading = unit(dice.across(wood.axis[host]) + unit(wood.axis[host]) * 0.6 + UP * dice.uniform(0, 0.6))
    spurs = Wood(
        wood.start[host] + wood.axis[host] * dice.uniform(size=(len(host), 1)),
        heading * pitch * dice.scale(3, 9) * dice.uniform(0.3, 1.5, (len(host), 1)),
        np.full(len(host), wood.radius.min()),
        wood.outer[host],
    )
    return Wood(*map(np.concatenate, zip(vars(wood).values(), vars(spurs).values(), strict=True)))


def bark(wood, count, dice):
    """Points on wood that is out of round, rough, and fluted at its foot; their normals; how they sway."""
    piece = dice.draw(wood.area, count)
    normal = dice.across(wood.axis[piece])
    center = wood.start[piece] + wood.axis[piece] * dice.uniform(-0.02, 1.02, (len(piece), 1))
    radius, thickest = wood.radius[piece], wood.radius[0]
    lumps = dice.waves(normal + center / (8 * thickest), 3) * dice.scale(0.005, 0.12)
    lumps += dice.waves(center + normal * radius[:, None], thickest / 2) * dice.scale(0.003, 0.06)
    flutes = 1 + np.cos(dice.integers(3, 7) * np.arctan2(normal[:, 1], normal[:, 0]))
    foot = np.exp(-norm(center) / (thickest * dice.uniform(1, 5))) * dice.scale(0.05, 2)
    xyz = center + normal * (radius * (1 + lumps + foot * flutes**2 / 4))[:, None]
    return xyz, normal, (wood.radius.min() / radius) ** 0.7


def leaves(wood, area, density, pitch, needles, dice):
    """Points and normals on blades or needles with this area, along twigs or in tufts at their ends."""
    weight = norm(wood.axis) * np.exp(wood.outer * dice.scale(0.4, 5))
    if dice.chance(0.4):
        weight = norm(wood.axis) * (wood.radius <= np.percentile(wood.radius, dice.uniform(40, 95)))
    if dice.chance(0.4):  # the shaded inside and underside of a crown are bare
        weight = weight * np.exp(dice.waves(wood.start, 0.6) + dice.uniform(0, 8) * wood.start[:, 2])
    if needles and dice.chance(0.6):  # the lower limbs are dead
        weight = weight * (wood.start[:, 2] > dice.uniform(0.4, 0.85) * wood.start[:, 2].max()) + 1e-12
    leaflets = 2 * dice.integers(3, 16) if not needles and dice.chance(0.33) else 1
    size = min(pitch * (dice.scale(0.8, 9) if needles else dice.scale(0.7, 14)), 0.06)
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
    if dice.chance(0.45 if needles else 0.6):  # on shoots too fine to be seen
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


def fronds(wood, area, density, dice):
    """Points and normals on a palm's arching leaves, of which the oldest hang along its stem."""
    count, length = dice.integers(10, 40), dice.scale(0.12, 0.5)
    out, along = dice.across(np.tile(UP, (count, 1)))[:, None], np.linspace(0, 1, 60)[:, None]
    rise = np.maximum(dice.uniform(-1.5, 1.4, (count, 1, 1)) - along * dice.uniform(0.5, 1.8), -1.5)
    ahead = np.cos(rise) * out + np.sin(rise) * UP
    midrib = wood.start[-1] + wood.axis[-1] + ahead.cumsum(axis=1) * length / len(along)
    points = int(area * density)
    at = dice.integers(count, size=points), dice.integers(8, len(along), points)
    side = np.cross(out[at[0], 0], UP) * np.where(dice.chance(0.5, (points, 1)), 1, -1)
    leaflet = unit(side + ahead[at] * dice.uniform(0.2, 1) - UP * dice.scale(0.1, 3))
    reach = (
        length * dice.uniform(0.1, 0.25) * np.sin(0.3 + 2.5 * along[at[1]]) * dice.uniform(size=(points, 1))
    )
    across = ahead[at] * dice.uniform(0, length / len(along), (points, 1)) * dice.uniform(0.4, 1)
    return midrib[at] + leaflet * reach + across, unit(np.cross(leaflet, ahead[at]))


def swept(xyz, normal, looseness, pitch, stations, gale, dice):
    """The surface points that rays meet first, and where the scanner puts them. Wind smears the twigs."""
    distance, beam, snapped = dice.scale(0.35, 1.5), dice.uniform(0.3, 0.55), dice.chance(0.6)
    noise, mixing = pitch * dice.scale(0.03, 0.5), dice.chance(0.5) * dice.uniform(0, 0.4)
    misfit, wind = pitch * dice.scale(0.01, 0.5), pitch * gale
    flutter = wind * dice.uniform(0, 0.4)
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
        sway = dice.normal(wind * dice.waves(found, 0.3), flutter) * looseness[front]
        seen.append(front)
        points.append(found + sway[:, None] * unit(dice.normal(size=3) * [1, 1, 0.4]))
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


def thinned(points, pitch, fading, dice):
    """The rows left where a crown hides its own top, and where the user keeps one point in each cube."""
    height = points[:, 2] / points[:, 2].max()
    rows = np.flatnonzero(
        dice.chance(fading ** -np.clip((height - dice.uniform(0.1, 0.5)) / 0.6, 0, 1), len(height))
    )
    if dice.chance(0.45):
        return rows
    rows = rows[np.argsort(dice.uniform(size=len(rows)))]
    cube = np.floor(points[rows] / (pitch * dice.uniform(0.7, 2))) @ [1e10, 1e5, 1]
    return rows[np.unique(cube, return_index=True)[1]]


def scene(seed):
    """Points, and which of them are wood that a fit could use.

    A leaf's point on the bark is, as it shows where the branch runs. A twig that is buried in needles is not.
    """
    dice, form = Dice(seed), FORMS[seed % len(FORMS)]
    stations = dice.integers(1, 8) if dice.chance(0.75) else 0
    is_bare = seed % 4 == 0 and form != "palm"
    leafiness = 0 if is_bare else dice.scale(0.04, 0.5) if dice.chance(0.15) else dice.scale(0.5, 9)
    gale = dice.scale(0.5, 2.5) if dice.chance(0.55 if is_bare else 0.25) else dice.scale(0.02, 0.5)
    least_gap = 1.5 if leafiness > 1.5 else 4.5 + 2.5 * gale
    while True:  # bare shoots that the points cannot tell apart would teach that a blur is wood
        wood = grow(form, dice)
        pitch = np.sqrt(
            wood.area.sum() * (1 + leafiness) / dice.scale(12_000, 60_000) / (1.5 if stations else 1)
        )
        middles = wood.start[PIECES * 2 // 3 :: PIECES]
        if np.median(KDTree(middles).query(middles, [2])[0]) > least_gap * pitch:
            break
    if form != "palm" and dice.chance(0.4 if is_bare else 0.1):
        wood = with_spurs(wood, pitch, dice)
    wood = replace(wood, radius=wood.radius + pitch * dice.scale(0.02, 0.4))  # a wide beam swells the twigs
    area, density = wood.area.sum(), (max(14 / stations, 4) if stations else 1.3) / pitch**2
    surfaces = [bark(wood, area * density, dice)]
    if leafiness:
        contrast = 1 if stations else dice.scale(0.4, 2.5)
        cover = area * leafiness / contrast, density * contrast
        needles = dice.chance(0.75 if form == "whorled" else 0.1)
        foliage = fronds(wood, *cover, dice) if form == "palm" else leaves(wood, *cover, pitch, needles, dice)
        surfaces.append((*foliage, np.ones(len(foliage[0]))))
    xyz, normal, looseness = map(np.concatenate, zip(*surfaces, strict=True))
    is_wood = np.arange(len(xyz)) < len(surfaces[0][0])
    if stations and leafiness and dice.chance(0.25):  # the wood and the leaves do not hide each other
        (seen, points), (more, others) = (swept(*each, pitch, stations, gale, dice) for each in surfaces)
        seen, points = np.append(seen, more + is_wood.sum()), np.vstack([points, others])
    elif stations:
        seen, points = swept(xyz, normal, looseness, pitch, stations, gale, dice)
    else:
        seen, points = sprinkled(xyz, normal, is_wood, pitch, dice)
    kept = thinned(
        points, pitch, dice.scale(2, 4 + 60 * min(leafiness, 3)) if dice.chance(0.4) else 1.0, dice
    )
    seen, points = seen[kept], points[kept]
    if is_bare:
        return points, is_wood[seen]
    tubes = CylinderIndex(wood.start, wood.start + wood.axis, wood.radius)
    piece = tubes.nearest(xyz[seen], solid=True, within=0.2 * pitch)[0]
    is_twig = wood.radius[piece] < 0.8 * pitch
    is_buried = is_twig & (is_wood[seen][KDTree(points).query(points, 16, eps=1)[1]].mean(axis=1) < 0.45)
    is_ghost = norm(points - xyz[seen]) > (3 + 2 * gale) * pitch
    return points, (is_wood[seen] | (piece >= 0)) & ~is_buried & ~is_ghost
