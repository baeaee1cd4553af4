"""Models that we write read back, and each format says what it loses."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._info import Info
from qsm_imbalance._types import INDICES, ROOT_VALUES
from qsm_imbalance.writers.models import WRITERS, save_model, to_newick, write_model
from tests.core.trees import random_tree, shuffled
from tests.readers import sapling as s
from tests.readers.sapling import assert_scores, read
from tests.support import PROJECT, need_program, real_data

LINKED = qi.Tree(s.XYZ, s.PARENT, radius=s.RADIUS, link=np.arange(8) == 4)
LABELS = {
    "source_id": ["=1+1", "a,b", 'c"d', "é", *"efgh"],
    "edge_type": [*"dddlddbl"],
    "branch": [1, *s.BRANCH],
}
TREES = {
    "any order": shuffled(random_tree(1, 40), 2),
    "map coordinates": qi.Tree(s.XYZ + np.array([512_345.678, 5_712_345.678, 0]), s.PARENT, radius=s.RADIUS),
    "links": LINKED,
    "links left out": LINKED._replace(count_links=False),
    "mass": s.CONES.with_density(np.arange(8) + 500),
    "relative": s.CYLINDERS._with_info(Info(has_volume=False, weighting="pipe model")),
    "downward": s.CYLINDERS._with_info(Info(growth_axis=(0.6, 0.0, -0.8))),
    "one edge": qi.Tree(s.XYZ[:2], [-1, 0], radius=0.1),
}
EVERYTHING = (*s.COMPARED, "mass", "link_length", "weighting", "growth_axis", "n_edges")


def read_back(tree, path):
    save_model(tree, path)
    return read(path)


@pytest.mark.parametrize("suffix", [".csv", ".rds"])
@pytest.mark.parametrize("name", TREES)
def test_round_trip_keeps_every_score(name, suffix, tmp_path):
    again = read_back(TREES[name], tmp_path / f"tree{suffix}")
    assert_scores(again, TREES[name], EVERYTHING, 1e-12)
    assert np.array_equal(again.xyz, TREES[name].xyz)
    assert not again.info.repairs


@pytest.mark.parametrize("suffix", [".csv", ".rds"])
@pytest.mark.parametrize("links", ["ends", "axis"])
def test_round_trip_of_a_real_model(links, suffix, tmp_path):
    tree = read(real_data("models/treeqsm_mat_struct/ITSMe__qsm_tree_v240.mat"), links=links)
    assert_scores(read_back(tree, tmp_path / f"tree{suffix}"), tree, (*EVERYTHING, "links"), 1e-12)


@pytest.mark.parametrize("suffix", [".csv", ".rds"])
def test_round_trip_keeps_labels(suffix, tmp_path):
    labels = {name: np.roll(values, 1) for name, values in LABELS.items()}
    again = read_back(s.CYLINDERS._replace(attributes=labels), tmp_path / f"tree{suffix}")
    assert {name: again.attributes[name][1:].tolist() for name in labels} == {
        name: values[1:].tolist() for name, values in labels.items()
    }


def test_a_formula_stays_text(tmp_path):
    save_model(s.CYLINDERS._replace(attributes=LABELS), tmp_path / "tree.csv")
    assert ",'=1+1," in (tmp_path / "tree.csv").read_text(encoding="utf-8")


def test_version_1_of_the_node_csv_opens():
    tree = read(PROJECT / "tests" / "stored" / "node_csv_version_1.csv")
    xyz, info = [[0, 0, 0], [0, 0, -1], [0.5, 0, -1], [0.5, 1, -2]], Info(growth_axis=(0.0, 0.0, -1.0))
    edges = {"density": [0, 500, 0, 400], "link": [0, 0, 1, 0], "count_links": False}
    assert_scores(tree, qi.Tree(xyz, [-1, 0, 1, 2], [0, 0.2, 0, 0.1], **edges, info=info), EVERYTHING, 1e-15)
    assert tree.attributes["edge_color"][3] == "#00aa00"


@pytest.mark.parametrize("suffix", [".swc", ".ply"])
@pytest.mark.parametrize("name", ["any order", "map coordinates", "links", "one edge"])
def test_skeletons_with_radii_keep_the_indices_and_the_volume(name, suffix, tmp_path):
    again = read_back(TREES[name], tmp_path / f"tree{suffix}")
    assert_scores(again, TREES[name], (*INDICES, *ROOT_VALUES, "volume"), 1e-10)


def test_obj_keeps_the_shape_and_the_root(tmp_path):
    tree = TREES["any order"]
    again = read_back(tree, tmp_path / "tree.obj")
    assert np.array_equal(again.xyz[again.root], tree.xyz[tree.root])
    assert np.sort(again.length) == pytest.approx(np.sort(tree.length))


@pytest.mark.parametrize(
    ("tree", "suffix", "loss"),
    [
        (TREES["links left out"], ".swc", "count in the length and the _l indices"),
        (TREES["links left out"], ".rds", "treeDbalance will count the links"),
        (TREES["downward"], ".ply", "growth axis is not kept"),
        (TREES["mass"], ".ply", "Density is not kept"),
        (TREES["relative"], ".swc", "only relative"),
        (s.CYLINDERS, ".obj", "no radii"),
        (s.CYLINDERS, ".nwk", "cannot be scored"),
        (s.CYLINDERS._replace(attributes={"age": s.RADIUS}), ".csv", "not kept: age"),
        (s.CYLINDERS._with_info(replace(s.CYLINDERS.info, as_read={"height": 1})), ".csv", "harmonized"),
    ],
)
def test_losses_are_returned_and_warned_of(tree, suffix, loss, tmp_path):
    with pytest.warns(qi.QsmWarning) as caught:
        losses = write_model(tree, tmp_path / f"tree{suffix}")
    assert any(loss in sentence for sentence in losses)
    assert len(caught) == len(losses)


@pytest.mark.parametrize("format", WRITERS.by_name)
def test_the_same_tree_gives_the_same_bytes(format, tmp_path):
    for name in "ab":
        save_model(LINKED, tmp_path / name, format)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_wrong_targets_are_refused(tmp_path):
    with pytest.raises(qi.UsageError, match=r"\.csv, \.rds"):
        write_model(LINKED, tmp_path / "tree.stl")
    write_model(LINKED, source := tmp_path / "input.csv")
    with pytest.raises(qi.OutputError, match="never replaced"):
        save_model(qi.read(source), source)


def test_r_reads_a_valid_phylo3d(tmp_path):
    save_model(LINKED._replace(attributes=LABELS | {"edge_color": ["red"] * 8}), tmp_path / "tree.rds")
    script = """
        t <- readRDS("tree.rds"); edges <- nrow(t$edge)
        stopifnot(inherits(t, "phylo3D"), t$Nnode + length(t$tip.label) == nrow(t$node.coord),
            length(t$tip.label) == sum(!t$edge[, 2] %in% t$edge[, 1]), all(t$edge.color == "red"),
            identical(t$edge.type, c("d", "d", "l", "d", "d", "b", "l")))
        spans <- sqrt(rowSums((t$node.coord[t$edge[, 1], ] - t$node.coord[t$edge[, 2], ])^2))
        cat(sprintf("%.15g", c(sum(t$edge.weight), sum(pi * t$edge.diam^2 / 4 * spans))))
    """
    command = [need_program("Rscript"), s.saved(tmp_path, script, "check.R")]
    volumes = subprocess.check_output(command, cwd=tmp_path, text=True).split()
    assert list(map(float, volumes)) == pytest.approx([LINKED.volume.sum()] * 2, rel=1e-12)


def test_newick():
    tree = qi.Tree([[0, 1], [0, 0], [0, 3], [3, 5], [0, 4]], [1, -1, 0, 0, 2], radius=1)
    assert to_newick(tree) == "(((n4:1.0)n2:2.0,n3:5.0)n0:1.0)n1;"
    assert to_newick(qi.topology(tree)) == "((n2:5.0,n3:3.0)n0:1.0)n1;"


def test_newick_of_a_long_chain():
    count = 20_000
    chain = qi.Tree(np.column_stack([np.zeros(count), np.arange(count)]), np.arange(count) - 1, radius=1)
    assert to_newick(chain).startswith(f"{'(' * (count - 1)}n19999:1.0)n19998:1.0)")
