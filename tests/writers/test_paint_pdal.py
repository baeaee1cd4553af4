"""The real PDAL, with its defaults, reads what we write, and agrees with us on what we read."""

import json
import subprocess

import numpy as np
import pyproj
import pytest

import qsm_imbalance as qi
from tests.clouds.files import MAP, las, ply
from tests.clouds.test_crs import keys, wkt
from tests.clouds.test_stations import ptx
from tests.support import need_program
from tests.writers.test_paint import POINTS, A, assert_close, bent
from tests.writers.test_paint_labels import LABELS, NUMBERS, labeled

OWN = {"own": NUMBERS / 4}
SOURCES = {
    "keys": lambda path: las(
        path, POINTS + MAP, point_format=0, records=[keys({1024: 1, 3072: 26910})], **OWN
    ),
    "padded keys": lambda path: las(path, POINTS + MAP, records=[keys({1024: 1, 3072: 26910}, 2)], **OWN),
    "wkt in 1.2": lambda path: las(path, POINTS + MAP, records=[wkt("EPSG:26910")], **OWN),
    "wkt in 1.4": lambda path: las(path, POINTS + MAP, point_format=6, records=[wkt("EPSG:26910")], **OWN),
    "keys in 1.4": lambda path: las(
        path, POINTS + MAP, point_format=6, records=[keys({1024: 1, 3072: 26910})], **OWN
    ),
    "ply": lambda path: ply(path, POINTS + MAP, [], comment="crs EPSG:26910", **OWN),
}


def through_pdal(path):
    """Its fields by name in lower case, and its coordinate system."""
    text, notes = path.with_suffix(".csv"), path.with_suffix(".json")
    command = [need_program("pdal"), "translate", path, text, "--writers.text.precision=6", "-m", notes]
    assert not subprocess.run(command, check=True, capture_output=True, text=True).stderr
    rows = np.genfromtxt(text, delimiter=",", names=True, case_sensitive="lower")
    reader = next(own for name, own in json.loads(notes.read_text())["stages"].items() if "readers" in name)
    return rows, reader.get("srs", {}).get("wkt")


@pytest.mark.parametrize("source", SOURCES)
def test_pdal_finds_the_painted_fields_and_the_crs(tmp_path, source):
    rows, crs = through_pdal(
        qi.paint_scan(bent(MAP), SOURCES[source](tmp_path / "a.las"), tmp_path / "b.laz")
    )
    assert_close(np.column_stack([rows[axis] for axis in "xyz"]), POINTS + MAP)
    for name, values in {"a": A, "alpha": A, "m": np.sin(A), "mu": np.sin(A), **OWN}.items():
        assert_close(rows[name], values)
    assert pyproj.CRS(crs).to_epsg() == 26910


@pytest.mark.parametrize("name", ["b.las", "b.ply"])
def test_pdal_finds_the_labels(tmp_path, name):
    scan = labeled(qi.read_scan(SOURCES["keys"](tmp_path / "a.laz")))
    rows, _ = through_pdal(qi.write_scan(scan, tmp_path / name))
    for label, values in LABELS.items():
        assert_close(rows["scalar_" * name.endswith("ply") + label.lower()], values)


def test_pdal_registers_a_ptx_file_as_we_do(tmp_path):
    rows, _ = through_pdal(ptx(tmp_path / "a.ptx"))
    assert_close(qi.read_scan(tmp_path / "a.ptx").xyz, np.column_stack([rows[axis] for axis in "xyz"]))
