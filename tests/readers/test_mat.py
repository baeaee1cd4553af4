"""MAT files: where models hide in them, and what they may claim."""

import io
import struct
import zlib

import h5py
import numpy as np
import pytest
import scipy.io

import qsm_imbalance as qi
from qsm_imbalance._files._mat import mat_variables
from tests.readers import sapling as s
from tests.readers.sapling import assert_scores, mat, read, read_all, saved

THICK = s.STRUCT | {"radius": 2 * s.STRUCT["radius"]}
VOLUME = s.CYLINDERS.volume.sum()


def version_4(variables, order):
    parts = []
    for name, values in variables.items():
        code = 1000 * (order == ">") + 10 * ["f8", "f4", "i4"].index(values.dtype.str[1:])
        parts += [struct.pack(f"{order}5i", code, *values.shape, 0, len(name) + 1), f"{name}\0".encode()]
        parts.append(values.astype(values.dtype.newbyteorder(order)).tobytes("F"))
    return b"".join(parts)


@pytest.mark.parametrize("order", "<>")
def test_version_4_is_read(tmp_path, order):
    names = {"Rad": "radius", "Len": "length", "Sta": "start", "Axe": "axis", "CPar": "parent"}
    flat = {name: np.array(s.STRUCT[own], "i4" if name == "CPar" else "f8") for name, own in names.items()}
    data = version_4(flat, order)
    assert np.array_equal(scipy.io.loadmat(io.BytesIO(data))["Sta"], flat["Sta"])
    assert_scores(read(saved(tmp_path, data, "a.mat")))
    with pytest.raises(qi.InputError, match="ends early"):
        read(saved(tmp_path, data[:-1], "a.mat"))


@pytest.mark.parametrize("version", [b"5.0", b"7.0", b"9.12"])
def test_hdf5_is_read_whatever_version_its_header_names(tmp_path, version):
    data = s.mat_73(lambda file: s.hdf5_struct(file.create_group("QSM/cylinder")))
    assert_scores(read(saved(tmp_path, (b"MATLAB %b MAT-file" % version).ljust(128) + data[128:], "a.mat")))


def test_octaves_binary_format_is_named(tmp_path):
    with pytest.raises(qi.InputError, match=r"Octave's binary format.*'-v7'"):
        read(saved(tmp_path, b"Octave-1-L\0\3\0\0\0qsm" + bytes(200), "a.mat"))


def struct_array(*cylinders):
    return np.array([(cylinder,) for cylinder in cylinders], dtype=[("cylinder", object)])


def volumes(path, **options):
    return pytest.approx([tree.volume.sum() / VOLUME for tree in read_all(path, **options)])


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"])
@pytest.mark.parametrize("shape", [(1, 1), (3, 1), (2, 3, 4)])
def test_arrays_are_as_scipy_reads_them(dtype, shape):
    data = mat({"a": np.arange(np.prod(shape)).astype(dtype).reshape(shape)}, packed=True)
    assert np.array_equal(mat_variables(data)["a"].load(), scipy.io.loadmat(io.BytesIO(data))["a"])


@pytest.mark.parametrize(
    "variables",
    [
        {"QSMs": struct_array(s.STRUCT, THICK)},
        {"runs": {"all": np.array([{"cylinder": s.STRUCT}, {"cylinder": THICK}], dtype=object)}},
        {"OptQSMs": struct_array(THICK), "OptQSM": struct_array(s.STRUCT, THICK)},
        {"P": np.ones((5, 3)), "name": "oak", "both": {"a": s.FLAT, "b": THICK}},
        {"run": {"OptQSMs": struct_array(THICK), "OptQSM": struct_array(s.STRUCT, THICK)}},
    ],
    ids=["array", "cells", "optimum", "nested", "nested optimum"],
)
def test_models_are_found_in_order(variables, tmp_path):
    assert volumes(saved(tmp_path, mat(variables))) == [1, 4]


@pytest.mark.parametrize(("trees", "labels"), [([3, 3, 7], "t3_1 t3_2 t7_1"), ([1, 1, 1], "1 2 3")])
def test_a_batch_says_which_tree_each_model_is_of(trees, labels, tmp_path):
    models = [(s.STRUCT, {"inputs": {"tree": tree}}) for tree in trees]
    path = saved(tmp_path, mat({"QSMs": np.array(models, [("cylinder", object), ("rundata", object)])}))
    assert [tree.info.tree_id for tree in read_all(path)] == [f"tree_{label}" for label in labels.split()]


def test_several_variables_are_named_and_can_be_chosen(tmp_path):
    path = saved(tmp_path, mat({"old": {"cylinder": s.STRUCT}, "new": {"cylinder": THICK}}))
    assert "'old' was read" in read(path).info.warnings[0]
    assert volumes(path, variable="new") == [4]
    with pytest.raises(qi.InputError, match="Did you mean 'new'"):
        read(path, variable="neu")


def test_row_vectors_and_a_matrix_of_any_name(tmp_path):
    assert_scores(read(saved(tmp_path, mat({name: values.T for name, values in s.FLAT.items()}))))
    assert_scores(read(saved(tmp_path, mat({"oak": s.MATRIX}))))


def test_a_struct_array_of_version_73(tmp_path):
    def fill(file):
        models = [s.hdf5_struct(file.create_group(f"#refs#/{name}")) for name in "ab"]
        models[1]["radius"][...] *= 2
        file.create_dataset("QSMs/cylinder", data=[[model.ref] for model in models], dtype=h5py.ref_dtype)

    assert volumes(saved(tmp_path, s.mat_73(fill))) == [1, 4]


def nested(depth):
    value = {"a": 1}
    for _ in range(depth):
        value = {"a": value}
    return value


def claiming(size):
    """A packed variable whose tag claims this many bytes."""
    plain = mat({"QSM": {"cylinder": s.STRUCT}})
    packed = zlib.compress(struct.pack("<II", 14, size) + plain[136:])
    return plain[:128] + struct.pack("<II", 15, len(packed)) + packed


def vast_array(file):
    file.create_dataset("QSM/cylinder/radius", shape=(1, 10**10), dtype="f8", chunks=(1, 100))


def cell_in_itself(file):
    cell = file.create_dataset("QSM", shape=(1, 1), dtype=h5py.ref_dtype)
    cell[0, 0] = cell.ref


def array_elsewhere(file):
    file.create_dataset("QSM/cylinder/radius", shape=(1, 7), dtype="f8", external=[("other.bin", 0, 56)])


REFUSED = {
    "no model: QSM is empty": mat({"QSM": struct_array()}),
    "no model: it has no cylinders": mat({"QSM": {"cylinder": np.zeros((0, 0))}}),
    r"no model among its variables \(P, name\)": mat({"P": np.ones((5, 3)), "name": "oak"}),
    "'length' is missing": mat({"QSM": {"cylinder": s.STRUCT | {"length": s.LENGTH[:3]}}}),
    "cylinder 3: the radius is negative": mat(s.FLAT | {"Rad": s.RADIUS[1:] * [1, 1, -1, 1, 1, 1, 1]}),
    "the start is missing, NaN": mat(s.FLAT | {"Sta": np.full((7, 3), 0x7FF0_0000_0000_0001).view(float)}),
    "cut off or damaged": mat({"QSM": {"cylinder": s.STRUCT}})[:-30],
    "not the size that it claims": mat(s.FLAT).replace(
        struct.pack("<ii", 7, 3), struct.pack("<ii", 2**30, 3)
    ),
    "nest over 100 deep": mat(nested(105)),
    "unpacks to over 64 MB": claiming(2**32 - 16),
    "more than any model": s.mat_73(vast_array),
    "contains itself": s.mat_73(cell_in_itself),
    "points into another file": s.mat_73(array_elsewhere),
}


@pytest.mark.parametrize("message", REFUSED)
def test_is_refused(message, tmp_path):
    with pytest.raises(qi.InputError, match=message):
        read(saved(tmp_path, REFUSED[message], "tree.mat"))
