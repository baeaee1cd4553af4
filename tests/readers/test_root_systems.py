"""RSML."""

import numpy as np
import pytest

import qsm_imbalance as qi
from tests.readers.sapling import RSML, assert_scores, read, read_all, saved

XZ = np.array([[0, 0], [0, -100], [30, -140], [-5, -100], [-65, -180]]) / 1000
VOLUME = np.pi * np.array([0, 4 * 100, (4 + 2 + 1) / 3 * 50, 0, 1 * 100]) / 1000**3
PLANT = RSML[RSML.index("<plant>") : RSML.index("</scene>")]


def test_pixels_become_meters_and_roots_grow_downward(tmp_path):
    tree = read(saved(tmp_path, RSML))
    assert tree.xyz[:, [0, 2]] == pytest.approx(XZ)
    assert tree.volume == pytest.approx(VOLUME, rel=1e-12)
    by_hand = qi.Tree(XZ * [1, -1], [-1, 0, 1, 1, 3], VOLUME, link=[0, 0, 0, 1, 0])
    assert_scores(tree, by_hand)
    assert tree.attributes["source_id"].tolist() == ["tap"] * 3 + ["side"] * 2
    assert not tree.info.warnings


@pytest.mark.parametrize("sign", ["", "-"])
def test_depth_may_run_along_z(sign, tmp_path):
    deep = read(saved(tmp_path, RSML.replace(' y="', f' y="0" z="{sign}')))
    assert deep.xyz[:, [0, 2]] == pytest.approx(XZ)


def test_each_plant_is_a_tree_and_its_main_roots_are_not_detached(tmp_path):
    two_roots = PLANT.replace("</plant>", PLANT.removeprefix("<plant>"))
    one, two = read_all(saved(tmp_path, RSML.replace(PLANT, PLANT + two_roots)), detached="error")
    assert two.volume.sum() == pytest.approx(2 * one.volume.sum())


def test_an_unknown_unit_is_warned_of_and_can_be_given(tmp_path):
    path = saved(tmp_path, RSML.replace(">cm<", ">pixel<"))
    assert "Its unit is pixel" in read(path).info.warnings[0]
    assert read(path, units="cm").xyz[:, [0, 2]] == pytest.approx(XZ)


REFUSED = {
    "XML entities": RSML.replace("<rsml>", '<!DOCTYPE rsml [<!ENTITY a "aaaa">]><rsml>&a;'),
    "XML is cut off": RSML[:-40],
    "nest over 100 deep": RSML.replace("<plant>", "<plant>" + "<root>" * 200 + "</root>" * 200),
    "root side, point 2: the position is missing": RSML.replace('x="-65"', ""),
    "resolution is 0": RSML.replace(">10<", ">0<"),
    "no root with a polyline": RSML.replace("polyline", "spline"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_is_refused(message, tmp_path):
    with pytest.raises(qi.InputError, match=message):
        read(saved(tmp_path, REFUSED[message]))
