import subprocess
from dataclasses import replace
from os import environ

import numpy as np
import pytest

from qsm_imbalance import Scan, read_scan
from qsm_imbalance._errors import InputError, OutputError, QsmWarning
from qsm_imbalance.clouds import _las
from qsm_imbalance.clouds._cloud import set_aside
from qsm_imbalance.clouds._selection import Selection
from qsm_imbalance.plots._ids import rows_by_tree
from qsm_imbalance.writers._paint import paint_scan
from qsm_imbalance.writers._paint_labels import LEAF_COLOR, write_scan
from tests.clouds.files import MAP, las, ply, table
from tests.support import need_program
from tests.writers.test_paint import POINTS, A, assert_close, bent, columns

LABELS = {
    "treeID": np.array([0, 1, 1, 1, 1, 2, 2, 2, 2, 2, 0]),
    "wood": np.array([0, 1, 1, 0, 0, 1, 1, 1, 0, 0, 0], dtype=bool),
    "classification": np.array([2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]),
    "height_above_ground": POINTS[:, 2] - 0.1,
}
NUMBERS = np.arange(11)


def labeled(scan, names=LABELS):
    for name in names:
        scan = scan.with_field(name, LABELS[name][scan.rows])
    return scan


@pytest.fixture(params=[".las", ".laz", ".ply"])
def out(request, tmp_path):
    return tmp_path / f"labeled{request.param}"


@pytest.mark.parametrize("source", ["las", "ply", "text"])
def test_every_point_is_written_in_order_with_its_own_fields_and_the_labels(
    tmp_path, out, source, monkeypatch
):
    monkeypatch.setattr(_las, "CHUNK", 4)
    xyz, own = 100 * POINTS + MAP, {"own": NUMBERS, "treeID": NUMBERS + 0.5, "classification": NUMBERS + 20}
    path = {
        "las": las(tmp_path / "a.laz", xyz, **own),
        "ply": ply(tmp_path / "a.ply", xyz, [], **own),
        "text": table(tmp_path / "a.txt", np.column_stack([xyz, *own.values()]), " ".join([*"xyz", *own])),
    }[source]
    scan = labeled(read_scan(path, units="cm", where={"own": "!3,4"}))
    found, held = columns(write_scan(scan.subset(np.arange(9)[::-1]), out)), ~np.isin(NUMBERS, [3, 4])
    assert_close(found["xyz"], xyz, 1e-3)
    assert_close(found["own"], NUMBERS)
    blanks = {"treeID": 0, "wood": 0, "classification": NUMBERS + 20, "height_above_ground": np.nan}
    for name, values in LABELS.items():
        assert_close(found[name], np.where(held, values, blanks[name]))
    assert_close(columns(write_scan(scan, out, only_kept=True))["own"], NUMBERS[held])


def test_a_scan_made_in_memory_reads_back_and_is_colored_by_tree_and_by_wood(out):
    scan = Scan(POINTS + MAP, {"my own": NUMBERS, **LABELS})
    again = read_scan(write_scan(scan, out))
    assert_close(again.xyz, scan.xyz)
    for name, values in LABELS.items():
        assert_close(again[name], values)
    assert list(rows_by_tree(again, "treeID")[0]) == ["1", "2"]
    rgb = columns(out)["rgb"]
    kinds = np.column_stack([LABELS["treeID"], LABELS["wood"], LABELS["classification"]])
    assert len(np.unique(rgb, axis=0)) == len(np.unique(np.hstack([kinds, rgb]), axis=0)) == 6
    assert rgb[1].sum() < rgb[3].sum() / 2


def test_labeling_a_labeled_file_again_keeps_one_of_each_field(tmp_path, out):
    write_scan(labeled(read_scan(las(tmp_path / "a.las", POINTS, red=NUMBERS))), out)
    again = write_scan(labeled(read_scan(out)), tmp_path / f"again{out.suffix}")
    first, second = columns(out), columns(again)
    assert first.keys() == second.keys()
    assert_close(second["original_red"], NUMBERS)


def test_labels_never_go_to_other_points_or_over_the_input(tmp_path, out):
    path = las(tmp_path / "a.las", POINTS)
    scan = labeled(read_scan(path))
    with pytest.raises(OutputError, match="never replaced"):
        write_scan(scan, path)
    with pytest.raises(InputError, match="only whole numbers from 0 to 31"):
        write_scan(scan.with_field("classification", NUMBERS * 10), tmp_path / "b.las")
    with pytest.raises(InputError, match="has changed"):
        write_scan(replace(scan, xyz=scan.xyz + 1), out)
    for other in (POINTS[::-1], POINTS[:5]):
        las(path, other)
        with pytest.raises(InputError, match="has changed"):
            write_scan(scan, out)
    assert list(tmp_path.iterdir()) == [path]


def test_an_added_field_of_text_is_left_out_with_a_warning(out):
    with pytest.warns(QsmWarning, match="'species' holds text"):
        assert_close(
            columns(write_scan(Scan(POINTS).with_field("species", ["oak"] * 11), out))["xyz"], POINTS
        )


@pytest.mark.parametrize("export", ["PLY", "ASC -ADD_HEADER -SEP COMMA", "ASC -ADD_HEADER"])
def test_labels_come_back_from_cloudcompare(tmp_path, export):
    program = need_program("CloudCompare")
    write_scan(labeled(read_scan(las(tmp_path / "a.las", POINTS + MAP))), tmp_path / "a.ply")
    saved = tmp_path / f"saved.{export[:3].lower()}"
    command = f"-SILENT -AUTO_SAVE OFF -O -GLOBAL_SHIFT AUTO a.ply -C_EXPORT_FMT {export} -SAVE_CLOUDS FILE"
    offscreen = environ | {"QT_QPA_PLATFORM": "offscreen"}
    subprocess.run(
        [program, *command.split(), saved], cwd=tmp_path, env=offscreen, check=True, capture_output=True
    )
    again = read_scan(saved)
    for name, values in LABELS.items():
        assert_close(again[name], values)
    assert again["treeID"].dtype.kind == "i"
    assert list(rows_by_tree(again, "treeID")[0]) == ["1", "2"]


@pytest.mark.parametrize("given", ["in the file", "as the scan", "as labels", "for a part"])
def test_painting_shows_leaves_apart(tmp_path, out, given):
    path, wood = las(tmp_path / "a.las", POINTS), LABELS["wood"]
    scan, rows = labeled(read_scan(path), ["wood"]), NUMBERS
    if given == "in the file":
        paint_scan(bent(), las(path, POINTS, wood=wood.astype("u1")), out)
    elif given == "as the scan":
        paint_scan(bent(), scan, out)
    elif given == "as labels":
        paint_scan(bent(), path, out, labels=[scan.subset(NUMBERS[:4]), scan.subset(NUMBERS[4:])])
    else:
        rows = NUMBERS[1::2]
        paint_scan(bent(), set_aside(Selection.of(path).cloud, [rows], tmp_path)[0], out, labels=scan)
    found = columns(out)
    assert_close(found["wood"], wood[rows])
    assert_close(found["A"], np.where(wood, A, np.nan)[rows])
    assert ((found["rgb"] == LEAF_COLOR).all(axis=1) == ~wood[rows]).all()
