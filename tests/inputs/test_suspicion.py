"""The tree that holds a wrong limb stands out, and its row says where to look."""

from dataclasses import replace

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._info import POINT_KINDS, PointSample
from qsm_imbalance._remarks import Grave
from qsm_imbalance.core._limbs import limb_starts
from qsm_imbalance.inputs._suspicion import with_suspicion
from tests.inputs.test_corrections import BASES, MODEL, plot, scores, true_rows, write

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")


def place(row):
    return np.array([row[f"scan_suspicion_{axis}"] for axis in "xyz"])


def test_a_wrong_limb_is_found_and_its_place_corrects_it(cli):
    xyz, ids, limb, _ = plot()
    scan = qi.Scan(xyz, {"treeID": np.where(limb, 2, ids)})
    found = scores(scan)
    assert max(row["scan_suspicion"] for row in (*true_rows().values(), found["3"])) < 0.2
    assert found["2"]["scan_suspicion"] > 0.5
    assert "A limb fits a neighbor better, at (" in found["2"]["scan_suspicion_reason"]
    assert "near x 6.6, y 4.0" in found["2"]["scan_suspicion_reason"]
    assert "disputes" not in found["2"]
    after = scores(scan, corrections=write(("move_limb", place(found["2"]), BASES[0])))
    assert after["2"]["scan_suspicion"] < 0.2
    assert after["1"]["volume"] == pytest.approx(true_rows()["1"]["volume"], rel=0.02)


def judged(extra, kind, *warnings):
    xyz = np.vstack([MODEL.xyz, extra])
    kinds = np.repeat([0, POINT_KINDS.index(kind)], [len(MODEL), len(extra)]).astype(np.uint8)
    info = replace(MODEL.info, sample=PointSample(xyz, kinds, len(xyz))).warned(*warnings)
    return qi.score(with_suspicion(MODEL._with_info(info)))


@pytest.mark.parametrize(
    ("middle", "kind", "words"),
    [((3, 0, 2), "left out", "are left out"), ((0, 0, 6), "foliage", "top may be lost")],
)
def test_more_of_a_flaw_weighs_more(middle, kind, words):
    clump = np.random.default_rng(0).normal(middle, 0.05, (len(MODEL) // 5, 3))
    much, little = judged(clump, kind), judged(clump[:4] * [1, 1, 0.8], kind)
    assert (
        judged(clump[:0], kind)["scan_suspicion"] == 0 < little["scan_suspicion"] < much["scan_suspicion"] < 1
    )
    assert words in much["scan_suspicion_reason"]
    assert np.linalg.norm(place(much) - middle) < 0.3


def test_a_grave_warning_counts_and_a_plain_one_does_not():
    none = np.zeros((0, 3))
    assert (
        judged(none, "wood", Grave("Two stems."))["scan_suspicion"]
        > judged(none, "wood", "Hm.")["scan_suspicion"]
        == 0
    )


@pytest.mark.parametrize(("beyond", "start"), [((0, 0.1, 3), 0), ((2, 0, 2), 2)])
def test_a_limb_starts_at_a_bridge_only_if_that_has_a_kink(beyond, start):
    xyz = [(0, 0, 0), (0, 0, 1), (0, 0, 2), beyond]
    assert (
        limb_starts(qi.Tree(xyz, [-1, 0, 1, 2], radius=0.1, attributes={"inferred": [0, 0, 1, 0]}))[3]
        == start
    )
