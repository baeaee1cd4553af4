"""phylo3D, and whatever else R saves."""

import struct
import subprocess

import numpy as np
import pytest

import qsm_imbalance as qi
from tests.readers import sapling as s
from tests.readers.sapling import assert_scores, phylo3d, rds, read, read_all, saved
from tests.support import need_program


def test_edges_keep_their_row_type_color_and_diameter(tmp_path):
    extras = {"edge.type": np.array([*"lbddddd"]), "edge.color": np.array(["red"]), "edge.diam": s.IDS / 10}
    tree = read(saved(tmp_path, rds(phylo3d(**extras))))
    assert_scores(tree)
    assert tree.attributes["source_id"].tolist() == [0, 7, 6, 5, 4, 3, 2, 1]
    assert "".join(tree.attributes["edge_type"][1:]) == "dddddbl"
    assert set(tree.attributes["edge_color"]) == {"red"}
    assert tree.radius[1:] == pytest.approx(s.IDS[::-1] / 20)


def test_a_named_list_names_its_trees(tmp_path):
    path = saved(tmp_path, rds({"oak": phylo3d(), "note": "x", "ash": phylo3d()}))
    assert [tree.info.tree_id for tree in read_all(path)] == ["oak", "ash"]


def test_files_that_r_saves(tmp_path):
    script = """
        nodes <- read.csv("nodes.csv"); cylinders <- read.csv("archi.csv")
        tree <- structure(class = "phylo3D", list(edge = cbind(nodes$parent[-1] + 1, 2:8),
            node.coord = nodes[c("x", "y", "z")], edge.diam = 2 * nodes$radius[-1],
            edge.type = factor(rep("d", 7))))
        saveRDS(tree, "a.rds", compress = "xz"); saveRDS(tree, "b.rds", ascii = TRUE, version = 2)
        tidy <- function(x) x; save(tree, tidy, file = "c.RData", compress = "bzip2")
        saveRDS(list(cylinder = cylinders, summary = data.frame(height = 3)), "d.rds")
        saveRDS(setClass("aRchi", representation(QSM = "data.frame"))(QSM = cylinders), "e.aRchi")
    """
    for name in ("nodes.csv", "archi.csv"):
        saved(tmp_path, s.FILES[name][1], name)
    subprocess.run([need_program("Rscript"), saved(tmp_path, script, "make.R")], cwd=tmp_path, check=True)
    trees = read_all(tmp_path / "?.*")
    assert [tree.info.format for tree in trees] == ["phylo3d"] * 3 + ["archi"] * 2
    assert [tree.info.tree_id for tree in trees] == ["a", "b", "c_tree", "d", "e"]
    for tree in trees:
        assert_scores(tree)


def compact_sequence(count):
    """R's 1:count, as it stores it."""

    def symbol(name):
        return struct.pack(">4i", 2, 1, 0x40009, len(name)) + name

    kind = symbol(b"compact_intseq") + symbol(b"base") + struct.pack(">5i", 2, 13, 1, 13, 254)
    state = struct.pack(">2i3di", 14, 3, count, 1, 1, 254)
    return b"X\n" + struct.pack(">4i", 2, 0x40000, 0x20300, 238) + kind + state


def nested(depth):
    value = [1.0]
    for _ in range(depth):
        value = [value]
    return value


REFUSED = {
    "no model in this R object": compact_sequence(10),
    "unpacks to over": compact_sequence(2e9),
    "nest over 100 deep": rds(nested(105)),
    "cut off or damaged": rds(phylo3d())[:-30],
    "edge.weight needs one value for each of the 7": rds(phylo3d(**{"edge.weight": np.ones(3)})),
    "edges 1, 2 end at the same node": rds(phylo3d(edge=np.array([[2.0, 1], [3, 1]]))),
    "edge 1: nodes must be numbered 1 to 8": rds(phylo3d(edge=np.array([[0.0, 1]]))),
    "neither edge.weight nor": rds(phylo3d(**{"edge.weight": None})),
}


@pytest.mark.parametrize("message", REFUSED)
def test_is_refused(message, tmp_path):
    with pytest.raises(qi.InputError, match=message):
        read(saved(tmp_path, REFUSED[message], "tree.rds"))
