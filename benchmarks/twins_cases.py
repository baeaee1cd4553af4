"""Twins: real cylinder models smoothed into solid wood, and generated conifers, with ray-traced scans.

Set QSM_TWINS to a folder to keep the trees and scans between runs. Empty it when their making changes.
"""

import os
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from measure import DATA, TINY, sized
from scipy.spatial import ConvexHull

import qsm_imbalance as qi
from qsm_imbalance._graphs import heaviest_paths
from qsm_imbalance._topology import Topology
from qsm_imbalance._vectors import norm
from qsm_imbalance.core._operations import renumbered
from qsm_imbalance.samples._foliage import grow_foliage
from qsm_imbalance.samples._rays import Shapes
from qsm_imbalance.samples._species import grow_species
from qsm_imbalance.samples._survey import Roughness, Scanner, merged, wood_of

WINDY = Roughness(beam=0.0035, mixed=0.25, registration=0.003, wind=0.01)  # the beam is 7 mm wide
HITS = sized(140_000, tiny=10_000)  # that the bare wood would get from four stations, if it hid nothing
FINEST_SPACING = 0.006
THICKENING = 0.006  # the most radius that a twig gains for each meter of wood that it carries
LEAF_AREA_INDEX = {"broadleaf": sized(3.0, tiny=0.3), "conifer": sized(6.0, tiny=0.3)}
SHOOTS = 0.008  # in tree heights: how far the shoots that no model holds carry leaves from the wood
TRIPOD = 1.5


@dataclass(frozen=True)
class Twin:
    name: str
    source: str | tuple[int, float]
    """A model in the reference data, or the seed and height of a conifer."""
    leaves: str
    twig_diameter: float
    held_out: bool = False
    """Never tune anything on these."""

    @property
    def kind(self):
        return "broadleaf" if isinstance(self.source, str) else "conifer"

    @cached_property
    def swollen(self):
        """The true axes with the source's radii, which for a real model are too thick on twigs."""
        return qi.Tree(**_cached(self.name, self._solid))

    @cached_property
    def tree(self):
        """The truth, with its base at the origin."""
        wood = self.swollen
        carried = wood._topology.subtree_sum(wood.length) - wood.length
        radius = np.minimum(wood.radius, self.twig_diameter / 2 + THICKENING * carried)
        return qi.Tree(wood.xyz, wood.parent, radius=np.maximum(radius, self.twig_diameter / 2))

    def scan(self, *, in_leaf=False, stations=4, seed=0):
        """A scan without ground, with the field `true_wood`. One in leaf is taken from under the crown."""
        name = f"{self.name}-{'leaf' if in_leaf else 'bare'}-{stations}-{seed}"
        found = _cached(name, lambda: self._traced(in_leaf, stations, seed))
        return qi.Scan(found["xyz"], {"true_wood": found["true_wood"]})

    def _solid(self):
        if self.kind == "conifer":
            tree = grow_species(self.source[0], "conifer", self.source[1])
            return {"xyz": tree.xyz, "parent": tree.parent, "radius": tree.radius}
        with warnings.catch_warnings(action="ignore", category=qi.QsmWarning):
            return _smoothed(next(iter(qi.read_all(DATA / self.source))))

    def _foliage(self, seed):
        tree, random = self.tree, np.random.default_rng(seed)
        area = LEAF_AREA_INDEX[self.kind] * ConvexHull(tree.xyz[:, :2]).volume
        leaves = grow_foliage(tree, seed, self.leaves, area)
        _, shoot = np.unique(np.floor(leaves.center / 0.08) @ [1e10, 1e5, 1], return_inverse=True)
        shoot = 4 * shoot + np.arange(len(shoot)) // 16 % 4  # leaves that sit together move together
        shift = random.normal(0, SHOOTS * tree.xyz[:, 2].max(), (shoot.max() + 1, 3))
        shift[::4] = 0
        moved = leaves.center + shift[shoot]
        overtops = moved[:, 2:] > tree.xyz[:, 2].max()  # such a shoot would change the true height
        return replace(leaves, center=np.where(overtops, leaves.center, moved))

    def _traced(self, in_leaf, stations, seed):
        tree, random = self.tree, np.random.default_rng(seed)
        height, shapes = tree.xyz[:, 2].max(), [wood_of(tree)]
        outline = 2 * (tree.radius + WINDY.beam) @ tree.length
        spacing = max(np.sqrt(4 * outline / HITS), FINEST_SPACING)
        if in_leaf:
            shapes.append(self._foliage(seed))
            spacing *= 1.7  # leaves triple the points
        away = max((0.35 if in_leaf else 0.7) * height, 2.5)
        bearing = random.uniform(0, 7) + 2 * np.pi * np.arange(stations) / stations
        bearing += random.normal(0, 0.15, stations)
        places = np.column_stack([away * np.cos(bearing), away * np.sin(bearing), np.full(stations, TRIPOD)])
        scanner = Scanner(spacing, np.hypot(away, 0.7 * height - TRIPOD), WINDY)
        scan = merged(scanner.stations(Shapes.joined(shapes), [tree], places, seed))
        shuffled = random.permutation(len(scan))  # users thin their scans, to one point in each cube
        cube = np.floor(scan.xyz[shuffled] / (0.6 * spacing)) @ [1e10, 1e5, 1]
        kept = np.sort(shuffled[np.unique(cube, return_index=True)[1]])
        return {"xyz": scan.xyz[kept].round(4), "true_wood": scan["true_wood"][kept]}


def _smoothed(model):
    """Cylinders joined end to end, without their zigzag, and never thicker than the wood that bears them."""
    solid = ~model.link & (model.length > 0) | (model.parent < 0)
    bearer = np.where(model.parent < 0, -1, model._topology.nearest_marked(solid)[model.parent])
    xyz, parent, radius = model.xyz[solid], renumbered(bearer, solid), model.radius[solid]
    root = parent < 0
    xyz, radius[root] = xyz - xyz[root], radius.max()
    order, starts = heaviest_paths(parent, norm(xyz - xyz[parent]))
    inner, after = order[:-1][~starts[1:]], order[1:][~starts[1:]]
    inner, after = inner[~root[inner]], after[~root[inner]]
    before = np.where(np.isin(inner, order[starts]) | root[parent[inner]], inner, parent[inner])
    for _ in range(2):
        xyz[inner] = (xyz[parent[inner]] + 2 * xyz[inner] + xyz[after]) / 4
    for _ in range(6):
        radius[inner] = (radius[before] + 2 * radius[inner] + radius[after]) / 4
    for node in Topology(parent).order[1:]:
        radius[node] = min(radius[node], radius[parent[node]])
    return {"xyz": xyz, "parent": parent, "radius": radius}


def _cached(name, make):
    if TINY or not (folder := os.environ.get("QSM_TWINS")):
        return make()
    path = Path(folder) / f"{name}.npz"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}.npz")  # another run may be reading
        np.savez(partial, **make())
        partial.replace(path)
    with np.load(path) as stored:
        return dict(stored)


_STRUCT, _FLAT = "models/treeqsm_mat_struct/", "models/treeqsm_mat_flat/"
TWINS = {
    twin.name: twin
    for twin in (
        Twin("small", _STRUCT + "rTwig__QSM.mat", "blades", 0.008),
        Twin("slender", _FLAT + "rTwig__QSM_2.mat", "tufts", 0.005),
        Twin("leaning", "wytham/Tf12.mat", "blades", 0.010),
        Twin("tall", _STRUCT + "TreeQSM-project__QSM_208_GS0007_t1_m1.mat", "tufts", 0.014),
        Twin("cherry", _STRUCT + "qsm2shade__Prunus_avium_QSM_optimised.mat", "blades", 0.006),
        Twin("conifer_a", (1, 9.0), "needles", 0.007),
        Twin("conifer_b", (2, 15.0), "needles", 0.008),
        Twin("conifer_c", (3, 12.0), "sprays", 0.006),
        Twin("sapling", _FLAT + "ITSMe__qsm_tree_v200.mat", "blades", 0.006, held_out=True),
        Twin("lopsided", "wytham/Tf16.mat", "tufts", 0.008, held_out=True),
        Twin("forked", "models/treeqsm_txt/aRchi__Tree_1_TreeQSM.txt", "blades", 0.012, held_out=True),
        Twin("spreading", _STRUCT + "ITSMe__qsm_tree_v240.mat", "sprays", 0.016, held_out=True),
        Twin("dense", _STRUCT + "TreeQSM__qsm.mat", "blades", 0.008, held_out=True),
        Twin("conifer_d", (4, 11.0), "needles", 0.006, held_out=True),
        Twin("conifer_e", (5, 17.0), "needles", 0.010, held_out=True),
        Twin("conifer_f", (6, 13.0), "sprays", 0.008, held_out=True),
    )
}
TUNING = [twin for twin in TWINS.values() if not twin.held_out]
HELD_OUT = [twin for twin in TWINS.values() if twin.held_out]
