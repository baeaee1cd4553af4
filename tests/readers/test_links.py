"""How gaps between cylinders are bridged."""

import numpy as np
import pytest

import qsm_imbalance as qi
from tests.readers.sapling import assert_scores, read, saved

# A stem from z = 0 to 1, its extension after a gap, and a side branch beside the stem at z = 0.75.
HEADER = "id,parent,extension,x0,y0,z0,x1,y1,z1,radius\n"
ROWS = "1,0,2,0,0,0,0,0,1,0.2\n2,1,0,0,0,1.1,0,0.3,2,0.1\n3,1,0,0.2,0,0.75,1,0,1,0.05\n"
XYZ = [[0, 0, 0], [0, 0, 1], [0, 0, 1.1], [0, 0.3, 2], [0.2, 0, 0.75], [1, 0, 1], [0, 0, 0.75]]
RADIUS, LINK = [0, 0.2, 0, 0.1, 0, 0.05, 0.2], [0, 0, 1, 0, 1, 0, 0]


def by_hand(parent, **options):
    count = len(parent)
    return qi.Tree(XYZ[:count], parent, radius=RADIUS[:count], link=LINK[:count], **options)


def test_ends_joins_an_extension_to_the_end_and_others_to_the_start(tmp_path):
    with pytest.warns(qi.QsmWarning, match=r"links=.axis"):
        tree = qi.read(saved(tmp_path, HEADER + ROWS))
    assert_scores(tree, by_hand([-1, 0, 1, 2, 0, 4]))


def test_without_extensions_the_nearer_end_is_taken(tmp_path):
    tree = read(saved(tmp_path, HEADER.replace("extension", "other") + ROWS))
    assert_scores(tree, by_hand([-1, 0, 1, 2, 1, 4]))


def test_axis_splits_the_parent_and_leaves_links_out(tmp_path):
    tree = read(saved(tmp_path, HEADER + ROWS), links="axis")
    assert_scores(tree, by_hand([-1, 6, 1, 2, 6, 4, 0], count_links=False))
    assert np.sort(tree.length[tree.link]) == pytest.approx([0.1, 0.2])
    assert not tree.info.warnings
