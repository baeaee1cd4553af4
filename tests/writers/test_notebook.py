"""What a notebook shows of a tree and of a scan."""

import base64
import re
from xml.etree import ElementTree

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._info import Info, PointSample
from tests.core.trees import large_tree

UTM = np.array([512345.6, 5712345.6, 80])


def pictures(html):
    """For each picture, each color's strokes as rows of x, y, dx, dy."""
    images = [ElementTree.fromstring(base64.b64decode(text)) for text in re.findall('base64,(.*?)"', html)]
    return [
        {
            path.get("stroke"): np.array(re.findall(r"[-\d.]+", path.get("d")), float).reshape(-1, 4)
            for path in svg
        }
        for svg in images
    ]


def test_a_tree_stands_upright_and_its_name_stays_text():
    info = Info(tree_id="<b>oak", sample=PointSample(UTM + np.ones((1, 3)), np.ones(1, "u1"), 1)).measured(
        scan_grade="fair"
    )
    html = qi.Tree(UTM + np.array([[0, 0, 0], [1, 2, 4]]), [-1, 0], radius=0.1, info=info)._repr_html_()
    assert "&lt;b&gt;oak" in html
    assert all(fact in html for fact in ("1 × 2 × 4", "0.144", "fair"))
    (leaves, side), (_, top) = (picture.values() for picture in pictures(html))
    assert (side.tolist(), top.tolist()) == ([[-32.5, 130, 65, -260]], [[-32.5, 65, 65, -130]])
    assert leaves.tolist() == [[32.5, 65, 0, 0]]


@pytest.mark.parametrize(
    ("fields", "colors"), [({}, 7), ({"wood": 2}, 2), ({"treeID": 4, "wood": 2}, 4), ({"treeID": 1}, 7)]
)
def test_a_scan_is_colored_by_its_labels(fields, colors):
    random = np.random.default_rng(0)
    values = {name: random.integers(count, size=50_000) for name, count in fields.items()}
    html = qi.Scan(random.random((50_000, 3)), values)._repr_html_()
    assert [len(picture) for picture in pictures(html)] == [colors, colors]
    assert "50,000" in html
    assert len(html) < 500_000


@pytest.mark.parametrize("xyz", [np.zeros((0, 3)), np.zeros((1, 3)), [[0, 0, 0], [np.nan, np.inf, 1]]])
def test_any_scan_can_be_shown(xyz):
    assert "nan" not in str(pictures(qi.Scan(xyz)._repr_html_()))


def test_a_large_tree_stays_small_and_says_so():
    xyz, parent, radius = large_tree(50_000, "bushy")
    html = qi.Tree(xyz, parent, radius=radius)._repr_html_()
    assert "the thickest 8,000 drawn" in html
    assert len(html) < 600_000
