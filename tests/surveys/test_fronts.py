"""The command and the step `change`, and their files."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import trimesh

import qsm_imbalance as qi
from qsm_imbalance.samples._changes import without_limb
from tests.support import PROJECT
from tests.surveys.test_change import ELSEWHERE, stand

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")

PIPELINE = """
version: 1
inputs: ["2020", "2024"]
output: out
steps:
  - change: {before: "%s", mesh: ply, figures: none}
"""


@pytest.fixture
def surveys(cli):
    """The first tree is felled, the second loses a limb, and the last is new."""
    trees = stand()
    later = [without_limb(trees[1])[0], *trees[2:4]]
    for year, survey in (("2020", trees[:3]), ("2024", map(ELSEWHERE.of_tree, later))):
        Path(year).mkdir()
        for tree in survey:
            qi.write_model(tree, f"{year}/{tree.info.tree_id}_{year}.csv")
    return trees


def test_the_shell_a_pipeline_and_python_agree(cli, surveys):
    done = cli("change", "2020", "2024", "--json", "-o", "trees.csv", "--limbs", "limbs.csv", "--workers", 1)
    assert done.status == 0
    assert "Aligned on 2 stems" in done.err
    assert "T0_2020, T3_2024 (after): It stands beyond the trees of the other survey" in done.err
    assert [row["status"] for row in done.json] == ["matched", "matched", "lost", "new"]
    Path("study.yaml").write_text(PIPELINE % 2020)
    assert cli("run", "study.yaml", "--workers", 1).status == 0
    assert "Aligned on 2 stems" in str(json.loads(Path("out/run.json").read_text("utf-8"))["notes"])
    found = qi.change("2020", "2024")
    for files, table, column in (
        (("trees.csv", "out/change.csv"), found.trees, "A_w_change"),
        (("limbs.csv", "out/change_limbs.csv"), found.limbs, "share"),
    ):
        for written in map(pd.read_csv, files):
            assert list(written) == list(table)
            np.testing.assert_allclose(written[column], table[column], atol=1e-6)


def test_the_mesh_has_lost_and_new_wood_in_their_places(cli, surveys):
    assert cli("change", "2020", "2024", "--mesh", "change.ply", "--figure", "{tree_id}.svg").status == 0
    assert sorted(path.name for path in Path().glob("*.svg")) == ["T1_2020.svg", "T2_2020.svg"]
    vertices = trimesh.load("change.ply", process=False).metadata["_ply_raw"]["vertex"]["data"]
    xyz, status = np.column_stack([vertices[axis] for axis in "xyz"]), vertices["scalar_status"]
    for tree, expected in zip(surveys, ({1}, {0, 1}, {0}, {2}), strict=False):
        own = (
            vertices["scalar_tree"] == vertices["scalar_tree"][np.abs(xyz - tree.xyz[0]).sum(axis=1).argmin()]
        )
        assert set(status[own]) == expected
        assert xyz[own].max(axis=0) == pytest.approx(tree.xyz.max(axis=0), abs=0.05)


def test_both_panels_of_the_figure_have_one_scale(surveys):
    before, after = qi.change("2020", "2024").figure().axes[:2]
    assert (before.get_xlim(), before.get_ylim()) == (after.get_xlim(), after.get_ylim())
    assert [axes.get_title() for axes in (before, after)] == ["Before", "After"]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["2020/T0_2020.csv", "2024/T3_2024.csv"], 1, "different places"),
        (["2020", "2024", "--mesh", "change.stl"], 2, "must end in .bin or .ply"),
        (["2020", "2024", "--limbs", "2024/T1_2024.csv"], 1, "never replaced"),
        (["2020", "missing.csv"], 1, "missing.csv"),
    ],
)
def test_the_command_refuses(cli, surveys, arguments, status, message):
    done = cli("change", *arguments, "--workers", 1)
    assert (done.status, done.out) == (status, "")
    assert message in done.err


def test_the_step_needs_inputs_for_both_surveys(cli, surveys):
    Path("study.yaml").write_text(PIPELINE % 1999)
    done = cli("run", "study.yaml", "--workers", 1)
    assert done.status == 1
    assert "must each name some inputs" in done.err


def test_the_pipeline_of_the_project_finds_the_limb_that_the_sample_loses(cli):
    assert cli("run", PROJECT / "pipelines/change.yaml", "--output", "out", "--workers", 1).status == 0
    assert pd.read_csv("out/change_limbs.csv")["status"].tolist().count("lost") == 1
    assert all(
        Path("out", name).stat().st_size > 1000 for name in ("change.bin", "change/synthetic_2020.png")
    )
