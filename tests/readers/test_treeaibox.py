"""TreeAIBox's XML, whose branches repeat their forks."""

import re

import numpy as np
import pytest

import qsm_imbalance as qi
from tests.readers.sapling import CONES, XYZ, assert_scores, read, saved, treeaibox
from tests.support import real_data


@pytest.mark.parametrize("encode", [str.encode, lambda text: text.replace("\n", "").encode("utf-16")])
def test_its_nodes_are_joined_by_cones(tmp_path, encode):
    tree = read(saved(tmp_path, encode(treeaibox()), "a.xml"))
    assert_scores(tree, CONES)
    assert (tree.info.format, tree.info.repairs, tree.info.warnings) == ("treeaibox", {}, ())
    orders = dict(zip(tree.attributes["source_id"], tree.attributes["branch_order"], strict=True))
    assert [orders[str(node)] for node in range(8)] == [0, 0, 0, 0, 1, 1, 1, 2]


def test_a_branch_starts_with_its_own_radius_also_if_it_is_not_nested(tmp_path):
    twig = re.search(r'<branch parent_node="2">.*?</branch>', treeaibox(), re.DOTALL)[0]
    text = treeaibox().replace(twig, "").replace("</tree>", twig.replace('"0.06"', '"0.025"') + "</tree>")
    tree = read(saved(tmp_path, text, "a.xml"))
    assert tree.volume[-1] == pytest.approx(np.pi * 0.025**2 * np.linalg.norm(XYZ[6] - XYZ[2]))
    assert not tree.link.any()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('x="2.75"', 'x="far"', "x of node 5, 'far'"),
        ('x="2.75"', "", "node 5: the position is missing"),
        ('radius="0.02"', 'radius="-1"', "node 5: the radius is negative"),
        ("</tree>", "", "cut off"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, message):
    with pytest.raises(qi.InputError, match=message):
        read(saved(tmp_path, treeaibox().replace(old, new), "a.xml"))


def test_a_real_file_has_a_node_for_each_id():
    path = real_data("models/treeaibox/tree_structure2.xml")
    tree, names = read(path), set(re.findall(r'<node id="(\d+)"', path.read_text()))
    assert sorted(tree.attributes["source_id"]) == sorted(names)
    assert tree.attributes["source_id"][tree.root] == "13"
    assert not tree.info.repairs
