"""Plots with what people leave in them, where each point's owner is known."""

from functools import cache

import numpy as np

import qsm_imbalance as qi
from qsm_imbalance.plots._ids import split_plot
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree


@cache
def _grown(seed, height, spacing, kind):
    return scan_tree(grow_tree(seed, kind, height=height, orders=2), seed, spacing=spacing)


class Scene:
    """Things are placed by x, y and their height above a sloping ground."""

    def __init__(self, slope=0.0, spacing=0.015, noise=0.002, seed=0, kind="crooked"):
        self.slope, self.spacing, self.noise, self.seed = slope, spacing, noise, seed
        self.random, self.parts, self.kind = np.random.default_rng(seed), {}, kind

    def at(self, x, y, height=0.0):
        return np.array([x, y, 40 + self.slope * x + height])

    def add(self, name, xyz):
        xyz = xyz[xyz[:, 2] > self.at(0, 0, -0.03)[2] + self.slope * xyz[:, 0]]
        self.parts[name] = np.vstack([self.parts.get(name, xyz[:0]), xyz])
        return self

    def tree(self, name, x, y, height=6.0):
        return self.add(
            name, _grown(self.seed + len(self.parts), height, self.spacing, self.kind) + self.at(x, y)
        )

    def rod(self, name, start, end, radius, end_radius=None, bow=0.0):
        start, end = self.at(*start), self.at(*end)
        length = np.linalg.norm(end - start)
        count = int(max(2 * np.pi * radius / self.spacing, 1.5) * length / self.spacing)
        along, turn = self.random.random((2, count))
        frame = np.linalg.svd([end - start])[2][1:]
        out = np.column_stack([np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)]) @ frame
        out *= np.interp(along, [0, 1], [radius, end_radius or radius])[:, None]
        out += bow * np.outer(np.sin(5 * along), frame[0])
        return self.add(name, self.random.normal(start + np.outer(along, end - start) + out, self.noise))

    def sheet(self, name, corner, one, other, coarser=2.5):
        corner, one, other = self.at(*corner), self.at(*one), self.at(*other)
        sides = np.array([one, other]) - corner
        count = int(np.linalg.norm(np.cross(*sides)) / (coarser * self.spacing) ** 2)
        return self.add(
            name, self.random.normal(corner + self.random.random((count, 2)) @ sides, 2 * self.noise)
        )

    def ground(self, x=(-3, 9), y=(-3, 3)):
        return self.sheet("ground", (x[0], y[0]), (x[1], y[0]), (x[0], y[1]), coarser=0.08 / self.spacing)

    def row(self, count=2, height=6.0):
        for number in range(count):
            self.tree(f"tree {number}", 6 * number, 0, height)
        return self.ground((-3, 6 * count - 3))

    @property
    def xyz(self):
        return np.vstack(list(self.parts.values()))

    @property
    def height(self):
        return self.xyz[:, 2] - self.at(0, 0)[2] - self.slope * self.xyz[:, 0]

    def of(self, name):
        return np.repeat([own == name for own in self.parts], list(map(len, self.parts.values())))

    def labeled(self, fields=None, **options):
        return qi.label_scan(qi.Scan(self.xyz, fields or {}), foliage="keep", **options)

    def overlap(self, scan, name):
        """The intersection over union of a tree with its id, above the litter."""
        true, ids = self.of(name)[raised := self.height > 0.1], scan["treeID"][raised]
        found = ids == np.bincount(ids[true], minlength=2)[1:].argmax() + 1
        return (true & found).sum() / (true | found).sum()

    def built_share(self, scan, name):
        return (scan["classification"][self.of(name) & (self.height > 0.3)] == 6).mean()


def warnings_of(scan):
    return [tree.info.warnings_text for tree in split_plot(scan).values()]
