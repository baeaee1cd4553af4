"""What the steps across trees give, and the pipelines that come with the project."""

import shutil
from pathlib import Path

import laspy
import numpy as np
import pytest
from scipy.io import loadmat, savemat

import qsm_imbalance as qi
from qsm_imbalance.pipeline._cache import keep_tree, kept_tree
from qsm_imbalance.samples._grower import grow_tree
from tests.pipeline.helpers import record, results, rows, write_pipeline, write_stick
from tests.support import PROJECT, real_data

WRITTEN = {
    "quickstart": ["meshes/synthetic_crooked.ply", "meshes/synthetic_leaning.ply"],
    "plot_study": ["replicates.csv", "groups.csv", "plot.ply", "figures/stem_map.png", "report.html"],
    "inside_a_tree": ["limbs.csv", "profiles/synthetic_crooked.csv", "models/synthetic_crooked.rds"],
    "scan_to_mesh": ["meshes/synthetic_scan.ply", "painted/synthetic_scan.laz"],
    "compare_tools": ["scales.csv", "figures/scales/synthetic_treeqsm.png"],
}


def test_every_pipeline_is_run_by_a_test():
    assert {path.stem for path in PROJECT.glob("pipelines/*")} == {
        *WRITTEN,
        "beans",
        "change",
        "in_leaf",
        "plot_to_report",
        "why_they_lean",
    }


@pytest.mark.parametrize("name", WRITTEN)
def test_a_pipeline_of_the_project_runs_cleanly(cli, name):
    done = cli("run", PROJECT / "pipelines" / f"{name}.yaml", "--output", "out", "--workers", 1)
    assert (done.status, record()["warnings"]) == (0, [])
    assert all(0.03 < float(row["A_w"]) < 0.5 for row in rows())
    assert all(len(results("out")[file]) > 100 for file in WRITTEN[name])


def test_the_pipeline_of_a_tree_in_leaf_paints_the_leaves_apart(cli):
    assert cli("run", PROJECT / "pipelines/in_leaf.yaml", "--output", "out", "--workers", 1).status == 0
    unpainted = np.isnan(qi.read_scan("out/painted/synthetic_in_leaf.laz")["A"]).mean()
    assert 0.4 < float(rows()[0]["scan_foliage"]) < 0.8
    assert unpainted == pytest.approx(float(rows()[0]["scan_foliage"]), abs=0.05)


def test_the_pipeline_of_a_plot_finds_each_mapped_stem(cli):
    assert (
        cli("run", PROJECT / "pipelines/plot_to_report.yaml", "--output", "out", "--workers", 1).status == 0
    )
    assert sorted(int(row["tag"]) for row in rows()) == list(range(101, 107))
    assert {"report.html", "figures/stem_map.png", "plot.ply"} <= results("out").keys()


def test_the_beans_give_the_papers_clusters_and_disagreements(cli):
    real_data()
    assert cli("run", PROJECT / "pipelines/beans.yaml", "--output", "out").status == 0
    clusters = [{int(row["tree_id"][-2:]) for row in rows() if row["cluster"] == number} for number in "234"]
    assert clusters == [{1, 18, 25, 26, 31, 37, 38, 55}, {4, 11, 12}, {59}]
    counts = {(row["first"], row["second"]): int(row["count"]) for row in rows("out/disagreements.csv")}
    assert (len(counts), counts["A_w", "A_l"], counts["M_w", "mu_w"]) == (28, 427, 9)


def test_the_quick_start_takes_every_real_treeqsm_struct(cli):
    folder = real_data("models/treeqsm_mat_struct")
    quick = ["run", PROJECT / "pipelines/quickstart.yaml", "--set", "write_mesh.resolution=3"]
    done = cli(*quick, "--input", folder, "--output", "out")
    assert (done.status, len(rows())) == (0, 46)
    assert {path.stem for path in Path("out/meshes").iterdir()} == {row["tree_id"] for row in rows()}
    assert done.err.count("`links: axis`") == 1


def test_ten_real_models_of_a_tree_give_one_row_with_its_spread(cli):
    write_pipeline("[score, replicates]", real_data("models/treeqsm_mat_struct/ITSMe__tree_2_qsm.mat"))
    assert cli("run", "pipeline.yaml").status == 0
    (summary,), values = rows("out/replicates.csv"), [float(row["A_w"]) for row in rows()]
    assert (summary["tree"], summary["n_models"]) == ("ITSMe__tree_2_qsm", "10")
    assert float(summary["A_w_mean"]) == pytest.approx(np.mean(values))
    assert float(summary["A_w_sd"]) == pytest.approx(np.std(values, ddof=1))
    assert [row["tree_id"] for row in rows() if row["representative"] == "True"] == [
        summary["representative"]
    ]


def test_names_and_a_field_table_label_the_trees(cli):
    for name, lean in {"007_t1_m1": 0.1, "007_t1_m2": 0.2, "a_b_t3_m1": 0.3, "odd": 0.4}.items():
        write_stick(f"models/{name}.csv", lean)
    Path("field.csv").write_text(
        "Plot 4;;\n\nTree;species;height\n007;=Süd;12,5\na_b;Fagus;NA\n9;Acer;3\n", "cp1252"
    )
    label = '{label: {pattern: "{tree}_t*_m{replicate}"}}'
    steps = "[score, write_table, " + label + ", {join: {table: field.csv}}, replicates]"
    done = cli("run", write_pipeline(steps), "--workers", 1)
    assert [(row["tree"], row["replicate"], row["species"], row["field_height"]) for row in rows()] == [
        ("007", "1", "'=Süd", "12,5"),
        ("007", "2", "'=Süd", "12,5"),
        ("a_b", "1", "Fagus", ""),
        ("odd", "", "", ""),
    ]
    assert [row["n_models"] for row in rows("out/replicates.csv")] == ["2", "1", "1"]
    for message in (
        "does not match odd.csv",
        "no row for 1 tree: odd",
        "No tree matches 1 id in field.csv: 9",
    ):
        assert message in done.err

    Path("field.csv").write_text("tree,species\n007,Дуб\n", "cp1251")
    assert "is not Unicode" in cli("run", "pipeline.yaml").err
    assert "is not Unicode" not in cli("run", "pipeline.yaml", "--set", "join.encoding=cp1251").err
    assert (rows()[0]["species"], record()["trees"]["reused"]) == ("Дуб", 4)


def test_a_failed_step_leaves_the_others_done(cli):
    write_stick("models/a.csv")
    Path("field.csv").write_text("tree_id,species\nb,Acer\nc,Fagus\n")
    done = cli("run", write_pipeline("[score, {join: {table: field.csv}}, cluster]"))
    assert (done.status, len(rows())) == (1, 1)
    assert "Step join: field.csv is not joined: its column 'tree_id' has b, c" in done.err
    assert "Step cluster: This analysis needs at least 2" in done.err


@pytest.mark.parametrize("label", ["", '{label: {pattern: "{tree}"}},'])
def test_the_trees_of_a_plot_file_are_not_taken_for_replicates(cli, label):
    lines = [f"{name},{line}" for name in "ab" for line in ("1,0,0,0,0,1", "2,1,0,0,9,1")]
    Path("plot.csv").write_text("\n".join(["tree,id,parent,x,y,z,radius", *lines]))
    assert cli("run", write_pipeline(f"[score, {label} replicates]", "plot.csv"), "--workers", 1).status == 0
    assert [(row["tree"], row["n_models"]) for row in rows("out/replicates.csv")] == [
        ("plot_a", "1"),
        ("plot_b", "1"),
    ]


def test_trees_numbered_within_plots_stay_apart_in_every_step(cli):
    names = [f"{plot}_che\u0302ne{tree}_m{model}" for plot in "AB" for tree in "12" for model in "12"]
    for at, name in enumerate(names):
        write_stick(f"models/{name}.csv", lean=0.1 * (at + 1))
    Path("models/B_che\u0302ne2_m3.csv").write_text("")
    field = [
        {"plot": plot, "tree": f"chêne{tree}", "species": "oak", "age": plot + tree}
        for plot in "AB"
        for tree in "12"
    ]
    qi.write_table(field, "field.xlsx")
    steps = (
        '[score, {label: {pattern: "{plot}_{tree}_m{replicate}"}}, {join: {table: field.xlsx}}, replicates, '
    )
    done = cli("run", write_pipeline(steps + "{groups: {by: species}}, correlations]"), "--workers", 1)
    trees, (group,) = rows("out/replicates.csv"), rows("out/groups.csv")
    assert [(row["age"], row["n_models"]) for row in trees] == [
        (age, "2") for age in ("A1", "A2", "B1", "B2")
    ]
    assert (group["n_trees"], rows("out/correlations.csv")[0]["n_trees"]) == ("4", "4")
    assert float(group["A_w_sd"]) == pytest.approx(np.std([float(row["A_w_mean"]) for row in trees], ddof=1))
    assert "failed models of B_chêne2 (1 of 3)" in done.err
    assert len(cli("cluster", "out/replicates.csv", "--groups", 2, "--json").json) == 4
    assert cli("cluster", "out/scores.csv", "--harmonize", 0.1).status == 2


def test_the_plot_mesh_has_one_model_of_each_tree(cli):
    shutil.copytree(PROJECT / "sample_scans/plot", "models")
    assert cli("run", write_pipeline("[score, replicates, write_plot_mesh]"), "--workers", 1).status == 0
    chosen = {row["representative"] for row in rows("out/replicates.csv")}
    qi.write_mesh([tree for tree in qi.read_all("models/*.mat") if tree.info.tree_id in chosen], "plot.ply")
    assert (len(chosen), Path("plot.ply").read_bytes()) == (6, Path("out/plot.ply").read_bytes())


def test_tree_steps_act_in_order(cli, models):
    steps = "[{subtree: {node: 20}}, topology, {subdivide: {max_length: 0.2}}, "
    steps += "{score: {combined: 1}}, balance, write_model]"
    assert cli("run", write_pipeline(steps, "models/crooked.txt")).status == 0
    expected = qi.score(
        qi.subdivide(qi.topology(qi.subtree(qi.read("models/crooked.txt"), 20)), 0.2), combined=1
    )
    assert float(rows()[0]["combined_A_w"]) == expected["combined_A_w"] > 0.05
    assert qi.score(qi.read("out/models/crooked.csv"))["A_w"] < 1e-8


def test_a_kept_tree_comes_back_whole(tmp_path):
    tree = qi.harmonize(grow_tree(1, orders=1).with_density(600), 0.2)
    keep_tree(tree, tmp_path / "tree.npz")
    back = kept_tree(tmp_path / "tree.npz")
    assert (back.info, back.attributes.keys()) == (tree.info, tree.attributes.keys())
    assert qi.score(back) == pytest.approx(qi.score(tree), abs=1e-14)


def test_a_skeleton_paints_the_scan_that_it_was_measured_in(cli):
    scan = PROJECT / "sample_scans/scans/synthetic_scan.laz"
    cli("convert", scan, "-o", "lines.obj")
    assert cli("run", write_pipeline(f"[{{read: {{scan: '{scan}'}}}}, paint]", "lines.obj")).status == 0
    painted = laspy.read("out/painted/lines.laz")
    assert (len(painted), np.median(painted["distance"]) < 0.005) == (len(laspy.read(scan)), True)


def test_the_trees_of_a_treeqsm_batch_each_get_their_own_summary(cli):
    fits = loadmat(PROJECT / "sample_scans/plot/synthetic_T1_qsm.mat")["QSM"][0]
    batch = np.empty((1, 5), dtype=[("cylinder", object), ("rundata", object)])
    for at, tree in enumerate([1, 1, 1, 2, 2]):
        batch[0, at] = (fits[at]["cylinder"], {"inputs": {"tree": tree}})
    savemat("batch.mat", {"QSMs": batch})
    assert cli("run", write_pipeline("[score, replicates]", "batch.mat"), "--workers", 1).status == 0
    summary = [(row["tree"], row["n_models"]) for row in rows("out/replicates.csv")]
    assert summary == [("batch_t1", "3"), ("batch_t2", "2")]
