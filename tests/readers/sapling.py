"""One small tree, written in every format by hand, and the scores that it must get from each."""

import gzip
import io
import json
import warnings

import h5py
import numpy as np
import openpyxl
import pytest
import rdata.unparser
import scipy.io

import qsm_imbalance as qi
from qsm_imbalance._types import INDICES, ROOT_VALUES

# Node 0 is the root. Cylinder k ends at node k, and its parent is cylinder PARENT[k].
XYZ = np.array(
    [
        [1.5, -2.25, 0.5],
        [1.625, -2.25, 1.5],
        [1.5, -2.125, 2.25],
        [1.75, -2.0, 3.125],
        [2.25, -2.375, 1.875],
        [2.75, -2.25, 2.5],
        [0.875, -2.5, 2.625],
        [2.375, -3.0, 2.125],
    ]
)
PARENT = np.array([-1, 0, 1, 2, 1, 4, 2, 4])
RADIUS = np.array([0.09, 0.08, 0.06, 0.03, 0.04, 0.02, 0.025, 0.015])
EXTENSION = np.array([2, 3, 0, 5, 0, 0, 0])
BRANCH, ORDER, POSITION = [1, 1, 1, 2, 2, 3, 4], [0, 0, 0, 1, 1, 1, 2], [1, 2, 3, 1, 2, 1, 1]

IDS, START, END = np.arange(1, 8), XYZ[PARENT[1:]], XYZ[1:]
LENGTH = np.linalg.norm(END - START, axis=1)
AXIS = (END - START) / LENGTH[:, None]

CYLINDERS = qi.Tree(XYZ, PARENT, radius=RADIUS)
_BELOW = RADIUS[PARENT]
CONES = qi.Tree(XYZ, PARENT, np.pi * CYLINDERS.length * (RADIUS**2 + RADIUS * _BELOW + _BELOW**2) / 3)
COMPARED = (*INDICES, *ROOT_VALUES, "volume", "length", "height")


def read(source, **options):
    with warnings.catch_warnings(action="ignore", category=qi.QsmWarning):
        return qi.read(source, **options)


def read_all(source, **options):
    with warnings.catch_warnings(action="ignore", category=qi.QsmWarning):
        return list(qi.read_all(source, **options))


def saved(folder, content, name="tree.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def assert_scores(tree, expected=CYLINDERS, columns=COMPARED, tolerance=1e-10):
    found, wanted = qi.score(tree), qi.score(expected)
    assert {name: found[name] for name in columns} == pytest.approx(
        {name: wanted[name] for name in columns}, abs=tolerance
    )


def treeaibox():
    """Each branch starts by repeating its fork, here with the fork's own radius."""

    def node(row, previous, *inside):
        x, y, z = XYZ[row]
        start = f'<node id="{row}" prev_node="{previous}" x="{x}" y="{y}" z="{z}" radius="{RADIUS[row]}"'
        return "\n".join([f"{start}>", *inside, "</node>"]) if inside else f"{start}/>"

    def branch(fork, *nodes):
        return "\n".join([f'<branch parent_node="{fork}">', node(fork, PARENT[fork]), *nodes, "</branch>"])

    limb = branch(1, node(4, 1, branch(4, node(7, 4))), node(5, 4))
    stem = [node(0, -1), node(1, 0, limb), node(2, 1, branch(2, node(6, 2))), node(3, 2)]
    return "\n".join(
        ['<?xml version="1.0" ?>\n<tree>\n<branch parent_node="-1">', *stem, "</branch>\n</tree>"]
    )


def text(columns, delimiter=",", *, header=True):
    rows = zip(*(np.asarray(values).tolist() for values in columns.values()), strict=True)
    return "".join(f"{delimiter.join(map(str, row))}\n" for row in [*([columns] if header else []), *rows])


def vectors(pattern, values):
    return {pattern.format(axis, axis.upper()): column for axis, column in zip("xyz", values.T, strict=True)}


ENDS = vectors("start{1}", START) | vectors("end{1}", END)
SIMPLEFOREST = {"ID": IDS - 1, " parentID": PARENT[1:] - 1, **ENDS, "radius": RADIUS[1:], "segmentID": BRANCH}
ARCHI = {**ENDS, "cyl_ID": IDS, "parent_ID": PARENT[1:], "extension_ID": EXTENSION, "radius_cyl": RADIUS[1:]}
NODES = {"id": np.arange(8), "parent": PARENT, **vectors("{0}", XYZ), "radius": RADIUS}
TREEQSM = {"radius": RADIUS[1:], "length": LENGTH, **vectors("start.{0}", START), **vectors("axis.{0}", AXIS)}
TREEQSM |= {"parent": PARENT[1:], "extension": EXTENSION}
TREEQSM |= {"branch": BRANCH, "BranchOrder": ORDER, "PositionInBranch": POSITION, "added": [0] * 7}
TREEGRAPH = {"p1": IDS + 10, "p2": PARENT[1:] + 10, **vectors("s{0}", END), **vectors("a{0}", -AXIS)}
TREEGRAPH |= {"radius": RADIUS[1:], "length": LENGTH}
MATRIX = np.column_stack(list(TREEQSM.values()))
STRUCT = {
    "radius": RADIUS[1:, None],
    "length": LENGTH[:, None],
    "start": START,
    "axis": AXIS,
    "parent": PARENT[1:, None].astype(np.uint8),
    "extension": EXTENSION[:, None].astype(np.uint8),
    "UnmodRadius": _BELOW[1:, None],
}
FLAT = dict(zip(("Rad", "Len", "Sta", "Axe", "CPar", "CExt"), STRUCT.values(), strict=False))


def treeqsm_24(columns=TREEQSM):
    names = "radius (m),length (m),start_point,axis_direction,parent,extension,branch,branch_order"
    names += ",position_in_branch,mad,SurfCov,added,UnmodRadius (m)\n"
    rest = {name: [0.5] * len(columns["radius"]) for name in ("a", "b", "c")}
    return names.replace(",", "\t") + text(columns | rest, "\t", header=False)


def mat(variables, *, packed=False):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, do_compression=packed)
    return b"MATLAB 5.0 MAT-file".ljust(116) + file.getvalue()[116:]  # without the time of day


def mat_73(fill):
    """`fill` gets the open HDF5 file."""
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as stored:
        fill(stored)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + file.getvalue()[128:]


def hdf5_struct(group):
    for name, values in STRUCT.items():
        group.create_dataset(name, data=values.T, track_times=False)
    return group


def phylo3d(**changes):
    """Edges in another order than the nodes."""
    child = IDS[::-1]
    edges = np.column_stack([PARENT[child], child]) + 1.0
    return {"edge": edges, "node.coord": XYZ, "edge.weight": CYLINDERS.weight[child]} | changes


def rds(value):
    return rdata.unparser.unparse_data(rdata.conversion.convert_python_to_r_data(value))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, columns in sheets.items():
        sheet = book.create_sheet(title)
        for row in [list(columns), *zip(*(np.asarray(v).tolist() for v in columns.values()), strict=True)]:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


RAY_LINE = ", ".join(
    text(vectors("{0}", XYZ) | {"r": RADIUS, "p": PARENT, "s": PARENT + 9}, header=False).split()
)
RAYEXTRACT = (
    f"# Tree file. Followed by 'x,y,z,radius' and more:\nx,y,z,radius,parent_id,section_id\n{RAY_LINE}\n"
)
SWC = {"id": np.arange(8) + 1, "type": [3] * 8, **vectors("{0}", XYZ), "radius": RADIUS}
SWC["parent"] = np.where(PARENT < 0, -1, PARENT + 1)
_MTG_CODES = {0: "^/N\t\t", 1: "^<N\t\t", 4: "\t+N\t", 7: "\t\t+N", 5: "\t^<N\t", 2: "^<N\t\t", 6: "\t+N\t"}
MTG = "CODE :\tFORM-A\nMTG :\nENTITY-CODE\t\t\tXX\tYY\tZZ\tradius\n/P\t\t\t\t\t\t\n" + "".join(
    "\t".join(map(str, [code, *XYZ[node], RADIUS[node]])) + "\n"
    for node, code in (_MTG_CODES | {3: "^<N\t\t"}).items()
)
RSML = """<?xml version="1.0"?>
<rsml><metadata><unit>cm</unit><resolution>10</resolution></metadata><scene><plant>
  <root ID="tap">
    <geometry><polyline>
      <point x="0" y="0"/><point x="0" y="100"/><point x="30" y="140"/>
    </polyline></geometry>
    <functions><function name="diameter">
      <sample>4</sample><sample>4</sample><sample value="2"/>
    </function></functions>
    <annotations><annotation><point x="999" y="999"/></annotation></annotations>
    <root ID="side">
      <geometry><polyline><point x="-5" y="100"/><point x="-65" y="180"/></polyline></geometry>
      <properties><diameter value="2"/></properties>
    </root>
  </root>
</plant></scene></rsml>
"""
_SIMPLETREE = {"branch_ID": BRANCH, "branch_order": ORDER, "segment_ID": BRANCH, "parent_segment_ID": ORDER}
_SIMPLETREE |= {"ID": ["oak"] * 7, "length (m)": [9.5] * 7, **ENDS, "radius": RADIUS[1:]}
_ARBOR = {**ENDS, "cyl_ID": IDS, "parent_ID": PARENT[1:], "subtree_length": LENGTH, "radius": RADIUS[1:]}
_RTWIG = vectors("start_{0}", START) | vectors("axis_{0}", AXIS) | vectors("end_{0}", END)
_RTWIG |= {"id": IDS, "parent": PARENT[1:], "raw_radius": 2 * RADIUS[1:], "radius": RADIUS[1:]}
_CYLS = json.dumps({name: dict(enumerate(values.tolist())) for name, values in TREEGRAPH.items()})

# By file name: its format, its content, and the tree that it holds.
FILES = {
    "struct.mat": ("treeqsm_mat", mat({"QSM": {"cylinder": STRUCT}}), CYLINDERS),
    "packed.mat": ("treeqsm_mat", mat({"any": {"cylinder": STRUCT}}, packed=True), CYLINDERS),
    "flat.mat": ("treeqsm_mat", mat(FLAT), CYLINDERS),
    "matrix.mat": ("treeqsm_mat", mat({"CylData": MATRIX}), CYLINDERS),
    "v73.mat": (
        "treeqsm_mat",
        mat_73(lambda file: hdf5_struct(file.create_group("QSM/cylinder"))),
        CYLINDERS,
    ),
    "a_qsm.mat": ("smartqsm", mat({"QSM": {"cylinder": STRUCT, "rundata": {"hash": "a"}}}), CONES),
    "cyl_data_a.txt": ("treeqsm_text", text(TREEQSM, "\t", header=False), CYLINDERS),
    "cylinder_a.txt": ("treeqsm_text", treeqsm_24(), CYLINDERS),
    "cylinder_py.txt": (
        "pytlidar",
        treeqsm_24(TREEQSM | {"parent": PARENT[1:] - 1.0, "extension": (EXTENSION - 1).clip(0)}),
        CYLINDERS,
    ),
    "simpleforest.csv": ("simpleforest", text(SIMPLEFOREST), CYLINDERS),
    "simpleforest.csv.gz": ("simpleforest", gzip.compress(text(SIMPLEFOREST).encode(), mtime=0), CYLINDERS),
    "simpletree.csv": (
        "simpletree",
        text(_SIMPLETREE | {" cylinder_ID": IDS - 1, " cylinder_parent_ID": PARENT[1:] - 1}, ";"),
        CYLINDERS,
    ),
    "simpletree_early.csv": ("simpletree", text(_SIMPLETREE, ";"), CYLINDERS),
    "archi.csv": ("archi", text(ARCHI), CYLINDERS),
    "arbor.csv": ("arbor", text(_ARBOR), CYLINDERS),
    "rtwig.csv": ("rtwig", text(_RTWIG), CYLINDERS),
    "rtwig_updated.csv": ("rtwig", text(TREEQSM | {"extension": IDS, "growthLength": LENGTH}), CYLINDERS),
    "named_treeqsm.csv": ("cylinder_table", text(TREEQSM), CYLINDERS),
    "treegraph.json": ("treegraph", json.dumps({"name": "a", "cyls": _CYLS}), CYLINDERS),
    "treegraph.csv": ("treegraph", text(TREEGRAPH), CYLINDERS),
    "nodes.csv": ("node_table", text(NODES), CYLINDERS),
    "a_trees.txt": ("rayextract", RAYEXTRACT, CYLINDERS),
    "tree.swc": ("swc", "# made by hand\n" + text(SWC, " ", header=False), CONES),
    "swc.csv": ("swc", text(SWC), CONES),
    "tree.mtg": ("mtg", MTG, CONES),
    "tree.rds": ("phylo3d", rds(phylo3d()), CYLINDERS),
    "tree.xlsx": ("simpleforest", workbook(oak=SIMPLEFOREST), CYLINDERS),
}
