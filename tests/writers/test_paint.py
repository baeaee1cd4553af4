import pickle
import subprocess
from os import environ

import laspy
import numpy as np
import pytest

from qsm_imbalance import Scan, read_scan, write_scan
from qsm_imbalance._errors import InputError, NotATreeError, OutputError, QsmWarning, UsageError
from qsm_imbalance._info import Info
from qsm_imbalance.clouds import _las
from qsm_imbalance.tree import Tree
from qsm_imbalance.writers._paint import paint_scan
from qsm_imbalance.writers._scene import ColorOptions, to_rgb
from tests.clouds.files import MAP, declare_no_data, entries, las, load, ply, scan, table
from tests.support import need_program, real_data

# A stem of weight 2, and a level branch of weight 1 whose centroid is at (1, 0, 2).
BENT = np.array([[0, 0, 0], [0, 0, 2], [2, 0, 2]])
HEIGHTS = np.linspace(0.1, 1.7, 9)
BARK = np.column_stack([0 * HEIGHTS, 0.11 + 0 * HEIGHTS, HEIGHTS])
POINTS = np.vstack([BARK, [[1.5, 0.1, 2], [0, 3.1, 1]]])
ABOVE = 2 - HEIGHTS
A = np.array([*np.arctan2(1, ABOVE + ABOVE**2 / 2), 0, np.nan])
DISTANCE = np.array([0.01] * 9 + [0, 3])
CRS = 'PROJCS["WGS 84 / UTM zone 32N",UNIT["metre",1]]'


def bent(offset=0, name="tree"):
    return Tree(BENT + offset, [-1, 0, 1], [0, 2, 1], radius=0.1, info=Info(tree_id=name))


def columns(path):
    """A painted file's fields by name, with 8-bit colors."""
    if path.suffix != ".ply":
        data = laspy.read(path)
        found = {name: np.array(data[name]) for name in data.point_format.dimension_names}
        return found | {"xyz": data.xyz, "rgb": np.column_stack([data.red, data.green, data.blue]) / 257}
    header, body = path.read_bytes().split(b"end_header\n", 1)
    kinds = {
        "double": "f8",
        "float": "f4",
        "uchar": "u1",
        "char": "i1",
        "ushort": "u2",
        "short": "i2",
        "int": "i4",
    }
    lines = [line.split() for line in header.decode().splitlines() if line.startswith("property")]
    rows = np.frombuffer(body, [(name, f"<{kinds[kind]}") for _, kind, name in lines])
    found = {name.removeprefix("scalar_"): rows[name] for name in rows.dtype.names}
    stacked = {"xyz": "xyz", "rgb": ("red", "green", "blue")}
    return found | {name: np.column_stack([rows[part] for part in parts]) for name, parts in stacked.items()}


def assert_close(found, expected, tolerance=1e-5):
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)


@pytest.fixture(params=[".las", ".laz", ".ply"])
def out(request, tmp_path):
    return tmp_path / f"painted{request.param}"


@pytest.mark.parametrize("source", ["array", "laspy", "a.laz", "a.ply", "a.xyz"])
def test_each_point_takes_the_values_at_its_place_along_the_edge(tmp_path, out, source, monkeypatch):
    monkeypatch.setattr(_las, "CHUNK", 4)
    xyz = POINTS + MAP
    given = {
        "array": xyz,
        "a.laz": las(tmp_path / "a.laz", xyz),
        "laspy": laspy.read(tmp_path / "a.laz"),
        "a.ply": ply(tmp_path / "a.ply", xyz, []),
        "a.xyz": table(tmp_path / "a.xyz", xyz),
    }
    found = columns(paint_scan(bent(MAP), given[source], out, statistic="mu", ramp="plasma"))
    assert_close(found["xyz"], xyz)
    for name, expected in {"A": A, "alpha": A, "M": np.sin(A), "mu": np.sin(A), "distance": DISTANCE}.items():
        assert_close(found[name], expected)
    assert np.array_equal(found["rgb"], to_rgb(found["mu"], ColorOptions(statistic="mu", ramp="plasma")))
    assert len(set(found["rgb"][-1])) == 1


@pytest.mark.parametrize("point_format", [0, 1, 3, 4, 6, 8, 9])
def test_a_las_scan_keeps_its_records_scale_offset_and_crs(tmp_path, point_format):
    crs = laspy.vlrs.known.WktCoordinateSystemVlr(CRS)
    path = las(tmp_path / "a.las", POINTS + MAP, point_format=point_format, no_data=7, tree=np.arange(11))
    before = laspy.read(path)
    random = np.random.default_rng(0)
    for name in ("intensity", "classification", "return_number", "withheld", "user_data", "gps_time", "red"):
        if name in before.point_format.dimension_names:
            before[name] = random.integers(0, 2, 11).astype(np.uint8)
    if point_format > 5:
        before.evlrs = laspy.vlrs.vlrlist.VLRList([crs])
    else:
        before.vlrs.append(crs)
    declare_no_data(before.header, 7)
    before.write(path)
    after = laspy.read(paint_scan(bent(MAP), path, tmp_path / "b.laz"))
    for name in before.point_format.dimension_names:
        moved = f"original_{name}" if name in ("red", "green", "blue") else name
        assert np.array_equal(after[moved], before[name]), name
    assert after.header.are_points_compressed
    assert np.array_equal(
        [after.header.scales, after.header.offsets], [before.header.scales, before.header.offsets]
    )
    assert CRS in [getattr(record, "string", "") for record in (*after.vlrs, *(after.evlrs or ()))]
    assert after.vlrs.get("ExtraBytesVlr")[0].extra_bytes_structs[0].no_data[0] == 7
    assert f"comment crs {CRS}".encode() in paint_scan(bent(MAP), path, tmp_path / "b.ply").read_bytes()


def test_fields_of_other_formats_are_kept_beside_ours(tmp_path, out):
    numbers = np.arange(11)
    fields = {"red": numbers, "nx": numbers / 20, "scalar_distance": numbers / 2, "intensity": -numbers}
    found = columns(
        paint_scan(bent(), ply(tmp_path / "a.ply", POINTS, [], classification=numbers, **fields), out)
    )
    intensity = "intensity" if out.suffix == ".ply" else "original_intensity"
    kept = {"original_red": 1, "nx": 1 / 20, "distance": 1 / 2, intensity: -1, "classification": 1}
    for name, factor in kept.items():
        assert_close(found[name], factor * numbers)
    assert_close(found["imbalance_distance"], DISTANCE)


@pytest.mark.parametrize("suffix", ["las", "laz"])
def test_a_field_with_a_colon_in_its_name_is_written(tmp_path, suffix):
    write_scan(Scan(np.eye(3), {"normal:x": np.array([1.0, 2, 3])}), tmp_path / f"scan.{suffix}")
    assert read_scan(tmp_path / f"scan.{suffix}")["normal:x"].tolist() == [1, 2, 3]


def test_a_column_of_text_is_left_out_with_a_warning(tmp_path, out):
    (tmp_path / "a.csv").write_text("x,y,z,part\n" + "".join(f"{x},{y},{z},wood\n" for x, y, z in POINTS))
    with pytest.warns(QsmWarning, match="'part' holds text"):
        assert_close(columns(paint_scan(bent(), tmp_path / "a.csv", out))["A"], A)


def test_a_painted_scan_is_no_input_and_painting_it_again_changes_nothing(tmp_path, out):
    paint_scan(bent(), las(tmp_path / "a.las", POINTS, red=np.arange(11)), out)
    again = paint_scan(bent(), out, tmp_path / f"again{out.suffix}")
    first, second = columns(out), columns(again)
    assert first.keys() == second.keys()
    for name, values in first.items():
        assert_close(second[name], values, 0)
    with pytest.raises(NotATreeError, match="painted"):
        load(out)


def test_a_new_las_file_holds_no_date(tmp_path):
    assert laspy.read(paint_scan(bent(), POINTS, tmp_path / "a.las")).header.creation_date is None


def test_units_up_and_where_lead_from_the_scan_to_the_tree(tmp_path, out):
    x, y, z = 100 * POINTS.T
    given = np.column_stack([x, z, -y])
    path = las(tmp_path / "a.las", given, user_data=np.arange(11))
    options = {"units": "cm", "up": "y", "where": {"user_data": "3.."}}
    found = columns(paint_scan(bent(), path, out, **options))
    assert_close(found["xyz"], given)
    assert_close(found["A"], [np.nan] * 3 + [*A[3:]])
    found = columns(paint_scan(bent(), path, out, only_kept=True, max_distance=4, **options))
    assert found["user_data"].tolist() == list(range(3, 11))
    assert_close(found["distance"], DISTANCE[3:])
    assert not np.isnan(found["A"]).any()


def test_a_plots_points_take_their_own_tree_or_the_nearest(tmp_path, out):
    shift = np.array([0, 0.2, 0])  # so that the bark of the bent tree lies nearer to the straight one's
    trees = [bent(name="plot_8"), Tree(BENT[:2] + shift, [-1, 0], radius=0.09, info=Info(tree_id="plot_9"))]
    path = las(tmp_path / "a.las", np.tile(BARK, (3, 1)), tree=np.repeat([8.0, 9.0, np.nan], 9))
    assert_close(
        columns(paint_scan(trees, path, out, tree_field="tree"))["A"], [*A[:9], *[0] * 9, *[np.nan] * 9]
    )
    assert_close(columns(paint_scan(trees, path, out))["A"], 0)
    with pytest.warns(QsmWarning, match="No point with its id lies on plot_9"):
        paint_scan(trees, path, out, tree_field="tree", where={"tree": "8"})
    assert_close(columns(paint_scan(trees, POINTS[9:10], out))["distance"], 0)


def test_a_tree_remembers_which_points_it_was_read_from(tmp_path):
    xyz = 100 * np.vstack([scan(), scan() + np.array([5, 0, 0]), scan()[:50]])
    counts = [len(scan()), len(scan()), 50]
    path = las(tmp_path / "a.laz", xyz, id=np.repeat([4, 6, 6], counts), leaf=np.repeat([0, 0, 1], counts))
    trees = [entry.load() for entry in entries(path, units="cm", tree_field="id", where={"leaf": "0"})]
    own = columns(paint_scan(pickle.loads(pickle.dumps(trees[1])), path, tmp_path / "b.laz", only_kept=True))
    assert_close(own["xyz"], xyz[counts[0] : -50], 1e-4)
    assert np.median(own["distance"]) < 0.005
    whole = columns(paint_scan(trees, path, tmp_path / "c.laz"))
    assert np.isnan(whole["A"][-50:]).all()
    assert_close(whole["A"][counts[0] : -50], own["A"], 0)
    # Another file is not assumed to be in centimeters, or to have those fields.
    other = columns(paint_scan(trees[0], table(tmp_path / "d.xyz", scan()), tmp_path / "d.ply"))
    assert_close(other["distance"], whole["distance"][: counts[0]])


def test_what_cannot_be_painted_leaves_no_file(tmp_path, out):
    path = las(tmp_path / "a.las", POINTS + MAP, tree=np.arange(11))
    with pytest.raises(InputError, match=r"a\.las: none of its points lies on the wood"):
        paint_scan(bent(), path, out)
    with pytest.raises(InputError, match="Leave out tree_field"):
        paint_scan(bent(MAP), path, out, tree_field="tree")
    with pytest.raises(InputError, match="no points to paint"):
        paint_scan(bent(MAP), path, out, where={"tree": "99"}, only_kept=True)
    with pytest.raises(InputError, match="no points"):
        paint_scan(bent(), np.zeros((0, 3)), out)
    with pytest.raises(OutputError, match="never replaced"):
        paint_scan(bent(MAP), path, path)
    with pytest.raises(UsageError, match=r"must end in \.las"):
        paint_scan(bent(MAP), path, tmp_path / "a.obj")
    assert list(tmp_path.iterdir()) == [path]


def test_points_without_a_position_stay_in_a_ply(tmp_path):
    xyz = np.vstack([POINTS, [[np.nan, 0, 0]]])
    assert_close(columns(paint_scan(bent(), xyz, tmp_path / "a.ply"))["A"], [*A, np.nan])
    with pytest.raises(InputError, match="Write a PLY instead"):
        paint_scan(bent(), xyz, tmp_path / "a.las")


def test_a_real_plot_keeps_its_geokeys_and_its_no_data_id(tmp_path):
    path = real_data("scans/lidr_MixedConifer.laz")
    before = laspy.read(path)
    after = laspy.read(paint_scan(bent(before.xyz[0]), path, tmp_path / "a.laz", max_distance=1))
    for name in before.point_format.dimension_names:
        assert np.array_equal(after[name], before[name]), name
    keys = [data.vlrs.get("GeoKeyDirectoryVlr")[0].record_data_bytes() for data in (before, after)]
    assert keys[0] == keys[1]
    assert after.vlrs.get("ExtraBytesVlr")[0].extra_bytes_structs[0].no_data[0] == np.finfo(float).max


def test_cloudcompare_loads_the_colors_and_every_field(tmp_path):
    program = need_program("CloudCompare")
    paint_scan(bent(MAP), las(tmp_path / "a.las", POINTS + MAP), tmp_path / "a.ply", statistic="mu")
    command = "-SILENT -AUTO_SAVE OFF -O -GLOBAL_SHIFT AUTO a.ply -C_EXPORT_FMT ASC -ADD_HEADER -PREC 6"
    subprocess.run(
        [program, *command.split(), "-SEP", "COMMA", "-SAVE_CLOUDS", "FILE", "out.txt"],
        cwd=tmp_path,
        env=environ | {"QT_QPA_PLATFORM": "offscreen"},
        check=True,
        capture_output=True,
    )
    header = (tmp_path / "out.txt").read_text().splitlines()[0]
    assert header.startswith("//X,Y,Z,R,G,B,mu,A,alpha,M,distance,intensity,")
    rows = np.loadtxt(tmp_path / "out.txt", delimiter=",", skiprows=1)
    assert_close(rows[:, :3], POINTS + MAP, 1e-4)
    assert_close(rows[:, 3:6], columns(tmp_path / "a.ply")["rgb"])
    assert_close(rows[:, 7], A)
