"""Values that do not mean what they seem to: missing ones, ids that look like numbers, normalized heights."""

import laspy
import numpy as np
import pytest

import qsm_imbalance as qi
from tests.clouds.files import entries, las, points_of, scan, true_tree

POINTS = scan()[::10]
IS_REAL = np.arange(len(POINTS)) % 3 > 0
pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")


@pytest.mark.parametrize(("kind", "no_data"), [("u1", 255), ("i4", 2**31 - 1), ("u8", 999), ("f4", 9999.9)])
def test_no_data_passes_no_filter_and_is_no_wood(tmp_path, kind, no_data):
    values = np.where(IS_REAL, 1, no_data).astype(kind)
    path = las(tmp_path / "a.las", POINTS, no_data=no_data, chance=values, wood=values)
    assert np.array_equal(qi.read_scan(path, where={"chance": "0.8.."}).rows, np.flatnonzero(IS_REAL))
    assert qi.read_scan(path, where={"chance": "1"})["chance"].dtype == kind
    found = qi.read_scan(path)
    assert np.array_equal(np.isnan(found["chance"]), ~IS_REAL)
    assert np.array_equal(qi.label_scan(found, plot="no")["wood"], IS_REAL)
    assert np.array_equal(qi.label_scan(found, plot="no", wood_field="chance")["wood"], IS_REAL)
    assert np.array_equal(laspy.read(qi.write_scan(found, tmp_path / "b.las"))["chance"], values)
    assert np.array_equal(
        np.isnan(qi.read_scan(qi.write_scan(found, tmp_path / "b.ply"))["scalar_chance"]), ~IS_REAL
    )


def test_each_file_of_a_plot_has_its_own_no_data(tmp_path, cli):
    for name, no_data in (("a.las", 7), ("b.las", 9)):
        wood = np.where(IS_REAL, 1, no_data).astype("u1")
        las(tmp_path / name, POINTS + no_data / 1000, no_data=no_data, wood=wood)
    assert cli("segment", "a.las", "b.las", "--one-plot", "--plot=no", "-o", "both.las").status == 0
    assert np.array_equal(laspy.read(tmp_path / "both.las")["wood"], np.tile(IS_REAL, 2))


def text_plot(path, ids, name="treeID", delimiter=","):
    lines = [f"{x + 5 * k:.4f} {y} {z} {own}" for k, own in enumerate(ids) for x, y, z in POINTS]
    path.write_text("\n".join([f"x y z {name}", *lines]).replace(" ", delimiter))
    return path


@pytest.mark.parametrize(
    ("written", "ids"),
    [
        ("1.1 1.2 1.10", "1.1 1.2 1.10"),
        ("007 008 7 -1 NA", "007 008 7"),
        ("12 12a 1E2 100", "12 12a 1E2 100"),
        ("1.000000 2.000000 1.000000e+01", "1 2 10"),
        ("5 12345678901234567 12345678901234568", "5 12345678901234567 12345678901234568"),
    ],
)
@pytest.mark.parametrize("options", [{}, {"tree_field": "tag"}])
def test_ids_in_a_text_scan_stay_as_written(tmp_path, written, ids, options):
    path = text_plot(tmp_path / "a.csv", written.split(), *options.values())
    found = {entry.tree_id: len(points_of(entry)) for entry in entries(path, **options)}
    assert found == {f"a_{own}": len(POINTS) for own in ids.split()}


def test_a_text_scan_without_points_says_so(tmp_path):
    with pytest.raises(qi.InputError, match="a header with x, y and z, but no points"):
        entries(text_plot(tmp_path / "a.csv", []))


def test_tags_stay_text_before_they_are_named_as_the_tree_field(tmp_path):
    assert set(qi.read_scan(text_plot(tmp_path / "a.csv", ["1.1", "1.10"], "Tag"))["Tag"]) == {"1.1", "1.10"}


def test_padded_ids_still_have_a_range(tmp_path):
    path = text_plot(tmp_path / "a.csv", ["007", "008", "NA", "010"])
    assert set(qi.read_scan(path, where={"treeID": "8..10"})["treeID"]) == {"008", "010"}


def normalized(path, xyz, **more):
    """On a slope of 35 degrees, at 400 m."""
    true = xyz + np.array([0, 0, 400])
    flat = np.column_stack([xyz[:, :2], xyz[:, 2] - 0.7 * xyz[:, 0]])
    return las(path, flat, **({"Zref": true[:, 2]} | more)), true


@pytest.mark.parametrize("suffix", [".laz", ".ply"])
def test_normalized_heights_are_restored_also_after_writing(tmp_path, suffix):
    path, true = normalized(tmp_path / "a.las", POINTS)
    found = qi.read_scan(path)
    assert found.info.repairs == {"normalized heights restored from Zref": 1}
    again = qi.read_scan(qi.write_scan(found.with_field("wood", IS_REAL), tmp_path / f"b{suffix}"))
    for restored in (found, again):
        np.testing.assert_allclose(restored.xyz, true, rtol=0, atol=1e-4)
    assert qi.read_scan(path, zref="ignore")["z"].max() < 10
    assert qi.read_scan(path, where={"z": "..1"})["z"].min() > 390


def test_a_normalized_plot_scores_as_the_true_one_also_in_tiles_and_after_segment(tmp_path, cli):
    x, y = np.mgrid[-3:12:0.15, -3:3:0.15].reshape(2, -1)
    trees = [scan() + np.array([at, 0, 0.7 * at]) for at in (0, 9)]
    _, true = normalized(tmp_path / "a.las", np.vstack([np.column_stack([x, y, 0.7 * x]), *trees]))
    las(tmp_path / "true.las", true)
    cli("segment", "a.las", "-o", "labeled.las")
    expected, *others = (
        [
            row[name]
            for row in cli("score", *given, "--json", "--workers=1").json
            for name in ("A_w", "base_z")
        ]
        for given in (["true.las"], ["a.las"], ["a.las", "--tile=8"], ["labeled.las"])
    )
    assert expected[1::2] == pytest.approx([400, 406.3], abs=0.15)
    assert others == [pytest.approx(expected, abs=1e-3)] * 3


@pytest.mark.parametrize("zref", [np.zeros(len(POINTS)), np.random.default_rng(0).uniform(0, 9, len(POINTS))])
def test_a_zref_that_fits_no_ground_is_not_used(tmp_path, zref):
    found = qi.read_scan(las(tmp_path / "a.las", POINTS, Zref=zref))
    np.testing.assert_allclose(found.xyz, POINTS, rtol=0, atol=1e-4)
    assert "Zref is not z plus" in found.info.warnings_text


@pytest.mark.parametrize("is_restored", [True, False])
def test_a_normalized_scan_is_painted_by_a_model_of_either_height(tmp_path, is_restored):
    path, true = las(tmp_path / "a.las", POINTS, Zref=POINTS[:, 2] + 400), true_tree()
    model = qi.Tree(true.xyz + np.array([0, 0, 400 * is_restored]), true.parent, radius=true.radius)
    assert np.median(laspy.read(qi.paint_scan(model, path, tmp_path / "b.las"))["distance"]) < 0.01
