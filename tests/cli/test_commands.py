import shutil
from pathlib import Path

import laspy
import numpy as np
import pytest
import trimesh

import qsm_imbalance as qi
from qsm_imbalance.cli import COMMANDS
from qsm_imbalance.pipeline.steps import STEPS
from tests.pipeline.helpers import STICK, rows, write_stick
from tests.support import PROJECT

SCAN = PROJECT / "sample_scans/scans/synthetic_scan.laz"
FIVE_MODELS = PROJECT / "sample_scans/plot/synthetic_T1_qsm.mat"


def test_every_command_has_help(cli):
    overview = cli("--help").out
    for name in COMMANDS:
        done = cli(name, "--help")
        assert (name in overview, done.status, f"qsm-imbalance {name}" in done.out) == (True, 0, True)
    assert cli("--version").out == f"qsm-imbalance {qi.__version__}\n"


def test_listings(cli):
    listed = cli("steps").out
    assert all(f"\n{name}: " in f"\n{listed}" for name in STEPS.by_name)
    assert cli("steps", "harmonize").out.splitlines()[1] == "    scale: 0.1"
    assert all(word in cli("formats").out for word in ("treeqsm_mat", "las", ".nwk"))
    assert cli("schema").json["required"] == ["version"]


def test_demo_runs_and_keeps_what_a_user_changed(cli):
    done = cli("demo", "first")
    assert (done.status, "Warning" in done.err) == (0, False)
    scores = {row["tree_id"]: row for row in rows("first/results/scores.csv")}
    assert max(scores, key=lambda name: float(scores[name]["A_w"])) == "synthetic_crooked"
    assert max(scores, key=lambda name: float(scores[name]["root_A"])) == "synthetic_leaning"
    assert "3 reused" in cli("demo", "first").err
    Path("first/pipeline.yaml").write_text("mine")
    assert (cli("demo", "first").status, Path("first/pipeline.yaml").read_text()) == (1, "mine")


def test_the_sample_models_are_what_the_generator_makes(tmp_path):
    from qsm_imbalance.samples._files import write_samples

    write_samples(tmp_path)
    for pattern in ("models/*", "two_tools/*", "plot/*.mat"):
        made, stored = (qi.read_all(folder / pattern) for folder in (tmp_path, PROJECT / "sample_scans"))
        for one, other in zip(made, stored, strict=True):
            np.testing.assert_allclose(one.xyz[one.root], other.xyz[other.root], atol=1e-4)
            assert qi.score(one)["A_l"] == pytest.approx(qi.score(other)["A_l"], abs=1e-5)
    assert len(laspy.read(tmp_path / "scans/synthetic_scan.laz")) == pytest.approx(
        len(laspy.read(SCAN)), abs=5
    )


@pytest.mark.parametrize("suffix", ["ply", "obj", "glb"])
def test_mesh_is_the_python_function(cli, models, suffix):
    assert (
        cli(
            "mesh", "models/crooked.txt", "-o", f"a/m.{suffix}", "--statistic", "mu", "--range", "0,0.5"
        ).status
        == 0
    )
    qi.write_mesh(qi.read("models/crooked.txt"), f"b/m.{suffix}", statistic="mu", range=(0, 0.5))
    assert Path(f"a/m.{suffix}").read_bytes() == Path(f"b/m.{suffix}").read_bytes()


def test_several_trees_go_into_one_mesh_or_a_file_each(cli):
    assert "several trees" in cli("mesh", FIVE_MODELS, "-o", "all.ply").err
    cli("mesh", FIVE_MODELS, "-o", "each/")
    cli("mesh", FIVE_MODELS, "-o", "second.ply", "--tree", 2)
    assert Path("second.ply").read_bytes() == Path("each/synthetic_T1_qsm_2.ply").read_bytes()
    faces = [len(trimesh.load(path, process=False).faces) for path in ("all.ply", *Path("each").iterdir())]
    assert (len(faces), faces[0]) == (6, sum(faces[1:]))
    assert cli("mesh", FIVE_MODELS, "-o", "x.ply", "--tree", 9).status == 2


def test_a_failed_mesh_writes_nothing(cli):
    assert (cli("mesh", "absent.mat", "-o", "m.ply").status, list(Path().iterdir())) == (1, [])


def test_check_names_format_repairs_and_faults(cli):
    write_stick("a.csv")
    Path("b.csv").write_text(STICK.format(lean=1) + "9,8,0,1,2,0.01\n10,9,0,1,3,0.01\n")
    Path("c.csv").write_text(STICK.format(lean="x"))
    done = cli("check", "c.csv", "a.csv", "b.csv")
    assert done.status == 1
    expected = ["c: cannot be used", "line 4", "a: node_table", "nothing is wrong", "repaired: orphans"]
    assert sorted(expected, key=done.out.index) == expected
    assert [row["wood_edges"] for row in cli("check", "a.csv", "c.csv", "--json").json] == [2, None]


def test_convert_round_trips_and_says_what_is_lost(cli, models):
    original = cli("score", "models/upright.mat", "--json").json[0]
    for name in ("t.csv", "t.rds"):
        assert "Warning" not in cli("convert", "models/upright.mat", "-o", name).err
        assert cli("score", name, "--json").json[0]["A_l"] == pytest.approx(original["A_l"], abs=1e-12)
    assert "As swc: " in cli("convert", "models/upright.mat", "-o", "t.swc").err
    assert "this is an input" in cli("convert", "t.csv", "-o", "t.csv").err
    assert "{tree_id}" in cli("convert", "models", "-o", "all.csv").err
    assert cli("convert", "models", "-o", "bare/", "--to", "newick", "--topology").status == 0
    assert Path("bare/crooked.nwk").read_text().strip() == qi.to_newick(
        qi.topology(qi.read("models/crooked.txt"))
    )


def test_balance_writes_a_model_or_both_trees(cli, models):
    cli("balance", "models/crooked.txt", "-o", "b.csv")
    assert cli("score", "b.csv", "--json").json[0]["A_l"] < 1e-8
    cli("balance", "models/crooked.txt", "-o", "b.ply")
    assert b"balanced" in Path("b.ply").read_bytes()[:2000]


def test_tables_of_the_inside(cli, models):
    tree = qi.read("models/crooked.txt")
    limbs = cli("branches", "models/crooked.txt", "--limbs", 3).out.splitlines()[1:]
    assert [int(line.split()[1]) for line in limbs] == qi.limb_table(tree)["branch"].tolist()
    shares = [row["share"] for row in cli("branches", "models/crooked.txt", "--json", "--index", "mu_l").json]
    assert sum(shares) == pytest.approx(qi.score(tree)["mu_l"], abs=1e-12)
    assert len(cli("nodes", "models/crooked.txt").csv) == len(tree)
    cli("profile", "models/crooked.txt", "--statistic", "mu", "--max-length", 0.5, "-o", "p.csv")
    assert [float(row["mu"]) for row in rows("p.csv")] == qi.profile(tree, "mu", max_length=0.5)[
        "mu"
    ].tolist()
    assert "GB" in cli("profile", "models/crooked.txt", "--max-length", 1e-9).err
    by_scale = cli("scales", "models/crooked.txt", "--scales", "0.1,0.5", "--json").json
    assert by_scale[1]["A_w"] == qi.score(qi.harmonize(tree, 0.5))["A_w"]


def test_analyses_take_trees_or_their_table(cli):
    trees = PROJECT / "sample_scans/plot/*.mat"
    cli("score", trees, "-o", "scores.csv")
    for command in ("cluster", "agreement"):
        direct = cli(command, trees, "--json").json
        assert (len(direct) >= 28, cli(command, "scores.csv", "--json").json) == (True, direct)
    assert cli("figure", "scores.csv", "--kind", "dendrogram", "--groups", 3, "-o", "d.svg").status == 0
    assert "synthetic_T6_qsm_5" in Path("d.svg").read_text()


def test_report_has_the_trees_and_the_failures(cli, models):
    done = cli("report", "models", "absent.mat", "-o", "r.html")
    page = Path("r.html").read_text("utf-8")
    assert (done.status, page.count('"text/plain" id="tree-'), "no such file" in page) == (1, 3, True)


def test_a_scan_is_skeletonized_and_painted(cli):
    shutil.copyfile(SCAN, "scan.laz")
    assert "of the points explained" in cli("skeletonize", "scan.laz", "-o", "model.csv").out
    direct, saved = cli("score", "scan.laz", "model.csv", "--json").json
    assert (direct["route"], saved["A_w"]) == ("scan", pytest.approx(direct["A_w"], abs=1e-12))
    assert cli("paint", "scan.laz", "-o", "own.las").status == 0
    assert cli("paint", "scan.laz", "--model", "model.csv", "-o", "given.las").status == 0
    own, given = laspy.read("own.las"), laspy.read("given.las")
    assert (len(own), np.nanmax(own["A"]) > 0.2) == (len(laspy.read(SCAN)), True)
    np.testing.assert_allclose(own["A"], given["A"], atol=1e-6)
    assert "this is an input" in cli("paint", "scan.laz", "--model", "model.csv", "-o", "scan.laz").err


def test_view_shows_the_scan_or_points_to_the_report(cli, models, monkeypatch):
    with monkeypatch.context() as headless:
        headless.setattr("sys.platform", "linux")
        headless.delenv("DISPLAY", raising=False)
        headless.delenv("WAYLAND_DISPLAY", raising=False)
        done = cli("view", "models/crooked.txt")
    assert (done.status, "report" in done.err) == (1, True)
    shown = []
    monkeypatch.setattr("qsm_imbalance.writers._mesh.view", lambda tree, scan, **_: shown.append(len(scan)))
    cli("view", "models/crooked.txt", "--scan", SCAN)
    assert shown == [len(laspy.read(SCAN))]
