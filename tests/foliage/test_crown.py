from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import qsm_imbalance as qi
from qsm_imbalance._info import PointSample
from qsm_imbalance.foliage._crown import Crown
from qsm_imbalance.foliage._options import CrownOptions

HEIGHT, FOOT = 12.0, 0.15


def stem(height, end=None):
    """The lower part of a cone of HEIGHT, or a stem that tapers to the radius `end`."""
    z = np.linspace(0, height, 41)
    radius = FOOT * (1 - z / HEIGHT) if end is None else np.linspace(FOOT, end, 41)
    return qi.Tree(np.column_stack([0 * z, 0 * z, z]), np.arange(-1, 40), radius=radius)


def bark(height, count=12_000):
    angle, z = np.random.default_rng(0).uniform(0, (2 * np.pi, height), (count, 2)).T
    radius = FOOT * (1 - z / HEIGHT)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z])


def needles(count=8000):
    """A cone from 5 m up, 4 m wide."""
    angle, depth, out = np.random.default_rng(1).uniform(0, (2 * np.pi, 1, 1), (count, 3)).T
    radius = 2 * np.sqrt(depth * out)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), HEIGHT - 7 * np.sqrt(depth)])


def clump(center, count=400):
    return np.random.default_rng(2).uniform(-0.4, 0.4, (count, 3)) + center


def completed(seen, wood, *foliage, **options):
    xyz = np.vstack([wood, *foliage])
    return Crown.of(xyz, np.arange(len(xyz)) >= len(wood)).completed(seen, CrownOptions(**options))


def inferred(tree):
    return tree.attributes["inferred"] == 1


@pytest.fixture(scope="module")
def conifer():
    return completed(stem(7), bark(7), needles())


def test_a_leader_goes_on_to_the_top_with_the_taper_of_the_stem(conifer):
    assert conifer.xyz[conifer.xyz[:, 2].argmax()] == pytest.approx([0, 0, HEIGHT], abs=0.15)
    assert conifer.info.measures["scan_height"] == pytest.approx(HEIGHT, abs=0.15)
    assert qi.metrics(conifer)["stem_volume"] == pytest.approx(stem(HEIGHT).volume.sum(), rel=0.08)
    assert not conifer.info.warnings


def test_the_seen_wood_stays_and_the_rest_is_marked_and_counted(conifer):
    seen = stem(7)
    np.testing.assert_allclose(conifer.xyz[~inferred(conifer)], seen.xyz, atol=0.01)
    assert np.array_equal(conifer.radius[:8], seen.radius[:8])
    added = 1 - seen.volume.sum() / conifer.volume.sum()
    assert conifer.info.measures["scan_invented"] == pytest.approx(added)


def test_limbs_reach_the_foliage_but_no_twigs_fill_it(conifer):
    assert KDTree(conifer.xyz).query(needles())[0].max() < 0.75
    crown_volume = np.pi * 2**2 * 7 / 3
    for tree in (conifer, completed(stem(7), bark(7), needles(80_000))):
        assert tree.length[inferred(tree)].sum() < crown_volume / 0.5**2  # limbs half a meter apart


def test_a_stem_does_not_go_on_from_the_side_branch_that_the_fit_ends_in():
    seen, out = stem(7), np.linspace(0.15, 1.5, 10)
    xyz = np.vstack([seen.xyz, np.column_stack([out, 0 * out, 7 + out / 2])])
    hooked = qi.Tree(xyz, np.arange(-1, 50), radius=np.append(seen.radius, np.linspace(0.05, 0.01, 10)))
    assert (
        np.hypot(*qi.taper_table(completed(hooked, bark(7), needles()))[["x", "y"]][:-12].T.values).max()
        < 0.2
    )


def test_a_thin_end_of_the_fit_thickens_to_carry_the_top():
    tree = completed(stem(8, end=0.005), bark(8), needles())
    assert tree.radius[40] == pytest.approx(FOOT * (1 - 8 / HEIGHT), rel=0.35)


def test_a_snag_stays_as_it_is():
    tree = completed(stem(7), bark(7))
    assert (len(tree), tree.info.warnings) == (41, ())


def test_a_snag_does_not_reach_for_the_crown_above_it():
    tree = completed(stem(7), bark(7), clump([0.3, 0, 8.3]))
    assert len(tree) == 41
    assert "ends 1.7 m below the top of its points" in tree.info.warnings_text


def test_a_crown_is_crossed_where_it_shades_its_own_top():
    foliage = needles()
    tree = completed(stem(7), bark(7), foliage[abs(foliage[:, 2] - 10) > 0.5])
    assert tree.xyz[:, 2].max() == pytest.approx(HEIGHT, abs=0.15)


def test_a_top_that_passes_as_wood_gets_a_leader_and_no_limbs():
    tree = completed(stem(7), np.vstack([bark(7), needles()]))
    assert tree.xyz[:, 2].max() == pytest.approx(HEIGHT, abs=0.15)
    assert (tree._topology.child_count == 0).sum() == 1


@pytest.mark.parametrize(
    "foreign",
    [
        clump([3.5, 0, 7]),
        clump([0.5, 0, 0.1]),
        np.random.default_rng(3).uniform((-3, -3, 0), (3, 3, 14), (300, 3)),
        np.full((50, 3), 5e5),
    ],
    ids=["a neighbor's limb", "a shrub", "noise", "phantoms"],
)
def test_what_is_not_of_the_tree_gets_no_wood(foreign):
    tree = completed(stem(11.9), bark(11.9, 200_000), foreign)
    assert len(tree) == 41
    assert tree.info.measures["scan_height"] == pytest.approx(11.9, abs=0.3)


def test_the_crown_turns_and_moves_with_the_scan(conifer):
    def moved(xyz):
        return Rotation.from_euler("z", 1).apply(np.array(xyz)) + np.array([5e5, 6e6, 300])

    seen = stem(7)
    tree = completed(seen._replace(xyz=moved(seen.xyz)), moved(bark(7)), moved(needles()))
    np.testing.assert_allclose(tree.xyz, moved(conifer.xyz), rtol=0, atol=1e-4)


def test_the_marks_outlast_pruning_harmonizing_and_saving(conifer, tmp_path):
    for path in (tmp_path / "a.csv", tmp_path / "a.rds"):
        qi.write_model(conifer, path)
        assert np.array_equal(inferred(qi.read(path)), inferred(conifer))
    for tree in (qi.prune(conifer, 0.03), qi.harmonize(conifer, 0.1)):
        nodes = qi.node_table(tree)
        assert set(nodes["inferred"][nodes["z"] > 7.2]) == {1}
        assert set(nodes["inferred"][nodes["z"] < 4.5]) == {0}


def test_metrics_give_the_crown_of_the_points():
    seen, xyz = stem(7), np.vstack([bark(7), needles(), clump([9, 0, 7])])
    kind = np.repeat(np.arange(3, dtype=np.uint8), [12_000, 8000, 400])
    row = qi.metrics(seen._with_info(replace(seen.info, sample=PointSample(xyz, kind, len(xyz)))))
    found = [row[f"scan_crown_{name}"] for name in ("area", "diameter", "base_height")]
    assert found == pytest.approx([4 * np.pi, 4, 5], rel=0.1)
    assert "scan_crown_area" not in qi.metrics(seen)


def test_every_front_infers_wood_unless_told_not_to(cli, tmp_path):
    xyz = np.vstack([bark(7), needles()])
    np.savetxt(
        "a.csv",
        np.column_stack([xyz, np.arange(len(xyz)) < 12_000]),
        "%.4f",
        ",",
        header="x,y,z,wood",
        comments="",
    )
    (whole,) = cli("score", "a.csv", "--fits", 1, "--json").json
    (seen,) = cli("score", "a.csv", "--fits", 1, "--no-infer-wood", "--json").json
    assert (whole["height"], seen["height"]) == pytest.approx((HEIGHT, 7), abs=0.25)
    assert whole["scan_height"] == seen["scan_height"] == pytest.approx(HEIGHT, abs=0.25)
    assert "drop --no-infer-wood" in seen["warnings"]
    with pytest.warns(qi.QsmWarning, match="infer_wood=False"):
        assert qi.score(qi.read("a.csv", fits=1, infer_wood=False))["height"] == seen["height"]
    (tmp_path / "a.yaml").write_text(
        "version: 1\ninputs: [a.csv]\noutput: out\nsteps:\n- read: {fits: 1, infer_wood: false}\n- score\n"
    )
    assert cli("run", "a.yaml").status == 0
    assert pd.read_csv("out/scores.csv")["height"][0] == pytest.approx(seen["height"])
