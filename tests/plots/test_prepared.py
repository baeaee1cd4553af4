"""Plots that other programs prepared, that are out of register or turned, and trees of unusual sizes."""

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance.inputs._open import open_object
from qsm_imbalance.inputs._options import ReadOptions
from tests.pipeline.helpers import write_las
from tests.plots.scenes import Scene, warnings_of
from tests.support import real_data

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")


def count(xyz, **options):
    return len(open_object(qi.Scan(xyz), ReadOptions(**options)))


@pytest.mark.parametrize(
    ("slope", "scatter", "is_warned"),
    [(0.7, 0.003, True), (0.1, 0, True), (0.1, 0.03, True), (0, 0.003, False)],
)
def test_normalized_heights_get_a_warning_where_the_points_show_them(slope, scatter, is_warned):
    scene = Scene(slope, 0.02).ground()
    for x in (0, 6):
        scene.rod("trees", (x, 0, 0), (x + 0.2, 0, 5), 0.1, 0.04)
        for z, turn in zip(np.linspace(2, 4.5, 12), 2.4 * np.arange(12), strict=True):
            aside, start = 1.2 * np.cos(turn), x + 0.04 * z
            scene.rod(
                "trees", (start, 0, z), (start + aside, 1.2 * np.sin(turn), z + 0.3 - slope * aside), 0.015
            )
    z = np.where(scene.of("ground"), scene.random.normal(0, scatter, len(scene.xyz)), scene.height)
    info = qi.split_trees(qi.Scan(np.column_stack([scene.xyz[:, :2], z]))).info
    assert ("normalizing" in info.warnings_text) == is_warned
    assert any("normalizing" in note for note in info.notes) != is_warned
    assert "normalizing" not in str(scene.labeled().info.remarks)


@pytest.mark.parametrize(("slope", "reach"), [(0, 0.3), (0.4, 0.8)])
def test_feet_are_taken_back_from_the_ground_class(slope, reach):
    scene = Scene(slope, 0.02, seed=1).row()
    scan = scene.labeled({"classification": np.where(scene.height < reach, 2, 1).astype("u1")})
    assert min(scene.overlap(scan, name) for name in ("tree 0", "tree 1")) > 0.995
    assert (scan["classification"][scene.of("ground")] == 2).mean() > 0.995
    assert "taken back from class 2" in scan.info.repairs_text


@pytest.mark.parametrize(
    ("flaw", "expected"),
    [
        ("none", ["", ""]),
        ("split", ["on top", "", "in the air"]),
        ("foot", ["in the air", ""]),
        ("core", ["cut it", ""]),
    ],
)
def test_ids_that_split_a_tree_or_cut_it_stay_and_get_a_warning(flaw, expected):
    scene = Scene(0.2, 0.02).row()
    ids, first = scene.of("tree 0") + 2 * scene.of("tree 1"), scene.of("tree 0")
    ids[first & (scene.height > 1.5) & (flaw == "split")] = 7
    ids[first & (scene.height < 0.6) & (flaw == "foot")] = 0
    ids[first & (np.hypot(*scene.xyz[:, :2].T) > 0.9) & (flaw == "core")] = 0
    scan = scene.labeled({"treeID": ids})
    assert np.array_equal(scan["treeID"], ids)
    for text, words in zip(warnings_of(scan), expected, strict=True):
        assert words in text and ("--relabel trees" in text) == bool(words)


@pytest.mark.parametrize(("shift", "noise"), [(0.1, 0.002), (0.2, 0.005), (0.3, 0.003)])
def test_passes_out_of_register_get_a_warning_with_their_offset(shift, noise):
    xyz = Scene(0.1, 0.015, noise).row().xyz
    is_second = np.random.default_rng(0).random((len(xyz), 1)) < 0.4
    texts = warnings_of(qi.split_trees(qi.Scan(xyz + is_second * [0.6 * shift, -0.8 * shift, 0.02])))
    assert len(texts) > 1 and all(f"about {100 * shift:.0f} cm apart" in text for text in texts)


@pytest.mark.parametrize(
    ("up", "columns", "signs"), [("y", [0, 2, 1], [1, 1, -1]), ("-z", [0, 1, 2], [1, -1, -1])]
)
def test_a_plot_that_is_not_upright_is_refused_with_its_axis(cli, up, columns, signs):
    write_las("plot.las", Scene(0.2, 0.02).row(3).xyz[:, columns] * signs)
    with pytest.raises(qi.InputError, match=f'up="{up}"'):
        list(qi.read_all("plot.las"))
    assert qi.split_trees(qi.read_scan("plot.las", up=up))["treeID"].max() == 3


@pytest.mark.parametrize(("unit", "scale"), [("cm", 100), ("mm", 1000)])
@pytest.mark.parametrize("height", [5, 12])
def test_a_plot_in_other_units_is_refused_with_its_unit(unit, scale, height):
    with pytest.raises(qi.InputError, match=f'units="{unit}"'):
        qi.read(scale * Scene(0.1, height / 200).row(3, height).xyz)


def test_stems_under_the_least_height_are_counted_whole_and_in_tiles(cli):
    scene = Scene(0.1, 0.012, kind="upright").row(2, height=2.85)
    with pytest.raises(qi.InputError, match=r"its 2 stems .* `min_height`"):
        count(scene.xyz)
    assert count(scene.xyz, min_height=1.5) == 2
    scene.tree("tall", 3, 1, 3.9).tree("taller", 8.5, 1, 4.1)
    write_las("plot.las", np.vstack([scene.xyz, scene.random.normal(scene.at(5, -2.5, 9), 0.3, (400, 3))]))
    whole, tiled = (
        cli("score", "plot.las", "--json", "--workers", 1, "--fits", 1, *flags).json
        for flags in ([], ["--tile", 8])
    )
    assert len(whole) == 2 and [row["warnings"] for row in whole] == [row["warnings"] for row in tiled]
    for row in (*whole, *tiled):
        assert "2 stems under 3 m tall" in row["notes"] and "a tree may be missing" in row["warnings"]


@pytest.mark.parametrize("radius", [1.3, 2.4])
def test_a_giant_is_a_tree(radius):
    scene = Scene(0.1, 0.05).rod("giant", (0, 0, -0.5), (0.8, 0, 14), radius, 0.8 * radius, bow=0.05)
    scene.spacing = 0.02
    scene.tree("tree", 6, 0).ground((-5, 9), (-5, 5))
    scene.parts["ground"] = scene.parts["ground"][np.hypot(*scene.parts["ground"][:, :2].T) > radius]
    scan = scene.labeled()
    assert min(scene.overlap(scan, name) for name in ("giant", "tree")) > 0.98


@pytest.mark.parametrize("has_ground", [False, True])
def test_one_wide_tree_with_low_limbs_is_one_tree(has_ground):
    scene = Scene(0, 0.025).rod("tree", (0, 0, 0), (0.2, 0, 8), 0.3, 0.15, bow=0.03)
    for turn in np.arange(5) * 1.26:
        x, y = 4.5 * np.cos(turn), 4.5 * np.sin(turn)
        scene.rod("tree", (0, 0, 2.2), (x, y, 1.2), 0.12, 0.08).rod(
            "tree", (x, y, 1.2), (x, y, 6), 0.07, 0.03
        )
        scene.add("tree", scene.random.normal(scene.at(x, y, 2.2), [0.6, 0.6, 0.3], (500, 3)))
    assert count((scene.ground((-6, 6), (-6, 6)) if has_ground else scene).xyz) == 1


def test_the_real_street_tree_is_one_tree():
    assert count(qi.read_scan(real_data("surveys/street_tree_2023.laz")).xyz) == 1
