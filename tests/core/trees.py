"""Trees for the tests of the mathematics."""

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from qsm_imbalance import Tree, score
from qsm_imbalance._topology import Topology
from qsm_imbalance._types import INDICES, ROOT_VALUES
from qsm_imbalance.core._branches import main_children
from qsm_imbalance.core._operations import split

UTM = np.array([612_345.678, 5_734_567.891, 123.456])

seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)
seeds = st.integers(0, 2**32 - 1)


def indices(tree):
    row = score(tree)
    return np.array([row[name] for name in INDICES])


def twelve_values(tree):
    row = score(tree)
    return np.array([row[name] for name in (*INDICES, *ROOT_VALUES)])


def paper_tree():
    """The example of Kersting, Kühn and Fischer; node k here is their k + 1."""
    xz = [(1, 3), (3, 3), (5, 3), (4, 0), (4, 1), (5, 2), (2, 2)]
    return Tree(xz, [6, 6, 5, -1, 3, 4, 4], radius=[0.1, 0.1, 0.1, 0, 0.3, 0.1, 0.2])


def from_edges(edges, parent, weight, **options):
    """A tree at the origin from each node's incoming edge. Parents must come before their children."""
    xyz = np.zeros((len(parent), 3))
    for node in range(1, len(parent)):
        xyz[node] = xyz[parent[node]] + edges[node]
    return Tree(xyz, parent, weight, **options)


def random_tree(seed, nodes=12):
    """Edges in any direction, with lengths and weights over several orders of magnitude."""
    random = np.random.default_rng(seed)
    parent = [-1] + [int(random.integers(max(0, node - 4), node)) for node in range(1, nodes)]
    edges = random.normal(size=(nodes, 3)) * 10 ** random.uniform(-1, 1, (nodes, 1))
    return shuffled(from_edges(edges, parent, 10 ** random.uniform(-3, 2, nodes)), seed)


@st.composite
def lattice_trees(draw):
    """Whole coordinates give what chance never does: right angles, reversals, and edges of no length."""
    nodes = draw(st.integers(2, 9))
    step = st.integers(-2, 2)
    edges = [(0, 0, 0), (0, 0, 1)] + [draw(st.tuples(step, step, step)) for _ in range(2, nodes)]
    parent = [-1] + [draw(st.integers(0, node - 1)) for node in range(1, nodes)]
    weight = [0, 1] + [draw(st.integers(0, 3)) for _ in range(2, nodes)]
    return from_edges(np.array(edges), parent, weight)


random_trees = st.builds(random_tree, seeds, st.integers(2, 14))
any_trees = random_trees | lattice_trees()


def large_tree(edges, shape, seed=0):
    """A "bushy" tree of shoots or a single "chain", of edges about 5 cm long."""
    random = np.random.default_rng(seed)
    parent = np.arange(-1, edges)
    if shape == "bushy":
        forks = 2 + np.flatnonzero(random.random(edges - 1) < 0.1)
        parent[forks] = random.integers(1, forks)
    steps = random.normal((0, 0, 0.02), 0.03, (edges + 1, 3))
    return Topology(parent).path_sum(steps), parent, random.uniform(0.002, 0.05, edges + 1)


def shuffled(tree, seed):
    rows = np.random.default_rng(seed).permutation(len(tree))
    number = np.append(np.argsort(rows), -1)
    return tree._replace(rows, parent=number[tree.parent[rows]])


def moved(tree, xyz):
    """The same weights at other coordinates."""
    return tree._replace(xyz=xyz)


def rotated(tree, seed):
    return moved(tree, Rotation.random(rng=seed).apply(tree.xyz.copy()))


def grafted(stock, node, scion):
    """`scion` with its root on a node of `stock`."""
    rows = np.flatnonzero(scion.parent >= 0)
    number = np.full(len(scion), node)
    number[rows] = len(stock) + np.arange(len(rows))
    return Tree(
        np.vstack([stock.xyz, scion.xyz[rows] - scion.xyz[scion.root] + stock.xyz[node]]),
        np.append(stock.parent, number[scion.parent[rows]]),
        np.append(stock.weight, scion.weight[rows]),
    )


def forking_tree(seed, *, levels=5, step=0.05, curl=0.2):
    """About 5 m tall, and unlike the package's samples: no main stem, only forks into two or three arcs.

    Sisters are equally long, so nothing says which one continues. `curl` is in radians per metre.
    """
    random = np.random.default_rng(seed)
    edges, parent, radius = [np.zeros(3)], [-1], [0.0]
    shoots = [(0, np.array([0.0, 0.0, 1.0]), 0)]
    for node, direction, level in shoots:
        count = round(1.8 * 0.7**level / step)
        bend = curl * step * np.cross(direction, random.normal(size=3))
        path = Rotation.from_rotvec(np.outer(np.arange(count), bend)).apply(direction)
        parent += [node, *range(len(edges), len(edges) + count - 1)]
        edges += list(path * step)
        radius += [0.06 * 0.6**level] * count
        for _ in range(random.integers(2, 4) if level + 1 < levels else 0):
            aside = np.cross(path[-1], random.normal(size=3))
            turn = Rotation.from_rotvec(aside / np.linalg.norm(aside) * random.uniform(0.3, 0.8))
            shoots.append((len(edges) - 1, turn.apply(path[-1]), level + 1))
    return from_edges(edges, parent, None, radius=radius)


def _jittered(tree, seed):
    noise = np.random.default_rng(seed).normal(0, 0.004, tree.xyz.shape)
    return Tree(tree.xyz + noise, tree.parent, radius=tree.radius)


def _with_noisy_radii(tree, seed):
    noise = np.random.default_rng(seed).lognormal(0, 0.3, len(tree))
    return Tree(tree.xyz, tree.parent, radius=tree.radius * noise)


def _halved(tree, seed):
    edges = np.flatnonzero(tree.parent >= 0)
    return split(tree, edges, np.full(len(edges), 0.5))


DISTURBANCES = {
    "4 mm of jitter": _jittered,
    "30% radius noise": _with_noisy_radii,
    "half the length": _halved,
}


def with_stem_wave(tree):
    """The stem, which is the heaviest path, waves 0.15 m to each side every 2 m. Its branches move along."""
    on_stem = tree._topology.path_sum(1.0 - main_children(tree, tree._topology.subtree_sum(tree.weight))) == 1
    along = tree._topology.path_sum(tree.length * on_stem)
    return Tree(tree.xyz + np.outer(np.sin(np.pi * along), (0.15, 0, 0)), tree.parent, radius=tree.radius)
