"""TreeQSM's MAT layout, which ITSMe, rTwig and aRchi read."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..._files._ply_writing import SIGNATURE
from ..._topology import Topology
from ..._types import Columns, Floats, Ints, Mask
from ..._vectors import norm, sums
from ..._version import __version__
from ...core._metrics import taper_columns, wood_metrics
from ...core._wood import Wood
from ...tree import Tree
from ._writer import Writer, lost_labels, lost_weights, volume_radius

_TITLE = f"MATLAB 5.0 MAT-file, {SIGNATURE}".encode().ljust(116)  # SciPy's holds the time
_ROUNDING_GAP = 0.05  # in radii: on reading, a start this near to its parent's end is joined there
_LITERS = 1000


def _write(tree: Tree, path: Path) -> Iterator[str]:
    from scipy.io import savemat

    wood = Wood.of(tree)
    parent, extension, joined_as_before = _links(wood)
    if tree.count_links and not joined_as_before:
        kept = {name: values for name, values in tree.attributes.items() if name != "_parent_id"}
        wood = Wood.of(tree._replace(link=None, attributes=kept))
        parent, extension, _ = _links(wood)
        yield "Links become cylinders of radius 0, which count in the length."
    if tree.link.any() and not tree.count_links:
        yield "The rule for links is not kept. Add --links axis when reading."
    if not tree.info.has_volume:
        yield "The radii are only relative, but this format cannot say so: do not take a volume from it."
    yield from lost_weights(tree)

    rows, cylinder = _cylinders(wood, parent, extension)
    ids = tree.attributes.get("source_id")
    has_own_ids = ids is None or ids[wood.first_edge[rows]].tolist() == list(range(1, len(rows) + 1))
    yield from lost_labels(tree, ("branch", "branch_order", *["source_id"] * has_own_ids))
    branch = _branches(cylinder)
    model = {
        "cylinder": cylinder,
        "branch": branch,
        "treedata": _tree_data(wood, branch),
        "rundata": {"inputs": {"tree": 1.0, "model": 1.0}, "version": f"qsm-imbalance {__version__}"},
        "pmdistance": np.zeros((1, 0)),
        "triangulation": np.zeros((1, 0)),
    }
    savemat(path, {"QSM": model}, appendmat=False, do_compression=True, oned_as="column")
    with path.open("r+b") as file:
        file.write(_TITLE)


def _links(wood: Wood) -> tuple[Ints, Ints, bool]:
    """Each cylinder's parent and extension, and whether reading will join them where the tree does."""
    tree, parent, extension = wood.tree, wood.parent, wood.branches.extension.copy()
    onward = wood.stem[parent[wood.stem] >= 0]
    extension[parent[onward]] = onward
    own, node = np.arange(len(parent)), tree.parent[wood.first_edge]
    has_link = tree.link[node] & ((parent < 0) | (node != node[parent]))
    joint = tree.xyz[np.where(has_link, tree.parent[node], node)]

    def is_misplaced(parent: Ints) -> Mask:
        gap, from_start = norm(wood.start - wood.end[parent]), norm(wood.start - wood.start[parent])
        at_end = (gap <= from_start) & (gap < _ROUNDING_GAP * tree.radius[wood.first_edge[parent]])
        at_end |= extension[parent] == own
        read = np.where(at_end[:, None], wood.end[parent], wood.start[parent])
        misplaced: Mask = (parent >= 0) & (norm(read - joint) > 1e-9 * wood.length.max())
        return misplaced

    if tree.count_links:  # the end of one cylinder is often the start of the next
        heir = extension[parent]
        parent = np.where(is_misplaced(parent) & (heir >= 0) & (heir != own), heir, parent)
    is_rooted = node[wood.stem[0]] == tree.root and ("_parent_id" in tree.attributes or sum(parent < 0) == 1)
    lone_links = tree.link.sum() - len(np.unique(node[tree.link[node]]))
    return parent, extension, bool(is_rooted and not lone_links and not is_misplaced(parent).any())


def _cylinders(wood: Wood, parent: Ints, extension: Ints) -> tuple[Ints, Columns]:
    """Branch after branch, the stem first, each from base to tip; and which rows of `wood` those are."""
    links, own = Topology(parent), np.arange(len(parent))
    begins = (parent < 0) | (extension[parent] != own)
    base, position = links.nearest_marked(begins), links.path_sum(np.ones(len(own)), restart=begins)
    order = wood.branches.order[wood.branches.of_cylinder]
    forks = np.maximum(order, links.path_sum(begins * 1.0) - 1)
    rows = np.lexsort((position, base, forks, base != base[wood.stem[0]]))
    number = np.append(np.argsort(rows) + 1, 0)
    radius = volume_radius(wood.volume, wood.length, wood.tree.radius[wood.first_edge])
    unknown = np.full(len(own), np.nan)
    fields: Columns = {
        "radius": radius,
        "length": wood.length,
        "start": wood.start,
        "axis": np.where(wood.length[:, None] > 0, wood.axis(own), [0, 0, 1]),
        "parent": number[parent],
        "extension": number[extension],
        "added": wood.is_added | (radius == 0),
        "UnmodRadius": radius,
        "branch": np.cumsum(begins[rows])[number[:-1] - 1],
        "SurfCov": unknown,
        "mad": unknown,
        "BranchOrder": order,
        "PositionInBranch": position,
    }
    return rows, {name: values[rows].astype(np.float64) for name, values in fields.items()}


def _branches(cylinder: Columns) -> Columns:
    radius, length, axis = cylinder["radius"], cylinder["length"], cylinder["axis"]
    first = np.flatnonzero(cylinder["PositionInBranch"] == 1)
    host = cylinder["parent"][first].astype(np.int64) - 1
    leading = first + (cylinder["added"][first] * cylinder["extension"][first] > 0)

    def total(values: Floats) -> Floats:
        return sums(cylinder["branch"].astype(np.int64) - 1, values, len(first))

    def degrees(cosine: Floats) -> Floats:
        angle: Floats = np.degrees(np.arccos(cosine.clip(-1, 1)))
        return angle

    return {
        "order": cylinder["BranchOrder"][first],
        "parent": np.where(host < 0, 0, cylinder["branch"][host]),
        "diameter": 2 * radius[first],
        "volume": _LITERS * np.pi * total(radius**2 * length),
        "area": 2 * np.pi * total(radius * length),
        "length": total(length),
        "angle": np.where(host < 0, 0, degrees((axis[leading] * axis[host]).sum(axis=1))),
        "height": cylinder["start"][first, 2] - cylinder["start"][0, 2],
        "azimuth": np.degrees(np.arctan2(axis[first, 1], axis[first, 0])),
        "zenith": degrees(axis[first, 2]),
    }


def _tree_data(wood: Wood, branch: Columns) -> dict[str, Any]:
    """In TreeQSM's order. What takes the scan or an alpha shape is NaN, and its histograms are left out."""
    row = {name: np.nan if value is None else float(value) for name, value in wood_metrics(wood).items()}
    height, taper = float(np.ptp(wood.height(wood.tree.xyz))), taper_columns(wood)
    volume, length, area = (branch[name] for name in ("volume", "length", "area"))
    return {
        "TotalVolume": volume.sum(),
        "TrunkVolume": volume[0],
        "BranchVolume": volume[1:].sum(),
        "TreeHeight": height,
        "TrunkLength": length[0],
        "BranchLength": length[1:].sum(),
        "TotalLength": length.sum(),
        "NumberBranches": len(length) - 1.0,
        "MaxBranchOrder": branch["order"].max(),
        "TrunkArea": area[0],
        "BranchArea": area[1:].sum(),
        "TotalArea": area.sum(),
        "DBHqsm": row["dbh"],
        "DBHcyl": np.nan,
        "CrownDiamAve": np.nan,
        "CrownDiamMax": row["crown_diameter"],
        "CrownAreaConv": row["crown_area"],
        "CrownAreaAlpha": np.nan,
        "CrownBaseHeight": row["crown_base_height"],
        "CrownLength": height - row["crown_base_height"],
        "CrownRatio": 1 - row["crown_base_height"] / height if height else np.nan,
        "CrownVolumeConv": np.nan,
        "CrownVolumeAlpha": np.nan,
        "location": wood.start[wood.stem[:1]],
        "StemTaper": np.array([taper["distance"], taper["diameter"]]),
    }


TREEQSM = Writer("treeqsm_mat", ".mat", "TreeQSM's struct, for ITSMe, rTwig and aRchi", _write)
