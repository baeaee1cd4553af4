"""A faulty header or record costs no intact points, and points marked as deleted are no points."""

import gc
import struct

import laspy
import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance.clouds import _las, _las_points
from tests.clouds.files import MAP, las, ply, scan

POINTS = (scan()[::10] + MAP)[np.random.default_rng(0).permutation(len(scan()[::10]))]
COUNT = len(POINTS)
IDS = np.arange(COUNT, dtype="i4") % 3
FIELDS = {"Amplitude": np.ones(COUNT, "u2"), "treeID": IDS}
RECORD, FIELD = 227, 227 + 54  # where the first record starts in LAS 1.2, and its first extra field
pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")


def patched(path, position, layout, *values):
    data = bytearray(path.read_bytes())
    struct.pack_into(f"<{layout}", data, position, *values)
    path.write_bytes(data)
    return path


def assert_read(path, warning, points=POINTS):
    found = qi.read_scan(path)
    np.testing.assert_allclose(found.xyz, points, rtol=0, atol=1e-4)
    assert warning in found.info.warnings_text
    assert bool(warning) == bool(found.info.warnings)
    again = laspy.read(qi.write_scan(found, path.with_name("again.laz")))
    np.testing.assert_allclose(again.xyz, points, rtol=0, atol=1e-4)
    return found


@pytest.fixture(params=["a.las", "a.laz"])
def path(request, tmp_path):
    return tmp_path / request.param


@pytest.mark.parametrize("point_format", [0, 3, 6])
@pytest.mark.parametrize("claimed", [0, 300, COUNT - 1, COUNT + 1, 150_000_000, 2**32 - 1])
def test_a_wrong_count_is_corrected(path, point_format, claimed, monkeypatch):
    monkeypatch.setattr(_las, "CHUNK", 256)
    las(path, POINTS, point_format=point_format)
    patched(path, *((247, "Q") if point_format > 5 else (107, "I")), claimed)
    assert_read(path, f"claims {claimed:,} points but holds {COUNT:,}")


@pytest.mark.parametrize("point_format", [1, 6])
@pytest.mark.parametrize("count", [50_000, 50_001, 100_000])
def test_counts_at_the_end_of_a_compressed_chunk(tmp_path, point_format, count):
    line = np.arange(count)[:, None] * [0.001, 0.002, 0] + MAP  # so regular that a point takes no byte
    assert_read(las(tmp_path / "a.laz", line, point_format=point_format), "", line)
    noisy = np.random.default_rng(0).random((count, 3)).round(4)
    path = las(tmp_path / "a.laz", noisy, point_format=point_format)
    assert_read(patched(path, *((247, "Q") if point_format > 5 else (107, "I")), 49_990), "claims", noisy)


def test_the_decompressor_is_freed(tmp_path):
    qi.read_scan(las(tmp_path / "a.laz", POINTS))
    gc.collect()
    assert not any(type(each) is _las_points._Stream for each in gc.get_objects())


@pytest.mark.parametrize("stated", [-1, 0])
def test_a_table_of_chunks_that_is_found_from_the_end_is_checked_too(tmp_path, stated):
    path = las(tmp_path / "a.laz", POINTS)
    (start,) = struct.unpack_from("<I", data := path.read_bytes(), 96)
    path.write_bytes(data + data[start : start + 8])
    assert_read(patched(path, start, "q", stated), "")
    assert_read(patched(path, struct.unpack_from("<q", data, start)[0] + 4, "I", 2**32 - 1), "chunks is lost")


@pytest.mark.parametrize("point_format", [0, 6])
@pytest.mark.parametrize("stated", [None, -1, 2**40])
def test_a_lost_table_of_chunks_costs_no_points(tmp_path, point_format, stated):
    points = np.random.default_rng(0).random((50_100, 3)).round(4)
    path = las(tmp_path / "a.laz", points, point_format=point_format)
    (start,) = struct.unpack_from("<I", data := path.read_bytes(), 96)
    (table,) = struct.unpack_from("<q", data, start)
    path.write_bytes(data[:table])
    assert_read(patched(path, start, "q", stated or table), "chunks is lost", points)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(qi.InputError, match="cut off"):
        qi.read_scan(path)


def test_a_compressed_item_of_the_wrong_size_never_reaches_the_decompressor(tmp_path, capfd):
    path = las(tmp_path / "a.laz", POINTS, point_format=2)
    with pytest.raises(qi.InputError, match="does not fit its points"):
        qi.read_scan(patched(path, FIELD + 34 + 6, "H", 7))  # GPS time in place of the color
    assert not capfd.readouterr().err


def test_a_file_that_ends_after_some_of_its_points_is_cut_off(tmp_path):
    path = las(tmp_path / "a.las", POINTS, point_format=0)
    path.write_bytes(path.read_bytes()[: 227 + 20 * 100])
    with pytest.raises(qi.InputError, match="only 100 of"):
        qi.read_scan(path)


@pytest.mark.parametrize(("tail", "warning"), [(bytes(340), ""), (b"a note" * 170, "more data follows")])
def test_other_bytes_after_the_points_are_not_taken_for_points(tmp_path, tail, warning):
    path = las(tmp_path / "a.las", POINTS)
    path.write_bytes(path.read_bytes() + tail)
    assert_read(path, warning)


@pytest.mark.parametrize(
    ("position", "layout", "values", "warning", "name"),
    [
        (24, "BB", (1, 4), "version 1.4", "treeID"),
        (24, "BB", (2, 0), "version 2.0", "treeID"),
        (26, "4s", (b"\xe4\xff",), "", "treeID"),
        (90, "HH", (0, 1), "", "treeID"),
        (100, "I", (0,), "not as many", "treeID"),
        (100, "I", (2**32 - 1,), "not as many", "treeID"),
        (FIELD + 4, "32s", (b"treeID",), "same name", "treeID_2"),
        (FIELD + 4, "32s", (b"intensity",), "intensity_2", "treeID"),
        (FIELD + 4, "32s", (b"H\xf6he",), "", "treeID"),
        (FIELD + 160, "32s", (b"\xb0C",), "", "treeID"),
        (FIELD + 2, "BB", (0, 2), "", "treeID"),
        (FIELD + 192 + 3, "B", (8,), "", "treeID"),
        (FIELD + 192 + 2, "B", (10,), "left out (treeID)", None),
        (FIELD + 192 + 2, "B", (200,), "left out (treeID)", None),
        (RECORD + 2, "16s", (b"Scanner\x8b",), "no plain text", None),
        (RECORD + 20, "H", (60_000,), "not as many or as long", None),
    ],
)
def test_a_faulty_record_costs_no_points(path, position, layout, values, warning, name):
    found = assert_read(patched(las(path, POINTS, **FIELDS), position, layout, *values), warning)
    assert name is None or np.array_equal(found[name], IDS)


def test_a_version_that_does_not_allow_the_point_format_is_not_written_again(tmp_path):
    path = las(tmp_path / "a.las", POINTS)
    data = path.read_bytes()
    path.write_bytes(data[:RECORD] + bytes(393 - RECORD) + data[RECORD:])
    assert_read(patched(patched(patched(path, 24, "BB", 1, 5), 94, "HI", 393, 393), 247, "Q", COUNT), "")


def test_extra_fields_in_two_records_are_all_found(tmp_path):
    path = las(tmp_path / "a.las", POINTS, **FIELDS)
    data = path.read_bytes()
    head = data[RECORD : RECORD + 20] + struct.pack("<H", 192) + data[RECORD + 22 : FIELD]
    path.write_bytes(data[:RECORD] + head + data[FIELD : FIELD + 192] + head + data[FIELD + 192 :])
    assert np.array_equal(assert_read(patched(path, 96, "II", RECORD + 2 * 246, 2), "several")["treeID"], IDS)


@pytest.mark.parametrize("start", [227, 400, 5000])
def test_points_are_found_after_the_records_if_their_stated_start_is_wrong(tmp_path, start):
    assert_read(patched(las(tmp_path / "a.las", POINTS, **FIELDS), 96, "I", start), "points start at")


@pytest.mark.parametrize("position", [0, 500, 2**60])
def test_lost_extended_records_cost_no_points(path, position):
    assert_read(patched(las(path, POINTS, point_format=6), 235, "QI", position, 2**32 - 1), "are lost")


@pytest.mark.parametrize(
    ("position", "layout", "value", "message"),
    [(96, "I", 2**32 - 1, "does not fit"), (131, "d", 0.0, "scale"), (105, "H", 12, "shorter")],
)
def test_a_header_that_leaves_the_points_unknown_is_refused(path, position, layout, value, message):
    with pytest.raises(qi.InputError, match=message):
        qi.read_scan(patched(las(path, POINTS, point_format=6), position, layout, value))


@pytest.mark.parametrize("point_format", [1, 6])
def test_withheld_points_and_noise_are_left_out_unless_asked_for(tmp_path, point_format):
    classes, withheld = np.resize([1, 7, 18, 2, 1], COUNT), np.resize([0, 0, 0, 0, 1], COUNT)
    path = las(
        tmp_path / "a.las", POINTS, point_format=point_format, classification=classes, withheld=withheld
    )

    def kinds(source=path, **options):
        return set((qi.read_scan(source, **options).rows % 5).tolist())

    assert qi.read_scan(path).info.repairs == {
        "withheld points left out": withheld.sum(),
        "points classified as noise left out": (classes > 2).sum(),
    }
    assert kinds() == kinds(laspy.read(path)) == {0, 3}
    assert kinds(qi.write_scan(qi.read_scan(path), tmp_path / "a.ply")) == {0, 3}
    assert kinds(where={"classification": "!2"}) == {0}
    assert kinds(where={"classification": "1,7"}) == {0, 1}
    assert kinds(tree_field="classification") == {0, 1, 2, 3}
    assert kinds(where={"withheld": "0,1", "classification": "0..255"}) == {0, 1, 2, 3, 4}
    assert kinds(ply(tmp_path / "b.ply", POINTS, [], classification=classes)) == {0, 1, 2, 3, 4}
    assert kinds(ply(tmp_path / "b.ply", POINTS, [], scalar_Classification=classes)) == {0, 3, 4}
    with pytest.raises(qi.InputError, match="withheld or noise"):
        qi.read_scan(las(path, POINTS, withheld=np.ones(COUNT, "u1")))


@pytest.mark.parametrize("order", ["", "<"])
@pytest.mark.parametrize("claimed", [0, 77])
def test_a_ply_cloud_with_too_low_a_count_is_read(tmp_path, order, claimed):
    path = ply(tmp_path / "a.ply", POINTS[:100], [], order=order)
    path.write_bytes(path.read_bytes().replace(b"vertex 100", b"vertex %d" % claimed))
    assert "holds 100" in assert_read(path, "", POINTS[:100]).info.notes[0]


def test_a_ply_cloud_with_a_wrong_type_is_not_taken_for_one_with_more_points(tmp_path):
    path = ply(tmp_path / "a.ply", POINTS, [], order="<")
    path.write_bytes(path.read_bytes().replace(b"double", b"float"))
    with pytest.raises(qi.InputError, match="a count or a type"):
        qi.read_scan(path)


@pytest.mark.parametrize("order", ["", "<"])
def test_a_long_ply_header_is_refused_by_its_limit(tmp_path, order):
    path = ply(tmp_path / "a.ply", POINTS, [], order=order, comment="\ncomment ".join(["a" * 100] * 700))
    for read in (qi.read, qi.read_scan):
        with pytest.raises(qi.InputError, match="limit of 64 kB"):
            read(path)
