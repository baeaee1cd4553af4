"""Small skeletons and clouds, and writers for them that share no code with the package."""

import struct
from functools import cache

import laspy
import numpy as np

from qsm_imbalance.inputs._finding import find_inputs
from qsm_imbalance.inputs._open import open_input
from qsm_imbalance.inputs._options import ReadOptions
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree

# A stem of two edges that forks; the base is listed last, and one edge points inwards.
XYZ = np.array([[0, 0, 2], [1, 0, 3], [-1, 0.5, 3.5], [0, 0.25, 1], [0, 0, 0]])
EDGES = [(0, 1), (2, 0), (3, 0), (4, 3)]
PARENT = [3, 0, 0, 4, -1]
RADIUS = np.array([0.125, 0.03125, 0.0625, 0.1875, 0.25])
MAP = np.array([512345.0, 5712345.0, 250.0])


def entries(path, **options):
    (file,) = find_inputs([path])
    return open_input(file, ReadOptions(**options))


def load(path, **options):
    (entry,) = entries(path, **options)
    return entry.load()


def points_of(entry):
    """What a cloud's model will be built from."""
    return entry.model.scan


@cache
def true_tree():
    return grow_tree(3, height=4, orders=1)


@cache
def scan():
    return scan_tree(true_tree(), 1, spacing=0.02).round(4)


def center_line(step=0.02):
    """Points along the true tree's axes, and the radius at each."""
    tree = true_tree()
    rows = [
        (*(tree.xyz[node] + back * (tree.xyz[tree.parent[node]] - tree.xyz[node])), tree.radius[node])
        for node in np.flatnonzero(tree.parent >= 0)
        for back in np.linspace(0, 1, int(tree.length[node] / step) + 1, endpoint=False)
    ]
    return np.array(rows).round(5)


def ply(path, xyz=XYZ, edges=EDGES, *, order="", lists=None, faces=(), comment="", **fields):
    """`order` is "<" or ">" for binary; `lists` is the type of a list's length, for edges as lists."""
    name = {"": "ascii", "<": "binary_little_endian", ">": "binary_big_endian"}[order]
    columns = dict(zip("xyz", np.transpose(xyz), strict=True)) | fields
    lines = ["ply", f"format {name} 1.0", f"comment {comment}", f"element vertex {len(xyz)}"]
    lines += [f"property double {column}" for column in columns]
    rows = [
        ("d" * len(columns), [float(value) for value in row]) for row in zip(*columns.values(), strict=True)
    ]
    lines += [f"element face {len(faces)}", "property list uchar int vertex_indices"]
    rows += [("B" + "i" * len(face), [len(face), *face]) for face in faces]
    if len(edges) and lists:
        lines += [f"element edge {len(edges)}", f"property list {lists} int vertex_indices"]
        rows += [
            ({"uchar": "B", "uint32": "I"}[lists] + "i" * len(edge), [len(edge), *edge]) for edge in edges
        ]
    elif len(edges):
        lines += [f"element edge {len(edges)}", "property int vertex1", "property int vertex2"]
        rows += [("ii", edge) for edge in edges]
    body = [
        struct.pack(order + layout, *row) if order else f"{' '.join(map(str, row))}\n".encode()
        for layout, row in rows
    ]
    path.write_bytes("\n".join([*lines, "end_header\n"]).encode() + b"".join(body))
    return path


def obj(path, xyz=XYZ, lines=EDGES):
    vertices = [f"v {x} {y} {z}\n" for x, y, z in xyz]
    path.write_text("".join(vertices + [f"l {' '.join(str(end + 1) for end in line)}\n" for line in lines]))
    return path


def declare_no_data(header, value):
    """For all extra fields. laspy 2.5 has no way to."""
    for record in header.vlrs.get("ExtraBytesVlr"):
        for field in record.extra_bytes_structs:
            field._no_data[0][:] = np.array([value], f"<{field.dtype().kind}8").view("i1").tolist()
            field.options |= field.NO_DATA_BIT_MASK


def las(path, xyz, *, point_format=3, no_data=None, records=(), **fields):
    header = laspy.LasHeader(point_format=point_format, version="1.4" if point_format > 3 else "1.2")
    header.scales, header.offsets = [0.0001] * 3, np.floor(xyz.min(axis=0))
    header.vlrs.extend(records)
    for name, values in fields.items():
        if name not in header.point_format.dimension_names:
            header.add_extra_dim(laspy.ExtraBytesParams(name, values.dtype))
    if no_data is not None:
        declare_no_data(header, no_data)
    data = laspy.LasData(header)
    data.x, data.y, data.z = xyz.T
    for name, values in fields.items():
        data[name] = values
    data.write(path)
    return path


def table(path, rows, header="", delimiter=" "):
    np.savetxt(path, rows, fmt="%.12g", delimiter=delimiter, header=header, comments="")
    return path
