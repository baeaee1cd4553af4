"""Scan steps, and resuming from the labeled scan and the fitted tree."""

from dataclasses import dataclass
from pathlib import Path

import laspy
import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance.clouds._formats import CLOUD_FORMATS
from qsm_imbalance.clouds._las import LasCloud
from qsm_imbalance.inputs import _fitting
from qsm_imbalance.pipeline import _pools, _run
from qsm_imbalance.pipeline._config import load_pipeline
from qsm_imbalance.pipeline.steps import STEPS
from tests.clouds.files import scan
from tests.pipeline.helpers import write_pipeline

PLOT = np.vstack([scan() + np.array([9 * number, 0, 0]) for number in range(3)])


@dataclass(frozen=True, kw_only=True)
class StripOptions(qi.Options):
    width: float = qi.option(9.0, "Of each strip.")


@pytest.fixture
def calls(cli, monkeypatch):
    """A plot, a step that parts it, and a list of the work that a run in this process does."""
    done = []

    def noting(name, work):
        return lambda *given: (done.append(name), work(*given))[1]

    def strips(points, options):
        return points.with_field("treeID", np.rint(points["x"] / options.width).astype(int) + 1)

    header = laspy.LasHeader()
    header.scales = [0.0001] * 3
    cloud = laspy.LasData(header)
    cloud.xyz, cloud.intensity = PLOT, np.arange(len(PLOT)) % 1000
    cloud.write("plot.las")
    step = qi.Step("strips", "", options=StripOptions, on_scan=noting("label", strips))
    monkeypatch.setitem(STEPS.by_name, "strips", step)
    monkeypatch.setattr(_fitting, "fit_and_grade", noting("fit", _fitting.fit_and_grade))
    monkeypatch.setattr(LasCloud, "chunks", noting("read", LasCloud.chunks))
    monkeypatch.setattr(_run, "pool_for", lambda job, *_: _pools.pool_for(job, 1, lazy=True))
    return done


def test_each_layer_is_made_again_only_if_it_changes(calls):
    write_pipeline("[read, strips, skeletonize, score, paint]", "plot.las")

    def work(**overrides):
        calls.clear()
        assert qi.run("pipeline.yaml", overrides=overrides)["failures"] == []
        return [calls.count(name) for name in ("read", "label", "fit")]

    assert work() == [2, 1, 3]  # once for the scan, and once for painting all its trees
    scores, painted = Path("out/scores.csv").read_bytes(), laspy.read("out/painted/plot_2.laz")
    assert np.array_equal(painted.intensity, np.arange(len(scan()), 2 * len(scan())) % 1000)
    assert work(**{"paint.ramp": "plasma"}) == [2, 0, 0]
    assert Path("out/scores.csv").read_bytes() == scores
    assert not np.array_equal(laspy.read("out/painted/plot_2.laz").red, painted.red)
    fit = Path("out/.qsm-imbalance/fits/plot_2.npz")
    fit.write_bytes(fit.read_bytes()[:2000])
    assert work() == [2, 0, 1]
    assert work(**{"skeletonize.voxel": 0.01}) == [2, 0, 3]
    assert work(**{"strips.width": 9.1}) == [2, 1, 3]


def test_the_step_segment_writes_the_labels_of_the_steps_before_it(calls):
    write_pipeline("[strips, score, segment]", "plot.las")
    assert qi.run("pipeline.yaml")["failures"] == []
    labeled = qi.read_scan("out/labeled/plot.laz")
    assert np.array_equal(labeled["treeID"], np.repeat([1, 2, 3], len(scan())))
    assert labeled["wood"].mean() > 0.95


@pytest.mark.parametrize(
    ("steps", "problem"),
    [
        ("[skeletonize, strips, score]", "must come before `skeletonize`"),
        ("[score, strips]", "before all steps that work on trees"),
        ("[read: {voxel: 0.1}, skeletonize: {voxel: 0.2}, score]", "has another 'voxel'"),
    ],
)
def test_a_wrong_way_to_trees_is_refused(calls, steps, problem):
    write_pipeline(steps, "plot.las")
    with pytest.raises(qi.UsageError, match=problem):
        load_pipeline("pipeline.yaml")


@pytest.mark.parametrize("steps", ["[read: {voxel: 0.1}, score]", "[skeletonize: {voxel: 0.1}, score]"])
def test_either_step_takes_the_options_of_fitting(cli, steps):
    write_pipeline(steps)
    assert [call.options.voxel for call in load_pipeline("pipeline.yaml").calls[:2]] == [0.1, 0.1]


def test_a_step_that_drops_points_is_refused(calls, monkeypatch):
    step = qi.Step("half", "", on_scan=lambda points, _: points.subset(points["z"] > 1))
    monkeypatch.setitem(STEPS.by_name, "half", step)
    write_pipeline("[half, score]", "plot.las")
    assert "must return the same points" in qi.run("pipeline.yaml")["failures"][0]


def test_a_cloud_format_can_be_added(cli, monkeypatch):
    added = qi.CloudFormat(
        "npy", "", lambda file: b"NUMPY" in file.head[:9], lambda file, _: np.load(file.path)
    )
    monkeypatch.setitem(CLOUD_FORMATS.by_name, "npy", added)
    monkeypatch.setitem(CLOUD_FORMATS.providers, "npy", "a plugin")
    np.save("a.npy", scan())
    assert np.array_equal(qi.read_scan("a.npy").xyz, scan())
    assert cli("score", "a.npy", "--json").json[0]["format"] == "npy"
    assert CLOUD_FORMATS.group == "qsm_imbalance.cloud_formats"


@pytest.mark.parametrize("command", [["nodes"], ["check"], ["mesh", "-o", "a.ply"], ["convert", "-o", "a/"]])
def test_commands_give_the_same_on_two_workers(cli, models, command):
    def outcome(workers):
        done = cli(*command, "models", "--workers", workers)
        return done, [path.read_bytes() for path in sorted([*Path().glob("a.*"), *Path().glob("a/*")])]

    alone = outcome(1)
    assert alone[0].status == 0
    assert outcome(2) == alone
