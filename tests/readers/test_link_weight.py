"""Links that weigh as their child does."""

import numpy as np
import pytest

import qsm_imbalance as qi
from tests.readers.sapling import assert_scores, read, saved

GAPPED = """id,parent,start_x,start_y,start_z,end_x,end_y,end_z,radius,density
1,0,0,0,0,0,0,2,0.2,500
2,1,0,0,2.5,0,1,4,0.1,600
3,1,0.25,0,0.5,2,0,1,0.05,700
"""
FILLED = qi.Tree(
    [(0, 0, 0), (0, 0, 2), (0, 0, 2.5), (0, 1, 4), (0.25, 0, 0.5), (2, 0, 1)],
    [-1, 0, 1, 2, 0, 4],
    radius=[0, 0.2, 0.1, 0.1, 0.05, 0.05],
    density=[0, 500, 600, 600, 700, 700],
)


def test_a_link_becomes_wood_like_its_child_also_after_converting(tmp_path):
    path = saved(tmp_path, GAPPED)
    qi.write_model(read(path), tmp_path / "nodes.csv")
    for source in (path, tmp_path / "nodes.csv"):
        tree = read(source, link_weight="child")
        assert_scores(tree, FILLED)
        assert tree.weight.sum() == pytest.approx(FILLED.weight.sum())
        assert tree.info.repairs == {"links given their child's radius": 2}


def test_links_are_weighted_only_on_request(cli, tmp_path):
    path = saved(tmp_path, GAPPED)
    (usual,), (filled,) = (cli("score", path, "--json", *more).json for more in ([], ["--link-weight=child"]))
    assert usual["link_length"] == pytest.approx(0.5 + np.hypot(0.25, 0.5))
    assert filled["A_w"] == pytest.approx(qi.score(FILLED)["A_w"])
    assert filled["A_w"] != pytest.approx(usual["A_w"])
