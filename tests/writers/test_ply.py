import struct

import numpy as np
import pytest

from qsm_imbalance._errors import OutputError
from qsm_imbalance._files._outputs import whole_file
from qsm_imbalance._files._ply_writing import PlyWriter


def write_ply(path, elements, comments=()):
    with whole_file(path) as partial, PlyWriter(partial) as ply:
        ply.comments.extend(comments)
        for name, rows in elements.items():
            ply.add(name, rows)


def test_the_bytes_of_a_small_file(tmp_path):
    padded = np.dtype([("red", "u1"), ("x", ">f8")], align=True)
    elements = {
        "vertex": np.array([(7, 5712345.6789)], dtype=padded),
        "face": np.array([([0, 1, 2],)], dtype=[("vertex_indices", "i4", 3)]),
        "edge": np.empty(0, dtype=[("vertex1", "i4")]),
    }
    write_ply(tmp_path / "a.ply", elements, comments=["Bök\nend_header"])
    assert (tmp_path / "a.ply").read_bytes() == (
        b"ply\nformat binary_little_endian 1.0\ncomment written by qsm-imbalance\n"
        b"comment B\\xf6k\\nend_header\nelement vertex 1\nproperty uchar red\nproperty double x\n"
        b"element face 1\nproperty list uchar int vertex_indices\nelement edge 0\nproperty int vertex1\n"
        b"end_header\n" + struct.pack("<BdB3i", 7, 5712345.6789, 3, 0, 1, 2)
    )


@pytest.mark.parametrize(
    ("field", "message"),
    [(("id", "i8"), "no type"), (("a b", "f4"), "without spaces"), (("scalar_minx", "f4"), "for a normal")],
)
def test_fields_that_cloudcompare_would_lose_are_refused(tmp_path, field, message):
    with pytest.raises(OutputError, match=message):
        write_ply(tmp_path / "a.ply", {"vertex": np.zeros(1, dtype=[field])})
    assert not list(tmp_path.iterdir())
