"""A plot gives the same trees whole, in tiles, from several files, and after a break."""

from pathlib import Path

import laspy
import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance.clouds._selection import Selection
from qsm_imbalance.inputs import _fitting
from qsm_imbalance.inputs._finding import find_inputs
from qsm_imbalance.inputs._one_plot import as_one_plot
from qsm_imbalance.inputs._options import ReadOptions
from qsm_imbalance.pipeline import _pools, _run, _tiles
from tests.pipeline.helpers import row_of_trees, rows, write_las, write_pipeline


@pytest.fixture
def run(cli, monkeypatch):
    """Runs in this process, and gives each tree's id, points and place. A stick stands in for the fit."""

    def stick(scan, *_):
        ends = [scan.xyz.mean(axis=0), scan.xyz.mean(axis=0) + np.array([0, 0, len(scan) / 1e4])]
        return qi.Tree(ends, [-1, 0], radius=[0.8, 0.8], info=scan.info)

    def trees(inputs="plot.las", steps="[read, score]", **overrides):
        assert qi.run(write_pipeline(steps, inputs), overrides=overrides)["failures"] == []
        columns = ("height", "base_x", "base_y", "scan_cut_crown")
        return {row["tree_id"]: [round(float(row[name]), 4) for name in columns] for row in rows()}

    monkeypatch.setattr(_fitting, "fit_and_grade", stick)
    monkeypatch.setattr(_run, "pool_for", lambda job, *_: _pools.pool_for(job, 1, lazy=True))
    write_las("plot.las", row_of_trees())
    return trees


def test_tiles_give_the_trees_of_the_whole_and_resume(run, monkeypatch):
    whole, labeled, store = run(), [], _tiles.store_trees
    assert len(whole) == 4

    def breaking(plot, tile, *steps):
        labeled.append(tile)
        if len(labeled) == 3:
            raise KeyboardInterrupt
        store(plot, tile, *steps)

    monkeypatch.setattr(_tiles, "store_trees", breaking)
    with pytest.raises(KeyboardInterrupt):
        run(**{"read.tile": 8})
    assert run(steps="[read, score, paint]", **{"read.tile": 8}) == whole
    assert len(labeled) == len(set(labeled)) + 1 == 5
    assert len(laspy.read("out/painted/plot_2.laz")) == round(whole["plot_2"][0] * 1e4)


def test_adjoining_files_are_one_plot_and_stations_on_request(run):
    xyz, whole = row_of_trees(), run()
    write_las("plot/west.las", xyz[xyz[:, 0] < 14.5])
    write_las("plot/east.las", xyz[xyz[:, 0] >= 14.5])
    assert run("plot") == whole
    assert "2 files were read as one plot" in rows()[0]["warnings"]
    write_las("plot/west.las", xyz[::2])
    write_las("plot/east.las", xyz[1::2])
    Path("plot/notes.txt").write_text("Scanned in May.\n")
    assert len(as_one_plot(find_inputs(["plot"]), ReadOptions())) == 3
    assert run("plot", "[read, score, paint]", **{"read.one_plot": True, "read.tile": 16}) == whole


def test_a_damaged_part_fails_the_plot_by_name(run):
    write_las("plot/a.las", row_of_trees())
    Path("plot/b.las").write_bytes(Path("plot.las").read_bytes()[:100])
    record = qi.run(write_pipeline("[read, score]", "plot"), overrides={"read.one_plot": True})
    assert len(rows()) == len(record["failures"]) == 1
    assert "plot/b.las" in record["failures"][0]


def test_a_corrected_file_of_segment_is_read_by_its_labels(run, cli):
    xyz = row_of_trees()
    write_las("plot/west.las", xyz[xyz[:, 0] < 14.5])
    write_las("plot/east.las", xyz[xyz[:, 0] >= 14.5])
    cli("segment", "plot", "--foliage", "keep", "-o", "labeled.las")
    cloud = laspy.read("labeled.las")
    assert (len(cloud), cloud.treeID.max()) == (len(xyz), 4)
    cloud.treeID[cloud.treeID == 2] = 17
    cloud.treeID[cloud.treeID == 3] = 0
    cloud.write("corrected.las")
    assert list(run("corrected.las")) == ["corrected_1", "corrected_4", "corrected_17"]


def labels(path):
    cloud = laspy.read(path)
    return {
        name: np.array(cloud[name]) for name in ("treeID", "wood", "classification", "height_above_ground")
    }


def test_segment_and_paint_give_the_same_labels_in_tiles_without_reading_the_plot_whole(
    run, cli, monkeypatch
):
    cli("segment", "plot.las", "-o", "whole.las", "--workers", 1)
    monkeypatch.setattr(Selection, "scan", lambda *_: pytest.fail("the plot was read whole"))
    assert "with 4 trees" in cli("segment", "plot.las", "-o", "tiled.las", "--tile", 8, "--workers", 1).err
    run(steps="[read: {tile: 8}, score, segment]")
    assert cli("paint", "plot.las", "-o", "painted.las", "--tile", 8, "--workers", 1).status == 0
    whole = labels("whole.las")
    for path in ("tiled.las", "out/labeled/plot.laz", "painted.las"):
        for name, values in labels(path).items():
            assert np.allclose(values, whole[name], atol=0.01), (path, name)


@pytest.mark.parametrize("names", [[0, 7, 3, 12, 5], [-1, 0, 1, 2, 3], ["NA", "d", "b", "c", "a"]])
def test_a_files_own_ids_are_taken_in_tiles(run, cli, monkeypatch, names):
    xyz = row_of_trees()
    ids = np.array(names)[qi.split_trees(qi.Scan(xyz))["treeID"]]
    Path("ids.csv").write_text(
        "x,y,z,tag\n" + "".join(f"{x},{y},{z},{id_}\n" for (x, y, z), id_ in zip(xyz, ids, strict=True))
    )
    flags, by_tag = ["--tree-field", "tag", "--foliage", "keep", "--workers", 1], {"read.tree_field": "tag"}
    whole = run("ids.csv", **by_tag)
    assert sorted(whole) == sorted(f"ids_{name}" for name in names[1:])
    cli("segment", "ids.csv", "-o", "whole.las", *flags)
    again = run("whole.las")
    monkeypatch.setattr(Selection, "scan", lambda *_: pytest.fail("the plot was read whole"))
    assert list(run("ids.csv", **by_tag, **{"read.tile": 8}).items()) == list(whole.items())
    assert run("whole.las", **{"read.tile": 8}) == again
    cli("segment", "ids.csv", "-o", "tiled.las", "--tile", 8, *flags)
    assert np.array_equal(laspy.read("tiled.las").treeID, laspy.read("whole.las").treeID)
