"""The standard metrics, on trees whose values are known and against TreeQSM's own."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

import qsm_imbalance as qi
from qsm_imbalance._columns import METRIC_COLUMNS
from qsm_imbalance._info import Info
from qsm_imbalance.core._operations import prune
from qsm_imbalance.samples._grower import grow_tree
from tests.core.trees import shuffled
from tests.support import PROJECT, real_data

TREE_DATA = {
    "dbh": ("DBHqsm", 1),
    "stem_volume": ("TrunkVolume", 1000),
    "branch_volume": ("BranchVolume", 1000),
    "stem_length": ("TrunkLength", 1),
    "branch_length": ("BranchLength", 1),
    "wood_area": ("TotalArea", 1),
    "n_branches": ("NumberBranches", 1),
    "max_branch_order": ("MaxBranchOrder", 1),
}
# A stem of 5 m. A sprout at 1 m, a limb to the east at 2 m with a hanging twig, and one to the north at 3 m.
XYZ = np.array([[0, 0, z] for z in (0, 1, 2, 3, 5)] + [[-0.1, 0, 1], [3, 0, 2], [3, 0, 1.5], [0, 4, 6]])
PARENT = [-1, 0, 1, 2, 3, 1, 2, 6, 3]
RADIUS = [0, 0.3, 0.2, 0.15, 0.1, 0.002, 0.05, 0.01, 0.04]
TREE = qi.Tree(XYZ, PARENT, radius=RADIUS)
KNOWN = {
    "dbh": 0.4,
    "stem_volume": math.pi * (0.09 + 0.04 + 0.0225 + 0.02),
    "branch_volume": math.pi * (4e-7 + 0.0075 + 5e-5 + 0.008),
    "stem_length": 5,
    "branch_length": 8.6,
    "wood_area": 2 * math.pi * (0.85 + 0.0002 + 0.15 + 0.005 + 0.2),
    "n_branches": 3,
    "n_modeled_branches": 3,
    "max_branch_order": 1,
    "stem_lean_deg": 0,
    "stem_lean_azimuth_deg": None,
    "stem_sweep": 0,
    "crown_area": 6.2,
    "crown_diameter": 5,
    "crown_offset": math.hypot(2.9, 4) / 3,
    "crown_offset_azimuth_deg": math.degrees(math.atan2(2.9, 4)),
    "crown_base_height": 1.5,
}


def stored_models(path, **options):
    """Each tree of a MAT file, with its struct."""
    variables = loadmat(path, simplify_cells=True)
    stored = variables.get("OptQSM") or next(value for name, value in variables.items() if name[0] != "_")
    return zip(qi.read_all(path, **options), stored if isinstance(stored, list) else [stored], strict=True)


def angle_error(tree, stored):
    table = qi.branch_table(tree, metrics=True)
    expected = np.atleast_1d(stored["branch"]["angle"])[table["branch"] - 1]
    return np.abs(table["angle_deg"].fillna(0) - expected).max()


@pytest.mark.parametrize(
    "tree",
    [TREE, shuffled(TREE, 1), qi.subdivide(TREE, 0.3), TREE._replace(xyz=XYZ + np.array([5e5, 5.7e6, 80]))],
    ids=["plain", "any order", "subdivided", "map coordinates"],
)
def test_known_values(tree):
    assert qi.metrics(tree) == pytest.approx(KNOWN, abs=1e-8)
    assert tuple(qi.metrics(tree)) == METRIC_COLUMNS


def test_they_follow_the_growth_axis():
    turn = Rotation.from_rotvec([1, 2, 0.5])
    turned = TREE._replace(xyz=turn.apply(XYZ), info=Info(growth_axis=tuple(turn.apply([0, 0, 1]))))
    known = {name: value for name, value in KNOWN.items() if "azimuth" not in name}
    assert {name: qi.metrics(turned)[name] for name in known} == pytest.approx(known, abs=1e-8)


def test_lean_and_sweep_of_an_arc():
    turn = np.linspace(0, 0.8, 401)  # so the lower half turns by 0.4, toward the west
    xyz = 10 * np.column_stack([np.cos(turn) - 1, 0 * turn, np.sin(turn)])
    row = qi.metrics(qi.Tree(xyz, np.arange(401) - 1, radius=0.1))
    assert row["stem_lean_deg"] == pytest.approx(math.degrees(0.2))
    assert row["stem_lean_azimuth_deg"] == pytest.approx(270)
    assert row["stem_sweep"] == pytest.approx(math.tan(0.1) / 2)
    assert (row["crown_area"], row["crown_diameter"]) == pytest.approx((0, -xyz[-1, 0]))


def test_the_crown_s_diameter_is_the_greatest_distance_from_above():
    random = np.random.default_rng(0)
    for count in random.integers(2, 30, 200):
        xyz = random.normal(size=(count, 3)).round(count % 3) * [1, random.integers(4), 1]
        xyz[0] = 0, 0, -9
        row = qi.metrics(qi.Tree(xyz, np.arange(count) - 1, radius=1))
        assert row["crown_diameter"] == pytest.approx(pdist(xyz[:, :2]).max())


def test_what_is_undefined_is_empty():
    def empty(tree):
        return {name for name, value in qi.metrics(tree).items() if value is None} - {"stem_lean_azimuth_deg"}

    relative = TREE._with_info(Info(has_volume=False))
    assert empty(relative) == {"dbh", "stem_volume", "branch_volume", "wood_area"}
    assert qi.taper_table(relative)["diameter"].isna().all()
    assert qi.branch_table(relative, metrics=True)["diameter"].isna().all()
    assert empty(TREE._replace(xyz=XYZ / 4)) == {"dbh"}
    assert empty(qi.Tree(XYZ[[0, 2]], [-1, 0], radius=1)) == {"crown_base_height", "crown_offset_azimuth_deg"}


def test_taper():
    table = qi.taper_table(shuffled(TREE, 2))
    assert table["distance"].tolist() == table["height"].tolist() == [0, 1, 2, 3, 5]
    assert table["diameter"].tolist() == [0.6, 0.4, 0.3, 0.2, 0.2]


def test_branches_have_their_metrics_only_on_request():
    table = qi.branch_table(TREE, metrics=True)
    assert list(table) == [*qi.branch_table(TREE), "diameter", "angle_deg", "azimuth_deg"]
    found = table.sort_values("base_height")[["diameter", "angle_deg", "azimuth_deg"]]
    steep = math.degrees(math.atan2(4, 3))
    np.testing.assert_allclose(
        found, [[0.6, np.nan, np.nan], [0.004, 90, 270], [0.1, 90, 90], [0.08, steep, 0]]
    )


def test_branches_that_share_their_limb_s_label_are_counted():
    labels = {"branch": [0, 0, 0, 0, 0, 1, 2, 2, 3], "branch_order": [0, 0, 0, 0, 0, 1, 1, 2, 1]}
    row = qi.metrics(TREE._replace(attributes=labels))
    assert (row["n_branches"], row["max_branch_order"], row["crown_base_height"]) == (4, 2, 1.5)


def test_a_stem_that_forks_is_followed_the_longest_way():
    tree = TREE._replace(attributes={"branch": [1, 1, 1, 1, 1, 2, 3, 3, 1]})
    assert qi.taper_table(tree)["distance"].tolist() == [0, 1, 2, 3, 8]


@pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")
def test_a_stem_is_followed_across_a_break(tmp_path):
    (tmp_path / "broken.csv").write_text(
        "id,parent,start_x,start_y,start_z,end_x,end_y,end_z,radius\n"
        "1,0,0,0,0,0,0,1,0.3\n2,9,0,0,1.1,0,0,2,0.2\n3,2,0,0,2,0,0,5,0.1\n"
    )
    tree = qi.read(tmp_path / "broken.csv")
    assert qi.taper_table(tree)["diameter"].tolist() == [0.6, 0.4, 0.2, 0.2]
    assert qi.metrics(tree)["dbh"] == 0.4


@pytest.mark.parametrize("labeled", [True, False])
def test_harmonizing_changes_none(labeled):
    tree = grow_tree(1, "crooked", orders=1)
    tree = tree if labeled else tree._replace(attributes={})
    harmonized = pickle.loads(pickle.dumps(qi.harmonize(tree, 0.2)))
    assert qi.metrics(harmonized) == qi.metrics(qi.subdivide(harmonized, 0.1)) == qi.metrics(tree)
    assert qi.taper_table(harmonized).equals(qi.taper_table(tree))
    before, after = (
        qi.branch_table(each, metrics=True).set_index("source_id") for each in (tree, harmonized)
    )
    assert after["diameter"].to_dict() == before["diameter"][after.index].to_dict()
    with pytest.raises(qi.UsageError, match="changed after harmonizing"):
        qi.metrics(harmonized._with_info(replace(harmonized.info, as_read={})))


def test_a_path_is_refused():
    with pytest.raises(qi.UsageError, match=r"read\(path\)"):
        qi.metrics("oak.mat")


def test_the_reader_s_notes_stay_out_of_the_table_of_nodes():
    tree = qi.read(PROJECT / "sample_scans" / "models" / "synthetic_upright.mat")
    assert "_parent_id" in set(tree.attributes) - set(qi.node_table(tree))


@pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")
@pytest.mark.parametrize("links", ["ends", "axis"])
def test_treeqsm_s_own_values(links):
    paths = sorted(real_data("models/treeqsm_mat_struct").glob("*.mat"))
    pairs = [pair for path in paths for pair in stored_models(path, links=links)]
    assert len(pairs) >= 46
    for tree, stored in pairs:
        row, data = qi.metrics(tree), stored["treedata"]
        for name, (field, factor) in TREE_DATA.items():
            assert row[name] * factor == pytest.approx(data[field], rel=1e-4), (tree, name)
        assert row["n_modeled_branches"] == len(np.unique(stored["cylinder"]["branch"])) - 1
        assert angle_error(tree, stored) < 0.01
        np.testing.assert_allclose(qi.taper_table(tree)[["distance", "diameter"]].T, data["StemTaper"], 1e-4)
        if len(stored["cylinder"]["radius"]) > 800 and "CrownAreaConv" in data:
            assert row["crown_area"] == pytest.approx(data["CrownAreaConv"], rel=0.01)


@pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")
def test_a_pruned_model_counts_only_the_branches_that_are_left():
    tree = qi.read(real_data("models/treeqsm_mat_struct/rTwig__QSM.mat"))
    whole, pruned = qi.metrics(tree), qi.metrics(prune(tree, 0.01))
    assert (whole["n_branches"], whole["n_modeled_branches"]) == (85, 81)
    assert pruned["n_branches"] == pruned["n_modeled_branches"] < 81
