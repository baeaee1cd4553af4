import pytest

import qsm_imbalance as qi
from qsm_imbalance._info import Info
from qsm_imbalance.writers._scene import length_unit

MEASURES = {
    "scan_grade": "fair",
    "scan_reason": 'seen 45% of the way round: add a station; "links=axis", nodes=9 ±\nend',
    "scan_coverage": 0.45,
    "scan_spacing": 1e-05,
    "scan_cut_crown": 1,
    "A_w_low": 0.1,
    "A_w_high": 0.3,
}


def scanned():
    xyz = [[0, 0, 0], [0, 0, 1], [0.3, 0, 2], [-0.5, 0, 1.5]]
    tree = qi.Tree(xyz=xyz, parent=[-1, 0, 1, 1], radius=[0.1] * 4)
    fitted = {"A_w": qi.score(tree)["A_w"]}
    return tree._with_info(Info(route="scan", measures=MEASURES, as_fitted=fitted, fit_explained=0.9))


@pytest.mark.parametrize("name", ["tree.csv", "tree.rds"])
def test_a_converted_scan_keeps_its_grade_measures_and_unit(tmp_path, name):
    qi.write_model(scanned(), tmp_path / name)
    again = qi.read(tmp_path / name)
    row, before = qi.score(again), qi.score(scanned())
    assert list(row) == list(before)
    assert {name for name in row if row[name] != before[name]} == {"source", "format", "route", "detached"}
    assert length_unit(again.info) == "m"
    assert qi.score(qi.subtree(again, 1))["A_w_low"] is None


@pytest.mark.parametrize(
    ("whole", "damaged"), [("grade=fair", "grade=fine"), ("coverage=0.45", "coverage=O.45")]
)
def test_a_damaged_measure_is_refused(tmp_path, whole, damaged):
    qi.write_model(scanned(), path := tmp_path / "tree.csv")
    path.write_text(path.read_text().replace(whole, damaged))
    with pytest.raises(qi.InputError, match=f"its scan_{whole.split('=')[0]} is"):
        qi.read(path)
