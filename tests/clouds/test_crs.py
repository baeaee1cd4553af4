"""A file's coordinate system gives its units, or shows that it has none that a tree can be measured in."""

import re
import struct

import laspy
import numpy as np
import pyproj
import pytest

import qsm_imbalance as qi
from qsm_imbalance.clouds._selection import Selection
from tests.clouds.files import center_line, entries, las, points_of, scan, table, true_tree

POINTS = scan()[::20] + np.array([500_000, 200_000, 100])
FOOT, SURVEY_FOOT, LINK = 0.3048, 1200 / 3937, 0.201168
pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")


def keys(values, padding=0):
    rows = [(1, 1, 0, len(values)), *((key, 0, 1, value) for key, value in values.items())]
    data = b"".join(struct.pack("<4H", *row) for row in rows) + bytes(8 * padding)
    return laspy.VLR("LASF_Projection", 34735, "", data)


def wkt(text, version="WKT1_GDAL"):
    text = pyproj.CRS(text).to_wkt(version) if text.startswith("EPSG") else text
    return laspy.VLR("LASF_Projection", 2112, "", text.encode("latin-1") + b"\0")


def stored(path, record, across=1, upward=1, points=POINTS):
    return las(path, points / [across, across, upward], records=[record])


def assert_shape(found, expected=POINTS):
    np.testing.assert_allclose(found - found[0], expected - expected[0], atol=2e-4)


MIXED = {
    "vertical code": (keys({3072: 26910, 4096: 6360}), 1, SURVEY_FOOT),
    "vertical unit over its code": (keys({3072: 26910, 4096: 5703, 4099: 9002}), 1, FOOT),
    "feet with meters up": (keys({3072: 2264, 4096: 5703, 4099: 9001}), SURVEY_FOOT, 1),
    "no system": (keys({3076: 9002, 4099: 9001}), FOOT, 1),
    "wkt": (wkt("EPSG:26910+6360"), 1, SURVEY_FOOT),
    "wkt 2": (wkt("EPSG:2264+5703", "WKT2_2019"), SURVEY_FOOT, 1),
    "esri": (wkt("EPSG:26910+6360", "WKT1_ESRI"), 1, SURVEY_FOOT),
    "incomplete": (wkt('PROJCS["L\xe4n",UNIT["m",1],VERT_CS["h",UNIT["ft",0.3048]]]'), 1, FOOT),
}


@pytest.mark.parametrize("kind", MIXED)
def test_two_units_are_each_converted(tmp_path, kind):
    found = qi.read_scan(stored(tmp_path / "a.laz", *MIXED[kind]))
    assert_shape(found.xyz)
    (repair,) = found.info.repairs
    assert "feet" in repair
    assert "meters" in repair
    assert not found.info.warnings


@pytest.mark.parametrize(
    "record",
    [
        keys({3072: 2264}),
        keys({3072: 26910, 3076: 9002}),
        keys({3072: 32767, 3076: 9003}),
        wkt("EPSG:2264+6360"),
        wkt('PROJCS["Oregon",UNIT["foot",0.3048]]'),
    ],
)
def test_feet_are_converted_with_a_warning_unless_the_user_gives_units(tmp_path, record):
    path = stored(tmp_path / "a.las", record, FOOT, FOOT)
    found = points_of(entries(path)[0])
    assert_shape(found.xyz)
    assert "--units ft" in found.info.warnings[0]
    for units, factor in (("ft", 1), ("m", FOOT)):
        found = qi.read_scan(path, units=units)
        assert_shape(found.xyz * factor)
        assert not found.info.warnings


def test_meters_that_only_a_datum_implies_beside_feet_are_doubted(tmp_path):
    path = stored(tmp_path / "a.las", keys({3072: 2264, 4096: 5703}), FOOT, FOOT)
    assert "only implied by a datum. If z has the unit of x and y, give --units ft" in (
        qi.read_scan(path).info.warnings_text
    )
    assert_shape((found := qi.read_scan(path, units="ft")).xyz)
    assert not found.info.warnings
    assert not qi.read_scan(stored(path, keys({3072: 26910, 4096: 5703}))).info.warnings


def test_any_unit_in_the_tables_is_known(tmp_path):
    assert_shape(qi.read_scan(stored(tmp_path / "a.las", keys({3076: 9098}), LINK, LINK)).xyz)


def test_one_unit_from_the_user_for_a_file_with_two_is_pointed_out(tmp_path):
    found = qi.read_scan(stored(tmp_path / "a.las", keys({3072: 2264, 4099: 9001}), FOOT, FOOT), units="ft")
    assert_shape(found.xyz)
    assert "leave out --units" in found.info.warnings[0]


@pytest.mark.parametrize(
    ("record", "warning"),
    [
        (keys({1024: 1, 2048: 4269, 3072: 26910, 4096: 5030}), ""),
        (wkt("''"), ""),
        (keys({3072: 1025}), "is not known"),
        (wkt("EPSG:4326"), "do not fit"),
        (wkt("EPSG:4978"), "do not fit"),
    ],
)
def test_a_system_that_gives_no_other_unit_changes_nothing(tmp_path, record, warning):
    found = qi.read_scan(stored(tmp_path / "a.las", record))
    assert_shape(found.xyz)
    assert warning in found.info.warnings_text
    assert bool(warning) == bool(found.info.warnings)


def test_web_mercator_is_pointed_out_where_it_distorts(tmp_path):
    assert not qi.read_scan(stored(tmp_path / "a.las", keys({3072: 3857}))).info.warnings
    at_60_north = POINTS + np.array([0, 8_200_000, 0])
    found = qi.read_scan(stored(tmp_path / "a.las", keys({3072: 3857}), points=at_60_north))
    assert "2.00 times" in found.info.warnings[0]


def at(code, longitude, latitude):
    """The points around a place."""
    place = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform(longitude, latitude, 300)
    return scan()[::20] + place


@pytest.mark.parametrize(
    ("code", "longitude", "latitude", "factor"),
    [
        (3034, 9, 52, "0.97"),  # conic
        (3413, 25, 60, "1.04"),  # polar stereographic
        (4087, 9, 48, "1.49"),  # true to scale northward only
        (3035, -16, 28, "0.96|1.04"),  # true to area
        (25832, 25, 50, "1.02"),  # far outside its zone
        (25832, 11.9, 50, None),
        (2264, -80, 35, None),  # in feet
        (27572, 2, 47, None),  # with angles in grads
        (31467, 9, 50, None),  # with north as its first axis
    ],
)
def test_any_projection_is_pointed_out_where_it_distorts(tmp_path, code, longitude, latitude, factor):
    path = stored(tmp_path / "a.las", keys({3072: code}), points=at(code, longitude, latitude))
    said = re.search(r"([\d.]+) times their true length", qi.read_scan(path).info.warnings_text)
    assert said[1] in factor.split("|") if factor else not said


@pytest.mark.parametrize("place", [(9, 52), (-60, -3), (147, -43)])
def test_geocentric_coordinates_are_known_without_a_system(tmp_path, cli, place):
    points = at(4978, *place)
    for source, options in ((points, {}), (points * 1000, {"units": "mm"})):
        with pytest.raises(qi.InputError, match="geocentric"):
            qi.read_scan(source, **options)
    assert "geocentric" in cli("score", las(tmp_path / "a.las", points), "--tile=8", "--workers=1").err
    true = true_tree()
    qi.write_model(qi.Tree(true.xyz + points[0], true.parent, radius=true.radius), tmp_path / "a.swc")
    assert "geocentric" in qi.read(tmp_path / "a.swc").info.warnings[0]


def test_a_map_whose_northing_is_the_earths_radius_is_not_geocentric():
    assert not qi.read_scan(scan() + np.array([500_000, 6_360_000, 800])).info.warnings


@pytest.mark.parametrize("options", [{}, {"points": "scan"}, {"points": "skeleton"}, {"tree_field": "4"}])
@pytest.mark.parametrize("points", [scan, center_line])
def test_degrees_are_refused_on_every_route(tmp_path, points, options):
    xyz = points()[:, :3] / [7e4, 1e5, 1] + [-7, 51, 0]
    with pytest.raises(qi.InputError, match="degrees"):
        entries(table(tmp_path / "a.xyz", np.column_stack([xyz, np.ones(len(xyz))])), **options)
    with pytest.raises(qi.InputError, match="degrees"):
        qi.read_scan(np.vstack([xyz, np.zeros((5000, 3))]))


def test_declared_degrees_and_geocentric_coordinates_are_refused(tmp_path):
    wide_and_flat = scan() / [300, 300, 10] + [7, 51, 0]
    with pytest.raises(qi.InputError, match="degrees"):
        qi.read_scan(stored(tmp_path / "a.las", keys({1024: 2, 2048: 4326}), points=wide_and_flat))
    with pytest.raises(qi.InputError, match="geocentric"):
        qi.read_scan(stored(tmp_path / "a.las", wkt("EPSG:4978"), points=scan() + 3.68e6))


@pytest.mark.parametrize("suffixes", [[".laz"], [".ply"], [".ply", ".laz"]])
@pytest.mark.parametrize("kind", MIXED)
def test_what_we_write_keeps_its_units(tmp_path, suffixes, kind):
    path = stored(tmp_path / "a.las", *MIXED[kind])
    for suffix in suffixes:
        path = qi.write_scan(qi.read_scan(path), tmp_path / f"b{suffix}")
    assert_shape(qi.read_scan(path).xyz)


@pytest.mark.parametrize("unit", [1, FOOT])
def test_a_scan_in_feet_meets_a_model_in_feet_or_in_meters(tmp_path, unit):
    path = stored(tmp_path / "a.las", keys({3072: 2264}), FOOT, FOOT)
    true = true_tree()
    model = qi.Tree((true.xyz + POINTS[0] - scan()[0]) / unit, true.parent, radius=true.radius / unit)
    assert np.median(qi.read_scan(qi.paint_scan(model, path, tmp_path / "b.las"))["distance"]) < 0.01
    assert "feet" in Selection.of(path).beside(model.xyz).scan().info.warnings[0]
