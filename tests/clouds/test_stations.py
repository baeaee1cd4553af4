"""E57 and PTX: stations with their poses, and rays that hit nothing."""

import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import qsm_imbalance as qi
from qsm_imbalance._files import _source
from qsm_imbalance.clouds import _e57
from tests.clouds.files import MAP, entries, points_of, scan
from tests.support import need_module, real_data

POINTS = scan()[::10][:200] + MAP
STATIONS = [
    (Rotation.from_euler("zx", [40, 3], degrees=True), MAP + np.array([4, 1, 1.5]), POINTS[:120]),
    (Rotation.from_euler("zy", [200, -2], degrees=True), MAP + np.array([-3, 2, 1.4]), POINTS[120:]),
]
pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")


def ptx_text(rest=" 0.25 10 20 30", lost="0 0 0 0.5 0 0 0"):
    lines = []
    for turn, place, points in STATIONS:
        axes = [" ".join(f"{value:.9f}" for value in row) for row in (*turn.as_matrix().T, place)]
        lines += ["2", str(len(points) // 2 + 1), axes[3], *axes[:3]]
        lines += [f"{row} {int(row is axes[3])}" for row in axes]
        lines += [
            lost,
            *(f"{x:.6f} {y:.6f} {z:.6f}{rest}" for x, y, z in turn.inv().apply(points - place)),
            lost,
        ]
    return "\n".join(lines) + "\n"


def ptx(path, text=None):
    path.write_bytes((text or ptx_text()).encode())
    return path


def e57(path, *, spherical=False, stations=STATIONS, quaternion=None):
    lib = need_module("pye57").libe57
    with need_module("pye57").E57(str(path), "w") as file:
        image = file.image_file
        for turn, place, points in stations:
            stated = turn.as_quat() if quaternion is None else quaternion
            x, y, z = np.vstack([[9, 9, 9], turn.inv().apply(points - place), [0, 0, 0]]).T
            columns = {"cartesianX": x, "cartesianY": y, "cartesianZ": z}
            if spherical:
                columns = {
                    "sphericalRange": np.hypot(np.hypot(x, y), z),
                    "sphericalAzimuth": np.arctan2(y, x),
                }
                columns["sphericalElevation"] = np.arctan2(z, np.hypot(x, y))
            columns[f"{'spherical' if spherical else 'cartesian'}InvalidState"] = 2.0 * (x == 9)
            columns |= {"intensity": np.full(len(x), 0.25)} if len(points) > 100 else {}
            layout, pose, station = (lib.StructureNode(image) for _ in range(3))
            for part, names, values in (("rotation", "xyzw", stated), ("translation", "xyz", place)):
                pose.set(part, node := lib.StructureNode(image))
                for name, value in zip(names, values, strict=True):
                    node.set(name, lib.FloatNode(image, value))
            buffers, columns = (
                lib.VectorSourceDestBuffer(),
                {name: own.copy() for name, own in columns.items()},
            )
            for name, values in columns.items():
                layout.set(
                    name, lib.IntegerNode(image, 0, 0, 2) if "State" in name else lib.FloatNode(image, 0.0)
                )
                buffers.append(lib.SourceDestBuffer(image, name, values, len(x), True, True))
            station.set("pose", pose)
            station.set(
                "points", stored := lib.CompressedVectorNode(image, layout, lib.VectorNode(image, True))
            )
            file.data3d.append(station)
            writer = stored.writer(buffers)
            writer.write(len(x))
            writer.close()
    return path


def assert_registered(path):
    found = qi.read_scan(path)
    np.testing.assert_allclose(found.xyz, POINTS, rtol=0, atol=1e-5)
    assert found["station"].tolist() == [1] * 120 + [2] * 80
    assert found.info.repairs == {"invalid returns dropped": 4}
    assert not found.info.warnings
    assert np.array_equal(points_of(entries(path, points="scan")[0]).xyz, found.xyz)
    again = qi.read_scan(
        qi.write_scan(found.with_field("wood", found["station"] - 1), path.with_name("b.laz"))
    )
    assert np.array_equal(again["wood"] + 1, again["station"])
    return found


@pytest.mark.parametrize("block", [7, 300, 1 << 21])
@pytest.mark.parametrize(
    "text",
    [
        ptx_text(),
        ptx_text(" 0.25", "0.000000 -0.000000 0.000000 0.500000").replace("\n", "\r\n"),
        ptx_text(lost="0 0 0 0.5").replace(".", ",").rstrip(),
        ptx_text().replace("\n2\n", "\n\n2 \n"),
    ],
    ids=["colors", "windows", "commas", "gaps"],
)
def test_ptx_stations_are_registered(tmp_path, text, block, monkeypatch):
    monkeypatch.setattr(_source, "_BLOCK_CHARACTERS", block)
    assert (assert_registered(ptx(tmp_path / "a.txt", text))["intensity"] == 0.25).all()


def test_a_ptx_station_with_fewer_points_than_announced_does_not_take_the_next_ones(tmp_path):
    found = qi.read_scan(ptx(tmp_path / "a.ptx", ptx_text().replace("0 0 0 0.5 0 0 0\n", "", 1)))
    np.testing.assert_allclose(found.xyz, POINTS, rtol=0, atol=1e-5)
    assert "Station 1, from line 1, announces 122 points but holds 121" in found.info.warnings[0]


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        (15, "1 2 x 0.5 1 2 3", "line 15, '1 2 x"),
        (150, "1 2 3", "line 150, '1 2 3'"),
        (136, "1 0", "line 4 of a station's header"),
        (7, "1 0 0 5", "no pose"),
        (2, "999999999999", "the limit is"),
        (138, None, "ends in the header of station 2"),
    ],
)
def test_a_faulty_ptx_line_is_named(tmp_path, line, text, message):
    lines = ptx_text().split("\n")
    lines[line - 1 :] = [text, *lines[line:]] if text else []
    with pytest.raises(qi.InputError, match=message):
        qi.read_scan(ptx(tmp_path / "a.ptx", "\n".join(lines)))


def test_an_absurd_intensity_costs_no_points(tmp_path, recwarn):
    assert len(qi.read_scan(ptx(tmp_path / "a.ptx", ptx_text(" 1e308")))) == len(POINTS)
    assert not [each for each in recwarn if each.category is RuntimeWarning]


@pytest.mark.parametrize("spherical", [False, True])
def test_e57_stations_are_registered(tmp_path, spherical, monkeypatch):
    monkeypatch.setattr(_e57, "CHUNK", 50)
    found = assert_registered(e57(tmp_path / "a.e57", spherical=spherical))
    assert found["intensity"].tolist() == [0.25] * 120 + [0] * 80


def test_an_e57_rotation_of_zeros_is_none_and_any_other_that_is_no_rotation_is_refused(tmp_path):
    level = [(Rotation.identity(), MAP, POINTS)]
    found = qi.read_scan(e57(tmp_path / "a.e57", stations=level, quaternion=np.zeros(4)))
    np.testing.assert_allclose(found.xyz, POINTS, rtol=0, atol=1e-5)
    assert "all zeros" in found.info.notes[0]
    with pytest.raises(qi.InputError, match="station 1 is no rotation"):
        qi.read_scan(e57(tmp_path / "b.e57", stations=level, quaternion=np.ones(4)))


def test_a_geocentric_pose_is_refused(tmp_path):
    place = np.array([3_886_900.0, 615_600, 5_002_800])
    path = e57(tmp_path / "a.e57", stations=[(Rotation.identity(), place, POINTS - MAP + place)])
    with pytest.raises(qi.InputError, match="geocentric"):
        qi.read_scan(path)


def test_a_damaged_e57_file_is_refused_and_kept(tmp_path):
    path = e57(tmp_path / "a.e57")
    whole = path.read_bytes()
    for data in (whole[:40], whole[:-1024], whole[:2000] + b"damage" + whole[2006:]):
        path.write_bytes(data)
        with pytest.raises(qi.InputError, match="cut off or damaged"):
            qi.read_scan(path)
        assert path.read_bytes() == data


def test_without_pye57_the_install_command_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pye57", None)
    (tmp_path / "a.e57").write_bytes(b"ASTM-E57" + bytes(2000))
    with pytest.raises(qi.InputError, match=r"pip install .*\[e57\]"):
        qi.read(tmp_path / "a.e57")


def test_a_real_e57_file_is_read_as_pye57_reads_it():
    path = real_data("scanner_formats/e57_bunnyInt32.e57")
    with need_module("pye57").E57(str(path)) as file:
        expected = np.column_stack(list(file.read_scan(0).values()))
    np.testing.assert_allclose(qi.read_scan(path).xyz, expected)
