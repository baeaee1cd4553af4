"""A plot gives the same trees whole, in tiles, from several files, and after a break."""

from pathlib import Path

import laspy
import numpy as np
import pytest

import qsm_imbalance as qi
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
