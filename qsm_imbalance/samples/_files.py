"""The sample files: generated trees in the formats of real tools. `python -m qsm_imbalance.samples DIR`."""

import io
from collections.abc import Iterator, Mapping
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import get_args

import numpy as np

from .._errors import OutputError
from .._files._outputs import whole_file
from .._types import Columns, Floats
from ..tree import Tree
from ._grower import Habit, grow_tree

_TREEQSM_HEADER = (
    "radius (m)\tlength (m)\tstart_point\taxis_direction\tparent\textension\tbranch\tbranch_order\t"
    "position_in_branch"
)
_SIMPLEFOREST_HEADER = "ID,parentID,startX,startY,startZ,endX,endY,endZ,radius,segmentID,branchOrder,branchID"
_PLOT_SIZE, _REPLICATES = 6, 5


def write_demo(folder: Path) -> Path:
    """The three sample models and a pipeline over them, whose path is returned."""
    pipeline = files(__package__).joinpath("demo.yaml").read_bytes()
    contents = dict(_models()) | {"pipeline.yaml": pipeline}
    for name, content in contents.items():
        if (folder / name).is_file() and (folder / name).read_bytes() != content:
            raise OutputError(
                f"{folder / name}: it is not the demo's, and is never replaced. Choose another folder."
            )
    _write(folder, contents)
    return folder / "pipeline.yaml"


def write_samples(folder: Path) -> None:
    _write(folder, dict([*_models(), *_two_tools(), *_plot(), *_scans(), *_surveys()]))


def _write(folder: Path, contents: Mapping[str, bytes]) -> None:
    for name, content in contents.items():
        with whole_file(folder / name) as partial:
            partial.write_bytes(content)


def _models() -> Iterator[tuple[str, bytes]]:
    yield "models/synthetic_upright.mat", treeqsm_mat([_moved(grow_tree(1, "upright"), 0, 0)])
    yield "models/synthetic_leaning.mat", treeqsm_mat([_moved(grow_tree(2, "leaning"), 7, 2)])
    yield "models/synthetic_crooked.txt", treeqsm_text(_moved(grow_tree(3, "crooked"), 3, 7))


def _two_tools() -> Iterator[tuple[str, bytes]]:
    """One tree as a smooth model, and as one whose nodes zigzag about the axes."""
    tree = grow_tree(5, "crooked", height=5, orders=2, step=0.06)
    zigzag = np.random.default_rng(5).normal(0, 0.006, tree.xyz.shape)
    yield "two_tools/synthetic_treeqsm.txt", treeqsm_text(tree)
    yield "two_tools/synthetic_simpleforest.csv", simpleforest_csv(tree._replace(xyz=tree.xyz + zigzag))


def _plot() -> Iterator[tuple[str, bytes]]:
    """Trees with several slightly different models each, as repeated fits give, and their field table."""
    lines = ["tree,habit,plot"]
    for number in range(1, _PLOT_SIZE + 1):
        habit, random = get_args(Habit)[number % 3], np.random.default_rng(number)
        tree = grow_tree(10 + number, habit, height=random.uniform(6, 9), orders=2, step=0.3)
        tree = _moved(tree, 6 * (number % 3) + random.uniform(0, 3), 7 * (number > 3) + random.uniform(0, 3))
        fits = [
            tree._replace(
                xyz=tree.xyz + random.normal(0, 0.008, tree.xyz.shape),
                radius=tree.radius * random.lognormal(0, 0.08, len(tree)),
                weight=None,
            )
            for _ in range(_REPLICATES)
        ]
        yield f"plot/synthetic_T{number}_qsm.mat", treeqsm_mat(fits)
        lines.append(f"T{number},{habit},{'north' if number > 3 else 'south'}")
    yield "plot/synthetic_field_data.csv", "\n".join([*lines, ""]).encode()


def _scans() -> Iterator[tuple[str, bytes]]:
    from ._scanner import scan_tree
    from ._stand import grow_stand
    from ._survey import survey_tree

    tree = grow_tree(4, "crooked", height=6, orders=2)
    yield "scans/synthetic_scan.laz", _laz(scan_tree(tree, 4, spacing=0.012))
    yield "in_leaf/synthetic_in_leaf.laz", _laz(survey_tree(tree, 4, spacing=0.01, foliage=0.6).xyz)

    stand = grow_stand(1, 6, height=6)
    yield "plot_scan/synthetic_plot.laz", _laz(stand.survey(1, spacing=0.022, apart=9).xyz)
    paced = stand.bases[:, :2] + np.random.default_rng(1).normal(0, 0.2, (6, 2))
    lines = [
        f"{101 + number},{species},{x:.1f},{y:.1f}\n"
        for number, (species, (x, y)) in enumerate(zip(stand.species, paced, strict=True))
    ]
    yield "plot_scan/synthetic_stem_map.csv", "".join(["tag,species,x,y\n", *lines]).encode()


def _surveys() -> Iterator[tuple[str, bytes]]:
    """A tree, and the same four years on from other stations and in another frame: grown, and a limb less."""
    from ._changes import grown, without_limb
    from ._survey import survey_tree

    tree = grow_tree(6, "upright", height=6, orders=2)
    later = survey_tree(grown(without_limb(tree)[0]), 7, spacing=0.014).xyz
    turn = np.array([[0.8, 0.6, 0], [-0.6, 0.8, 0], [0, 0, 1]])
    yield "surveys/synthetic_2020.laz", _laz(survey_tree(tree, 6, spacing=0.014).xyz)
    yield "surveys/synthetic_2024.laz", _laz(later @ turn + np.array([3, -2, 0.5]))


def _laz(points: Floats) -> bytes:
    import laspy

    header = laspy.LasHeader(point_format=0, version="1.2")
    header.scales, header.offsets = [0.001] * 3, [0.0] * 3
    header.system_identifier, header.generating_software = "synthetic", "simulated scanner"
    header.creation_date = date(2000, 1, 1)
    cloud, file = laspy.LasData(header), io.BytesIO()
    cloud.x, cloud.y, cloud.z = points.T
    cloud.write(file, do_compress=True)
    return file.getvalue()


def _moved(tree: Tree, x: float, y: float) -> Tree:
    return tree._replace(xyz=tree.xyz + np.array([x, y, 0]))


def _cylinders(tree: Tree) -> Columns:
    """TreeQSM's fields. Generated trees have the root first, then each branch from base to tip."""
    parent, branch = tree.parent[1:], tree.attributes["branch"][1:]
    number = np.arange(1, len(tree))
    continues = np.append(branch[1:] == branch[:-1], False)
    return {
        "radius": tree.radius[1:],
        "length": tree.length[1:],
        "start": tree.xyz[parent],
        "axis": tree._edges[1:] / tree.length[1:, None],
        "parent": parent,
        "extension": np.where(continues, number + 1, 0),
        "branch": branch,
        "BranchOrder": tree.attributes["branch_order"][1:],
        "PositionInBranch": number - np.searchsorted(branch, branch),
    }


def treeqsm_mat(trees: list[Tree]) -> bytes:
    from scipy.io import savemat

    models = np.empty((1, len(trees)), dtype=[("cylinder", object)])
    for at, tree in enumerate(trees):
        models[0, at] = ({name: values.astype(np.float32) for name, values in _cylinders(tree).items()},)
    file = io.BytesIO()
    savemat(file, {"QSM": models}, do_compression=True, oned_as="column")  # type: ignore[arg-type]
    # The header's text would hold the time of writing.
    return b"MATLAB 5.0 MAT-file, a synthetic tree".ljust(116) + file.getvalue()[116:]


def treeqsm_text(tree: Tree) -> bytes:
    return _text(_TREEQSM_HEADER, list(_cylinders(tree).values()), ["%.5f"] * 8 + ["%d"] * 5, "\t")


def simpleforest_csv(tree: Tree) -> bytes:
    fields = _cylinders(tree)
    columns = [
        np.arange(len(tree) - 1),
        fields["parent"] - 1,
        fields["start"],
        tree.xyz[1:],
        fields["radius"],
    ]
    columns += [fields["branch"] - 1, fields["BranchOrder"], fields["branch"] - 1]
    return _text(_SIMPLEFOREST_HEADER, columns, ["%d"] * 2 + ["%.5f"] * 7 + ["%d"] * 3, ",")


def _text(header: str, columns: list[np.ndarray], formats: list[str], delimiter: str) -> bytes:
    file = io.BytesIO()
    np.savetxt(file, np.column_stack(columns), formats, delimiter, header=header, comments="")
    return file.getvalue()
