"""Change between surveys, on generated trees whose true change is known."""

from dataclasses import replace

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._types import INFERRED
from qsm_imbalance.samples._changes import bent, grown, without, without_limb
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._survey import survey_tree
from qsm_imbalance.surveys._comparison import VALUES
from qsm_imbalance.surveys._wood import Motion

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")

ORIGIN = np.zeros(3)
ELSEWHERE = Motion.about(ORIGIN, np.array([0, 0, 2.1]), np.array([512_031.0, 5_712_017.0, 304.0]))
TREE = grow_tree(6, "crooked", height=5, orders=2)
ON_THE_LIMB = ~np.isin(TREE.attributes["branch"], without_limb(TREE)[0].attributes["branch"])
FEET = np.array([(0, 0, 0), (4, 1, 0.3), (1, 5, 0.1), (6, 5, 0.6), (9, 2, 0.9), (3, 9, 0.2), (8, 9, 0.8)])


def tilted(tree, degrees):
    foot = tree.xyz[tree.root]
    return Motion.about(foot, np.radians([0, degrees, 0]), foot).of_tree(tree)


def stand(seed=0, feet=FEET):
    trees = (grow_tree(seed + at, "upright", height=5, orders=2, step=0.3) for at in range(len(feet)))
    return [
        tree._replace(xyz=tree.xyz + foot, info=replace(tree.info, tree_id=f"T{at}"))
        for at, (tree, foot) in enumerate(zip(trees, feet, strict=True))
    ]


def true_change(before, after, name="A_w"):
    return qi.score(after)[name] - qi.score(before)[name]


def holds(row, value, name="A_w"):
    return row[f"{name}_change_low"] <= value <= row[f"{name}_change_high"]


@pytest.fixture(scope="module")
def fitted():
    return qi.skeletonize(survey_tree(TREE, 1, spacing=0.012).xyz)


def test_a_model_in_another_frame_has_not_changed():
    found = qi.change(TREE, ELSEWHERE.of_tree(TREE))
    row = found.trees.iloc[0]
    assert [row[f"{name}_change"] for name in VALUES] == pytest.approx([0] * 12, abs=1e-6)
    assert (row["status"], row["volume_lost"], row["volume_new"], row["unobserved"]) == ("matched", 0, 0, 0)
    assert set(found.limbs["status"]) == {"matched"}
    assert found.limbs["branch"].tolist() == found.limbs["branch_after"].tolist()
    assert found.alignment.matrix[:3] @ [*ELSEWHERE(TREE.xyz[-1]), 1] == pytest.approx(TREE.xyz[-1], abs=1e-4)


def test_a_limb_that_a_model_loses_is_named_and_charged_with_the_change():
    later, base = without_limb(TREE)
    found = qi.change(TREE, ELSEWHERE.of_tree(later))
    row, limb = found.trees.iloc[0], found.limbs.iloc[0]
    expected = [true_change(TREE, later, name) for name in VALUES]
    assert [row[f"{name}_change"] for name in VALUES] == pytest.approx(expected, rel=0.02, abs=1e-4)
    assert row["volume_lost"] == pytest.approx(-true_change(TREE, later, "volume"), rel=0.02)
    assert {limb["branch"]} < set(TREE.attributes["branch"]) - set(later.attributes["branch"])
    assert (limb["status"], limb["branch_after"]) == ("lost", None)
    assert limb[["base_x", "base_y", "base_z"]].tolist() == pytest.approx(base)
    assert limb["share"] == pytest.approx(row["A_w_change"], rel=0.02)
    assert found.limbs["share"].sum() == pytest.approx(row["A_w_change"])


@pytest.mark.parametrize(
    "is_cut",
    [
        (TREE.xyz[:, 2] > 3) & (TREE.attributes["branch"] == 1),
        TREE.xyz[:, 2] > 1,
        np.isin(TREE.attributes["branch"], [2, 3, 4, 5]),
    ],
    ids=["the top", "all but a stump", "the lowest limbs"],
)
def test_what_a_storm_or_a_saw_takes_is_lost(is_cut):
    later = without(TREE, is_cut)
    row = qi.change(TREE, later).trees.iloc[0]
    assert row["volume_lost"] == pytest.approx(-true_change(TREE, later, "volume"), rel=0.05)
    assert row["A_w_change"] == pytest.approx(true_change(TREE, later), rel=0.05)


def test_swapping_the_surveys_reverses_the_change():
    later = grown(without_limb(TREE)[0])
    forth, back = qi.change(TREE, later), qi.change(later, TREE)
    assert back.trees["A_w_change"][0] == pytest.approx(-forth.trees["A_w_change"][0], rel=0.02)
    assert back.trees["volume_new"][0] == pytest.approx(forth.trees["volume_lost"][0], rel=0.02)
    assert back.limbs["status"].tolist().count("new") == 1
    assert back.limbs["share"].sum() == pytest.approx(back.trees["A_w_change"][0])


@pytest.mark.parametrize(
    "angle",
    [0.5 * ON_THE_LIMB, 0.3 * (TREE.xyz[:, 2] > 2.5) * (TREE.attributes["branch"] == 1)],
    ids=["a limb sags", "the stem kinks"],
)
def test_bent_wood_is_a_change_of_shape_and_no_loss(angle):
    later = bent(TREE, np.outer(angle, [0, 1, 0]))
    row = qi.change(TREE, later).trees.iloc[0]
    assert row["A_w_change"] == pytest.approx(true_change(TREE, later), rel=0.1)
    assert row["root_A_change"] == pytest.approx(true_change(TREE, later, "root_A"), rel=0.1)
    assert row["volume_lost"] + row["volume_new"] < 0.001 * TREE.volume.sum()


def test_growth_lies_in_the_interval():
    later = grown(TREE, shoot=0.06)
    row = qi.change(TREE, later).trees.iloc[0]
    assert holds(row, true_change(TREE, later))
    assert row["volume_new"] == pytest.approx(later.volume[len(TREE) :].sum(), rel=0.3)


def test_a_lone_tree_keeps_its_tilt():
    row = qi.change(TREE, ELSEWHERE.of_tree(tilted(TREE, 2))).trees.iloc[0]
    assert row["tilt_deg"] == pytest.approx(2, abs=0.01)
    assert row["root_A_change"] == pytest.approx(true_change(TREE, tilted(TREE, 2), "root_A"), abs=1e-4)


def test_twigs_that_one_model_lacks_are_unobserved():
    row = qi.change(TREE, qi.prune(TREE, 0.02)).trees.iloc[0]
    assert row["volume_lost"] == 0
    assert row["unobserved"] > 0.01
    assert row["A_l_change"] == pytest.approx(0, abs=1e-3)


def test_a_tree_with_a_hidden_foot_is_compared():
    hidden = TREE._replace(attributes={INFERRED: TREE.xyz[:, 2] < 1.5})
    assert qi.change(hidden, TREE).trees["A_w_change"][0] == pytest.approx(0, abs=1e-3)


def test_inferred_wood_is_never_lost():
    later, _ = without_limb(TREE)
    row = qi.change(TREE._replace(attributes={INFERRED: ON_THE_LIMB}), later).trees.iloc[0]
    assert row["volume_lost"] == 0
    assert row["unobserved"] == pytest.approx(TREE.volume[ON_THE_LIMB].sum() / TREE.volume.sum())


@pytest.mark.parametrize("case", ["again", "thinned", "in leaf", "top hidden", "side hidden"])
def test_another_scan_of_the_same_tree_shows_no_change(fitted, case):
    xyz = survey_tree(TREE, 2, spacing=0.012, foliage=0.6 * (case == "in leaf")).xyz
    in_shadow = (xyz[:, 1] > 0.5) & (np.abs(xyz[:, 0]) < 0.6 * xyz[:, 1])
    xyz = {
        "side hidden": xyz[~in_shadow],
        "thinned": xyz[::4],
        "top hidden": xyz[xyz[:, 2] < 0.75 * xyz[:, 2].max()],
    }.get(case, xyz)
    row = qi.change(fitted, ELSEWHERE(xyz)).trees.iloc[0]
    assert abs(row["A_w_change"]) < 0.02 * qi.score(TREE)["A_w"]
    assert holds(row, 0)
    assert row["volume_lost"] + row["volume_new"] < 0.01 * TREE.volume.sum()


def test_a_limb_that_is_gone_from_a_scan_is_found(fitted):
    later, base = without_limb(TREE)
    found = qi.change(fitted, ELSEWHERE(survey_tree(later, 2, spacing=0.012).xyz))
    row, (_, limb) = found.trees.iloc[0], *found.limbs.query("status == 'lost'").iterrows()
    assert limb[["base_x", "base_y", "base_z"]].tolist() == pytest.approx(base, abs=0.15)
    assert row["volume_lost"] == pytest.approx(-true_change(TREE, later, "volume"), rel=0.2)
    assert row["A_w_change"] == pytest.approx(true_change(TREE, later), abs=0.03 * qi.score(TREE)["A_w"])
    assert holds(row, true_change(TREE, later))


def test_every_tree_of_a_plot_is_matched_or_named_in_a_tilted_frame():
    before, sapling = (
        stand(),
        TREE._replace(xyz=TREE.xyz / 2 + FEET[1] + 0.1, radius=TREE.radius / 2, weight=None),
    )
    after = [*before[:1], tilted(before[2], 2), *before[3:], sapling][::-1]
    askew = Motion.about(ORIGIN, np.radians([0.7, -0.4, 0]), ORIGIN).then(ELSEWHERE)
    found = qi.change(before, map(askew.of_tree, after))
    table = found.trees
    assert table["status"].tolist() == ["matched"] * 6 + ["lost", "new"]
    assert table["tree_id"][:7].tolist() == ["T0", "T2", "T3", "T4", "T5", "T6", "T1"]
    assert table["tree_id_after"][:6].tolist() == table["tree_id"][:6].tolist()
    assert table["tilt_deg"][:6].tolist() == pytest.approx([0, 2, 0, 0, 0, 0], abs=0.02)
    assert table["volume_lost"][6] == pytest.approx(before[1].volume.sum())
    assert "tilted by 0.81°" in str(found.alignment)


def test_a_tilt_that_all_trees_share_is_not_put_down_to_the_frame():
    table = qi.change(stand(), [ELSEWHERE.of_tree(tilted(tree, 2)) for tree in stand()]).trees
    assert table["tilt_deg"].tolist() == pytest.approx([2] * 7, abs=0.02)


@pytest.mark.parametrize(
    ("before", "after"),
    [(stand()[:1], stand(9)[:1]), (stand(), stand(9, FEET[:, [1, 0, 2]] * 1.1)), (stand(), stand(9))],
    ids=["trees", "plots", "plots that were planted alike"],
)
def test_surveys_of_different_places_are_refused(before, after):
    with pytest.raises(qi.InputError, match="different places"):
        qi.change(before, after)


def test_models_with_coordinates_of_their_own_are_paired_by_id():
    def named(trees, year):
        return [tree._with_info(replace(tree.info, tree_id=f"{tree.info.tree_id}_{year}")) for tree in trees]

    trees = stand(feet=np.zeros((3, 3)))
    later = [ELSEWHERE.of_tree(trees[1]), without_limb(trees[0])[0]]
    table = qi.change(named(trees, 2020), named(later, 2024), match="id").trees
    assert table["tree_id_after"][:2].tolist() == ["T0_2024", "T1_2024"]
    assert table["status"].tolist() == ["matched", "matched", "lost"]
    assert (table["volume_lost"][:2] > 0).tolist() == [True, False]
