"""Every format gives the same points."""

import gzip
import struct

import numpy as np
import pytest

from qsm_imbalance import read_scan
from qsm_imbalance._errors import InputError, UsageError
from qsm_imbalance._files import _ply_reading
from qsm_imbalance.clouds import _las
from tests.clouds.files import MAP, entries, las, ply, points_of, scan, table

POINTS = scan()[::10] + MAP
LABEL = np.arange(len(POINTS)) % 5


def points(path, **options):
    return read_scan(path, **options).xyz


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6)


@pytest.fixture(params=["a.las", "a.laz", "new.laz", "a.ply", "binary.ply", "a.csv"])
def labeled(request, tmp_path, monkeypatch):
    monkeypatch.setattr(_las, "CHUNK", 97)
    monkeypatch.setattr(_ply_reading, "CHUNK", 97)
    path = tmp_path / request.param
    if path.suffix == ".csv":
        return table(
            path, np.column_stack([LABEL, POINTS, LABEL / 10]), "Classification,X,Y,Z,Wood share", ","
        )
    if path.suffix == ".ply":
        fields = {"scalar_Classification": LABEL, "scalar_wood_share": LABEL / 10}
        return ply(path, POINTS, [], order="<" * (path.stem == "binary"), **fields)
    share = (LABEL / 10).astype(np.float32)
    return las(
        path, POINTS, point_format=6 if path.stem == "new" else 1, classification=LABEL, wood_share=share
    )


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        (None, [0, 1, 2, 3, 4]),
        ({"class": "1, 4"}, [1, 4]),
        ({"classification": [2, 3]}, [2, 3]),
        ({"classification": "!0,2"}, [1, 3, 4]),
        ({"wood_share": "0.3"}, [3]),
        ({"wood_share": "0.2..", "classification": "..3"}, [2, 3]),
    ],
)
def test_filters_select_the_same_points_in_every_format(labeled, where, kept):
    assert_same(points(labeled, where=where), POINTS[np.isin(LABEL, kept)])


def test_a_filter_that_cannot_work_says_what_is_there(labeled):
    with pytest.raises(InputError, match=r"no field 'wod_share'. Did you mean '.*ood.share'"):
        points(labeled, where={"wod_share": "1"})
    with pytest.raises(InputError, match=r"none of its .*lassification has 0, 1, 2, 3, 4"):
        points(labeled, where={"class": "9"})
    with pytest.raises(InputError, match="holds numbers"):
        points(labeled, where={"class": "wood"})
    with pytest.raises(UsageError, match="maps fields to values"):
        points(labeled, where="class=4")


def test_points_are_placed_after_they_are_filtered(labeled):
    x, y, z = POINTS[POINTS[:, 2] >= 252].T / 100
    assert_same(points(labeled, units="cm", up="y", where={"z": "252.."}), np.column_stack([x, -z, y]))


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("", "{x} {y} {z} \n"),
        ("", "{x}\t{y}\t{z}\t-1200\t20\t30\t40\r\n"),
        ("", "{x},{y},{z},0.6,0.0,0.8\n"),
        ("", "{n} {x} {y} {z}\n"),
        ("", "{x} {y} {z} 0.3 0.5 0.2 0.6 0.0 -0.8\n"),
        ("", "{x} {y} {z} -{n}.5 {n}.25 {n}.75\n"),
        ("//X Y Z R G B\n{count}\n", "{x} {y} {z} 1 2 3\n"),
        ("{count}\n", "{x} {y} {z} -800 1 2 3\n"),
        ('"V1" "V2" "V3"\n', '"{n}" {x} {y} {z}\n'),
        ('"","X","Y","Z"\n', '"{n}",{x},{y},{z}\n'),
        ("0,1,2\n", "{x},{y},{z}\n"),
        (",0,1,2\n", "{n},{x},{y},{z}\n"),
        ("Oak 7\n\nElevation;Northing;Easting;Part\n", "{z};{y};{x};wood\n"),
    ],
)
def test_text_as_programs_write_it(tmp_path, head, row):
    rows = [row.format(n=n, x=x, y=y, z=z) for n, (x, y, z) in enumerate(POINTS, 1)]
    (tmp_path / "a.txt").write_bytes((head.format(count=len(rows)) + "".join(rows)).encode())
    (entry,) = entries(tmp_path / "a.txt")
    assert entry.format == "xyz"
    assert_same(points_of(entry).xyz, POINTS)
    assert points_of(entry).info.warnings == ()


def test_packed_utf16_text_with_decimal_commas_and_words_as_labels(tmp_path):
    rows = [
        f"{x};{y};{z};{'Leaf' if label else 'Wood'}" for (x, y, z), label in zip(POINTS, LABEL, strict=True)
    ]
    text = "\r\n".join(["x;y;z;part", *rows]).replace(".", ",")
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    assert_same(points(tmp_path / "a.csv.gz", where={"part": "wood"}), POINTS[LABEL == 0])


def test_columns_are_chosen_and_filtered_by_number(tmp_path):
    path = table(tmp_path / "a.txt", np.column_stack([LABEL, POINTS[:, ::-1]]))
    assert_same(points(path, columns={"x": "4", "y": "3", "z": "2"}, where={"1": "2"}), POINTS[LABEL == 2])


def test_a_unit_in_the_header_is_applied(tmp_path):
    assert_same(points(table(tmp_path / "a.csv", 1000 * POINTS, "x (mm),y (mm),z (mm)", ",")), POINTS)
    with pytest.raises(InputError, match="different units"):
        points(table(tmp_path / "b.csv", POINTS, "x (m),y (m),z (cm)", ","))


def test_pts_of_several_stations_and_one_that_is_cut_off(tmp_path):
    rows = [f"{x} {y} {z} -5\n" for x, y, z in POINTS]
    path = tmp_path / "a.pts"
    path.write_text("".join(["100\n", *rows[:100], f"{len(rows) - 100}\n", *rows[100:]]))
    assert_same(points(path, where={"intensity": "-5"}), POINTS)
    path.write_text("".join([f"{len(rows)}\n", *rows[:-1]]))
    assert "cut off" in points_of(entries(path)[0]).info.warnings[0]


def test_ptx_is_not_read_without_its_registration(tmp_path):
    path = table(tmp_path / "a.ptx", np.column_stack([POINTS, LABEL]), "40\n10\n0 0 0\n1 0 0\n0 1 0\n0 0 1")
    with pytest.raises(InputError, match="PTX"):
        entries(path)


def test_points_without_a_position_are_dropped_and_counted(tmp_path):
    (entry,) = entries(ply(tmp_path / "a.ply", [*POINTS, [np.nan, 0, 0], [0, np.inf, 0]], [], order="<"))
    assert_same(points_of(entry).xyz, POINTS)
    assert points_of(entry).info.repairs == {"points without a position dropped": 2}


def test_rays_that_hit_nothing_are_no_points(tmp_path):
    path = ply(tmp_path / "a.ply", POINTS, [], comment="generated by raycloudtools library", alpha=LABEL)
    assert_same(points(path), POINTS[LABEL > 0])


def test_a_layer_of_a_laz_file_cannot_claim_gigabytes(tmp_path):
    path = las(tmp_path / "a.laz", POINTS, point_format=6)
    data = bytearray(path.read_bytes())
    first_layer = struct.unpack_from("<I", data, 96)[0] + 8 + 30 + 4
    struct.pack_into("<I", data, first_layer, 2**32 - 1)
    path.write_bytes(data)
    with pytest.raises(InputError, match="holds only 0 of"):
        points(path)
