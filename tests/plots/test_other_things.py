"""What is built, ivy and dead wood are no part of a tree, and no tree is lost beside them."""

import numpy as np
import pytest

import qsm_imbalance as qi
from tests.pipeline.helpers import write_las
from tests.plots.scenes import Scene, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")
SITES = {"level": (0.0, 0.015, 0.002, 1), "steep and coarse": (0.35, 0.022, 0.004, 12)}


@pytest.fixture(params=SITES.values(), ids=SITES)
def scene(request):
    return Scene(*request.param)


def assert_only_trees(scene, scan, least=0.97):
    trees = [name for name in scene.parts if name.startswith("tree")]
    assert scan["treeID"].max() == len(trees)
    assert min(scene.overlap(scan, name) for name in trees) > least


def test_a_lamp_post_is_built_and_a_snag_is_a_tree(scene):
    scene.row().rod("lamp", (3, 2.5, 0), (3, 2.5, 7), 0.09).rod("lamp", (3, 2.5, 7), (3, 4, 7.6), 0.04)
    scan = scene.rod("tree, dead", (3, -2.5, 0), (3.3, -2.4, 5), 0.12, 0.08, bow=0.03).labeled()
    assert_only_trees(scene, scan)
    assert scene.built_share(scan, "lamp") > 0.99
    assert any("Left out as built" in note and "1 thing" in note for note in scan.info.notes)
    assert warnings_of(scan) == ["", "", ""]


def test_a_post_that_tapers_gets_a_warning(scene):
    scan = scene.row().rod("mast", (3, 2.5, 0), (3, 2.5, 8), 0.1, 0.05).labeled()
    assert sorted("as a post" in text for text in warnings_of(scan)) == [False, False, True]


def test_a_trellis_and_its_wires_are_built(scene):
    scene.row(height=4.5)
    for x in (-2.5, 3, 8.5):
        scene.rod("posts", (x, 0.15, 0), (x, 0.15, 3.3), 0.05)
    for height in (0.9, 1.9, 2.9):
        scene.rod("wires", (-2.5, 0.2, height), (8.5, 0.2, height), 0.002)
    assert_only_trees(scene, scan := scene.labeled(), 0.88)
    assert min(scene.built_share(scan, name) for name in ("posts", "wires")) > 0.9


@pytest.mark.parametrize("trees", [1, 2])
@pytest.mark.parametrize(("stakes", "apart", "height"), [(1, 0.3, 1.6), (3, 0.6, 2.0)])
def test_stakes_are_built(scene, trees, stakes, apart, height):
    scene.row(trees)
    turns = 2 * np.pi * np.arange(stakes) / stakes + 0.2
    places = list(zip(apart * np.cos(turns), apart * np.sin(turns), strict=True))
    for place, other in zip(places, np.roll(places, 1, axis=0), strict=True):
        scene.rod("stakes", (*place, 0), (*place, height), 0.035)
        if stakes > 1:
            scene.rod("stakes", (*place, height - 0.2), (*other, height - 0.2), 0.02)
    assert_only_trees(scene, scan := scene.labeled(), 0.93)
    assert not scan["treeID"][scene.of("stakes") & (scene.height < height - 0.3)].any()
    assert scene.built_share(scan, "stakes") > 0.9 or (trees, stakes) == (2, 1)  # left to the undergrowth


@pytest.mark.parametrize(("trees", "apart", "height"), [(1, 0.35, 1.1), (2, 0.9, 5)])
def test_a_wall_is_built_and_hides_no_tree(scene, trees, apart, height):
    scene.row(trees).parts.update(
        {name: xyz[xyz[:, 1] < apart] for name, xyz in scene.parts.items() if height > 2}
    )
    scan = scene.sheet("wall", (-3, apart, 0), (6 * trees - 3, apart, 0), (-3, apart, height)).labeled()
    assert_only_trees(scene, scan, 0.95)
    assert scene.built_share(scan, "wall") > 0.99
    assert not scan.info.warnings
    assert height < 2 or all("touches something built" in text for text in warnings_of(scan))


def test_a_car_under_a_crown_is_built(scene):
    scene.row().sheet("car", (0.6, -2, 1.4), (2.4, -2, 1.4), (0.6, 2, 1.4))
    for x in (0.6, 2.4):
        scene.sheet("car", (x, -2, 0.25), (x, 2, 0.25), (x, -2, 1.4))
    assert_only_trees(scene, scan := scene.labeled(), 0.95)
    assert scene.built_share(scan, "car") > 0.95


def in_a_sleeve(scene, trees, kind, seen):
    """A plain tree, since its sleeve has to follow its stem."""
    scene.rod("tree", (0, 0, 0), (0.35, 0.1, 6), 0.11, 0.03)
    for number in range(8):
        z, turn = 2.6 + 0.4 * number, 2.3 * number
        start = np.array([0.35, 0.1, 6]) * z / 6
        scene.rod("tree", start, start + np.array([1.2 * np.cos(turn), 1.2 * np.sin(turn), 0.8]), 0.025, 0.01)
    tree = scene.parts["tree"]
    scene.parts["tree"] = tree[(scene.height > 1.7) | (scene.random.random(len(tree)) < seen)]
    for radius in np.linspace(0.13, 0.26, 14) if kind == "ivy" else [0.3] * 4:
        scene.rod("sleeve", (0, 0, 0), (0.1, 0.03, 1.7), radius)
    scene.parts["sleeve"] = scene.parts["sleeve"][::9]
    return (scene.tree("tree 2", 6, 0) if trees > 1 else scene).ground()


@pytest.mark.parametrize("trees", [1, 2])
@pytest.mark.parametrize("kind", ["ivy", "guard"])
def test_a_stem_is_freed_of_its_sleeve_where_its_bark_is_seen(scene, trees, kind):
    scan = in_a_sleeve(scene, trees, kind, 0.5).labeled()
    assert_only_trees(scene, scan, 0.93)
    if trees == 1:  # in a plot, a guard that stands apart may be left to the undergrowth
        assert (scene.built_share(scan, "sleeve") > 0.9) == (kind == "guard")
    assert not any(warnings_of(scan))


@pytest.mark.parametrize("kind", ["ivy", "guard"])
def test_a_sleeve_that_hides_the_bark_gets_a_warning(scene, kind):
    assert "such as ivy or a guard" in in_a_sleeve(scene, 1, kind, 0).labeled().info.warnings_text


@pytest.mark.parametrize("trees", [1, 2])
@pytest.mark.parametrize(("away", "up"), [(1.2, 2.6), (3, 2.2)])
def test_a_dead_stem_that_rests_on_a_tree_is_not_its_limb(scene, trees, away, up):
    tree = scene.row(trees).parts["tree 0"]
    x, y, _ = np.median(tree[np.abs(tree[:, 2] - scene.at(0, 0, up)[2]) < 0.03], axis=0)
    scan = scene.rod("dead", (x, -away, 0), (x, y - 0.1, up), 0.06, 0.04).labeled()
    assert_only_trees(scene, scan, 0.93)


def test_every_route_leaves_out_the_same_and_keeps_the_name_of_one_tree(cli):
    scene = Scene(0.1, 0.02, seed=3).row(1, height=4.5)
    write_las("clean.las", scene.xyz)
    (clean,) = cli("score", "clean.las", "--json", "--fits", 1).json
    write_las("wall.las", scene.sheet("wall", (-2, 0.45, 0), (2, 0.45, 0), (-2, 0.45, 0.9)).xyz)
    (row,) = cli("score", "wall.las", "--json", "--fits", 1).json
    cli("segment", "wall.las", "-o", "again.las")
    (again,) = cli("score", "again.las", "--json", "--fits", 1).json
    direct = qi.score(qi.skeletonize(qi.read_scan("wall.las"), fits=1))
    assert row["tree_id"] == "wall"
    for name in ("A_w", "volume"):
        assert row[name] == again[name] == direct[name] == pytest.approx(clean[name], rel=0.08)
    assert row["warnings"] == again["warnings"] == direct["warnings"]
