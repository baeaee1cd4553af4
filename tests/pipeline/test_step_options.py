"""Steps give what the Python functions give for the same trees and options."""

import pytest

import qsm_imbalance as qi
from tests.pipeline.helpers import rows, write_pipeline, write_stick


def run(cli, steps, inputs="models"):
    assert cli("run", write_pipeline(steps, inputs), "--workers", 1).status == 0


def test_cluster_takes_one_model_of_each_tree(cli):
    for tree, lean in {"a": 0.1, "b": 0.2, "c": 0.9}.items():
        for model in range(3):
            write_stick(f"models/{tree}_m{model}.csv", lean + 0.01 * model)
    run(cli, '[score, {label: {pattern: "{tree}_m{replicate}"}}, replicates, {cluster: {groups: 2}}]')
    expected = {"a_m1": "1", "b_m1": "1", "c_m1": "2"}
    assert {row["tree_id"]: row["cluster"] for row in rows("out/clusters.csv")} == expected
    assert {row["tree_id"]: row["cluster"] for row in rows() if row["cluster"]} == expected


@pytest.mark.parametrize(("method", "expected"), [("single", "111112"), ("complete", "111122")])
def test_cluster_takes_its_method(cli, method, expected):
    for at, lean in enumerate([0.01, 0.03, 0.06, 0.10, 0.17, 0.26]):
        write_stick(f"models/{at}.csv", lean)
    run(cli, f"[score, {{cluster: {{groups: 2, method: {method}}}}}]")
    assert "".join(row["cluster"] for row in rows()) == expected


def test_limbs_and_branches_take_their_options(cli, models):
    run(cli, "[{limbs: {index: mu_l, count: 2}}, {branches: {index: M_l}}]", "models/crooked.txt")
    tree = qi.read("models/crooked.txt")
    for path, expected in {
        "out/limbs.csv": qi.limb_table(tree, "mu_l", 2),
        "out/branches/crooked.csv": qi.branch_table(tree, "M_l"),
    }.items():
        assert [float(row["share"]) for row in rows(path)] == pytest.approx(expected["share"].tolist())
