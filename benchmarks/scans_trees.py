"""Test trees that share nothing with the package's own generator.

Theirs are smooth curves with pipe-model radii. These are random walks of straight pieces, whose radii are
handed down from parent to child.
"""

import numpy as np

from qsm_imbalance.tree import Tree

FORMS = ("forking", "spreading", "whorled")
UP = np.array([0.0, 0.0, 1.0])


def walk_tree(seed, form, *, height=8.0, piece=0.2, wobble=0.09):
    """A tree that forks again and again, one with limbs at random along each axis, or a conifer."""
    random = np.random.default_rng(seed)
    xyz, parent, radius = [np.zeros(3)], [-1], [0.0]

    def aside(direction, angle, toward=None):
        side = np.cross(direction, random.normal(size=3) if toward is None else toward)
        return np.cos(angle) * direction + np.sin(angle) * side / np.linalg.norm(side)

    def walk(node, direction, length, thick, thin, wobble):
        count = max(2, round(length / piece))
        for girth in np.linspace(thick, thin, count):
            xyz.append(xyz[node] + direction * length / count)
            parent.append(node)
            radius.append(max(girth, height / 2500))
            node = len(xyz) - 1
            yield node, direction
            direction = direction + random.normal(0, wobble, 3) + 0.03 * UP
            direction /= np.linalg.norm(direction)

    trunk = height * (0.3 if form == "forking" else 0.9)
    pending = [(0, aside(UP, random.uniform(0.03, 0.2)), trunk, height / 60, 0)]
    while pending:
        node, direction, length, girth, order = pending.pop()
        thin = girth * (0.85 if form == "forking" else 0.2)
        path = list(walk(node, direction, length, girth, thin, wobble if order else wobble / 2))
        if form == "forking" and order < 7:
            plane, share = random.normal(size=3), random.uniform(0.3, 0.7)
            for sign, part in ((1, share), (-1, 1 - share)):
                turned = aside(path[-1][1], sign * (1 - part) * random.uniform(0.7, 1.3), plane)
                pending.append(
                    (path[-1][0], turned, length * random.uniform(0.6, 0.85), thin * part**0.5, order + 1)
                )
        elif form != "forking" and order < (2 if form == "whorled" else 3):
            whorls = form == "whorled" and order == 0
            for place in range(len(path) // 3, len(path) - 1, 3 if whorls else 1):
                node, direction = path[place]
                reach = length * (0.55 - 0.35 * place / len(path)) * (0.65 if whorls else 1)
                start = random.uniform(0, 2 * np.pi)
                for turn in start + np.arange(4 if whorls else int(random.random() < 0.55)) * np.pi / 2:
                    angle = random.uniform(1.25, 1.55) if whorls else random.uniform(0.55, 1.1)
                    turned = aside(direction, angle, [np.cos(turn), np.sin(turn), 0] if whorls else None)
                    girth = radius[node] * (0.25 if whorls else random.uniform(0.4, 0.65))
                    pending.append((node, turned, reach * random.uniform(0.8, 1.2), girth, order + 1))
    return Tree(xyz, parent, radius=radius)


def sprinkle(tree, seed, *, density=12_000, noise=0.002, stations=3, oval=0.0):
    """A second scanner: random points on the bark, with noise in all directions, hidden by a depth buffer.

    `density` is in points per square meter of bark, and `oval` is how far the sections are out of round.
    """
    random = np.random.default_rng(seed)
    area = 2 * np.pi * tree.radius * tree.length
    edge = np.repeat(np.arange(len(tree)), random.poisson(density * area))
    axis = tree.xyz[edge] - tree.xyz[tree.parent[edge]]
    outward = np.cross(axis, random.normal(size=axis.shape))
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    girth = tree.radius[edge] * (1 + oval * (outward[:, 0] ** 2 - outward[:, 1] ** 2))
    points = tree.xyz[edge] - axis * random.random((len(edge), 1)) + outward * girth[:, None]

    height, seen = np.ptp(tree.xyz[:, 2]), np.zeros(len(points), dtype=bool)
    for bearing in random.uniform(0, 2 * np.pi) + np.arange(stations) * 2 * np.pi / stations:
        ray = points - tree.xyz[tree.root] - height * np.array([np.cos(bearing), np.sin(bearing), 0.2])
        reach = np.linalg.norm(ray, axis=1)
        angles = np.arctan2(ray[:, 1], ray[:, 0]) + 1j * np.arcsin(ray[:, 2] / reach)
        pixel = np.unique(np.round(angles * height * density**0.5), return_inverse=True)[1]
        nearest = np.full(pixel.max() + 1, np.inf)
        np.minimum.at(nearest, pixel, reach)
        seen |= (reach < nearest[pixel] + height / 200) & ((ray * outward).sum(axis=1) < 0)
    return random.normal(points[seen], noise)
